//! Leaving a node: it becomes one of the scene's, or folds into its parent.
//!
//! The levels below a part (LOD, group and shape nodes) fold into it. A shared node is built once
//! for each state that reaches it, and variants that turn out equal become one again.

use facetry_base::Result;
use facetry_scene::{self as scene, NodeId, Unit};

use super::{Built, Frame, State, Walk};
use crate::graph::keys;
use crate::names;
use crate::to_scene::Geometry;
use crate::to_scene::source::Address;

/// A shared node with more is not folded into its parents, which could multiply the scene's size.
const MOST_SHARED_SHAPES: usize = 64;

impl<'a> Walk<'a> {
    pub(super) fn leave(&mut self, frame: Frame<'a>) -> Result<Built> {
        let Frame { address, inherited, node, mut below, .. } = frame;
        self.is_open[address.file as usize][address.place as usize] = false;
        // A change of unit is in the transform already. Any other scaling says nothing of units.
        let scale = node.transform.uniform_scale();
        let outside =
            |(unit, votes): (Unit, u64)| Some((names::unit_near(unit.metres() / scale?)?.0, votes));
        below.unit = below.unit.and_then(outside).or_else(|| outside((frame.own_unit?, 1)));

        let is_shared = self.is_shared(address);
        let is_plain =
            node.name.is_empty() && node.properties.is_empty() && node.transform.is_identity();
        let is_small =
            below.shapes.len() + below.children.len() * MOST_SHARED_SHAPES <= MOST_SHARED_SHAPES;
        if frame.is_significant || !is_plain || is_shared && !is_small {
            let palette = below.first_palette.unwrap_or(frame.state.palette);
            below.children = vec![self.add_node(address, node, &mut below, palette)?];
        }
        if is_shared {
            self.job.charge(
                (size_of::<(Address, State, Built)>() + size_of_val(&below.models[..])) as u64,
            )?;
            self.shared.insert((address, inherited), below.clone());
        }
        Ok(below)
    }

    fn add_node(
        &mut self,
        address: Address,
        mut node: scene::Node,
        below: &mut Built,
        palette: u32,
    ) -> Result<NodeId> {
        let has_bodies = self.source(address).bodies.contains_key(&address.place);
        if has_bodies {
            below.shapes.append(&mut below.models);
        }
        let (shapes, children) =
            (std::mem::take(&mut below.shapes), std::mem::take(&mut below.children));
        let variant = (address, shapes.clone(), children.clone(), has_bodies.then_some(palette));
        if let Some(&known) = self.variants.get(&variant) {
            return Ok(known);
        }
        (node.shapes, node.children) = (shapes, children);
        let id = match self.merge_with_child(address, &mut node) {
            Some(child) => child,
            None => {
                let lists = size_of_val(&node.shapes[..]) + size_of_val(&node.children[..]);
                self.job.charge(
                    (size_of::<scene::Node>() + 2 * lists + 2 * size_of_val(&node.properties[..]))
                        as u64,
                )?;
                self.scene.add_node(node)
            }
        };
        if has_bodies {
            let is_shown =
                below.first_palette.is_some() && self.options.geometry != Geometry::BodiesFirst;
            self.wanted.bodies.push((id, address, palette, is_shown));
        }
        self.wanted.nodes.extend(self.options.annotations.then_some((id, address)));
        self.variants.insert(variant, id);
        Ok(id)
    }

    /// Writers put a name on the root or on an instance, and leave the node below without one.
    ///
    /// A root that only wraps one node becomes that node, whose id is then given.
    fn merge_with_child(&mut self, address: Address, node: &mut scene::Node) -> Option<NodeId> {
        let source = self.source(address);
        let is_root = source.parent_counts[address.place as usize] == 0;
        if is_root
            && node.name.is_empty()
            && node
                .children
                .iter()
                .all(|&child| node.children.len() > 1 || self.scene[child].name.is_empty())
        {
            node.name = self.assembly.input(address.file).stem();
        }
        if is_root && node.children.is_empty() && !node.shapes.is_empty() {
            node.kind = scene::NodeKind::Part;
        }
        let has_pmi =
            is_root && source.index.late_loaded(self.id_of(address)).any(|it| it.0 == keys::PMI);
        let (&[id], []) = (&node.children[..], &node.shapes[..]) else { return None };
        let child = &mut self.scene[id];
        if child.name.is_empty() && (is_root || node.kind == scene::NodeKind::Instance) {
            child.name.clone_from(&node.name);
        }
        let is_same = node.name.is_empty() || node.name == child.name;
        if !is_root
            || !is_same
            || !child.transform.is_identity() && self.options.annotations && has_pmi
            || !node.transform.is_identity()
            || source.bodies.contains_key(&address.place)
        {
            return None;
        }
        node.properties.retain(|property| child.property(&property.name).is_none());
        child.properties.append(&mut node.properties);
        Some(id)
    }
}

//! The walk down the scene graph, which makes the scene's nodes and lists the shapes that they need.

mod attributes;
mod fold;

use std::rc::Rc;

use facetry_base::{Job, Report, Result, invalid};
use facetry_scene::{self as scene, MeshId, NodeId, Property, Scene, Shape, Unit};
use foldhash::HashMap;

use super::layers::{FilterId, Layers};
use super::look::{Look, Palette};
use super::source::{Address, Kinds, Source, text_of};
use super::{Geometry, SceneOptions};
use crate::element::Content;
use crate::graph::{AtomValue, Node, NodeKind, Object, ShapeKind, keys};
use crate::{Assembly, names};

/// A part has a shape for each colour. Shared nodes could multiply them without this bound.
const MOST_MODELS: usize = 256;

/// What the nodes still lack. Until it is decoded, a shape's mesh id is a place in `shapes`.
#[derive(Default)]
pub(super) struct Wanted {
    pub(super) palettes: Vec<Rc<Palette>>,
    /// A mesh that was asked for, and a place in `palettes`.
    pub(super) shapes: Vec<(MeshId, u32)>,
    /// A node with exact bodies: its address, its palette, and whether its shapes show them.
    pub(super) bodies: Vec<(NodeId, Address, u32, bool)>,
    /// Where each node came from, if annotations are decoded.
    pub(super) nodes: Vec<(NodeId, Address)>,
    /// The nodes with PMI, if annotations are not decoded.
    pub(super) unread_pmi: Vec<Address>,
}

/// All that a node inherits, but for its placement.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    palette: u32,
    filter: Option<FilterId>,
    /// The kinds of shape below that exact bodies above stand for.
    replaced: Kinds,
}

/// What a node adds to its parent.
#[derive(Clone, Default)]
struct Built {
    shapes: Vec<Shape>,
    /// Those that a rebuilt body above replaces, and takes its colours from.
    models: Vec<Shape>,
    children: Vec<NodeId>,
    /// The unit of the parent's coordinates, as the lowest unit on a path implies it (13.8.3.1),
    /// and its lead in a majority vote of the parts: real files mislabel a few.
    unit: Option<(Unit, u64)>,
    /// The palette of the first shape below.
    first_palette: Option<u32>,
}

struct Frame<'a> {
    address: Address,
    inherited: State,
    state: State,
    /// Children are ids in the same file, or else the root of a linked file.
    children: std::slice::Iter<'a, i32>,
    linked: Option<Address>,
    node: scene::Node,
    own_unit: Option<Unit>,
    /// Whether the node means something to a user even without a name or a transform.
    is_significant: bool,
    below: Built,
}

/// A node of the file with the shapes, the children and the palette of bodies that it got.
type Variant = (Address, Vec<Shape>, Vec<NodeId>, Option<u32>);

struct Walk<'a> {
    assembly: &'a Assembly<'a>,
    sources: &'a [Source<'a>],
    options: &'a SceneOptions,
    mesh_of: &'a mut dyn FnMut(Address, &Look) -> MeshId,
    job: &'a Job,
    report: &'a mut Report,
    scene: &'a mut Scene,
    layers: Layers<'a>,
    wanted: Wanted,
    palette_numbers: HashMap<Rc<Palette>, u32>,
    shape_numbers: HashMap<(Address, u32), u32>,
    /// The results for nodes with several parents.
    shared: HashMap<(Address, State), Built>,
    variants: HashMap<Variant, NodeId>,
    materials: HashMap<([[u32; 4]; 4], u32, u16), Address>,
    is_open: Vec<Vec<bool>>,
}

/// `mesh_of` asks for the mesh in a segment, as a look needs it.
pub(super) fn build_nodes(
    assembly: &Assembly<'_>,
    sources: &[Source<'_>],
    options: &SceneOptions,
    mesh_of: &mut dyn FnMut(Address, &Look) -> MeshId,
    scene: &mut Scene,
    job: &Job,
    report: &mut Report,
) -> Result<Wanted> {
    let place = sources[0].index.root().ok_or_else(|| invalid!("the scene graph has no node"))?;
    let mut walk = Walk {
        assembly,
        sources,
        options,
        mesh_of,
        job,
        report,
        scene,
        layers: Layers::new(options),
        wanted: Wanted::default(),
        palette_numbers: HashMap::default(),
        shape_numbers: HashMap::default(),
        shared: HashMap::default(),
        variants: HashMap::default(),
        materials: HashMap::default(),
        is_open: sources.iter().map(|source| vec![false; source.parent_counts.len()]).collect(),
    };
    let state = State {
        palette: walk.intern(Palette::default())?,
        filter: None,
        replaced: Kinds::default(),
    };
    let built = walk.run(Address { file: 0, place }, state)?;
    walk.layers.check_choice()?;
    let wanted = walk.wanted;
    (scene.roots, scene.unit) = (built.children, built.unit.map(|(unit, _)| unit));
    Ok(wanted)
}

impl Built {
    fn add(&mut self, child: &Built) {
        self.shapes.extend(&child.shapes);
        self.models.extend(child.models.iter().take(MOST_MODELS.saturating_sub(self.models.len())));
        self.children.extend(&child.children);
        self.unit = match (self.unit, child.unit) {
            (Some((a, lead)), Some((b, votes))) if a == b => Some((a, lead.saturating_add(votes))),
            (Some((a, lead)), Some((b, votes))) => {
                Some((if lead >= votes { a } else { b }, lead.abs_diff(votes)))
            }
            (own, other) => own.or(other),
        };
        self.first_palette = self.first_palette.or(child.first_palette);
    }
}

impl<'a> Walk<'a> {
    fn run(&mut self, root: Address, state: State) -> Result<Built> {
        let mut path: Vec<Frame<'a>> = self.enter(root, state)?.into_iter().collect();
        while let Some(frame) = path.last_mut() {
            let Some(child) = self.next_child(frame) else {
                let built =
                    path.pop().map(|frame| self.leave(frame)).transpose()?.unwrap_or_default();
                match path.last_mut() {
                    Some(parent) => parent.below.add(&built),
                    None => return Ok(built),
                }
                continue;
            };
            let state = frame.state;
            if let Some(built) =
                self.is_shared(child).then(|| self.shared.get(&(child, state))).flatten()
            {
                frame.below.add(built);
            } else if self.is_open[child.file as usize][child.place as usize] {
                let error =
                    invalid!("node {} contains itself", self.id_of(child)).within("scene graph");
                self.job.tolerate(
                    self.assembly.input(child.file).blame(error),
                    "jt.node-cycle",
                    self.report,
                )?;
            } else {
                self.job.check_depth(path.len(), "nodes")?;
                path.extend(self.enter(child, state)?);
            }
        }
        Ok(Built::default())
    }

    fn source(&self, address: Address) -> &'a Source<'a> {
        &self.sources[address.file as usize]
    }

    fn id_of(&self, address: Address) -> i32 {
        self.source(address).index.element(address.place).id
    }

    /// A root has no parent in its own file, but may have any number in others.
    fn is_shared(&self, address: Address) -> bool {
        self.source(address).parent_counts[address.place as usize] != 1
    }

    /// The address of an element of the same file.
    fn find(&self, near: Address, id: i32) -> Option<Address> {
        Some(Address { file: near.file, place: self.source(near).index.place_of(id)? })
    }

    fn next_child(&mut self, frame: &mut Frame<'a>) -> Option<Address> {
        frame.linked.take().or_else(|| {
            frame.children.find_map(|&id| {
                let found = self.find(frame.address, id);
                if found.is_none() {
                    self.report
                        .loss("jt.missing-node", "a node's child is not in the file")
                        .clause("6.1.1.3");
                }
                found
            })
        })
    }

    /// Starts on a node, unless it is left out.
    fn enter(&mut self, address: Address, inherited: State) -> Result<Option<Frame<'a>>> {
        let node = match address.object(self.sources) {
            Object::Node(node) => node,
            other => {
                let message = format!("a node of the unknown type {} is left out", other.type_id());
                self.report.loss("jt.unknown-node", message);
                return Ok(None);
            }
        };
        let source = self.source(address);
        let properties = source.properties(self.id_of(address));
        let filter = self.layers.filter_of(&properties).or(inherited.filter);
        if filter.is_some_and(|filter| self.layers.hides(filter, &properties)) {
            self.report
                .note("jt.layer-filter", "the layer filter leaves out a part; see --layer-filter");
            return Ok(None);
        }
        if node.is_ignored() && !self.options.hidden {
            self.report.note("jt.hidden", "a node that the file hides is left out; see --hidden");
            return Ok(None);
        }

        let replaced = inherited.replaced.with(source.replaced.get(&address.place));
        let linked = self.assembly.link(address.file, address.place);
        let linked = linked.and_then(|file| {
            Some(Address { file, place: self.sources[file as usize].index.root()? })
        });
        let mut frame = Frame {
            address,
            inherited,
            state: State { filter, replaced, ..inherited },
            children: self.shown_children(node).iter(),
            linked,
            node: scene::Node::named(
                text_of(&properties, keys::NAME).map_or("", names::plain_name),
            ),
            own_unit: text_of(&properties, keys::UNITS).and_then(names::unit_named),
            is_significant: source.bodies.contains_key(&address.place),
            below: Built::default(),
        };
        self.describe(&mut frame, node, &properties);
        if properties.iter().any(|(key, _)| *key == keys::PMI) {
            frame.is_significant |= self.options.annotations;
            if !self.options.annotations && self.options.geometry != Geometry::None {
                self.wanted.unread_pmi.push(address);
            }
        }
        self.add_attributes(&mut frame, node)?;
        if let NodeKind::Shape(shape) = &node.kind {
            self.add_shape(&mut frame, shape.kind, &properties);
        }
        self.is_open[address.file as usize][address.place as usize] = true;
        Ok(Some(frame))
    }

    fn shown_children(&mut self, node: &'a Node) -> &'a [i32] {
        let only = |place: usize| node.children.get(place..=place).unwrap_or_default();
        match node.kind {
            NodeKind::Lod { .. } => {
                let coarsest = node.children.len().saturating_sub(1);
                if self.options.lod > coarsest {
                    self.report
                        .note("jt.lod", "a part has fewer levels of detail; its coarsest is used");
                }
                only(self.options.lod.min(coarsest))
            }
            NodeKind::Switch { selected } if !self.options.hidden => {
                only(selected.cast_unsigned() as usize)
            }
            _ => &node.children,
        }
    }

    fn describe(&self, frame: &mut Frame<'a>, node: &Node, properties: &[(&str, &AtomValue)]) {
        frame.node.kind = match node.kind {
            NodeKind::Part { .. } => scene::NodeKind::Part,
            NodeKind::Instance => scene::NodeKind::Instance,
            _ if frame.linked.is_some() => scene::NodeKind::Instance,
            _ => scene::NodeKind::Group,
        };
        // What is hidden on the levels below a part is the tessellator's bookkeeping.
        let is_inner = matches!(
            node.kind,
            NodeKind::Group | NodeKind::Lod { .. } | NodeKind::Shape(_) | NodeKind::Switch { .. }
        );
        frame.is_significant |= !is_inner && node.kind != NodeKind::Instance;
        frame.node.properties.reserve(if is_inner { 0 } else { properties.len() });
        for (key, value) in properties {
            let visible = key.strip_suffix(keys::VISIBLE);
            let name = visible.or((!is_inner).then_some(key)).filter(|&name| name != keys::NAME);
            frame
                .node
                .properties
                .extend(name.and_then(|name| Some(Property::new(name, value.to_value()?))));
        }
    }

    fn add_shape(
        &mut self,
        frame: &mut Frame<'a>,
        kind: ShapeKind,
        properties: &[(&str, &AtomValue)],
    ) {
        frame.below.first_palette = Some(frame.state.palette);
        let is_replaced =
            frame.state.replaced.has(kind) && self.options.geometry == Geometry::BodiesFirst;
        let is_model = frame.state.replaced.rebuilt && kind != ShapeKind::Polylines;
        if is_replaced && !is_model || self.options.geometry == Geometry::None {
            return;
        }
        let target = properties.iter().find_map(|(key, value)| match value {
            AtomValue::LateLoaded(target)
                if *key == keys::SHAPE || target.segment_type.is_shape() =>
            {
                Some(target)
            }
            _ => None,
        });
        let Some(target) = target else { return };
        let Some((place, _)) = self.source(frame.address).index.segment(target.segment) else {
            self.report.loss("jt.missing-shape", "a shape's geometry is not in the file");
            return;
        };
        let shape = (Address { place, ..frame.address }, frame.state.palette);
        let number = *self.shape_numbers.entry(shape).or_insert_with(|| {
            let look = &self.wanted.palettes[shape.1 as usize].fallback;
            self.wanted.shapes.push(((self.mesh_of)(shape.0, look), shape.1));
            self.wanted.shapes.len() as u32 - 1
        });
        let Built { shapes, models, .. } = &mut frame.below;
        if is_replaced { models } else { shapes }.push(Shape::new(MeshId(number), None));
    }
}

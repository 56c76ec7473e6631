//! From the scene's graph to the lines of an indented bill.

use std::collections::HashMap;

use facetry_scene::{NodeId, NodeKind, Scene};

use super::{BomLine, mass};
use crate::info::rounded;
use crate::{Job, Result};

/// A line takes about as long as passing this many nodes.
const LINE_COST: u64 = 50;

/// A node as it is placed some number of times.
#[derive(Clone, Copy)]
struct Use<'a> {
    id: NodeId,
    /// The nearest name above it, for a node that has none.
    inherited_name: &'a str,
    /// The factor on volumes, from the node's parent to the scene.
    scale: f64,
    quantity: u64,
}

struct Walk<'a> {
    scene: &'a Scene,
    job: &'a Job,
    volumes: Vec<Option<f64>>,
    /// For each node, whether a part lies below it.
    holds_parts: Vec<bool>,
    /// Nodes passed, and lines made at [`LINE_COST`] each.
    work: u64,
    /// The children of all nodes, and the roots.
    links: usize,
}

pub(super) fn lines(scene: &Scene, job: &Job) -> Result<Vec<BomLine>> {
    let mut holds_parts = vec![false; scene.nodes.len()];
    for id in scene.bottom_up(job)? {
        let mut children = scene[id].children.iter();
        holds_parts[id.index()] = children
            .any(|&child| holds_parts[child.index()] || scene[child].kind == NodeKind::Part);
    }
    let links =
        scene.roots.len() + scene.nodes.iter().map(|node| node.children.len()).sum::<usize>();
    let mut walk =
        Walk { scene, job, volumes: scene.node_volumes(job)?, holds_parts, work: 0, links };

    let mut lines = Vec::new();
    let mut path = vec![walk.contents(&scene.roots, 1.0, 0, 1)?.into_iter()];
    while let Some(siblings) = path.last_mut() {
        let Some((line, used)) = siblings.next() else {
            path.pop();
            continue;
        };
        let node = &scene[used.id];
        if line.assembly || walk.holds_parts[used.id.index()] {
            let scale = used.scale * node.transform.determinant().abs();
            path.push(walk.contents(&node.children, scale, path.len(), line.total)?.into_iter());
        }
        lines.push(line);
    }
    Ok(lines)
}

impl<'a> Walk<'a> {
    fn spend(&mut self, work: u64) -> Result<()> {
        self.work += work;
        self.job.check_variants(self.work / LINE_COST, self.links)
    }

    /// The lines of one assembly, of which the model has `count`.
    fn contents(
        &mut self,
        children: &[NodeId],
        scale: f64,
        level: usize,
        count: u64,
    ) -> Result<Vec<(BomLine, Use<'a>)>> {
        let mut lines: Vec<(BomLine, Use<'a>)> = Vec::new();
        let mut part_places = HashMap::new();
        for used in self.uses(children, scale)? {
            self.spend(LINE_COST)?;
            let line = self.line(used, level, count)?;
            let is_leaf = !line.assembly && !self.holds_parts[used.id.index()];
            let next = lines.len();
            let place =
                if is_leaf { *part_places.entry(line.identity()).or_insert(next) } else { next };
            match lines.get_mut(place) {
                Some((earlier, _)) => earlier.add(&line),
                None => lines.push((line, used)),
            }
        }
        Ok(lines)
    }

    /// The nodes that get a line, looking through placements and nameless groups.
    fn uses(&mut self, children: &[NodeId], scale: f64) -> Result<Vec<Use<'a>>> {
        let (mut uses, mut places) = (Vec::<Use<'a>>::new(), HashMap::new());
        let first = children.iter().map(|&id| Use { id, inherited_name: "", scale, quantity: 1 });
        let mut pending: Vec<_> = first.rev().collect();
        while let Some(used) = pending.pop() {
            self.spend(1)?;
            let node = &self.scene[used.id];
            let scale = used.scale * node.transform.determinant().abs();
            if self.is_part(used.id) || node.kind == NodeKind::Group && !node.name.is_empty() {
                if self.is_part(used.id) || !node.children.is_empty() {
                    let key = (used.id, rounded(scale).to_bits());
                    let place = *places.entry(key).or_insert(uses.len());
                    match uses.get_mut(place) {
                        Some(earlier) => earlier.quantity += 1,
                        None => uses.push(used),
                    }
                }
                continue;
            }
            let inherited_name =
                if node.name.is_empty() { used.inherited_name } else { &node.name };
            let inner = node.children.iter().map(|&id| Use { id, inherited_name, scale, ..used });
            pending.extend(inner.rev());
        }
        Ok(uses)
    }

    /// Formats without a product structure only have nodes with geometry.
    fn is_part(&self, id: NodeId) -> bool {
        let node = &self.scene[id];
        let has_geometry = !node.shapes.is_empty() || !node.bodies.is_empty();
        node.kind == NodeKind::Part || has_geometry && node.children.is_empty()
    }

    fn line(&self, used: Use<'a>, level: usize, count: u64) -> Result<BomLine> {
        let node = &self.scene[used.id];
        let name = if node.name.is_empty() { used.inherited_name } else { &node.name };
        let texts = node.properties.iter().map(|p| 64 + p.name.len() + p.value.to_string().len());
        self.job.charge((size_of::<BomLine>() + name.len() + texts.sum::<usize>()) as u64)?;
        let scale = used.scale * node.transform.determinant().abs();
        Ok(BomLine {
            level,
            name: name.into(),
            assembly: !self.is_part(used.id),
            quantity: used.quantity,
            total: used.quantity.saturating_mul(count),
            volume: self.volumes[used.id.index()].map(|volume| volume * scale),
            mass: mass::stated(&node.properties),
            properties: node.properties.clone(),
        })
    }
}

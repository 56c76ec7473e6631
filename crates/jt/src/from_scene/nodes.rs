//! The scene's nodes as JT's, and which file each goes into.

use facetry_base::{Job, Report, Result};
use facetry_scene::{self as scene, BodyShape, MaterialId, NodeId, Scene, Shape, Transform};
use foldhash::{HashMap, HashSet};

use super::builder::{Added, Builder, Draft, Extent};
use super::segments::Geometry;
use super::{Structure, looks};
use crate::graph::{NodeKind, keys};
use crate::names::NamedUnit;
use crate::{File, Header, names, pmi};

/// What Siemens' writer puts in a part node's unused field.
const PART_RESERVED: i32 = 99;

/// A file that stands for a node.
#[derive(Clone)]
struct PartFile {
    name: String,
    extent: Extent,
    /// The node whose name and properties are in it. Others with the same geometry share it.
    owner: NodeId,
}

pub(super) struct Layout<'a> {
    scene: &'a Scene,
    geometry: &'a Geometry,
    header: &'a Header,
    structure: Structure,
    job: &'a Job,
    report: &'a mut Report,
    /// By node: its place in an order that has children first, its parents, and its unit's name.
    ranks: Vec<usize>,
    parent_counts: Vec<u32>,
    units: Vec<Option<&'static str>>,
    files: HashMap<NodeId, PartFile>,
}

/// One file while it is built, with what its nodes share.
struct Sheet<'a> {
    builder: Builder<'a>,
    /// What goes before a part file's name in a reference.
    folder: String,
    nodes: HashMap<NodeId, Added>,
    levels: HashMap<&'a [Shape], Added>,
    materials: HashMap<MaterialId, Vec<i32>>,
}

fn has_geometry(node: &scene::Node) -> bool {
    !node.shapes.is_empty() || !node.bodies.is_empty()
}

fn is_part(node: &scene::Node) -> bool {
    node.kind == scene::NodeKind::Part || has_geometry(node) && node.children.is_empty()
}

impl<'a> Layout<'a> {
    pub(super) fn new(
        scene: &'a Scene,
        geometry: &'a Geometry,
        header: &'a Header,
        structure: Structure,
        job: &'a Job,
        report: &'a mut Report,
    ) -> Self {
        let count = scene.nodes.len();
        let (ranks, parent_counts, units) = (vec![0; count], vec![0; count], vec![None; count]);
        Self {
            scene,
            geometry,
            header,
            structure,
            job,
            report,
            ranks,
            parent_counts,
            units,
            files: HashMap::default(),
        }
    }

    /// Notes each node's rank, parents and unit.
    pub(super) fn survey(&mut self, bottom_up: &[NodeId], units: &[Option<NamedUnit>]) {
        for (rank, &id) in bottom_up.iter().enumerate() {
            self.ranks[id.index()] = rank;
            self.units[id.index()] = units[id.index()].map(|(_, name)| name);
            self.scene[id].children.iter().for_each(|child| self.parent_counts[child.index()] += 1);
        }
    }

    /// Makes the files that the structure asks for, each after those that it refers to.
    pub(super) fn part_files(
        &mut self,
        bottom_up: &[NodeId],
        name_file: &mut dyn FnMut(&str) -> String,
    ) -> Result<Vec<(String, File)>> {
        let mut files = Vec::new();
        let mut by_geometry: HashMap<(&[Shape], &[BodyShape]), PartFile> = HashMap::default();
        let scene = self.scene;
        for &id in bottom_up.iter().filter(|&&id| scene.roots != [id]) {
            let node = &scene[id];
            let is_leaf_part =
                has_geometry(node) && node.children.is_empty() && node.light.is_none();
            let is_assembly = node.kind != scene::NodeKind::Instance && !node.children.is_empty();
            match self.structure {
                Structure::PerPart if is_leaf_part => {}
                Structure::Shattered if is_leaf_part || is_assembly => {}
                _ => continue,
            }
            let key = (&node.shapes[..], &node.bodies[..]);
            let can_share = is_leaf_part && node.annotations.is_empty() && node.views.is_empty();
            let known = by_geometry.get(&key).filter(|_| can_share).cloned();
            let part = match known {
                Some(part) => part,
                None => {
                    let (name, mut sheet) = (name_file(&node.name), self.sheet(""));
                    self.add_descendants(&node.children, &mut sheet)?;
                    let draft = self.draft(id, &mut sheet)?;
                    let top = sheet.builder.add(draft);
                    let (file, extent) =
                        sheet.builder.finish(&name, &node.name, top, is_part(node));
                    files.push((name.clone(), file));
                    PartFile { name, extent, owner: id }
                }
            };
            if can_share {
                by_geometry.insert(key, part.clone());
            }
            self.files.insert(id, part);
        }
        Ok(files)
    }

    pub(super) fn main_file(
        &mut self,
        stem: &str,
        folder: &str,
        transform: Transform,
        metres: f64,
    ) -> Result<File> {
        let (scene, mut sheet) = (self.scene, self.sheet(&format!("{folder}/")));
        let keeps_unit = transform.uniform_scale().is_some_and(|scale| (scale - 1.0).abs() < 1e-9);
        let only_root = scene.roots.first().filter(|_| scene.roots.len() == 1 && keeps_unit);
        let top = if let Some(&root) = only_root {
            self.add_descendants(&scene[root].children, &mut sheet)?;
            Draft { transform: transform * scene[root].transform, ..self.draft(root, &mut sheet)? }
        } else {
            self.add_descendants(&scene.roots, &mut sheet)?;
            let place = |root: &NodeId| {
                sheet.builder.add(Draft {
                    transform,
                    ..Draft::new(NodeKind::Instance, &[sheet.nodes[root]])
                })
            };
            let mut top =
                Draft::new(NodeKind::MetaData, &scene.roots.iter().map(place).collect::<Vec<_>>());
            top.properties.extend(
                names::unit_near(metres)
                    .map(|(_, unit)| sheet.builder.text_pair(keys::UNITS, unit)),
            );
            top
        };
        let (top, root) = (sheet.builder.add(top), only_root.map(|&root| &scene[root]));
        let name =
            root.map(|root| root.name.as_str()).filter(|name| !name.is_empty()).unwrap_or(stem);
        Ok(sheet.builder.finish(&format!("{stem}.jt"), name, top, root.is_some_and(is_part)).0)
    }

    fn sheet(&self, folder: &str) -> Sheet<'a> {
        let (nodes, levels, materials) = Default::default();
        Sheet {
            builder: Builder::new(self.header),
            folder: format!("./{folder}"),
            nodes,
            levels,
            materials,
        }
    }

    /// Adds some nodes and all below them, down to those that have files of their own.
    fn add_descendants(&mut self, tops: &[NodeId], sheet: &mut Sheet<'a>) -> Result<()> {
        let (mut waiting, mut seen) = (tops.to_vec(), HashSet::default());
        while let Some(id) = waiting.pop() {
            if seen.insert(id) && !self.files.contains_key(&id) {
                waiting.extend(&self.scene[id].children);
            }
        }
        let mut ids: Vec<NodeId> = seen.into_iter().collect();
        ids.sort_unstable_by_key(|id| self.ranks[id.index()]);
        for id in ids {
            let node = &self.scene[id];
            let mut draft = match self.files.get(&id) {
                None => self.draft(id, sheet)?,
                Some(part) => {
                    let mut draft = Draft::partition(
                        format!("{}{}", sheet.folder, part.name),
                        &[],
                        part.extent,
                        self.header,
                    );
                    draft.properties.extend(sheet.builder.name_pair(&node.name, is_part(node)));
                    if part.owner != id {
                        sheet.builder.add_properties(&node.properties, &mut draft);
                    }
                    draft
                }
            };
            draft.transform = node.transform;
            sheet.nodes.insert(id, sheet.builder.add(draft));
        }
        Ok(())
    }

    /// A node without its transform. Its children are in the sheet.
    fn draft(&mut self, id: NodeId, sheet: &mut Sheet<'a>) -> Result<Draft> {
        let node = &self.scene[id];
        let is_instance = node.kind == scene::NodeKind::Instance
            && node.children.len() == 1
            && !has_geometry(node);
        let mut children = Vec::new();
        if !node.shapes.is_empty() {
            children.push(self.levels(&node.shapes, sheet)?);
        }
        for child in &node.children {
            // By convention, only instance nodes share a child.
            let (added, is_shared) = (sheet.nodes[child], self.parent_counts[child.index()] > 1);
            children.push(match is_shared && !is_instance {
                true => sheet.builder.add(Draft::new(NodeKind::Instance, &[added])),
                false => added,
            });
        }
        let kind = match (is_instance, is_part(node) || has_geometry(node)) {
            (true, _) => NodeKind::Instance,
            (false, true) => NodeKind::Part { reserved: PART_RESERVED },
            (false, false) => NodeKind::MetaData,
        };
        let (mut draft, builder) = (Draft::new(kind, &children), &mut sheet.builder);
        let placed = if is_instance { &self.scene[node.children[0]] } else { node };
        draft.properties.extend(builder.name_pair(&node.name, is_part(placed)));
        if let Some(unit) = self.units[id.index()].filter(|_| !is_instance) {
            draft.properties.push(builder.text_pair(keys::UNITS, unit));
        }
        if let Some(segment) = self.geometry.bodies.get(&id) {
            draft.properties.push(builder.segment_pair(keys::XT_BREP, segment));
            draft.properties.push(builder.text_pair(keys::BREP_KIND, "XTBrep"));
        }
        if let Some(segment) = pmi::segment_of(node, self.scene, self.header, self.report)? {
            draft.properties.push(builder.segment_pair(keys::PMI, &segment));
        }
        builder.add_properties(&node.properties, &mut draft);
        draft.node.attributes.extend(node.light.map(|light| looks::add_light(&light, builder)));
        Ok(draft)
    }

    /// A range LOD node with a group of shape nodes for each level (13.10).
    fn levels(&mut self, shapes: &'a [Shape], sheet: &mut Sheet<'a>) -> Result<Added> {
        if let Some(&known) = sheet.levels.get(shapes) {
            return Ok(known);
        }
        let geometry = self.geometry;
        let coded = |shape: &Shape| &geometry.shapes[shape.mesh.index()];
        let mut groups = Vec::new();
        for level in 0..shapes.iter().map(|shape| coded(shape).len()).max().unwrap_or(0) {
            let mut members = Vec::new();
            for (shape, coded) in
                shapes.iter().filter_map(|shape| Some((shape, coded(shape).get(level)?)))
            {
                let mut draft = Draft::new(NodeKind::Shape(coded.node.clone().into()), &[]);
                draft.extent = Extent::of(&coded.node.totals);
                draft.transform = Transform::translation(self.scene[shape.mesh].origin);
                draft.properties.push(sheet.builder.segment_pair(keys::SHAPE, &coded.segment));
                if let Some(id) = shape.material {
                    let material = &self.scene[id];
                    if !self.scene[shape.mesh].colors.is_empty()
                        && material.diffuse[..3] != [1.0; 3]
                    {
                        self.report.loss(
                            "jt.tinted-colors",
                            "the colours of vertices are not tinted by their material",
                        );
                    }
                    if !sheet.materials.contains_key(&id) {
                        sheet.materials.insert(
                            id,
                            looks::add_material(
                                material,
                                self.scene,
                                &mut sheet.builder,
                                self.job,
                            )?,
                        );
                    }
                    draft.node.attributes.extend(&sheet.materials[&id]);
                }
                members.push(sheet.builder.add(draft));
            }
            groups.push(sheet.builder.add(Draft::new(NodeKind::Group, &members)));
        }
        let kind = NodeKind::Lod { reserved: (Vec::new(), 0), ranges: Some(Default::default()) };
        let mut draft = Draft::new(kind, &groups);
        if let (Some(finest), Some(coarsest)) = (groups.first(), groups.last()) {
            draft.extent = finest.extent.down_to(coarsest.extent);
        }
        let added = sheet.builder.add(draft);
        sheet.levels.insert(shapes, added);
        Ok(added)
    }
}

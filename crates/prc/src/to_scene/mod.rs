//! From a [`File`] to a scene.

mod exact;
mod items;
mod lights;
mod look;
mod markups;
mod materials;
mod meshes;
mod occurrences;
mod properties;
mod scope;

use std::hash::{BuildHasher, RandomState};

use facetry_base::{Job, Report, Result};
use facetry_scene::{MeshId, Node, NodeId, Scene, Unit};
use foldhash::HashMap;

use self::exact::Exacts;
pub use self::exact::Preference;
pub(crate) use self::markups::{PICTURE_HEIGHT, TYPES};
use self::materials::Materials;
use self::meshes::Meshes;
use self::occurrences::Visit;
use self::scope::{Context, Scopes};
use crate::File;
use crate::links::{Links, OccurrenceId};
use crate::record::{Item, PointSet};

/// What [`File::to_scene`] takes from a file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SceneOptions {
    /// Include what the file hides, suppresses or filters out.
    pub hidden: bool,
    /// Whether geometry is decoded. Without it, the scene has only nodes.
    pub decode_geometry: bool,
    /// What is taken from an item with both a mesh and an exact body.
    pub preference: Preference,
    /// Whether markups and saved views are decoded.
    pub annotations: bool,
    /// Add the triangles that the meshes of solids lack.
    pub close_solids: bool,
}

impl Default for SceneOptions {
    fn default() -> Self {
        Self {
            hidden: false,
            decode_geometry: true,
            preference: Preference::Mesh,
            annotations: false,
            close_solids: false,
        }
    }
}

/// The record that a node was made from. Only nodes of the same origin are shared.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Origin {
    /// An occurrence, and whether it serves as a prototype.
    Occurrence(OccurrenceId, bool),
    Item(*const Item),
}

struct Builder<'a> {
    links: Links<'a>,
    options: &'a SceneOptions,
    job: &'a Job,
    report: Report,
    scene: Scene,
    scopes: Scopes<'a>,
    materials: Materials<'a>,
    meshes: Meshes,
    exacts: Exacts,
    point_sets: HashMap<*const PointSet, MeshId>,
    visited: HashMap<Visit, Option<NodeId>>,
    /// Nodes by their origin and a hash of what they hold.
    shared: HashMap<(Origin, u64), NodeId>,
    hasher: RandomState,
    held: markups::Held<'a>,
    steps: u64,
    /// The occurrences, their children and the items of parts that the file holds.
    stored: usize,
    has_hidden: bool,
}

impl File {
    /// The scene: the tree with its names and attributes, meshes, materials and textures.
    pub fn to_scene(
        &self,
        options: &SceneOptions,
        job: &Job,
        report: &mut Report,
    ) -> Result<Scene> {
        let links = Links::new(self);
        let meshes = if options.decode_geometry {
            Meshes::decode(&links, options.close_solids, job)
        } else {
            Meshes::default()
        };
        let exacts = match options.decode_geometry {
            true => Exacts::prepare(self, options.preference, job),
            false => Exacts::default(),
        };
        let mut builder = Builder {
            links,
            options,
            job,
            report: Report::new(),
            scene: Scene::default(),
            scopes: Scopes::default(),
            materials: Materials::new(self, job),
            meshes,
            exacts,
            point_sets: HashMap::default(),
            visited: HashMap::default(),
            shared: HashMap::default(),
            hasher: RandomState::new(),
            held: Default::default(),
            steps: 0,
            stored: self.tree_size(),
            has_hidden: false,
        };
        builder.add_roots()?;
        builder.add_meshes_without_tree()?;
        builder.add_markups()?;
        report.merge(builder.report);
        report.merge(builder.materials.report);
        if builder.has_hidden {
            report.note("prc.hidden", "the file hides some of its geometry; --hidden includes it");
        }
        builder.scene.unit = self.unit(report);
        Ok(builder.scene)
    }

    fn tree_size(&self) -> usize {
        let size = |structure: &crate::Structure| {
            let occurrences = structure.tree.occurrences.iter().map(|it| 1 + it.children.len());
            let items = structure.tree.parts.iter().map(|part| part.items.len());
            occurrences.chain(items).sum::<usize>() + structure.tessellations.items.len()
        };
        self.structures.iter().map(size).sum()
    }

    /// The first unit that came from a CAD system, or else the model's (5.6).
    fn unit(&self, report: &mut Report) -> Option<Unit> {
        let from_millimetres = |length: f64| Unit::from_metres(length / 1000.0);
        let occurrences =
            self.structures.iter().rev().flat_map(|it| it.tree.occurrences.iter().rev());
        let stated = std::iter::once((self.model.unit_from_cad, self.model.unit))
            .chain(occurrences.map(|occurrence| (occurrence.unit_from_cad, occurrence.unit)));
        let trusted = stated.filter(|unit| unit.0).find_map(|unit| from_millimetres(unit.1));
        trusted.or_else(|| {
            let unit = from_millimetres(self.model.unit)?;
            let message = format!("the unit ({unit}) is not from a CAD system; see --input-units");
            report.note("prc.unit-not-from-cad", message);
            Some(unit)
        })
    }
}

impl Builder<'_> {
    fn add_roots(&mut self) -> Result<()> {
        let mut roots = Vec::new();
        for (root, is_active) in self.links.stated_roots() {
            match root {
                Ok(id) => roots.push((id, is_active)),
                Err(error) => self.job.tolerate(error, "prc.bad-link", &mut self.report)?,
            }
        }
        if roots.is_empty() {
            roots.extend(self.links.loose_roots().into_iter().map(|id| (id, true)));
        }
        let any_is_active = roots.iter().any(|root| root.1);
        for (id, is_active) in roots {
            let mut context = Context::default();
            context.look = context.look.removed_if(any_is_active && !is_active);
            let node = self.occurrence(Visit { id, context, is_prototype: false })?;
            self.scene.roots.extend(node);
        }
        let model = &self.links.file.model.base;
        if let Some(&first) = self.scene.roots.first() {
            let root = &mut self.scene[first];
            properties::add(&model.attributes, &mut root.properties);
            if root.name.is_empty() {
                root.name = model.name.to_str().into_owned();
            }
        }
        Ok(())
    }

    /// The meshes of a structure whose tree was too damaged to read, each where it was made.
    fn add_meshes_without_tree(&mut self) -> Result<()> {
        for (structure, stored) in self.links.file.structures.iter().enumerate() {
            if !stored.tree.occurrences.is_empty() || !self.options.decode_geometry {
                continue;
            }
            for index in 0..stored.tessellations.items.len() {
                let mut node = Node::part(format!("mesh {}.{index}", structure + 1));
                if self.add_tessellation(&mut node, (structure, index), None, Context::default())? {
                    self.report.loss("prc.unplaced", "a mesh has no tree to name and place it");
                    self.scene.add_root(node);
                }
            }
        }
        Ok(())
    }

    /// Whether something goes into the scene. `is_geometry` says that hiding it is worth a note.
    fn is_shown(&mut self, context: Context, is_geometry: bool) -> bool {
        let is_shown = self.options.hidden || self.scopes.shows(context);
        self.has_hidden |= is_geometry && !is_shown;
        is_shown
    }

    /// Adds a node, unless another path to the same record gave an equal one.
    fn share(&mut self, origin: Origin, node: Node) -> NodeId {
        let place = node.transform.matrix().map(f64::to_bits);
        let key =
            (origin, self.hasher.hash_one((&node.children, &node.shapes, &node.bodies, place)));
        match self.shared.get(&key) {
            Some(&known) if self.scene[known] == node => known,
            _ => {
                let id = self.scene.add_node(node);
                self.shared.insert(key, id);
                id
            }
        }
    }

    /// Counts work. Styles and references can make the walk as large as the expanded tree.
    fn spend(&mut self, steps: usize) -> Result<()> {
        self.steps += steps as u64;
        self.job.check_variants(self.steps / 4, self.stored)?;
        self.job.charge(steps as u64 * size_of::<Node>() as u64)
    }
}

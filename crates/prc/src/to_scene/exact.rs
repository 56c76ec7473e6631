//! The exact bodies of items.

use std::collections::HashMap;
use std::sync::OnceLock;

use facetry_base::{Job, Result};
use facetry_scene::{self as scene, BodyShape, Color, Node};
use rayon::prelude::*;

use super::Builder;
use super::look::Look;
use super::materials::Surface;
use super::scope::{Context, Target};
use crate::File;
use crate::geometry::{Bodies, Exact};
use crate::record::{BodyId, Graphics, Item};

/// Which geometry is taken from an item that has both a mesh and an exact body.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preference {
    /// The mesh. Exact geometry is decoded only for items without one.
    #[default]
    Mesh,
    /// The body, or the mesh if the body is damaged.
    Body,
    /// Both.
    Both,
}

/// A body by its file structure and its place there.
type Key = (usize, BodyId);

#[derive(Default)]
pub(super) struct Exacts {
    /// The sections of each structure, decoded when first needed.
    decoded: Vec<OnceLock<Bodies>>,
    known: HashMap<Key, Option<Known>>,
    /// The scene's copy of a body, for each context that it was met in.
    placed: HashMap<(Key, Context), scene::BodyId>,
}

struct Known {
    face_graphics: Vec<Option<Graphics>>,
    is_whole: bool,
    /// The first copy in the scene. Others differ only in the colours of their faces.
    first: scene::BodyId,
    copies: HashMap<Vec<Option<[u32; 4]>>, scene::BodyId>,
}

impl Exacts {
    /// Decodes, in parallel, the structures whose solids and sheets will be wanted.
    pub(super) fn prepare(file: &File, preference: Preference, job: &Job) -> Self {
        fn any_wanted(items: &[Item], preference: Preference) -> bool {
            items.iter().any(|item| match item {
                Item::BrepModel(model) if model.body.is_some() => {
                    preference != Preference::Mesh || model.content.tessellation.get().is_none()
                }
                _ => any_wanted(item.members(), preference),
            })
        }
        let decode = |structure: &crate::Structure| {
            let mut parts = structure.tree.parts.iter();
            match parts.any(|part| any_wanted(&part.items, preference)) {
                true => Bodies::decode(structure, job).into(),
                false => OnceLock::new(),
            }
        };
        Self { decoded: file.structures.par_iter().map(decode).collect(), ..Self::default() }
    }
}

impl Builder<'_> {
    /// Gives a node the exact body of an item that is shown. `has_mesh` says that the node's shapes
    /// already show it.
    pub(super) fn add_body(
        &mut self,
        node: &mut Node,
        key: Key,
        context: Context,
        has_mesh: bool,
    ) -> Result<()> {
        let preference = self.options.preference;
        if has_mesh && preference == Preference::Mesh {
            return Ok(());
        }
        if !self.exacts.known.contains_key(&key) {
            let known = self.convert_body(key, &node.name, has_mesh)?;
            self.exacts.known.insert(key, known);
        }
        let Some(Some(known)) = self.exacts.known.get(&key) else { return Ok(()) };
        let replaces_mesh = preference == Preference::Body && known.is_whole;
        let (first, meshed) = (known.first, has_mesh && !replaces_mesh);
        // A texture is not lost while the mesh carries it.
        let surface = Surface { has_uvs: meshed, ..Surface::default() };
        let material = self.materials.of(&context.look, surface, &mut self.scene).material;
        let body = match self.exacts.placed.get(&(key, context)) {
            Some(&body) => body,
            None => self.painted_body(key, context, surface, first)?,
        };
        self.exacts.placed.insert((key, context), body);
        let mut shape = BodyShape::new(body, material);
        shape.meshed = meshed;
        if replaces_mesh {
            node.shapes.clear();
        }
        node.bodies.push(shape);
        Ok(())
    }

    /// A fault is fatal only where no mesh shows the item.
    fn convert_body(&mut self, key: Key, name: &str, has_mesh: bool) -> Result<Option<Known>> {
        let (structure, id) = key;
        let Some(sections) = self.exacts.decoded.get(structure) else { return Ok(None) };
        let stored = &self.links.file.structures[structure];
        let bodies = sections.get_or_init(|| Bodies::decode(stored, self.job));
        let item = match name {
            "" => format!("a body of file structure {}", structure + 1),
            name => format!("body {name:?}"),
        };
        let exact = match bodies.body(id, self.job) {
            Ok(Some(exact)) => exact,
            Ok(None) if has_mesh => return Ok(None),
            Ok(None) => {
                self.report.note("prc.empty-body", "a body has neither a mesh nor exact geometry");
                return Ok(None);
            }
            Err(error) if has_mesh => {
                let message = format!("only the mesh of {item} can be used: {error}");
                self.report.loss("prc.bad-body", message);
                return Ok(None);
            }
            Err(error) => {
                let tolerated =
                    self.job.tolerate(error.within(item), "prc.bad-body", &mut self.report);
                return tolerated.map(|()| None);
            }
        };
        if let Some(error) = &bodies.sections.extra_geometry_fault {
            self.report.loss("prc.face-colors", format!("exact faces lose their colours: {error}"));
        }
        for line in exact.replacements() {
            self.report.loss("prc.face-replaced", format!("{item}: {line}"));
        }
        let Exact { body, face_graphics, faults, .. } = exact;
        for fault in &faults {
            self.report.loss("prc.bad-face", format!("{item}: {fault}"));
        }
        let (first, copies) = (self.scene.add_body(body), HashMap::new());
        Ok(Some(Known { face_graphics, is_whole: faults.is_empty(), first, copies }))
    }

    /// The copy of a body whose faces have the colours that a context gives them.
    fn painted_body(
        &mut self,
        key: Key,
        context: Context,
        surface: Surface,
        first: scene::BodyId,
    ) -> Result<scene::BodyId> {
        let ids: Vec<u32> = self.scene[first].faces.iter().map(|face| face.id).collect();
        self.job.charge(size_of::<Option<Color>>() as u64 * ids.len() as u64)?;
        let inherited = self.color_of(&context.look, surface);
        let own_color = |face: u32| {
            let look = self.face_look(key, face, context);
            (look != context.look)
                .then(|| self.color_of(&look, surface))
                .filter(|&own| own != inherited)?
        };
        let colors: Vec<Option<Color>> = ids.into_iter().map(own_color).collect();
        let bits = colors.iter().map(|color| color.map(|color| color.map(f32::to_bits))).collect();
        let Some(Some(Known { copies, .. })) = self.exacts.known.get_mut(&key) else {
            return Ok(first);
        };
        if let Some(&copy) = copies.get(&bits) {
            return Ok(copy);
        }
        let copy = if copies.is_empty() {
            first
        } else {
            let body = &self.scene[first];
            self.job
                .charge((size_of_val(&body.faces[..]) + 3 * size_of_val(&body.edges[..])) as u64)?;
            self.scene.add_body(body.clone())
        };
        let faces = self.scene.bodies[copy.index()].faces.iter_mut();
        faces.zip(colors).for_each(|(face, color)| face.color = color);
        copies.insert(bits, copy);
        Ok(copy)
    }

    fn face_look(&self, key @ (structure, body): Key, face: u32, context: Context) -> Look {
        let file = self.links.file;
        let known = self.exacts.known.get(&key).and_then(Option::as_ref);
        let own = known.and_then(|known| *known.face_graphics.get(face as usize)?);
        let look = own.map_or(context.look, |own| context.look.under_face(file, structure, own));
        match self.scopes.change(context.scope, Target::Face(structure, body, face)) {
            Some((home, change)) => look.under(file, home, change.base.graphics),
            None => look,
        }
    }

    fn color_of(&mut self, look: &Look, surface: Surface) -> Option<Color> {
        let material = self.materials.of(look, surface, &mut self.scene).material;
        material.map(|id| self.scene[id].diffuse)
    }
}

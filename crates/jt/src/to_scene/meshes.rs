//! Giving the nodes their decoded meshes and their bodies, each with its look.

use facetry_base::{Job, Report, Result};
use facetry_scene::{BodyShape, Mesh, MeshId, Primitive, Scene, Shape};
use foldhash::{HashMap, HashSet};

use super::look::{Look, Palette};
use super::materials::{Mapping, Materials};
use super::source::{Address, Source};
use super::walk::Wanted;
use super::{Geometry, SceneOptions, face_colors};
use crate::graph::AttributeKind;

/// In a palette map: the face group is not drawn.
const HIDDEN_GROUP: i32 = -2;

/// Replaces the nodes' stand-in shapes with real ones, and adds their bodies.
pub(super) fn fill_nodes(
    mut materials: Materials<'_>,
    sources: &[Source<'_>],
    wanted: &Wanted,
    options: &SceneOptions,
    scene: &mut Scene,
    job: &Job,
    report: &mut Report,
) -> Result<()> {
    let palette = |number: u32| &*wanted.palettes[number as usize];
    let mut dresser = Dresser {
        scene,
        materials: &mut materials,
        report,
        job,
        shows_hidden: options.hidden,
        pieces: HashMap::default(),
        variants: HashMap::default(),
    };
    let dress = |&(mesh, look): &(MeshId, u32)| dresser.shapes(mesh, palette(look), sources);
    let shapes = wanted.shapes.iter().map(dress).collect::<Result<Vec<_>>>()?;
    count_faces_on(wanted, &shapes, scene);
    for node in &mut scene.nodes {
        node.shapes = node
            .shapes
            .iter()
            .flat_map(|stand_in| &shapes[stand_in.mesh.index()])
            .copied()
            .collect();
    }
    // A mesh that was only the source of variants takes no more room.
    let mut is_used = vec![false; scene.meshes.len()];
    shapes.iter().flatten().for_each(|shape| is_used[shape.mesh.index()] = true);
    for (mesh, _) in scene.meshes.iter_mut().zip(is_used).filter(|(_, is_used)| !is_used) {
        *mesh = Mesh::default();
    }

    let mut painted = HashSet::default();
    for &(node, address, look, meshed) in &wanted.bodies {
        let material = materials.material(&palette(look).fallback, false, false, scene, report)?;
        for &(body, color, is_shown) in &sources[address.file as usize].bodies[&address.place] {
            let material = material
                .or_else(|| Some(materials.add(facetry_scene::Material::colored(color?), scene)));
            let mut shape = BodyShape::new(body, material);
            shape.meshed = meshed && is_shown;
            scene[node].bodies.push(shape);
        }
        if sources[address.file as usize].replaced[&address.place].rebuilt {
            face_colors::paint(node, &mut painted, scene, job)?;
            if options.geometry == Geometry::BodiesFirst {
                let Scene { nodes, meshes, .. } = scene;
                let is_model =
                    |shape: &Shape| meshes[shape.mesh.index()].primitive == Primitive::Triangles;
                nodes[node.index()].shapes.retain(|shape| !is_model(shape));
            }
        }
    }
    Ok(())
}

/// Gives the triangles of parts the numbers of their exact faces, which count on across the bodies
/// (13.12), while real files start the face groups of each shape at 0.
///
/// `shapes` has the pieces of each stand-in. A mesh keeps the numbers that its first part gives it.
fn count_faces_on(wanted: &Wanted, shapes: &[Vec<Shape>], scene: &mut Scene) {
    let mut seen = HashSet::default();
    for &(node, ..) in &wanted.bodies {
        let stand_ins = Some(&scene[node].shapes[..]).filter(|all| all.len() > 1);
        let pieces_of = |stand_in: &Shape| -> Vec<MeshId> {
            let meshes = shapes[stand_in.mesh.index()].iter().map(|shape| shape.mesh);
            meshes.filter(|&mesh| scene[mesh].primitive == Primitive::Triangles).collect()
        };
        let stored: Vec<_> = stand_ins.into_iter().flatten().map(pieces_of).collect();
        let has_zero =
            |pieces: &&Vec<MeshId>| pieces.iter().any(|&it| scene[it].faces.contains(&0));
        if !stored.iter().flatten().all(|&mesh| seen.insert(mesh))
            || stored.iter().filter(has_zero).count() < 2
        {
            continue;
        }
        let mut next = 0u32;
        for pieces in stored {
            let first = next;
            for mesh in pieces {
                for face in &mut scene[mesh].faces {
                    *face = face.saturating_add(first);
                    next = next.max(face.saturating_add(1));
                }
            }
        }
    }
}

/// Makes the shapes of meshes, and the variants of meshes that some looks need.
struct Dresser<'a, 'b> {
    scene: &'a mut Scene,
    materials: &'a mut Materials<'b>,
    report: &'a mut Report,
    job: &'a Job,
    shows_hidden: bool,
    /// A mesh cut up by a palette map, with each piece's entry.
    pieces: HashMap<(MeshId, Address), Vec<(i32, MeshId)>>,
    variants: HashMap<(MeshId, bool, Option<Mapping>), MeshId>,
}

impl Dresser<'_, '_> {
    fn shapes(
        &mut self,
        mesh: MeshId,
        palette: &Palette,
        sources: &[Source<'_>],
    ) -> Result<Vec<Shape>> {
        if self.scene[mesh].indices.is_empty() {
            return Ok(Vec::new());
        }
        let map =
            palette.map.sources[0].and_then(|address| match &address.attribute(sources)?.kind {
                AttributeKind::PaletteMap(entries) => Some((address, entries)),
                _ => None,
            });
        let Some((address, entries)) = map else {
            return Ok(vec![self.shape(mesh, &palette.fallback)?]);
        };
        if !self.pieces.contains_key(&(mesh, address)) {
            let (whole, faces) = (self.copy(mesh)?, &self.scene[mesh].faces);
            let entry_of = |primitive: usize| {
                entries.get(faces.get(primitive).map_or(0, |&f| f as usize)).map_or(-1, |&e| e)
            };
            let pieces = whole.split_by(entry_of).into_iter();
            let pieces = pieces.map(|(entry, piece)| (entry, self.scene.add_mesh(piece))).collect();
            self.pieces.insert((mesh, address), pieces);
        }
        let mut pieces = self.pieces[&(mesh, address)].clone();
        if !self.shows_hidden
            && pieces.extract_if(.., |(entry, _)| *entry == HIDDEN_GROUP).count() > 0
        {
            self.report.note("jt.hidden", "faces that the file hides are left out; see --hidden");
        }
        pieces.into_iter().map(|(entry, piece)| self.shape(piece, palette.entry(entry))).collect()
    }

    fn shape(&mut self, mut mesh: MeshId, look: &Look) -> Result<Shape> {
        let drops_colors =
            !self.scene[mesh].colors.is_empty() && self.materials.overrides_vertex_colors(look);
        let mapping = self.materials.mapping(look, self.report);
        if drops_colors || mapping.is_some() {
            let key = (mesh, drops_colors, mapping);
            if !self.variants.contains_key(&key) {
                let mut variant = self.copy(mesh)?;
                if drops_colors {
                    variant.colors = Vec::new();
                }
                mapping.inspect(|mapping| mapping.apply(&mut variant));
                self.variants.insert(key, self.scene.add_mesh(variant));
            }
            mesh = self.variants[&key];
        }
        let (has_colors, has_uvs) =
            (!self.scene[mesh].colors.is_empty(), !self.scene[mesh].uvs.is_empty());
        Ok(Shape::new(
            mesh,
            self.materials.material(look, has_colors, has_uvs, self.scene, self.report)?,
        ))
    }

    fn copy(&self, mesh: MeshId) -> Result<Mesh> {
        self.job.charge(self.scene[mesh].memory_size() as u64).map(|()| self.scene[mesh].clone())
    }
}

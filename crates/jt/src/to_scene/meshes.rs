//! Decoding the shapes that the nodes need, and giving each its look.

use facetry_base::{Job, Report, Result, ResultExt};
use facetry_scene::{BodyShape, Mesh, MeshId, Primitive, Scene, Shape};
use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::look::{Look, Palette};
use super::materials::{Mapping, Materials};
use super::source::{Address, Source};
use super::walk::Wanted;
use super::{SceneOptions, face_colors};
use crate::graph::AttributeKind;
use crate::segment::read_first;
use crate::shape::ShapeLod;
use crate::{Assembly, Header, Segment, exact};

/// In a palette map: the face group is not drawn.
const HIDDEN_GROUP: i32 = -2;

/// Replaces the nodes' stand-in shapes with real ones, and adds their bodies.
pub(super) fn fill_nodes(
    assembly: &Assembly<'_>,
    sources: &[Source<'_>],
    wanted: &Wanted,
    options: &SceneOptions,
    scene: &mut Scene,
    job: &Job,
    report: &mut Report,
) -> Result<()> {
    let mut materials = Materials::new(assembly, sources, job);
    let palette = |number: u32| &*wanted.palettes[number as usize];
    let (mut numbers, mut segments) = (HashMap::default(), Vec::new());
    let mut number_of = |&(segment, look): &(Address, u32)| {
        let key = (segment, materials.texture_set(&palette(look).fallback));
        *numbers.entry(key).or_insert_with(|| {
            segments.push(key);
            MeshId(segments.len() as u32 - 1)
        })
    };
    let meshes: Vec<MeshId> = wanted.shapes.iter().map(&mut number_of).collect();
    scene.meshes = decode_all(assembly, &segments, options.verify_hashes, job, report)?;

    let mut dresser = Dresser {
        scene,
        materials: &mut materials,
        report,
        job,
        shows_hidden: options.hidden,
        pieces: HashMap::default(),
        variants: HashMap::default(),
    };
    let dress = |(mesh, &(_, look)): (MeshId, &(Address, u32))| {
        dresser.shapes(mesh, palette(look), sources)
    };
    let shapes = meshes.into_iter().zip(&wanted.shapes).map(dress).collect::<Result<Vec<_>>>()?;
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
        let index = &sources[address.file as usize].index;
        let id = index.element(address.place).id;
        if exact::has_surfaces(index, id) && !exact::is_on(index, id) {
            face_colors::paint(node, &mut painted, scene, job)?;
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

/// One mesh for each segment and set of texture coordinates; an empty one for what is passed over.
fn decode_all(
    assembly: &Assembly<'_>,
    segments: &[(Address, usize)],
    verify_hashes: bool,
    job: &Job,
    report: &mut Report,
) -> Result<Vec<Mesh>> {
    let segment_at =
        |address: Address| &assembly.file(address.file).segments[address.place as usize];
    job.begin(
        "decoding meshes",
        segments.iter().map(|(at, _)| segment_at(*at).data.len() as u64).sum(),
    );
    let decode_one = |&(address, texture_set): &(Address, usize)| {
        let (segment, mut found) = (segment_at(address), Report::new());
        let mesh = job.advance(0).and_then(|()| {
            decode(
                segment,
                &assembly.file(address.file).header,
                texture_set,
                verify_hashes,
                job,
                &mut found,
            )
        });
        (job.advance(segment.data.len() as u64).and(mesh), found)
    };
    let decoded: Vec<_> = segments.par_iter().with_max_len(1).map(decode_one).collect();
    let finish = |((outcome, found), (address, _)): ((Result<Mesh>, Report), &(Address, usize))| {
        assembly.merge_report(address.file, found, report);
        let blamed = outcome.map_err(|error| assembly.input(address.file).blame(error));
        blamed.or_else(|error| {
            job.tolerate(error, "jt.damaged-shape", report).map(|()| Mesh::default())
        })
    };
    decoded.into_iter().zip(segments).map(finish).collect()
}

fn decode(
    segment: &Segment,
    header: &Header,
    texture_set: usize,
    verify_hashes: bool,
    job: &Job,
    report: &mut Report,
) -> Result<Mesh> {
    let shape = segment.decode(header, job, |reader| {
        reader.verifies_hashes = verify_hashes;
        let shape = read_first::<ShapeLod>(reader)?.content;
        for &(what, offset) in &reader.wrong_hashes {
            let message = format!("a shape may be damaged: the hash of its {what} is wrong");
            report.loss("jt.hash", message).at_byte(offset);
        }
        Ok(shape)
    })?;
    if shape.has_further_vertex_data() {
        report.loss("jt.texture-sets", "only one set of texture coordinates of a shape is kept");
    }
    shape.to_mesh(texture_set, job).within(|| segment.to_string())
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

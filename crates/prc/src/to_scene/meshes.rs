//! All meshes of a file: decoded in parallel, and put into the scene when something shows them.

use std::mem::take;

use facetry_base::{Job, Report, Result, ResultExt};
use facetry_scene::{MeshId, Scene};
use foldhash::{HashMap, HashSet};
use glam::{DAffine2, Vec2};

use super::scope::Target;
use crate::links::Links;
use crate::mesh::{self, Closed, Decoded, Paint};
use crate::record::{BodyId, Item, Tessellation};
use crate::schedule::largest_first;

/// The place of a tessellation: its file structure, and its place there.
pub(super) type TessellationId = (usize, usize);

/// The meshes that one piece has become.
#[derive(Default)]
struct Placed {
    /// The first, which serves every look that has no texture.
    first: Option<MeshId>,
    /// One for each way in which textures transform its coordinates, starting with `first`.
    mapped: Vec<(DAffine2, MeshId)>,
    stored_uvs: Vec<[f32; 2]>,
}

#[derive(Default)]
pub(super) struct Meshes {
    /// By structure and tessellation. An error is only raised for a mesh that is shown.
    decoded: Vec<Vec<Result<Decoded>>>,
    placed: HashMap<(TessellationId, usize), Placed>,
}

impl Meshes {
    pub(super) fn decode(links: &Links, closes_solids: bool, job: &Job) -> Self {
        let structures = &links.file.structures;
        let apart = faces_with_other_looks(links);
        let solids = if closes_solids { solids(links) } else { HashSet::default() };
        let counts = || structures.iter().map(|it| it.tessellations.items.len());
        let ids = |(structure, count)| (0..count).map(move |index| (structure, index));
        let ids: Vec<TessellationId> = counts().enumerate().flat_map(ids).collect();
        let stored = |id: TessellationId| &structures[id.0].tessellations.items[id.1];
        let size = |&id| match stored(id) {
            Tessellation::Plain(mesh) => mesh.indices.len() / 12,
            Tessellation::Compressed(mesh) => mesh.triangle_faces.len(),
            _ => 0,
        };
        job.begin("decoding", ids.len() as u64);
        let decode = |place: usize| {
            let id = ids[place];
            let apart = apart.get(&id).map_or(&[][..], |faces| faces);
            let decoded = job
                .advance(1)
                .and_then(|()| mesh::decode(stored(id), apart, solids.contains(&id), job));
            decoded.within(|| format!("file structure {}, tessellation {}", id.0 + 1, id.1))
        };
        let mut all = largest_first(ids.iter().map(size), decode).into_iter();
        let decoded = counts().map(|count| all.by_ref().take(count).collect()).collect();
        Self { decoded, placed: HashMap::default() }
    }

    /// The paint of each piece. What is wrong with the tessellation is said the first time.
    pub(super) fn paints(
        &mut self,
        (structure, index): TessellationId,
        job: &Job,
        report: &mut Report,
    ) -> Result<Vec<Paint>> {
        let slot = &mut self.decoded[structure][index];
        if let Err(error) = slot {
            job.tolerate(error.clone(), "prc.bad-mesh", report)?;
            *slot = Ok(Decoded::default());
        }
        let Ok(decoded) = slot else { return Ok(Vec::new()) };
        for oddity in decoded.oddities.drain(..) {
            report.loss("prc.odd-mesh", oddity);
        }
        match decoded.closed.take() {
            Some(Closed::Slits) => {
                _ = report.note("prc.slits-closed", "a solid's slits are closed")
            }
            Some(Closed::Gaps) => {
                let message =
                    "a solid's gaps are spanned by flat triangles, which may not be its true shape";
                report.loss("prc.gaps-closed", message);
            }
            None => {}
        }
        Ok(decoded.pieces.iter().map(|piece| piece.paint).collect())
    }

    /// The mesh of a piece that [`paints`](Self::paints) listed.
    pub(super) fn place(
        &mut self,
        id: TessellationId,
        piece: usize,
        uv_transform: Option<DAffine2>,
        scene: &mut Scene,
        job: &Job,
    ) -> Result<MeshId> {
        let placed = self.placed.entry((id, piece)).or_default();
        let first = *placed.first.get_or_insert_with(|| {
            let decoded = self.decoded[id.0][id.1].as_mut().ok();
            scene.add_mesh(decoded.map(|it| take(&mut it.pieces[piece].mesh)).unwrap_or_default())
        });
        let Some(transform) = uv_transform else { return Ok(first) };
        if let Some(known) = placed.mapped.iter().find(|known| known.0 == transform) {
            return Ok(known.1);
        }
        let mesh = if placed.mapped.is_empty() {
            placed.stored_uvs = take(&mut scene[first].uvs);
            first
        } else {
            job.charge(scene[first].memory_size() as u64)?;
            scene.add_mesh(scene[first].clone())
        };
        let moved =
            placed.stored_uvs.iter().map(|&uv| transform.transform_point2(Vec2::from(uv).into()));
        scene[mesh].uvs = moved.map(|uv| uv.as_vec2().clamp(Vec2::MIN, Vec2::MAX).into()).collect();
        placed.mapped.push((transform, mesh));
        Ok(mesh)
    }
}

/// The tessellations of the items that the file calls closed.
fn solids(links: &Links) -> HashSet<TessellationId> {
    let of_solid = |item: &Item| match item {
        Item::BrepModel(it) if it.is_closed => it.content.tessellation.get(),
        Item::PolyBrepModel(it) if it.is_closed => it.content.tessellation.get(),
        _ => None,
    };
    let structures = links.file.structures.iter().enumerate();
    structures
        .flat_map(|(at, it)| it.tree.items().filter_map(of_solid).map(move |index| (at, index)))
        .collect()
}

/// For each tessellation, the faces to which some occurrence gives another look, in order.
fn faces_with_other_looks(links: &Links) -> HashMap<TessellationId, Vec<u32>> {
    let mut by_body: HashMap<(usize, BodyId), Vec<u32>> = HashMap::default();
    for (home, structure) in links.file.structures.iter().enumerate() {
        for reference in structure.tree.occurrences.iter().flat_map(|it| &it.references) {
            if let Some(Target::Face(structure, body, face)) =
                Target::of(&reference.content, home, links)
            {
                by_body.entry((structure, body)).or_default().push(face);
            }
        }
    }
    let mut faces: HashMap<TessellationId, Vec<u32>> = HashMap::default();
    for (structure, stored) in links.file.structures.iter().enumerate() {
        let mut note = |item: &Item| {
            let changed = by_body.remove(&(structure, item.body()?))?;
            let all = faces.entry((structure, item.content()?.tessellation.get()?)).or_default();
            all.extend(changed);
            Some(())
        };
        stored.tree.items().for_each(|item| _ = note(item));
    }
    faces.values_mut().for_each(|faces| faces.sort_unstable());
    faces
}

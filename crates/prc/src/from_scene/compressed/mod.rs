//! Highly compressed meshes (8.8.9), in which no point moves by more than a tolerance.

mod normals;
mod twins;
mod walk;

use facetry_scene::Bounds;
use glam::DVec3;

use self::walk::{Step, Walk};
use super::batch::{Batch, FaceInfo};
use super::plain;
use crate::mesh::compressed::history::History;
use crate::record::{CompressedMesh, CompressedTexture, CornerColors, Tessellation};

/// The most steps across a mesh. Frames are only as exact as single precision.
const MOST_STEPS: f64 = 4e6;

/// The compressed mesh; and a plain one for the triangles that rounding would leave with no area.
///
/// A batch that is too large for the tolerance, or has too many styles, is all plain.
pub(super) fn encode(batch: &Batch, tolerance: f64) -> Vec<Tessellation> {
    let bounds: Bounds = batch.places.iter().map(DVec3::to_array).collect();
    // The reader only has the origin in single precision, so the walk starts from that.
    let origin = bounds.center().map(|x| x as f32);
    let reach =
        bounds.diagonal() + DVec3::from(origin.map(f64::from)).distance(bounds.center().into());
    let has_room = batch.face_infos.iter().all(|face| u16::try_from(face.style.0).is_ok());
    if !(has_room && reach < tolerance * MOST_STEPS) {
        let all = (0..batch.faces.len() as u32).collect();
        return vec![plain::mesh(batch, all, &batch.places).into()];
    }

    let mut mesh = CompressedMesh { has_faces: true, tolerance, origin, ..Default::default() };
    let walk = Walk::run(batch, &mut mesh);
    let rest = walk.left_over().map(|(triangles, places)| plain::mesh(batch, triangles, &places));
    let Walk { steps, places, .. } = walk;
    mesh.triangle_faces =
        steps.iter().map(|step| batch.faces[step.corners[0] as usize / 3]).collect();
    mesh.normals = normals::encode(batch, &steps, &places);
    add_attributes(&mut mesh, batch, &steps, places.len());
    let compressed = (!steps.is_empty()).then(|| mesh.into());
    compressed.into_iter().chain(rest.map(Into::into)).collect()
}

fn add_attributes(mesh: &mut CompressedMesh, batch: &Batch, steps: &[Step], point_count: usize) {
    let infos = &batch.face_infos[..mesh.face_count()];
    let mut is_met = vec![false; infos.len()];
    for &face in &mesh.triangle_faces {
        if !std::mem::replace(&mut is_met[face as usize], true) {
            mesh.styles.push(infos[face as usize].style.0 as u16);
        }
    }
    let flags = |has: fn(&FaceInfo) -> bool| infos.iter().map(has).collect::<Vec<_>>();
    let steps_on = |faces: Vec<bool>| {
        let all = steps.iter().zip(mesh.triangle_faces.clone());
        all.filter(move |&(_, face)| faces[face as usize]).map(|(step, _)| step)
    };

    let faces = flags(|info| info.has_colors);
    if faces.contains(&true) {
        let mut values = Vec::new();
        for corner in steps_on(faces.clone()).flat_map(|step| step.corners) {
            let color = batch.colors[corner as usize];
            values.push((color[3] != u8::MAX).into());
            values.extend(color);
        }
        mesh.colors = Some(CornerColors { faces, values });
    }
    let faces = flags(|info| info.has_uvs);
    if faces.contains(&true) {
        let mut texture = encode_uvs(batch, steps_on(faces.clone()), point_count);
        texture.faces = faces.contains(&false).then_some(faces);
        mesh.texture = Some(texture);
    }
}

fn encode_uvs<'a>(
    batch: &Batch,
    steps: impl Iterator<Item = &'a Step>,
    point_count: usize,
) -> CompressedTexture {
    let (mut texture, mut history) =
        (CompressedTexture::default(), History::new(point_count, point_count));
    let corners = steps.flat_map(|step| step.corners.into_iter().zip(step.points));
    for (place, (corner, point)) in corners.enumerate() {
        if place % 32 == 0 {
            texture.is_reference.push(0);
        }
        texture.last_word_bits = place as u32 % 32 + 1;
        let uv = batch.uvs[corner as usize];
        if let Some(age) = history.age_of(point, uv, normals::LONGEST_SEARCH) {
            texture.is_reference[place / 32] |= 1 << (place % 32);
            texture.references.push(age);
        } else {
            texture.coordinates.extend(uv);
            history.add(point, uv);
        }
    }
    texture
}

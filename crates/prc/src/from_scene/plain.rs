//! Plain meshes and wires, which keep every number.

use std::hash::Hash;

use facetry_scene::Mesh;
use foldhash::{HashMap, HashMapExt};
use glam::DVec3;

use super::batch::{Batch, DEFAULT_CREASE, Member, tinted};
use crate::record::{Face, Graphics, Index, PlainMesh, VertexColors, WireTessellation};

const NONE: u32 = u32::MAX;

/// Where values were stored lately. Older ones are stored again, so that this stays in the cache.
struct Recent<K>(HashMap<K, u32>);

impl<K: Hash + Eq> Recent<K> {
    const MOST: usize = 28_000;

    fn for_about(count: usize) -> Self {
        Self(HashMap::with_capacity(count.min(Self::MOST)))
    }

    /// Where the numbers with a key start in `stored`.
    #[inline]
    fn start(&mut self, key: K, numbers: &[f32], stored: &mut Vec<f64>) -> u32 {
        if self.0.len() == Self::MOST {
            self.0.clear();
        }
        *self.0.entry(key).or_insert_with(|| {
            stored.extend(numbers.iter().copied().map(f64::from));
            (stored.len() - numbers.len()) as u32
        })
    }
}

fn vertex_colors(colors: Vec<[u8; 4]>) -> VertexColors {
    let is_rgba = colors.iter().any(|color| color[3] != u8::MAX);
    VertexColors { is_rgba, colors, ..VertexColors::default() }
}

/// Some triangles of a batch, with its points at `places`.
pub(super) fn mesh(batch: &Batch, mut triangles: Vec<u32>, places: &[DVec3]) -> PlainMesh {
    let calculated;
    let normals = if batch.normals.is_empty() {
        calculated = batch.crease_normals(0, DEFAULT_CREASE);
        &calculated
    } else {
        &batch.normals
    };
    let mut mesh = PlainMesh { has_faces: true, ..PlainMesh::default() };
    mesh.indices.reserve_exact(triangles.len() * if batch.uvs.is_empty() { 6 } else { 9 });
    mesh.coordinates.values.reserve_exact(3 * places.len().min(3 * triangles.len()));
    let mut point_starts = vec![NONE; places.len()];
    let mut normal_starts = vec![NONE; normals.values.len()];
    let mut recent_normals = Recent::for_about(normals.values.len());
    let mut recent_uvs = Recent::for_about(batch.uvs.len() / 6);
    triangles.sort_by_key(|&triangle| batch.faces[triangle as usize]);
    let face_of = |triangle: &u32| batch.faces[*triangle as usize];

    for group in triangles.chunk_by(|a, b| face_of(a) == face_of(b)) {
        let info = batch.face_infos[face_of(&group[0]) as usize];
        let corners = || group.iter().flat_map(|&at| 3 * at as usize..3 * at as usize + 3);
        mesh.faces.push(Face {
            styles: Some(info.style).filter(|&style| style != Index::NONE).into_iter().collect(),
            behavior: if info.style == Index::NONE { 0 } else { Graphics::SHOW.into() },
            kinds: if info.has_uvs { Face::TEXTURED_TRIANGLES } else { Face::TRIANGLES },
            start: mesh.indices.len() as u32,
            sizes: vec![group.len() as u32],
            texture_count: info.has_uvs.into(),
            colors: info
                .has_colors
                .then(|| vertex_colors(corners().map(|at| batch.colors[at]).collect())),
            ..Face::default()
        });
        for corner in corners() {
            let start = &mut normal_starts[normals.corners[corner] as usize];
            if *start == NONE {
                let normal @ [x, y, z] = normals.at(corner);
                let key = (x.to_bits(), y.to_bits(), z.to_bits());
                *start = recent_normals.start(key, &normal, &mut mesh.normals);
            }
            mesh.indices.push(*start);
            if info.has_uvs {
                let uv @ [u, v] = batch.uvs[corner];
                let key = (u.to_bits(), v.to_bits());
                mesh.indices.push(recent_uvs.start(key, &uv, &mut mesh.texture_coordinates));
            }
            let point = batch.points[corner] as usize;
            if point_starts[point] == NONE {
                point_starts[point] = mesh.coordinates.values.len() as u32;
                mesh.coordinates.values.extend(places[point].to_array());
            }
            mesh.indices.push(point_starts[point]);
        }
    }
    mesh
}

/// Line segments, joined into polylines where one starts at the end of the last.
pub(super) fn wire(Member { mesh, tint, .. }: Member) -> WireTessellation {
    let mut wire = WireTessellation::default();
    wire.coordinates.values = all_points(mesh).into_flattened();
    let mut colors = Vec::new();
    for line in mesh.indices.as_chunks::<2>().0.chunk_by(|last, next| last[1] == next[0]) {
        wire.indices.push(line.len() as u32 + 1);
        for vertex in std::iter::once(line[0][0]).chain(line.iter().map(|segment| segment[1])) {
            wire.indices.push(3 * vertex);
            colors.extend(mesh.colors.get(vertex as usize).map(|&color| tinted(color, tint)));
        }
    }
    wire.colors = (!colors.is_empty()).then(|| vertex_colors(colors));
    wire
}

fn all_points(mesh: &Mesh) -> Vec<[f64; 3]> {
    (0..mesh.positions.len() as u32).map(|vertex| mesh.point(vertex)).collect()
}

//! Triangles whose corners index several arrays, and welding them into one vertex each.

use std::mem::take;

use facetry_scene::{Mesh, Primitive};
use foldhash::HashMap;
use glam::Vec3;

use super::{Paint, Piece, crease, to_color};

const NONE: u32 = u32::MAX;

/// How many vertices of one point are compared before another is simply added.
const LONGEST_SEARCH: usize = 12;

/// Triangles as PRC has them. Arrays by corner are empty, or have three entries for each triangle.
#[derive(Default)]
pub(crate) struct Soup {
    pub(super) origin: [f64; 3],
    pub(super) positions: Vec<[f32; 3]>,
    /// By corner, and all in range.
    pub(super) points: Vec<u32>,
    /// By corner.
    pub(super) normals: Vec<[f32; 3]>,
    /// By corner.
    pub(super) uvs: Vec<[f32; 2]>,
    /// By corner.
    pub(super) colors: Vec<[u8; 4]>,
    /// By triangle.
    pub(super) faces: Vec<u32>,
    /// The end and the paint of each run of triangles with one paint.
    pub(super) runs: Vec<(u32, Paint)>,
}

impl Soup {
    pub(super) fn set_positions(&mut self, points: &[[f64; 3]]) {
        let mesh = Mesh::from_f64(Primitive::Triangles, points, Vec::new());
        (self.origin, self.positions) = (mesh.origin, mesh.positions);
    }

    /// Gives the next triangle, whose corners are added apart, its face and paint.
    #[inline]
    pub(super) fn add_triangle(&mut self, face: u32, paint: Paint) {
        match self.runs.last_mut() {
            Some((end, last)) if *last == paint => *end += 1,
            _ => self.runs.push((self.faces.len() as u32 + 1, paint)),
        }
        self.faces.push(face);
    }

    /// Turns a closed mesh that is inside out, as writers of simulation results leave them.
    pub(super) fn turn_outward(&mut self) {
        let corners =
            |points: &[u32; 3]| points.map(|at| Vec3::from(self.positions[at as usize]).as_dvec3());
        let triangles = self.points.as_chunks().0.iter().map(corners);
        if triangles.map(|[a, b, c]| a.dot(b.cross(c))).sum::<f64>() >= 0.0 {
            return;
        }
        let whole =
            Mesh::new(Primitive::Triangles, take(&mut self.positions), take(&mut self.points));
        // Two sheets back to back are closed too, and rounding gives them any sign.
        let is_inside_out =
            whole.volume().is_some_and(|it| it < -1e-9 * whole.bounds().diagonal().powi(3));
        (self.positions, self.points) = (whole.positions, whole.indices);
        if is_inside_out {
            fn turn<T>(by_corner: &mut [T]) {
                by_corner.chunks_exact_mut(3).for_each(|corners| corners.swap(1, 2));
            }
            turn(&mut self.points);
            turn(&mut self.uvs);
            turn(&mut self.colors);
        }
    }

    pub(super) fn calculate_normals(&mut self, crease_degrees: f64) {
        self.normals = crease::normals(&self.positions, &self.points, crease_degrees);
    }

    /// Gives the triangles of some faces a paint of their own.
    fn set_apart(&mut self, apart: &[u32]) {
        let mut start = 0;
        for (end, paint) in take(&mut self.runs) {
            for same in self.faces[start..end as usize].chunk_by(|a, b| a == b) {
                start += same.len();
                let face = Some(same[0]).filter(|face| apart.binary_search(face).is_ok());
                self.runs.push((start as u32, Paint { face, ..paint }));
            }
        }
    }

    /// One mesh for each paint, in the order first met.
    pub(super) fn into_pieces(mut self, apart: &[u32]) -> Vec<Piece> {
        if !apart.is_empty() {
            self.set_apart(apart);
        }
        let mut groups: Vec<(Paint, Vec<std::ops::Range<usize>>)> = Vec::new();
        let (mut places, mut place, mut start) = (HashMap::default(), 0, 0);
        for &(end, paint) in &self.runs {
            if groups.get(place).is_none_or(|group| group.0 != paint) {
                place = *places.entry(paint).or_insert(groups.len());
            }
            if place == groups.len() {
                groups.push((paint, Vec::new()));
            }
            match groups[place].1.last_mut() {
                Some(last) if last.end == start => last.end = end as usize,
                _ => groups[place].1.push(start..end as usize),
            }
            start = end as usize;
        }
        let mut newest = vec![NONE; self.positions.len()];
        let piece = |(paint, ranges): (Paint, Vec<_>)| Piece {
            paint,
            mesh: self.weld(paint, &ranges, &mut newest),
        };
        groups.into_iter().map(piece).collect()
    }

    /// `newest` is each point's last vertex. It comes in and goes out filled with `NONE`.
    fn weld(&self, paint: Paint, ranges: &[std::ops::Range<usize>], newest: &mut [u32]) -> Mesh {
        let triangles: usize = ranges.iter().map(ExactSizeIterator::len).sum();
        let mut mesh = Mesh::default();
        mesh.indices.reserve_exact(3 * triangles);
        mesh.faces.reserve_exact(triangles);
        // For each vertex: the corner that made it, and the point's vertex before it.
        let mut vertices: Vec<(u32, u32)> = Vec::with_capacity(triangles + 2);
        let are_equal = |a: usize, b: usize| {
            self.normals[a] == self.normals[b]
                && (!paint.has_uvs || self.uvs[a] == self.uvs[b])
                && (!paint.has_colors || self.colors[a] == self.colors[b])
        };
        for range in ranges {
            mesh.faces.extend_from_slice(&self.faces[range.clone()]);
            for corner in 3 * range.start..3 * range.end {
                let newest = &mut newest[self.points[corner] as usize];
                let (mut vertex, mut tried) = (*newest, 0);
                while vertex != NONE && !are_equal(vertices[vertex as usize].0 as usize, corner) {
                    tried += 1;
                    vertex =
                        if tried < LONGEST_SEARCH { vertices[vertex as usize].1 } else { NONE };
                }
                if vertex == NONE {
                    vertex = vertices.len() as u32;
                    vertices.push((corner as u32, std::mem::replace(newest, vertex)));
                }
                mesh.indices.push(vertex);
            }
        }
        let corners = || vertices.iter().map(|vertex| vertex.0 as usize);
        corners().for_each(|corner| newest[self.points[corner] as usize] = NONE);
        mesh.origin = self.origin;
        mesh.positions = corners().map(|at| self.positions[self.points[at] as usize]).collect();
        mesh.normals = corners().map(|corner| self.normals[corner]).collect();
        if paint.has_uvs {
            let finite = |value: f32| if value.is_finite() { value } else { 0.0 };
            mesh.uvs = corners().map(|corner| self.uvs[corner].map(finite)).collect();
        }
        if paint.has_colors {
            mesh.colors = corners().map(|corner| to_color(self.colors[corner])).collect();
        }
        mesh.normalize_normals();
        mesh
    }
}

//! The triangles of a tessellation, and making a mesh of those with each paint.

use std::mem::take;
use std::ops::Range;

use facetry_scene::{Mesh, Primitive};
use foldhash::HashMap;

use super::variants::Variants;
use super::{Paint, Piece, crease, to_color};

const NONE: u32 = u32::MAX;

/// Triangles as PRC has them.
#[derive(Default)]
pub(crate) struct Soup {
    pub(super) origin: [f64; 3],
    /// By point.
    pub(super) positions: Vec<[f32; 3]>,
    pub(super) normals: Variants<[f32; 3]>,
    /// For each corner, its vertex in `normals`; or its point, until those are calculated.
    pub(super) corners: Vec<u32>,
    /// By corner, as far as any has them.
    pub(super) uvs: Vec<[f32; 2]>,
    /// By corner, as far as any has them.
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

    /// Gives the next `count` triangles a paint.
    #[inline]
    pub(super) fn paint(&mut self, count: usize, paint: Paint) {
        match self.runs.last_mut() {
            Some((end, last)) if *last == paint => *end += count as u32,
            last => {
                let start = last.map_or(0, |run| run.0);
                self.runs.push((start + count as u32, paint));
            }
        }
    }

    pub(super) fn calculate_normals(&mut self, crease_degrees: f64) {
        self.normals = crease::vertices(&self.positions, &mut self.corners, crease_degrees);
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

    /// The triangles of each paint, in the order first met.
    fn groups(&self) -> Vec<(Paint, Vec<Range<usize>>)> {
        let mut groups: Vec<(Paint, Vec<Range<usize>>)> = Vec::new();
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
        groups
    }

    /// One mesh for each paint.
    pub(super) fn into_pieces(mut self, apart: &[u32]) -> Vec<Piece> {
        if !apart.is_empty() {
            self.set_apart(apart);
        }
        let (groups, has_no_spare_points) = (self.groups(), self.normals.uses_all_points());
        let whole = self.into_mesh();
        let finished = |paint, mut mesh: Mesh| {
            mesh.normalize_normals();
            Piece { paint, mesh }
        };
        if let ([(paint, _)], true) = (&groups[..], has_no_spare_points) {
            return vec![finished(*paint, whole)];
        }
        let mut numbers = vec![NONE; whole.positions.len()];
        let piece = |(paint, ranges): (Paint, Vec<_>)| {
            finished(paint, part_of(&whole, paint, &ranges, &mut numbers))
        };
        groups.into_iter().map(piece).collect()
    }

    fn into_mesh(mut self) -> Mesh {
        self.normals.spread(&mut self.positions);
        let mut mesh = Mesh::new(Primitive::Triangles, self.positions, self.corners);
        (mesh.origin, mesh.faces, mesh.normals) = (self.origin, self.faces, self.normals.values);
        if self.runs.iter().any(|run| run.1.has_uvs) {
            for value in self.uvs.as_flattened_mut() {
                *value = if value.is_finite() { *value } else { 0.0 };
            }
            mesh.uvs = split_vertices(&mut mesh, &self.uvs);
        }
        if self.runs.iter().any(|run| run.1.has_colors) {
            let colors = split_vertices(&mut mesh, &self.colors);
            mesh.colors = colors.into_iter().map(to_color).collect();
        }
        mesh.normals.shrink_to_fit();
        mesh
    }
}

/// Gives corners with different values different vertices, and returns the values by vertex.
fn split_vertices<T: Copy + Default + PartialEq>(mesh: &mut Mesh, by_corner: &[T]) -> Vec<T> {
    let mut variants = Variants::new(mesh.positions.len(), mesh.positions.len());
    for (vertex, &value) in mesh.indices.iter_mut().zip(by_corner) {
        *vertex = variants.of(*vertex, value);
    }
    variants.spread(&mut mesh.positions);
    variants.spread(&mut mesh.normals);
    variants.spread(&mut mesh.uvs);
    variants.values
}

/// Some triangles as a mesh. `numbers` is by vertex, and comes in and goes out filled with `NONE`.
fn part_of(whole: &Mesh, paint: Paint, ranges: &[Range<usize>], numbers: &mut [u32]) -> Mesh {
    fn gather<T: Copy>(values: &[T], vertices: &[u32]) -> Vec<T> {
        vertices.iter().map(|&vertex| values[vertex as usize]).collect()
    }
    let triangles: usize = ranges.iter().map(ExactSizeIterator::len).sum();
    let mut mesh = Mesh::default();
    mesh.indices.reserve_exact(3 * triangles);
    mesh.faces.reserve_exact(triangles);
    for range in ranges {
        mesh.faces.extend_from_slice(&whole.faces[range.clone()]);
        mesh.indices.extend_from_slice(&whole.indices[3 * range.start..3 * range.end]);
    }
    let (mut vertices, mut count) = (vec![0; numbers.len().min(3 * triangles) + 1], 0);
    for index in &mut mesh.indices {
        // Without a branch, since no processor can guess which vertices are new.
        let number = &mut numbers[*index as usize];
        *number = count.min(*number);
        vertices[count as usize] = *index;
        *index = *number;
        count += u32::from(*number == count);
    }
    vertices.truncate(count as usize);
    vertices.iter().for_each(|&vertex| numbers[vertex as usize] = NONE);
    mesh.origin = whole.origin;
    mesh.positions = gather(&whole.positions, &vertices);
    mesh.normals = gather(&whole.normals, &vertices);
    if paint.has_uvs {
        mesh.uvs = gather(&whole.uvs, &vertices);
    }
    if paint.has_colors {
        mesh.colors = gather(&whole.colors, &vertices);
    }
    mesh
}

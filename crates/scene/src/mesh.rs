//! Indexed triangles, lines and points.

use std::collections::BTreeMap;
use std::sync::Arc;

use facetry_base::{Result, cpu, invalid};
use glam::Vec3;

use crate::ranges::row_ranges;
use crate::{Bounds, Color, Particles};

/// What the indices of a [`Mesh`] describe.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
pub enum Primitive {
    /// Three indices each, counter-clockwise as seen from outside.
    #[default]
    Triangles,
    /// Two indices each.
    Lines,
    /// One index each.
    Points,
}

impl Primitive {
    /// Indices for each primitive.
    pub fn corners(self) -> usize {
        match self {
            Self::Triangles => 3,
            Self::Lines => 2,
            Self::Points => 1,
        }
    }
}

/// Triangles, lines or points over one set of vertices.
///
/// Each array of vertex data is empty, or as long as `positions`.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// What the indices describe.
    pub primitive: Primitive,
    /// Added to every position, so that a small part far from zero keeps its shape.
    pub origin: [f64; 3],
    /// Finite offsets from `origin`.
    pub positions: Vec<[f32; 3]>,
    /// Outward normals of length 1.
    pub normals: Vec<[f32; 3]>,
    /// Colours, which multiply the material's.
    pub colors: Vec<Color>,
    /// Texture coordinates.
    pub uvs: Vec<[f32; 2]>,
    /// The vertices of each primitive in turn.
    pub indices: Vec<u32>,
    /// For each primitive, the exact face or edge that it approximates; or empty.
    pub faces: Vec<u32>,
    /// For points, the particles that they stand for, one a vertex: radii, types and exact values.
    pub particles: Option<Arc<Particles>>,
}

impl Mesh {
    /// A mesh of positions alone.
    pub fn new(primitive: Primitive, positions: Vec<[f32; 3]>, indices: Vec<u32>) -> Self {
        Self { primitive, positions, indices, ..Self::default() }
    }

    /// A mesh of double-precision positions, with an origin among them if they lie far from zero.
    pub fn from_f64(primitive: Primitive, points: &[[f64; 3]], indices: Vec<u32>) -> Self {
        // Nearer than this many of its own sizes, a mesh loses under five bits without an origin.
        const FAR: f64 = 16.0;
        let bounds: Bounds = points.iter().copied().collect();
        let center = bounds.center();
        let is_far = glam::DVec3::from(center).length() > FAR * bounds.diagonal();
        let origin = if is_far { center } else { [0.0; 3] };
        let offset = |point: &[f64; 3]| [0, 1, 2].map(|axis| (point[axis] - origin[axis]) as f32);
        Self { origin, ..Self::new(primitive, points.iter().map(offset).collect(), indices) }
    }

    /// Number of triangles, lines or points.
    pub fn primitive_count(&self) -> usize {
        self.indices.len() / self.primitive.corners()
    }

    /// The vertices of each triangle; none for lines and points.
    pub fn triangles(&self) -> &[[u32; 3]] {
        match self.primitive {
            Primitive::Triangles => self.indices.as_chunks().0,
            _ => &[],
        }
    }

    /// The position of a vertex, with the origin added.
    ///
    /// # Panics
    ///
    /// If there is no such vertex.
    #[inline]
    pub fn point(&self, vertex: u32) -> [f64; 3] {
        let offset = self.positions[vertex as usize];
        [0, 1, 2].map(|axis| self.origin[axis] + f64::from(offset[axis]))
    }

    /// The box of all vertices, with the origin added.
    pub fn bounds(&self) -> Bounds {
        let placed = |end: [f32; 3]| [0, 1, 2].map(|axis| self.origin[axis] + f64::from(end[axis]));
        let [min, max] = self.offset_range().map(placed);
        Bounds { min, max }
    }

    /// The least and the greatest of `positions` on each axis.
    #[doc(hidden)]
    pub fn offset_range(&self) -> [[f32; 3]; 2] {
        let (ranges, _) = row_ranges::<f32, 3, 48>(bytemuck::cast_slice(&self.positions));
        [0, 1].map(|end| ranges.map(|range| range[end]))
    }

    /// Bytes that its arrays hold.
    pub fn memory_size(&self) -> usize {
        size_of_val(&self.positions[..])
            + size_of_val(&self.normals[..])
            + size_of_val(&self.colors[..])
            + size_of_val(&self.uvs[..])
            + size_of_val(&self.indices[..])
            + size_of_val(&self.faces[..])
    }

    /// Checks what writers rely on: array lengths, the range of indices, and finite positions.
    pub fn check(&self) -> Result<()> {
        let (vertices, primitives) = (self.positions.len(), self.primitive_count());
        for (what, length, wanted) in [
            ("normals", self.normals.len(), vertices),
            ("colours", self.colors.len(), vertices),
            ("texture coordinates", self.uvs.len(), vertices),
            ("particles", self.particles.as_ref().map_or(0, |all| all.len()), vertices),
            ("face numbers", self.faces.len(), primitives),
            ("indices", self.indices.len(), primitives * self.primitive.corners()),
        ] {
            if length != 0 && length != wanted {
                return Err(invalid!("the mesh has {length} {what} where {wanted} are needed"));
            }
        }
        let limit = u32::try_from(vertices).unwrap_or(u32::MAX);
        if cpu::any(&self.indices, |&index| index >= limit) {
            let index = self.indices.iter().max().unwrap_or(&0);
            return Err(invalid!("index {index} is out of range: there are {vertices} vertices"));
        }
        let any_infinite = cpu::any(self.positions.as_flattened(), |x| !x.is_finite());
        if any_infinite || !self.origin.iter().all(|x| x.is_finite()) {
            return Err(invalid!("a coordinate is not a finite number"));
        }
        self.particles.as_deref().map_or(Ok(()), Particles::check)
    }

    /// Splits it by a key for each primitive, such as its material. The keys come out in order.
    pub fn split_by<K: Ord>(self, mut key: impl FnMut(usize) -> K) -> Vec<(K, Mesh)> {
        let mut groups: BTreeMap<K, Vec<u32>> = BTreeMap::new();
        for primitive in 0..self.primitive_count() {
            groups.entry(key(primitive)).or_default().push(primitive as u32);
        }
        if groups.len() == 1 {
            return groups.into_keys().zip([self]).collect();
        }
        let mut renumbered = vec![u32::MAX; self.positions.len()];
        let pieces = groups.into_iter();
        pieces.map(|(key, chosen)| (key, self.subset(&chosen, &mut renumbered))).collect()
    }

    /// The mesh of some primitives. `renumbered` comes in and goes out filled with `u32::MAX`.
    fn subset(&self, primitives: &[u32], renumbered: &mut [u32]) -> Mesh {
        fn gather<T: Copy>(values: &[T], chosen: &[u32]) -> Vec<T> {
            chosen.iter().filter_map(|&index| values.get(index as usize).copied()).collect()
        }
        let corners = self.primitive.corners();
        let mut vertices = Vec::new();
        let mut indices = Vec::with_capacity(primitives.len() * corners);
        for &primitive in primitives {
            for &old in &self.indices[primitive as usize * corners..][..corners] {
                if renumbered[old as usize] == u32::MAX {
                    renumbered[old as usize] = vertices.len() as u32;
                    vertices.push(old);
                }
                indices.push(renumbered[old as usize]);
            }
        }
        vertices.iter().for_each(|&old| renumbered[old as usize] = u32::MAX);
        Mesh {
            primitive: self.primitive,
            origin: self.origin,
            positions: gather(&self.positions, &vertices),
            normals: gather(&self.normals, &vertices),
            colors: gather(&self.colors, &vertices),
            uvs: gather(&self.uvs, &vertices),
            indices,
            faces: gather(&self.faces, primitives),
            particles: (self.particles.as_ref())
                .map(|all| Arc::new(all.map_columns(|column| column.select(&vertices)))),
        }
    }

    /// Gives every normal length 1. One without a direction gets that of the triangles around it.
    pub fn normalize_normals(&mut self) {
        let is_unit = |&[x, y, z]: &[f32; 3]| (x * x + y * y + z * z - 1.0).abs() <= 1e-4;
        if !cpu::any(&self.normals, |normal| !is_unit(normal)) {
            return;
        }
        let mut directionless = false;
        for normal in &mut self.normals {
            if !is_unit(normal) {
                *normal = Vec3::from(*normal).normalize_or_zero().into();
                directionless |= *normal == [0.0; 3];
            }
        }
        if !directionless {
            return;
        }
        let mut sums = vec![Vec3::ZERO; self.normals.len()];
        let lacks: Vec<bool> = self.normals.iter().map(|normal| *normal == [0.0; 3]).collect();
        let is_needed =
            |&&[a, b, c]: &&[u32; 3]| lacks[a as usize] | lacks[b as usize] | lacks[c as usize];
        for triangle in self.triangles().iter().filter(is_needed) {
            let [a, b, c] = triangle.map(|vertex| Vec3::from(self.positions[vertex as usize]));
            triangle.iter().for_each(|&vertex| sums[vertex as usize] += (b - a).cross(c - a));
        }
        for (normal, sum) in self.normals.iter_mut().zip(sums) {
            if *normal == [0.0; 3] {
                *normal = sum.normalize_or(Vec3::Z).into();
            }
        }
    }
}

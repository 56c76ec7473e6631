//! Any triangles as a closed, oriented manifold, and that as the symbols of its traversal.

use std::hint::select_unpredictable;
use std::ops::Range;

use facetry_base::Result;

use super::symbols::Symbols;
use super::traversal::{Guide, Resolved, Traversal};

const NONE: u32 = u32::MAX;

/// Polygons whose every edge has an opposite. A corner also stands for the edge that leaves it.
///
/// There are no vertices: those are the cycles of corners around a point, so whatever is not
/// manifold in the triangles falls apart by itself.
pub(super) struct Manifold {
    /// The first corner of each polygon, and then the number of corners.
    starts: Vec<u32>,
    /// The corners of the triangles that come first. Arithmetic finds their polygons.
    in_triangles: u32,
    /// For each corner after those.
    polygon_of: Vec<u32>,
    opposite: Vec<u32>,
}

/// The symbols of a manifold but for its groups, flags and masks, and the order that they give.
pub(super) struct Coded {
    pub(super) symbols: Symbols,
    /// The manifold's polygons, as the traversal meets them.
    pub(super) polygons: Vec<u32>,
    /// The manifold's corner in each slot.
    pub(super) corners: Vec<u32>,
    pub(super) traversal: Traversal,
}

impl Manifold {
    /// Joins polygons along edges between the same points, and covers each hole with a further one.
    ///
    /// `points` has a number below `point_count` for each corner.
    pub(super) fn new(
        sizes: impl Iterator<Item = u32>,
        points: &[u32],
        point_count: usize,
    ) -> Self {
        let mut mesh = Self::empty(vec![NONE; points.len()]);
        sizes.for_each(|size| mesh.add_polygon(size));
        mesh.join_edges(points, point_count);
        mesh.cover_holes();
        mesh
    }

    /// The manifold that a traversal has made, even where two edges join the same vertices.
    #[cfg(test)]
    pub(super) fn of_traversal(sizes: impl Iterator<Item = u32>, made: &Traversal) -> Self {
        let mut mesh = Self::empty(Vec::new());
        sizes.for_each(|size| mesh.add_polygon(size));
        let mut corner_of_slot = vec![0; made.corners.len()];
        made.corners.iter().zip(0..).for_each(|(&slot, at)| corner_of_slot[slot as usize] = at);
        let opposite = |&slot: &u32| {
            let ring = made.rings[made.vertex_of_slot[slot as usize] as usize];
            let before = if slot == ring.first_slot { slot + ring.degree } else { slot } - 1;
            mesh.previous(corner_of_slot[before as usize])
        };
        mesh.opposite = made.corners.iter().map(opposite).collect();
        mesh
    }

    fn empty(opposite: Vec<u32>) -> Self {
        Self { starts: vec![0], in_triangles: 0, polygon_of: Vec::new(), opposite }
    }

    #[inline]
    fn add_polygon(&mut self, size: u32) {
        if size == 3 && self.polygon_of.is_empty() {
            self.in_triangles += 3;
        } else {
            self.polygon_of
                .extend(std::iter::repeat_n(self.starts.len() as u32 - 1, size as usize));
        }
        self.starts.push(self.in_triangles + self.polygon_of.len() as u32);
    }

    /// The polygon of a corner, and all its corners.
    #[inline(always)]
    fn polygon(&self, corner: u32) -> (u32, Range<u32>) {
        let Some(later) = corner.checked_sub(self.in_triangles) else {
            return (corner / 3, corner / 3 * 3..corner / 3 * 3 + 3);
        };
        let polygon = self.polygon_of[later as usize];
        (polygon, self.starts[polygon as usize]..self.starts[polygon as usize + 1])
    }

    #[inline(always)]
    fn previous(&self, corner: u32) -> u32 {
        let (_, corners) = self.polygon(corner);
        select_unpredictable(corner == corners.start, corners.end, corner) - 1
    }

    /// Calls `visit` with each corner whose edge may have an opposite, and the points at its ends.
    #[inline(always)]
    fn each_edge(&self, points: &[u32], mut visit: impl FnMut(u32, u32, u32)) {
        let triangles = points[..self.in_triangles as usize].as_chunks().0;
        for (&[a, b, c], first) in triangles.iter().zip((0..).step_by(3)) {
            // A triangle that repeats a point stays on its own, where its corners are three vertices.
            if a != b && b != c && c != a {
                visit(first, a, b);
                visit(first + 1, b, c);
                visit(first + 2, c, a);
            }
        }
        for next in self.in_triangles..points.len() as u32 {
            let corner = self.previous(next);
            let [before, from, to] =
                [self.previous(corner), corner, next].map(|at| points[at as usize]);
            if from != to && before != from && before != to {
                visit(corner, from, to);
            }
        }
    }

    /// Sorts edges by their ends, so that time does not depend on how many meet at a point.
    fn join_edges(&mut self, points: &[u32], point_count: usize) {
        let mut bucket_ends = vec![0; point_count];
        self.each_edge(points, |_, from, to| bucket_ends[from.min(to) as usize] += 1);
        let mut total = 0;
        bucket_ends.iter_mut().for_each(|count| total += std::mem::replace(count, total));
        // Each is the other end, the direction and the corner.
        let mut edges = vec![0u64; total as usize];
        self.each_edge(points, |corner, from, to| {
            let place = &mut bucket_ends[from.min(to) as usize];
            edges[*place as usize] =
                u64::from(from.max(to)) << 33 | u64::from(from < to) << 32 | u64::from(corner);
            *place += 1;
        });

        let (mut start, mut partners) = (0, vec![[NONE; 2]; point_count]);
        for end in bucket_ends {
            let bucket = &mut edges[std::mem::replace(&mut start, end) as usize..end as usize];
            if pair_off(bucket, &mut partners, &mut self.opposite) {
                continue;
            }
            bucket.sort_unstable();
            for between_two in bucket.chunk_by(|a, b| a >> 33 == b >> 33) {
                let (down, up) =
                    between_two.split_at(between_two.partition_point(|edge| edge >> 32 & 1 == 0));
                for (&one, &other) in down.iter().zip(up) {
                    self.opposite[one as u32 as usize] = other as u32;
                    self.opposite[other as u32 as usize] = one as u32;
                }
            }
        }
    }

    fn cover_holes(&mut self) {
        let corner_count = self.opposite.len() as u32;
        for first in 0..corner_count {
            let start = self.opposite.len();
            let mut edge = first;
            while self.opposite[edge as usize] == NONE {
                self.opposite[edge as usize] = self.opposite.len() as u32;
                self.opposite.push(edge);
                // The cover runs against the border: on to the open edge that ends where this starts.
                edge = self.previous(edge);
                while self.opposite[edge as usize] < corner_count {
                    edge = self.previous(self.opposite[edge as usize]);
                }
            }
            if self.opposite.len() > start {
                self.add_polygon((self.opposite.len() - start) as u32);
            }
        }
    }

    /// Runs the decoder's traversal, noting each thing that the decoder will have to be told.
    pub(super) fn encode(&self, major: u8) -> Result<Coded> {
        let corner_count = self.opposite.len();
        let mut encoder = Encoder {
            mesh: self,
            symbols: Symbols::new(major),
            polygons: Vec::with_capacity(self.starts.len()),
            is_visited: vec![false; self.starts.len() - 1],
            first_unvisited: 0,
            first_corner: 0,
            corners: Vec::with_capacity(corner_count),
            slot_of: vec![NONE; corner_count],
        };
        let traversal = Traversal::run(&mut encoder, corner_count / 5, corner_count)?;
        let Encoder { symbols, polygons, corners, .. } = encoder;
        Ok(Coded { symbols, polygons, corners, traversal })
    }
}

/// Joins the edges at one point without sorting them, unless two run the same way to one other.
///
/// `partners` has no corner for any end and direction, before and after.
#[inline(always)]
fn pair_off(edges: &[u64], partners: &mut [[u32; 2]], opposite: &mut [u32]) -> bool {
    let (partners, mut are_unique) = (partners.as_flattened_mut(), true);
    for &edge in edges {
        are_unique &= std::mem::replace(&mut partners[(edge >> 32) as usize], edge as u32) == NONE;
    }
    if are_unique {
        for &edge in edges {
            opposite[edge as u32 as usize] = partners[(edge >> 32) as usize ^ 1];
        }
    }
    edges.iter().for_each(|edge| partners[(edge >> 32) as usize] = NONE);
    are_unique
}

struct Encoder<'a> {
    mesh: &'a Manifold,
    symbols: Symbols,
    polygons: Vec<u32>,
    is_visited: Vec<bool>,
    first_unvisited: usize,
    /// The manifold's corner that is corner 0 of the current polygon.
    first_corner: u32,
    corners: Vec<u32>,
    slot_of: Vec<u32>,
}

impl Encoder<'_> {
    #[inline(always)]
    fn visit(&mut self, first_corner: u32) -> u32 {
        let (polygon, corners) = self.mesh.polygon(first_corner);
        let size = corners.end - corners.start;
        (self.first_corner, self.is_visited[polygon as usize]) = (first_corner, true);
        self.polygons.push(polygon);
        self.symbols.polygon_sizes.push(size as i32);
        size
    }
}

impl Guide for Encoder<'_> {
    #[inline(always)]
    fn polygon_at(&mut self, slot: u32) -> Result<u32> {
        Ok(self.visit(self.corners[slot as usize]))
    }

    fn first_polygon(&mut self) -> Result<Option<u32>> {
        let skipped = self.is_visited[self.first_unvisited..].iter().position(|visited| !visited);
        Ok(skipped.map(|skipped| {
            self.first_unvisited += skipped;
            self.visit(self.mesh.starts[self.first_unvisited])
        }))
    }

    fn resolve(&mut self, corner: usize, context: usize, so_far: &Traversal) -> Result<Resolved> {
        let (_, Range { start, end }) = self.mesh.polygon(self.first_corner);
        let mut corner = self.first_corner + corner as u32;
        corner -= select_unpredictable(corner >= end, end - start, 0);
        let known = self.slot_of[corner as usize];
        if known != NONE {
            let vertex = so_far.vertex_of_slot[known as usize];
            let (offset, slot) =
                (so_far.active.offset_of(vertex), known - so_far.rings[vertex as usize].first_slot);
            self.symbols.degrees[context].push(0);
            self.symbols.split_offsets.push(offset as i32);
            self.symbols.split_slots.push(slot as i32);
            return Ok(Resolved::Split { offset, slot });
        }
        let first_slot = self.corners.len();
        while self.slot_of[corner as usize] == NONE {
            self.slot_of[corner as usize] = self.corners.len() as u32;
            self.corners.push(corner);
            corner = self.mesh.opposite[self.mesh.previous(corner) as usize];
        }
        let degree = (self.corners.len() - first_slot) as u32;
        self.symbols.degrees[context].push(degree as i32);
        Ok(Resolved::NewVertex { degree })
    }
}

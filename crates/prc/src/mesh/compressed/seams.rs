//! Closing the cracks that compression opens in a mesh.
//!
//! Writers often store each face as a patch of its own, so a point on an edge is rounded once for
//! each face, in different frames. The copies then lie up to √3 tolerances apart.

use facetry_base::DisjointSets;
use facetry_scene::Bounds;
use glam::DVec3;

/// Edges are sorted along a direction that no model is aligned with.
const SKEW: DVec3 = DVec3::new(0.48, 0.6, 0.64);
/// How many of the edges that follow in that order are tried as an edge's partner.
const MOST_CANDIDATES: usize = 64;
const MOST_PARTNERS: usize = 4;

/// Which points are copies of one: the ends of opposite border edges within rounding of each other.
pub(super) struct Seams {
    /// Each point that is a copy, and the first of its kind.
    copies: Vec<[u32; 2]>,
    is_closed: bool,
}

impl Seams {
    pub(super) fn find(places: &[DVec3], border: &[[u32; 2]], tolerance: f64) -> Self {
        let mut pairs = candidates(places, border, tolerance * 1.75);
        if pairs.is_empty() {
            return Self { copies: Vec::new(), is_closed: border.is_empty() };
        }
        pairs.sort_unstable_by_key(|pair| pair.0);
        let mut is_paired = vec![false; border.len()];
        let mut groups = DisjointSets::new(places.len());
        for (_, [one, other]) in pairs {
            let [one, other] = [one as usize, other as usize];
            if !is_paired[one] && !is_paired[other] {
                (is_paired[one], is_paired[other]) = (true, true);
                groups.join(border[one][0] as usize, border[other][1] as usize);
                groups.join(border[one][1] as usize, border[other][0] as usize);
            }
        }
        let mut first = |point: u32| groups.first(point as usize) as u32;
        let unpaired = border.iter().zip(is_paired).filter(|edge| !edge.1);
        let is_closed = all_cancel(unpaired.map(|(&[from, to], _)| [first(from), first(to)]));
        let all = (0..places.len() as u32).map(|point| [point, first(point)]);
        Self { copies: all.filter(|[point, first]| point != first).collect(), is_closed }
    }

    /// Whether no border is left once they are closed.
    pub(super) fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Moves all copies of a point to one place.
    pub(super) fn close(self, places: &mut [DVec3]) {
        if self.copies.is_empty() {
            return;
        }
        let bounds: Bounds = places.iter().map(|place| place.to_array()).collect();
        let (least, greatest) = (DVec3::from(bounds.min), DVec3::from(bounds.max));
        let copies = || self.copies.iter().map(|&[point, first]| (point as usize, first as usize));
        let mut counts = vec![1u32; places.len()];
        for (point, first) in copies() {
            counts[first] += 1;
            let (own, so_far) = (places[point], places[first]);
            let mean = so_far + (own - so_far) / f64::from(counts[first]);
            // A coordinate on the box stays there, so that the mesh keeps its stored size.
            let is_on_box = |place: DVec3| place.cmpeq(least) | place.cmpeq(greatest);
            let kept = DVec3::select(is_on_box(so_far), so_far, mean);
            places[first] = DVec3::select(is_on_box(own), own, kept);
        }
        copies().for_each(|(point, first)| places[point] = places[first]);
    }
}

/// Whether every edge has an opposite: a hash of each then cancels that of the other.
pub(crate) fn all_cancel(edges: impl Iterator<Item = [u32; 2]>) -> bool {
    let hash = |from: u32, to: u32| {
        let mixed = (u64::from(from) << 32 | u64::from(to)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9)
    };
    edges.fold(0u64, |sum, [a, b]| sum.wrapping_add(hash(a, b)).wrapping_sub(hash(b, a))) == 0
}

/// Pairs of edges whose opposite ends are within `reach`, each after the bits of their distance.
fn candidates(places: &[DVec3], border: &[[u32; 2]], reach: f64) -> Vec<(u32, [u32; 2])> {
    let ends = |edge: u32| {
        let [from, to] = border[edge as usize];
        [places[from as usize], places[to as usize]]
    };
    let along = |edge: u32| (SKEW.dot(ends(edge)[0] + ends(edge)[1]) * 0.5, edge);
    let mut order: Vec<(f64, u32)> = (0..border.len() as u32).map(along).collect();
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let starts: Vec<DVec3> = order.iter().map(|&(_, edge)| ends(edge)[0]).collect();
    let mut pairs = Vec::with_capacity(border.len() / 2);
    for (place, &(position, one)) in order.iter().enumerate() {
        let ([from, to], enough) = (ends(one), pairs.len() + MOST_PARTNERS);
        let later = order[place + 1..].iter().zip(&starts[place + 1..]).take(MOST_CANDIDATES);
        for (&(other_position, other), &other_from) in later {
            if other_position - position > reach || pairs.len() == enough {
                break;
            }
            let near_gap = to.distance_squared(other_from);
            if near_gap <= reach * reach {
                let gap = near_gap.max(from.distance_squared(ends(other)[1]));
                pairs.extend(
                    (gap <= reach * reach).then_some(((gap as f32).to_bits(), [one, other])),
                );
            }
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_crack_within_rounding_is_closed() {
        let closed = |gap: f64| {
            let mut places =
                [[0.0, 0.0], [0.0, 1.0], [gap, 1.0], [gap, 0.0], [-1.0, 0.5], [1.0, 0.5]]
                    .map(|[x, y]| DVec3::new(x, y, 0.0));
            let border = [[0, 1], [1, 4], [4, 0], [2, 3], [3, 5], [5, 2]];
            Seams::find(&places, &border, 0.01).close(&mut places);
            [places[0].x, places[3].x]
        };
        assert_eq!(closed(0.01), [0.005; 2]);
        assert_eq!(closed(0.02), [0.0, 0.02]);
    }
}

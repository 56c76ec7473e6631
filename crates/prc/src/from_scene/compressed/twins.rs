//! Which triangles of a batch share an edge.

pub(super) const NONE: u32 = u32::MAX;

/// How many of the edges that wait at a point are tried.
const MOST_SEARCHED: usize = 64;

/// For the edge from each corner to the next, the corner that starts one that runs the other way.
///
/// Any third triangle on an edge stays unpaired, and so does one with a point twice.
pub(super) fn find_twins(points: &[u32], point_count: usize) -> Vec<u32> {
    let mut counts = vec![0u8; point_count];
    points.iter().for_each(|&at| counts[at as usize] = counts[at as usize].saturating_add(1));
    // An edge waits for its twin at the end with fewer corners, so that a hub has no long list.
    let rank = |point: u32| u64::from(counts[point as usize]) << 32 | u64::from(point);
    let mut newest = vec![NONE; point_count];
    // Until an edge is paired, its entry is the next edge that waits at the same point.
    let mut twins = vec![NONE; points.len()];
    for (first, &[a, b, c]) in (0..).step_by(3).zip(points.as_chunks().0) {
        if a == b || b == c || c == a {
            continue;
        }
        for (corner, from, to) in [(first, a, b), (first + 1, b, c), (first + 2, c, a)] {
            let head = &mut newest[rank(from).min(rank(to)) as u32 as usize];
            let is_twin =
                |other: u32| points[other as usize] == to && points[next(other) as usize] == from;
            let (mut before, mut other, mut tried) = (NONE, *head, 0);
            while other != NONE && !is_twin(other) {
                (before, tried) = (other, tried + 1);
                other = if tried < MOST_SEARCHED { twins[other as usize] } else { NONE };
            }
            if other == NONE {
                twins[corner as usize] = std::mem::replace(head, corner);
                continue;
            }
            let after = std::mem::replace(&mut twins[other as usize], corner);
            *twins.get_mut(before as usize).unwrap_or(head) = after;
            twins[corner as usize] = other;
        }
    }
    for mut waiting in newest {
        while waiting != NONE {
            waiting = std::mem::replace(&mut twins[waiting as usize], NONE);
        }
    }
    twins
}

#[inline]
pub(super) fn next(corner: u32) -> u32 {
    if corner % 3 == 2 { corner - 2 } else { corner + 1 }
}

#[inline]
pub(super) fn previous(corner: u32) -> u32 {
    if corner.is_multiple_of(3) { corner + 2 } else { corner - 1 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spoke_of_a_hub_is_paired_in_any_order() {
        let disc = (0..1000).map(|at| at * 377 % 1000).flat_map(|at| [1000, at, (at + 1) % 1000]);
        let points: Vec<u32> = disc.collect();
        for (corner, twin) in (0..).zip(find_twins(&points, 1001)) {
            let ends = |corner: u32| [points[corner as usize], points[next(corner) as usize]];
            let [from, to] = ends(corner);
            let found = (twin != NONE).then(|| ends(twin));
            assert_eq!(found, (from.max(to) == 1000).then_some([to, from]));
        }
    }
}

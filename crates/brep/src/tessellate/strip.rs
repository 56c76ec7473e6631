//! Faces between two loops that have become one, as lossy compression leaves of a narrow ring.

use glam::DVec3;

use super::Context;
use super::ring::{Corner, Ring};
use crate::range::{cheapest, diagonal};

/// The most edges in such a loop; comparing two takes quadratic time.
const MOST_EDGES: usize = 64;

/// The corners and triangles of a strip that joins two rings, if they run along the same course.
///
/// Their chords cross each other however finely they are cut, so no polygon can be made of them.
pub(super) fn between(rings: &[Ring], context: &Context) -> Option<(Vec<Corner>, Vec<[u32; 3]>)> {
    let [first, second] = rings else { return None };
    let size = diagonal(first.corners.iter().map(|corner| corner.point));
    let slack = (0.1 * context.body.tolerance).min(2e-3 * size);
    if !(follows(first, second, slack, context) && follows(second, first, slack, context))
        || area(first).dot(area(second)) >= 0.0
    {
        return None;
    }
    let corners = [&first.corners[..], &second.corners[..]].concat();
    let counts = [first.corners.len(), second.corners.len()];
    let apart = |a: usize, b: usize| corners[a].point.distance_squared(corners[b].point);
    let start = cheapest(0..counts[1], |&at| apart(0, counts[0] + at))?;
    // The first ring is walked forward and the second backward.
    let ahead = |step: usize| step % counts[0];
    let back = |step: usize| counts[0] + (start + 2 * counts[1] - step) % counts[1];
    let (mut a, mut b, mut triangles) = (0, 0, Vec::new());
    while a < counts[0] || b < counts[1] {
        let takes_first = b == counts[1]
            || a < counts[0] && apart(ahead(a + 1), back(b)) <= apart(ahead(a), back(b + 1));
        let [p, q, r] = match takes_first {
            true => [ahead(a), ahead(a + 1), back(b)],
            false => [back(b + 1), back(b), ahead(a)],
        };
        (a, b) = (a + usize::from(takes_first), b + usize::from(!takes_first));
        if apart(p, r) > 0.0 && apart(q, r) > 0.0 {
            triangles.push([p, q, r].map(|corner| corner as u32));
        }
    }
    Some((corners, triangles))
}

/// Whether every corner of a ring is within `slack` of an edge of the other.
fn follows(ring: &Ring, other: &Ring, slack: f64, context: &Context) -> bool {
    let mut edges: Vec<u32> = other.corners.iter().filter_map(|it| Some(it.source?.edge)).collect();
    edges.dedup();
    let lies_on = |point: DVec3, edge: u32| {
        context.edges[edge as usize].as_ref().is_ok_and(|line| {
            let near = cheapest(&line.samples, |sample| sample.point.distance_squared(point));
            let curve = &line.path.curve;
            curve.at(curve.nearest(point, near.map(|sample| sample.t))).distance(point) <= slack
        })
    };
    let mut spread = ring.corners.iter().step_by(ring.corners.len().div_ceil(4 * MOST_EDGES));
    edges.len() <= MOST_EDGES
        && spread.all(|corner| edges.iter().any(|&edge| lies_on(corner.point, edge)))
}

/// Twice the area that a ring encloses in space, as a normal.
fn area(ring: &Ring) -> DVec3 {
    let origin = ring.corners[0].point;
    let spokes = ring.corners.windows(2);
    spokes.map(|pair| (pair[0].point - origin).cross(pair[1].point - origin)).sum()
}

//! Parting a surface where it touches itself along an edge.
//!
//! Masks that meet at a corner do that, and so do two outlines that are rounded to one grid point.
//! Other programs join equal points and then find four triangles at one edge, so the sheets must
//! really move apart: the middle of the edge goes a quarter of a grid step into one of them.

use std::f64::consts::TAU;

use glam::DVec3;

use super::STEPS;

/// A triangle is cut once in a round, and has three edges; the pieces have no new contacts.
const MOST_ROUNDS: usize = 8;

/// One triangle's use of an edge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Side {
    /// The lower vertex first.
    edge: [u32; 2],
    triangle: usize,
    /// The corner at which the side starts.
    corner: usize,
}

/// Leaves every edge of a closed surface with two triangles.
pub(super) fn part(points: &mut Vec<[f64; 3]>, triangles: &mut Vec<[u32; 3]>) {
    // The step must outlast single precision.
    let size = points.iter().copied().collect::<facetry_scene::Bounds>().diagonal();
    let step = (0.25 / STEPS).max(2.0 * size * f64::from(f32::EPSILON));
    for _ in 0..MOST_ROUNDS {
        let (sides, mut is_cut) = (sides(triangles), vec![false; triangles.len()]);
        for around in sides.chunk_by(|a, b| a.edge == b.edge).filter(|around| around.len() > 2) {
            if around.iter().any(|side| is_cut[side.triangle]) {
                continue;
            }
            let [a, b] = around[0].edge.map(|end| DVec3::from(points[end as usize]));
            for (pair, inward) in narrow_wedges(around, points, triangles) {
                points.push((a.midpoint(b) + step * inward).into());
                for Side { triangle, corner, .. } in pair {
                    let (middle, mut second) = (points.len() as u32 - 1, triangles[triangle]);
                    (triangles[triangle][corner], second[(corner + 1) % 3]) = (middle, middle);
                    triangles.push(second);
                    is_cut[triangle] = true;
                }
            }
        }
        if !is_cut.contains(&true) {
            break;
        }
    }
}

fn sides(triangles: &[[u32; 3]]) -> Vec<Side> {
    let of_triangle = |(triangle, corners): (usize, &[u32; 3])| {
        [0, 1, 2].map(|corner| {
            let [from, to] = [corners[corner], corners[(corner + 1) % 3]];
            Side { edge: [from.min(to), from.max(to)], triangle, corner }
        })
    };
    let mut sides: Vec<Side> = triangles.iter().enumerate().flat_map(of_triangle).collect();
    sides.sort_unstable();
    sides
}

/// The two sides of each wedge of material at an edge but the widest, and the way into it.
fn narrow_wedges(
    around: &[Side],
    points: &[[f64; 3]],
    triangles: &[[u32; 3]],
) -> Vec<([Side; 2], DVec3)> {
    let point = |vertex: u32| DVec3::from(points[vertex as usize]);
    let [a, b] = around[0].edge.map(point);
    let (u, v) = (b - a).normalize().any_orthonormal_pair();
    let v = v * u.cross(v).dot(b - a).signum();
    let with_angle = |&side: &Side| {
        let tip = point(triangles[side.triangle][(side.corner + 2) % 3]) - a;
        (tip.dot(v).atan2(tip.dot(u)), side)
    };
    let mut fan: Vec<_> = around.iter().map(with_angle).collect();
    fan.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Turning about the edge, material begins at a triangle that runs against it.
    let runs_along = |side: Side| triangles[side.triangle][side.corner] == side.edge[0];
    let neighbours = fan.iter().zip(fan.iter().cycle().skip(1));
    let mut wedges: Vec<_> = neighbours
        .filter(|(first, second)| !runs_along(first.1) && runs_along(second.1))
        .map(|(first, second)| ((second.0 - first.0).rem_euclid(TAU), first.0, [first.1, second.1]))
        .collect();
    wedges.sort_by(|a, b| a.0.total_cmp(&b.0));
    wedges.pop();
    let inward = |angle: f64| u * angle.cos() + v * angle.sin();
    wedges.into_iter().map(|(width, start, pair)| (pair, inward(start + width / 2.0))).collect()
}

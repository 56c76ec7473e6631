//! Making a solid whole again after compression: closing its seams, and winding it one way.
//!
//! A file gives a triangle no winding, only a normal to wind it around. Where rounding has folded a
//! sliver over, that turns it against its neighbours. The walk knows better, as it went over the
//! edges between them.

use std::ops::Range;

use glam::DVec3;

use super::seams::Seams;
use crate::mesh::soup::Soup;

/// A triangle up to so many tolerances high may face either way after rounding.
const SLIVER: f64 = 2.0;

/// What the walk has seen of how triangles hang together.
#[derive(Default)]
pub(super) struct Joints {
    /// The edges that no opposite one cancels.
    pub(super) border: Vec<[u32; 2]>,
    /// The first triangle of each patch.
    pub(super) patches: Vec<u32>,
    /// The triangles that are wound against the first of their patch, in order.
    pub(super) contrary: Vec<u32>,
}

/// Repairs triangles over `places`. `is_flipped` says for each how its corners lie in the file.
pub(super) fn repair(
    soup: &mut Soup,
    places: &mut [DVec3],
    is_flipped: &mut [bool],
    joints: Joints,
    tolerance: f64,
    will_be_closed: bool,
) {
    let shape = |triangle: u32| points(soup, triangle).map(|at| places[at as usize]);
    let is_sliver = |[a, b, c]: [DVec3; 3]| {
        let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
        doubled_area([a, b, c]) <= SLIVER * tolerance * longest
    };
    let mut to_turn = minorities(&joints, soup.faces.len() as u32, |at| doubled_area(shape(at)));
    let wide: Vec<u32> = to_turn.iter().copied().filter(|&at| !is_sliver(shape(at))).collect();
    let turned = to_turn.iter().map(|&triangle| points(soup, triangle));
    let mut seams = Seams::find(places, &border_after(&joints.border, turned), tolerance);
    if seams.is_closed() && !wide.is_empty() {
        // Two solids that touch along an edge are closed as they are, however the walk joins them.
        let as_stored = Seams::find(places, &joints.border, tolerance);
        if as_stored.is_closed() {
            (seams, to_turn) = (as_stored, Vec::new());
        }
    }
    let is_closed = seams.is_closed();
    seams.close(places);
    if !is_closed && !will_be_closed {
        return;
    }

    let stores_normals = !soup.normals.values.is_empty();
    if stores_normals && !to_turn.is_empty() {
        wide.into_iter().for_each(|triangle| reverse_normals(soup, triangle));
    }
    let mut turn = |soup: &mut Soup, triangle: usize| {
        soup.corners.swap(3 * triangle + 1, 3 * triangle + 2);
        is_flipped[triangle] ^= true;
    };
    to_turn.into_iter().for_each(|triangle| turn(soup, triangle as usize));
    // Writers of simulation results leave whole meshes inside out.
    if !stores_normals && is_inside_out(soup.corners.as_chunks().0, places) {
        (0..soup.faces.len()).for_each(|triangle| turn(soup, triangle));
    }
}

fn points(soup: &Soup, triangle: u32) -> [u32; 3] {
    soup.corners.as_chunks().0[triangle as usize].map(|vertex| soup.normals.point(vertex))
}

fn doubled_area([a, b, c]: [DVec3; 3]) -> f64 {
    (b - a).cross(c - a).length()
}

/// Of each patch that is wound both ways, the triangles of the way with less area.
fn minorities(joints: &Joints, count: u32, area: impl Fn(u32) -> f64) -> Vec<u32> {
    let (mut found, mut rest) = (Vec::new(), &joints.contrary[..]);
    let ends = joints.patches.iter().skip(1).chain([&count]);
    for patch in joints.patches.iter().zip(ends).map(|(&start, &end)| Range { start, end }) {
        let contrary;
        (contrary, rest) = rest.split_at(rest.partition_point(|&at| at < patch.end));
        let others = patch.filter(|at| contrary.binary_search(at).is_err());
        // Slivers are outweighed by the first few others.
        let mut weight: f64 = contrary.iter().map(|&at| area(at)).sum();
        let outweighs = |at| {
            weight -= area(at);
            weight <= 0.0
        };
        if others.clone().any(outweighs) {
            found.extend(contrary);
        } else {
            found.extend(others);
        }
    }
    found
}

/// The border that is left once some triangles are turned.
fn border_after(border: &[[u32; 2]], turned: impl Iterator<Item = [u32; 3]>) -> Vec<[u32; 2]> {
    let key = |[from, to]: [u32; 2]| (from.min(to), from.max(to));
    let sign = |[from, to]: [u32; 2]| to.cmp(&from) as i32;
    let mut counts = foldhash::HashMap::default();
    for edge in turned.flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]) {
        *counts.entry(key(edge)).or_insert(0) -= 2 * sign(edge);
    }
    let mut left = border.to_vec();
    left.retain(|&edge| counts.get_mut(&key(edge)).map(|count| *count += sign(edge)).is_none());
    let untouched = left.len();
    for ((low, high), count) in counts {
        let edge = if count > 0 { [low, high] } else { [high, low] };
        left.extend(std::iter::repeat_n(edge, count.unsigned_abs() as usize));
    }
    left[untouched..].sort_unstable();
    left
}

fn reverse_normals(soup: &mut Soup, triangle: u32) {
    for vertex in &mut soup.corners[3 * triangle as usize..][..3] {
        let normal = soup.normals.values[*vertex as usize].map(|x| -x);
        *vertex = soup.normals.of(soup.normals.point(*vertex), normal);
    }
}

fn is_inside_out(triangles: &[[u32; 3]], places: &[DVec3]) -> bool {
    let Some(&start) = places.first() else { return false };
    let place = |point: u32| places[point as usize] - start;
    let volumes = triangles.iter().map(|&[a, b, c]| place(a).dot(place(b).cross(place(c))));
    let volume = volumes.sum::<f64>() / 6.0;
    let reach = || places.iter().map(|place| place.distance(start)).fold(0.0, f64::max);
    // Two sheets back to back are closed too, and rounding gives them any sign.
    volume < 0.0 && volume < -1e-9 * reach().powi(3)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::variants::Variants;

    const OUTWARD: [[u32; 3]; 4] = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]];

    fn turned([a, b, c]: [u32; 3]) -> [u32; 3] {
        [a, c, b]
    }

    fn tetrahedron(last: DVec3) -> Vec<DVec3> {
        vec![DVec3::ZERO, DVec3::X, DVec3::Y, last]
    }

    /// Repairs one patch, in which every point has a normal along z.
    fn repaired(triangles: &[[u32; 3]], contrary: &[u32], mut places: Vec<DVec3>) -> Soup {
        let (corners, faces) = (triangles.concat(), vec![0; triangles.len()]);
        let mut soup = Soup { corners, faces, ..Soup::default() };
        soup.normals = Variants::new(places.len(), 0);
        (0..places.len() as u32).for_each(|point| _ = soup.normals.add(point, [0.0, 0.0, 1.0]));
        let sides = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let border =
            sides.clone().filter(|&[a, b]| !sides.clone().any(|it| it == [b, a])).collect();
        let joints = Joints { border, patches: vec![0], contrary: contrary.into() };
        repair(&mut soup, &mut places, &mut vec![true; triangles.len()], joints, 0.001, false);
        soup
    }

    #[test]
    fn a_sliver_is_turned_with_its_normals_kept_and_a_wide_triangle_with_them_reversed() {
        for (height, normal) in [(0.001, 1.0), (0.5, -1.0)] {
            let mut triangles = OUTWARD;
            triangles[1] = turned(triangles[1]);
            let soup = repaired(&triangles, &[1], tetrahedron(DVec3::new(0.5, 0.0, height)));
            assert_eq!([0, 1, 2, 3].map(|triangle| points(&soup, triangle)), OUTWARD);
            assert_eq!(soup.normals.values[soup.corners[3] as usize][2], normal);
        }
    }

    #[test]
    fn the_first_triangle_may_be_the_wrong_one() {
        let mut triangles = OUTWARD;
        triangles[0] = turned(triangles[0]);
        let soup = repaired(&triangles, &[1, 2, 3], tetrahedron(DVec3::Z));
        assert_eq!([0, 1, 2, 3].map(|triangle| points(&soup, triangle)), OUTWARD);
    }

    #[test]
    fn a_mesh_that_would_stay_open_is_left_alone() {
        let triangles = [OUTWARD[0], turned(OUTWARD[1]), OUTWARD[2]];
        assert_eq!(repaired(&triangles, &[1], tetrahedron(DVec3::Z)).corners, triangles.concat());
    }

    #[test]
    fn a_solid_is_not_turned_for_touching_another() {
        // Both have points 0 and 1, so turning the second would leave them closed too.
        let mut places = tetrahedron(DVec3::Z);
        places.extend([DVec3::NEG_Y, DVec3::NEG_Z * 0.5]);
        let second = OUTWARD.map(|it| it.map(|point| [0, 1, 4, 5][point as usize]));
        let triangles = [OUTWARD, second].concat();
        assert_eq!(repaired(&triangles, &[4, 5, 6, 7], places).corners, triangles.concat());
    }
}

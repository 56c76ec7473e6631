//! Adding the triangles that a solid lacks.
//!
//! Writers drop triangles that are thinner than their tolerance (8.8.9), and now and then a face.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use facetry_base::{Job, Result};
use foldhash::HashMap;
use glam::Vec3;

use super::Piece;

/// New triangles with no more than this share of a solid's area change nothing that can be seen.
const SLIGHT: f64 = 1e-3;
/// About the bytes that finding the holes needs for each triangle, and that a new one takes.
const TRIANGLE_BYTES: u64 = 160;

/// What it took to close a solid.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Closed {
    Slits,
    Gaps,
}

/// A corner of a hole, and the triangle whose edge ends there.
#[derive(Clone, Copy)]
struct Corner {
    point: u32,
    position: Vec3,
    piece: usize,
    triangle: usize,
    vertex: usize,
}

/// Fills the holes of the pieces of one tessellation, which share their origin.
pub(super) fn close(pieces: &mut [Piece], job: &Job) -> Result<Option<Closed>> {
    let working_bytes =
        pieces.iter().map(|it| it.mesh.triangles().len() as u64).sum::<u64>() * TRIANGLE_BYTES;
    job.charge(working_bytes)?;
    let holes = holes(border(pieces));
    job.refund(working_bytes);
    if holes.is_empty() {
        return Ok(None);
    }
    job.charge(holes.iter().map(|hole| hole.len() as u64).sum::<u64>() * TRIANGLE_BYTES)?;
    let area = |pieces: &[Piece]| pieces.iter().map(|piece| piece.mesh.area()).sum::<f64>();
    let before = area(pieces);
    for hole in &holes {
        ears(hole).into_iter().for_each(|ear| add_triangle(pieces, ear.map(|at| hole[at])));
    }
    Ok(Some(if area(pieces) - before <= SLIGHT * before { Closed::Slits } else { Closed::Gaps }))
}

/// The missing edges: each leads from a corner to a point. Equal positions are one point.
fn border(pieces: &[Piece]) -> Vec<(Corner, u32)> {
    let (mut points, mut edges) = (HashMap::default(), Vec::new());
    for (piece, Piece { mesh, .. }) in pieces.iter().enumerate() {
        let mut point_at = |position: &[f32; 3]| {
            let next = points.len() as u32;
            // Adding 0.0 makes -0.0 and 0.0 the same position.
            *points.entry(position.map(|x| (x + 0.0).to_bits())).or_insert(next)
        };
        let point_of: Vec<u32> = mesh.positions.iter().map(&mut point_at).collect();
        for (triangle, &[a, b, c]) in mesh.triangles().iter().enumerate() {
            for [from, vertex] in [[a, b], [b, c], [c, a]].map(|edge| edge.map(|it| it as usize)) {
                let (point, position) = (point_of[vertex], mesh.positions[vertex].into());
                edges.push((Corner { point, position, piece, triangle, vertex }, point_of[from]));
            }
        }
    }
    let ends = |&(from, to): &(Corner, u32)| (from.point.min(to), from.point.max(to));
    edges.retain(|&(from, to)| from.point != to);
    edges.sort_by_key(|edge| (ends(edge), edge.1));
    let unmatched = edges.chunk_by(|a, b| ends(a) == ends(b)).flat_map(|between| {
        let (down, up) = between.split_at(between.partition_point(|&(from, to)| to < from.point));
        let matched = down.len().min(up.len());
        down[matched..].iter().chain(&up[matched..])
    });
    unmatched.copied().collect()
}

/// Follows the edges round, and ends a hole wherever they meet a point again.
fn holes(mut edges: Vec<(Corner, u32)>) -> Vec<Vec<Corner>> {
    edges.sort_by_key(|edge| edge.0.point);
    let mut leaving: HashMap<u32, &[(Corner, u32)]> =
        edges.chunk_by(|a, b| a.0.point == b.0.point).map(|all| (all[0].0.point, all)).collect();
    let (mut found, mut path, mut on_path) = (Vec::new(), Vec::new(), HashMap::default());
    for (start, _) in &edges {
        let mut point = start.point;
        // As many edges leave a point as reach it, so this only stops at the start.
        while let Some(&(corner, to)) =
            leaving.get_mut(&point).and_then(|all| all.split_off_first())
        {
            on_path.insert(point, path.len());
            path.push(corner);
            if let Some(&first) = on_path.get(&to) {
                let hole = path.split_off(first);
                hole.iter().for_each(|corner| _ = on_path.remove(&corner.point));
                found.push(hole);
            }
            point = to;
        }
    }
    found
}

/// Triangles between a hole's corners. Cutting the shortest way first zips a slit up from its ends.
fn ears(hole: &[Corner]) -> Vec<[usize; 3]> {
    /// A cut outside a hole counts as this many times as long.
    const OUTSIDE: f32 = 4.0;
    let (count, at) = (hole.len(), |corner: usize| hole[corner].position);
    let mut beside: Vec<[usize; 2]> =
        (0..count).map(|it| [(it + count - 1) % count, (it + 1) % count]).collect();
    let normal: Vec3 = (1..count).map(|it| (at(it - 1) - at(0)).cross(at(it) - at(0))).sum();
    let ear = |tip: usize, [before, after]: [usize; 2]| {
        let is_inside = (at(tip) - at(before)).cross(at(after) - at(tip)).dot(normal) >= 0.0;
        let cost = at(before).distance(at(after)) * if is_inside { 1.0 } else { OUTSIDE };
        Reverse((cost.to_bits(), [before, tip, after]))
    };
    let mut waiting: BinaryHeap<_> = (0..count).map(|tip| ear(tip, beside[tip])).collect();
    let mut found = Vec::with_capacity(count);
    while found.len() + 2 < count
        && let Some(Reverse((_, [before, tip, after]))) = waiting.pop()
    {
        if beside[tip] == [before, after] {
            found.push([before, tip, after]);
            (beside[before][1], beside[after][0], beside[tip]) = (after, before, [tip; 2]);
            waiting.extend([before, after].map(|corner| ear(corner, beside[corner])));
        }
    }
    found
}

/// The triangle looks like the neighbour at its second corner, and belongs to that one's face.
fn add_triangle(pieces: &mut [Piece], corners: [Corner; 3]) {
    let (Corner { piece, triangle, vertex, .. }, [a, b, c]) =
        (corners[1], corners.map(|it| it.position));
    let mesh = &mut pieces[piece].mesh;
    // A sliver's own normal is noise.
    let is_wide = (b - a).cross(c - a).length()
        > 0.01 * [b - a, c - b, a - c].map(Vec3::length_squared).iter().sum::<f32>();
    let flat = (b - a).cross(c - a).try_normalize().filter(|_| is_wide).map(Vec3::into);
    for position in [a, b, c] {
        mesh.indices.push(mesh.positions.len() as u32);
        mesh.positions.push(position.into());
        mesh.normals.extend(mesh.normals.get(vertex).map(|&own| flat.unwrap_or(own)));
        mesh.colors.extend(mesh.colors.get(vertex).copied());
        mesh.uvs.extend(mesh.uvs.get(vertex).copied());
    }
    mesh.faces.extend(mesh.faces.get(triangle).copied());
}

#[cfg(test)]
mod tests {
    use facetry_scene::{Mesh, Primitive};

    use super::*;
    use crate::mesh::Paint;

    /// A prism of height 1 without its ends, in two pieces.
    fn walls(outline: &[[f32; 2]]) -> Vec<Piece> {
        let wall = |at: usize| {
            let ([x, y], [u, v]) = (outline[at], outline[(at + 1) % outline.len()]);
            [[x, y, 0.0], [u, v, 0.0], [u, v, 1.0], [x, y, 0.0], [u, v, 1.0], [x, y, 1.0]]
        };
        let piece = |walls: std::ops::Range<usize>| {
            let positions: Vec<_> = walls.flat_map(wall).collect();
            let indices = (0..positions.len() as u32).collect();
            Piece {
                paint: Paint::default(),
                mesh: Mesh::new(Primitive::Triangles, positions, indices),
            }
        };
        vec![piece(0..2), piece(2..outline.len())]
    }

    fn joined(pieces: &[Piece]) -> Mesh {
        let corners = |Piece { mesh, .. }: &Piece| -> Vec<_> {
            mesh.indices.iter().map(|&at| mesh.positions[at as usize]).collect()
        };
        let positions: Vec<_> = pieces.iter().flat_map(corners).collect();
        let indices = (0..positions.len() as u32).collect();
        Mesh::new(Primitive::Triangles, positions, indices)
    }

    #[test]
    fn a_concave_gap_gets_its_own_area_and_then_nothing_more() {
        let mut pieces =
            walls(&[[0.0, 0.0], [3.0, 0.0], [3.0, 1.0], [1.0, 1.0], [1.0, 3.0], [0.0, 3.0]]);
        assert_eq!(close(&mut pieces, &Job::default()).unwrap(), Some(Closed::Gaps));
        assert_eq!((joined(&pieces).volume(), joined(&pieces).area()), (Some(5.0), 22.0));
        assert_eq!(close(&mut pieces, &Job::default()).unwrap(), None);
    }

    #[test]
    fn a_curved_slit_is_zipped_up_and_not_spanned() {
        let arc = |radius: f32, steps: u8| {
            (0..=steps).map(move |step| {
                let (sin, cos) = (3.0 * f32::from(step) / f32::from(steps)).sin_cos();
                [radius * cos, radius * sin]
            })
        };
        let mut pieces = walls(&arc(1.0005, 90).chain(arc(1.0, 70).rev()).collect::<Vec<_>>());
        assert_eq!(close(&mut pieces, &Job::default()).unwrap(), Some(Closed::Slits));
        assert!((joined(&pieces).volume().unwrap() - 0.0017).abs() < 2e-4);
    }

    #[test]
    fn holes_that_touch_in_a_point_are_filled_apart() {
        let mut pieces =
            walls(&[[0.0, 0.0], [2.0, 0.0], [0.0, 2.0], [0.0, 0.0], [-2.0, 0.0], [0.0, -2.0]]);
        close(&mut pieces, &Job::default()).unwrap();
        assert_eq!((joined(&pieces).volume(), joined(&pieces).primitive_count()), (Some(4.0), 16));
    }
}

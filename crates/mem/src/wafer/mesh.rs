//! The surface of a solid, as closed triangles.
//!
//! The outlines of all slabs cut the plan into cells, each a column that is filled between certain
//! heights. Floors and roofs lie at those heights and walls stand wherever neighbours differ, so
//! the surface closes whatever rounding did to the outlines.

use std::collections::HashMap;

use facetry_base::{Job, Result, invalid};
use facetry_scene::{Mesh, Primitive};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::i_float::int::point::IntPoint;
use i_overlay::string::clip::ClipRule;
use i_overlay::string::overlay::StringOverlay;
use spade::handles::{FaceHandle, InnerTag};
use spade::{CdtEdge, ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::region::{NOISE, Region, edges};
use super::solid::Solid;
use super::{STEPS, pinches};

type Plan = ConstrainedDelaunayTriangulation<Point2<f64>>;
type Triangle<'a> = FaceHandle<'a, InnerTag, Point2<f64>, (), CdtEdge<()>, ()>;
type Slab<'a> = (i64, i64, &'a Region);

/// The heights at which a cell's material begins and ends in turn.
type Column = Vec<i64>;

/// The solid above `floor`, in micrometres, with the plan's origin moved to `origin`.
pub(crate) fn mesh(solid: &Solid, floor: i64, origin: [f64; 2], job: &Job) -> Result<Mesh> {
    let slabs: Vec<Slab> = solid.slabs(floor).collect();
    let plan = triangulate(&slabs)?;
    let (cell_of, probes) = cells(&plan);
    let mut columns = columns(&slabs, &probes);
    absorb_slivers(&probes, &cell_of, &mut columns);
    job.advance(1)?;

    let column = |face: usize| &columns[cell_of[face]][..];
    // A wall is divided at every height that matters at its ends, to share edges with the others.
    let mut heights = vec![Vec::new(); plan.num_vertices()];
    for triangle in plan.inner_faces() {
        for corner in triangle.vertices() {
            heights[corner.index()].extend(column(triangle.index()));
        }
    }
    for heights in &mut heights {
        heights.sort_unstable();
        heights.dedup();
    }
    job.charge(64 * heights.iter().map(Vec::len).sum::<usize>() as u64)?;

    let mut triangles: Vec<[(usize, i64); 3]> = Vec::new();
    for triangle in plan.inner_faces() {
        let ([a, b, c], own) =
            (triangle.vertices().map(|corner| corner.index()), column(triangle.index()));
        for &[bottom, top] in own.as_chunks().0 {
            triangles.extend([[a, c, b].map(|at| (at, bottom)), [a, b, c].map(|at| (at, top))]);
        }
        for edge in triangle.adjacent_edges() {
            let ends = edge.vertices().map(|end| end.index());
            for span in exposed(own, column(edge.rev().face().index())) {
                wall(ends, span, &heights, &mut triangles);
            }
        }
    }

    let corners: Vec<Point2<f64>> = plan.vertices().map(|vertex| vertex.position()).collect();
    let (mut points, mut numbers) = (Vec::new(), HashMap::new());
    let mut number = |(corner, height): (usize, i64)| {
        *numbers.entry((corner, height)).or_insert_with(|| {
            let Point2 { x, y } = corners[corner];
            points.push([origin[0] + x / STEPS, origin[1] + y / STEPS, height as f64 / STEPS]);
            points.len() as u32 - 1
        })
    };
    let mut triangles = triangles.into_iter().map(|corners| corners.map(&mut number)).collect();
    pinches::part(&mut points, &mut triangles);
    Ok(Mesh::from_f64(Primitive::Triangles, &points, triangles.into_flattened()))
}

/// Triangles whose edges include the outlines of every slab.
fn triangulate(slabs: &[Slab]) -> Result<Plan> {
    let outlines = slabs.iter().flat_map(|(_, _, plan)| plan.contours()).flat_map(edges);
    let mut lines: Vec<[IntPoint; 2]> = outlines.map(|[a, b]| [a.min(b), a.max(b)]).collect();
    lines.sort_unstable();
    lines.dedup();
    // Clipping by nothing leaves the lines whole, but divided wherever they cross.
    let mut overlay = StringOverlay::new(lines.len());
    overlay.add_string_lines(&lines);
    let paths = overlay
        .clip_string_lines(FillRule::NonZero, ClipRule { invert: true, boundary_included: true });

    let mut corners: Vec<IntPoint> = paths.concat();
    corners.sort_unstable();
    corners.dedup();
    let number = |corner: IntPoint| corners.partition_point(|&other| other < corner);
    let pairs = paths.iter().flat_map(|path| path.windows(2));
    let constraints = pairs.map(|pair| [number(pair[0]), number(pair[1])]).collect();
    let points =
        corners.iter().map(|corner| Point2::new(corner.x.into(), corner.y.into())).collect();
    Plan::try_bulk_load_cdt(points, constraints, |_| {})
        .map_err(|fault| invalid!("a film cannot be meshed: {fault}"))
}

/// The least height of a triangle.
fn thickness(triangle: &Triangle) -> f64 {
    let longest = triangle.adjacent_edges().iter().map(|edge| edge.length_2()).fold(0.0, f64::max);
    2.0 * triangle.area() / longest.sqrt()
}

/// The cell of each face, and the fattest triangle of each cell but the first, which is outside.
fn cells(plan: &Plan) -> (Vec<usize>, Vec<Triangle<'_>>) {
    let (mut cell_of, mut probes) = (vec![0; plan.num_all_faces()], Vec::new());
    for start in plan.inner_faces() {
        if cell_of[start.index()] != 0 {
            continue;
        }
        let (cell, mut fattest, mut pending) = (probes.len() + 1, start, vec![start]);
        cell_of[start.index()] = cell;
        while let Some(triangle) = pending.pop() {
            if thickness(&triangle) > thickness(&fattest) {
                fattest = triangle;
            }
            let open_edges =
                triangle.adjacent_edges().into_iter().filter(|edge| !edge.is_constraint_edge());
            for neighbour in open_edges.filter_map(|edge| edge.rev().face().as_inner()) {
                if std::mem::replace(&mut cell_of[neighbour.index()], cell) != cell {
                    pending.push(neighbour);
                }
            }
        }
        probes.push(fattest);
    }
    (cell_of, probes)
}

/// Finds the slabs over each cell, by counting the edges to the left of a point in it.
fn columns(slabs: &[Slab], probes: &[Triangle]) -> Vec<Column> {
    let mut points: Vec<(Point2<f64>, usize)> =
        probes.iter().map(Triangle::center).zip(1..).collect();
    points.sort_by(|a, b| a.0.y.total_cmp(&b.0.y));
    let mut columns = vec![Column::new(); probes.len() + 1];
    for &(bottom, top, plan) in slabs {
        let mut inside = vec![false; columns.len()];
        for edge in plan.contours().iter().flat_map(edges) {
            let [[x0, y0], [x1, y1]] = edge.map(|end| [f64::from(end.x), f64::from(end.y)]);
            let [from, to] =
                [y0.min(y1), y0.max(y1)].map(|y| points.partition_point(|(at, _)| at.y < y));
            for (at, cell) in &points[from..to] {
                inside[*cell] ^= x0 + (x1 - x0) * (at.y - y0) / (y1 - y0) < at.x;
            }
        }
        for (column, _) in columns.iter_mut().zip(inside).filter(|(_, inside)| *inside) {
            match column.last_mut() {
                Some(last) if *last == bottom => *last = top,
                _ => column.extend([bottom, top]),
            }
        }
    }
    columns
}

/// Gives each cell that is only the gap between two roundings of one edge a neighbour's column.
fn absorb_slivers(probes: &[Triangle], cell_of: &[usize], columns: &mut [Column]) {
    let mut is_sliver: Vec<bool> =
        [false].into_iter().chain(probes.iter().map(|p| thickness(p) < NOISE)).collect();
    // Slivers may lie side by side, a few deep.
    for _ in 0..8 {
        for (cell, probe) in (1..).zip(probes) {
            let across = probe
                .adjacent_edges()
                .map(|edge| (edge.length_2(), cell_of[edge.rev().face().index()]));
            let sound =
                across.into_iter().filter(|&(_, other)| is_sliver[cell] && !is_sliver[other]);
            if let Some((_, other)) = sound.max_by(|a, b| a.0.total_cmp(&b.0)) {
                (columns[cell], is_sliver[cell]) = (columns[other].clone(), false);
            }
        }
    }
}

/// The spans in which one column is filled and its neighbour is not.
fn exposed(own: &[i64], neighbour: &[i64]) -> Vec<[i64; 2]> {
    if own == neighbour {
        return Vec::new();
    }
    let mut heights = [own, neighbour].concat();
    heights.sort_unstable();
    heights.dedup();
    let is_filled =
        |column: &[i64], at: i64| column.partition_point(|&height| height <= at) % 2 == 1;
    let spans = heights.windows(2).map(|pair| [pair[0], pair[1]]);
    spans.filter(|&[bottom, _]| is_filled(own, bottom) && !is_filled(neighbour, bottom)).collect()
}

/// A wall that faces to the right of the edge between `ends`.
fn wall(
    ends: [usize; 2],
    [bottom, top]: [i64; 2],
    heights: &[Vec<i64>],
    triangles: &mut Vec<[(usize, i64); 3]>,
) {
    let [left, right] = ends.map(|end| {
        let between = heights[end].iter().filter(|height| (bottom..=top).contains(height));
        between.map(|&height| (end, height)).collect::<Vec<_>>()
    });
    triangles.extend(right.windows(2).map(|pair| [left[0], pair[0], pair[1]]));
    triangles.extend(left.windows(2).map(|pair| [pair[0], (ends[1], top), pair[1]]));
}

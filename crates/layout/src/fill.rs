//! What plain outlines enclose: as areas with holes, as triangles, and as outlines without holes.

use facetry_base::{Job, Result};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::Overlay;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::i_float::int::point::IntPoint;

use crate::Point;
use crate::affine::{Rect, cross, minus};
use crate::arc::signed_area;

/// One connected area: its outline, counter-clockwise, and then its holes, clockwise.
pub(crate) type Island = Vec<Vec<Point>>;

type Contour = Vec<IntPoint>;

/// The areas that rings enclose by a fill rule.
pub(crate) fn islands(rings: &[Vec<Point>], rule: FillRule) -> Vec<Island> {
    let Some(grid) = Grid::around(rings) else { return Vec::new() };
    grid.restore(Overlay::from_subj(&grid.snap(rings)).overlay(OverlayRule::Subject, rule))
}

/// The areas that counter-clockwise rings cover, however deep they lie on each other.
pub(crate) fn cover(rings: &[Vec<Point>], job: &Job) -> Result<Vec<Island>> {
    let Some(grid) = Grid::around(rings) else { return Ok(Vec::new()) };
    Ok(grid.restore(unite(&grid.snap(rings), job)?))
}

/// Unites each half first, so that hidden edges are gone before they are crossed with the rest.
/// All at once, the crossings grow with the square of the depth.
fn unite(contours: &[Contour], job: &Job) -> Result<Vec<Vec<Contour>>> {
    const MOST_AT_ONCE: usize = 16;
    /// About what the overlay needs for a vertex.
    const BYTES_PER_VERTEX: u64 = 256;
    let overlay =
        |all: &[Contour]| Overlay::from_subj(all).overlay(OverlayRule::Subject, FillRule::NonZero);
    if contours.len() <= MOST_AT_ONCE {
        return Ok(overlay(contours));
    }
    let (low, high) = contours.split_at(contours.len() / 2);
    let halves = [unite(low, job)?, unite(high, job)?];
    let both: Vec<Contour> = halves.into_iter().flatten().flatten().collect();

    let bytes = BYTES_PER_VERTEX * both.iter().map(Vec::len).sum::<usize>() as u64;
    job.advance(0).and_then(|()| job.charge(bytes))?;
    let mut shapes = overlay(&both);
    job.refund(bytes);
    for shape in &mut shapes {
        let holes = shape.split_off(1);
        shape.extend(holes.into_iter().filter(|hole| !is_sliver(hole)));
    }
    Ok(shapes)
}

/// Whether it is as thin as the gap that two halves leave when they round a shared edge apart.
fn is_sliver(contour: &Contour) -> bool {
    let points: Vec<Point> = contour.iter().map(|at| [at.x, at.y].map(f64::from)).collect();
    signed_area(&points).abs() < 4.0 * points.iter().copied().collect::<Rect>().longer_side()
}

/// The whole numbers on which outlines are crossed exactly.
struct Grid {
    scale: f64,
    corner: Point,
}

impl Grid {
    /// Nothing if the rings have no size.
    fn around(rings: &[Vec<Point>]) -> Option<Self> {
        let rect: Rect = rings.iter().flatten().copied().collect();
        // A power of ten keeps decimal coordinates as they are.
        let scale = 10f64.powf((f64::from(1 << 29) / rect.longer_side()).log10().floor());
        scale.is_normal().then(|| Self { scale, corner: rect.min.map(|x| (x * scale).round()) })
    }

    fn snap(&self, rings: &[Vec<Point>]) -> Vec<Contour> {
        let Self { scale, corner } = self;
        let snap = |point: &Point| {
            let [x, y] = [0, 1].map(|axis| ((point[axis] * scale).round() - corner[axis]).min(1e9));
            IntPoint::new(x.max(0.0) as i32, y.max(0.0) as i32)
        };
        rings.iter().map(|ring| ring.iter().map(snap).collect()).collect()
    }

    fn restore(&self, shapes: Vec<Vec<Contour>>) -> Vec<Island> {
        let Self { scale, corner } = self;
        let restore = |point: IntPoint| {
            [(f64::from(point.x) + corner[0]) / scale, (f64::from(point.y) + corner[1]) / scale]
        };
        let ring = |contour: Contour| contour.into_iter().map(restore).collect();
        shapes.into_iter().map(|shape| shape.into_iter().map(ring).collect()).collect()
    }
}

/// Appends counter-clockwise triangles that fill an outline, which may touch or cross itself.
pub(crate) fn triangulate(outline: &[Point], points: &mut Vec<[f64; 3]>, indices: &mut Vec<u32>) {
    let mut add = |corners: &[Point], triangles: &[u32]| {
        let first = points.len() as u32;
        points.extend(corners.iter().map(|&[x, y]| [x, y, 0.0]));
        for &[a, b, c] in triangles.as_chunks().0 {
            let turns_left = signed_area(&[a, b, c].map(|corner| corners[corner as usize])) >= 0.0;
            indices.extend(if turns_left { [a, b, c] } else { [a, c, b] }.map(|at| first + at));
        }
    };
    if is_convex(outline) {
        let fan: Vec<u32> = (2..outline.len() as u32).flat_map(|at| [0, at - 1, at]).collect();
        return add(outline, &fan);
    }
    let (mut cutter, mut triangles) = (earcut::Earcut::new(), Vec::new());
    for island in islands(&[outline.to_vec()], FillRule::NonZero) {
        let ends = island.iter().scan(0, |end, ring| {
            *end += ring.len() as u32;
            Some(*end)
        });
        let hole_starts: Vec<u32> = ends.take(island.len() - 1).collect();
        let corners = island.concat();
        cutter.earcut_slice(&corners, &hole_starts, &mut triangles);
        add(&corners, &triangles);
    }
}

/// Whether it always turns the same way, and goes round once.
fn is_convex(outline: &[Point]) -> bool {
    let count = outline.len();
    let edge = |index: usize| minus(outline[(index + 1) % count], outline[index % count]);
    let turns = || (0..count).map(|index| cross(edge(index), edge(index + 1)));
    let rises = (0..count).filter(|&index| edge(index)[1] <= 0.0 && edge(index + 1)[1] > 0.0);
    (turns().all(|turn| turn > 0.0) || turns().all(|turn| turn < 0.0)) && rises.count() == 1
}

/// One outline for an island, with a seam of no width from each hole to what lies left of it.
pub(crate) fn keyhole(island: Island) -> Vec<Point> {
    let mut rings = island.into_iter();
    let mut outline = rings.next().unwrap_or_default();
    let mut holes: Vec<Vec<Point>> = rings.collect();
    for hole in &mut holes {
        let leftmost = (0..hole.len()).min_by(|&a, &b| hole[a][0].total_cmp(&hole[b][0]));
        hole.rotate_left(leftmost.unwrap_or(0));
    }
    holes.sort_by(|a, b| a[0][0].total_cmp(&b[0][0]));
    for hole in holes {
        let [x, y] = hole[0];
        let crossing = |index: usize| {
            let (a, b) = (outline[index], outline[(index + 1) % outline.len()]);
            let met = a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1]);
            (a[1] >= y && b[1] <= y && met <= x).then_some((index, met))
        };
        let nearest = (0..outline.len()).filter_map(crossing).max_by(|a, b| a.1.total_cmp(&b.1));
        let (index, foot) = nearest.map_or((0, outline[0]), |(index, met)| (index, [met, y]));
        let detour = [foot].into_iter().chain(hole).chain([[x, y], foot]);
        outline.splice(index + 1..index + 1, detour);
    }
    outline.dedup();
    outline
}

/// Cuts an outline into pieces of at most `most` vertices that fill the same area.
pub(crate) fn split(outline: Vec<Point>, most: usize) -> Vec<Vec<Point>> {
    let (mut pending, mut pieces) = (vec![outline], Vec::new());
    while let Some(outline) = pending.pop() {
        if outline.len() <= most {
            pieces.push(outline);
            continue;
        }
        let halves = [0, 1].map(|axis| {
            let mut values: Vec<f64> = outline.iter().map(|point| point[axis]).collect();
            let median = *values.select_nth_unstable_by(outline.len() / 2, f64::total_cmp).1;
            [-1.0, 1.0].map(|side| clip(&outline, axis, median, side))
        });
        let larger = |halves: &[Vec<Point>; 2]| halves[0].len().max(halves[1].len());
        match halves.into_iter().min_by_key(larger).filter(|h| larger(h) < outline.len() / 8 * 7) {
            Some(halves) => pending.extend(halves),
            // Every cut crosses most edges, as in a dense spiral; triangles always fit.
            None => {
                let (mut points, mut indices) = (Vec::new(), Vec::new());
                triangulate(&outline, &mut points, &mut indices);
                let corner = |&at: &u32| [points[at as usize][0], points[at as usize][1]];
                pieces.extend(indices.chunks(3).map(|three| three.iter().map(corner).collect()));
            }
        }
    }
    pieces
}

/// The part of an outline on one side of a line along an axis (Sutherland and Hodgman, 1974).
fn clip(outline: &[Point], axis: usize, level: f64, side: f64) -> Vec<Point> {
    let inside = |point: Point| (point[axis] - level) * side > 0.0;
    let mut kept = Vec::new();
    for (&from, &to) in outline.iter().zip(outline.iter().cycle().skip(1)) {
        if inside(from) {
            kept.push(from);
        }
        if inside(from) != inside(to) {
            let share = (level - from[axis]) / (to[axis] - from[axis]);
            let mut met = crate::affine::along(from, minus(to, from), share);
            met[axis] = level;
            kept.push(met);
        }
    }
    kept
}

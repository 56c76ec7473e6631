//! The vertices of a body, from where its loops go from one edge to the next.
//!
//! JT B-rep need not store vertices, and those that it stores have only single precision.

use facetry_base::DisjointSets;
use facetry_brep::{Body, Coedge, Point, Span, Vertex};
use glam::DVec3;

use super::analytic::extent;

/// An edge shorter than this share of the body's size is a point.
const NO_LENGTH: f64 = 1e-8;
/// So is one below this share that only one face uses: it is the collapsed side of a spline.
const COLLAPSED: f64 = 1e-5;
/// Ends that are further apart than this share are a gap in the loop.
const WIDEST_JOINT: f64 = 1e-2;

/// Five points from the start of a span to its end.
pub(super) fn course(span: &Span) -> [Point; 5] {
    let [low, high] = span.range.unwrap_or_else(|| span.curve.domain());
    let (from, to) = if span.reversed { (high, low) } else { (low, high) };
    [0.0, 0.27, 0.5, 0.73, 1.0].map(|share| span.curve.point(from * (1.0 - share) + to * share))
}

/// Gives every edge its vertices, and drops the edges that have no length or no face.
pub(super) fn connect(body: &mut Body) {
    let courses: Vec<[Point; 5]> =
        body.edges.iter().map(|edge| edge.curve.as_ref().map(course).unwrap_or_default()).collect();
    let size = extent(courses.iter().flatten().copied());
    drop_points(body, &courses, size);
    let kept = drop_unused(body);
    let position = |end: usize| DVec3::from(courses[kept[end / 2]][end % 2 * 4]);

    // End `2 e` starts edge `e`, and end `2 e + 1` finishes it.
    let mut sets = DisjointSets::new(2 * kept.len());
    let end_of = |coedge: &Coedge, last: bool| {
        2 * coedge.edge as usize + usize::from(coedge.reversed != last)
    };
    for ring in body.faces.iter().flat_map(|face| &face.loops) {
        for (before, after) in ring.coedges.iter().zip(ring.coedges.iter().cycle().skip(1)) {
            let (reached, left) = (end_of(before, true), end_of(after, false));
            if position(reached).distance(position(left)) <= WIDEST_JOINT * size {
                sets.join(reached, left);
            }
        }
    }
    let mut vertices: Vec<u32> = Vec::with_capacity(2 * kept.len());
    for end in 0..2 * kept.len() {
        let root = sets.first(end);
        let known = vertices.get(root).copied();
        let vertex = known.unwrap_or_else(|| body.add_vertex(Vertex::new(position(end).into())));
        let tolerance = &mut body.vertices[vertex as usize].tolerance;
        *tolerance = tolerance.max(position(root).distance(position(end)));
        vertices.push(vertex);
    }
    for (edge, &ends) in body.edges.iter_mut().zip(vertices.as_chunks().0) {
        edge.vertices = Some(ends);
    }
    // The file states no tolerance, but its edges miss their faces about as they miss each other.
    body.tolerance = body.vertices.iter().map(|vertex| vertex.tolerance).fold(0.0, f64::max);
    body.tolerance = body.tolerance.max(NO_LENGTH * size).min(COLLAPSED * size);
}

fn use_counts(body: &Body) -> Vec<u32> {
    let mut counts = vec![0; body.edges.len()];
    for coedge in body.faces.iter().flat_map(|face| &face.loops).flat_map(|ring| &ring.coedges) {
        counts[coedge.edge as usize] += 1;
    }
    counts
}

fn drop_points(body: &mut Body, courses: &[[Point; 5]], size: f64) {
    let uses = use_counts(body);
    let has_length = |coedge: &Coedge| {
        let edge = coedge.edge as usize;
        extent(courses[edge]) > size * if uses[edge] == 1 { COLLAPSED } else { NO_LENGTH }
    };
    for face in &mut body.faces {
        face.loops.iter_mut().for_each(|ring| ring.coedges.retain(has_length));
        face.loops.retain(|ring| !ring.coedges.is_empty());
    }
}

/// Gives the former index of each edge that is left.
fn drop_unused(body: &mut Body) -> Vec<usize> {
    let uses = use_counts(body);
    let kept: Vec<usize> = (0..uses.len()).filter(|&edge| uses[edge] > 0).collect();
    body.edges = kept.iter().map(|&edge| body.edges[edge].clone()).collect();
    let loops = body.faces.iter_mut().flat_map(|face| &mut face.loops);
    for coedge in loops.flat_map(|ring| &mut ring.coedges) {
        coedge.edge = kept.partition_point(|&edge| edge < coedge.edge as usize) as u32;
    }
    kept
}

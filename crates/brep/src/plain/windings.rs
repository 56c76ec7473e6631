//! Edges that wind round many times, as those of screw threads and springs do.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::sync::Arc;

use facetry_base::Result;
use glam::DAffine3;

use super::{PlainBody, splines};
use crate::range::{ordered, stations};
use crate::{Coedge, Curve, Edge, Knots, NurbsCurve, Span, Vertex};

/// An edge whose direction turns further than this in all is cut.
const LONGEST: f64 = 4.0 * TAU;
/// About how far each piece turns. It is no simple share of a turn, so the cuts spread all round.
const PIECE: f64 = 0.618 * TAU;
/// Open CASCADE's time to read a loop grows with the square of its edges.
const MOST_PIECES: f64 = 32.0;

impl PlainBody {
    /// Cuts each edge of a face that winds round many times into a few dozen pieces at most.
    ///
    /// The shape stays the same. Open CASCADE integrates along an edge with at most 61 points, and
    /// so gives an uncut screw any volume, even a negative one.
    pub fn with_windings_cut(mut self) -> Result<Self> {
        let body = &mut self.body;
        let loops = body.faces.iter().flat_map(|face| &face.loops);
        let mut used: Vec<u32> = loops.flat_map(|ring| &ring.coedges).map(|it| it.edge).collect();
        used.sort_unstable();
        used.dedup();

        let mut pieces_of: HashMap<u32, Vec<u32>> = HashMap::new();
        for index in used {
            let edge = body.edges[index as usize].clone();
            let Some((span, [mut from, end])) = edge.curve.as_ref().zip(edge.vertices) else {
                continue;
            };
            let Curve::Nurbs(spline) = &*span.curve else { continue };
            let Some(mut cuts) = cuts(span) else { continue };
            if span.reversed {
                cuts.reverse();
            }
            let pieces = pieces_of.entry(index).or_default();
            for (place, ends) in cuts.windows(2).enumerate() {
                let to = match place + 2 == cuts.len() {
                    true => end,
                    false => body.add_vertex(Vertex::new(span.curve.point(ends[1]))),
                };
                let piece = piece(spline, ordered([ends[0], ends[1]]))?;
                let range = Some(piece.knots().domain());
                let curve = Some(Span::new(Arc::new(Curve::Nurbs(piece)), range, span.reversed));
                let piece = Edge { curve, vertices: Some([from, to]), ..edge };
                if place == 0 {
                    body.edges[index as usize] = piece;
                    pieces.push(index);
                } else {
                    pieces.push(body.add_edge(piece));
                }
                from = to;
            }
        }

        for ring in body.faces.iter_mut().flat_map(|face| &mut face.loops) {
            for whole in std::mem::take(&mut ring.coedges) {
                let Some(pieces) = pieces_of.get(&whole.edge) else {
                    ring.coedges.push(whole);
                    continue;
                };
                let first = ring.coedges.len();
                ring.coedges.extend(pieces.iter().map(|&edge| Coedge::new(edge, whole.reversed)));
                if whole.reversed {
                    ring.coedges[first..].reverse();
                }
            }
        }
        Ok(self)
    }
}

/// The rising parameters at which a span is cut, with both ends, if it needs cutting.
fn cuts(span: &Span) -> Option<Vec<f64>> {
    let range = ordered(span.ends());
    let places = stations(range, &span.curve.breaks(range), 2, 8);
    let slopes: Vec<_> = places.iter().map(|&t| span.curve.jet(t).1.try_normalize()).collect();
    let turn = |pair: &[Option<glam::DVec3>]| Some(pair[0]?.angle_between(pair[1]?));
    let turns: Vec<f64> = slopes.windows(2).map(|pair| turn(pair).unwrap_or(0.0)).collect();
    let mut left: f64 = turns.iter().sum();
    if left <= LONGEST {
        return None;
    }
    let piece = PIECE + TAU * (left / TAU / MOST_PIECES).floor();
    // A sharp corner turns far in no length, and must not leave a piece that small.
    let shortest = 1e-5 * crate::range::width(range);
    let (mut cuts, mut since) = (vec![range[0]], 0.0);
    for (&t, turn) in places[1..].iter().zip(turns) {
        (since, left) = (since + turn, left - turn);
        let has_room = (t - cuts[cuts.len() - 1]).min(range[1] - t) > shortest;
        if since >= piece && left >= piece / 2.0 && has_room {
            cuts.push(t);
            since = 0.0;
        }
    }
    cuts.push(range[1]);
    Some(cuts)
}

/// Copies only the control points that count in the range, so all pieces together take linear time.
fn piece(spline: &NurbsCurve, range: [f64; 2]) -> Result<NurbsCurve> {
    let (degree, knots) = (spline.knots().degree(), spline.knots().values());
    let first = knots.partition_point(|&knot| knot <= range[0]).saturating_sub(degree + 1);
    let end = knots.partition_point(|&knot| knot < range[1]).min(spline.points().len());
    let near = NurbsCurve::new(
        Knots::new(degree, knots[first..=end + degree].to_vec())?,
        spline.points()[first..end].to_vec(),
        spline.weights().get(first..end).unwrap_or_default().to_vec(),
    )?;
    splines::curve_piece(&near, range, &DAffine3::IDENTITY)
}

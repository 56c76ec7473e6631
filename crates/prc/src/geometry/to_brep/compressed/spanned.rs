//! Spline faces that lie far from their edges. HOOPS flattens some half turns into one cubic piece.

use std::sync::Arc;

use facetry_brep::{Body, Coedge, Face, Point, Span, Surface, SurfaceFormula};
use glam::DVec3;
use rayon::prelude::*;

/// A face is wrong if it misses an edge by this many tolerances, and this share of that edge.
const TOLERANCES: f64 = 30.0;
const SHARE: f64 = 0.03;

/// The Coons patch between four sides, each of which starts where the last ends.
#[derive(Debug)]
struct Coons([(Span, bool); 4]);

impl Coons {
    fn side(&self, place: usize, share: f64) -> DVec3 {
        let (span, reversed) = &self.0[place];
        along(span, if *reversed { 1.0 - share } else { share })
    }
}

impl SurfaceFormula for Coons {
    fn kind(&self) -> &'static str {
        "spanned"
    }

    fn domain(&self) -> [[f64; 2]; 2] {
        [[0.0, 1.0]; 2]
    }

    fn point(&self, [u, v]: [f64; 2]) -> Point {
        let up = self.side(0, u).lerp(self.side(2, 1.0 - u), v);
        let across = self.side(3, 1.0 - v).lerp(self.side(1, v), u);
        let [a, b, c, d] = [0, 1, 2, 3].map(|place| self.side(place, 0.0));
        (up + across - a.lerp(b, u).lerp(d.lerp(c, u), v)).into()
    }
}

fn along(span: &Span, share: f64) -> DVec3 {
    let [low, high] = span.range.unwrap_or_default();
    span.curve.point(low + (high - low) * share).into()
}

/// Spans each four-sided spline face between its edges if it misses one that lies on its other face.
/// Gives the ids of those faces.
pub(super) fn span_stray_faces(body: &mut Body) -> Vec<u32> {
    let miss = |face: &Face, span: &Span| {
        let (surface, middle) = (&face.surface, along(span, 0.5));
        middle.distance(surface.point(surface.closest(middle.into(), None)).into())
    };
    let spanned = |face: &Face| {
        let (Surface::Nurbs(_), [ring]) = (&*face.surface, &face.loops[..]) else { return None };
        let coedges: &[Coedge; 4] = ring.coedges[..].try_into().ok()?;
        let side = |it: &Coedge| Some((body.edges[it.edge as usize].curve.clone()?, it.reversed));
        let sides: [(Span, bool); 4] =
            coedges.iter().map(side).collect::<Option<Vec<_>>>()?.try_into().ok()?;
        let strays = |(span, _): &(Span, bool)| {
            let length = 2.0 * along(span, 0.0).distance(along(span, 0.5));
            miss(face, span) > (TOLERANCES * body.tolerance).max(SHARE * length)
        };
        let place = sides.iter().position(strays)?;
        Some((coedges[place].edge, Coons(sides)))
    };
    let found: Vec<_> = body.faces.par_iter().map(spanned).collect();
    let mut is_confirmed = vec![false; body.edges.len()];
    let mut is_asked = is_confirmed.clone();
    found.iter().flatten().for_each(|(edge, _)| is_asked[*edge as usize] = true);
    for face in &body.faces {
        let edges = face.loops.iter().flat_map(|ring| &ring.coedges).map(|it| it.edge as usize);
        for edge in edges.filter(|&edge| is_asked[edge]) {
            let span = body.edges[edge].curve.as_ref();
            is_confirmed[edge] |= span.is_some_and(|it| miss(face, it) <= 3.0 * body.tolerance);
        }
    }
    let mut ids = Vec::new();
    for (face, found) in body.faces.iter_mut().zip(found) {
        if let Some((_, coons)) = found.filter(|(edge, _)| is_confirmed[*edge as usize]) {
            (face.surface, face.reversed) = (Arc::new(Surface::Formula(Arc::new(coons))), false);
            ids.push(face.id);
        }
    }
    ids
}

#[cfg(test)]
mod tests {
    use facetry_brep::{BodyKind, Edge, Frame, Knots, Loop, NurbsSurface};

    use super::*;
    use crate::geometry::to_brep::compressed::curves::{arc_through, line};

    /// Half a unit cylinder whose spline is flat, and a face at `height` beside its lower arc.
    fn flattened(height: f64) -> Body {
        let mut body = Body::new(BodyKind::Sheet);
        body.tolerance = 1e-3;
        let (x, y, z) = (DVec3::X, DVec3::Y, DVec3::Z);
        let arcs = [arc_through([x, -x], y), arc_through([z - x, z + x], z + y)];
        let [lower, upper] = arcs;
        let sides = [lower, line([-x, z - x]), upper, line([z + x, x])];
        let coedges = sides.map(|it| Coedge::new(body.add_edge(Edge::new(Some(it), None)), false));
        let knots = [(); 2].map(|()| Knots::new(1, vec![0.0, 0.0, 1.0, 1.0]).unwrap());
        let flat = NurbsSurface::new(knots, [x, x + z, -x, z - x].map(Into::into).into(), vec![]);
        let floor = Surface::Plane { frame: Frame::new((z * height).into(), z.into(), x.into()) };
        for (surface, edges) in [(Surface::Nurbs(flat.unwrap()), 4), (floor, 1)] {
            let loops = vec![Loop::new(coedges[..edges].to_vec())];
            body.add_face(Face::new(Arc::new(surface), false, loops));
        }
        body
    }

    #[test]
    fn a_flattened_face_follows_its_edges_if_a_neighbour_bears_them_out() {
        assert!(span_stray_faces(&mut flattened(0.5)).is_empty());
        let mut body = flattened(0.0);
        assert_eq!(span_stray_faces(&mut body), [0]);
        let surface = &body.faces[0].surface;
        for uv in [[0.2, 0.3], [0.5, 0.5], [0.9, 0.8]] {
            let outward = DVec3::from(surface.point(uv)).with_z(0.0);
            assert!(outward.distance(surface.normal(uv).into()) < 1e-5);
        }
    }
}

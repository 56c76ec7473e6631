//! Compressed bodies (8.9.20 and 8.9.21).
//!
//! The file numbers vertices and edges as they are made, implied ones too. It gives an edge's
//! direction only at its first use; the second runs the other way, as the body is a manifold.

mod curves;
mod iso;
mod nurbs;
mod spanned;
mod stray;
mod surfaces;

use facetry_base::{Result, invalid};
use facetry_brep::{BodyKind, Coedge, Edge, Face, Loop, Shell, Span, Vertex};
use glam::DVec3;

use super::shapes::Shapes;
use super::{Draft, shells};
use crate::geometry::record::{
    CompressedBrep, CompressedCurve, CompressedFace, CompressedLoop, CompressedShell,
    CompressedSurface, CompressedVertex, CompressedWire, Shared, Trim,
};

pub(super) fn wire(record: &CompressedWire) -> Result<Draft> {
    let mut draft = Draft::new(BodyKind::Wire);
    draft.body.tolerance = record.tolerance;
    if let Some(curve) = &record.curve {
        draft.body.add_edge(Edge::new(Some(curves::between_points(curve)?), None));
    }
    Ok(draft)
}

pub(super) fn brep(record: &CompressedBrep, shapes: &mut Shapes) -> Result<Draft> {
    let mut builder = Builder {
        draft: Draft::new(BodyKind::Sheet),
        vertices: Numbers::new("vertex", record.iso_vertex_count),
        edges: Numbers::new("edge", record.iso_edge_count),
        was_reversed: Vec::new(),
        is_iso: false,
        is_clockwise: false,
    };
    builder.draft.body.tolerance = record.tolerance;
    for connex in &record.connexes {
        let all = connex.iter().map(|shell| builder.shell(shell, shapes)).collect::<Result<_>>()?;
        shells::add_connex(&mut builder.draft.body, all);
    }
    stray::pull_onto_faces(&mut builder.draft.body);
    builder.draft.replaced = spanned::span_stray_faces(&mut builder.draft.body);
    shells::settle_kind(&mut builder.draft.body);
    Ok(builder.draft)
}

/// What the numbers in the file stand for: first what iso faces made, then the rest.
struct Numbers<T> {
    what: &'static str,
    iso_count: u32,
    iso: Vec<T>,
    other: Vec<T>,
}

impl<T: Copy> Numbers<T> {
    fn new(what: &'static str, iso_count: u32) -> Self {
        Self { what, iso_count, iso: Vec::new(), other: Vec::new() }
    }

    fn add(&mut self, item: T, is_iso: bool) {
        if is_iso { &mut self.iso } else { &mut self.other }.push(item);
    }

    fn get(&self, number: u32) -> Result<T> {
        let found = match number.checked_sub(self.iso_count) {
            Some(place) => self.other.get(place as usize),
            None => self.iso.get(number as usize),
        };
        found
            .copied()
            .ok_or_else(|| invalid!("a face uses {} {number} before it is made", self.what))
    }
}

/// What the number of a curve stands for.
#[derive(Clone, Copy)]
enum Made {
    Edge(u32),
    /// A line without length, which is a loop of its own.
    Point(u32),
}

struct Builder {
    draft: Draft,
    vertices: Numbers<u32>,
    edges: Numbers<Made>,
    /// For each edge, whether the last loop along it ran against it, as seen from outside.
    was_reversed: Vec<bool>,
    /// Whether the face being made is an iso face.
    is_iso: bool,
    /// Whether the loop being made runs clockwise as seen from outside.
    is_clockwise: bool,
}

impl Builder {
    fn shell(&mut self, record: &CompressedShell, shapes: &mut Shapes) -> Result<Shell> {
        let first_id = self.draft.face_count;
        let ids =
            |kind: bool| (0..).zip(&record.is_iso).filter(move |(_, is_iso)| **is_iso == kind);
        let mut faces = Vec::new();
        for (face, (place, _)) in record.faces.iter().zip(ids(true).chain(ids(false))) {
            let face = self.face(face, shapes)?;
            faces.extend(self.draft.add_face(first_id + place, face));
        }
        Ok(Shell::new(faces, false))
    }

    /// A fault in the boundary spoils the numbers of all later faces; one in the surface does not.
    fn face(&mut self, record: &CompressedFace, shapes: &mut Shapes) -> Result<Result<Face>> {
        self.is_iso = !matches!(record.trim, Trim::Loops { .. });
        match (&record.trim, &record.surface) {
            (Trim::Iso { sense, first, last, corner }, surface) => {
                self.is_clockwise = *sense != record.sense;
                self.iso_face(first, *last, corner.as_ref(), surface)
            }
            (
                Trim::IsoNurbs { sense, first_side, is_reversed, sides, corners },
                CompressedSurface::Nurbs(spline),
            ) => {
                self.is_clockwise = *sense != record.sense;
                let order = nurbs::corner_order(*first_side, *is_reversed);
                self.iso_nurbs_face(spline, record.sense, order, sides, corners).map(Ok)
            }
            (Trim::IsoNurbs { .. }, _) => Err(invalid!("an iso NURBS face has no spline")),
            (Trim::Loops { loops, inside }, surface) => {
                let rings = loops.iter().filter(|ring| !ring.curves.is_empty());
                let loops =
                    rings.map(|ring| self.ring(ring, record.sense)).collect::<Result<_>>()?;
                Ok(surfaces::face(surface, record.sense, loops, *inside, &self.draft.body, shapes))
            }
        }
    }

    fn ring(&mut self, record: &CompressedLoop, face_sense: bool) -> Result<Loop> {
        self.is_clockwise = record.sense != face_sense;
        match &record.curves[..] {
            [Shared::New(CompressedCurve { ends, .. })] if record.is_point() => {
                let [vertex, _] = [self.vertex(&ends[0])?, self.vertex(&ends[1])?];
                self.edges.add(Made::Point(vertex), self.is_iso);
                return Ok(Loop::point(vertex));
            }
            &[Shared::Known(number)] => {
                if let Made::Point(vertex) = self.edges.get(number)? {
                    return Ok(Loop::point(vertex));
                }
            }
            _ => {}
        }
        let coedges = record.curves.iter().map(|curve| self.coedge(curve));
        let coedges = coedges.collect::<Result<_>>()?;
        Ok(self.close(coedges))
    }

    /// Makes a loop of coedges that are in the file's order.
    fn close(&mut self, mut coedges: Vec<Coedge>) -> Loop {
        shells::connect(&mut coedges, &self.draft.body);
        shells::ring(coedges, self.is_clockwise)
    }

    fn coedge(&mut self, record: &Shared<CompressedCurve>) -> Result<Coedge> {
        match record {
            Shared::Known(number) => self.known_edge(*number),
            Shared::New(CompressedCurve { ends, course }) => {
                let ends = [self.vertex(&ends[0])?, self.vertex(&ends[1])?];
                let span = curves::span(course, ends.map(|end| self.point(end)))?;
                Ok(self.new_edge(span, ends))
            }
        }
    }

    fn known_edge(&mut self, number: u32) -> Result<Coedge> {
        let Made::Edge(edge) = self.edges.get(number)? else {
            return Err(invalid!("a loop goes through edge {number}, which is only a point"));
        };
        self.was_reversed[edge as usize] ^= true;
        Ok(Coedge::new(edge, self.was_reversed[edge as usize] != self.is_clockwise))
    }

    fn new_edge(&mut self, span: Span, ends: [u32; 2]) -> Coedge {
        let mut edge = Edge::new(Some(span), Some(ends));
        edge.id = self.draft.body.edges.len() as u32;
        self.edges.add(Made::Edge(edge.id), self.is_iso);
        self.was_reversed.push(self.is_clockwise);
        Coedge::new(self.draft.body.add_edge(edge), false)
    }

    fn vertex(&mut self, record: &CompressedVertex) -> Result<u32> {
        match *record {
            Shared::Known(number) => self.vertices.get(number),
            Shared::New(point) => {
                let index = self.draft.body.add_vertex(Vertex::new(point));
                self.vertices.add(index, self.is_iso);
                Ok(index)
            }
        }
    }

    fn point(&self, vertex: u32) -> DVec3 {
        self.draft.body.vertices[vertex as usize].point.into()
    }

    /// The vertices at which a coedge starts and ends.
    fn ends(&self, coedge: &Coedge) -> [u32; 2] {
        let [start, end] = self.draft.body.edges[coedge.edge as usize].vertices.unwrap_or_default();
        if coedge.reversed { [end, start] } else { [start, end] }
    }
}

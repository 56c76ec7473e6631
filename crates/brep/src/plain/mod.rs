//! Bodies reduced to what every exchange format of exact geometry can hold.

mod curves;
mod outline;
mod shells;
mod slivers;
mod splines;
mod surfaces;
mod tolerant;
mod windings;

use std::collections::BTreeMap;
use std::sync::Arc;

use facetry_base::{DisjointSets, Job, Report, Result, invalid};
use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use crate::range::diagonal;
use crate::{Affine, Body, BodyKind, Coedge, Edge, Face, Loop, Path, Surface, Vertex};

/// How far a fit may lie from the true shape, as a share of the body's size.
const USUAL_TOLERANCE: f64 = 2e-6;
/// Below this share, rounding makes a fit no better.
const LEAST_TOLERANCE: f64 = 1e-8;
/// An edge shorter than this share of the body's size is a point.
const NO_LENGTH: f64 = 1e-8;
/// So is one below a tenth of the body's tolerance, up to this share.
const LONGEST_POINT: f64 = 2e-4;
/// Ends of neighbouring edges that are nearer than this share become one vertex.
const WIDEST_JOINT: f64 = 1e-3;

/// A body in the few kinds that STEP, XT and PRC share, and what it took to get there.
///
/// - Its scale is 1, and each of its shells is connected.
/// - Surfaces are planes, cylinders, cones that widen along their axis, spheres, tori, clamped
///   B-splines, and those swept or spun from the curves below. Only closed ones lack loops.
/// - Curves are lines at unit speed, circles, ellipses with `a` the larger, and clamped B-splines
///   that end where their edge does. Every edge has one, with a range, and has vertices.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PlainBody {
    /// The body.
    pub body: Body,
    /// How far a fit was allowed to lie from the true shape.
    tolerance: f64,
    /// By "surfaces" or "curves", and by kind: how many were fitted.
    fits: BTreeMap<(&'static str, &'static str), u64>,
    /// The faces and edges that are missing or coarse, each with the cause.
    faults: Vec<String>,
}

impl PlainBody {
    /// Reports what was fitted or left out on the way to `format`. `part` names what holds the body.
    pub fn report(&self, format: &str, part: &str, report: &mut Report) {
        for (&(what, kind), &count) in &self.fits {
            let message = format!("{kind} {what} were fitted as B-splines for {format}");
            report.loss("brep.fitted", message).times(count);
        }
        for fault in &self.faults {
            report.loss("brep.not-converted", format!("{part}: {fault}"));
        }
    }

    fn note_fit(&mut self, what: &'static str, kind: &'static str, error: f64, item: String) {
        // Some curves, such as polylines and parabolas, are cubic splines exactly.
        if error > 1e-6 * self.tolerance {
            *self.fits.entry((what, kind)).or_default() += 1;
        }
        if error > 10.0 * self.tolerance {
            self.faults.push(format!("{item} ({kind}) could be fitted only within {error:.1e}"));
        }
    }
}

impl Body {
    /// The body moved by `map`, in [plain](PlainBody) geometry.
    ///
    /// What has no exact plain form is fitted within two millionths of the body's size, or within
    /// `tolerance` if that is less. `tolerance` is a length after `map`.
    pub fn to_plain(&self, map: &Affine, tolerance: Option<f64>, job: &Job) -> Result<PlainBody> {
        self.check()?;
        let map = map.0 * DAffine3::from_scale(DVec3::splat(self.scale));
        if !map.is_finite() || !map.matrix3.determinant().is_normal() {
            return Err(invalid!("the body's transform flattens it"));
        }
        let stretch = map.matrix3.to_cols_array_2d().map(|axis| DVec3::from(axis).length());
        let stretch = DVec3::from(stretch).max_element();
        let source = outline::with_outlines(self);
        let paths = source.edge_paths();
        let samples: Vec<Vec<DVec3>> =
            paths.par_iter().map(|path| path.as_ref().map(sample).unwrap_or_default()).collect();
        let size = source.rough_size(&paths);
        let usual = USUAL_TOLERANCE * size;
        let tolerance = tolerance
            .map_or(usual, |length| (length / stretch).min(usual).max(LEAST_TOLERANCE * size));

        let mut body = Body::new(self.kind);
        body.name.clone_from(&self.name);
        body.tolerance = self.tolerance * stretch;
        let plain = PlainBody {
            body,
            tolerance: tolerance * stretch,
            fits: BTreeMap::new(),
            faults: Vec::new(),
        };
        let no_length = (0.1 * self.tolerance).min(LONGEST_POINT * size).max(NO_LENGTH * size);
        let mut reducer =
            Reducer { source: &source, map, stretch, size, tolerance, no_length, samples, plain };
        let mut edges = reducer.edges(paths);
        job.advance(0)?;
        let faces = reducer.faces(&mut edges)?;
        let mut plain = reducer.plain;
        if !plain.fits.is_empty() {
            plain.body.tolerance = plain.body.tolerance.max(plain.tolerance);
        }
        shells::connect(&mut plain.body, &source, &faces);
        if self.kind == BodyKind::Solid && plain.body.shells.iter().any(|shell| !shell.closed) {
            plain.faults.push("faces of a solid do not close, and became a sheet".into());
        }
        job.charge(memory_size(&plain.body))?;
        Ok(plain)
    }
}

fn has_edges(face: &Face) -> bool {
    face.loops.iter().any(|ring| !ring.coedges.is_empty())
}

/// Points from the start of a path to its end.
fn sample(path: &Path) -> Vec<DVec3> {
    const PIECES: u8 = 8;
    (0..=PIECES).map(|piece| path.point(f64::from(piece) / f64::from(PIECES)).into()).collect()
}

/// Of the fitted surfaces, which can be far larger than what they were made from.
fn memory_size(body: &Body) -> u64 {
    let own = body.faces.iter().filter(|face| Arc::strong_count(&face.surface) == 1);
    let size = |face: &Face| match &*face.surface {
        Surface::Nurbs(spline) => size_of_val(spline.points()) as u64,
        _ => 0,
    };
    own.map(size).sum()
}

/// What became of an edge of the source.
#[derive(Clone)]
enum Reduced {
    Edge(Edge),
    /// It has no length, and is this vertex.
    Point(u32),
    /// It is the same as an earlier edge, or as that reversed.
    Twin {
        of: usize,
        flipped: bool,
    },
    Failed(String),
}

struct Reducer<'a> {
    source: &'a Body,
    map: DAffine3,
    /// The most that `map` enlarges a length.
    stretch: f64,
    /// This and all below are in the source's numbers.
    size: f64,
    tolerance: f64,
    /// Points this near are one.
    no_length: f64,
    samples: Vec<Vec<DVec3>>,
    plain: PlainBody,
}

impl Reducer<'_> {
    /// Reduces each edge, and gives the body its vertices.
    fn edges(&mut self, paths: Vec<Result<Path>>) -> Vec<Reduced> {
        let mut vertices = self.source.vertices.clone();
        let mut ends = Vec::with_capacity(paths.len());
        for (edge, samples) in self.source.edges.iter().zip(&self.samples) {
            ends.push(edge.vertices.unwrap_or_else(|| {
                [samples.first(), samples.last()].map(|point| {
                    vertices.push(Vertex::new(point.copied().unwrap_or_default().into()));
                    vertices.len() as u32 - 1
                })
            }));
        }
        let is_point = |edge: usize| diagonal(self.samples[edge].iter().copied()) <= self.no_length;
        let mut joints = DisjointSets::new(vertices.len());
        let mut join = |[a, b]: [u32; 2], share: f64| {
            let [from, to] = [a, b].map(|vertex| DVec3::from(vertices[vertex as usize].point));
            if from.distance(to) <= share * self.size {
                joints.join(a as usize, b as usize);
            }
        };
        for (index, edge) in self.source.edges.iter().enumerate() {
            if edge.vertices.is_none() || is_point(index) {
                join(ends[index], if is_point(index) { WIDEST_JOINT } else { USUAL_TOLERANCE });
            }
        }
        for ring in self.source.faces.iter().flat_map(|face| &face.loops) {
            let end = |coedge: &Coedge, last: bool| {
                ends[coedge.edge as usize][usize::from(coedge.reversed != last)]
            };
            for (before, after) in ring.coedges.iter().zip(ring.coedges.iter().cycle().skip(1)) {
                join([end(before, true), end(after, false)], WIDEST_JOINT);
            }
        }
        let moved =
            |vertex: &Vertex| Vertex::new(self.map.transform_point3(vertex.point.into()).into());
        self.plain.body.vertices = vertices.iter().map(moved).collect();

        let reduce = |(index, path): (usize, Result<Path>)| {
            let path = path?;
            (!is_point(index))
                .then(|| curves::reduce(&path, &self.map, self.tolerance))
                .transpose()
                .map(|span| (path, span))
        };
        let curves: Vec<Result<_>> = paths.into_par_iter().enumerate().map(reduce).collect();
        let mut reduced = Vec::with_capacity(curves.len());
        for ((curve, ends), source) in curves.into_iter().zip(ends).zip(&self.source.edges) {
            let ends = ends.map(|vertex| joints.first(vertex as usize) as u32);
            reduced.push(match curve {
                Ok((path, Some((span, error)))) => {
                    self.plain.note_fit(
                        "curves",
                        path.curve.kind(),
                        error * self.stretch,
                        format!("edge {}", source.id),
                    );
                    Reduced::Edge(Edge { id: source.id, ..Edge::new(Some(span), Some(ends)) })
                }
                Ok((_, None)) => Reduced::Point(ends[0]),
                Err(error) => Reduced::Failed(format!("edge {}: {error}", source.id)),
            });
        }
        reduced
    }

    /// Gives the body its faces, edges and wires, and says where each face of the source went.
    fn faces(&mut self, edges: &mut [Reduced]) -> Result<Vec<Option<u32>>> {
        let source = self.source;
        let surfaces = surfaces::reduce_all(source, &self.samples, &self.map, self.tolerance)?;
        let slivers = slivers::close_up(source, edges, self.no_length * self.stretch);
        let edges = &*edges;
        let mut edge_places = vec![None; edges.len()];
        let mut places = Vec::with_capacity(source.faces.len());
        for ((face, surface), is_sliver) in source.faces.iter().zip(surfaces).zip(slivers) {
            if is_sliver {
                self.plain.faults.push("a face without area was left out".into());
                places.push(None);
                continue;
            }
            let (name, kind) = (format!("face {}", face.id), face.surface.kind());
            let mut coedges = face.loops.iter().flat_map(|ring| &ring.coedges);
            let broken = coedges.find_map(|coedge| match &edges[coedge.edge as usize] {
                Reduced::Failed(cause) => Some(invalid!("{cause}")),
                _ => None,
            });
            places.push(match broken.map_or(surface, Err) {
                Ok(reduced) => {
                    self.plain.note_fit("surfaces", kind, reduced.error * self.stretch, name);
                    let loops = face
                        .loops
                        .iter()
                        .filter_map(|ring| self.ring(ring, edges, &mut edge_places));
                    let made = Face::new(reduced.surface, reduced.reversed, loops.collect());
                    Some(self.plain.body.add_face(Face { id: face.id, color: face.color, ..made }))
                }
                Err(error) => {
                    self.plain.faults.push(format!("{name} ({kind}) was left out: {error}"));
                    None
                }
            });
        }
        self.wires(edges);
        outline::mark_cone_tips(&mut self.plain.body);
        Ok(places)
    }

    fn ring(&mut self, ring: &Loop, edges: &[Reduced], places: &mut [Option<u32>]) -> Option<Loop> {
        let mirrors = self.map.matrix3.determinant() < 0.0;
        let (mut coedges, mut point) = (Vec::new(), ring.vertex);
        for coedge in &ring.coedges {
            let (index, reversed) = slivers::resolve(edges, coedge);
            match &edges[index] {
                Reduced::Edge(edge) => {
                    let place =
                        places[index].get_or_insert_with(|| self.plain.body.add_edge(edge.clone()));
                    coedges.push(Coedge::new(*place, reversed != mirrors));
                }
                Reduced::Point(vertex) => point = Some(*vertex),
                Reduced::Twin { .. } | Reduced::Failed(_) => {}
            }
        }
        if mirrors {
            coedges.reverse();
        }
        if coedges.is_empty() { point.map(Loop::point) } else { Some(Loop::new(coedges)) }
    }

    /// Adds the edges that no face uses, and drops the vertices that nothing needs.
    fn wires(&mut self, edges: &[Reduced]) {
        let body = &mut self.plain.body;
        let mut is_wire = vec![true; edges.len()];
        let loops = self.source.faces.iter().flat_map(|face| &face.loops);
        loops
            .flat_map(|ring| &ring.coedges)
            .for_each(|coedge| is_wire[coedge.edge as usize] = false);
        let mut is_lone = vec![body.kind == BodyKind::Wire; self.source.vertices.len()];
        self.source
            .edges
            .iter()
            .filter_map(|edge| edge.vertices)
            .flatten()
            .for_each(|at| is_lone[at as usize] = false);
        let mut lone: Vec<u32> =
            (0..).zip(is_lone).filter_map(|(at, is_lone)| is_lone.then_some(at)).collect();
        for (edge, _) in edges.iter().zip(is_wire).filter(|(_, is_wire)| *is_wire) {
            match edge {
                Reduced::Edge(edge) => body.edges.push(edge.clone()),
                Reduced::Twin { .. } => {}
                Reduced::Point(vertex) => {
                    lone.extend((body.kind == BodyKind::Wire).then_some(vertex))
                }
                Reduced::Failed(cause) => {
                    self.plain.faults.push(format!("a wire was left out: {cause}"))
                }
            }
        }

        let all = std::mem::take(&mut body.vertices);
        let mut places = vec![None; all.len()];
        let of_edges = body.edges.iter_mut().flat_map(|edge| edge.vertices.iter_mut().flatten());
        let of_loops = body
            .faces
            .iter_mut()
            .flat_map(|face| &mut face.loops)
            .flat_map(|ring| &mut ring.vertex);
        for vertex in of_edges.chain(of_loops).chain(&mut lone) {
            *vertex = *places[*vertex as usize].get_or_insert_with(|| {
                body.vertices.push(all[*vertex as usize]);
                body.vertices.len() as u32 - 1
            });
        }
    }
}

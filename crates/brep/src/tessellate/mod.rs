//! Turning a body into triangles and lines.
//!
//! 1. Each edge becomes one polyline (`edges`, `divide`), which all of its faces share.
//! 2. A face's loops are chained (`boundary`), followed in its parameters (`ring`), and cut open
//!    into plain polygons (`layout`, `seam`).
//! 3. These and a grid of inner points (`grid`) are triangulated (`triangulation`), and points are
//!    added where the surface is still too far (`refine`).
//! 4. A face that finds an edge too coarse asks for more points on it, and it and its neighbours
//!    start again. A boundary that crosses itself even then is closed by slivers (`mend`).

mod boundary;
mod divide;
mod edges;
mod extent;
mod face;
mod grid;
mod layout;
mod manifold;
mod mend;
mod orient;
mod refine;
mod ring;
mod run;
mod seam;
mod strip;
mod triangulation;

use std::sync::atomic::{AtomicUsize, Ordering};

use boundary::Source;
use edges::{EdgeLine, Split};
pub(crate) use extent::face_extents;
use ring::Ring;

use crate::patch::Patch;
use crate::{Body, Point};

/// How closely a tessellation follows the exact shape.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Fineness {
    /// The greatest distance from the exact shape; by default a thousandth of the body's size.
    pub tolerance: Option<f64>,
    /// The greatest turn along one segment of an edge, in radians; inside a face the normal may
    /// turn twice as far along a triangle's side. More than 60° counts as 60°.
    pub angle: f64,
    /// The size that the default tolerance follows if the body is smaller, as is one of many loose
    /// patches that make up a figure.
    pub least_size: f64,
}

impl Default for Fineness {
    fn default() -> Self {
        Self { tolerance: None, angle: 15f64.to_radians(), least_size: 0.0 }
    }
}

/// The triangles, lines and points of a body, with its [`scale`](Body::scale) applied.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Tessellation {
    /// The corners of the triangles. Each face has its own, equal to its neighbours' on an edge.
    pub positions: Vec<Point>,
    /// The outward normal of the surface at each position.
    pub normals: Vec<[f32; 3]>,
    /// The triangles, counter-clockwise as seen from outside.
    pub triangles: Vec<[u32; 3]>,
    /// For each triangle, the index of its face in the body.
    pub faces: Vec<u32>,
    /// The edges that no face uses, each as its index and its points.
    pub wires: Vec<(u32, Vec<Point>)>,
    /// The lone points of a wire body.
    pub points: Vec<Point>,
    /// How many faces were turned over to agree with their neighbours.
    pub flipped: usize,
    /// The faces and wires that are missing, or only roughly filled.
    pub failures: Vec<Failure>,
}

/// A face or a wire that could not be tessellated.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Failure {
    /// The index of the face, or nothing for a wire.
    pub face: Option<u32>,
    /// The item, its kind and the cause, in words.
    pub message: String,
}

/// A [`Fineness`] in a body's own numbers.
#[derive(Debug, Clone, Copy)]
struct Goal {
    distance: f64,
    angle: f64,
    /// The angle does not ask for pieces shorter than this.
    shortest: f64,
    /// Whether the distance follows from the body's size, and was not asked for.
    is_default: bool,
}

impl Goal {
    fn new(distance: f64, angle: f64, size: f64) -> Self {
        // A finer angle asks for shorter pieces of the same small details.
        let finer = (angle / Fineness::default().angle).min(1.0);
        Self {
            distance,
            angle,
            shortest: finer * distance.min(run::DEFAULT_TOLERANCE * size),
            is_default: false,
        }
    }

    /// No finer than the noise in the source.
    fn above(&self, noise: f64) -> Self {
        Self {
            distance: self.distance.max(noise),
            shortest: self.shortest.max(10.0 * noise),
            ..*self
        }
    }

    fn scaled(&self, share: f64) -> Self {
        Self { distance: self.distance * share, ..*self }
    }
}

/// The points that a body may still get.
#[derive(Debug)]
struct Budget(AtomicUsize);

impl Budget {
    /// Nothing if there are not that many left.
    fn spend(&self, points: usize) -> Option<()> {
        let less = |left: usize| left.checked_sub(points);
        self.0.fetch_update(Ordering::Relaxed, Ordering::Relaxed, less).ok().map(drop)
    }
}

/// What the faces of a body share.
struct Context<'a> {
    body: &'a Body,
    /// The diagonal of its box, roughly.
    size: f64,
    goal: Goal,
    /// For each edge its points, or why it has none.
    edges: &'a [Result<EdgeLine, String>],
    budget: &'a Budget,
}

impl Context<'_> {
    /// How far the source allows a piece of boundary to lie from its faces.
    fn slack_of(&self, source: Option<Source>) -> f64 {
        let own = source.map_or(0.0, |source| self.body.edges[source.edge as usize].tolerance);
        own.max(self.body.tolerance)
    }

    /// The goal inside a face. A default tolerance grows for a face that is larger than its
    /// body's edges suggest, as is a ball with a pinhole.
    fn goal_within(&self, polygons: &[Ring]) -> Goal {
        let corners = polygons.iter().flat_map(|polygon| &polygon.corners);
        let size = if self.goal.is_default {
            crate::range::diagonal(corners.map(|corner| corner.on_surface))
        } else {
            0.0
        };
        self.goal.scaled((size / self.size).max(1.0)).above(ring::noise(polygons))
    }

    /// The wish to split a segment, if that could change anything on this surface.
    fn split(
        &self,
        Source { edge, segment, .. }: Source,
        pieces: u32,
        patch: &Patch,
    ) -> Option<Split> {
        let line = self.edges[edge as usize].as_ref().ok()?;
        let helps = !(line.is_straight() && patch.is_flat())
            && line.can_split(segment, 0.02 * self.goal.distance);
        helps.then_some(Split { edge, segment, pieces })
    }
}

//! Exact curves, surfaces and topology, and their tessellation.
//!
//! A [`Body`] is a set of arrays that refer to each other by index: [`Shell`]s hold [`Face`]s,
//! whose [`Loop`]s run along [`Edge`]s between [`Vertex`]es. Faces lie on [`Surface`]s and edges
//! on [`Curve`]s, which are shared through `Arc`, so geometry cannot form a cycle.
//!
//! # Conventions
//!
//! - Angles are radians. Each kind of curve and surface states its formula; those that STEP has
//!   are STEP's.
//! - A surface's own normal is ∂u × ∂v. A face's normal is that, or its opposite if the face is
//!   [`reversed`](Face::reversed), and it points out of the material.
//! - Seen from the side that the face's normal points to, the face lies to the left of each loop.
//!   Loops come in any order.
//! - A face on a closed surface needs no seam edge, but may have one, which it uses twice. A pole
//!   or the tip of a cone needs no edge and no loop, but may have either.
//! - A curve in a surface's parameters is a [`Curve`] whose x and y are u and v.

mod curve;
mod fit;
mod frame;
mod lookup;
mod nurbs;
mod patch;
mod path;
mod plain;
mod range;
mod surface;
mod tessellate;
mod topology;

pub use curve::{Curve, CurveFormula, Intersection, Polyline, Spacing, Span};
pub use fit::Fit;
pub use frame::{Affine, Frame, Point};
pub use nurbs::{Knots, NurbsCurve, NurbsSurface};
pub use path::Path;
pub use plain::PlainBody;
pub use surface::{Blend, Pipe, Support, Surface, SurfaceFormula, UvMap};
pub use tessellate::{Failure, Fineness, Tessellation};
pub use topology::{Body, BodyKind, Coedge, Edge, Face, Loop, Shell, Vertex};

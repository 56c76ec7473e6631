//! The hierarchical 2D layout that MEM, DXF and GDSII share.
//!
//! A [`Layout`] is a list of [`Entity`]s on named [`Layer`]s. An entity is a shape, or an
//! [`Instance`] of a [`Block`] that holds more entities. Arcs are exact, and nothing is flattened
//! on the way between formats.
//!
//! | need | use |
//! |---|---|
//! | files | [`dxf`], [`gds`], [`svg`] |
//! | areas and counts | [`Layout::measure_layers`] |
//! | plain polygons | [`Layout::visit_polygons`] |
//! | other formats | [`Layout::to_scene`], [`Layout::from_scene`] |
//!
//! ```
//! use facetry_layout::{Block, Entity, Instance, Layout, Polyline};
//!
//! let mut layout = Layout::default();
//! let metal = layout.layer("METAL");
//! let mut pad = Block::named("PAD");
//! pad.entities.push(Entity::new(metal, Polyline::rectangle([0.0, 0.0], [4.0, 2.0])));
//! let pad = layout.add_block(pad);
//! for x in [0.0, 10.0] {
//!     layout.entities.push(Entity::new(metal, Instance::new(pad, [x, 0.0])));
//! }
//! assert_eq!(layout.measure_layers(&Default::default())?[0].area, 16.0);
//! # Ok::<(), facetry_base::Error>(())
//! ```

mod affine;
mod arc;
pub mod dxf;
mod fill;
mod flatten;
pub mod gds;
mod graph;
mod inherit;
mod join;
mod measure;
mod model;
mod nesting;
mod plain;
mod scene;
mod silhouette;
mod stroke;
pub mod svg;
#[doc(hidden)]
pub mod text;
mod units;

pub use measure::LayerMeasures;
pub use model::{
    Array, Block, BlockId, Circle, Ends, Entity, Geometry, Instance, Layer, LayerId, Layout, Path,
    Point, Polyline, Text, Vertex,
};
#[doc(hidden)]
pub use nesting::Nesting;

//! Reads, checks, writes, shows and converts JT, PRC (3D PDF), MMPLD, MME and MEM files.
//!
//! ```no_run
//! let outcome = facetry::convert("assembly.jt", "assembly.glb", &facetry::Options::default())?;
//! for diagnostic in &outcome.report {
//!     eprintln!("{diagnostic}");
//! }
//! # Ok::<(), facetry::Error>(())
//! ```
//!
//! There are two layers:
//!
//! - The common one. [`open`] gives a [`Document`] of any [`Format`], which yields a
//!   [`Scene`](scene::Scene); [`save`] writes a scene; [`convert`] does both.
//! - The native ones, such as [`jt`], which hold all that a file holds under its specification's
//!   names.
//!
//! What these pages show is stable: later releases add to it, and take nothing away. The crates
//! named `facetry-*` are this one's parts, and whatever else they export may change.
//!
//! Parallel work runs in the current [rayon](https://docs.rs/rayon) pool, and results do not depend
//! on its size.

mod annotations;
mod bom;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod detect;
mod document;
mod exact;
mod format;
mod formats;
mod info;
mod options;
mod save;
mod task;
mod view;

use std::path::Path;

pub use bom::{Bom, BomLine};
pub use document::Document;
pub use facetry_base::{
    ByteOrder, Bytes, Diagnostic, Error, ErrorKind, Input, Job, Limits, Output, Place, Progress,
    Report, Result, Severity,
};
pub use facetry_brep as brep;
pub use facetry_jt as jt;
pub use facetry_layout as layout;
pub use facetry_mem as mem;
pub use facetry_mme as mme;
pub use facetry_mmpld as mmpld;
pub use facetry_pdf as pdf;
pub use facetry_prc as prc;
pub use facetry_render as render;
pub use facetry_scene as scene;
pub use facetry_trajectory as trajectory;
pub use facetry_viewer::Server;
pub use facetry_xt as xt;
pub use format::Format;
pub use info::Info;
pub use options::{Geometry, Length, MaskOptions, Options};
pub use save::{Outcome, save};
pub use view::to_html;

/// Opens a file of any readable format. Only its structure is read until more is asked for.
pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Document> {
    Document::new(Input::open(path)?, options)
}

/// Converts a file. The input's format is found from its content, the output's from its extension.
pub fn convert(
    input: impl AsRef<Path>,
    output: impl AsRef<Path>,
    options: &Options,
) -> Result<Outcome> {
    // A mistyped output is worth knowing of before a large input is read.
    Format::of_output(output.as_ref(), options)?;
    open(input, options)?.convert(output)
}

//! 3D PDF (ISO 32000, clauses 13.6 and 13.7).
//!
//! [`read`] finds the [`Model`]s and [`Attachment`]s of a PDF. A model's bytes are PRC, which
//! [`facetry_prc`] reads, or U3D, which can only be taken out. [`write()`] makes a PDF
//! around a PRC model.

mod bounds;
mod embedded;
mod file;
mod find;
mod objects;
mod read;
mod view;
mod write;

pub use embedded::Embedded;
pub use file::{Attachment, File, Model, ModelFormat, ModelSource};
pub use read::{detect, read};
pub use view::{NodeState, Projection, Section, View};
pub use write::{Page, write};

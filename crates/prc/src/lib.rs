//! PRC (ISO 14739-1), the model format of 3D PDF.
//!
//! [`read`] gives a [`File`]: all that the bytes hold, as the typed records of [`record`].
//! [`File::write`] turns it into bytes again, and [`File::to_scene`] into what all formats share.

mod check;
mod date;
mod file;
mod from_scene;
pub mod geometry;
mod interpreter;
mod links;
mod mesh;
mod picture;
mod read;
pub mod record;
mod schedule;
mod stream;
mod to_scene;
mod write;

pub use file::{File, Header, Structure};
pub use from_scene::WriteOptions;
pub use read::{detect, read};
pub use to_scene::{Preference, SceneOptions};

/// The version whose records are known. Acrobat refuses the 10001 that the standard names.
const STANDARD_VERSION: u32 = 8137;

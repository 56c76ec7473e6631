//! JT, versions 8.0 to 10.x: reading, checking and writing.
//!
//! [`read`] gives a [`File`]: its [`Header`], its [scene graph](graph), and its other [`Segment`]s,
//! which stay encoded until they are needed. An [`Assembly`] is a file with the part files that it
//! refers to; it becomes a scene, and is checked. [`from_scene`] makes files, and [`write()`]
//! writes one.
//!
//! Clause numbers are those of the JT 10.0 reference, revision C.

mod assembly;
mod check;
mod codec;
mod contents;
mod dump;
mod element;
mod exact;
mod fields;
mod file;
mod from_scene;
pub mod graph;
mod guid;
mod header;
mod meta_data;
mod names;
mod pmi;
mod reader;
mod segment;
mod shape;
#[cfg(test)]
mod testing;
mod to_scene;
mod transcode;
mod version;
mod writer;

pub use assembly::Assembly;
pub use element::Element;
pub use file::{File, read, write};
pub use from_scene::{Structure, WriteOptions, from_scene};
pub use guid::Guid;
pub use header::{Header, is_jt};
pub use segment::{Segment, SegmentType};
pub use to_scene::{Geometry, SceneOptions};
pub use version::Version;

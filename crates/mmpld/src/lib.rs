//! MMPLD, the particle format of MegaMol, in versions 1.0 to 1.3.
//!
//! [`read()`] finds the frames of a [`File`]. Each is then a [`Frame`] of [`List`]s whose particles
//! stay in the mapped file. A file is also a [`Trajectory`](facetry_trajectory::Trajectory), which
//! every other particle format takes, and a [`Writer`] appends frames from any of those.
//!
//! ```
//! use std::io::Cursor;
//!
//! use facetry_base::{Input, Job, Report};
//! use facetry_mmpld::{Version, Writer};
//! use facetry_scene::{Column, Particles};
//! use facetry_trajectory::Frame;
//!
//! let (job, mut report) = (Job::default(), Report::new());
//! let pair = Particles::new(Column::from_vec(vec![0f32, 0.0, 0.0, 1.0, 2.0, 3.0], 3));
//! let mut writer = Writer::new(Cursor::new(Vec::new()), Version::V1_2, 1)?;
//! writer.append(&Frame::new(vec![pair]), &mut report)?;
//! let bytes = writer.finish(&mut report)?.into_inner();
//!
//! let file = facetry_mmpld::read(&Input::from_bytes(bytes), &job, &mut report)?;
//! let frame = file.native_frame(0, &job, &mut report)?;
//! assert_eq!(frame.lists[0].particles()?.position(1), [1.0, 2.0, 3.0]);
//! # Ok::<(), facetry_base::Error>(())
//! ```

mod boxes;
mod check;
mod encode;
mod file;
mod frame;
mod list;
mod outgoing;
mod read;
mod recover;
mod rewrite;
mod types;
mod writer;

pub use check::check;
pub use file::{File, Header};
pub use frame::Frame;
pub use list::{Clusters, List};
pub use read::{detect, read};
pub use rewrite::{rewrite, write};
pub use types::{ColorType, Version, VertexType};
pub use writer::{Writer, write_trajectory};

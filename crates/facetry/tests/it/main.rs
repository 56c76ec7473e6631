//! The real program, run as users run it.

#![allow(clippy::unwrap_used, reason = "a test's helpers fail by panicking")]

mod annotations;
mod batch;
mod batch_endings;
mod batch_resume;
mod bom;
mod exact;
mod jt;
mod jt_exact;
mod mem;
mod meshes;
mod mme;
mod mmpld;
mod prc;
mod round_trips;
mod support;
mod usage;
mod viewer;
mod xt;

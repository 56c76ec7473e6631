//! What the fuzzers and the mutation tests share. See `docs/fuzzing.md`.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test's helpers fail by panicking")]

mod case;
mod jobs;
mod layers;
mod mutate;
mod panics;
mod seeds;
mod target;

pub use case::Case;
pub use mutate::{Random, mutate};
pub use panics::{Panic, catch};
pub use seeds::{own_files, real_files};
pub use target::{TARGETS, Target};

//! Quick, seeded mutations of every format, and the cases that longer runs have found.

#![allow(clippy::unwrap_used, reason = "a test's helpers fail by panicking")]

mod findings;
mod mutations;

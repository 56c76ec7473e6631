//! Exact geometry against closed formulas.

#![allow(clippy::unwrap_used, reason = "a test's helpers fail by panicking")]

mod broken;
mod curves;
mod faces;
mod fitting;
mod judge;
mod make;
mod solids;
mod surfaces;
mod windings;

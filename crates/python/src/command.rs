//! The command line, and its flags.

use std::ffi::OsString;

use facetry::cli;
use pyo3::prelude::*;

/// What a Rust program exits with after a panic.
const PANICKED: u8 = 101;

/// Runs the command line. `launcher` starts another process of it.
#[pyfunction]
pub(crate) fn run_command(py: Python<'_>, launcher: Vec<OsString>, words: Vec<OsString>) -> u8 {
    crate::process::prepare();
    py.detach(|| std::panic::catch_unwind(|| cli::run_as(launcher, words)).unwrap_or(PANICKED))
}

/// The name of each flag, whether it takes no value, and whether it concerns reading.
#[pyfunction]
pub(crate) fn flags() -> Vec<(String, bool, bool)> {
    let all = cli::embedding::flags().into_iter();
    all.map(|flag| (flag.name, flag.is_switch, flag.is_for_reading)).collect()
}

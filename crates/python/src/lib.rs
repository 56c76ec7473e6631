//! `facetry._native`: what the Python package in `python/facetry` stands on.
//!
//! None of it is public. `_native.pyi` describes it, and must change with it.

mod command;
mod errors;
mod source;
mod work;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::command::{flags, run_command};
    #[pymodule_export]
    use crate::source::Source;
    #[pymodule_export]
    use crate::work::{discard_unfinished_outputs, provoke_panic};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

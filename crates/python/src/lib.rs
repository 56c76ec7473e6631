//! `facetry._native`: what the Python package in `python/facetry` stands on.
//!
//! None of it is public. `_native.pyi` describes it, and must change with it.

mod arrays;
mod assembly;
mod command;
mod errors;
mod masks;
mod mme;
mod model;
mod particles;
// The command of the wheel is to treat signals and memory as the Rust program does.
#[path = "../../facetry/src/process/mod.rs"]
mod process;
mod properties;
mod shape;
mod source;
mod work;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::arrays::Array;
    #[pymodule_export]
    use crate::command::{flags, run_command};
    #[pymodule_export]
    use crate::masks::{read_mem, write_mem};
    #[pymodule_export]
    use crate::mme::{read_mme, round_carats, write_mme};
    #[pymodule_export]
    use crate::model::{Model, metres_in};
    #[pymodule_export]
    use crate::particles::{FrameWriter, Frames};
    #[pymodule_export]
    use crate::shape::Shape;
    #[pymodule_export]
    use crate::source::Source;
    #[pymodule_export]
    use crate::work::{discard_unfinished_outputs, provoke_panic};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

//! Settings of the whole process, which only the program may make and never the library.

#![allow(unsafe_code, reason = "the allocator and signals have no safe interface")]

mod allocator;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod heap;
#[cfg(unix)]
mod signals;

/// Must be called before any other thread exists.
pub(crate) fn prepare() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    heap::tune();
    #[cfg(unix)]
    signals::prepare();
}

//! What all threads have in common.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// The stack for a thread that converts: as much as the main thread of the command has.
pub const STACK_SIZE: usize = 8 << 20;

/// Locks a mutex, even one whose last holder panicked: that must not stop cleaning up.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

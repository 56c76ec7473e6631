//! Sharing memory among the files of a batch.

use std::sync::{Condvar, Mutex, PoisonError};

use facetry_base::lock;

/// Where the system does not say how much it has.
const ASSUMED: u64 = 8 << 30;
/// With less than this each, fewer workers do more.
const SMALLEST_SHARE: u64 = 64 << 20;

/// Leaves a quarter to the system and to other programs.
pub(super) fn default_bytes() -> u64 {
    facetry_base::memory_installed().unwrap_or(ASSUMED) / 4 * 3
}

/// Memory and cores in equal shares. A file gets one share, and more if that proves too little.
pub(super) struct Budget {
    bytes: u64,
    shares: usize,
    /// Held while waiting for shares, so that small files cannot starve a large one.
    turn: Mutex<()>,
    free: Mutex<usize>,
    freed: Condvar,
}

/// Some shares, which go back when this is dropped.
pub(super) struct Held<'a>(&'a Budget, usize);

impl Budget {
    pub(super) fn new(bytes: u64, cores: usize) -> Self {
        let shares = usize::try_from(bytes / SMALLEST_SHARE).unwrap_or(cores).clamp(1, cores);
        Self { bytes, shares, turn: Mutex::new(()), free: shares.into(), freed: Condvar::new() }
    }

    pub(super) fn shares(&self) -> usize {
        self.shares
    }

    /// Waits until `count` shares are free.
    pub(super) fn take(&self, count: usize) -> Held<'_> {
        let _turn = lock(&self.turn);
        let free = self.freed.wait_while(lock(&self.free), |free| *free < count);
        *free.unwrap_or_else(PoisonError::into_inner) -= count;
        Held(self, count)
    }
}

impl Held<'_> {
    pub(super) fn bytes(&self) -> u64 {
        self.0.bytes / self.0.shares as u64 * self.1 as u64
    }
}

impl Drop for Held<'_> {
    fn drop(&mut self) {
        *lock(&self.0.free) += self.1;
        self.0.freed.notify_one();
    }
}

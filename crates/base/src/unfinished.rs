//! What must go if the process ends before its outputs are whole.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Temporary files and new folders of this process, for [`discard_unfinished_outputs`].
static UNFINISHED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

thread_local! {
    static HOLDS_LOCK: Cell<bool> = const { Cell::new(false) };
}

/// The list, locked. A path is made and listed, or removed and struck off, under one lock.
pub(crate) struct Unfinished(pub(crate) MutexGuard<'static, BTreeSet<PathBuf>>);

pub(crate) fn unfinished() -> Unfinished {
    let paths = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    HOLDS_LOCK.set(true);
    Unfinished(paths)
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        HOLDS_LOCK.set(false);
    }
}

/// Removes what unfinished outputs have made, then calls `exit` while nothing new can appear.
///
/// For Ctrl-C, and for running out of memory: it allocates nothing for paths of usual length.
pub fn discard_unfinished_outputs(exit: impl FnOnce()) {
    // The thread that ran out of memory may be the one that holds the lock.
    let paths = (!HOLDS_LOCK.get()).then(unfinished);
    // A folder sorts before what is in it.
    for path in paths.iter().flat_map(|paths| paths.0.iter().rev()) {
        // The process is ending, and nothing more can be done about a file that stays.
        let _ = fs::remove_file(path).or_else(|_| fs::remove_dir(path));
    }
    exit();
}

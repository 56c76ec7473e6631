//! What must go if the process ends before its outputs are whole.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{Ordering, fence};
use std::sync::{Mutex, MutexGuard, OnceLock, TryLockError};

use crate::lock;

/// Temporary files and new folders of this process, for [`discard_unfinished_outputs`].
static UNFINISHED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// Removes the paths in their order, and ends the process.
type Ending = fn(&mut dyn Iterator<Item = &Path>) -> !;

/// Set once a signal has come.
static ENDING: OnceLock<Ending> = OnceLock::new();

thread_local! {
    static HOLDS_LOCK: Cell<bool> = const { Cell::new(false) };
}

/// The list, locked. A path is made and listed, or removed and struck off, under one lock.
pub(crate) struct Unfinished(pub(crate) MutexGuard<'static, BTreeSet<PathBuf>>, AfterUnlocking);

/// Fields are dropped in their order.
struct AfterUnlocking;

pub(crate) fn unfinished() -> Unfinished {
    let paths = lock(&UNFINISHED);
    HOLDS_LOCK.set(true);
    Unfinished(paths, AfterUnlocking)
}

impl Drop for AfterUnlocking {
    fn drop(&mut self) {
        HOLDS_LOCK.set(false);
        end_if_signalled();
    }
}

/// Ends the process with the unfinished paths: at once, or as soon as they are no longer locked.
///
/// It neither waits nor allocates, so a signal handler may call it.
pub fn end_by_signal(ending: Ending) {
    ENDING.get_or_init(|| ending);
    end_if_signalled();
}

fn end_if_signalled() {
    // Either the handler finds the list unlocked, or its holder finds the signal.
    fence(Ordering::SeqCst);
    let Some(end) = ENDING.get() else { return };
    let paths = match UNFINISHED.try_lock() {
        Ok(paths) => paths,
        Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
        Err(TryLockError::WouldBlock) => return,
    };
    end(&mut innermost_first(&paths))
}

/// A folder sorts before what is in it.
fn innermost_first(paths: &BTreeSet<PathBuf>) -> impl Iterator<Item = &Path> {
    paths.iter().rev().map(PathBuf::as_path)
}

/// Removes what unfinished outputs have made, then calls `exit` while nothing new can appear.
///
/// It serves when memory has run out too, as it allocates nothing for paths of usual length.
pub fn discard_unfinished_outputs(exit: impl FnOnce()) {
    // The thread that ran out of memory may be the one that holds the lock.
    let paths = (!HOLDS_LOCK.get()).then(unfinished);
    for path in paths.iter().flat_map(|paths| innermost_first(&paths.0)) {
        // The process is ending, and nothing more can be done about a file that stays.
        let _ = fs::remove_file(path).or_else(|_| fs::remove_dir(path));
    }
    exit();
}

//! Catching a panic, with its place.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

/// A panic that was caught.
#[derive(Debug, Default)]
pub struct Panic {
    /// The file and line.
    pub place: String,
    /// What it said.
    pub message: String,
}

thread_local! {
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
    static CAUGHT: RefCell<Panic> = RefCell::default();
}

/// Runs `work`, and gives its panic instead of printing it or, under libFuzzer, aborting.
pub fn catch(work: impl FnOnce()) -> Result<(), Panic> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_CATCHING.get() {
                return usual(info);
            }
            let place = info.location().map(|at| format!("{}:{}", at.file(), at.line()));
            CAUGHT.set(Panic { place: place.unwrap_or_default(), message: info.to_string() });
        }));
    });
    IS_CATCHING.set(true);
    let ended = panic::catch_unwind(AssertUnwindSafe(work));
    IS_CATCHING.set(false);
    ended.map_err(|_| CAUGHT.take())
}

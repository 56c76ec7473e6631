//! Ending a batch with nothing left behind, however it ends.

use std::io;
use std::sync::{Arc, Mutex};

use facetry_base::lock;

use super::crew::Crew;
use super::out_dir::OutDir;
use crate::cli::INTERRUPTED;

/// Ends the workers and removes unfinished outputs: when it is dropped, or on Ctrl-C.
pub(super) struct Ending(Arc<Mutex<Parts>>);

struct Parts {
    crew: Arc<Crew>,
    out_dir: Option<Arc<OutDir>>,
}

impl Ending {
    /// If it `is_attached`, the end of standard input counts as Ctrl-C.
    pub(super) fn new(crew: Arc<Crew>, out_dir: Option<Arc<OutDir>>, is_attached: bool) -> Self {
        let parts = Arc::new(Mutex::new(Parts { crew, out_dir }));
        let shared = parts.clone();
        let interrupt = move || {
            // Held to the end, so that the batch cannot report the stop as a failure.
            let parts = lock(&shared);
            parts.end();
            std::process::exit(INTERRUPTED.into());
        };
        // A front end may have its own handler, and then that one stays.
        let _ = ctrlc::set_handler(interrupt.clone());
        if is_attached {
            std::thread::spawn(move || {
                // An input that fails has ended too.
                let _ = io::copy(&mut io::stdin(), &mut io::sink());
                interrupt();
            });
        }
        Self(parts)
    }
}

impl Drop for Ending {
    fn drop(&mut self) {
        lock(&self.0).end();
    }
}

impl Parts {
    fn end(&self) {
        self.crew.stop();
        self.out_dir.iter().for_each(|out_dir| out_dir.close());
    }
}

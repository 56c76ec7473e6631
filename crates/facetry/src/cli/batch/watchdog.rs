//! Ends a worker whose file takes too much time or memory, or whose batch is gone.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use facetry_base::{lock, memory_in_use};
use indicatif::HumanBytes;

use super::order::{Order, Reply, write_line};
use crate::cli::failure::Failure;
use crate::{Error, ErrorKind};

const INTERVAL: Duration = Duration::from_millis(20);

#[derive(Clone, Default)]
pub(super) struct Watchdog(Arc<Mutex<Option<Watched>>>);

struct Watched {
    order: Order,
    started: Instant,
    staged: Option<PathBuf>,
}

impl Watchdog {
    pub(super) fn start() -> Self {
        let watchdog = Self::default();
        let watched = watchdog.0.clone();
        std::thread::spawn(move || {
            loop {
                std::thread::sleep(INTERVAL);
                // The lock is held to the end, so that the work cannot reply as well.
                let watched = lock(&watched);
                if let Some(reply) = watched.as_ref().and_then(Watched::objection) {
                    // If nobody listens, there is nobody to tell.
                    let _ = write_line(std::io::stdout(), &reply);
                    exit(watched.as_ref());
                }
            }
        });
        watchdog
    }

    pub(super) fn watch(&self, order: &Order) {
        let watched = Watched { order: order.clone(), started: Instant::now(), staged: None };
        *lock(&self.0) = Some(watched);
    }

    /// Notes a folder that goes when the work is given up.
    pub(super) fn guard(&self, staged: &Path) {
        lock(&self.0).iter_mut().for_each(|watched| watched.staged = Some(staged.into()));
    }

    /// Stops watching, and gives the folder that was staged.
    pub(super) fn release(&self) -> Option<PathBuf> {
        lock(&self.0).take()?.staged
    }

    pub(super) fn abandon(&self) {
        exit(lock(&self.0).as_ref());
    }
}

impl Watched {
    fn objection(&self) -> Option<Reply> {
        let (order, seconds) = (&self.order, self.started.elapsed().as_secs_f64());
        let limit = |cause: String, hint: &str| {
            let error = Error::new(ErrorKind::Limit, cause).in_file(order.input.path());
            let failure = Failure::from(&error.with_hint(hint));
            Reply { seconds, is_last: true, ..Reply::failed(order, failure) }
        };
        if let Some(most) = order.timeout.filter(|&most| seconds > most) {
            let mut reply = limit(format!("timed out after {most} s"), "raise --timeout");
            reply.error.iter_mut().for_each(|failure| failure.kind = "timeout".into());
            return Some(reply);
        }
        let most = order.memory.filter(|&most| memory_in_use().is_some_and(|used| used > most))?;
        let cause = format!("it needs more than {} of memory", HumanBytes(most));
        Some(Reply { needs_memory: true, ..limit(cause, "raise --memory-budget") })
    }
}

fn exit(watched: Option<&Watched>) {
    facetry_base::discard_unfinished_outputs(|| {
        if let Some(staged) = watched.and_then(|watched| watched.staged.as_ref()) {
            // The next batch into this folder removes whatever stays.
            let _ = std::fs::remove_dir_all(staged);
        }
        std::process::exit(0)
    });
}

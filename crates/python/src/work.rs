//! Running work on other threads, while the caller's waits without the GIL and hears Ctrl-C.

use std::any::Any;
use std::ffi::OsString;
use std::num::NonZeroU16;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use facetry::{Error, ErrorKind, Job, Options, Progress, Result};
use facetry_base::{STACK_SIZE, lock};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{OrRaise, panicked};

/// How often a waiting caller lets Python handle signals.
const SIGNAL_PERIOD: Duration = Duration::from_millis(50);
/// How long interrupted work gets to clean up, before it is left to do so unwatched.
const GRACE: Duration = Duration::from_secs(1);

/// The options of a call, and the means to cancel it.
#[derive(Clone)]
pub(crate) struct Call {
    pub(crate) options: Options,
    threads: Option<NonZeroU16>,
    cancelled: Arc<Cancelled>,
}

#[derive(Default)]
struct Cancelled(AtomicBool);

impl Progress for Cancelled {
    fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

impl Call {
    /// A call with these flags of the command line.
    pub(crate) fn new(py: Python<'_>, words: &[OsString]) -> PyResult<Self> {
        let (mut options, threads) = match words {
            [] => Default::default(),
            words => facetry::cli::embedding::parse(words).or_raise(py)?,
        };
        let cancelled = Arc::new(Cancelled::default());
        options.progress = Some(cancelled.clone());
        Ok(Self { options, threads, cancelled })
    }

    /// The same options, to be cancelled on their own.
    pub(crate) fn renewed(&self) -> Self {
        let (mut options, cancelled) = (self.options.clone(), Arc::new(Cancelled::default()));
        options.progress = Some(cancelled.clone());
        Self { options, threads: self.threads, cancelled }
    }

    pub(crate) fn job(&self) -> Job {
        Job::new(self.options.limits)
            .with_keep_going(self.options.keep_going)
            .with_progress(self.options.progress.clone())
    }

    /// Does `work`, and raises its error, its panic, or what a signal handler raised meanwhile.
    pub(crate) fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let pool = pool(py, self.threads).or_raise(py)?;
        let (call, (sender, receiver)) = (self.clone(), mpsc::channel());
        // A caller that was interrupted no longer listens.
        pool.spawn(move || _ = sender.send(catch_unwind(AssertUnwindSafe(|| work(&call)))));
        let receiver = Mutex::new(receiver);
        let wait = |time| py.detach(|| lock(&receiver).recv_timeout(time).ok());
        loop {
            match wait(SIGNAL_PERIOD) {
                Some(Ok(result)) => return result.or_raise(py),
                Some(Err(panic)) => return Err(panicked(py, message_of(&*panic))),
                None => {}
            }
            if let Err(interruption) = py.check_signals() {
                self.cancelled.0.store(true, Ordering::Relaxed);
                if wait(GRACE).is_none() {
                    // Later calls must not queue behind work that may be stuck, as on a pipe.
                    lock(&POOLS).retain(|known| !Arc::ptr_eq(&known.pool, &pool));
                }
                return Err(interruption);
            }
        }
    }
}

fn message_of(panic: &(dyn Any + Send)) -> &str {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    owned.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no reason was given")
}

struct KnownPool {
    process: u32,
    threads: Option<NonZeroU16>,
    pool: Arc<ThreadPool>,
}

/// Only locked with the GIL held, so that no fork finds it locked.
static POOLS: Mutex<Vec<KnownPool>> = Mutex::new(Vec::new());

/// A pool of this process. Those inherited through a fork have no threads, and are never touched.
fn pool(_: Python<'_>, threads: Option<NonZeroU16>) -> Result<Arc<ThreadPool>> {
    let (process, mut pools) = (std::process::id(), lock(&POOLS));
    pools.extract_if(.., |known| known.process != process).for_each(std::mem::forget);
    if let Some(known) = pools.iter().find(|known| known.threads == threads) {
        return Ok(known.pool.clone());
    }
    let built = ThreadPoolBuilder::new()
        .num_threads(threads.map_or(0, |count| count.get().into()))
        .stack_size(STACK_SIZE)
        .thread_name(|_| "facetry".into())
        .build();
    let refused = |error| Error::new(ErrorKind::Limit, format!("no thread could start: {error}"));
    let pool = Arc::new(built.map_err(refused)?);
    pools.push(KnownPool { process, threads, pool: pool.clone() });
    Ok(pool)
}

/// Removes the temporary files of work that is still running, since the interpreter is ending.
#[pyfunction]
pub(crate) fn discard_unfinished_outputs() {
    facetry_base::discard_unfinished_outputs(|| {});
}

/// Panics on a worker, so that a test can see the interpreter survive.
#[pyfunction]
#[allow(clippy::panic)]
pub(crate) fn provoke_panic(py: Python<'_>) -> PyResult<()> {
    Call::new(py, &[])?.run(py, |_| rayon::join(|| Ok(()), || panic!("on purpose")).0)
}

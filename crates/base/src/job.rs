//! The bounds, progress and cancelling that all steps of one piece of work share.

use std::collections::BTreeSet;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use crate::{Error, ErrorKind, Report, Result, lock, memory};

/// Small data may compress without bound, so it is allowed as much as if it had this many bytes more.
const HEAD_START: u64 = 2 << 20;

/// Bounds on what a file may make facetry do. The defaults are far above real files.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Deepest nesting of nodes, blocks, records or files.
    pub max_depth: usize,
    /// Most placements that an output without instancing is expanded to.
    pub max_instances: u64,
    /// Most bytes that one compressed stream may expand to.
    pub max_decompressed: u64,
    /// Most times its own size that compressed data may expand to, with 2 MiB added to that size.
    pub max_ratio: u64,
    /// Most bytes of decoded data in one job.
    pub max_memory: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_depth: 1000,
            max_instances: 50_000_000,
            max_decompressed: 2 << 30,
            max_ratio: 128,
            max_memory: 16 << 30,
        }
    }
}

/// Hears how work is going, from any thread, and may stop it.
pub trait Progress: Send + Sync {
    /// A stage of `total` steps begins.
    fn begin(&self, _stage: &str, _total: u64) {}

    /// Some steps of the current stage are done.
    fn advance(&self, _steps: u64) {}

    /// The result depends on this file besides the input, or on one that was not found.
    ///
    /// It is said before the file is read, and perhaps more than once.
    fn refers_to(&self, _file: Option<&Path>) {}

    /// Whether work should stop at the next step.
    fn is_cancelled(&self) -> bool {
        false
    }
}

/// One piece of work: its limits, how much of them is used, and who watches it.
#[derive(Default)]
pub struct Job {
    limits: Limits,
    keep_going: bool,
    progress: Option<Arc<dyn Progress>>,
    memory_used: AtomicU64,
    /// What `memory_used` was when the system was last asked for room.
    memory_granted: AtomicU64,
    /// What all streams so far have expanded to beyond their ratio. They share one head start.
    excess: AtomicU64,
    referenced_files: Mutex<BTreeSet<PathBuf>>,
}

impl fmt::Debug for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Job").field("limits", &self.limits).finish_non_exhaustive()
    }
}

impl Job {
    /// A job within the given limits.
    pub fn new(limits: Limits) -> Self {
        Self { limits, ..Self::default() }
    }

    /// Makes damage a reported loss instead of a failure, wherever the rest can still be read.
    #[must_use]
    pub fn with_keep_going(mut self, keep_going: bool) -> Self {
        self.keep_going = keep_going;
        self
    }

    /// Sets who hears of progress.
    #[must_use]
    pub fn with_progress(mut self, progress: Option<Arc<dyn Progress>>) -> Self {
        self.progress = progress;
        self
    }

    /// The limits.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Whether damage is passed over.
    pub fn keep_going(&self) -> bool {
        self.keep_going
    }

    /// See [`Progress::refers_to`].
    pub fn refers_to(&self, file: Option<&Path>) {
        self.progress.iter().for_each(|progress| progress.refers_to(file));
        lock(&self.referenced_files).extend(file.map(PathBuf::from));
    }

    /// The files that the job was [said](Self::refers_to) to read besides its input.
    pub fn referenced_files(&self) -> BTreeSet<PathBuf> {
        lock(&self.referenced_files).clone()
    }

    /// Whether a file is among the [referenced](Self::referenced_files) ones.
    pub fn has_referred_to(&self, file: &Path) -> bool {
        lock(&self.referenced_files).contains(file)
    }

    /// Passes over a damaged item if the job keeps going, and reports it as lost.
    ///
    /// Gives the error back otherwise, and always when the job was cancelled or misused.
    pub fn tolerate(&self, error: Error, code: &'static str, report: &mut Report) -> Result<()> {
        if matches!(error.kind(), ErrorKind::Cancelled | ErrorKind::Usage) {
            return Err(error);
        }
        if !self.keep_going {
            return Err(error.with_hint("--keep-going gives whatever can still be read"));
        }
        report.loss(code, format!("left out: {error}"));
        Ok(())
    }

    /// Counts `bytes` of decoded data against [`Limits::max_memory`], and any cap of the system.
    pub fn charge(&self, bytes: u64) -> Result<()> {
        let limit = self.limits.max_memory;
        let within_limit = |used: u64| used.checked_add(bytes).filter(|&total| total <= limit);
        match self.memory_used.fetch_update(Ordering::Relaxed, Ordering::Relaxed, within_limit) {
            Ok(before) => self.check_room(before + bytes, bytes),
            Err(_) => Err(Error::limit(
                format!("decoding needs {bytes} more bytes, which passes the limit of {limit}"),
                "--max-memory",
            )),
        }
    }

    fn check_room(&self, used: u64, newest: u64) -> Result<()> {
        if used.saturating_sub(self.memory_granted.load(Ordering::Relaxed)) > memory::STEP {
            memory::check_room(newest).inspect_err(|_| self.refund(newest))?;
            self.memory_granted.fetch_max(used, Ordering::Relaxed);
        }
        Ok(())
    }

    /// Gives back what was [charged](Self::charge) for data that is gone.
    pub fn refund(&self, bytes: u64) {
        let less = |used: u64| Some(used.saturating_sub(bytes));
        // The closure never refuses, so there is no error to handle.
        let _ = self.memory_used.fetch_update(Ordering::Relaxed, Ordering::Relaxed, less);
    }

    /// An empty vector with room for a count that a file states: charged, and never aborting.
    pub fn vec<T>(&self, capacity: usize) -> Result<Vec<T>> {
        let bytes = (capacity as u64).saturating_mul(size_of::<T>() as u64);
        self.charge(bytes)?;
        let mut items = Vec::new();
        memory::reserve(&mut items, capacity).inspect_err(|_| self.refund(bytes))?;
        Ok(items)
    }

    /// Refuses nesting beyond [`Limits::max_depth`].
    pub fn check_depth(&self, depth: usize, what: &str) -> Result<()> {
        let limit = self.limits.max_depth;
        if depth > limit {
            return Err(Error::limit(format!("{what} nest more than {limit} deep"), "--max-depth"));
        }
        Ok(())
    }

    /// Refuses to expand more placements than [`Limits::max_instances`].
    pub fn check_instances(&self, count: u64) -> Result<()> {
        let limit = self.limits.max_instances;
        if count > limit {
            let cause = format!("the model expands to {count} placements; the limit is {limit}");
            return Err(Error::limit(cause, "--max-instances"));
        }
        Ok(())
    }

    /// Refuses a graph of `stored` items, once `made` variants of them show that it is expanding.
    ///
    /// Walks that copy a shared node only where its placements differ cannot count ahead.
    pub fn check_variants(&self, made: u64, stored: usize) -> Result<()> {
        let limit = self.limits.max_instances / 250 + 32 * stored as u64;
        if made > limit {
            let cause = format!("the model expands to more than {limit} different placements");
            return Err(Error::limit(cause, "--max-instances"));
        }
        self.check_instances(made)
    }

    /// The most bytes that `stored` compressed ones may expand to.
    pub fn most_expanded(&self, stored: u64) -> u64 {
        let Limits { max_ratio, max_decompressed, .. } = self.limits;
        max_ratio.saturating_mul(stored.saturating_add(HEAD_START)).min(max_decompressed)
    }

    /// Refuses `what`, such as "a picture", if it [expands too far](Self::most_expanded).
    pub fn check_expansion(
        &self,
        what: impl fmt::Display,
        stored: u64,
        expanded: u64,
    ) -> Result<()> {
        if expanded > self.most_expanded(stored) {
            return Err(self.too_expanded(what, expanded));
        }
        Ok(())
    }

    /// The error for something that was stopped when it had expanded to `expanded` bytes.
    #[cold]
    pub fn too_expanded(&self, what: impl fmt::Display, expanded: u64) -> Error {
        let Limits { max_ratio, max_decompressed: limit, .. } = self.limits;
        if expanded > limit {
            return Error::limit(
                format!("{what} expands to more than {limit} bytes"),
                "--max-decompressed",
            );
        }
        let cause = format!(
            "{what} expands beyond the limit of {max_ratio} times its size, as a decompression bomb does"
        );
        Error::limit(cause, "--max-ratio")
    }

    /// Counts bytes by which a stream passed its ratio, and says whether the job still allows it.
    pub(crate) fn allows_excess(&self, bytes: u64) -> bool {
        bytes == 0
            || self.excess.fetch_add(bytes, Ordering::Relaxed).saturating_add(bytes)
                <= self.limits.max_ratio.saturating_mul(HEAD_START)
    }

    /// Starts a stage of `total` steps.
    pub fn begin(&self, stage: &str, total: u64) {
        if let Some(progress) = &self.progress {
            progress.begin(stage, total);
        }
    }

    /// Counts steps as done, and fails if the job was cancelled.
    pub fn advance(&self, steps: u64) -> Result<()> {
        let Some(progress) = &self.progress else { return Ok(()) };
        progress.advance(steps);
        if progress.is_cancelled() {
            return Err(Error::new(ErrorKind::Cancelled, "the job was cancelled"));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_is_bounded_and_can_be_given_back() {
        let job = Job::new(Limits { max_memory: 100, ..Limits::default() });
        assert!(job.vec::<u32>(20).is_ok());
        assert_eq!(job.vec::<u32>(6).unwrap_err().kind(), ErrorKind::Limit);
        assert!(job.vec::<u64>(usize::MAX).is_err());
        job.refund(80);
        assert!(job.vec::<u32>(25).is_ok());
    }

    #[test]
    fn damage_is_tolerated_only_when_keeping_going() {
        let mut report = Report::new();
        assert!(Job::default().tolerate(Error::invalid("x"), "c", &mut report).is_err());
        let job = Job::default().with_keep_going(true);
        assert!(job.tolerate(Error::invalid("x"), "c", &mut report).is_ok());
        assert!(report.has_losses());
    }
}

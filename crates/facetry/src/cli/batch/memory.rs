//! How much memory there is and is used, and sharing a budget of it.

use std::sync::{Condvar, Mutex, PoisonError};

use super::lock;

/// Where the system does not say how much it has.
const ASSUMED: u64 = 8 << 30;
/// With less than this each, fewer workers do more.
const SMALLEST_SHARE: u64 = 64 << 20;

/// This process's own memory, without mapped files, which the system can take back at any time.
pub(super) fn in_use() -> Option<u64> {
    kibibytes("/proc/self/status", "RssAnon:")
}

/// Three quarters of what the machine, or the container or cluster job on it, has.
pub(super) fn default_budget() -> u64 {
    let machine = kibibytes("/proc/meminfo", "MemTotal:").unwrap_or(ASSUMED);
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limit_files =
        groups.lines().filter_map(|line| match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => Some(("/sys/fs/cgroup", group, "memory.max")),
            [_, "memory", group] => Some(("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes")),
            _ => None,
        });
    let limits = limit_files.flat_map(|(root, group, file)| {
        std::path::Path::new(group).ancestors().filter_map(move |group| {
            let path = format!("{root}{}/{file}", group.display());
            std::fs::read_to_string(path).ok()?.trim().parse().ok()
        })
    });
    limits.fold(machine, u64::min) / 4 * 3
}

fn kibibytes(file: &str, label: &str) -> Option<u64> {
    let text = std::fs::read_to_string(file).ok()?;
    let number = text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next();
    Some(number?.parse::<u64>().ok()? << 10)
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

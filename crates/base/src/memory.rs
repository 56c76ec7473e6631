//! How much memory the system still grants, and allocations that may fail.

use std::cell::Cell;
use std::fs::read_to_string;
use std::path::Path;

use crate::{Error, ErrorKind, Result};

thread_local! {
    static MAY_FAIL: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread is in an allocation whose failure becomes an [`Error`].
pub fn allocation_may_fail() -> bool {
    MAY_FAIL.get()
}

/// Makes room for exactly `more` items, or says that there is none.
pub(crate) fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    let bytes = (more as u64).saturating_mul(size_of::<T>() as u64);
    // A control group grants any allocation, and kills the process that then fills it.
    if bytes > STEP && Room::now().is_some_and(|room| room.left < bytes) {
        return Err(out_of_memory(bytes));
    }
    MAY_FAIL.set(true);
    let reserved = items.try_reserve_exact(more);
    MAY_FAIL.set(false);
    reserved.map_err(|_| out_of_memory(bytes))
}

pub(crate) fn out_of_memory(bytes: u64) -> Error {
    Error::new(ErrorKind::Limit, format!("the system has no room for {bytes} more bytes"))
        .with_hint("if you trust the file, raise the limit on this process's memory")
}

/// The system is asked again after this many more bytes.
pub(crate) const STEP: u64 = 16 << 20;

/// Fails if the process is near a cap on its memory, or `bytes` alone would pass it.
///
/// Readers charge estimates, before or after they allocate, so these are not added to what is used.
pub(crate) fn check_room(bytes: u64) -> Result<()> {
    match Room::now() {
        Some(Room { left, cap }) if left < 4 * STEP || bytes > cap => {
            Err(out_of_memory(bytes.max(4 * STEP)))
        }
        _ => Ok(()),
    }
}

/// This process's own bytes, without mapped files, which the system can take back at any time.
pub fn memory_in_use() -> Option<u64> {
    Some(number_after(&read_to_string("/proc/self/status").ok()?, "RssAnon:")? << 10)
}

/// The bytes that the machine has, or the container or cluster job that this process is in.
pub fn memory_installed() -> Option<u64> {
    let machine = number_after(&read_to_string("/proc/meminfo").ok()?, "MemTotal:")? << 10;
    Some(own_group_cap().map_or(machine, |cap| cap.min(machine)))
}

fn own_group_cap() -> Option<u64> {
    group_cap(Path::new("/sys/fs/cgroup"), &read_to_string("/proc/self/cgroup").ok()?)
}

/// The tightest of the caps on this process, in bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Room {
    left: u64,
    cap: u64,
}

impl Room {
    /// Only Linux is asked, whose servers and containers are where caps are set.
    fn now() -> Option<Self> {
        let read = |name| read_to_string(Path::new("/proc/self").join(name)).ok();
        Self::of(&read("limits")?, own_group_cap(), &read("status")?)
    }

    fn of(limits: &str, group_cap: Option<u64>, status: &str) -> Option<Self> {
        let caps = [
            (number_after(limits, "Max address space"), "VmSize:"),
            (number_after(limits, "Max data size"), "VmData:"),
            (group_cap, "RssAnon:"),
        ];
        let room = |(cap, kilobytes_used): (Option<u64>, &str)| {
            let used = number_after(status, kilobytes_used)? << 10;
            cap.map(|cap| Self { left: cap.saturating_sub(used), cap })
        };
        caps.into_iter().filter_map(room).min()
    }
}

fn number_after(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// The least limit of the process's control groups and of those above them, in either version.
fn group_cap(mount: &Path, memberships: &str) -> Option<u64> {
    let groups =
        memberships.lines().filter_map(|line| match line.split_once(':')?.1.split_once(":/")? {
            ("", path) => Some((mount.join(path), "memory.max")),
            ("memory", path) => Some((mount.join("memory").join(path), "memory.limit_in_bytes")),
            _ => None,
        });
    let caps = groups.filter_map(|(group, file)| {
        let above = group.ancestors().take_while(|folder| folder.starts_with(mount));
        above.filter_map(|folder| read_to_string(folder.join(file)).ok()?.trim().parse().ok()).min()
    });
    caps.min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_cap_counts() {
        let status = "VmSize:\t  900 kB\nVmData:\t 500 kB\nRssAnon:\t 100 kB\n";
        let free = "Max data size  unlimited  unlimited\nMax address space  unlimited  unlimited\n";
        assert_eq!(Room::of(free, None, status), None);
        let capped = "Max address space   1024000   unlimited   bytes\n";
        assert_eq!(Room::of(capped, Some(300 << 10), status).unwrap().left, 100 << 10);
        assert_eq!(Room::of(capped, Some(150 << 10), status).unwrap().left, 50 << 10);
    }

    #[test]
    fn a_group_is_capped_by_those_above_it() {
        let mount = tempfile::tempdir().unwrap();
        for (file, cap) in [
            ("a/b/memory.max", "max"),
            ("a/memory.max", "700"),
            ("memory/memory.limit_in_bytes", "9"),
        ] {
            let file = mount.path().join(file);
            std::fs::create_dir_all(file.parent().unwrap()).unwrap();
            std::fs::write(file, format!("{cap}\n")).unwrap();
        }
        assert_eq!(group_cap(mount.path(), "0::/a/b\n"), Some(700));
        assert_eq!(group_cap(mount.path(), "5:cpu:/a\n4:memory:/docker/1\n"), Some(9));
        assert_eq!(group_cap(mount.path(), "0::/\n"), None);
    }
}

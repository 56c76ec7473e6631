//! The system's allocator, but running out of memory is an error like any other, and no abort.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

#[global_allocator]
static ALLOCATOR: EndsCleanly = EndsCleanly;

struct EndsCleanly;

// SAFETY: every call is passed on unchanged, and nothing here unwinds.
unsafe impl GlobalAlloc for EndsCleanly {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises hold for `System` too.
        granted(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above; the block came from `System`.
        granted(unsafe { System.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above; the block came from `System`.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn granted(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() && !facetry_base::allocation_may_fail() {
        end(size);
    }
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    super::heap::notice(block, size);
    block
}

/// Allocates nothing.
#[cold]
fn end(size: usize) -> ! {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    if IS_ENDING.swap(true, Ordering::Relaxed) {
        // Another thread ran out first, and is about to exit.
        std::thread::sleep(std::time::Duration::from_secs(5));
    } else {
        // There is nowhere left to report that standard error is closed.
        let _ = writeln!(
            std::io::stderr(),
            "error: out of memory: the system has no room for {size} more bytes\n\
             help: if you trust the file, raise the limit on this process's memory"
        );
        facetry_base::discard_unfinished_outputs(|| std::process::exit(1));
    }
    std::process::exit(1)
}

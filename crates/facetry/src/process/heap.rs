//! Tuning glibc's heap.

use std::cell::Cell;
use std::mem::ManuallyDrop;

const STEP: usize = 48 << 20;
const LARGEST_IN_HEAP: usize = 16 << 20;
const HUGE_PAGE: usize = 2 << 20;

thread_local! {
    static HAS_HUGE_PAGES: Cell<bool> = const { Cell::new(false) };
}

pub(super) fn tune() {
    HAS_HUGE_PAGES.set(true);
    use_huge_pages();
    spare_address_space();
}

/// Grows the heap in one step and asks for huge pages in it, since page faults are otherwise a
/// sixth of a conversion's time. Untouched pages cost nothing, and a refusal changes nothing.
fn use_huge_pages() {
    /// More than the heap starts with.
    const FIRST_BLOCK: usize = 256 << 10;
    // A block that is never touched, and so costs nothing. Gives its end.
    let reserve = |size: usize| {
        let block = ManuallyDrop::new(std::hint::black_box(Vec::<u8>::with_capacity(size)));
        block.as_ptr() as usize + size
    };
    // SAFETY: these calls only tune the allocator, before any other thread exists, and advise the
    // kernel on a range within the heap. None of them reads, writes or frees memory.
    unsafe {
        libc::mallopt(libc::M_TOP_PAD, STEP as i32);
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGEST_IN_HEAP as i32);
        // The allocator writes just after this block, which makes the page there a small one.
        let end = reserve(FIRST_BLOCK);
        let start = (end + FIRST_BLOCK).next_multiple_of(HUGE_PAGE);
        let length = (libc::sbrk(0) as usize).saturating_sub(start);
        libc::madvise(start as *mut _, length, libc::MADV_HUGEPAGE);
        reserve(start - end);
    }
}

/// Hears of every new block. A thread's first large one shows where its own heap is.
///
/// That heap gets huge pages from its next one on, so a thread with little to do wastes none.
#[inline]
pub(super) fn notice(block: *mut u8, size: usize) {
    const LARGE: usize = 16 << 10;
    /// The size and the alignment of such a heap.
    const THREAD_HEAP: usize = 64 << 20;
    if (LARGE..LARGEST_IN_HEAP).contains(&size) && !HAS_HUGE_PAGES.replace(true) {
        let start = (block as usize).next_multiple_of(HUGE_PAGE);
        let length = (start.next_multiple_of(THREAD_HEAP) - start).min(STEP);
        // SAFETY: this only advises the kernel, which changes no content in whatever lies there.
        unsafe { libc::madvise(start as *mut _, length, libc::MADV_HUGEPAGE) };
    }
}

/// Each thread's own heap reserves 64 MB of addresses, so sixteen would use up `ulimit -v` of 1 GB.
fn spare_address_space() {
    const ALLOWED_FOR_A_HEAP: libc::rlim_t = 512 << 20;
    let mut cap = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the first call fills a valid struct, and the second only tunes the allocator.
    unsafe {
        if libc::getrlimit(libc::RLIMIT_AS, &mut cap) == 0 && cap.rlim_cur != libc::RLIM_INFINITY {
            libc::mallopt(
                libc::M_ARENA_MAX,
                (cap.rlim_cur / ALLOWED_FOR_A_HEAP).clamp(1, 1024) as i32,
            );
        }
    }
}

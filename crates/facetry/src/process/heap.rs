//! Tuning glibc's heap.

pub(super) fn tune() {
    use_huge_pages();
    spare_address_space();
}

/// Grows the heap in one step and asks for huge pages in it, since page faults are otherwise a
/// sixth of a conversion's time. Untouched pages cost nothing, and a refusal changes nothing.
fn use_huge_pages() {
    const STEP: usize = 48 << 20;
    const LARGEST_IN_HEAP: usize = 16 << 20;
    const PAGE: usize = 4 << 10;
    const HUGE_PAGE: usize = 2 << 20;
    // SAFETY: these calls only tune the allocator, before any other thread exists, and advise the
    // kernel on a range within the heap. None of them reads, writes or frees memory.
    unsafe {
        libc::mallopt(libc::M_TOP_PAD, STEP as i32);
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGEST_IN_HEAP as i32);
        let start = (libc::sbrk(0) as usize).next_multiple_of(HUGE_PAGE);
        drop(std::hint::black_box(Vec::<u8>::with_capacity(HUGE_PAGE)));
        let length = (libc::sbrk(0) as usize).saturating_sub(start);
        libc::madvise(start as *mut _, length, libc::MADV_HUGEPAGE);
        // The small pages before the first huge one are used up by a block that is never touched.
        let first = std::hint::black_box(Vec::<u8>::with_capacity(PAGE)).leak().as_ptr() as usize;
        let gap = start.saturating_sub(first + PAGE).min(HUGE_PAGE);
        std::mem::forget(std::hint::black_box(Vec::<u8>::with_capacity(gap)));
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

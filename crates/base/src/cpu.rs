//! Using the instructions of newer processors where they measure faster.

/// Whether the processor has AVX2, BMI1, BMI2, LZCNT and POPCNT, as x86-64-v3 does.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn has_avx2_level() -> bool {
    use std::arch::is_x86_feature_detected as has;
    has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt")
}

/// Whether it also has AVX-512 with its operations on bytes, as since Ice Lake and Zen 4.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn has_avx512_bytes() -> bool {
    use std::arch::is_x86_feature_detected as has;
    let has_level = has!("avx512bw") && has!("avx512cd") && has!("avx512dq") && has!("avx512vl");
    has_avx2_level() && has_level && has!("avx512vbmi") && has!("avx512vbmi2")
}

/// Runs `work`, which must be inlined, compiled for x86-64-v3 if the processor has it.
///
/// Decoders shift by varying counts and count leading zeros, for which that level has cheaper
/// instructions, and vectorised loops get twice the width.
#[inline(always)]
pub fn tuned<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if has_avx2_level() {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn with_features<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has just been seen to have each feature that is enabled.
        #[allow(unsafe_code)]
        return unsafe { with_features(work) };
    }
    work()
}

/// As [`tuned`], and with AVX-512 if the processor has it: for loops that vectorise.
#[inline(always)]
pub fn widest<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if has_avx512_bytes() {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        #[target_feature(enable = "avx512bw,avx512cd,avx512dq,avx512vl,avx512vbmi,avx512vbmi2")]
        fn with_features<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has just been seen to have each feature that is enabled.
        #[allow(unsafe_code)]
        return unsafe { with_features(work) };
    }
    tuned(work)
}

/// Whether any item passes a cheap test. It has no early exit, so that it is vectorised.
#[inline]
pub fn any<T>(items: &[T], test: impl Fn(&T) -> bool) -> bool {
    widest(
        #[inline(always)]
        || items.iter().fold(0, |any, item| any | u32::from(test(item))) != 0,
    )
}

/// Asks for bytes to be fetched into the cache, without waiting for them.
#[inline(always)]
pub fn prefetch(bytes: &[u8]) {
    #[cfg(target_arch = "x86_64")]
    for line in bytes.chunks(64) {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        // SAFETY: every x86-64 processor has the instruction, and it cannot fault.
        #[allow(unsafe_code)]
        unsafe {
            _mm_prefetch::<_MM_HINT_T1>(line.as_ptr().cast());
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = bytes;
}

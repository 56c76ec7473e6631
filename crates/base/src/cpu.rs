//! Using the instructions of newer processors where they measure faster.

/// Whether the processor has AVX2, BMI1, BMI2, LZCNT and POPCNT, as x86-64-v3 does.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn has_avx2_level() -> bool {
    use std::arch::is_x86_feature_detected as has;
    has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt")
}

/// Whether it also has AVX-512's operations on bytes: BW and VBMI2.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn has_avx512_bytes() -> bool {
    use std::arch::is_x86_feature_detected as has;
    has_avx2_level() && has!("avx512bw") && has!("avx512vbmi2")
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

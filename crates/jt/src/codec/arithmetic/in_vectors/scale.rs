//! Scaling counts to a range with floats, as exactly as whole numbers would.

use std::arch::x86_64::*;

/// The greatest total for which the divisions are exact. No real file has a greater one.
pub(super) const GREATEST_TOTAL: u64 = 1 << 14;

/// `range / total` as the sum of two floats.
#[derive(Clone, Copy)]
pub(super) struct Scale(__m512, __m512);

impl Scale {
    #[inline]
    #[target_feature(enable = "avx512bw,avx512cd,avx512vbmi2,popcnt")]
    pub(super) fn new(range: __m512, total: __m512, inverse_total: __m512) -> Self {
        let rough = _mm512_mul_ps(range, inverse_total);
        Self(rough, _mm512_mul_ps(_mm512_fnmadd_ps(rough, total, range), inverse_total))
    }

    /// `count * range / total`, truncated. Its fraction is a multiple of `1 / total`, so half of the
    /// least one outweighs the floats' error and never reaches the next whole number.
    #[inline]
    #[target_feature(enable = "avx512bw,avx512cd,avx512vbmi2,popcnt")]
    pub(super) fn of(self, count: __m512i) -> __m512i {
        const DOWN: i32 = _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC;
        let (count, margin) = (_mm512_cvtepi32_ps(count), 0.5 / GREATEST_TOTAL as f32);
        let small = _mm512_fmadd_ps(count, self.1, _mm512_set1_ps(margin));
        _mm512_cvttps_epi32(_mm512_fmadd_round_ps::<DOWN>(count, self.0, small))
    }
}

#[cfg(test)]
mod tests {
    use bytemuck::cast;

    use super::*;

    #[test]
    #[allow(unsafe_code)]
    fn floats_truncate_as_whole_numbers_do() {
        if !facetry_base::cpu::has_avx512_bytes() {
            return;
        }
        for total in [1u32, 3, 255, 8191, 12_289, 16_381, 16_383, 16_384] {
            let counts: [u32; 16] =
                std::array::from_fn(|lane| total - lane as u32 * total / 15 % (total + 1));
            for range in 1 << 14..=1u32 << 16 {
                let [size, sum, inverse] =
                    [range as f32, total as f32, 1.0 / total as f32].map(|it| cast([it; 16]));
                // SAFETY: the processor has the features, as just checked.
                let found: [u32; 16] =
                    cast(unsafe { Scale::new(size, sum, inverse).of(cast(counts)) });
                assert_eq!(found, counts.map(|count| count * range / total), "{range} / {total}");
            }
        }
    }
}

//! Putting out-of-band values in their places, sixteen at a time.

use std::arch::x86_64::*;

use bytemuck::cast;
use facetry_base::cpu;

use super::LANES;

/// Replaces `mark` by the out-of-band values in turn while vectors can, and gives the rest of both.
pub(in super::super) fn fill_some_escapes<'a, 'b>(
    values: &'a mut [i32],
    mark: i32,
    out_of_band: &'b [i32],
) -> (&'a mut [i32], &'b [i32]) {
    #[target_feature(enable = "avx512bw,avx512cd,avx512vbmi2,popcnt")]
    fn fill(blocks: &mut [[i32; LANES]], mark: i32, out_of_band: &mut &[i32]) -> usize {
        let mut last = [0; LANES];
        for (done, block) in blocks.iter_mut().enumerate() {
            let escapes = _mm512_cmpeq_epi32_mask(cast(*block), _mm512_set1_epi32(mark));
            let coming = *out_of_band;
            let Some(rest) = coming.get(escapes.count_ones() as usize..) else { return done };
            let coming = coming.first_chunk().unwrap_or_else(|| {
                last[..coming.len()].copy_from_slice(coming);
                &last
            });
            *block = cast(_mm512_mask_expand_epi32(cast(*block), escapes, cast(*coming)));
            *out_of_band = rest;
        }
        blocks.len()
    }
    let (mut rest, blocks) = (out_of_band, values.as_chunks_mut().0);
    // SAFETY: the processor has the features that the function is compiled for.
    #[allow(unsafe_code)]
    let done = if cpu::has_avx512_bytes() { unsafe { fill(blocks, mark, &mut rest) } } else { 0 };
    (&mut values[LANES * done..], rest)
}

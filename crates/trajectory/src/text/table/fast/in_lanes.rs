//! Finding the digits of many numbers with AVX-512.
//!
//! The last 16 characters of each field lie in one lane of a vector, the last one first. Masks with
//! a bit for each character then say which are its digits, and loading through those drops the point.

use std::arch::x86_64::*;

use bytemuck::{cast, cast_mut, cast_slice, pod_read_unaligned};
use facetry_base::cpu;

use super::numbers::{BATCH, Fractions};
use super::{Rows, WIDTH};
use crate::text::number::POWERS;

/// A bit for each character of each number. Only separate allocations let the compiler vectorise.
type Masks = Box<[u16; BATCH]>;
/// The same, for each vector of four numbers.
type Fours = [[u16; 4]; BATCH / 4];

/// In place of a count of decimals, of which there are fewer.
const NOT_PLAIN: u16 = 15;
const IS_NEGATIVE: u16 = 1 << 15;

pub(super) struct InLanes {
    /// The characters less `'0'`, and a vector to spare.
    characters: Box<[__m512i; BATCH / 4 + 1]>,
    /// Gaps between fields, digits, points and minus signs.
    classes: [Masks; 4],
    /// The places of the decimals, and of the other digits once they have closed up to those.
    kept: [Masks; 2],
    /// The count of decimals, and the sign.
    scales: Box<[u16; BATCH]>,
}

impl InLanes {
    pub(super) fn new() -> Self {
        let masks = |()| [0; BATCH].into();
        let characters = [cast([0u8; 64]); BATCH / 4 + 1].into();
        Self {
            characters,
            classes: [(); 4].map(masks),
            kept: [(); 2].map(masks),
            scales: masks(()),
        }
    }

    /// Reads the fields at `places`, and says whether any has a point.
    #[target_feature(enable = "avx512bw,avx512dq,avx512vl")]
    pub(super) fn read(
        &mut self,
        rows: &Rows<'_>,
        places: &[u32],
        out: &mut Fractions,
    ) -> Option<bool> {
        let count = places.len().min(BATCH);
        self.classify(rows, &places[..count])?;
        let has_point = self.find_digits(count);
        self.add_up(count, out);
        Some(has_point)
    }

    #[target_feature(enable = "avx512bw")]
    fn classify(&mut self, rows: &Rows<'_>, places: &[u32]) -> Option<()> {
        let (text, fields, &Rows { ahead, separator, .. }) = (rows.text(), rows.fields(), rows);
        let all = |byte: u8| _mm512_set1_epi8(byte as i8);
        let (blank, separator) = (all(b' '), all(separator.unwrap_or(b' ')));
        let (zero, nine, point, minus) = (all(b'0'), all(9), all(b'.'), all(b'-'));
        let backwards = cast([0x0001_0203_0405_0607_0809_0A0B_0C0D_0E0Fu128; 4]);
        let [gaps, digits, points, minuses] = &mut self.classes;
        let (gaps, digits): (&mut Fours, &mut Fours) =
            (cast_mut(&mut **gaps), cast_mut(&mut **digits));
        let (points, minuses): (&mut Fours, &mut Fours) =
            (cast_mut(&mut **points), cast_mut(&mut **minuses));
        let characters = &mut *self.characters;
        let count = u32::try_from(fields.len()).ok()?;
        if cpu::any(places, |&place| place >= count) {
            return None;
        }
        // SAFETY: the places were just checked, and `Rows` checks the fields. The zeros that fill
        // up the last four places only come beside others, so there is a first field.
        #[allow(unsafe_code)]
        let window = |place: u32| unsafe {
            let start = usize::from(fields.get_unchecked(place as usize)[1]) - WIDTH;
            (_mm_loadu_si128(text.as_ptr().add(start).cast()), start)
        };
        let mut classify_four = |at: usize, [a, b, c, d]: [u32; 4]| {
            let (d, start) = window(d);
            let windows = [window(a).0, window(b).0, window(c).0, d];
            // Memory is idle here, and would be the bound in finding the next piece's fields.
            cpu::prefetch(ahead.get(start).map_or(&[], std::slice::from_ref));
            let bytes = _mm512_shuffle_epi8(cast(windows), backwards);
            let values = _mm512_sub_epi8(bytes, zero);
            characters[at] = values;
            gaps[at] = cast(
                _mm512_cmple_epu8_mask(bytes, blank) | _mm512_cmpeq_epi8_mask(bytes, separator),
            );
            digits[at] = cast(_mm512_cmple_epu8_mask(values, nine));
            points[at] = cast(_mm512_cmpeq_epi8_mask(bytes, point));
            minuses[at] = cast(_mm512_cmpeq_epi8_mask(bytes, minus));
        };
        let (fours, rest) = places.as_chunks::<4>();
        let mut last = [0; 4];
        last[..rest.len()].copy_from_slice(rest);
        for at in 0..places.len().div_ceil(4).min(BATCH / 4) {
            classify_four(at, *fours.get(at).unwrap_or(&last));
        }
        Some(())
    }

    #[target_feature(enable = "avx512bw,avx512vl")]
    fn find_digits(&mut self, count: usize) -> bool {
        let [gaps, digits, points, minuses] = self.classes.each_mut().map(|masks| &mut **masks);
        let ([decimals, others], scales) =
            (self.kept.each_mut().map(|it| &mut **it), &mut *self.scales);
        // Whole vectors leave no slow rest, and what lies past the count is never looked at.
        for at in 0..count.next_multiple_of(32).min(BATCH) {
            let field = gaps[at].wrapping_sub(1) & !gaps[at];
            let (digit, point) = (digits[at] & field, points[at] & field);
            let sign = minuses[at] & field & !(field >> 1);
            let after_point = point.wrapping_sub(1);
            let is_plain = (gaps[at] != 0)
                & (digit != 0)
                & (digit | point | sign == field)
                & (point & after_point == 0);
            (decimals[at], others[at]) = (digit & after_point, (digit & !after_point) >> 1);
            let scale = if point == 0 { 0 } else { after_point.count_ones() as u16 };
            scales[at] =
                if is_plain { scale } else { NOT_PLAIN } | if sign == 0 { 0 } else { IS_NEGATIVE };
            points[at] = point;
        }
        points[..count].iter().fold(0, |any, point| any | point) != 0
    }

    /// Multiplies and adds neighbours, from single digits up to sixteen.
    #[target_feature(enable = "avx512bw,avx512dq")]
    fn add_up(&self, count: usize, out: &mut Fractions) {
        let mut powers = [f64::NAN; 16];
        powers[..NOT_PLAIN.into()].copy_from_slice(&POWERS[..NOT_PLAIN.into()]);
        let [low_powers, high_powers]: [__m512d; 2] = cast(powers);
        let (tens, hundreds) = (cast([[1u8, 10]; 32]), cast([[1u16, 100]; 16]));
        let (myriads, in_order) = (cast([[1u16, 10_000]; 16]), cast([0u64, 2, 4, 6, 1, 3, 5, 7]));
        let characters: &[u8] = cast_slice(&*self.characters);
        let [decimals, others] = self.kept.each_ref().map(|masks| masks.as_chunks::<4>().0);
        let fours_of_digits = |at: usize| {
            let from = |skipped: usize| pod_read_unaligned(&characters[64 * at + skipped..][..64]);
            let decimals = _mm512_maskz_mov_epi8(cast(decimals[at]), from(0));
            let digits = _mm512_mask_mov_epi8(decimals, cast(others[at]), from(1));
            _mm512_madd_epi16(_mm512_maddubs_epi16(digits, tens), hundreds)
        };
        let (digits, divisors) =
            (out.digits.as_chunks_mut::<8>().0, out.divisors.as_chunks_mut::<8>().0);
        for at in 0..count.div_ceil(8).min(BATCH / 8) {
            let fours = _mm512_packus_epi32(fours_of_digits(2 * at), fours_of_digits(2 * at + 1));
            let eights = _mm512_permutexvar_epi64(in_order, _mm512_madd_epi16(fours, myriads));
            let high =
                _mm512_mul_epu32(_mm512_srli_epi64::<32>(eights), _mm512_set1_epi64(100_000_000));
            let whole = _mm512_add_epi64(high, _mm512_maskz_mov_epi32(0x5555, eights));
            digits[at] = cast(_mm512_cvtepu64_pd(whole));

            let scales = _mm512_cvtepi16_epi64(cast(self.scales.as_chunks::<8>().0[at]));
            let signs = _mm512_and_pd(cast(scales), _mm512_set1_pd(-0.0));
            divisors[at] =
                cast(_mm512_or_pd(_mm512_permutex2var_pd(low_powers, scales, high_powers), signs));
        }
    }
}

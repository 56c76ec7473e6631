//! Sixteen decoders that take their steps together.

use std::arch::x86_64::*;

use bytemuck::{cast, cast_ref};

use super::super::FULL_RANGE;
use super::LANES;
use super::arena::{Arena, Start};
use super::scale::Scale;

/// The decoders, as in the reference but for `offset`, which is the code less `low`.
#[derive(Default)]
pub(super) struct Lanes {
    first_cell: [u32; LANES],
    total: [u32; LANES],
    last_bit: [u32; LANES],
    low: [u32; LANES],
    range: [u32; LANES],
    offset: [u32; LANES],
    pub(super) position: [u32; LANES],
    /// The symbols that are still to come.
    pub(super) left: [u32; LANES],
}

impl Lanes {
    pub(super) fn begin(&mut self, lane: usize, start: Start, count: usize) {
        (self.first_cell[lane], self.total[lane]) = (start.first_cell, start.total);
        (self.low[lane], self.range[lane], self.offset[lane]) = (0, FULL_RANGE as u32, start.code);
        (self.position[lane], self.last_bit[lane]) = (start.first_bit + 16, start.last_bit);
        self.left[lane] = count as u32;
    }

    /// Takes sixteen steps for each block. Past its end, a lane decodes on but keeps its position.
    #[target_feature(enable = "avx512bw,avx512cd,avx512vbmi2,popcnt")]
    pub(super) fn run(&mut self, arena: &Arena, blocks: u32, mut rests: [&mut [i32]; LANES]) {
        let all = _mm512_set1_epi32;
        let [first_cell, total, last_bit] = [self.first_cell, self.total, self.last_bit].map(cast);
        let [mut low, mut range, mut offset, mut position, mut left] =
            [self.low, self.range, self.offset, self.position, self.left].map(cast);
        let total = _mm512_cvtepi32_ps(total);
        // The estimate of a count may be a little too low, and never too high.
        let short_total =
            _mm512_mul_ps(total, _mm512_set1_ps((1.0 - 4.0 * f32::EPSILON) / 65536.0));
        let mut share = share_of(offset, all(0), range);
        let inverse = _mm512_div_ps(_mm512_set1_ps(1.0), total);
        let (mut steps, mut coming, mut spare) = ([all(0); LANES], all(0), all(0));
        for _ in 0..blocks {
            for (step, values) in steps.iter_mut().enumerate() {
                // One load nearly always serves two steps.
                if step % 2 == 0 {
                    position = _mm512_min_epu32(position, last_bit);
                    (coming, spare) = (bits_at(&arena.text, position), all(LEAST_BITS));
                }
                let count = _mm512_div_ps(_mm512_mul_ps(share[0], short_total), share[1]);
                let mut place = _mm512_add_epi32(_mm512_cvttps_epi32(count), first_cell);
                let scale = Scale::new(_mm512_cvtepi32_ps(range), total, inverse);
                let (before, end) = loop {
                    let cell = gather::<4, _>(&arena.cells, place);
                    let end = scale.of(_mm512_srli_epi32::<16>(cell));
                    match _mm512_cmple_epu32_mask(end, offset) {
                        0 => break (_mm512_and_si512(cell, all(0xFFFF)), end),
                        too_low => place = _mm512_mask_add_epi32(place, too_low, place, all(1)),
                    }
                };
                let start = scale.of(before);
                // Shifting changes no share, so the next step need not wait for it.
                let (rest, size) = (_mm512_sub_epi32(offset, start), _mm512_sub_epi32(end, start));
                share = share_of(rest, coming, size);
                let high = _mm512_add_epi32(_mm512_sub_epi32(low, all(1)), end);
                low = _mm512_add_epi32(low, start);
                let shift = shift_of(low, high);
                low = _mm512_and_si512(_mm512_sllv_epi32(low, shift), all(0x7FFF));
                range = _mm512_sllv_epi32(size, shift);
                if _mm512_cmpgt_epi32_mask(shift, spare) != 0 {
                    coming = bits_at(&arena.text, _mm512_min_epu32(position, last_bit));
                }
                offset = _mm512_shldv_epi32(rest, coming, shift);
                (coming, spare) =
                    (_mm512_sllv_epi32(coming, shift), _mm512_sub_epi32(spare, shift));
                let is_running = _mm512_test_epi32_mask(left, left);
                position = _mm512_mask_add_epi32(position, is_running, position, shift);
                left = _mm512_mask_sub_epi32(left, is_running, left, all(1));
                *values = gather::<4, _>(&arena.values, _mm512_add_epi32(first_cell, before));
            }
            transpose(&mut steps);
            for (rest, values) in rests.iter_mut().zip(&steps) {
                let values: &[i32; LANES] = cast_ref(values);
                match rest.split_off_mut(..LANES) {
                    Some(next) => next.copy_from_slice(values),
                    None if rest.is_empty() => {}
                    None => rest.copy_from_slice(&values[..rest.len()]),
                }
            }
        }
        [self.low, self.range, self.offset, self.position, self.left] =
            [low, range, offset, position, left].map(cast);
    }
}

/// Where the code lies in a range: 65536 times an offset with the bits that follow it, and the range.
#[inline]
#[target_feature(enable = "avx512bw,avx512cd,avx512vbmi2,popcnt")]
fn share_of(offset: __m512i, coming: __m512i, range: __m512i) -> [__m512; 2] {
    [_mm512_cvtepu32_ps(_mm512_shldi_epi32::<16>(offset, coming)), _mm512_cvtepi32_ps(range)]
}

/// As in [`Interval::narrow`](super::super::Interval::narrow).
#[inline]
#[target_feature(enable = "avx512bw,avx512cd,avx512vbmi2,popcnt")]
fn shift_of(low: __m512i, high: __m512i) -> __m512i {
    let straddling = _mm512_slli_epi32::<1>(_mm512_andnot_si512(high, low));
    let kept = _mm512_andnot_si512(straddling, _mm512_xor_si512(low, high));
    _mm512_sub_epi32(_mm512_lzcnt_epi32(kept), _mm512_set1_epi32(16))
}

const LEAST_BITS: i32 = 25;

/// At least [`LEAST_BITS`] from each position, from the top down.
#[inline]
#[target_feature(enable = "avx512bw,avx512cd,avx512vbmi2,popcnt")]
fn bits_at(text: &[[u8; 4]], positions: __m512i) -> __m512i {
    let backwards = const {
        let quarter = [0x0001_0203u32, 0x0405_0607, 0x0809_0A0B, 0x0C0D_0E0F];
        [quarter; 4]
    };
    let words = gather::<1, _>(text, _mm512_srli_epi32::<3>(positions));
    let skipped = _mm512_and_si512(positions, _mm512_set1_epi32(7));
    _mm512_sllv_epi32(_mm512_shuffle_epi8(words, cast(backwards)), skipped)
}

/// The words that start at `places`, which count in units of `UNIT` bytes.
#[inline]
#[target_feature(enable = "avx512bw,avx512cd,avx512vbmi2,popcnt")]
fn gather<const UNIT: i32, T: bytemuck::Pod>(items: &[T], places: __m512i) -> __m512i {
    let Ok(last @ 0..) = i32::try_from(size_of_val(items) as isize - 4) else {
        return _mm512_setzero_si512();
    };
    let places = _mm512_min_epu32(places, _mm512_set1_epi32(last / UNIT));
    // SAFETY: no place is past the last at which four bytes of `items` start.
    #[allow(unsafe_code)]
    unsafe {
        _mm512_i32gather_epi32::<UNIT>(places, items.as_ptr().cast())
    }
}

/// Four perfect shuffles turn rows into columns.
#[inline]
#[target_feature(enable = "avx512bw,avx512cd,avx512vbmi2,popcnt")]
fn transpose(rows: &mut [__m512i; LANES]) {
    let mut other = [_mm512_setzero_si512(); LANES];
    for _ in 0..2 {
        shuffle(rows, &mut other);
        shuffle(&other, rows);
    }
}

#[inline]
#[target_feature(enable = "avx512bw,avx512cd,avx512vbmi2,popcnt")]
fn shuffle(rows: &[__m512i; LANES], out: &mut [__m512i; LANES]) {
    let first = cast([0u32, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23]);
    let second = _mm512_add_epi32(first, _mm512_set1_epi32(8));
    for at in 0..LANES / 2 {
        out[2 * at] = _mm512_permutex2var_epi32(rows[at], first, rows[at + LANES / 2]);
        out[2 * at + 1] = _mm512_permutex2var_epi32(rows[at], second, rows[at + LANES / 2]);
    }
}

//! Decoding sixteen packets at a time with AVX-512, one in each lane.
//!
//! A table has a cell for each of its counts, so one load finds a symbol. Floats do the divisions.
//! All functions enable the same features, and the loops pass no closure, since the compiler
//! would otherwise not inline them.

use std::arch::x86_64::*;

use bytemuck::{cast, cast_ref};
use facetry_base::cpu;

use super::{FULL_RANGE, Stream};

const LANES: usize = 16;
/// The relative times of a step, and without vectors of a symbol and of one in a run.
const STEP_COST: usize = 12;
const SYMBOL_COST: usize = 3;
const RUN_COST: usize = 1;
/// The greatest total for which the divisions are exact. No real file has a greater one.
const GREATEST_TOTAL: u64 = 1 << 14;
/// Cells are written so many at a time, which serves most symbols without a loop.
const CELLS_AT_ONCE: usize = 32;
/// Places in [`Arena`] must fit a lane, those of text even as bits.
const GREATEST_SIZE: usize = 1 << 24;

/// Decodes and removes the streams for which that pays. They come longest first.
///
/// Says whether each ended where it should.
pub(super) fn decode_some(streams: &mut Vec<&mut Stream<'_>>) -> bool {
    let fits = |it: &Stream<'_>| it.counts.total <= GREATEST_TOTAL.min(2 * it.values.len() as u64);
    let steps = best_steps(streams.iter().map(|stream| &**stream).filter(|stream| fits(stream)));
    let suits = |stream: &Stream<'_>| stream.values.len() <= steps && fits(stream);
    let suitable = || streams.iter().filter(|stream| suits(stream));
    let cells: usize = suitable().map(|stream| stream.counts.total as usize).sum();
    let words: usize = suitable().map(|stream| stream.text.words().len() + 2).sum();
    if !cpu::has_avx512_bytes() || steps == 0 || cells.max(words) > GREATEST_SIZE {
        return true;
    }
    let chosen = streams.extract_if(.., |stream| suits(stream)).collect();
    // SAFETY: the processor has the features that the function is compiled for, as just checked.
    #[allow(unsafe_code)]
    unsafe {
        decode(Arena::with_capacity(cells, words), chosen)
    }
}

/// The length of the longest stream to take. A few longer ones would leave most lanes idle.
fn best_steps<'a>(longest_first: impl DoubleEndedIterator<Item = &'a Stream<'a>>) -> usize {
    let (mut saved, mut best) = (0, (0, 0));
    for Stream { counts, values, .. } in longest_first.rev() {
        saved += values.len() * if counts.dominant.is_some() { RUN_COST } else { SYMBOL_COST };
        let gain = saved.saturating_sub(STEP_COST * values.len());
        best = if gain > best.0 { (gain, values.len()) } else { best };
    }
    best.1
}

/// The tables and texts of all streams, after those of a lane that is idle.
struct Arena {
    /// For each count, the sum of those before its symbol, and above that the sum with its own.
    cells: Vec<u32>,
    /// A symbol's value, at the place of its first cell.
    values: Vec<i32>,
    /// Code texts in the order of their bits, each with two words of zeros after it.
    text: Vec<[u8; 4]>,
}

/// What a lane needs to start on a stream.
#[derive(Clone, Copy)]
struct Start {
    first_cell: u32,
    total: u32,
    first_bit: u32,
    /// Among the zeros after its text.
    last_bit: u32,
    code: u32,
}

const IDLE: Start = Start { first_cell: 0, total: 1, first_bit: 0, last_bit: 32, code: 0 };

impl Arena {
    fn with_capacity(cells: usize, words: usize) -> Self {
        let mut arena = Self {
            cells: Vec::with_capacity(cells + 1 + CELLS_AT_ONCE),
            values: vec![0; cells + 2],
            text: Vec::with_capacity(words + 2),
        };
        arena.cells.push(1 << 16);
        arena.text.resize(2, [0; 4]);
        arena
    }

    #[target_feature(enable = "avx512bw,avx512cd,avx512vbmi2,popcnt")]
    fn add(&mut self, stream: &Stream<'_>) -> Start {
        let (first_cell, first_bit) = (self.cells.len() as u32, 32 * self.text.len() as u32);
        let mut total = 0;
        for entry in &stream.entries {
            let end = self.cells.len() + entry.count as usize;
            // The next entry overwrites the value of one without a count.
            self.values[self.cells.len()] = stream.counts.value_of(entry);
            let cell = (total + entry.count) << 16 | total;
            while self.cells.len() < end {
                self.cells.extend_from_slice(&[cell; CELLS_AT_ONCE]);
            }
            self.cells.truncate(end);
            total += entry.count;
        }
        self.text.extend(stream.text.words().map(u32::to_be_bytes));
        self.text.extend_from_slice(&[[0; 4]; 2]);
        let (last_bit, code) = (32 * (self.text.len() as u32 - 1), stream.text.bits().unsigned(16));
        Start { first_cell, total, first_bit, last_bit, code }
    }
}

/// The decoders, as in the reference but for `offset`, which is the code less `low`.
#[derive(Default)]
struct Lanes {
    first_cell: [u32; LANES],
    total: [u32; LANES],
    last_bit: [u32; LANES],
    low: [u32; LANES],
    range: [u32; LANES],
    offset: [u32; LANES],
    position: [u32; LANES],
    /// The symbols that are still to come.
    left: [u32; LANES],
}

#[target_feature(enable = "avx512bw,avx512cd,avx512vbmi2,popcnt")]
fn decode(mut arena: Arena, streams: Vec<&mut Stream<'_>>) -> bool {
    let mut starts = Vec::with_capacity(streams.len());
    for stream in &streams {
        starts.push(arena.add(stream));
    }
    let (mut waiting, mut ends_exactly) = (starts.into_iter().zip(streams), true);
    let (mut lanes, mut running) = (Lanes::default(), [const { None }; LANES]);
    loop {
        for (lane, current) in running.iter_mut().enumerate() {
            if lanes.left[lane] == 0 {
                let end = |start: Start| (lanes.position[lane] - start.first_bit) as usize;
                let ended = std::mem::replace(current, waiting.next());
                ends_exactly &= ended.is_none_or(|(start, stream)| stream.ends_at(end(start)));
                let (start, count) =
                    current.as_ref().map_or((IDLE, 0), |it| (it.0, it.1.values.len()));
                lanes.begin(lane, start, count);
            }
        }
        if running.iter().all(Option::is_none) {
            return ends_exactly;
        }
        let mut rests = std::array::from_fn::<&mut [i32], LANES, _>(|_| &mut []);
        for ((rest, current), &left) in rests.iter_mut().zip(&mut running).zip(&lanes.left) {
            if let Some((_, Stream { values, .. })) = current {
                let done = values.len() - left as usize;
                *rest = &mut values[done..];
            }
        }
        let shortest = lanes.left.into_iter().filter(|&left| left > 0).min().unwrap_or(0);
        lanes.run(&arena, shortest.div_ceil(LANES as u32), rests);
    }
}

impl Lanes {
    fn begin(&mut self, lane: usize, start: Start, count: usize) {
        (self.first_cell[lane], self.total[lane]) = (start.first_cell, start.total);
        (self.low[lane], self.range[lane], self.offset[lane]) = (0, FULL_RANGE as u32, start.code);
        (self.position[lane], self.last_bit[lane]) = (start.first_bit + 16, start.last_bit);
        self.left[lane] = count as u32;
    }

    /// Takes sixteen steps for each block. Past its end, a lane decodes on but keeps its position.
    #[target_feature(enable = "avx512bw,avx512cd,avx512vbmi2,popcnt")]
    fn run(&mut self, arena: &Arena, blocks: u32, mut rests: [&mut [i32]; LANES]) {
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

/// `range / total` as the sum of two floats.
#[derive(Clone, Copy)]
struct Scale(__m512, __m512);

impl Scale {
    #[inline]
    #[target_feature(enable = "avx512bw,avx512cd,avx512vbmi2,popcnt")]
    fn new(range: __m512, total: __m512, inverse_total: __m512) -> Self {
        let rough = _mm512_mul_ps(range, inverse_total);
        Self(rough, _mm512_mul_ps(_mm512_fnmadd_ps(rough, total, range), inverse_total))
    }

    /// `count * range / total`, truncated. Its fraction is a multiple of `1 / total`, so half of the
    /// least one outweighs the floats' error and never reaches the next whole number.
    #[inline]
    #[target_feature(enable = "avx512bw,avx512cd,avx512vbmi2,popcnt")]
    fn of(self, count: __m512i) -> __m512i {
        const DOWN: i32 = _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC;
        let (count, margin) = (_mm512_cvtepi32_ps(count), 0.5 / GREATEST_TOTAL as f32);
        let small = _mm512_fmadd_ps(count, self.1, _mm512_set1_ps(margin));
        _mm512_cvttps_epi32(_mm512_fmadd_round_ps::<DOWN>(count, self.0, small))
    }
}

/// As in [`Interval::narrow`](super::Interval::narrow).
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

/// Replaces `mark` by the out-of-band values in turn while vectors can, and gives the rest of both.
pub(super) fn fill_some_escapes<'a, 'b>(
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

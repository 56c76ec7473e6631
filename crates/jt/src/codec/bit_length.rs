//! The bit length codec (12.2.2): fields of one width, or runs of fields that each have their own.

use facetry_base::{BitWriter, Result, cpu, invalid};

use super::code_text::{Bits, CodeText};
use super::width_of;

/// The widths of the fields for a change of width and for a run's length, in every real file.
const STEP_WIDTH: u32 = 4;
const RUN_WIDTH: u32 = 4;
const RUN_COST: usize = (STEP_WIDTH + RUN_WIDTH) as usize;
const LONGEST_RUN: usize = (1 << RUN_WIDTH) - 1;

fn checked_width(width: i32) -> Result<u32> {
    u32::try_from(width)
        .ok()
        .filter(|&w| w <= 32)
        .ok_or_else(|| invalid!("a field cannot have {width} bits"))
}

fn ends_early(count: usize) -> facetry_base::Error {
    invalid!("a bit length packet ends before its {count} values")
}

/// Appends `count` values of the first generation, in which any value may change the width.
pub(super) fn decode_first_generation(
    text: &CodeText<'_>,
    count: usize,
    values: &mut Vec<i32>,
) -> Result<()> {
    let mut bits = text.bits();
    let (mut width, mut is_in_range) = (0i32, true);
    values.extend((0..count).map(|_| {
        // A 1 starts a change: one step of 2 for each equal bit after it, up for 1s and down for 0s.
        let coming = bits.peek();
        let rises = (coming << 1) as i64 >> 63;
        let steps = (((coming << 1) ^ rises as u64) | 1 << 40).leading_zeros() as i32;
        let (change, used) = (2 * if rises != 0 { steps } else { -steps }, steps as usize + 2);
        let (change, used) =
            std::hint::select_unpredictable(coming >> 63 != 0, (change, used), (0, 1));
        bits.position += used;
        is_in_range &= (0..=32).contains(&(width + change));
        width = (width + change).clamp(0, 32);
        bits.signed(width as u32)
    }));
    if !is_in_range {
        return Err(invalid!("a bit length packet has a field of over 32 or under 0 bits"));
    }
    if bits.position > text.bit_count { Err(ends_early(count)) } else { Ok(()) }
}

/// Appends `count` values of the second or third generation.
pub(super) fn decode(
    text: &CodeText<'_>,
    is_third: bool,
    count: usize,
    values: &mut Vec<i32>,
) -> Result<()> {
    let mut bits = text.bits();
    if !bits.bit() {
        let (least, greatest) = if is_third {
            (nibbles(&mut bits), nibbles(&mut bits))
        } else {
            let [a, b] =
                [bits.unsigned(6), bits.unsigned(6)].map(|width| checked_width(width as i32));
            (bits.signed(a?), bits.signed(b?))
        };
        let width = width_of(greatest.wrapping_sub(least) as u32);
        if bits.position + count * width as usize > text.bit_count {
            return Err(ends_early(count));
        }
        match width {
            0 => values.resize(count, least),
            _ => values.extend((0..count).map(|_| least.wrapping_add(bits.unsigned(width) as i32))),
        }
        return Ok(());
    }

    let (mean, step_width, run_width) = match is_third {
        true => (nibbles(&mut bits), STEP_WIDTH, RUN_WIDTH),
        false => (bits.signed(32), bits.unsigned(3), bits.unsigned(3)),
    };
    if step_width < 2 || run_width == 0 {
        return Err(invalid!("a bit length packet has no room for its widths or runs"));
    }
    let greatest_step = (1 << (step_width - 1)) - 1;
    let mut width = 0i32;
    while values.len() < count {
        loop {
            let step = bits.signed(step_width);
            width = width.saturating_add(step);
            if step != greatest_step && step != !greatest_step {
                break;
            }
        }
        let run = (bits.unsigned(run_width) as usize).min(count - values.len());
        let width = checked_width(width)?;
        values.extend((0..run).map(|_| mean.wrapping_add(bits.signed(width))));
        if bits.position > text.bit_count {
            return Err(ends_early(count));
        }
    }
    Ok(())
}

/// A signed number in groups of four bits, the lowest first, each with a bit that says "more".
fn nibbles(bits: &mut Bits<'_>) -> i32 {
    let (mut value, mut width) = (0, 0);
    loop {
        value |= bits.unsigned(4) << width;
        width += 4;
        if !bits.bit() || width == 32 {
            return (value << (32 - width)) as i32 >> (32 - width);
        }
    }
}

fn put_nibbles(value: i32, bits: &mut BitWriter) {
    let count = signed_width(value).div_ceil(4).max(1);
    for group in 1..=count {
        bits.bits((value >> (4 * group - 4)) as u32, 4);
        bits.bit(group < count);
    }
}

/// The bits that a value needs in two's complement; none for 0.
#[inline]
fn signed_width(value: i32) -> u32 {
    width_of((value ^ (value << 1)) as u32)
}

/// Codes values of the first generation, changing the width whenever that is needed or pays at once.
pub(super) fn encode_first_generation(values: &[i32]) -> BitWriter {
    let mut bits = BitWriter::new();
    let mut width = 0;
    for &value in values {
        let needed = signed_width(value).next_multiple_of(2);
        let changes = needed > width || needed + 2 < width;
        bits.bit(changes);
        if changes {
            (0..needed.abs_diff(width) / 2).for_each(|_| bits.bit(needed > width));
            bits.bit(needed < width);
            width = needed;
        }
        bits.bits(value as u32, width);
    }
    bits
}

/// About what each of the two forms takes for some values of the second or third generation.
#[derive(Clone, Copy)]
pub(super) struct Survey {
    /// The least and the greatest.
    pub(super) ends: [i32; 2],
    mean: i32,
    fixed_bits: usize,
    run_bits: usize,
}

impl Survey {
    pub(super) fn new(values: &[i32], is_third: bool) -> Self {
        cpu::widest(
            #[inline(always)]
            || {
                let least = values.iter().fold(i32::MAX, |least, &value| least.min(value));
                let greatest = values.iter().fold(i32::MIN, |greatest, &value| greatest.max(value));
                let width = width_of(greatest.abs_diff(least)) as usize;
                let head = (signed_width(least) + signed_width(greatest)) as usize + 13;
                // Siemens' 9.x reader takes the range of the fixed form as signed.
                let allows_fixed = is_third || width < 32 || values.is_empty();
                let fixed_bits =
                    if allows_fixed { head + width * values.len() } else { usize::MAX };
                let ends = [least, greatest];
                if width == 0 || values.is_empty() {
                    return Self { ends, mean: 0, fixed_bits, run_bits: usize::MAX };
                }
                let mean = central_value(values);
                let head = if is_third { 6 + signed_width(mean) as usize } else { 39 };
                Self { ends, mean, fixed_bits, run_bits: head + estimate_runs(values, mean) }
            },
        )
    }

    pub(super) fn bit_count(&self) -> usize {
        self.fixed_bits.min(self.run_bits)
    }

    /// About what the rarest `count` of all `total` values take. They are wider than the usual one.
    pub(super) fn bits_of_rare(&self, count: usize, total: usize) -> usize {
        let widest = width_of(self.ends[1].abs_diff(self.ends[0])) as usize;
        let usual = (self.bit_count() as u64 * count as u64 / total as u64) as usize;
        40 + ((usual + widest * count) / 2).min(self.bit_count())
    }

    pub(super) fn encode(&self, values: &[i32], is_third: bool) -> BitWriter {
        let mut bits = BitWriter::with_capacity(self.bit_count() / 7 + 8);
        let has_runs = self.run_bits < self.fixed_bits;
        bits.bit(has_runs);
        if !has_runs {
            let ends @ [least, greatest] = self.ends;
            if is_third {
                ends.iter().for_each(|&end| put_nibbles(end, &mut bits));
            } else {
                ends.iter().for_each(|&end| bits.bits(signed_width(end), 6));
                ends.iter().for_each(|&end| bits.bits(end as u32, signed_width(end)));
            }
            let width = width_of(greatest.abs_diff(least));
            values.iter().for_each(|value| bits.bits(value.wrapping_sub(least) as u32, width));
            return bits;
        }
        let mean = self.mean;
        if is_third {
            put_nibbles(mean, &mut bits);
        } else {
            bits.bits(mean as u32, 32);
            bits.bits(STEP_WIDTH << 3 | RUN_WIDTH, 6);
        }
        let runs = plan_runs(values, mean);
        let (mut values, mut current) = (values.iter(), 0);
        for (width, length) in runs {
            loop {
                let step = (i32::from(width) - current).clamp(-8, 7);
                bits.bits(step as u32, STEP_WIDTH);
                current += step;
                if (-7..7).contains(&step) {
                    break;
                }
            }
            bits.bits(length.into(), RUN_WIDTH);
            for value in values.by_ref().take(length.into()) {
                bits.bits(value.wrapping_sub(mean) as u32, width.into());
            }
        }
        bits
    }
}

/// The median of a sample. Unlike the mean, it is often a value that occurs, which costs no bits.
#[inline(always)]
fn central_value(values: &[i32]) -> i32 {
    const COUNT: usize = 16;
    let mut sample = [0; COUNT];
    for (at, value) in sample.iter_mut().enumerate() {
        *value = values[(at as u64 * values.len() as u64 / COUNT as u64) as usize];
    }
    // The greatest with at most half below it: comparing all with all needs no branch.
    let mut below = [0; COUNT];
    for other in sample {
        for (below, value) in below.iter_mut().zip(sample) {
            *below += u32::from(other < value);
        }
    }
    let lower = sample
        .into_iter()
        .zip(below)
        .map(|(value, below)| if below <= COUNT as u32 / 2 { value } else { i32::MIN });
    lower.fold(i32::MIN, i32::max)
}

/// The bits of the best runs of 1, 2, 4, 8 or 16 aligned values, which vector instructions find.
#[inline(always)]
fn estimate_runs(values: &[i32], mean: i32) -> usize {
    const BLOCKS: usize = 16;
    // A width, and the least cost of values that are no wider.
    let join = |one: (u32, u32), other: (u32, u32), length: u32| {
        let width = one.0.max(other.0);
        (width, (width * length + RUN_COST as u32).min(one.1 + other.1))
    };
    let join_four = |[a, b, c, d]: [(u32, u32); 4], length: u32| {
        join(join(a, b, length / 2), join(c, d, length / 2), length)
    };
    let mut total = 0;
    for chunk in values.chunks(16 * BLOCKS) {
        let (mut widths, mut fours) = ([0u8; 16 * BLOCKS], [0u32; 4 * BLOCKS]);
        for (width, value) in widths.iter_mut().zip(chunk) {
            *width = signed_width(value.wrapping_sub(mean)) as u8;
        }
        for (four, &widths) in fours.iter_mut().zip(widths.as_chunks().0) {
            let single = |at: u32| {
                let width = u32::from_le_bytes(widths) >> (8 * at) & 0xFF;
                (width, width + RUN_COST as u32)
            };
            let (width, cost) = join_four([single(0), single(1), single(2), single(3)], 4);
            *four = width << 16 | cost;
        }
        let mut sum = 0;
        for (block, fours) in fours.as_chunks::<4>().0.iter().enumerate() {
            let four = |at: usize| (fours[at] >> 16, fours[at] & 0xFFFF);
            let (_, cost) = join_four([four(0), four(1), four(2), four(3)], 16);
            sum += if 16 * block < chunk.len() { cost } else { 0 };
        }
        total += sum as usize;
    }
    total
}

/// Joins values into runs of a width and a length, as long as that is cheaper than a new one.
fn plan_runs(values: &[i32], mean: i32) -> Vec<(u8, u8)> {
    let mut runs: Vec<(u8, u8)> = Vec::with_capacity(values.len() / 4 + 1);
    let mut add = |mut run: (u8, u8)| {
        while let Some(&last) = runs.last() {
            let joined = (last.0.max(run.0), last.1 + run.1);
            let bits = |(width, length): (u8, u8)| usize::from(width) * usize::from(length);
            let apart =
                bits(last) + bits(run) + RUN_COST + usize::from(last.0.abs_diff(run.0) / 7) * 4;
            if usize::from(joined.1) > LONGEST_RUN || bits(joined) > apart {
                break;
            }
            run = joined;
            runs.pop();
        }
        runs.push(run);
    };
    // Values of nearly one width are taken together first, or a wide run would swallow them singly.
    let mut run = (0, 0);
    for value in values {
        let width = signed_width(value.wrapping_sub(mean)) as u8;
        if run.1 > 0 && (width.abs_diff(run.0) > 1 || usize::from(run.1) == LONGEST_RUN) {
            add(std::mem::take(&mut run));
        }
        run = (run.0.max(width), run.1 + 1);
    }
    add(run);
    runs
}

//! The 16-bit arithmetic codec (12.2.3), which is the same in every generation.
//!
//! The reference divides three times for a symbol, searches the table, and renormalises bit by
//! bit. Here the bounds of each entry are fixed-point fractions that give the same truncated
//! results, a look-up table finds the entry, and leading zeros give the whole shift at once.

mod decoder;
mod encoder;
mod in_lockstep;
#[cfg(target_arch = "x86_64")]
mod in_vectors;
mod streams;

use facetry_base::{Result, invalid};

pub(super) use self::decoder::decode_with_tables;
pub(super) use self::encoder::encode;
pub(super) use self::streams::{Stream, decode};
use super::table::Entry;
use super::width_of;

/// With 47 bits, `range * fraction` fits a `u64` and truncates as `range * count / total` does.
///
/// Intervals are kept at this scale too, so that truncating a product is one step.
const FRACTION_BITS: u32 = 47;
const WHOLE: u64 = !0 << FRACTION_BITS;
const FULL_RANGE: u64 = 1 << 16;
const MOST_LOOKUP_BITS: u32 = 12;
/// With this many slices for each entry, few look-ups land in one that holds a symbol's end.
const SLICES_AN_ENTRY: usize = 32;

#[derive(Clone, Copy)]
struct Symbol {
    start: u64,
    end: u64,
    /// For an escape, [`Counts::escape_mark`].
    value: i32,
    next_table: u8,
}

/// A probability table, ready for coding.
pub(super) struct Model {
    symbols: Vec<Symbol>,
    /// For each slice of the range, the first symbol that reaches into it, or one before that.
    lookup: Vec<u16>,
    /// The fraction bits that name no slice.
    slice_shift: u32,
    escape_mark: Option<i32>,
}

/// What the counts of a table come to.
#[derive(Clone, Copy)]
struct Counts {
    total: u64,
    /// If there is an escape, a value that no entry has.
    escape_mark: Option<i32>,
    /// The place of an entry that is nearly all that occurs.
    dominant: Option<usize>,
}

impl Counts {
    fn of(entries: &[Entry]) -> Result<Self> {
        let total: u64 = entries.iter().map(|entry| u64::from(entry.count)).sum();
        if !(1..1 << 31).contains(&total) {
            return Err(invalid!("the counts of a probability table sum to {total}"));
        }
        let escape_mark = entries.iter().any(|it| it.is_escape).then(|| unused_value(entries));
        let dominant = entries.iter().position(|entry| u64::from(entry.count) * 16 >= total * 15);
        Ok(Self { total, escape_mark, dominant })
    }

    /// What an entry decodes to.
    fn value_of(&self, entry: &Entry) -> i32 {
        self.escape_mark.filter(|_| entry.is_escape).unwrap_or(entry.value)
    }
}

impl Model {
    /// `uses` is how many symbols will be decoded, which decides how much set-up pays.
    pub(super) fn new(entries: &[Entry], uses: usize) -> Result<Self> {
        Ok(Self::with(entries, Counts::of(entries)?, uses))
    }

    fn with(entries: &[Entry], counts: Counts, uses: usize) -> Self {
        let Counts { total, escape_mark, .. } = counts;
        let fraction = |count: u64| match count.checked_mul(1 << FRACTION_BITS) {
            Some(scaled) => scaled.div_ceil(total),
            None => (u128::from(count) << FRACTION_BITS).div_ceil(total.into()) as u64,
        };
        let (mut sum, mut start) = (0, 0);
        let symbols = entries.iter().map(|entry| {
            sum += u64::from(entry.count);
            let (end, value, next_table) =
                (fraction(sum), counts.value_of(entry), entry.next_table);
            Symbol { start: std::mem::replace(&mut start, end), end, value, next_table }
        });
        let symbols: Vec<Symbol> = symbols.collect();

        let slices = uses.min(entries.len().saturating_mul(SLICES_AN_ENTRY / 2));
        let lookup_bits = width_of(slices.min((1 << MOST_LOOKUP_BITS) - 1) as u32);
        let (mut lookup, slice_shift) =
            (Vec::with_capacity(1 << lookup_bits), FRACTION_BITS - lookup_bits);
        for (place, symbol) in symbols.iter().enumerate() {
            let end = (symbol.end + !(!0 << slice_shift)) >> slice_shift;
            lookup.resize(end as usize, place.try_into().unwrap_or(u16::MAX));
        }
        Self { symbols, lookup, slice_shift, escape_mark }
    }
}

fn unused_value(entries: &[Entry]) -> i32 {
    if entries.iter().all(|entry| entry.value != i32::MIN) {
        return i32::MIN;
    }
    let used: foldhash::HashSet<i32> = entries.iter().map(|entry| entry.value).collect();
    (i32::MIN..).find(|value| !used.contains(value)).unwrap_or(0)
}

/// The state that coder and decoder share.
#[derive(Clone, Copy)]
struct Interval {
    /// At the scale of fractions.
    low: u64,
    range: u64,
}

impl Interval {
    const FULL: Self = Self { low: 0, range: FULL_RANGE };

    /// The distance from `low` of the point at a fraction of the range.
    #[inline(always)]
    fn at(self, fraction: u64) -> u64 {
        (self.range * fraction) & WHOLE
    }

    /// Narrows it to a part, and gives how far it was then shifted: by the top bits that its ends
    /// share, and by those that straddle the middle, in which `low` has a 1 and `high` a 0.
    #[inline(always)]
    fn narrow(&mut self, start: u64, end: u64) -> u32 {
        let (low, high) = (self.low + start, self.low + end - 1);
        let shift = (((low ^ high) & !((low & !high) << 1)) << 1).leading_zeros() % 64;
        self.low = (low << shift) & (!0 >> 2);
        self.range = (end - start) << shift >> FRACTION_BITS;
        shift
    }
}

fn too_few_escapes() -> facetry_base::Error {
    invalid!("a packet has too few out-of-band values")
}

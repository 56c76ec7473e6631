//! Decoding one symbol after another.

use facetry_base::Result;

use super::{FRACTION_BITS, Interval, Model, Symbol, too_few_escapes};
use crate::codec::code_text::Bits;

/// What decoding needs of a [`Model`], without a further pointer to follow.
#[derive(Clone, Copy)]
pub(super) struct Tables<'a> {
    symbols: &'a [Symbol],
    lookup: &'a [u16],
    slice_shift: u32,
}

impl Model {
    pub(super) fn tables(&self) -> Tables<'_> {
        Tables { symbols: &self.symbols, lookup: &self.lookup, slice_shift: self.slice_shift }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Decoder<'a> {
    interval: Interval,
    /// The code less `low`, which is below the range. Its fraction holds the coming bits.
    offset: u64,
    /// How many of those it holds.
    spare: i32,
    /// At the first bit after them.
    bits: Bits<'a>,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(bits: Bits<'a>) -> Self {
        let mut decoder = Self { interval: Interval::FULL, offset: 0, spare: -16, bits };
        decoder.refill();
        decoder
    }

    /// The number of bits that the code has taken.
    pub(super) fn position(&self) -> usize {
        self.bits.position - self.spare as usize
    }

    /// Fetches coming bits. [`next`](Self::next) does so if it must, but mispredicts a branch then.
    #[inline(always)]
    pub(super) fn refill(&mut self) {
        self.offset |= self.bits.peek() >> (64 - FRACTION_BITS as i32 + self.spare);
        let count = (FRACTION_BITS as i32 - 1 - self.spare).min(32);
        (self.spare, self.bits.position) =
            (self.spare + count, self.bits.position + count as usize);
    }

    #[inline(always)]
    pub(super) fn next<'m>(&mut self, tables: Tables<'m>) -> &'m Symbol {
        let slice = (self.offset >> tables.slice_shift) as u32 / self.interval.range as u32;
        let place = usize::from(tables.lookup[slice as usize]);
        let mut symbol = &tables.symbols[place];
        let mut end = self.interval.at(symbol.end);
        if end <= self.offset {
            symbol = search(&tables.symbols[place + 1..], self.interval.range, self.offset);
            end = self.interval.at(symbol.end);
        }
        let start = self.interval.at(symbol.start);
        let shift = self.interval.narrow(start, end);
        (self.offset, self.spare) = ((self.offset - start) << shift, self.spare - shift as i32);
        if self.spare < 0 {
            rarely();
            self.refill();
        }
        symbol
    }

    /// Passes at most `most` occurrences of a symbol that only narrow the interval, and counts them.
    #[inline(always)]
    pub(super) fn skip_run(&mut self, usual: &Symbol, most: usize) -> usize {
        const QUARTER_BITS: u32 = FRACTION_BITS + 14;
        let Self { interval, offset, .. } = self;
        for count in 0..most {
            let (start, end) = (interval.at(usual.start), interval.at(usual.end));
            let (low, size) = (interval.low + start, end - start);
            // An interval is not shifted while it reaches over two quarter marks.
            if offset.wrapping_sub(start) >= size
                || ((low + size - 1) >> QUARTER_BITS) - (low >> QUARTER_BITS) < 2
            {
                return count;
            }
            (*interval, *offset) =
                (Interval { low, range: size >> FRACTION_BITS }, *offset - start);
        }
        most
    }
}

/// The first symbol that ends above `offset`. The last one ends at `range`, so there is one.
#[inline(always)]
fn search(symbols: &[Symbol], range: u64, offset: u64) -> &Symbol {
    rarely();
    let is_below = |symbol: &Symbol| Interval { low: 0, range }.at(symbol.end) <= offset;
    &symbols[if is_below(&symbols[0]) { symbols.partition_point(is_below) } else { 0 }]
}

/// Keeps the branch that calls it out of the hot path.
#[cold]
fn rarely() {}

/// Appends the values of `symbol_count` symbols, each of which names the table for the next.
pub(in crate::codec) fn decode_with_tables(
    bits: Bits<'_>,
    models: &[Model],
    out_of_band: &[i32],
    symbol_count: usize,
    values: &mut Vec<i32>,
) -> Result<()> {
    let mut decoder = Decoder::new(bits);
    let mut out_of_band = out_of_band.iter();
    let mut table = 0;
    for _ in 0..symbol_count {
        let symbol = decoder.next(models[table].tables());
        // In the second table an escape only leads back to the first.
        if Some(symbol.value) != models[table].escape_mark {
            values.push(symbol.value);
        } else if table == 0 {
            values.push(*out_of_band.next().ok_or_else(too_few_escapes)?);
        }
        table = symbol.next_table.into();
    }
    Ok(())
}

//! The 16-bit arithmetic codec (12.2.3), which is the same in every generation.
//!
//! The reference divides three times for a symbol, searches the table, and renormalises bit by
//! bit. Here the bounds of each entry are fixed-point fractions that give the same truncated
//! results, a look-up table finds the entry, and leading zeros give the whole shift at once. What
//! is left is one long chain of dependent steps, so several packets are decoded in lockstep.

use facetry_base::{BitWriter, Result, invalid};

use super::code_text::{Bits, CodeText};
use super::table::Entry;
use super::width_of;

/// With 47 bits, `range * fraction` fits a `u64` and truncates as `range * count / total` does.
const FRACTION_BITS: u32 = 47;
const MOST_LOOKUP_BITS: u32 = 12;
const FULL_RANGE: u32 = 1 << 16;

#[derive(Clone, Copy)]
struct Symbol {
    start: u64,
    end: u64,
    /// For an escape, [`Model::escape_mark`].
    value: i32,
    is_escape: bool,
    next_table: u8,
}

/// A probability table, ready for coding.
pub(super) struct Model {
    symbols: Vec<Symbol>,
    /// For each slice of the range, the first symbol that reaches into it.
    lookup: Vec<u32>,
    lookup_bits: u32,
    /// A value that no entry has.
    escape_mark: i32,
    /// The place of a symbol that is nearly all that occurs.
    dominant: Option<usize>,
}

/// What decoding needs of a [`Model`], without a further pointer to follow.
#[derive(Clone, Copy)]
struct Tables<'a> {
    symbols: &'a [Symbol],
    lookup: &'a [u32],
    lookup_bits: u32,
}

impl Model {
    fn tables(&self) -> Tables<'_> {
        Tables { symbols: &self.symbols, lookup: &self.lookup, lookup_bits: self.lookup_bits }
    }

    /// `uses` is how many symbols will be decoded, which decides how much set-up pays.
    pub(super) fn new(entries: &[Entry], uses: usize) -> Result<Self> {
        let total: u64 = entries.iter().map(|entry| u64::from(entry.count)).sum();
        if !(1..1 << 31).contains(&total) {
            return Err(invalid!("the counts of a probability table sum to {total}"));
        }
        let fraction = |count: u64| {
            // In two steps, since a 128-bit division costs more than a short packet.
            let (high, rest) = ((count << 31) / total, (count << 31) % total);
            (high << (FRACTION_BITS - 31)) + (rest << (FRACTION_BITS - 31)).div_ceil(total)
        };
        let escape_mark = unused_value(entries);
        let (mut sum, mut start) = (0, 0);
        let symbols = entries.iter().map(|&Entry { is_escape, count, value, next_table }| {
            sum += u64::from(count);
            let (end, value) = (fraction(sum), if is_escape { escape_mark } else { value });
            Symbol { start: std::mem::replace(&mut start, end), end, value, is_escape, next_table }
        });
        let symbols: Vec<Symbol> = symbols.collect();

        let lookup_bits = width_of(uses.min(1 << MOST_LOOKUP_BITS) as u32).min(MOST_LOOKUP_BITS);
        let mut lookup = Vec::with_capacity(1 << lookup_bits);
        for (place, symbol) in symbols.iter().enumerate() {
            lookup.resize(
                symbol.end.div_ceil(1 << (FRACTION_BITS - lookup_bits)) as usize,
                place as u32,
            );
        }
        let dominant = entries.iter().position(|entry| u64::from(entry.count) * 16 >= total * 15);
        Ok(Self { symbols, lookup, lookup_bits, escape_mark, dominant })
    }
}

fn unused_value(entries: &[Entry]) -> i32 {
    if entries.iter().all(|entry| entry.value != i32::MIN) {
        return i32::MIN;
    }
    let used: foldhash::HashSet<i32> = entries.iter().map(|entry| entry.value).collect();
    (i32::MIN..).find(|value| !used.contains(value)).unwrap_or(0)
}

#[inline(always)]
fn scaled(range: u32, fraction: u64) -> u32 {
    ((u64::from(range) * fraction) >> FRACTION_BITS) as u32
}

/// How far an interval is shifted: by the top bits that its ends share, and then by those that
/// straddle the middle, in which `low` has a 1 and `high` a 0.
#[inline(always)]
fn shift_of(low: u32, high: u32) -> u32 {
    (((low ^ high) & !((low & !high) << 1)) << 16 | 0x8000).leading_zeros()
}

struct Decoder<'a> {
    bits: Bits<'a>,
    low: u32,
    range: u32,
    /// The code less `low`. It is always below `range`.
    offset: u32,
}

impl<'a> Decoder<'a> {
    fn new(mut bits: Bits<'a>) -> Self {
        Self { offset: bits.unsigned(16), bits, low: 0, range: FULL_RANGE }
    }

    #[inline(always)]
    fn next<'m>(&mut self, tables: Tables<'m>) -> &'m Symbol {
        let slice = (self.offset << tables.lookup_bits) / self.range;
        let mut place = tables.lookup[slice as usize] as usize;
        let mut symbol = &tables.symbols[place];
        let mut end = scaled(self.range, symbol.end);
        // Rarely, a slice holds the end of a symbol. The last one ends at `range`, so this stops.
        while end <= self.offset {
            rarely();
            place += 1;
            symbol = &tables.symbols[place];
            end = scaled(self.range, symbol.end);
        }
        let start = scaled(self.range, symbol.start);
        let shift = shift_of(self.low + start, self.low + end - 1);
        self.low = ((self.low + start) << shift) & 0x7FFF;
        self.range = (end - start) << shift;
        self.offset = (self.offset - start) << shift | self.bits.unsigned(shift);
        symbol
    }
}

/// Keeps the branch that calls it out of the hot path.
#[cold]
fn rarely() {}

fn too_few_escapes() -> facetry_base::Error {
    invalid!("a packet has too few out-of-band values")
}

/// A packet with one table, read up to the point of decoding it.
pub(super) struct Stream<'a> {
    pub(super) text: CodeText<'a>,
    pub(super) model: Model,
    pub(super) out_of_band: Vec<i32>,
    /// As long as the packet; zeros until it is decoded.
    pub(super) values: Vec<i32>,
}

/// Decodes streams of one length. Says whether each ended just where Siemens' writer ends one.
pub(super) fn decode(streams: &mut [&mut Stream<'_>]) -> Result<bool> {
    streams.sort_by_key(|stream| stream.model.dominant.is_none());
    let (skewed, mut rest) =
        streams.split_at_mut(streams.partition_point(|stream| stream.model.dominant.is_some()));
    let mut ends_exactly = skewed.iter_mut().fold(true, |all, stream| all & stream.decode_runs());
    while !rest.is_empty() {
        let lanes = if rest.len() == 4 { 2 } else { rest.len().min(3) };
        let (group, others) = rest.split_at_mut(lanes);
        ends_exactly &= match group {
            [a, b, c] => decode_in_lockstep([a, b, c]),
            [a, b] => decode_in_lockstep([a, b]),
            _ => decode_in_lockstep([group[0]]),
        };
        rest = others;
    }
    streams.iter_mut().try_for_each(|stream| stream.fill_escapes()).map(|()| ends_exactly)
}

fn decode_in_lockstep<const N: usize>(streams: [&mut Stream<'_>; N]) -> bool {
    let count = streams.iter().map(|stream| stream.values.len()).min().unwrap_or(0);
    let lanes = streams.map(|Stream { text, model, values, .. }| {
        (Decoder::new(text.bits()), model.tables(), &mut values[..count], text.bit_count)
    });
    facetry_base::cpu::tuned(
        #[inline(always)]
        move || {
            // A local copy, which the compiler may keep in registers.
            let mut lanes = lanes;
            for at in 0..count {
                for (decoder, tables, values, _) in &mut lanes {
                    values[at] = decoder.next(*tables).value;
                }
            }
            lanes.iter().all(|(decoder, .., bit_count)| decoder.bits.position + 2 == *bit_count)
        },
    )
}

impl Stream<'_> {
    /// Most of a dominant symbol's occurrences only narrow the interval, which is cheap to tell.
    fn decode_runs(&mut self) -> bool {
        let mut decoder = Decoder::new(self.text.bits());
        let usual = self.model.symbols[self.model.dominant.unwrap_or(0)];
        for value in &mut self.values {
            let (start, end) =
                (scaled(decoder.range, usual.start), scaled(decoder.range, usual.end));
            let is_usual = decoder.offset.wrapping_sub(start) < end - start;
            // An interval is not shifted while it reaches over two quarter marks.
            if is_usual && ((decoder.low + end - 1) >> 14) - ((decoder.low + start) >> 14) > 1 {
                (decoder.low, decoder.range, decoder.offset) =
                    (decoder.low + start, end - start, decoder.offset - start);
                *value = usual.value;
            } else {
                *value = decoder.next(self.model.tables()).value;
            }
        }
        decoder.bits.position + 2 == self.text.bit_count
    }

    fn fill_escapes(&mut self) -> Result<()> {
        if !self.model.symbols.iter().any(|symbol| symbol.is_escape) {
            return Ok(());
        }
        let mut used = 0;
        for value in &mut self.values {
            // Without a branch, as escapes come at random.
            let is_escape = *value == self.model.escape_mark;
            let escaped = self.out_of_band.get(used).copied().unwrap_or(0);
            *value = std::hint::select_unpredictable(is_escape, escaped, *value);
            used += usize::from(is_escape);
        }
        if used > self.out_of_band.len() { Err(too_few_escapes()) } else { Ok(()) }
    }
}

/// Appends the values of `symbol_count` symbols, each of which names the table for the next.
pub(super) fn decode_with_tables(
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
        if !symbol.is_escape {
            values.push(symbol.value);
        } else if table == 0 {
            values.push(*out_of_band.next().ok_or_else(too_few_escapes)?);
        }
        table = symbol.next_table.into();
    }
    Ok(())
}

/// Codes the places of symbols in a table whose counts sum to at most a quarter of the range.
///
/// The bits are those of the interval's lower end, as one long number. Its carries take the place
/// of the reference's count of bits that straddle the middle.
pub(super) fn encode(model: &Model, places: &[u16]) -> BitWriter {
    let mut words: Vec<u64> = Vec::with_capacity(places.len() / 8 + 4);
    let (sum, count) = facetry_base::cpu::tuned(
        #[inline(always)]
        || {
            // `sum` has `count` bits above the 16 of `low`, and a carry above those.
            let (mut low, mut range, mut sum, mut count) = (0, FULL_RANGE, 0u64, 0);
            for &place in places {
                let symbol = &model.symbols[usize::from(place)];
                let (start, end) = (scaled(range, symbol.start), scaled(range, symbol.end));
                let shift = shift_of(low + start, low + end - 1);
                (low, range) = (((low + start) << shift) & 0x7FFF, (end - start) << shift);
                (sum, count) = ((sum + u64::from(start)) << shift, count + shift);
                if count >= 32 {
                    count -= 32;
                    words.push(sum >> (16 + count));
                    sum &= !(!0 << (16 + count));
                }
            }
            // Two bits name a quarter within the interval.
            ((sum + u64::from(0x4000 - low % 0x4000)) >> 14, count + 2)
        },
    );
    let mut carry = sum >> count;
    for word in words.iter_mut().rev() {
        *word += carry;
        carry = *word >> 32;
    }
    let mut bits = BitWriter::with_capacity(4 * words.len() + 8);
    words.iter().for_each(|&word| bits.bits(word as u32, 32));
    bits.bits((sum >> 2) as u32, count - 2);
    // Siemens' writer adds the 16 that a reader peeks.
    bits.bits((sum as u32) << 16, 18);
    bits
}

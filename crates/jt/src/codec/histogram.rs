//! How often each value of a packet occurs, and the probability table that this gives.

use std::hint::select_unpredictable;

use super::table::{self, Entry};
use super::{move_to_front, width_of};

/// Counts may sum to a quarter of the coder's range, or a symbol could get no share of it.
const GREATEST_TOTAL: usize = (1 << 14) - 1;
const MOST_ENTRIES: usize = 4000;
const LOG_FRACTION_BITS: u32 = 8;
const FREE: u32 = u32::MAX;

/// The different values of a packet.
pub(super) struct Histogram {
    values: Vec<i32>,
    /// Some may be 0.
    counts: Vec<u32>,
    /// For each of the packet's values, its place among these.
    places: Vec<u32>,
    /// The bits that the distance from the least value to the greatest needs.
    width: u32,
}

/// What arithmetic coding would make of a [`Histogram`].
pub(super) struct Estimate {
    /// Values that are rarer than this go out of band.
    pub(super) least_count: u32,
    pub(super) escapes: usize,
    /// Of the table and the code text.
    pub(super) bit_count: usize,
}

impl Histogram {
    pub(super) fn new(all: &[i32], [least, greatest]: [i32; 2]) -> Self {
        let range = greatest.abs_diff(least);
        let (values, places): (Vec<i32>, Vec<u32>) = match range as usize <= all.len() {
            true => (
                (0..range + 1).map(|step| least.wrapping_add_unsigned(step)).collect(),
                all.iter().map(|value| value.wrapping_sub(least) as u32).collect(),
            ),
            false => numbered(all),
        };
        Self { counts: counted(&places, values.len()), values, places, width: width_of(range) }
    }

    /// That of the values at some of the packet's positions.
    pub(super) fn of_some(&self, positions: &[u32]) -> Self {
        let places: Vec<u32> = positions.iter().map(|&at| self.places[at as usize]).collect();
        let counts = counted(&places, self.values.len());
        Self { values: self.values.clone(), counts, places, width: self.width }
    }

    /// See [`move_to_front::encode`].
    pub(super) fn moved_to_front(&self) -> (Vec<u32>, Vec<i32>) {
        move_to_front::encode(&self.places, self.values.len())
    }

    /// The number of different values.
    pub(super) fn variety(&self) -> usize {
        self.counts.iter().filter(|&&count| count > 0).count()
    }

    pub(super) fn estimate(&self, is_third: bool) -> Option<Estimate> {
        // An entry for a value that occurs once costs more than sending it out of band.
        let mut least_count = if self.width > 8 { 2 } else { 1 };
        let kept = |least: u32| self.counts.iter().filter(|&&count| count >= least).count();
        let mut length = kept(least_count);
        while length > MOST_ENTRIES {
            least_count += least_count.div_ceil(2);
            length = kept(least_count);
        }
        if length == 0 {
            return None;
        }
        let (total, mut coded, mut greatest, mut saved) = (self.places.len(), 0, 0, 0);
        for &count in &self.counts {
            let count = if count >= least_count { count } else { 0 };
            (coded, greatest) = (coded + count as usize, greatest.max(count));
            saved += u64::from(count) * fixed_log2(count.max(1));
        }
        let escapes = total - coded;
        saved += escapes as u64 * fixed_log2(escapes.max(1) as u32);
        let entropy = (total as u64 * fixed_log2(total as u32)).saturating_sub(saved);
        let count_width = width_of(scaled(greatest.max(escapes as u32), total, length));
        let length = length + usize::from(escapes > 0);
        let table_bits = table::bit_count(length, count_width, self.width, is_third);
        let bit_count = (entropy >> LOG_FRACTION_BITS) as usize + 18 + table_bits;
        Some(Estimate { least_count, escapes, bit_count })
    }

    /// The table, each value's place in it, and the values that it leaves out.
    pub(super) fn table(&self, least_count: u32) -> (Vec<Entry>, Vec<u16>, Vec<i32>) {
        let pairs = self.values.iter().zip(&self.counts);
        let kept = pairs.filter(|&(_, &count)| count >= least_count);
        let mut entries: Vec<Entry> =
            kept.map(|(&value, &count)| Entry { value, count, ..Entry::default() }).collect();
        let (escape, mut next) = (entries.len() as u16, 0);
        let renumber = |&count: &u32| {
            next += u16::from(count >= least_count);
            if count >= least_count { next - 1 } else { escape }
        };
        let renumbered: Vec<u16> = self.counts.iter().map(renumber).collect();
        let symbols: Vec<u16> = self.places.iter().map(|&at| renumbered[at as usize]).collect();

        let total = symbols.len();
        let escapes = total - entries.iter().map(|entry| entry.count as usize).sum::<usize>();
        let mut out_of_band = Vec::new();
        if escapes > 0 {
            entries.push(Entry { is_escape: true, count: escapes as u32, ..Entry::default() });
            // Without a branch, as escapes come at random.
            out_of_band.resize(escapes + 1, 0);
            let mut filled = 0;
            for (&place, &symbol) in self.places.iter().zip(&symbols) {
                out_of_band[filled] = self.values[place as usize];
                filled += usize::from(symbol == escape);
            }
            out_of_band.pop();
        }
        let length = entries.len();
        entries.iter_mut().for_each(|entry| entry.count = scaled(entry.count, total, length));
        (entries, symbols, out_of_band)
    }
}

/// The different values in the order first met, and each value's place among them.
fn numbered(all: &[i32]) -> (Vec<i32>, Vec<u32>) {
    // Each hash remembers its last two values, and a forgotten one gets another number. That only
    // costs bits, and no choice of values can make this slow.
    let slot_bits = width_of(all.len().min(1 << 16) as u32) + 1;
    let mut slots = vec![[FREE; 2]; 1 << slot_bits];
    let (mut values, mut next) = (vec![0; all.len() + 1], 0);
    let place_of = |&value: &i32| {
        let pair =
            &mut slots[((value as u32).wrapping_mul(0x9E37_79B1) >> (32 - slot_bits)) as usize];
        // A free slot leads to the value itself, under the next number.
        values[next as usize] = value;
        let [first, second] = pair.map(|place| place.min(next));
        let other = select_unpredictable(values[second as usize] == value, second, next);
        let is_first = values[first as usize] == value;
        let place = select_unpredictable(is_first, first, other);
        *pair = [place, select_unpredictable(is_first, pair[1], pair[0])];
        next += u32::from(place == next);
        place
    };
    let places = all.iter().map(place_of).collect();
    values.truncate(next as usize);
    (values, places)
}

fn counted(places: &[u32], length: usize) -> Vec<u32> {
    if length > 64 || places.len() < 256 {
        let mut counts = vec![0; length];
        places.iter().for_each(|&place| counts[place as usize] += 1);
        return counts;
    }
    // Equal neighbours would each wait for the count before, so they go to different tallies.
    let mut tallies = [[0; 4]; 64];
    let (fours, rest) = places.as_chunks::<4>();
    for four in fours {
        (0..4).for_each(|lane| tallies[four[lane] as usize % 64][lane] += 1);
    }
    rest.iter().for_each(|&place| tallies[place as usize % 64][0] += 1);
    tallies[..length].iter().map(|tally| tally.iter().sum()).collect()
}

/// A count among `total` symbols of `length` kinds, scaled down to what the coder takes.
fn scaled(count: u32, total: usize, length: usize) -> u32 {
    match total > GREATEST_TOTAL {
        true => (u64::from(count) * (GREATEST_TOTAL - length) as u64).div_ceil(total as u64) as u32,
        false => count,
    }
}

/// The fraction of the logarithm of each number from 256 to 511.
static FRACTIONS: [u8; 256] = {
    let mut table = [0; 256];
    let mut at = 0;
    while at < 256 {
        let (mut mantissa, mut bit) = ((256 + at as u64) << 22, 0);
        while bit < LOG_FRACTION_BITS {
            mantissa = (mantissa * mantissa) >> 30;
            table[at] = table[at] << 1 | (mantissa >> 31) as u8;
            mantissa >>= table[at] & 1;
            bit += 1;
        }
        at += 1;
    }
    table
};

/// A logarithm in whole numbers, so that every machine chooses the same codec.
#[inline]
fn fixed_log2(value: u32) -> u64 {
    let whole = value.ilog2();
    let fraction = FRACTIONS[(u64::from(value) << 8 >> whole) as u8 as usize];
    u64::from(whole) << LOG_FRACTION_BITS | u64::from(fraction)
}

//! Reading many plain numbers at once.
//!
//! The last 16 characters of each field are copied into two words. All further steps are arithmetic
//! on those without a branch, of which the compiler makes vector instructions.

use std::ops::Range;

use facetry_base::cpu;

use super::block::Kind;
use crate::text::number::{EACH_BYTE, eight_digits, other_than_digits, parse_plain};

/// The most characters of a number that are read in one step.
pub(super) const WIDTH: usize = 16;
/// Numbers that are read together, and stay in the nearest cache meanwhile.
pub(super) const BATCH: usize = 256;

/// Where a field starts and ends.
pub(super) type Span = [u32; 2];

pub(super) fn range([start, end]: Span) -> Range<usize> {
    start as usize..end as usize
}

/// Some numbers of one column, at each step of their reading.
///
/// Arrays within one allocation would keep the compiler from vectorising.
pub(super) struct Batch {
    spans: Box<[Span; BATCH]>,
    /// The eight characters before the last eight, and those.
    words: Box<[[u64; 2]; BATCH]>,
    /// The parts of each [`Digits`].
    digits: [Box<[u64; BATCH]>; 3],
    /// NaN where a field is more than a sign, a point and 15 digits.
    values: Box<[f64; BATCH]>,
    /// The power of ten that divided the digits.
    divisors: Box<[f64; BATCH]>,
}

impl Batch {
    pub(super) fn new() -> Self {
        let (spans, words) = ([[0; 2]; BATCH].into(), [[0; 2]; BATCH].into());
        let digits = [(); 3].map(|()| [0; BATCH].into());
        Self { spans, words, digits, values: [0.0; BATCH].into(), divisors: [0.0; BATCH].into() }
    }

    /// Fills `out` with the `fields` at `places`, if they suit `kind`. Says whether any has a point.
    pub(super) fn read(
        &mut self,
        text: &[u8],
        fields: &[Span],
        places: &[u32],
        kind: Kind,
        out: &mut [u8],
    ) -> Option<bool> {
        let last_start = text.len().checked_sub(WIDTH)?;
        for ((&place, span), words) in places.iter().zip(&mut *self.spans).zip(&mut *self.words) {
            *span = *fields.get(place as usize)?;
            let start = (span[1] as usize).wrapping_sub(WIDTH).min(last_start);
            *words = bytemuck::pod_read_unaligned(&text[start..start + WIDTH]);
        }
        let count = places.len().min(BATCH);
        let (mut has_point, all_suit) = cpu::widest(
            #[inline(always)]
            || {
                let has_point = self.find_values(count);
                (has_point, self.store(count, kind, out) & !(has_point && kind == Kind::I32))
            },
        );
        if all_suit {
            return Some(has_point);
        }
        for (index, place) in out.chunks_exact_mut(kind.size()).enumerate() {
            if kind == Kind::I32 || !suits(kind, self.values[index], self.divisors[index]) {
                let span = range(self.spans[index]);
                let (number, _) = parse_plain(text, span.start).filter(|it| it.1 == span.end)?;
                has_point |= number.has_point;
                kind.store(&number, place).ok()?;
            }
        }
        Some(has_point)
    }

    /// Says whether any has a point. In one loop, each step would wait too long for the one before.
    #[inline(always)]
    fn find_values(&mut self, count: usize) -> bool {
        // Whole vectors leave no slow rest, and what lies past the count is never looked at.
        let padded = count.next_multiple_of(16).min(BATCH);
        let Self { spans, words, digits: [highs, lows, marks], values, divisors } = self;
        let (highs, lows, marks) = (&mut **highs, &mut **lows, &mut **marks);
        let (spans, words, values, divisors) = (&**spans, &**words, &mut **values, &mut **divisors);
        for at in 0..padded {
            let [start, end] = spans[at];
            Digits { high: highs[at], low: lows[at], marks: marks[at] } =
                Digits::of(words[at], end.wrapping_sub(start).into());
        }
        for at in 0..padded {
            let digits = Digits { high: highs[at], low: lows[at], marks: marks[at] };
            (values[at], divisors[at]) = digits.fraction();
        }
        // Two exact doubles give a correctly rounded quotient (Clinger).
        for at in 0..padded {
            values[at] /= divisors[at];
        }
        marks[..count].iter().fold(0, |all, marks| all | marks) & EACH_BYTE != 0
    }

    /// Stores every value, and says whether all suit `kind`.
    #[inline(always)]
    fn store(&self, count: usize, kind: Kind, out: &mut [u8]) -> bool {
        match kind {
            Kind::F64 => self.store_as(count, Kind::F64, out, f64::to_le_bytes),
            Kind::F32 => self.store_as(count, Kind::F32, out, |value| (value as f32).to_le_bytes()),
            // Added to a whole number, this leaves its two's complement in the lowest bits.
            Kind::I32 => self.store_as(count, Kind::I32, out, |value| {
                ((value + 1.5 * TWO_TO_52).to_bits() as u32).to_le_bytes()
            }),
            _ => false,
        }
    }

    #[inline(always)]
    fn store_as<const N: usize>(
        &self,
        count: usize,
        kind: Kind,
        out: &mut [u8],
        bytes: impl Fn(f64) -> [u8; N],
    ) -> bool {
        let values = &self.values[..count];
        out.as_chunks_mut()
            .0
            .iter_mut()
            .zip(values)
            .for_each(|(place, &value)| *place = bytes(value));
        let mut misfits = 0u64;
        for (&value, &divisor) in values.iter().zip(&*self.divisors) {
            misfits += u64::from(!suits(kind, value, divisor));
        }
        misfits == 0
    }
}

#[inline(always)]
fn suits(kind: Kind, value: f64, divisor: f64) -> bool {
    match kind {
        Kind::F64 => !value.is_nan(),
        Kind::F32 => ((f64::from(value as f32) - value) * divisor).abs() < 0.5,
        Kind::I32 => value.abs() < 2e9,
        _ => false,
    }
}

const TWO_TO_52: f64 = (1u64 << 52) as f64;

/// A number below 2^52 as a double, by steps that every vector unit has.
#[inline(always)]
fn as_double(number: u64) -> f64 {
    f64::from_bits(number | TWO_TO_52.to_bits()) - TWO_TO_52
}

/// A number without its sign and point.
#[derive(Clone, Copy)]
struct Digits {
    /// Eight digits, and the last eight.
    high: u64,
    low: u64,
    /// A 1 in the point's byte, and the flags below.
    marks: u64,
}

const POINT_IS_HIGH: u64 = 1 << 1;
const IS_NOT_PLAIN: u64 = 1 << 2;
const IS_NEGATIVE: u64 = 1 << 63;

impl Digits {
    /// Those of the last `length` characters.
    #[inline(always)]
    fn of([high, low]: [u64; 2], length: u64) -> Self {
        let all_if = |condition: bool| u64::from(condition).wrapping_neg();
        // Within its word, the character that lies so far from the end starts at this bit.
        let bit_of = |distance: u64| (distance.wrapping_neg() << 3) & 63;
        let is_negative = (if length > 8 { high } else { low } >> bit_of(length)) & 0xFF == 0x2D;
        let count = length.wrapping_sub(is_negative.into());
        let last = u64::MAX << bit_of(count);
        let high = (high ^ (EACH_BYTE * 0x30)) & last & all_if(count > 8);
        let low = (low ^ (EACH_BYTE * 0x30)) & (last | all_if(count > 8));

        let (high_point, low_point) = (other_than_digits(high) >> 7, other_than_digits(low) >> 7);
        let point = high_point | low_point;
        let byte = if low_point != 0 { low } else { high } ^ (EACH_BYTE * (0x2E ^ 0x30));
        let is_plain = (point & point.wrapping_sub(1) | high_point & low_point == 0)
            & (byte & (point << 8).wrapping_sub(point) == 0)
            & (count > u64::from(point != 0))
            & (count < WIDTH as u64);

        // The digits before the point move up into its place.
        let moved = (point << 8).wrapping_sub(1) & all_if(point != 0);
        let (high_moved, low_moved) =
            (moved | all_if(low_point != 0), moved & all_if(low_point != 0));
        let low = low & !low_moved | (low << 8 | high >> 56) & low_moved;
        let high = high & !high_moved | high << 8 & high_moved;
        let marks =
            point | POINT_IS_HIGH & all_if(high_point != 0) | IS_NEGATIVE & all_if(is_negative);
        Self { high, low, marks: if is_plain { marks } else { IS_NOT_PLAIN } }
    }

    /// The digits with their sign, and the power of ten that divides them.
    #[inline(always)]
    fn fraction(self) -> (f64, f64) {
        let Self { high, low, marks } = self;
        let digits = as_double(eight_digits(high)) * 1e8 + as_double(eight_digits(low));
        let nan = u64::from(marks & IS_NOT_PLAIN != 0).wrapping_neg();
        // A one in the point's place, read as digits, is the divisor.
        let point = marks & EACH_BYTE;
        let divisor = as_double(eight_digits(point) | u64::from(point == 0));
        let scale = if marks & POINT_IS_HIGH != 0 { 1e8 } else { 1.0 };
        (f64::from_bits(digits.to_bits() | marks & IS_NEGATIVE | nan), divisor * scale)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(field: &str) -> f64 {
        let padded = format!("-1.2 -3.4 -5.6 -7 {field}");
        let window = &padded.as_bytes()[padded.len() - WIDTH..];
        let (digits, divisor) =
            Digits::of(bytemuck::pod_read_unaligned(window), field.len() as u64).fraction();
        digits / divisor
    }

    #[test]
    fn every_length_and_place_of_the_point_gives_the_nearest_double() {
        for digits in (1..=15).map(|count| &"987654321234567"[..count]) {
            let pointed =
                (0..=digits.len()).map(|at| format!("{}.{}", &digits[..at], &digits[at..]));
            for field in pointed.chain([digits.into()]).flat_map(|it| [format!("-{it}"), it]) {
                match field.len() {
                    ..WIDTH => assert_eq!(read(&field), field.parse::<f64>().unwrap(), "{field}"),
                    _ => assert!(read(&field).is_nan() || Ok(read(&field)) == field.parse()),
                }
            }
        }
    }

    #[test]
    fn all_else_is_left_to_the_careful_reader() {
        for field in ["-", ".", "-.", "1.2.3", "1.2345678.9", "1e5", "--1", "1-", "+1", "1,5", "1é"]
        {
            assert!(read(field).is_nan(), "{field}");
        }
        assert!(read("1234567890123456").is_nan() && read("0.12345678901234567").is_nan());
    }
}

//! Finding the digits of many numbers with AVX2.
//!
//! The last 16 characters of each field are copied into two words. All further steps are arithmetic
//! on those without a branch, of which the compiler makes vector instructions.

use facetry_base::cpu;

use super::numbers::{BATCH, Fractions, TWO_TO_52};
use super::{Span, WIDTH};
use crate::text::number::{EACH_BYTE, eight_digits, other_than_digits};

/// Arrays within one allocation would keep the compiler from vectorising.
pub(super) struct InWords {
    lengths: Box<[u64; BATCH]>,
    /// The eight characters before the last eight, and those.
    words: Box<[[u64; 2]; BATCH]>,
    /// The parts of each [`Digits`].
    digits: [Box<[u64; BATCH]>; 3],
}

impl InWords {
    pub(super) fn new() -> Self {
        let digits = [(); 3].map(|()| [0; BATCH].into());
        Self { lengths: [0; BATCH].into(), words: [[0; 2]; BATCH].into(), digits }
    }

    /// Reads the `fields` at `places`, and says whether any has a point.
    pub(super) fn read(
        &mut self,
        text: &[u8],
        fields: &[Span],
        places: &[u32],
        out: &mut Fractions,
    ) -> Option<bool> {
        let slots = self.lengths.iter_mut().zip(&mut *self.words);
        for (&place, (length, words)) in places.iter().zip(slots) {
            let &[start, end] = fields.get(place as usize)?;
            *length = end.wrapping_sub(start).into();
            *words = bytemuck::cast(*text.get(..end as usize)?.last_chunk::<WIDTH>()?);
        }
        Some(cpu::tuned(
            #[inline(always)]
            || self.find_fractions(places.len().min(BATCH), out),
        ))
    }

    /// In one loop, each step would wait too long for the one before.
    #[inline(always)]
    fn find_fractions(&mut self, count: usize, out: &mut Fractions) -> bool {
        // Whole vectors leave no slow rest, and what lies past the count is never looked at.
        let padded = count.next_multiple_of(16).min(BATCH);
        let Self { lengths, words, digits: [highs, lows, marks] } = self;
        let (highs, lows, marks) = (&mut **highs, &mut **lows, &mut **marks);
        let (lengths, words) = (&**lengths, &**words);
        let (wholes, divisors) = (&mut *out.digits, &mut *out.divisors);
        for at in 0..padded {
            Digits { high: highs[at], low: lows[at], marks: marks[at] } =
                Digits::of(words[at], lengths[at]);
        }
        for at in 0..padded {
            let digits = Digits { high: highs[at], low: lows[at], marks: marks[at] };
            (wholes[at], divisors[at]) = digits.fraction();
        }
        marks[..count].iter().fold(0, |all, marks| all | marks) & EACH_BYTE != 0
    }
}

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

    /// One of [`Fractions`].
    #[inline(always)]
    fn fraction(self) -> (f64, f64) {
        let Self { high, low, marks } = self;
        let digits = as_double(eight_digits(high)) * 1e8 + as_double(eight_digits(low));
        let nan = u64::from(marks & IS_NOT_PLAIN != 0).wrapping_neg();
        // A one in the point's place, read as digits, is the divisor.
        let point = marks & EACH_BYTE;
        let divisor = as_double(eight_digits(point) | u64::from(point == 0));
        let scale = if marks & POINT_IS_HIGH != 0 { 1e8 } else { 1.0 };
        (digits, f64::from_bits((divisor * scale).to_bits() | marks & IS_NEGATIVE | nan))
    }
}

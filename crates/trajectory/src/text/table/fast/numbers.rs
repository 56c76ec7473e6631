//! Reading many plain numbers at once, and any others among them one by one.

use facetry_base::cpu;

use super::super::block::Kind;
use super::in_lanes::InLanes;
use super::in_words::InWords;
use super::{Rows, range};
use crate::text::number::{parse_plain, rounds_to};

/// Numbers that are read together, and stay in the nearest cache meanwhile.
pub(super) const BATCH: usize = 256;
pub(super) const TWO_TO_52: f64 = (1u64 << 52) as f64;

/// Numbers as two exact doubles each, which give a correctly rounded quotient (Clinger).
pub(super) struct Fractions {
    /// Without sign and point.
    pub(super) digits: Box<[f64; BATCH]>,
    /// A power of ten, with the number's sign. NaN where the field is long, or more than those.
    pub(super) divisors: Box<[f64; BATCH]>,
}

enum Scanner {
    Words(InWords),
    /// Only if the processor has AVX-512.
    Lanes(InLanes),
}

/// Some numbers of one column, at each step of their reading.
pub(super) struct Batch {
    scanner: Scanner,
    fractions: Fractions,
}

impl Batch {
    pub(super) fn new() -> Self {
        Self::with(match cpu::has_avx512_bytes() {
            true => Scanner::Lanes(InLanes::new()),
            false => Scanner::Words(InWords::new()),
        })
    }

    fn with(scanner: Scanner) -> Self {
        let (digits, divisors) = ([0.0; BATCH].into(), [0.0; BATCH].into());
        Self { scanner, fractions: Fractions { digits, divisors } }
    }

    /// Fills `out` with the fields at `places`, if they suit `kind`. Says whether any has a point.
    pub(super) fn read(
        &mut self,
        rows: &Rows<'_>,
        places: &[u32],
        kind: Kind,
        out: &mut [u8],
    ) -> Option<bool> {
        let mut has_point = self.scan(rows, places)?;
        let fractions = &self.fractions;
        let all_suit = cpu::widest(
            #[inline(always)]
            || fractions.store(kind, out),
        );
        if all_suit && !(has_point && kind == Kind::I32) {
            return Some(has_point);
        }
        for (index, place) in out.chunks_exact_mut(kind.size()).enumerate() {
            if kind == Kind::I32
                || !convert(kind, fractions.digits[index], fractions.divisors[index]).1
            {
                let span = range(rows.fields()[places[index] as usize]);
                let (number, _) =
                    parse_plain(rows.text(), span.start).filter(|it| it.1 == span.end)?;
                has_point |= number.has_point;
                kind.store(&number, place).ok()?;
            }
        }
        Some(has_point)
    }

    fn scan(&mut self, rows: &Rows<'_>, places: &[u32]) -> Option<bool> {
        match &mut self.scanner {
            Scanner::Words(words) => {
                words.read(rows.text(), rows.fields(), places, &mut self.fractions)
            }
            // SAFETY: this scanner is only made for a processor with the function's features.
            #[allow(unsafe_code)]
            Scanner::Lanes(lanes) => unsafe { lanes.read(rows, places, &mut self.fractions) },
        }
    }
}

impl Fractions {
    /// Stores every value, and says whether all suit `kind`.
    #[inline(always)]
    fn store(&self, kind: Kind, out: &mut [u8]) -> bool {
        match kind {
            Kind::F64 => self.store_as(Kind::F64, out, f64::to_le_bytes),
            Kind::F32 => self.store_as(Kind::F32, out, |value| (value as f32).to_le_bytes()),
            // Added to a whole number, this leaves its two's complement in the lowest bits.
            Kind::I32 => self.store_as(Kind::I32, out, |value| {
                ((value + 1.5 * TWO_TO_52).to_bits() as u32).to_le_bytes()
            }),
            _ => false,
        }
    }

    #[inline(always)]
    fn store_as<const N: usize>(
        &self,
        kind: Kind,
        out: &mut [u8],
        bytes: impl Fn(f64) -> [u8; N],
    ) -> bool {
        let mut misfits = 0u64;
        let numbers = self.digits.iter().zip(&*self.divisors);
        for (place, (&digits, &divisor)) in out.as_chunks_mut().0.iter_mut().zip(numbers) {
            let (value, suits) = convert(kind, digits, divisor);
            *place = bytes(value);
            misfits += u64::from(!suits);
        }
        misfits == 0
    }
}

/// The value, and whether `kind` holds it. For a whole number, that is only true without a point.
#[inline(always)]
fn convert(kind: Kind, digits: f64, divisor: f64) -> (f64, bool) {
    let value = if kind == Kind::I32 { digits * divisor } else { digits / divisor };
    let suits = match kind {
        Kind::F64 => !value.is_nan(),
        Kind::F32 => rounds_to(value as f32, digits, divisor),
        Kind::I32 => value.abs() < 2e9,
        _ => false,
    };
    (value, suits)
}

#[cfg(test)]
mod tests {
    use super::super::WIDTH;
    use super::*;

    /// What each scanner that this processor has makes of a field.
    fn read(field: &str) -> [f64; 2] {
        let text = format!("-1.2 -3.4 -5.6 -7 {field}");
        let fields = [[(text.len() - field.len()) as u16, text.len() as u16]];
        let rows = Rows::new(text.as_bytes(), &fields, &[], None).unwrap();
        [Batch::with(Scanner::Words(InWords::new())), Batch::new()].map(|mut batch| {
            batch.scan(&rows, &[0]).unwrap();
            batch.fractions.digits[0] / batch.fractions.divisors[0]
        })
    }

    #[test]
    fn every_length_and_place_of_the_point_gives_the_nearest_double() {
        for digits in (1..=15).map(|count| &"987654321234567"[..count]) {
            let pointed =
                (0..=digits.len()).map(|at| format!("{}.{}", &digits[..at], &digits[at..]));
            for field in pointed.chain([digits.into()]).flat_map(|it| [format!("-{it}"), it]) {
                for value in read(&field) {
                    let is_left = value.is_nan() && field.len() >= WIDTH;
                    assert!(is_left || Ok(value) == field.parse(), "{field}: {value}");
                }
            }
        }
    }

    #[test]
    fn all_else_is_left_to_the_careful_reader() {
        let odd = ["-", ".", "-.", "1.2.3", "1.2345678.9", "1e5", "--1", "1-", "+1", "1,5", "1é"];
        for field in odd.into_iter().chain(["1234567890123456", "0.12345678901234567"]) {
            assert!(read(field).iter().all(|value| value.is_nan()), "{field}");
        }
    }
}

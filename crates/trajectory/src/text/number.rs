//! Numbers as text.

/// Powers of ten that a double holds exactly.
pub(super) const POWERS: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];
const WHOLE_POWERS: [u64; 9] =
    [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
pub(super) const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// A number, and the digits that it was written with.
#[derive(Debug, Clone, Copy)]
pub(super) struct Decimal {
    pub(super) value: f64,
    /// The digits without the point; 0 if there were too many.
    digits: u64,
    /// The power of ten of the last digit.
    exponent: i32,
    pub(super) has_point: bool,
}

impl Decimal {
    pub(super) const MISSING: Self = Self::of(f64::NAN);

    const fn of(value: f64) -> Self {
        Self { value, digits: 0, exponent: -99, has_point: false }
    }

    /// `digits`, below 2^53, over ten to the power of `decimals`, which is at most 22.
    ///
    /// Two exact doubles give a correctly rounded quotient (Clinger).
    #[inline(always)]
    pub(super) fn exact(negative: bool, digits: u64, decimals: usize, has_point: bool) -> Self {
        let size = digits as i64 as f64 / POWERS[decimals];
        let value = f64::from_bits(size.to_bits() | u64::from(negative) << 63);
        Self { value, digits, exponent: -(decimals as i32), has_point }
    }

    /// The value, if it was written as a whole number.
    #[inline]
    pub(super) fn integer(&self) -> Option<i64> {
        let size =
            i64::try_from(self.digits).ok().filter(|_| self.exponent == 0 && !self.has_point);
        size.map(|size| if self.value < 0.0 { -size } else { size })
    }

    /// Whether the nearest float gives back every digit but trailing zeros.
    #[inline(always)]
    pub(super) fn fits_single(&self) -> bool {
        let scale = POWERS.get(self.exponent.wrapping_neg() as usize);
        scale.is_some_and(|&scale| rounds_to(self.value.abs() as f32, self.digits as f64, scale))
            || self.fits_single_slowly()
    }

    #[inline(never)]
    fn fits_single_slowly(self) -> bool {
        let error = (f64::from(self.value as f32) - self.value).abs();
        let (mut digits, mut exponent) = (self.digits, self.exponent);
        while digits != 0 && digits % 10 == 0 {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        error == 0.0 || error.is_nan() || error < 0.5 * 10f64.powi(exponent.min(38))
    }
}

/// Whether a float can be written as `digits` over `divisor`. A tie may have gone either way.
#[inline(always)]
pub(super) fn rounds_to(float: f32, digits: f64, divisor: f64) -> bool {
    (f64::from(float) * divisor - digits).abs() <= 0.5
}

/// Eight bytes from `at`, with zeros past the end.
#[inline(always)]
fn eight_bytes(bytes: &[u8], at: usize) -> u64 {
    #[cold]
    fn padded(bytes: &[u8], at: usize) -> u64 {
        bytes.iter().skip(at).rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
    }
    match bytes.get(at..at + 8).and_then(|eight| eight.try_into().ok()) {
        Some(eight) => u64::from_le_bytes(eight),
        None => padded(bytes, at),
    }
}

/// The top bit of each byte that is above 9. Those after a byte above 137 may be set as well.
#[inline(always)]
pub(super) fn other_than_digits(word: u64) -> u64 {
    (word.wrapping_add(EACH_BYTE * 0x76) | word) & (EACH_BYTE * 0x80)
}

/// The value of eight bytes from 0 to 9 (Lemire, "Number parsing at a gigabyte per second").
#[inline(always)]
pub(super) fn eight_digits(word: u64) -> u64 {
    let pairs = (word.wrapping_mul(2561) >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(6_553_601) >> 16) & 0x0000_FFFF_0000_FFFF;
    fours.wrapping_mul(42_949_672_960_001) >> 32
}

/// Appends the digits at `at` to `value`, eight in a step, and gives their end.
#[inline(always)]
fn take_digits(bytes: &[u8], mut at: usize, value: &mut u64) -> usize {
    loop {
        let word = eight_bytes(bytes, at) ^ (EACH_BYTE * 0x30);
        let count = other_than_digits(word).trailing_zeros() / 8;
        let eight = eight_digits(word.unbounded_shl(64 - 8 * count));
        *value = value.wrapping_mul(WHOLE_POWERS[count as usize]).wrapping_add(eight);
        at += count as usize;
        if count < 8 || !bytes.get(at).is_some_and(u8::is_ascii_digit) {
            return at;
        }
    }
}

/// Reads a number as C writes it, and gives its end.
#[inline(always)]
pub(super) fn parse_plain(bytes: &[u8], start: usize) -> Option<(Decimal, usize)> {
    let negative = *bytes.get(start)? == b'-';
    let first = start + usize::from(negative);
    let mut digits = 0;
    let mut end = take_digits(bytes, first, &mut digits);
    let (mut count, mut exponent) = (end - first, 0);
    let has_point = bytes.get(end) == Some(&b'.');
    if has_point {
        let fraction = end + 1;
        end = take_digits(bytes, fraction, &mut digits);
        count += end - fraction;
        exponent = -((end - fraction).min(999) as i32);
    }
    if count == 0 {
        return None;
    }
    if let Some(b'e' | b'E') = bytes.get(end) {
        let sign = *bytes.get(end + 1)?;
        let first = end + 1 + usize::from(matches!(sign, b'-' | b'+'));
        let mut size = 0;
        end = take_digits(bytes, first, &mut size);
        if !(1..=4).contains(&(end - first)) {
            return None;
        }
        exponent += if sign == b'-' { -(size as i32) } else { size as i32 };
    }
    if (-22..=0).contains(&exponent) && count <= 19 && digits < 1 << 53 {
        return Some((Decimal::exact(negative, digits, -exponent as usize, has_point), end));
    }
    let value = fast_float2::parse(&bytes[start..end]).ok()?;
    if count > 19 {
        return Some((Decimal { has_point, ..Decimal::of(value) }, end));
    }
    Some((Decimal { value, digits, exponent, has_point }, end))
}

/// Reads a whole field as people, spreadsheets and Fortran write numbers.
pub(super) fn parse_field(field: &str) -> Option<Decimal> {
    let field = field.trim().trim_start_matches(['+', '\'']).to_ascii_lowercase();
    if field.contains(|c: char| c.is_ascii_digit()) {
        let plain = field.replace('\u{2212}', "-").replace(',', ".").replace('d', "e");
        let (number, end) = parse_plain(plain.as_bytes(), 0)?;
        return (end == plain.len())
            .then_some(Decimal { has_point: field.contains('.'), ..number });
    }
    let truth = |digits| Decimal { digits, exponent: 0, ..Decimal::of(digits as f64) };
    match field.as_str() {
        "t" | "true" => Some(truth(1)),
        "f" | "false" => Some(truth(0)),
        other => other.parse().ok().map(Decimal::of),
    }
}

/// Reads one number of a header.
pub(crate) fn parse_number(text: &str) -> Option<f64> {
    parse_field(text).map(|number| number.value)
}

/// Reads exactly `N` finite numbers with blanks between them.
pub(crate) fn parse_numbers<const N: usize>(text: &str) -> Option<[f64; N]> {
    let finite = |word| parse_number(word).filter(|number| number.is_finite());
    text.split_whitespace().map(finite).collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// The shortest text that reads back as the same number.
pub(crate) fn number_text(number: f64) -> String {
    zmij::Buffer::new().format(number).into()
}

/// Numbers with blanks between them.
pub(crate) fn join_numbers(numbers: &[f64]) -> String {
    numbers.iter().map(|&number| number_text(number)).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_standard_library_to_the_bit() {
        let mut state = 1u64;
        for round in 0..20_000 {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            let value = (state as i64 as f64) * 10f64.powi(round % 50 - 40);
            let digits = round as usize % 23;
            for text in [format!("{value:.digits$}"), format!("{value:.digits$e}")] {
                let (number, end) = parse_plain(text.as_bytes(), 0).unwrap();
                let expected: f64 = text.parse().unwrap();
                assert_eq!((number.value.to_bits(), end), (expected.to_bits(), text.len()));
            }
        }
    }

    #[test]
    fn knows_which_numbers_a_float_gives_back() {
        let fits = |text| parse_field(text).unwrap().fits_single();
        assert!(["0.1", "123456", "12.3456000000", "1.5e30", "1e-30", "nan"].into_iter().all(fits));
        // The float 47.001953125, cut at its last digit.
        assert!(["47.00195312", "-47.00195313"].into_iter().all(fits) && !fits("47.00195311"));
        assert!(!["12.34567891", "16777217", "1e39", "1e-50"].into_iter().any(fits));
    }

    #[test]
    fn reads_other_spellings() {
        let read = ["+1,5", "\u{2212}2", "1.5D+02", ".5", "T"].map(|t| parse_number(t).unwrap());
        assert_eq!(read, [1.5, -2.0, 150.0, 0.5, 1.0]);
        assert!(
            ["1,234.5", "1e", "-", "", "0x10", "1 2"].iter().all(|t| parse_number(t).is_none())
        );
    }
}

//! Writing numbers straight into a buffer, without a branch that depends on their digits.

/// The room that a number needs, with the bytes that are written past its end.
pub(super) const ROOM: usize = 48;
const ZEROS: u32 = u32::from_le_bytes([b'0'; 4]);
/// The least floats that reach the powers of ten from 0.001 on.
const DECADES: [f32; 11] = [1e-3, 0.010_000_001, 1e-1, 1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7];

/// The digits of a number below 10,000, one a byte, the first in the lowest.
#[inline(always)]
fn four_digits(number: u32) -> u32 {
    let hundreds = (number * 5243) >> 19;
    let pairs = (number - hundreds * 100) << 16 | hundreds;
    let tens = ((pairs * 103) >> 10) & 0x000F_000F;
    (pairs - tens * 10) << 8 | tens
}

#[inline]
pub(super) fn put_text(text: &str, out: &mut [u8; ROOM]) -> usize {
    out[..text.len()].copy_from_slice(text.as_bytes());
    text.len()
}

/// Writes a whole number, and gives its length.
#[inline(always)]
pub(super) fn put_integer(number: i64, out: &mut [u8; ROOM]) -> usize {
    if !(0..100_000_000).contains(&number) {
        return put_text(itoa::Buffer::new().format(number), out);
    }
    let digits = u64::from(four_digits(number as u32 / 10_000))
        | u64::from(four_digits(number as u32 % 10_000)) << 32;
    let zeros = (digits | 1 << 56).trailing_zeros() / 8;
    out[..8].copy_from_slice(
        &((digits | (u64::from(ZEROS) * 0x1_0000_0001)) >> (8 * zeros)).to_le_bytes(),
    );
    8 - zeros as usize
}

/// A float's shortest digits, ready to be copied: three zeros and nine digits, and then where its
/// text starts among them, its digits before the point, its length, and whether it has a sign.
///
/// With a length of 0, it starts with the float itself.
pub(super) type Spelling = [u8; 16];

/// Finds the fewest digits that read back as each float. One more spelling follows as padding.
pub(super) fn spell(values: &[f32], spellings: &mut Vec<Spelling>) {
    spellings.resize(values.len() + 1, [0; 16]);
    facetry_base::cpu::tuned(
        #[inline(always)]
        || spell_each(values, spellings),
    );
}

/// Each step is a loop without branches or tables, which the compiler turns into vector code.
#[inline(always)]
fn spell_each(values: &[f32], spellings: &mut [Spelling]) {
    const BATCH: usize = 256;
    for (values, spellings) in values.chunks(BATCH).zip(spellings.chunks_mut(BATCH)) {
        let (mut decades, mut scales, mut nines) = ([0; BATCH], [[0.0; BATCH]; 2], [0; BATCH]);
        for (at, value) in values.iter().enumerate() {
            decades[at] = DECADES[1..].iter().map(|&power| u32::from(value.abs() >= power)).sum();
            let factor = |bit: u32, power| if (11 - decades[at]) & bit == 0 { 1f32 } else { power };
            scales[0][at] = factor(1, 1e1) * factor(2, 1e2) * factor(4, 1e4);
            scales[1][at] = factor(8, 1e8);
        }
        for (at, value) in values.iter().enumerate() {
            nines[at] =
                nine_digits(value.abs(), f64::from(scales[0][at]) * f64::from(scales[1][at]));
        }
        for (at, (value, spelling)) in values.iter().zip(spellings).enumerate() {
            let words = words_of(*value, decades[at], nines[at]);
            *spelling = bytemuck::cast(words.map(u32::to_le));
        }
    }
}

/// A float times a power of ten up to 10^12 is exact in a double, so the nearest numbers of six to
/// nine digits can simply be tried.
#[inline(always)]
fn nine_digits(size: f32, scale: f64) -> u32 {
    /// Adding this rounds to a whole number, which is then in the lowest bits.
    const WHOLE: f64 = (3u64 << 51) as f64;
    let scaled = f64::from(size) * scale;
    // Half the distance to the float below, which is never further than the one above.
    let margin = f64::from(size - f32::from_bits(size.to_bits().wrapping_sub(1))) * 0.5 * scale;
    let mut nearest = scaled;
    for step in [10.0, 100.0, 1000.0] {
        let shorter = (scaled * (1.0 / step) + WHOLE - WHOLE) * step;
        nearest = if (shorter - scaled).abs() < margin { shorter } else { nearest };
    }
    (nearest + WHOLE).to_bits() as u32
}

#[inline(always)]
fn words_of(value: f32, decade: u32, nine: u32) -> [u32; 4] {
    let (first, rest) = (nine / 100_000_000, nine % 100_000_000);
    let [middle, last] = [four_digits(rest / 10_000), four_digits(rest % 10_000)];
    let (before, tail) = if last != 0 { (8, last) } else { (4, middle) };
    let reaches = |bits: u32| u32::from(tail >> bits != 0);
    let end = before + reaches(0) + reaches(8) + reaches(16) + reaches(24);
    let (start, point) = (decade.min(3), decade.max(3) - 2);
    let sign = value.to_bits() >> 31;
    let length = sign + (end - start).max(point + 1) + 1;
    let is_spelled = (value.abs() >= DECADES[0]) & (decade < 10) & (first < 10);
    [
        if is_spelled { first << 24 | ZEROS } else { value.to_bits() },
        middle | ZEROS,
        last | ZEROS,
        if is_spelled { start | point << 8 | length << 16 | sign << 24 } else { 0 },
    ]
}

/// Writes a float from its spelling and the one after it, and gives its length.
#[inline(always)]
pub(super) fn put_spelled(spellings: &[u8; 32], out: &mut [u8; ROOM]) -> usize {
    let [start, point, length, sign] = [12, 13, 14, 15].map(|at| usize::from(spellings[at] & 15));
    if length == 0 {
        return put_any_float(spellings, out);
    }
    let (start, point, sign) = (start & 3, point & 7, sign & 1);
    let whole: [u8; 8] = std::array::from_fn(|at| spellings[start + at]);
    let fraction: [u8; 16] = std::array::from_fn(|at| spellings[start + point + at]);
    out[0] = b'-';
    out[sign..][..8].copy_from_slice(&whole);
    out[sign + point] = b'.';
    out[sign + point + 1..][..16].copy_from_slice(&fraction);
    length
}

#[inline(never)]
fn put_any_float(&[a, b, c, d, ..]: &[u8; 32], out: &mut [u8; ROOM]) -> usize {
    put_text(zmij::Buffer::new().format(f32::from_le_bytes([a, b, c, d])), out)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(put: impl Fn(&mut [u8; ROOM]) -> usize) -> String {
        let mut out = [0; ROOM];
        let length = put(&mut out);
        String::from_utf8(out[..length].to_vec()).unwrap()
    }

    #[test]
    fn floats_read_back_and_are_as_short_as_the_standard_library_s() {
        let decades = DECADES.iter().map(|&decade| decade.to_bits());
        let edges = decades.chain((110..155).map(|exponent| exponent << 23));
        let spread = (0..u32::MAX).step_by(40_009);
        for bits in spread.chain(edges.flat_map(|bits| bits - 3..bits + 3)) {
            let value = f32::from_bits(bits);
            let mut spellings = Vec::new();
            spell(&[value], &mut spellings);
            let written =
                text(|out| put_spelled(spellings.as_flattened().first_chunk().unwrap(), out));
            assert!(
                value.is_nan() || written.parse::<f32>().unwrap().to_bits() == bits,
                "{written}"
            );
            if (1e-3..1e7).contains(&value.abs()) && bits << 9 != 0 {
                assert_eq!(written.len(), format!("{value:?}").len(), "{written}");
            }
        }
    }

    #[test]
    fn whole_numbers_have_no_leading_zeros() {
        for number in [0, 7, 10, 1002, 99_999_999, 100_000_000, -5, i64::MIN] {
            assert_eq!(text(|out| put_integer(number, out)), number.to_string());
        }
    }
}

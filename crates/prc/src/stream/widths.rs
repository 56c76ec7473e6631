//! Choosing the widths of the fields in a packed array (10.8 and 10.9).
//!
//! A field may be wider than its value needs. With fewer different widths, the list of widths codes
//! shorter, by more than the fields grow.

use super::bits_for;

/// A sign and 32 bits.
const WIDEST: usize = 33;
/// About what one width costs in a Huffman table.
const TABLE_BITS: f32 = 14.0;

/// The least width of a signed value. Acrobat is reported to misread 22 bits, and to read 23.
#[inline]
fn least(value: i32) -> u8 {
    match bits_for(value.unsigned_abs()) + 1 {
        22 => 23,
        width => width as u8,
    }
}

/// A width for each value, such that widths and fields together are about as short as can be.
pub(super) fn choose(values: impl Iterator<Item = i32>) -> Vec<u8> {
    let mut widths: Vec<u8> = values.map(least).collect();
    let mut counts = [0u32; WIDEST + 1];
    widths.iter().for_each(|&width| counts[usize::from(width)] += 1);
    let used = || (0..=WIDEST).filter(|&width| counts[width] > 0);

    // For each width: the least bits for all values up to it, and the narrowest that then gets it.
    let mut best = [(0.0, 0); WIDEST + 1];
    for width in used() {
        let mut count = 0.0;
        best[width].0 = f32::INFINITY;
        for narrowest in used().rev().filter(|&other| other <= width) {
            count += counts[narrowest] as f32;
            let each = width as f32 + (widths.len() as f32 / count).log2();
            let bits = best[narrowest - 1].0 + count * each + TABLE_BITS;
            if bits < best[width].0 {
                best[width] = (bits, narrowest);
            }
        }
        let found = best[width];
        best[width..].fill(found);
    }

    let (mut chosen, mut narrowest) = ([0; WIDEST + 1], usize::MAX);
    let mut current = 0;
    for width in used().rev() {
        if width < narrowest {
            (current, narrowest) = (width as u8, best[width].1);
        }
        chosen[width] = current;
    }
    widths.iter_mut().for_each(|width| *width = chosen[usize::from(*width)]);
    widths
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbouring_widths_become_one_and_distant_ones_stay() {
        let widths = choose([0, 300, -700, 1 << 20].into_iter().cycle().take(400));
        assert_eq!(widths[..4], [2, 11, 11, 23]);
    }
}

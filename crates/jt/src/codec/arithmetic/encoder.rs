//! Encoding.

use facetry_base::BitWriter;

use super::{FRACTION_BITS, Interval, Model};

/// Codes the places of symbols in a table whose counts sum to at most a quarter of the range.
///
/// The bits are those of the interval's lower end, as one long number. Its carries take the place
/// of the reference's count of bits that straddle the middle.
pub(in crate::codec) fn encode(model: &Model, places: &[u16]) -> BitWriter {
    let mut words: Vec<u64> = Vec::with_capacity(places.len() / 8 + 4);
    let (sum, count) = facetry_base::cpu::tuned(
        #[inline(always)]
        || {
            // `sum` has `count` bits above the 16 of `low`, and a carry above those.
            let (mut interval, mut sum, mut count) = (Interval::FULL, 0u64, 0);
            for &place in places {
                let symbol = &model.symbols[usize::from(place)];
                let start = interval.at(symbol.start);
                let shift = interval.narrow(start, interval.at(symbol.end));
                (sum, count) = ((sum + (start >> FRACTION_BITS)) << shift, count + shift);
                if count >= 32 {
                    count -= 32;
                    words.push(sum >> (16 + count));
                    sum &= !(!0 << (16 + count));
                }
            }
            // Two bits name a quarter within the interval.
            ((sum + 0x4000 - (interval.low >> FRACTION_BITS) % 0x4000) >> 14, count + 2)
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

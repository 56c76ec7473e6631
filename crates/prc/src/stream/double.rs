//! Doubles (10.17): a prefix code for the exponent, then mantissa bytes that may repeat.

use std::sync::LazyLock;

use facetry_base::Result;

use super::double_codes::{EXPONENT_RUNS, VALUES};
use super::{Reader, Writer};

/// Codes up to this long are found in one step.
const QUICK_BITS: u32 = 12;
const LONGEST_CODE: u32 = 22;
const EXPONENTS: usize = 2048;
const MANTISSA: u64 = (1 << 52) - 1;

/// Six low mantissa bytes: the orders that are not "copy the byte so many places back".
const REPEAT_TO_END: u64 = 0;
const REPEAT_BUT_LAST: u64 = 6;
/// The bits that say of each that it is spelled out.
const SIX_NEW_BYTES: u64 = 1 << 63 | 1 << 54 | 1 << 45 | 1 << 36 | 1 << 27 | 1 << 18;

/// A symbol is an exponent, or 2048 plus a place in [`VALUES`].
struct Codes {
    /// Each symbol's code and its length.
    by_symbol: Vec<(u32, u8)>,
    /// The symbol and length for the first bits of a short code, else length 0.
    quick: Vec<(u16, u8)>,
    /// Long codes moved to the top of 22 bits, in order, with their symbols and lengths.
    long: Vec<(u32, u16, u8)>,
}

static CODES: LazyLock<Codes> = LazyLock::new(|| {
    let exponents = EXPONENT_RUNS.iter().flat_map(|&(count, length, first)| {
        (first..first + u32::from(count)).map(move |code| (code, length))
    });
    let values = VALUES.iter().map(|&(_, length, code)| (code, length));
    let by_symbol: Vec<(u32, u8)> = exponents.chain(values).collect();
    let (mut quick, mut long) = (vec![(0, 0); 1 << QUICK_BITS], Vec::new());
    for (symbol, &(code, length)) in (0..).zip(&by_symbol) {
        match QUICK_BITS.checked_sub(length.into()) {
            Some(free) => quick[(code << free) as usize..][..1 << free].fill((symbol, length)),
            None => long.push((code << (LONGEST_CODE - u32::from(length)), symbol, length)),
        }
    }
    long.sort();
    Codes { by_symbol, quick, long }
});

impl Codes {
    #[inline]
    fn find(&self, ahead: u64) -> (usize, u32) {
        let (mut symbol, mut length) = self.quick[(ahead >> (64 - QUICK_BITS)) as usize];
        if length == 0 {
            let bits = (ahead >> (64 - LONGEST_CODE)) as u32;
            (_, symbol, length) = self.long[self.long.partition_point(|code| code.0 <= bits) - 1];
        }
        (symbol.into(), length.into())
    }
}

impl Reader<'_> {
    #[inline(always)]
    pub(crate) fn double(&mut self) -> Result<f64> {
        let ahead = self.bits.peek();
        let (symbol, length) = CODES.find(ahead);
        let ahead = ahead << length;
        let sign = ahead & 1 << 63;
        let length = length as usize;
        if let Some(place) = symbol.checked_sub(EXPONENTS) {
            let magnitude = VALUES[place].0;
            self.bits.skip(length + usize::from(magnitude != 0))?;
            return Ok(if magnitude == 0 { 0.0 } else { f64::from_bits(sign | magnitude) });
        }
        let head = sign | (symbol as u64) << 52;
        if ahead >> 62 & 1 == 0 {
            self.bits.skip(length + 2)?;
            return Ok(f64::from_bits(head));
        }
        self.bits.skip(length + 6)?;
        self.mantissa_bytes(head >> 48 | ahead >> 58 & 0xF).map(f64::from_bits)
    }

    /// Appends six bytes to the top two of a double.
    #[inline(always)]
    fn mantissa_bytes(&mut self, mut value: u64) -> Result<u64> {
        let (mut ahead, mut used) = (self.bits.peek(), 0);
        if ahead & SIX_NEW_BYTES == SIX_NEW_BYTES {
            self.bits.skip(54)?;
            return Ok((0..6).fold(value, |value, at| value << 8 | ahead >> (55 - 9 * at) & 0xFF));
        }
        for left in (0..6).rev() {
            if ahead >> 63 != 0 {
                value = value << 8 | ahead >> 55 & 0xFF;
                (ahead, used) = (ahead << 9, used + 9);
                continue;
            }
            let order = ahead >> 60;
            (ahead, used) = (ahead << 4, used + 4);
            if order == REPEAT_TO_END || order == REPEAT_BUT_LAST {
                let repeated = value & 0xFF;
                for _ in 0..left {
                    value = value << 8 | repeated;
                }
                let last = if order == REPEAT_TO_END { repeated } else { ahead >> 56 };
                used += if order == REPEAT_TO_END { 0 } else { 8 };
                value = value << 8 | last;
                break;
            }
            value = value << 8 | value >> (8 * (order - 1)) & 0xFF;
        }
        self.bits.skip(used)?;
        Ok(value)
    }
}

impl Writer {
    pub(crate) fn double(&mut self, value: f64) {
        let magnitude = value.abs().to_bits();
        let whole = VALUES.binary_search_by_key(&magnitude, |row| row.0).ok();
        let symbol = whole.map_or((magnitude >> 52) as usize, |place| EXPONENTS + place);
        let (code, length) = CODES.by_symbol[symbol];
        self.bits.bits(code, length.into());
        if magnitude == 0 {
            return;
        }
        self.boolean(value.is_sign_negative());
        if whole.is_some() {
            return;
        }
        self.boolean(magnitude & MANTISSA != 0);
        if magnitude & MANTISSA != 0 {
            self.bits.bits((magnitude >> 48) as u32, 4);
            self.mantissa_bytes(&magnitude.to_be_bytes()[2..]);
        }
    }

    fn mantissa_bytes(&mut self, bytes: &[u8]) {
        for (place, &byte) in bytes.iter().enumerate() {
            let Some(back) = bytes[..place].iter().rev().position(|&earlier| earlier == byte)
            else {
                self.bits.bits(0x100 | u32::from(byte), 9);
                continue;
            };
            let run = bytes[place..].iter().take_while(|&&later| later == byte).count();
            match (back, place + run) {
                (0, 6) => return self.bits.bits(REPEAT_TO_END as u32, 4),
                (0, 5) => {
                    self.bits.bits(REPEAT_BUT_LAST as u32, 4);
                    return self.character(bytes[5]);
                }
                _ => self.bits.bits(back as u32 + 1, 4),
            }
        }
    }
}

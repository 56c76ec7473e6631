//! Fields of bits in a byte stream, most significant bit first.

use crate::{Error, Place, Result};

/// Reads bit fields, never past the end.
#[derive(Debug, Clone)]
pub struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> BitReader<'a> {
    /// A reader at the first bit.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// Number of bits read.
    pub fn position(&self) -> usize {
        self.position
    }

    /// Number of bits left.
    #[inline]
    pub fn remaining(&self) -> usize {
        self.bytes.len() * 8 - self.position
    }

    /// An error at the current bit.
    #[cold]
    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::invalid(cause).at(Place::Bit(self.position as u64))
    }

    #[cold]
    fn too_wide(&self, width: u32) -> Error {
        self.error(format!("a field of {width} bits is too wide"))
    }

    /// At least 57 coming bits, from the top down; zeros past the end.
    #[inline]
    pub fn peek(&self) -> u64 {
        let rest = &self.bytes[self.position / 8..];
        let word = rest.first_chunk().copied().unwrap_or_else(|| {
            let mut padded = [0; 8];
            padded[..rest.len()].copy_from_slice(rest);
            padded
        });
        u64::from_be_bytes(word) << (self.position % 8)
    }

    /// Passes over `count` bits.
    #[inline]
    pub fn skip(&mut self, count: usize) -> Result<()> {
        if count > self.remaining() {
            return Err(self.error("the data ends early"));
        }
        self.position += count;
        Ok(())
    }

    /// Reads one bit.
    #[inline]
    pub fn bit(&mut self) -> Result<bool> {
        Ok(self.bits(1)? != 0)
    }

    /// Reads an unsigned field of 0 to 32 bits. A wider one is an error.
    #[inline]
    pub fn bits(&mut self, width: u32) -> Result<u32> {
        if width > 32 {
            return Err(self.too_wide(width));
        }
        let value = (self.peek() >> 32 >> (32 - width)) as u32;
        self.skip(width as usize)?;
        Ok(value)
    }
}

/// Builds a stream of bit fields.
#[derive(Debug, Clone, Default)]
pub struct BitWriter {
    bytes: Vec<u8>,
    /// Bits not yet in `bytes`, at the low end.
    pending: u64,
    pending_count: u32,
}

impl BitWriter {
    /// An empty stream.
    pub fn new() -> Self {
        Self::default()
    }

    /// An empty stream with room for some bytes.
    pub fn with_capacity(bytes: usize) -> Self {
        Self { bytes: Vec::with_capacity(bytes), ..Self::default() }
    }

    /// Number of bits written.
    pub fn position(&self) -> usize {
        self.bytes.len() * 8 + self.pending_count as usize
    }

    /// Appends one bit.
    #[inline]
    pub fn bit(&mut self, bit: bool) {
        self.bits(bit.into(), 1);
    }

    /// Appends the low `width` bits of `value`, at most 32.
    #[inline]
    pub fn bits(&mut self, value: u32, width: u32) {
        debug_assert!(width <= 32);
        self.pending = (self.pending << width) | (u64::from(value) & ((1 << width) - 1));
        self.pending_count += width;
        if self.pending_count >= 32 {
            self.pending_count -= 32;
            let word = (self.pending >> self.pending_count) as u32;
            self.bytes.extend_from_slice(&word.to_be_bytes());
        }
    }

    /// The stream, with its last byte filled up with zeros.
    pub fn into_bytes(mut self) -> Vec<u8> {
        let word = (self.pending << (32 - self.pending_count)) as u32;
        let used = self.pending_count.div_ceil(8) as usize;
        self.bytes.extend_from_slice(&word.to_be_bytes()[..used]);
        self.bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_go_from_the_top_bit_down() {
        let mut writer = BitWriter::new();
        for (value, width) in [(0b101, 3), (7, 0), (0xDEAD_BEEF, 32), (1, 2)] {
            writer.bits(value, width);
        }
        let bytes = writer.into_bytes();
        assert_eq!(bytes, [0xBB, 0xD5, 0xB7, 0xDD, 0xE8]);

        let mut reader = BitReader::new(&bytes);
        let fields = [3, 0, 32, 2].map(|width| reader.bits(width).unwrap());
        assert_eq!(fields, [0b101, 0, 0xDEAD_BEEF, 1]);
        assert!(reader.bits(4).is_err());
    }
}

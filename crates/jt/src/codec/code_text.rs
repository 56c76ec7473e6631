//! The bits of a packet: 32-bit words in the file's byte order, each read from its top.

use std::borrow::Cow;

use facetry_base::{BitWriter, ByteOrder, ByteWriter, Cursor, Result};

/// The code text of one packet.
pub(super) struct CodeText<'a> {
    /// Little-endian words.
    words: Cow<'a, [u8]>,
    pub(super) bit_count: usize,
}

impl<'a> CodeText<'a> {
    pub(super) fn read(
        cursor: &mut Cursor<'a>,
        word_count: usize,
        bit_count: usize,
    ) -> Result<Self> {
        let bytes = cursor.bytes(word_count.saturating_mul(4))?;
        let words = match cursor.order() {
            ByteOrder::Little => Cow::Borrowed(bytes),
            ByteOrder::Big => bytes.chunks(4).flat_map(|word| word.iter().rev()).copied().collect(),
        };
        Ok(Self { words, bit_count: bit_count.min(8 * bytes.len()) })
    }

    /// The words, each to be read from its top.
    #[cfg(target_arch = "x86_64")]
    pub(super) fn words(&self) -> impl ExactSizeIterator<Item = u32> {
        self.words.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word))
    }

    pub(super) fn bits(&self) -> Bits<'_> {
        Bits { words: &self.words, position: 0 }
    }
}

/// Writes bits as whole words.
pub(super) fn write_words(bits: BitWriter, out: &mut ByteWriter) {
    let mut bytes = bits.into_bytes();
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    for word in bytes.as_chunks().0 {
        out.put(u32::from_be_bytes(*word));
    }
}

/// Reads code text. Past its end come zeros, so that loops check the position only once.
#[derive(Clone, Copy)]
pub(super) struct Bits<'a> {
    words: &'a [u8],
    pub(super) position: usize,
}

impl Bits<'_> {
    /// At least 33 coming bits, from the top down.
    #[inline(always)]
    pub(super) fn peek(&self) -> u64 {
        let start = self.position / 32 * 4;
        let pair = match self.words.get(start..start + 8).and_then(<[u8]>::first_chunk) {
            Some(&pair) => u64::from_le_bytes(pair),
            None => last_word(self.words, start),
        };
        pair.rotate_left(32) << (self.position % 32)
    }

    /// An unsigned field of 0 to 32 bits.
    #[inline(always)]
    pub(super) fn unsigned(&mut self, width: u32) -> u32 {
        let value = (self.peek() >> 32 << width >> 32) as u32;
        self.position += width as usize;
        value
    }

    /// A two's complement field of 0 to 32 bits.
    #[inline(always)]
    pub(super) fn signed(&mut self, width: u32) -> i32 {
        let value = (self.peek() as i64 >> 32 << width >> 32) as i32;
        self.position += width as usize;
        if width == 0 { 0 } else { value }
    }

    #[inline(always)]
    pub(super) fn bit(&mut self) -> bool {
        self.unsigned(1) != 0
    }
}

#[cold]
fn last_word(words: &[u8], start: usize) -> u64 {
    words.get(start..).and_then(<[u8]>::first_chunk).map_or(0, |&w| u32::from_le_bytes(w).into())
}

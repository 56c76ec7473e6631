//! The packed arrays of compressed tessellation (10.6 to 10.9).

use facetry_base::{Place, Result};

use super::{Reader, Writer, huffman, widths};

/// The bits of one entry in a list of field widths.
const WIDTH_BITS: u32 = 6;

impl Reader<'_> {
    fn huffman<T: Copy>(&mut self, width: u32, narrow: impl Fn(u16) -> T) -> Result<Vec<T>> {
        let place = Place::Bit(self.bits.position() as u64);
        let words = self.unsigned()? as usize;
        if words == 0 {
            return Ok(Vec::new());
        }
        let bytes = self.bytes(words.saturating_mul(4))?;
        let _bits_in_last_word = self.unsigned()?;
        let values = huffman::decode(&bytes, width, narrow, self.job);
        self.job.refund(bytes.len() as u64);
        values.map_err(|error| error.at(place))
    }

    /// CharacterArray (10.6) of values with `width` bits.
    pub(crate) fn character_array(&mut self, width: u32) -> Result<Vec<u8>> {
        let is_compressed = self.boolean()?;
        self.characters(width, is_compressed)
    }

    fn characters(&mut self, width: u32, is_compressed: bool) -> Result<Vec<u8>> {
        if is_compressed {
            return self.huffman(width, |value| value as u8);
        }
        let count = self.unsigned()?;
        self.bytes(count as usize)
    }

    /// ShortArray (10.7) of values with `width` bits.
    pub(crate) fn short_array(&mut self, width: u32) -> Result<Vec<u16>> {
        if self.boolean()? {
            return self.huffman(width, |value| value);
        }
        self.counted(|reader| Ok((reader.bits.bits(16)? as u16).swap_bytes()))
    }

    /// CompressedIntegerArray (10.8).
    pub(crate) fn integer_array(&mut self) -> Result<Vec<i32>> {
        let widths = self.character_array(WIDTH_BITS)?;
        self.signed_fields(&widths, |value| value)
    }

    /// A sign bit and a magnitude (10.12) in each of some widths.
    #[inline(always)]
    fn signed_fields<T>(
        &mut self,
        widths: &[u8],
        mut make: impl FnMut(i32) -> T,
    ) -> Result<Vec<T>> {
        if widths.iter().max().is_some_and(|&widest| widest > 33) {
            return Err(self.error("an integer has more than 33 bits"));
        }
        let mut values = self.job.vec(widths.len())?;
        let mut bits = self.bits.clone();
        self.bits.skip(widths.iter().map(|&width| usize::from(width)).sum())?;
        values.extend(widths.iter().map(move |&width| {
            let ahead = bits.peek();
            // The sum of all widths is there.
            let _ = bits.skip(width.into());
            let magnitude = (ahead << 1 >> 32 >> (33 - width.max(1))) as i32;
            let sign = (ahead as i64 >> 63) as i32;
            make((magnitude ^ sign).wrapping_sub(sign))
        }));
        Ok(values)
    }

    /// CompressedIndiceArray (10.9). `is_compressed` is given where the stream has no such bit.
    pub(crate) fn index_array(&mut self, is_compressed: Option<bool>) -> Result<Vec<u32>> {
        let is_compressed = is_compressed.map_or_else(|| self.boolean(), Ok)?;
        let mut widths = self.characters(WIDTH_BITS, is_compressed)?;
        let (mut width, mut value) = (0u8, 0u32);
        for step in &mut widths {
            // Steps are signed, so adding them modulo 2^6 gives the width.
            width = width.wrapping_add(*step);
            *step = width % (1 << WIDTH_BITS);
        }
        self.signed_fields(&widths, move |difference| {
            value = value.wrapping_add_signed(difference);
            value
        })
    }
}

impl Writer {
    /// Writes values by Huffman code if that is forced, or shorter than `plain_bits` for each.
    fn huffman<T: Copy + Into<u16>>(
        &mut self,
        values: &[T],
        [width, plain_bits]: [u32; 2],
        forced: Option<bool>,
    ) -> bool {
        let encoded = (forced != Some(false) && !values.is_empty())
            .then(|| huffman::encode(values, width))
            .filter(|code| forced.is_some() || code.bits + 32 < values.len() * plain_bits as usize);
        if forced.is_none() {
            self.boolean(encoded.is_some());
        }
        let Some(encoded) = encoded else { return false };
        self.unsigned(encoded.words.len() as u32);
        encoded.words.iter().for_each(|word| self.bits.bits(word.swap_bytes(), 32));
        self.unsigned((encoded.bits - 1) as u32 % 32 + 1);
        true
    }

    pub(crate) fn character_array(&mut self, values: &[u8], width: u32) {
        if !self.huffman(values, [width, 8], None) {
            self.counted(values);
        }
    }

    pub(crate) fn short_array(&mut self, values: &[u16], width: u32) {
        if !self.huffman(values, [width, 16], None) {
            self.counted(values);
        }
    }

    pub(crate) fn integer_array(&mut self, values: &[i32]) {
        let widths = widths::choose(values.iter().copied());
        self.character_array(&widths, WIDTH_BITS);
        for (&value, width) in values.iter().zip(widths) {
            self.signed_bits(value, width.into());
        }
    }

    pub(crate) fn index_array(&mut self, values: &[u32], is_compressed: Option<bool>) {
        let before = std::iter::once(&0).chain(values);
        let differences = values.iter().zip(before).map(|(now, was)| now.wrapping_sub(*was) as i32);
        let widths = widths::choose(differences.clone());
        let earlier = std::iter::once(&0).chain(&widths);
        let steps: Vec<u8> =
            widths.iter().zip(earlier).map(|(now, was)| now.wrapping_sub(*was)).collect();
        if !self.huffman(&steps, [WIDTH_BITS, 8], is_compressed) {
            self.counted(&steps);
        }
        differences.zip(widths).for_each(|(value, width)| self.signed_bits(value, width.into()));
    }
}

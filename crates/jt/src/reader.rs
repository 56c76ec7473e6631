//! Reading fields from a segment.

use facetry_base::{ByteOrder, Cursor, Error, Job, Result, Scalar, compress};

use crate::Version;
use crate::codec::{self, Ahead, Predictor};
use crate::fields::Fields;
use crate::version::LocalVersions;

/// Reads the fields of one segment's elements.
pub(crate) struct Reader<'a> {
    pub(crate) cursor: Cursor<'a>,
    pub(crate) version: Version,
    /// Packets leave out a level of compression in a segment that is compressed as a whole.
    pub(crate) in_compressed_segment: bool,
    /// Whether packets are of the first generation.
    pub(crate) has_old_packets: bool,
    /// Those of the current element.
    pub(crate) local_versions: LocalVersions,
    /// Hashes take a sixth of decoding. If they are off, a packet that ends oddly turns them on.
    pub(crate) verifies_hashes: bool,
    /// The arrays whose stored hash is wrong, with the offset of that hash.
    pub(crate) wrong_hashes: Vec<(&'static str, usize)>,
    pub(crate) hashes_checked: u64,
    pub(crate) ahead: Ahead<'a>,
    pub(crate) job: &'a Job,
    /// What decoded arrays have been charged; they are dropped or charged anew after reading.
    charged: u64,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(
        cursor: Cursor<'a>,
        version: Version,
        in_compressed_segment: bool,
        job: &'a Job,
    ) -> Self {
        Self {
            cursor,
            version,
            in_compressed_segment,
            has_old_packets: version.major < 9,
            local_versions: LocalVersions::default(),
            verifies_hashes: true,
            wrong_hashes: Vec::new(),
            hashes_checked: 0,
            ahead: Ahead::default(),
            job,
            charged: 0,
        }
    }

    /// Room for the values of a packet, which a few bytes can make any number of.
    pub(crate) fn room_for(&mut self, count: usize) -> Result<Vec<i32>> {
        let (bytes, stored) = (4 * count as u64, self.cursor.remaining() as u64);
        let fits =
            self.job.check_expansion(format_args!("a packet of {count} values"), stored, bytes);
        let room = fits.and_then(|()| self.job.vec(count));
        let room = room.map_err(|error| error.at_byte(self.cursor.offset()))?;
        self.charged += bytes;
        Ok(room)
    }
}

impl Drop for Reader<'_> {
    fn drop(&mut self) {
        self.job.refund(self.charged);
    }
}

impl Fields for Reader<'_> {
    const IS_READING: bool = true;

    fn version(&self) -> Version {
        self.version
    }

    fn byte_order(&self) -> ByteOrder {
        self.cursor.order()
    }

    #[inline]
    fn field<T: Scalar>(&mut self, value: &mut T) -> Result<()> {
        *value = self.cursor.read()?;
        Ok(())
    }

    fn values<T: Scalar>(&mut self, values: &mut Vec<T>, count: usize) -> Result<()> {
        *values = self.cursor.read_vec(count)?;
        Ok(())
    }

    #[inline]
    fn count(&mut self, _length: usize, item_size: usize) -> Result<usize> {
        let count = self.cursor.i32()?;
        self.cursor.check_count(count.into(), item_size, "items")
    }

    fn text(&mut self, text: &mut String) -> Result<()> {
        let length = self.count(0, 2)?;
        *text = decode_utf16(self.cursor.bytes(2 * length)?, self.cursor.order());
        Ok(())
    }

    fn holds(&self, bytes: usize, _is_present: bool) -> bool {
        self.cursor.remaining() >= bytes
    }

    #[inline]
    fn old_local_version(&mut self, _usual: i16) -> Result<i16> {
        let number = if self.major() < 10 { self.cursor.i16()? } else { self.cursor.u8()?.into() };
        self.local_versions.push(number);
        Ok(number)
    }

    fn packets(
        &mut self,
        packets: &mut [Vec<i32>],
        predictor: Predictor,
        expected: Option<usize>,
    ) -> Result<()> {
        codec::read_packets(self, packets, expected)?;
        packets.iter_mut().for_each(|values| predictor.restore(values));
        Ok(())
    }

    fn look_ahead(&mut self, rehearse: impl FnOnce(&mut Self) -> Result<()>) {
        codec::look_ahead(self, rehearse);
    }

    fn hash(&mut self, what: &'static str, compute: impl FnOnce() -> u32) -> Result<()> {
        let (offset, stored) = (self.cursor.offset(), self.cursor.u32()?);
        if self.verifies_hashes {
            self.hashes_checked += 1;
            if stored != compute() {
                self.wrong_hashes.push((what, offset));
            }
        }
        Ok(())
    }

    fn peek_word(&self) -> Option<u32> {
        self.cursor.clone().u32().ok()
    }

    fn replace_old_packets(&mut self, has_old_packets: bool) -> bool {
        std::mem::replace(&mut self.has_old_packets, has_old_packets)
    }

    fn framed(
        &mut self,
        rest: &mut Vec<u8>,
        fields: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let length = self.cursor.u32()? as usize;
        let end = self.cursor.offset().saturating_add(length);
        fields(self)?;
        let left = end.saturating_sub(self.cursor.offset()).min(self.cursor.remaining());
        self.values(rest, left)
    }

    fn compressed_bytes(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        let size = self.quantity(0)?;
        let stored_size = self.cursor.i32()?;
        let start = self.cursor.offset();
        let stored = self.cursor.bytes(stored_size.unsigned_abs() as usize)?;
        let expanded = match stored {
            _ if stored_size <= 0 => Ok(stored.to_vec()),
            [0xFD, b'7', b'z', ..] => compress::unxz(stored, self.job),
            _ => compress::inflate_sized(stored, size, self.job),
        };
        *bytes = expanded.map_err(|error| error.at_byte(start))?;
        if stored_size > 0 {
            self.charged += bytes.len() as u64;
        }
        if bytes.len() != size {
            let cause = format!("the data has {} bytes, and {size} are stated", bytes.len());
            return Err(Error::invalid(cause).at_byte(start));
        }
        Ok(())
    }

    fn error(&self, cause: String) -> Error {
        self.cursor.error(cause)
    }
}

fn decode_utf16(bytes: &[u8], order: ByteOrder) -> String {
    let units = bytes.as_chunks::<2>().0.iter().map(|unit| u16::decode(unit, order));
    // Nearly all text is ASCII, which these two vectorised passes take several times as fast.
    if units.clone().fold(0, |all, unit| all | unit) < 0x80
        && let Ok(text) = String::from_utf8(units.clone().map(|unit| unit as u8).collect())
    {
        return text;
    }
    char::decode_utf16(units).map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

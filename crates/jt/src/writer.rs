//! Writing the fields of a segment.

use facetry_base::{ByteOrder, ByteWriter, Error, Result, Scalar, compress};

use crate::Version;
use crate::codec::{self, Predictor};
use crate::fields::Fields;
use crate::version::LocalVersions;

/// Writes the fields of one segment's elements.
pub(crate) struct Writer {
    pub(crate) out: ByteWriter,
    pub(crate) version: Version,
    /// See [`Reader::in_compressed_segment`](crate::reader::Reader::in_compressed_segment).
    pub(crate) in_compressed_segment: bool,
    /// Whether packets are of the first generation.
    pub(crate) has_old_packets: bool,
    local_versions: LocalVersions,
    local_versions_used: usize,
}

impl Writer {
    pub(crate) fn new(version: Version, order: ByteOrder, in_compressed_segment: bool) -> Self {
        Self {
            out: ByteWriter::new(order),
            version,
            in_compressed_segment,
            has_old_packets: version.major < 9,
            local_versions: LocalVersions::default(),
            local_versions_used: 0,
        }
    }

    /// Starts an element that has these local versions.
    pub(crate) fn use_local_versions(&mut self, local_versions: LocalVersions) {
        (self.local_versions, self.local_versions_used) = (local_versions, 0);
    }
}

impl Fields for Writer {
    const IS_READING: bool = false;

    fn version(&self) -> Version {
        self.version
    }

    fn byte_order(&self) -> ByteOrder {
        self.out.order()
    }

    fn field<T: Scalar>(&mut self, value: &mut T) -> Result<()> {
        self.out.put(*value);
        Ok(())
    }

    fn values<T: Scalar>(&mut self, values: &mut Vec<T>, count: usize) -> Result<()> {
        if values.len() != count {
            return Err(self.error(format!("there are {} values of {count}", values.len())));
        }
        self.out.put_all(values);
        Ok(())
    }

    fn count(&mut self, length: usize, _item_size: usize) -> Result<usize> {
        let too_many = |_| Error::unsupported(format!("{length} is too large a count for JT"));
        self.out.put(i32::try_from(length).map_err(too_many)?);
        Ok(length)
    }

    fn text(&mut self, text: &mut String) -> Result<()> {
        self.list(&mut text.encode_utf16().collect())
    }

    fn holds(&self, _bytes: usize, is_present: bool) -> bool {
        is_present
    }

    fn old_local_version(&mut self, usual: i16) -> Result<i16> {
        let kept = self.local_versions.as_slice().get(self.local_versions_used);
        let number = kept.copied().unwrap_or(usual);
        self.local_versions_used += 1;
        if self.major() < 10 {
            self.out.put(number);
        } else {
            self.out.put(number as u8);
        }
        Ok(number)
    }

    fn packets(
        &mut self,
        packets: &mut [Vec<i32>],
        predictor: Predictor,
        _expected: Option<usize>,
    ) -> Result<()> {
        packets
            .iter()
            .try_for_each(|values| codec::write_packet(self, &predictor.residuals(values)))
    }

    fn hash(&mut self, _what: &'static str, compute: impl FnOnce() -> u32) -> Result<()> {
        self.out.put(compute());
        Ok(())
    }

    fn peek_word(&self) -> Option<u32> {
        None
    }

    fn replace_old_packets(&mut self, has_old_packets: bool) -> bool {
        std::mem::replace(&mut self.has_old_packets, has_old_packets)
    }

    fn framed(
        &mut self,
        rest: &mut Vec<u8>,
        fields: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let start = self.out.put(0i32).offset();
        fields(self)?;
        let length = self.out.put_bytes(rest).offset() - start;
        let too_long = |_| Error::unsupported("a JT element cannot be longer than 2 GB");
        self.out.patch(start - 4, i32::try_from(length).map_err(too_long)?);
        Ok(())
    }

    fn compressed_bytes(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        self.count(bytes.len(), 1)?;
        self.list(&mut if self.major() < 10 {
            compress::deflate(bytes)
        } else {
            compress::xz(bytes)
        }?)
    }

    fn error(&self, cause: String) -> Error {
        Error::invalid(cause)
    }
}

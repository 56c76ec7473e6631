//! One description of each layout, for reading and writing alike.
//!
//! A type lists its fields to a [`Fields`]: a [`Reader`](crate::reader::Reader) fills them in, and a
//! [`Writer`](crate::writer::Writer) puts them out. So what is written cannot drift from what real
//! files have shown to be right.

use facetry_base::{ByteOrder, Error, Result, Scalar};

use crate::Version;
use crate::codec::Predictor;

/// A source or a sink of fields.
pub(crate) trait Fields: Sized {
    const IS_READING: bool;

    fn version(&self) -> Version;

    fn byte_order(&self) -> ByteOrder;

    /// A number, an array of numbers or a GUID.
    fn field<T: Scalar>(&mut self, value: &mut T) -> Result<()>;

    /// `count` values with no count before them.
    fn values<T: Scalar>(&mut self, values: &mut Vec<T>, count: usize) -> Result<()>;

    /// The I32 count of a list whose items take at least `item_size` bytes each.
    fn count(&mut self, length: usize, item_size: usize) -> Result<usize>;

    /// An MbString (4.2).
    fn text(&mut self, text: &mut String) -> Result<()>;

    /// Whether an optional field is there: by the bytes left when reading, else by `is_present`.
    fn holds(&self, bytes: usize, is_present: bool) -> bool;

    /// A local version number that 8.x has too. `usual` is what is written if none was read.
    fn old_local_version(&mut self, usual: i16) -> Result<i16>;

    /// Int32 compressed data packets (12.1.1), each with `expected` values if that is known.
    fn packets(
        &mut self,
        packets: &mut [Vec<i32>],
        predictor: Predictor,
        expected: Option<usize>,
    ) -> Result<()>;

    /// Lets a reader decode all packets of the coming fields side by side, which is faster.
    ///
    /// `rehearse` passes over those fields, and finds every packet empty.
    fn look_ahead(&mut self, _rehearse: impl FnOnce(&mut Self) -> Result<()>) {}

    /// The hash of `what` (13.6).
    fn hash(&mut self, what: &'static str, compute: impl FnOnce() -> u32) -> Result<()>;

    /// The next word, when reading.
    fn peek_word(&self) -> Option<u32>;

    /// Sets whether packets are of the first generation, and gives what held before.
    fn replace_old_packets(&mut self, has_old_packets: bool) -> bool;

    /// An I32 length, the fields that it counts, and whatever else it counts as `rest`.
    fn framed(
        &mut self,
        rest: &mut Vec<u8>,
        fields: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()>;

    /// Two I32 sizes, then bytes that may be compressed (7.2.1).
    fn compressed_bytes(&mut self, bytes: &mut Vec<u8>) -> Result<()>;

    /// An error at the current place.
    fn error(&self, cause: String) -> Error;

    fn major(&self) -> u8 {
        self.version().major
    }

    /// Fields whose packets are still of the first generation in 9.x.
    fn with_old_packets(&mut self, fields: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let before = self.replace_old_packets(self.major() < 10);
        let outcome = fields(self);
        self.replace_old_packets(before);
        outcome
    }

    /// One Int32 compressed data packet.
    fn packet(
        &mut self,
        values: &mut Vec<i32>,
        predictor: Predictor,
        expected: Option<usize>,
    ) -> Result<()> {
        self.packets(std::slice::from_mut(values), predictor, expected)
    }

    /// A local version number of the kind that came with 9.0. In 8.x it counts as 1.
    fn local_version(&mut self, usual: i16) -> Result<i16> {
        if self.major() < 9 { Ok(1) } else { self.old_local_version(usual) }
    }

    /// A field that is written from `value` and not kept. Gives what the file has.
    fn derived<T: Scalar>(&mut self, mut value: T) -> Result<T> {
        self.field(&mut value)?;
        Ok(value)
    }

    /// An I32 number of values that are stored compressed, so the bytes left do not bound it.
    fn quantity(&mut self, length: usize) -> Result<usize> {
        let stated = self.derived(i32::try_from(length).unwrap_or(-1))?;
        usize::try_from(stated).map_err(|_| self.error(format!("{stated} is not a count")))
    }

    /// A field that may be missing at the end of an element.
    fn optional<T: Scalar + Default>(&mut self, value: &mut Option<T>) -> Result<()> {
        if self.holds(T::SIZE, value.is_some()) {
            self.field(value.get_or_insert_default())?;
        }
        Ok(())
    }

    /// A count, then that many values.
    fn list<T: Scalar>(&mut self, values: &mut Vec<T>) -> Result<()> {
        let count = self.count(values.len(), T::SIZE)?;
        self.values(values, count)
    }

    /// A count, then that many records of at least `least_size` bytes.
    fn records<T: Default>(
        &mut self,
        records: &mut Vec<T>,
        least_size: usize,
        fields: impl FnMut(&mut T, &mut Self) -> Result<()>,
    ) -> Result<()> {
        let count = self.count(records.len(), least_size)?;
        self.repeated(records, count, fields)
    }

    /// `count` records with no count before them.
    fn repeated<T: Default>(
        &mut self,
        records: &mut Vec<T>,
        count: usize,
        mut fields: impl FnMut(&mut T, &mut Self) -> Result<()>,
    ) -> Result<()> {
        for index in 0..count {
            if index == records.len() {
                records.push(T::default());
            }
            fields(&mut records[index], self)?;
        }
        Ok(())
    }
}

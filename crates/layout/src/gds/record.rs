//! The records of a stream, and its real numbers.

use facetry_base::{ByteOrder, Cursor, Error, Result, Scalar};

macro_rules! kinds {
    ($($name:ident = $number:literal),+ $(,)?) => { $(pub(super) const $name: u8 = $number;)+ };
}

kinds! {
    HEADER = 0x00, BGNLIB = 0x01, LIBNAME = 0x02, UNITS = 0x03, ENDLIB = 0x04, BGNSTR = 0x05,
    STRNAME = 0x06, ENDSTR = 0x07, BOUNDARY = 0x08, PATH = 0x09, SREF = 0x0A, AREF = 0x0B,
    TEXT = 0x0C, LAYER = 0x0D, DATATYPE = 0x0E, WIDTH = 0x0F, XY = 0x10, ENDEL = 0x11,
    SNAME = 0x12, COLROW = 0x13, NODE = 0x15, TEXTTYPE = 0x16, PRESENTATION = 0x17, STRING = 0x19, STRANS = 0x1A,
    MAG = 0x1B, ANGLE = 0x1C, PATHTYPE = 0x21, PROPATTR = 0x2B, PROPVALUE = 0x2C, BOX = 0x2D,
    BOXTYPE = 0x2E, BGNEXTN = 0x30, ENDEXTN = 0x31,
}

/// The bit of STRANS that mirrors in the x axis.
pub(super) const REFLECTED: u16 = 0x8000;

/// The bits of PRESENTATION that align a text, and their value for one that starts at its position.
/// Without the record, a text hangs below.
pub(super) const ALIGNMENT: u16 = 0b1111;
pub(super) const BOTTOM_LEFT: u16 = 0b1000;

pub(super) struct Record<'a> {
    pub(super) kind: u8,
    pub(super) offset: usize,
    pub(super) data: &'a [u8],
}

impl<'a> Record<'a> {
    pub(super) fn read(cursor: &mut Cursor<'a>) -> Result<Self> {
        let offset = cursor.offset();
        let fault = |cause: String| Error::invalid(cause).at_byte(offset);
        let Ok([high, low, kind, _]) = cursor.read::<[u8; 4]>() else {
            return Err(fault("the file is cut off: it ends before ENDLIB".into()));
        };
        let length = usize::from(u16::from_be_bytes([high, low]));
        if length < 4 {
            return Err(fault(format!("a record is {length} bytes long, less than its header")));
        }
        let cut_off = |_| fault(format!("the file is cut off within a record of {length} bytes"));
        Ok(Self { kind, offset, data: cursor.bytes(length - 4).map_err(cut_off)? })
    }

    pub(super) fn error(&self, cause: impl Into<String>) -> Error {
        Error::invalid(cause).at_byte(self.offset)
    }

    pub(super) fn value<T: Scalar>(&self) -> Result<T> {
        if self.data.len() < T::SIZE {
            return Err(self.error(format!("a record of type {:#04x} is too short", self.kind)));
        }
        Ok(T::decode(self.data, ByteOrder::Big))
    }

    pub(super) fn text(&self) -> std::borrow::Cow<'a, str> {
        let end = self.data.iter().position(|&byte| byte == 0).unwrap_or(self.data.len());
        facetry_base::text::decode_name(&self.data[..end])
    }
}

/// A sign, seven bits of a power of 16 with an excess of 64, and a fraction of 56 bits.
pub(super) fn decode_real(bits: u64) -> f64 {
    let exponent = (bits >> 56 & 0x7F) as i32 - 64;
    let size = (bits & ((1 << 56) - 1)) as f64 * 2f64.powi(4 * exponent - 56);
    if bits >> 63 == 1 { -size } else { size }
}

pub(super) fn encode_real(value: f64) -> u64 {
    // The power of two just above the value, rounded up to a power of 16.
    let twos = (value.to_bits() >> 52 & 0x7FF) as i32 - 1022;
    let exponent = (twos + 3).div_euclid(4).clamp(-64, 63);
    let fraction = ((value.abs() * 2f64.powi(56 - 4 * exponent)) as u64).min((1 << 56) - 1);
    u64::from(value < 0.0) << 63 | ((exponent + 64) as u64) << 56 | fraction
}

/// The round number that a unit misses in its last place.
pub(super) fn without_noise(value: f64) -> f64 {
    format!("{value:.12e}").parse().unwrap_or(value)
}

/// Builds records.
#[derive(Default)]
pub(super) struct Records(pub(super) Vec<u8>);

impl Records {
    fn begin(&mut self, kind: u8, data_type: u8, length: usize) {
        let [high, low] = (length as u16 + 4).to_be_bytes();
        self.0.extend_from_slice(&[high, low, kind, data_type]);
    }

    fn values<T: Scalar>(&mut self, kind: u8, data_type: u8, values: &[T]) {
        self.begin(kind, data_type, values.len() * T::SIZE);
        values.iter().for_each(|value| value.encode(ByteOrder::Big, &mut self.0));
    }

    pub(super) fn mark(&mut self, kind: u8) {
        self.begin(kind, 0, 0);
    }

    pub(super) fn flags(&mut self, kind: u8, flags: u16) {
        self.values(kind, 1, &[flags]);
    }

    pub(super) fn shorts(&mut self, kind: u8, values: &[u16]) {
        self.values(kind, 2, values);
    }

    pub(super) fn longs(&mut self, kind: u8, values: &[i32]) {
        self.begin(kind, 3, size_of_val(values));
        self.0.extend(values.iter().flat_map(|value| value.to_be_bytes()));
    }

    pub(super) fn reals<const N: usize>(&mut self, kind: u8, values: [f64; N]) {
        self.values(kind, 5, &values.map(encode_real));
    }

    /// The text must fit a record.
    pub(super) fn text(&mut self, kind: u8, text: &str) {
        let bytes = text.as_bytes();
        self.begin(kind, 6, bytes.len().next_multiple_of(2));
        self.0.extend_from_slice(bytes);
        self.0.extend((bytes.len() % 2 == 1).then_some(0));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reals_have_the_bits_that_every_stream_starts_with() {
        assert_eq!(encode_real(1.0), 0x4110_0000_0000_0000);
        assert_eq!(encode_real(-90.0), 0xC25A_0000_0000_0000);
        assert_eq!(encode_real(0.0), 0);
        assert_eq!(decode_real(0x3E41_8937_4BC6_A7F0), 0.001);
    }
}

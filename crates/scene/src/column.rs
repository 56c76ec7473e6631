//! Arrays of numbers that may lie interleaved in a mapped file.

use std::ops::Range;

use bytes::Bytes;
use facetry_base::{ByteOrder, Result, Scalar, invalid};
use glam::{BVec4A, Vec4};
use serde::{Serialize, Serializer};

use crate::ranges::row_ranges;

/// A type of number that a [`Column`] can hold.
pub trait Number: bytemuck::Pod + Send {
    /// Its name at run time.
    const TYPE: NumberType;
}

macro_rules! numbers {
    ($($name:ident $number:ident),+) => {
        /// How the numbers of a [`Column`] are stored. All are little-endian.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum NumberType {
            $(#[doc = concat!("`", stringify!($number), "`")] $name,)+
        }

        impl NumberType {
            /// Size in bytes.
            #[inline]
            pub fn size(self) -> usize {
                match self {
                    $(Self::$name => size_of::<$number>(),)+
                }
            }

            #[inline]
            fn decode(self, bytes: &[u8]) -> f64 {
                match self {
                    $(Self::$name => $number::decode(bytes, ByteOrder::Little) as f64,)+
                }
            }
        }

        $(impl Number for $number {
            const TYPE: NumberType = NumberType::$name;
        })+
    };
}

numbers!(U8 u8, I8 i8, U16 u16, I16 i16, U32 u32, I32 i32, I64 i64, F32 f32, F64 f64);

impl NumberType {
    /// Whether it can hold fractions.
    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }
}

/// Rows of a few numbers each, a fixed number of bytes apart, as NumPy lays out an array.
///
/// With a stride of 0, all rows are one. Clones and slices share the bytes.
#[derive(Debug, Clone)]
pub struct Column {
    bytes: Bytes,
    number: NumberType,
    width: usize,
    stride: usize,
    len: usize,
}

struct Owner<T>(Vec<T>);

impl<T: Number> AsRef<[u8]> for Owner<T> {
    fn as_ref(&self) -> &[u8] {
        bytemuck::cast_slice(&self.0)
    }
}

impl Column {
    /// A view of `len` rows of `width` numbers, of which the first starts `bytes`.
    pub fn from_bytes(
        bytes: Bytes,
        number: NumberType,
        width: usize,
        stride: usize,
        len: usize,
    ) -> Result<Self> {
        let row = width.saturating_mul(number.size());
        let needed = len.checked_sub(1).map_or(0, |n| n.saturating_mul(stride).saturating_add(row));
        if width == 0 || needed > bytes.len() {
            return Err(invalid!("{len} rows of {width} numbers are not in {} bytes", bytes.len()));
        }
        Ok(Self { bytes, number, width, stride, len })
    }

    /// Takes `values` as rows of `width`, without copying. A last partial row is left out.
    pub fn from_vec<T: Number>(mut values: Vec<T>, width: usize) -> Self {
        if cfg!(target_endian = "big") {
            values.iter_mut().for_each(|value| bytemuck::bytes_of_mut(value).reverse());
        }
        let width = width.max(1);
        let (len, stride) = (values.len() / width, width * size_of::<T>());
        Self { bytes: Bytes::from_owner(Owner(values)), number: T::TYPE, width, stride, len }
    }

    /// One row, `len` times.
    pub fn uniform<T: Number>(row: &[T], len: usize) -> Self {
        let len = if row.is_empty() { 0 } else { len };
        Self { stride: 0, len, ..Self::from_vec(row.to_vec(), row.len()) }
    }

    /// Number of rows.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no row.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The type of its numbers.
    #[inline]
    pub fn number_type(&self) -> NumberType {
        self.number
    }

    /// Numbers in a row.
    #[inline]
    pub fn width(&self) -> usize {
        self.width
    }

    /// Bytes from one row to the next.
    #[inline]
    pub fn stride(&self) -> usize {
        self.stride
    }

    /// The bytes from the first row on. They need not be aligned.
    #[inline]
    pub fn bytes(&self) -> &Bytes {
        &self.bytes
    }

    /// The bytes of a row.
    ///
    /// # Panics
    ///
    /// If the row lies beyond the bytes.
    #[inline]
    pub fn row(&self, row: usize) -> &[u8] {
        &self.bytes[row * self.stride..][..self.width * self.number.size()]
    }

    /// One number.
    ///
    /// # Panics
    ///
    /// If it lies beyond the bytes.
    #[inline]
    pub fn get(&self, row: usize, component: usize) -> f64 {
        self.number.decode(&self.bytes[row * self.stride + component * self.number.size()..])
    }

    /// Whether all rows are equal.
    pub fn is_uniform(&self) -> bool {
        self.stride == 0 || (1..self.len).all(|row| self.row(row) == self.row(0))
    }

    /// Those of `rows` that exist.
    #[must_use]
    pub fn slice(&self, rows: Range<usize>) -> Self {
        let len = rows.end.min(self.len).saturating_sub(rows.start);
        let start = if len == 0 { 0 } else { rows.start * self.stride };
        Self { bytes: self.bytes.slice(start..), len, ..*self }
    }

    /// A copy of the given rows.
    ///
    /// # Panics
    ///
    /// If one lies beyond the bytes.
    #[must_use]
    pub fn select(&self, rows: &[u32]) -> Self {
        if self.stride == 0 && !self.bytes.is_empty() {
            return Self { len: rows.len(), ..self.clone() };
        }
        let stride = self.width * self.number.size();
        let mut bytes = Vec::with_capacity(rows.len() * stride);
        rows.iter().for_each(|&row| bytes.extend_from_slice(self.row(row as usize)));
        Self { bytes: bytes.into(), stride, len: rows.len(), ..*self }
    }

    /// The least and the greatest of each component; NaN twice where one is NaN.
    ///
    /// Without rows, they are infinity and minus infinity.
    pub fn ranges(&self) -> Vec<[f64; 2]> {
        let packed = match (self.number, self.width) {
            (NumberType::F32, 3) => self.packed_ranges::<f32, 3, 48>(),
            (NumberType::F32, 4) => self.packed_ranges::<f32, 4, 48>(),
            (NumberType::F32, 5) => self.packed_ranges::<f32, 5, 80>(),
            (NumberType::F64, 3) => self.packed_ranges::<f64, 3, 48>(),
            _ => None,
        };
        if let Some(ranges) = packed {
            return ranges;
        }
        let mut ranges = vec![[f64::INFINITY, f64::NEG_INFINITY]; self.width];
        let rows = if self.stride == 0 { self.len.min(1) } else { self.len };
        let done = self.float_ranges(&mut ranges);
        for row in done..rows {
            for (component, range) in ranges.iter_mut().enumerate() {
                let value = self.get(row, component);
                if value < range[0] || value.is_nan() {
                    range[0] = value;
                }
                if value > range[1] || value.is_nan() {
                    range[1] = value;
                }
            }
        }
        ranges
    }

    /// Those of rows that lie without gaps, if no number is NaN.
    fn packed_ranges<T, const WIDTH: usize, const LANES: usize>(&self) -> Option<Vec<[f64; 2]>>
    where
        T: Number + PartialOrd + From<f32> + Into<f64>,
    {
        if self.stride != size_of::<[T; WIDTH]>() || cfg!(target_endian = "big") {
            return None;
        }
        let (ranges, has_nan) =
            row_ranges::<T, WIDTH, LANES>(&self.bytes[..self.len * self.stride]);
        (!has_nan).then(|| ranges.map(|range| range.map(T::into)).into())
    }

    /// Does a row in one vector step, wherever 16 bytes can be loaded. Gives the rows done.
    fn float_ranges(&self, ranges: &mut [[f64; 2]]) -> usize {
        if self.number != NumberType::F32 || self.width > 4 || self.stride == 0 {
            return 0;
        }
        let (mut min, mut max, mut nan) = (Vec4::INFINITY, Vec4::NEG_INFINITY, BVec4A::FALSE);
        let mut done = 0;
        for window in self.bytes.windows(16).step_by(self.stride).take(self.len) {
            let row = Vec4::from_array(<[f32; 4]>::decode(window, ByteOrder::Little));
            (min, max, nan) = (min.min(row), max.max(row), nan | row.is_nan_mask());
            done += 1;
        }
        let [min, max] = [min, max].map(|end| Vec4::select(nan, Vec4::NAN, end));
        for (component, range) in ranges.iter_mut().enumerate() {
            *range = [min[component].into(), max[component].into()];
        }
        done
    }
}

/// Columns are equal if their rows are, however those are laid out.
impl PartialEq for Column {
    fn eq(&self, other: &Self) -> bool {
        (self.number, self.width, self.len) == (other.number, other.width, other.len)
            && (0..self.len).all(|row| self.row(row) == other.row(row))
    }
}

/// An array of rows, each a number or an array of them.
impl Serialize for Column {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        #[serde(untagged)]
        enum Cell {
            Single(f32),
            Double(f64),
            Whole(i64),
            Row(Vec<Cell>),
        }
        let number = |row, component| match (self.number, self.get(row, component)) {
            (NumberType::F32, value) => Cell::Single(value as f32),
            (NumberType::F64, value) => Cell::Double(value),
            (_, value) => Cell::Whole(value as i64),
        };
        serializer.collect_seq((0..self.len).map(|row| match self.width {
            1 => number(row, 0),
            width => Cell::Row((0..width).map(|component| number(row, component)).collect()),
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_see_only_their_own_rows_and_components() {
        let numbers = vec![1f32, 9.0, f32::NAN, -2.0, 8.0, 0.0, 3.0, 7.0, 0.0, 99.0, 99.0, 99.0];
        let all = Column::from_vec(numbers, 3);
        let two = Column::from_bytes(all.bytes().clone(), NumberType::F32, 2, 12, 3).unwrap();
        assert_eq!(two.ranges(), [[-2.0, 3.0], [7.0, 9.0]]);
        assert_eq!(all.ranges()[0], [-2.0, 99.0]);
        assert!(all.ranges()[2][0].is_nan());
        let doubles = Column::from_vec(vec![1.0, f64::NAN, 3.0, -4.0, 5.0, 6.0], 3).ranges();
        assert!(doubles[0] == [-4.0, 1.0] && doubles[1][1].is_nan() && doubles[2] == [3.0, 6.0]);
        assert_eq!(two.slice(1..9), two.select(&[1, 2]));
        assert!(Column::from_bytes(all.bytes().clone(), NumberType::F64, 3, 24, 3).is_err());
    }
}

//! Writing the numbers and strings of one section: the mirror of [`Reader`](super::Reader).

use facetry_base::BitWriter;

use super::{Field, bits_for};
use crate::geometry::record::Numbering;
use crate::record::{Graphics, Name};

/// A section being written.
pub(crate) struct Writer {
    pub(crate) bits: BitWriter,
    /// The authoring version, which decides whether late fields are there.
    pub(crate) version: u32,
    /// The name last written.
    pub(crate) name: Name,
    /// The graphics last written.
    pub(crate) graphics: Graphics,
    /// The entities of the current context of exact geometry (8.9.23).
    pub(crate) numbering: Numbering,
}

impl Writer {
    pub(crate) fn new(version: u32) -> Self {
        Self {
            bits: BitWriter::new(),
            version,
            name: Name::default(),
            graphics: Graphics::default(),
            numbering: Numbering::default(),
        }
    }

    /// Writes any field or record.
    #[inline]
    pub(crate) fn write<T: Field>(&mut self, value: &T) {
        value.write(self);
    }

    #[inline]
    pub(crate) fn boolean(&mut self, value: bool) {
        self.bits.bit(value);
    }

    #[inline]
    pub(crate) fn character(&mut self, value: u8) {
        self.bits.bits(value.into(), 8);
    }

    #[inline]
    pub(crate) fn unsigned(&mut self, mut value: u32) {
        while value != 0 {
            self.bits.bits(0x100 | value & 0xFF, 9);
            value >>= 8;
        }
        self.boolean(false);
    }

    pub(crate) fn integer(&mut self, mut value: i32) {
        let mut done = value == 0;
        while !done {
            self.bits.bits(0x100 | value as u32 & 0xFF, 9);
            done = value == i32::from(value as i8);
            value >>= 8;
        }
        self.boolean(false);
    }

    /// A sign bit and `width - 1` bits of magnitude (10.12).
    #[inline]
    pub(crate) fn signed_bits(&mut self, value: i32, width: u32) {
        if width < 32 {
            return self
                .bits
                .bits(u32::from(value < 0) << (width - 1) | value.unsigned_abs(), width);
        }
        self.boolean(value < 0);
        self.bits.bits(value.unsigned_abs(), width - 1);
    }

    /// NumberOfBitsThenUnsignedInteger (10.15), for values below 2^31.
    pub(crate) fn sized_unsigned(&mut self, value: u32) {
        self.bits.bits(bits_for(value), 5);
        self.bits.bits(value, bits_for(value));
    }

    /// FloatAsBytes (10.5).
    pub(crate) fn float(&mut self, value: f32) {
        self.bits.bits(value.to_bits().swap_bytes(), 32);
    }

    /// Writes items without their count.
    pub(crate) fn each<T: Field>(&mut self, items: &[T]) {
        items.iter().for_each(|item| item.write(self));
    }

    /// Writes a count, and the items.
    pub(crate) fn counted<T: Field>(&mut self, items: &[T]) {
        self.unsigned(items.len() as u32);
        self.each(items);
    }

    pub(crate) fn into_bytes(self) -> Vec<u8> {
        self.bits.into_bytes()
    }
}

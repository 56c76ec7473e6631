//! Reading the numbers and strings of one section.

use facetry_base::{BitReader, Error, ErrorKind, Job, Place, Result, cpu};

use super::Field;
use crate::geometry::record::Entities;
use crate::record::{Graphics, Name, Schema};

/// Records are read by recursion, and this many levels fit on any thread's stack.
const DEEPEST_RECURSION: usize = 128;

const BITS_OF_BYTE: [[bool; 8]; 256] = {
    let (mut table, mut place) = ([[false; 8]; 256], 0);
    while place < 256 * 8 {
        table[place / 8][place % 8] = (place / 8) & (0x80 >> (place % 8)) != 0;
        place += 1;
    }
    table
};

/// A section being read, with the state that its records share.
pub(crate) struct Reader<'a> {
    pub(crate) bits: BitReader<'a>,
    pub(crate) job: &'a Job,
    pub(crate) schema: &'a Schema,
    /// The authoring version, which decides whether late fields are there.
    pub(crate) version: u32,
    /// The name that "same name" stands for (5.4).
    pub(crate) name: Name,
    /// The graphics that "same graphics" stands for (5.4).
    pub(crate) graphics: Graphics,
    /// What the pointers of the current context of exact geometry refer to (8.9.23).
    pub(crate) entities: Entities,
    /// Schema tokens that were run.
    pub(crate) schema_steps: u64,
    depth: usize,
}

impl<'a> Reader<'a> {
    /// A reader at the start of an inflated section.
    pub(crate) fn new(bytes: &'a [u8], schema: &'a Schema, version: u32, job: &'a Job) -> Self {
        Self {
            bits: BitReader::new(bytes),
            job,
            schema,
            version,
            name: Name::default(),
            graphics: Graphics::default(),
            entities: Entities::default(),
            schema_steps: 0,
            depth: 0,
        }
    }

    /// An error at the current bit.
    #[cold]
    pub(crate) fn error(&self, cause: impl Into<String>) -> Error {
        self.bits.error(cause)
    }

    /// Reads any field or record.
    #[inline]
    pub(crate) fn read<T: Field>(&mut self) -> Result<T> {
        T::read(self)
    }

    #[inline]
    pub(crate) fn boolean(&mut self) -> Result<bool> {
        self.bits.bit()
    }

    #[inline]
    pub(crate) fn character(&mut self) -> Result<u8> {
        Ok(self.bits.bits(8)? as u8)
    }

    /// The value, and nine bits for each byte, of the next UnsignedInteger (10.10).
    #[inline(always)]
    fn peek_bytes(&self) -> Result<(u32, u32)> {
        /// The bits that say whether another byte follows.
        const GOES_ON: u64 = 1 << 63 | 1 << 54 | 1 << 45 | 1 << 36 | 1 << 27;
        let ahead = self.bits.peek();
        let ends = !ahead & GOES_ON;
        if ends == 0 {
            return Err(self.error("an integer has more than four bytes"));
        }
        let length = ends.leading_zeros();
        let bytes =
            [(ahead >> 55) as u8, (ahead >> 46) as u8, (ahead >> 37) as u8, (ahead >> 28) as u8];
        Ok((u32::from_le_bytes(bytes) & ((1u64 << (length / 9 * 8)) - 1) as u32, length))
    }

    /// The next UnsignedInteger, such as a type, without taking it.
    pub(crate) fn peek_unsigned(&self) -> Result<u32> {
        Ok(self.peek_bytes()?.0)
    }

    #[inline(always)]
    pub(crate) fn unsigned(&mut self) -> Result<u32> {
        let (value, length) = self.peek_bytes()?;
        self.bits.skip(length as usize + 1)?;
        Ok(value)
    }

    #[inline]
    pub(crate) fn integer(&mut self) -> Result<i32> {
        let (value, length) = self.peek_bytes()?;
        self.bits.skip(length as usize + 1)?;
        let unused = (32 - length / 9 * 8) % 32;
        Ok((value << unused) as i32 >> unused)
    }

    /// A sign bit and `width - 1` bits of magnitude (10.12).
    #[inline(always)]
    pub(crate) fn signed_bits(&mut self, width: u32) -> Result<i32> {
        if width > 33 {
            return Err(self.error("an integer has more than 33 bits"));
        }
        let ahead = self.bits.peek();
        self.bits.skip(width as usize)?;
        let magnitude = (ahead << 1 >> 32 >> (33 - width.max(1))) as i32;
        let sign = (ahead as i64 >> 63) as i32;
        Ok((magnitude ^ sign).wrapping_sub(sign))
    }

    /// NumberOfBitsThenUnsignedInteger (10.15).
    #[inline]
    pub(crate) fn sized_unsigned(&mut self) -> Result<u32> {
        let ahead = self.bits.peek();
        let width = (ahead >> 59) as usize;
        self.bits.skip(5 + width)?;
        Ok((ahead << 5 >> 32 >> (32 - width)) as u32)
    }

    /// FloatAsBytes (10.5).
    #[inline]
    pub(crate) fn float(&mut self) -> Result<f32> {
        Ok(f32::from_bits(self.bits.bits(32)?.swap_bytes()))
    }

    /// Checks that `count` items of at least `least_bits` each can follow.
    pub(crate) fn check_count(&self, count: usize, least_bits: usize) -> Result<usize> {
        let left = self.bits.remaining();
        if count.saturating_mul(least_bits) > left {
            let cause = format!("{count} items cannot be in the {} bytes that are left", left / 8);
            return Err(self.error(cause));
        }
        Ok(count)
    }

    /// Reads `count` items that each take at least one bit.
    #[inline]
    pub(crate) fn repeat<T>(
        &mut self,
        count: usize,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        if self.check_count(count, 1)? == 0 {
            return Ok(Vec::new());
        }
        // A damaged count of large records must not reserve much before it is found out.
        let mut items = if size_of::<T>() <= 8 {
            self.job.vec(count)?
        } else {
            self.job.charge((count as u64).saturating_mul(size_of::<T>() as u64))?;
            Vec::with_capacity(count.min(1024))
        };
        for _ in 0..count {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// As [`repeat`](Self::repeat), for the long arrays of meshes.
    #[inline(always)]
    pub(super) fn numbers<T: Copy + Default>(
        &mut self,
        count: usize,
        number: impl Fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        if self.check_count(count, 1)? == 0 {
            return Ok(Vec::new());
        }
        let mut numbers = self.job.vec(count)?;
        cpu::tuned(
            #[inline(always)]
            || {
                // A piece at a time, so that a damaged count touches little memory.
                for start in (0..count).step_by(1024) {
                    numbers.resize(count.min(start + 1024), T::default());
                    for slot in &mut numbers[start..] {
                        *slot = number(self)?;
                    }
                }
                Ok(numbers)
            },
        )
    }

    /// Reads a count, and that many items.
    #[inline]
    pub(crate) fn counted<T>(
        &mut self,
        item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let count = self.unsigned()? as usize;
        self.repeat(count, item)
    }

    /// Reads `count` Characters.
    pub(crate) fn bytes(&mut self, count: usize) -> Result<Vec<u8>> {
        let mut bytes = self.job.vec(self.check_count(count, 8)?)?;
        bytes.resize(count, 0);
        self.fill(&mut bytes).map(|()| bytes)
    }

    /// Reads a Character into each byte.
    #[inline]
    pub(crate) fn fill(&mut self, bytes: &mut [u8]) -> Result<()> {
        let (whole, rest) = bytes.as_chunks_mut::<7>();
        for chunk in whole {
            chunk.copy_from_slice(&self.bits.peek().to_be_bytes()[..7]);
            self.bits.skip(56)?;
        }
        rest.iter_mut().zip(self.bits.peek().to_be_bytes()).for_each(|(byte, read)| *byte = read);
        self.bits.skip(8 * rest.len())
    }

    /// Reads `count` Booleans.
    pub(crate) fn booleans(&mut self, count: usize) -> Result<Vec<bool>> {
        let mut flags = self.job.vec(self.check_count(count, 1)?)?;
        flags.resize(count, false);
        for chunk in flags.chunks_mut(56) {
            let ahead = self.bits.peek().to_be_bytes();
            let (whole, rest) = chunk.as_chunks_mut::<8>();
            for (eight, byte) in whole.iter_mut().zip(ahead) {
                *eight = BITS_OF_BYTE[usize::from(byte)];
            }
            if !rest.is_empty() {
                rest.copy_from_slice(&BITS_OF_BYTE[usize::from(ahead[whole.len()])][..rest.len()]);
            }
            self.bits.skip(chunk.len())?;
        }
        Ok(flags)
    }

    /// Reads the type that opens an entity, which must be `wanted`.
    pub(crate) fn tag(&mut self, wanted: u32, what: &str) -> Result<()> {
        match self.peek_unsigned()? {
            found if found == wanted => self.unsigned().map(drop),
            _ if self.bits.remaining() < 19 => Err(self.error("the data ends early")),
            found => {
                Err(self.error(format!("type {found} stands where {what} ({wanted}) belongs")))
            }
        }
    }

    /// Reads something that may contain its own kind.
    pub(crate) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.descend()?;
        let result = read(self);
        self.ascend();
        result
    }

    /// Goes one level of recursion down.
    pub(crate) fn descend(&mut self) -> Result<()> {
        self.job.check_depth(self.depth, "records")?;
        if self.depth > DEEPEST_RECURSION {
            let cause = format!("records nest more than {DEEPEST_RECURSION} deep");
            let place = Place::Bit(self.bits.position() as u64);
            return Err(Error::new(ErrorKind::Limit, cause).at(place));
        }
        self.depth += 1;
        Ok(())
    }

    /// Undoes [`descend`](Self::descend).
    pub(crate) fn ascend(&mut self) {
        self.depth -= 1;
    }
}

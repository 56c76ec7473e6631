//! The identifiers of segments and of element types.

use std::fmt;

use facetry_base::{ByteOrder, Scalar};
use serde::Serialize;

/// A globally unique identifier, as the number that its usual text spells.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct Guid(pub u128);

impl Guid {
    /// Ends a list of elements.
    pub(crate) const END: Self = Self(u128::MAX);

    /// An id that follows from the content, so that equal inputs give equal files.
    ///
    /// It is FNV-1a over words, with a turn after each that brings their high bits down again.
    pub(crate) fn of_content(parts: &[&[u8]]) -> Self {
        const PRIME: u128 = (1 << 88) + 0x13B;
        const BASIS: u128 = 0x6c62272e_07bb0142_62b82175_6295c58d;
        let step =
            |hash: u128, word: u64| (hash ^ u128::from(word)).wrapping_mul(PRIME).rotate_left(41);
        Self(parts.iter().fold(BASIS, |hash, part| {
            let (words, rest) = part.as_chunks();
            let hash = words.iter().map(|&word| u64::from_le_bytes(word)).fold(hash, step);
            rest.iter().map(|&byte| byte.into()).chain([part.len() as u64; 3]).fold(hash, step)
        }))
    }

    /// One of the many type identifiers of annex A that differ only in their first word.
    pub(crate) const fn common(first_word: u32) -> Self {
        Self((first_word as u128) << 96 | 0x2ac8_11d1_9b6b_0080_c7bb_5997)
    }

    /// The type identifiers of meta data, which differ only in their first word too.
    pub(crate) const fn meta(first_word: u32) -> Self {
        Self((first_word as u128) << 96 | 0x38fb_11d1_a506_0060_97bd_c6e1)
    }
}

/// Three numbers in the file's byte order, then eight bytes (4.2).
impl Scalar for Guid {
    const SIZE: usize = 16;

    #[inline]
    fn decode(bytes: &[u8], order: ByteOrder) -> Self {
        let first = u128::from(u32::decode(bytes, order));
        let [second, third] = <[u16; 2]>::decode(&bytes[4..], order).map(u128::from);
        let rest = u128::from(u64::decode(&bytes[8..], ByteOrder::Big));
        Self(first << 96 | second << 80 | third << 64 | rest)
    }

    fn encode(self, order: ByteOrder, out: &mut Vec<u8>) {
        ((self.0 >> 96) as u32).encode(order, out);
        [(self.0 >> 80) as u16, (self.0 >> 64) as u16].encode(order, out);
        (self.0 as u64).encode(ByteOrder::Big, out);
    }
}

impl fmt::Display for Guid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let x = format!("{:032x}", self.0);
        write!(f, "{}-{}-{}-{}-{}", &x[..8], &x[8..12], &x[12..16], &x[16..20], &x[20..])
    }
}

impl fmt::Debug for Guid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Serialize for Guid {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

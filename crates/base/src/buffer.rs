//! Bytes that are filled once and then shared, and may be very many.

use std::ops::{Deref, DerefMut};

use bytes::Bytes;
use memmap2::MmapMut;

use crate::Result;
use crate::memory::out_of_memory;

/// From this size on, huge pages save more faults than they waste memory.
const LARGE: usize = 8 << 20;

/// Zeroed bytes of a fixed size. Large ones ask for huge pages, which fill several times as fast.
#[derive(Debug)]
pub struct Buffer(Storage);

#[derive(Debug)]
enum Storage {
    Small(Vec<u8>),
    Large(MmapMut),
}

impl Buffer {
    /// `size` zeros. Pages that are never written take no memory.
    pub fn zeroed(size: usize) -> Result<Self> {
        if size < LARGE {
            return Ok(Self(Storage::Small(vec![0; size])));
        }
        let map = MmapMut::map_anon(size).map_err(|_| out_of_memory(size as u64))?;
        // Advice that the system refuses only costs time.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Self(Storage::Large(map)))
    }
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match &self.0 {
            Storage::Small(bytes) => bytes,
            Storage::Large(map) => map,
        }
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        match &mut self.0 {
            Storage::Small(bytes) => bytes,
            Storage::Large(map) => map,
        }
    }
}

impl From<Buffer> for Bytes {
    fn from(buffer: Buffer) -> Self {
        match buffer.0 {
            Storage::Small(bytes) => bytes.into(),
            Storage::Large(map) => Self::from_owner(map),
        }
    }
}

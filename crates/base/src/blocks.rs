//! A write buffer that ends its writes at round places in the file.

use std::io::{self, Seek, SeekFrom, Write};

/// Linux caches a file in larger pages if writes start at such places, which takes a third less time.
const BLOCK: usize = 256 << 10;

/// Unlike a `BufWriter`, it writes nothing when it is dropped.
#[derive(Debug)]
pub(crate) struct BlockWriter<W> {
    out: W,
    held: Vec<u8>,
    /// The place in its block of the first byte held.
    offset: usize,
}

impl<W: Write> BlockWriter<W> {
    /// A writer at the start of `out`.
    pub(crate) fn new(out: W) -> Self {
        Self { out, held: Vec::with_capacity(BLOCK), offset: 0 }
    }

    fn room(&self) -> usize {
        BLOCK - self.offset - self.held.len()
    }

    fn write_held(&mut self) -> io::Result<()> {
        let outcome = self.out.write_all(&self.held);
        self.offset = (self.offset + self.held.len()) % BLOCK;
        self.held.clear();
        outcome
    }

    #[inline(never)]
    fn write_past_block(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        if self.room() < BLOCK {
            self.held.extend_from_slice(bytes.split_off(..self.room()).unwrap_or_default());
            self.write_held()?;
        }
        let (blocks, rest) = bytes.as_chunks::<BLOCK>();
        self.out.write_all(blocks.as_flattened())?;
        self.held.extend_from_slice(rest);
        Ok(())
    }
}

impl<W: Write> Write for BlockWriter<W> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        if bytes.len() >= self.room() {
            return self.write_past_block(bytes);
        }
        self.held.extend_from_slice(bytes);
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.write_held().and_then(|()| self.out.flush())
    }
}

impl<W: Write + Seek> Seek for BlockWriter<W> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.write_held()?;
        let place = self.out.seek(to)?;
        self.offset = (place % BLOCK as u64) as usize;
        Ok(place)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    #[test]
    fn pieces_of_any_size_arrive_in_order_and_in_whole_blocks() {
        let bytes: Vec<u8> = (0..8 * BLOCK).map(|at| (at % 251) as u8).collect();
        let (mut writer, mut rest) = (BlockWriter::new(Cursor::new(Vec::new())), &bytes[..]);
        writer.write_all(&[9; 7]).unwrap();
        writer.seek(SeekFrom::Start(3)).unwrap();
        for size in [0, 5, BLOCK - 8, BLOCK, 1, 3 * BLOCK + 2, BLOCK - 1, 100] {
            writer.write_all(rest.split_off(..size).unwrap()).unwrap();
            let place = writer.out.position() as usize;
            assert!(place == 3 || place.is_multiple_of(BLOCK), "{place}");
        }
        writer.write_all(rest).and_then(|()| writer.flush()).unwrap();
        assert!(writer.out.into_inner() == [&[9; 3][..], &bytes].concat());
    }
}

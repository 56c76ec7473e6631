//! The tables and texts of many streams, laid out so that one load serves all lanes.

use super::Stream;

/// Cells are written so many at a time, which serves most symbols without a loop.
const CELLS_AT_ONCE: usize = 32;
/// Places in [`Arena`] must fit a lane, those of text even as bits.
pub(super) const GREATEST_SIZE: usize = 1 << 24;

/// Those of all streams, after those of a lane that is idle.
pub(super) struct Arena {
    /// For each count, the sum of those before its symbol, and above that the sum with its own.
    pub(super) cells: Vec<u32>,
    /// A symbol's value, at the place of its first cell.
    pub(super) values: Vec<i32>,
    /// Code texts in the order of their bits, each with two words of zeros after it.
    pub(super) text: Vec<[u8; 4]>,
}

/// What a lane needs to start on a stream.
#[derive(Clone, Copy)]
pub(super) struct Start {
    pub(super) first_cell: u32,
    pub(super) total: u32,
    pub(super) first_bit: u32,
    /// Among the zeros after its text.
    pub(super) last_bit: u32,
    pub(super) code: u32,
}

pub(super) const IDLE: Start =
    Start { first_cell: 0, total: 1, first_bit: 0, last_bit: 32, code: 0 };

impl Arena {
    pub(super) fn with_capacity(cells: usize, words: usize) -> Self {
        let mut arena = Self {
            cells: Vec::with_capacity(cells + 1 + CELLS_AT_ONCE),
            values: vec![0; cells + 2],
            text: Vec::with_capacity(words + 2),
        };
        arena.cells.push(1 << 16);
        arena.text.resize(2, [0; 4]);
        arena
    }

    #[target_feature(enable = "avx512bw,avx512cd,avx512vbmi2,popcnt")]
    pub(super) fn add(&mut self, stream: &Stream<'_>) -> Start {
        let (first_cell, first_bit) = (self.cells.len() as u32, 32 * self.text.len() as u32);
        let mut total = 0;
        for entry in &stream.entries {
            let end = self.cells.len() + entry.count as usize;
            // The next entry overwrites the value of one without a count.
            self.values[self.cells.len()] = stream.counts.value_of(entry);
            let cell = (total + entry.count) << 16 | total;
            while self.cells.len() < end {
                self.cells.extend_from_slice(&[cell; CELLS_AT_ONCE]);
            }
            self.cells.truncate(end);
            total += entry.count;
        }
        self.text.extend(stream.text.words().map(u32::to_be_bytes));
        self.text.extend_from_slice(&[[0; 4]; 2]);
        let (last_bit, code) = (32 * (self.text.len() as u32 - 1), stream.text.bits().unsigned(16));
        Start { first_cell, total, first_bit, last_bit, code }
    }
}

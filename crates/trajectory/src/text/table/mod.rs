//! Reading rows of text into columns, in parallel.
//!
//! Each column starts with the narrowest type of number, and the rows are read again if one of
//! them needs a wider one. So floats that were written as text come back as floats.
//!
//! The rows are cut into blocks. [`careful`] reads any block and names its faults; `fast` reads
//! one that is as regular as programs write it, and leaves any other to the first.

mod block;
mod careful;
#[cfg(target_arch = "x86_64")]
mod fast;
mod marks;

use std::ops::Range;

use facetry_base::{Buffer, Bytes, Job, Report, Result, invalid};
use facetry_scene::{Column, NumberType};
use rayon::prelude::*;

use self::block::{Block, Findings, Kind, Plan};
use super::number::parse_field;
use super::words::{Dictionary, Separator};
use super::{Text, split_fields};
use crate::fields::{Group, Role, Values};

#[cfg(target_arch = "x86_64")]
use self::fast::Scratch;
#[cfg(not(target_arch = "x86_64"))]
type Scratch = ();

/// The first block is small, since it usually settles the types.
const FIRST_BLOCK: usize = 1 << 10;
const BLOCK: usize = 128 << 10;
const BLOCKS_A_THREAD: usize = 4;
/// After this many readings, every column gets the widest type.
const MOST_READINGS: usize = 8;

/// How a format writes its rows.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Dialect {
    /// The byte between fields, unless blanks part them.
    pub(crate) separator: Separator,
    /// Whether rows may differ in the fields that have no role.
    pub(crate) ragged: bool,
}

/// Rows of a text, and what their fields mean. Fields in no group are passed over.
pub(crate) struct Table<'a> {
    pub(crate) text: &'a Text,
    pub(crate) rows: Range<usize>,
    /// The number of rows that the header announces.
    pub(crate) count: Option<usize>,
    pub(crate) field_count: usize,
    pub(crate) groups: Vec<Group>,
    pub(crate) dialect: Dialect,
}

/// The blocks read so far.
struct Joined {
    columns: Vec<Buffer>,
    /// For each group, the bytes of a row. A word's place is one byte for as long as that holds it.
    row_sizes: Vec<usize>,
    rows: usize,
    room: usize,
    dictionaries: [Dictionary; 2],
    findings: Findings,
}

impl Table<'_> {
    pub(crate) fn read(self, job: &Job, report: &mut Report) -> Result<Vec<(Group, Values)>> {
        let mut kinds = self.first_kinds();
        let mut readings = 0;
        let mut joined = loop {
            let joined = self.read_as(&Plan::new(&self, &kinds), job)?;
            if joined.findings.kinds == kinds {
                break joined;
            }
            kinds = joined.findings.kinds;
            readings += 1;
            if readings == MOST_READINGS {
                kinds.iter_mut().filter(|kind| **kind > Kind::Word).for_each(|k| *k = Kind::F64);
            }
        };
        self.judge(&joined, report)?;

        let mut columns = Vec::new();
        let stored = joined.columns.into_iter().zip(joined.row_sizes);
        for ((group, kind), (bytes, size)) in self.groups.into_iter().zip(kinds).zip(stored) {
            let number = if size == 1 { NumberType::U8 } else { kind.number_type() };
            let (bytes, width) = (Bytes::from(bytes), group.fields.len());
            let column = || Column::from_bytes(bytes, number, width, size, joined.rows);
            let values = match kind {
                Kind::Skipped => Values::Skipped,
                Kind::Word => {
                    let dictionary = &mut joined.dictionaries[block::dictionary_of(&group)];
                    Values::Words(column()?, std::mem::take(&mut dictionary.words))
                }
                _ => Values::Numbers(column()?),
            };
            columns.push((group, values));
        }
        Ok(columns)
    }

    /// A field without a role holds text if it does so in one of the first rows.
    fn first_kinds(&self) -> Vec<Kind> {
        let mut kinds: Vec<Kind> = (self.groups.iter())
            .map(|group| match group.role {
                Role::Type | Role::Species => Kind::Word,
                Role::Attribute if group.fields.len() == 1 => Kind::I32,
                _ => Kind::F32,
            })
            .collect();
        let lines = self.text.bytes()[self.rows.clone()].split_inclusive(|&byte| byte == b'\n');
        for line in lines.filter(|line| !line.starts_with(b"#")).take(4) {
            let fields = split_fields(line, self.dialect.separator);
            let is_text = |text: &String| !careful::is_missing(text) && parse_field(text).is_none();
            for (group, kind) in self.groups.iter().zip(&mut kinds) {
                let mut texts = group.fields.iter().filter_map(|&field| fields.get(field));
                if group.role == Role::Attribute && texts.any(is_text) {
                    *kind = Kind::Skipped;
                }
            }
        }
        kinds
    }

    /// Reads all rows, or stops as soon as a group needs a wider kind.
    fn read_as(&self, plan: &Plan<'_>, job: &Job) -> Result<Joined> {
        let Self { text, rows, .. } = self;
        let Block { dictionaries, findings, .. } = Block::new(plan);
        let sizes = plan.kinds.iter().zip(&plan.row_sizes);
        let row_sizes = sizes.map(|(&kind, &size)| if kind == Kind::Word { 1 } else { size });
        let (columns, row_sizes) = (Vec::new(), row_sizes.collect());
        let mut joined = Joined { columns, row_sizes, rows: 0, room: 0, dictionaries, findings };
        joined.make_room(0, job)?;
        let mut start = rows.start;
        while start < rows.end && joined.findings.kinds == plan.kinds {
            let (size, count) = match start == rows.start {
                true => (FIRST_BLOCK, 1),
                false => (BLOCK, BLOCKS_A_THREAD * rayon::current_num_threads()),
            };
            let spans = (0..count).map(|_| {
                let from = (start + size).min(rows.end);
                let rest = memchr::memchr(b'\n', &text.bytes()[from..rows.end]);
                let end = rest.map_or(rows.end, |at| from + at + 1);
                std::mem::replace(&mut start, end)..end
            });
            let spans: Vec<_> = spans.filter(|span| !span.is_empty()).collect();
            let read = |_scratch: &mut Scratch, span: Range<usize>| {
                #[cfg(target_arch = "x86_64")]
                if let Some(block) = fast::read(plan, span.clone(), _scratch) {
                    return Ok(block);
                }
                careful::read(plan, span)
            };
            let blocks: Vec<_> = spans.into_par_iter().map_init(Scratch::default, read).collect();
            for block in blocks {
                let block = block.map_err(|(offset, error)| text.error_at(offset, error))?;
                let needed = joined.rows + block.rows;
                if needed > joined.room {
                    joined.make_room(self.likely_rows(needed, start), job)?;
                }
                joined.append(block, plan)?;
            }
            job.advance(0)?;
        }
        Ok(joined)
    }

    /// The rows to make room for, when the text up to `offset` has at least `found`.
    fn likely_rows(&self, found: usize, offset: usize) -> usize {
        let share = (offset - self.rows.start) as f64 / self.rows.len() as f64;
        let estimate = (found as f64 / share * 1.25) as usize;
        // The announced count is only trusted as far as the text could hold it.
        let most = self.rows.len() / (2 * self.field_count.min(4)) + 1;
        let announced = self.count.filter(|&count| count >= found);
        announced.unwrap_or(estimate.max(found + found / 2)).min(most).max(found)
    }

    fn judge(&self, joined: &Joined, report: &mut Report) -> Result<()> {
        let Joined { rows, findings, .. } = joined;
        if let Some(announced) = self.count.filter(|announced| announced != rows) {
            let error = invalid!("{rows} particles follow where the header announces {announced}");
            return Err(self.text.error_at(self.rows.start, error));
        }
        self.judge_marks(findings, report)?;
        if let Some(offset) = findings.first_not_finite {
            let found = report.warn("particles.not-finite", "a position is not a finite number");
            // Counting lines takes a pass over the file, so it is only done once.
            if found.place.is_none() {
                found.at(self.text.place_of(offset));
            }
        }
        if let Some(offset) = findings.first_gap {
            let message = "a row has fewer values than the first: has a number a blank within it?";
            let found = report.warn("particles.short-rows", message);
            if found.place.is_none() {
                found.at(self.text.place_of(offset));
            }
        }
        if findings.has_surplus {
            report.loss("particles.surplus-fields", "text at the end of some rows is left out");
        }
        Ok(())
    }
}

impl Joined {
    fn make_room(&mut self, room: usize, job: &Job) -> Result<()> {
        // A frame is dropped before the next is read, so it is only held against the limit.
        let total = (room as u64).saturating_mul(self.row_sizes.iter().sum::<usize>() as u64);
        job.charge(total)?;
        job.refund(total);
        let mut old = std::mem::take(&mut self.columns).into_iter();
        for size in &self.row_sizes {
            let (mut column, filled) = (Buffer::zeroed(room * size)?, self.rows * size);
            old.next().inspect(|old| column[..filled].copy_from_slice(&old[..filled]));
            self.columns.push(column);
        }
        self.room = room;
        Ok(())
    }

    fn append(&mut self, mut block: Block, plan: &Plan<'_>) -> Result<()> {
        for (index, group) in plan.table.groups.iter().enumerate() {
            let new = &block.columns[index][..block.rows * plan.row_sizes[index]];
            if plan.kinds[index] == Kind::Word {
                let own = block::dictionary_of(group);
                let words = std::mem::take(&mut block.dictionaries[own].words).into_iter();
                let places: Vec<_> =
                    words.map(|word| self.dictionaries[own].place_of(word)).collect();
                self.append_places(index, new, &places)?;
            } else {
                let filled = self.rows * self.row_sizes[index];
                self.columns[index][filled..][..new.len()].copy_from_slice(new);
            }
        }
        self.rows += block.rows;
        self.findings.merge(block.findings);
        Ok(())
    }

    /// Appends words of a block, whose own dictionary has these `places` in that of all.
    fn append_places(&mut self, group: usize, words: &[u8], places: &[u32]) -> Result<()> {
        let (column, size) = (&mut self.columns[group], &mut self.row_sizes[group]);
        if *size == 1 && places.iter().any(|&place| place > u8::MAX.into()) {
            let narrow = std::mem::replace(column, Buffer::zeroed(4 * self.room)?);
            column.iter_mut().step_by(4).zip(&narrow[..self.rows]).for_each(|(to, &it)| *to = it);
            *size = 4;
        }
        let words = words.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word));
        let free = &mut column[self.rows * *size..];
        if *size == 1 {
            // Each is a different byte, so there are no more than these.
            let narrow: [u8; 256] =
                std::array::from_fn(|at| places.get(at).map_or(0, |&it| it as u8));
            free.iter_mut().zip(words).for_each(|(to, word)| *to = narrow[usize::from(word as u8)]);
        } else {
            let pairs = free.as_chunks_mut().0.iter_mut().zip(words);
            pairs.for_each(|(to, word)| *to = places[word as usize].to_le_bytes());
        }
        Ok(())
    }
}

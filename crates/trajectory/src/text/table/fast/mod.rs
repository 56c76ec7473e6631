//! Reading regular rows with vector instructions.
//!
//! As in simdjson (Langdale and Lemire), one pass finds where all fields start and end. Each column
//! is then read in a loop of its own, where no number waits for the one before it.

mod fields;
mod in_lanes;
mod in_words;
mod numbers;
mod rows;

use std::ops::Range;

use facetry_base::cpu;

use self::fields::find_fields;
use self::numbers::{BATCH, Batch};
use self::rows::{Rows, Span, WIDTH, range};
use super::block::{Block, Kind, Plan, dictionary_of};
use crate::fields::Group;
use crate::text::words::{Dictionary, Separator};

/// So much text stays in the nearest cache with its fields, through all passes.
const PIECE: usize = 12 << 10;
/// With many columns, a piece takes so many bytes for each, or its batches would be nearly empty.
const BYTES_A_COLUMN: usize = 1 << 10;
const LARGEST_PIECE: usize = 48 << 10;

/// What one thread keeps from block to block.
pub(super) struct Scratch {
    edges: Vec<u16>,
    batch: Batch,
}

impl Default for Scratch {
    fn default() -> Self {
        Self { edges: Vec::new(), batch: Batch::new() }
    }
}

/// Reads a block if the processor can, every row has all its fields, and all numbers are plain.
pub(super) fn read(plan: &Plan<'_>, span: Range<usize>, scratch: &mut Scratch) -> Option<Block> {
    let bytes = &plan.table.text.bytes()[..];
    if !cpu::has_avx2_level() {
        return None;
    }
    let (mut block, mut start) = (Block::new(plan), span.start);
    let size = (plan.targets.len() * BYTES_A_COLUMN).clamp(PIECE, LARGEST_PIECE);
    while start < span.end {
        let least = (start + size).min(span.end - 1);
        let end = least + memchr::memchr(b'\n', &bytes[least..span.end])? + 1;
        // Numbers are loaded together with the bytes before them.
        let (text, ahead) = (&bytes[start.checked_sub(WIDTH)?..end], &bytes[end..]);
        u16::try_from(text.len() + 64).ok()?;
        // SAFETY: the processor has the features that the function is compiled for, as checked.
        #[allow(unsafe_code)]
        unsafe {
            append_rows(plan, text, ahead, scratch, &mut block)?;
        }
        if start == span.start {
            let pieces = span.len() / (end - start);
            block.columns.iter_mut().for_each(|column| column.reserve(column.len() * (pieces + 1)));
        }
        start = end;
    }
    Some(block)
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn append_rows(
    plan: &Plan<'_>,
    text: &[u8],
    ahead: &[u8],
    scratch: &mut Scratch,
    block: &mut Block,
) -> Option<()> {
    let (separator, field_count) = (plan.table.dialect.separator, plan.targets.len());
    let counts = find_fields(text, separator, &mut scratch.edges)?;
    let (rows, fields): (_, &[Span]) =
        (counts.line_ends, scratch.edges[..counts.edges].as_chunks().0);
    if fields.len() != rows * field_count
        || (separator.is_some() && counts.separators != rows * (field_count - 1))
        || !are_regular(text, fields, field_count, separator)
    {
        return None;
    }

    let all = Rows::new(text, fields, ahead, separator)?;
    for (index, group) in plan.table.groups.iter().enumerate() {
        let (kind, size) = (plan.kinds[index], plan.row_sizes[index]);
        block.columns[index].resize((block.rows + rows) * size, 0);
        let column = &mut block.columns[index][block.rows * size..];
        if kind == Kind::Word {
            let dictionary = &mut block.dictionaries[dictionary_of(group)];
            look_up_words(text, fields.get(group.fields[0]..)?, field_count, dictionary, column);
        } else if kind != Kind::Skipped {
            let places = &plan.batch_places[index];
            let rows_at_once = places.len() / group.fields.len();
            let parts = column.chunks_mut(places.len() * kind.size());
            for (some, part) in all.chunks(rows_at_once * field_count).zip(parts) {
                for (places, out) in places.chunks(BATCH).zip(part.chunks_mut(BATCH * kind.size()))
                {
                    let places = &places[..out.len() / kind.size()];
                    block.findings.has_point |= scratch.batch.read(&some, places, kind, out)?;
                }
            }
        }
    }
    block.rows += rows;
    Some(())
}

/// Whether each row's last field ends its line, and any separator follows the others at once.
#[inline(never)]
fn are_regular(text: &[u8], fields: &[Span], field_count: usize, separator: Separator) -> bool {
    let ends_line =
        |&[_, end]: &Span| matches!(text[end as usize..], [b'\n', ..] | [..=b' ', b'\n', ..]);
    let is_parted = |&[_, end]: &Span| Some(text[end as usize]) == separator;
    let rows = || fields.chunks_exact(field_count).filter_map(<[_]>::split_last);
    let mut ends = (field_count - 1..fields.len()).step_by(field_count).map(|last| fields[last][1]);
    (ends.all(|end| text.get(usize::from(end)) == Some(&b'\n'))
        || rows().all(|(last, _)| ends_line(last)))
        && (separator.is_none() || rows().all(|(_, others)| others.iter().all(is_parted)))
}

/// Puts the place of the word in every `step`th field into `column`.
#[inline(always)]
fn look_up_words(
    text: &[u8],
    fields: &[Span],
    step: usize,
    dictionary: &mut Dictionary,
    column: &mut [u8],
) {
    for (row, place) in column.as_chunks_mut().0.iter_mut().enumerate() {
        *place = dictionary.look_up(text, range(fields[row * step])).to_le_bytes();
    }
}

/// Where the fields of a group lie among those of as many rows as fill a batch, or of one.
pub(super) fn batch_places(group: &Group, field_count: usize) -> Vec<u32> {
    let rows = 0..(BATCH / group.fields.len()).max(1);
    rows.flat_map(|row| group.fields.iter().map(move |field| (row * field_count + field) as u32))
        .collect()
}

#[cfg(test)]
mod tests {
    use facetry_base::{Input, Report};

    use super::super::{Dialect, Table, careful};
    use super::*;
    use crate::text::Text;

    /// Rows with now and then a wrong byte: whatever is read fast must be read alike with care.
    #[test]
    fn agrees_with_the_careful_reader() {
        let mut state = 7u64;
        let mut random = move |below: usize| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 33) as usize % below
        };
        let mut read_fast = 0;
        for round in 0..4000 {
            let separator = [None, Some(b','), Some(b'\t')][round % 3];
            let (real, most_digits) = [(Kind::F64, 30), (Kind::F32, 19)][round / 6 % 2];
            let mut bytes = vec![b'\n'; WIDTH];
            for _ in 0..6 {
                let mut row =
                    vec![random(99_999).to_string(), ["C", "Cu", "long_name"][random(3)].into()];
                for _ in 0..3 {
                    let value = (random(2 << most_digits) as f64 - f64::from(1 << most_digits))
                        / 10f64.powi(random(12) as i32);
                    row.push(format!("{value:.*}", random(10)));
                }
                bytes.extend(row.join(&char::from(separator.unwrap_or(b' ')).to_string()).bytes());
                bytes.extend(["\n", "\r\n"][round % 2].bytes());
            }
            for _ in 0..random(3) {
                let at = WIDTH + random(bytes.len() - WIDTH);
                bytes[at] = b" \t\n\r,.-e#\"0x"[random(12)];
            }
            let text = Text::new(&Input::from_bytes(bytes), &mut Report::new());
            let names = ["id", "element", "x", "y", "z"].map(String::from);
            let (rows, groups) = (WIDTH..text.bytes().len(), crate::fields::group(&names).unwrap());
            let dialect = Dialect { separator, ragged: false };
            let table = Table { text: &text, rows, count: None, field_count: 5, groups, dialect };
            let plan = Plan::new(&table, &[real, Kind::Word, Kind::I32]);
            let Some(fast) = read(&plan, table.rows.clone(), &mut Scratch::default()) else {
                continue;
            };
            let slow = careful::read(&plan, table.rows.clone()).unwrap();
            assert_eq!((fast.rows, &fast.findings), (slow.rows, &slow.findings));
            assert_eq!(fast.dictionaries[1].words, slow.dictionaries[1].words);
            assert!(fast.columns.iter().zip(&slow.columns).all(|(a, b)| b.starts_with(a)));
            read_fast += 1;
        }
        assert!(read_fast > 1000 || !cpu::has_avx2_level(), "{read_fast}");
    }
}

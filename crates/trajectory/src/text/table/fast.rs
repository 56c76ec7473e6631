//! Reading regular rows with AVX2.
//!
//! As in simdjson (Langdale and Lemire), one pass finds where all fields start and end. Each column
//! is then read in a loop of its own, where no number waits for the one before it.

use std::arch::x86_64::*;
use std::ops::Range;

use facetry_base::cpu;

use super::block::{Block, Kind, Plan};
use super::fast_numbers::{BATCH, Batch, Spans, WIDTH, scatter};

/// Reads a block if the processor can, every row has all its fields, and all numbers are plain.
pub(super) fn read(plan: &Plan<'_>, span: Range<usize>, scratch: &mut Vec<u32>) -> Option<Block> {
    // Numbers are loaded together with the bytes before them.
    let text = &plan.table.text.bytes()[span.start.checked_sub(WIDTH)?..span.end];
    if !cpu::has_avx2_level() || text.len() > 1 << 20 || !text.ends_with(b"\n") {
        return None;
    }
    // SAFETY: the processor has the features that the function is compiled for, as just checked.
    #[allow(unsafe_code)]
    unsafe {
        read_block(plan, text, scratch)
    }
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn read_block(plan: &Plan<'_>, text: &[u8], scratch: &mut Vec<u32>) -> Option<Block> {
    let (separator, field_count) = (plan.table.dialect.separator, plan.targets.len());
    let Counts { edges, line_ends: rows, separators } = find_fields(text, separator, scratch)?;
    let fields: &[[u32; 2]] = scratch[..edges].as_chunks().0;
    let is_parted = |&[_, end]: &[u32; 2]| Some(text[end as usize]) == separator;
    let is_regular = |row: &[[u32; 2]]| {
        let Some((last, others)) = row.split_last() else { return false };
        matches!(text[last[1] as usize..], [b'\n', ..] | [..=b' ', b'\n', ..])
            && (separator.is_none() || others.iter().all(is_parted))
    };
    if fields.len() != rows * field_count
        || (separator.is_some() && separators != rows * (field_count - 1))
        || !fields.chunks_exact(field_count).all(is_regular)
    {
        return None;
    }

    let mut block = Block { rows, ..Block::new(plan, rows) };
    let mut batch = Batch::new();
    // A few rows at a time, so that their text stays in the nearest cache for every column.
    for (index, fields) in fields.chunks(BATCH * field_count).enumerate() {
        let targets = plan.targets.iter().enumerate();
        for (field, target) in targets.filter(|(_, target)| target.kind != Kind::Skipped) {
            let spans = Spans { fields: &fields[field..], step: field_count };
            let size = plan.row_sizes[target.group];
            let out = &mut block.columns[target.group][index * BATCH * size + target.offset..];
            if target.kind == Kind::Word {
                let dictionary = &mut block.dictionaries[target.dictionary];
                scatter(spans.len(), out, size, |row| {
                    dictionary.look_up(text, spans.get(row)).to_le_bytes()
                });
            } else {
                block.findings.has_point |= batch.read(text, spans, target.kind, out, size)?;
            }
        }
    }
    Some(block)
}

#[derive(Default)]
struct Counts {
    edges: usize,
    line_ends: usize,
    separators: usize,
}

/// Puts the start and end of each field into `edges`. Gives up at a quote or a comment.
#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn find_fields(text: &[u8], separator: Option<u8>, edges: &mut Vec<u32>) -> Option<Counts> {
    let (chunks, rest) = text[WIDTH..].as_chunks::<64>();
    let mut last = [b' '; 64];
    last[..rest.len()].copy_from_slice(rest);
    let [blank, line_end, hash, one, separator] =
        [b' ', b'\n', b'#', 1, separator.unwrap_or(b' ')].map(|byte| bytemuck::cast([byte; 32]));
    let (mut counts, mut was_gap, mut syntax) = (Counts::default(), 1, _mm256_setzero_si256());
    let mut changes = vec![0; chunks.len() + 1];
    for (index, changes) in changes.iter_mut().enumerate() {
        let halves: [__m256i; 2] = bytemuck::cast(*chunks.get(index).unwrap_or(&last));
        let mut gaps = 0;
        for half in [0, 1] {
            let bytes = halves[half];
            // A quote and a hash differ in their last bit.
            syntax = _mm256_or_si256(syntax, _mm256_cmpeq_epi8(_mm256_or_si256(bytes, one), hash));
            let separators = _mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, separator));
            let blanks =
                _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_min_epu8(bytes, blank), bytes));
            let line_ends = _mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, line_end));
            counts.separators += separators.count_ones() as usize;
            counts.line_ends += line_ends.count_ones() as usize;
            gaps |= u64::from((blanks | separators) as u32) << (32 * half);
        }
        *changes = gaps ^ (gaps << 1 | was_gap);
        was_gap = gaps >> 63;
        counts.edges += changes.count_ones() as usize;
    }
    if edges.len() < counts.edges + 64 {
        edges.resize(counts.edges + 4096, 0);
    }
    if cpu::has_avx512_bytes() {
        // SAFETY: the processor has the features that the function is compiled for.
        #[allow(unsafe_code)]
        unsafe {
            list_bits_at_once(&changes, edges);
        }
    } else {
        list_bits(&changes, edges);
    }
    (_mm256_movemask_epi8(syntax) == 0).then_some(counts)
}

/// Lists the places of the set bits, counted from [`WIDTH`]. `places` needs 64 to spare.
#[target_feature(enable = "bmi1,popcnt")]
fn list_bits(words: &[u64], mut places: &mut [u32]) {
    for (index, &word) in words.iter().enumerate() {
        let mut bits = word;
        // Writing past the last place costs less than a branch for each.
        for sixteen in places[..64].as_chunks_mut::<16>().0 {
            for place in sixteen {
                *place = (WIDTH + 64 * index) as u32 + bits.trailing_zeros();
                bits &= bits.wrapping_sub(1);
            }
            if bits == 0 {
                break;
            }
        }
        places = &mut places[word.count_ones() as usize..];
    }
}

/// As [`list_bits`], with one instruction for all bits of a word.
#[target_feature(enable = "avx512vbmi2,avx512bw,popcnt")]
fn list_bits_at_once(words: &[u64], mut places: &mut [u32]) {
    let lanes: __m512i = bytemuck::cast(std::array::from_fn::<u8, 64, _>(|lane| lane as u8));
    for (index, &word) in words.iter().enumerate() {
        let quarters: [__m128i; 4] = bytemuck::cast(_mm512_maskz_compress_epi8(word, lanes));
        let (start, count) = (_mm512_set1_epi32((WIDTH + 64 * index) as i32), word.count_ones());
        let sixteens = places[..64].as_chunks_mut::<16>().0;
        for quarter in 0..if count <= 32 { 2 } else { 4 } {
            let wide = _mm512_add_epi32(_mm512_cvtepu8_epi32(quarters[quarter]), start);
            sixteens[quarter] = bytemuck::cast(wide);
        }
        places = &mut places[count as usize..];
    }
}

#[cfg(test)]
mod tests {
    use facetry_base::{Input, Report};

    use super::super::{Dialect, Table, careful};
    use super::*;
    use crate::fields;
    use crate::text::Text;

    #[test]
    #[allow(unsafe_code)]
    fn bits_are_listed_where_the_widest_vectors_are_missing() {
        let mut places = [0; 200];
        if cpu::has_avx2_level() {
            // SAFETY: the processor has the features, as just checked.
            unsafe { list_bits(&[0b101, 0, u64::MAX], &mut places) };
            assert!(places[..66].iter().copied().eq([16, 18].into_iter().chain(144..208)));
        }
    }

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
            let (rows, groups) = (WIDTH..text.bytes().len(), fields::group(&names).unwrap());
            let dialect = Dialect { separator, ragged: false };
            let table = Table { text: &text, rows, count: None, field_count: 5, groups, dialect };
            let plan = Plan::new(&table, &[real, Kind::Word, Kind::I32]);
            let Some(fast) = read(&plan, table.rows.clone(), &mut Vec::new()) else { continue };
            let slow = careful::read(&plan, table.rows.clone()).unwrap();
            assert_eq!((fast.rows, &fast.findings), (slow.rows, &slow.findings));
            assert_eq!(fast.dictionaries[1].words, slow.dictionaries[1].words);
            assert!(fast.columns.iter().zip(&slow.columns).all(|(a, b)| b.starts_with(a)));
            read_fast += 1;
        }
        assert!(read_fast > 1000 || !cpu::has_avx2_level(), "{read_fast}");
    }
}

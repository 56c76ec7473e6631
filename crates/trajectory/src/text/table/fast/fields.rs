//! Finding where all fields of a block start and end, with AVX2 or AVX-512.

use std::arch::x86_64::*;

use facetry_base::cpu;

use super::WIDTH;

#[derive(Debug, Default, PartialEq)]
pub(super) struct Counts {
    pub(super) edges: usize,
    pub(super) line_ends: usize,
    pub(super) separators: usize,
}

/// Puts the start and end of each field into `edges`, which must hold their offsets.
///
/// Gives up at a quote or a comment.
#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub(super) fn find_fields(
    text: &[u8],
    separator: Option<u8>,
    edges: &mut Vec<u16>,
) -> Option<Counts> {
    if cpu::has_avx512_bytes() {
        // SAFETY: the processor has the features that the function is compiled for.
        #[allow(unsafe_code)]
        return unsafe { find_fields_widely(text, separator, edges) };
    }
    find_fields_narrowly(text, separator, edges)
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn find_fields_narrowly(
    text: &[u8],
    separator: Option<u8>,
    edges: &mut Vec<u16>,
) -> Option<Counts> {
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
    list_bits(&changes, edges);
    (_mm256_movemask_epi8(syntax) == 0).then_some(counts)
}

/// Lists the places of the set bits, counted from [`WIDTH`]. `places` needs 64 to spare.
#[target_feature(enable = "bmi1,popcnt")]
fn list_bits(words: &[u64], mut places: &mut [u16]) {
    for (index, &word) in words.iter().enumerate() {
        let mut bits = word;
        // Writing past the last place costs less than a branch for each.
        for sixteen in places[..64].as_chunks_mut::<16>().0 {
            for place in sixteen {
                *place = ((WIDTH + 64 * index) as u16).wrapping_add(bits.trailing_zeros() as u16);
                bits &= bits.wrapping_sub(1);
            }
            if bits == 0 {
                break;
            }
        }
        places = &mut places[word.count_ones() as usize..];
    }
}

/// With one instruction for each test of 64 bytes, and one that lists all their edges.
#[target_feature(enable = "avx512vbmi2,avx512bw,popcnt")]
fn find_fields_widely(text: &[u8], separator: Option<u8>, edges: &mut Vec<u16>) -> Option<Counts> {
    let (chunks, rest) = text[WIDTH..].as_chunks::<64>();
    let mut last = [b' '; 64];
    last[..rest.len()].copy_from_slice(rest);
    let [blank, line_end, hash, one, separator] =
        [b' ', b'\n', b'#', 1, separator.unwrap_or(b' ')].map(|byte| bytemuck::cast([byte; 64]));
    let lanes: __m512i = bytemuck::cast(std::array::from_fn::<u8, 64, _>(|lane| lane as u8));
    let (mut counts, mut was_gap, mut syntax) = (Counts::default(), 1, 0);
    for index in 0..chunks.len() + 1 {
        if edges.len() < counts.edges + 64 {
            edges.resize(2 * counts.edges + 4096, 0);
        }
        let bytes: __m512i = bytemuck::cast(*chunks.get(index).unwrap_or(&last));
        syntax |= _mm512_cmpeq_epi8_mask(_mm512_or_si512(bytes, one), hash);
        let separators = _mm512_cmpeq_epi8_mask(bytes, separator);
        counts.separators += separators.count_ones() as usize;
        counts.line_ends += _mm512_cmpeq_epi8_mask(bytes, line_end).count_ones() as usize;
        let gaps = _mm512_cmple_epu8_mask(bytes, blank) | separators;
        let changes = gaps ^ (gaps << 1 | was_gap);
        was_gap = gaps >> 63;

        let halves: [__m256i; 2] = bytemuck::cast(_mm512_maskz_compress_epi8(changes, lanes));
        let (start, count) = (_mm512_set1_epi16((WIDTH + 64 * index) as i16), changes.count_ones());
        let places = edges[counts.edges..][..64].as_chunks_mut::<32>().0;
        for half in 0..if count <= 32 { 1 } else { 2 } {
            places[half] =
                bytemuck::cast(_mm512_add_epi16(_mm512_cvtepu8_epi16(halves[half]), start));
        }
        counts.edges += count as usize;
    }
    (syntax == 0).then_some(counts)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[allow(unsafe_code)]
    fn both_widths_find_the_same_fields() {
        if !cpu::has_avx2_level() {
            return;
        }
        let text = format!("{}12 3,456\n{}\n", "\n".repeat(WIDTH), "7 ".repeat(100));
        let (mut narrow, mut widest) = (Vec::new(), Vec::new());
        // SAFETY: the processor has the features, as just checked.
        let counts = unsafe {
            let text = text.as_bytes();
            [
                find_fields_narrowly(text, Some(b','), &mut narrow),
                find_fields(text, Some(b','), &mut widest),
            ]
        };
        assert_eq!(
            counts,
            [(); 2].map(|()| Some(Counts { edges: 206, line_ends: 2, separators: 1 }))
        );
        let expected: Vec<u16> = [16, 18, 19, 20, 21, 24].into_iter().chain(25..225).collect();
        assert_eq!([&narrow[..206], &widest[..206]], [&expected[..]; 2]);
    }
}

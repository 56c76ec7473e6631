//! Fields of a row as text.

use std::collections::HashMap;
use std::ops::Range;

use facetry_base::text::decode_name;

/// How the fields of a row are parted: by one byte, or by blanks.
pub(super) type Separator = Option<u8>;

#[inline(always)]
pub(super) fn is_blank(byte: u8, separator: Separator) -> bool {
    byte <= b' ' && byte != b'\n' && Some(byte) != separator
}

fn end_of_field(bytes: &[u8], start: usize, separator: Separator) -> usize {
    let ends = |&byte: &u8| byte == b'\n' || separator.map_or(byte <= b' ', |s| byte == s);
    bytes[start..].iter().position(ends).map_or(bytes.len(), |length| start + length)
}

/// The field at `start` without its quotes, and its end. `None` if a quote is not closed.
pub(super) fn cut_field(
    bytes: &[u8],
    start: usize,
    separator: Separator,
) -> Option<(String, usize)> {
    let mut field = Vec::new();
    let mut at = start;
    while bytes.get(at) == Some(&b'"') {
        let length = memchr::memchr2(b'"', b'\n', &bytes[at + 1..])?;
        if bytes[at + 1 + length] == b'\n' {
            return None;
        }
        // From the second piece on, the quote is one that was doubled.
        field.extend_from_slice(&bytes[at + usize::from(at == start)..=at + length]);
        at += length + 2;
    }
    let end = end_of_field(bytes, at, separator);
    field.extend_from_slice(&bytes[at..end]);
    Some((decode_name(&field).trim().to_owned(), end))
}

/// The fields of one line, without quotes.
pub(crate) fn split_fields(line: &[u8], separator: Separator) -> Vec<String> {
    let mut fields = Vec::new();
    let mut at = 0;
    while fields.len() <= crate::fields::MOST_FIELDS {
        at += line[at..].iter().take_while(|&&byte| is_blank(byte, separator)).count();
        if separator.is_none() && matches!(line.get(at), None | Some(b'\n')) {
            break;
        }
        let Some((field, end)) = cut_field(line, at, separator) else { break };
        fields.push(field);
        if matches!(line.get(end), None | Some(b'\n')) {
            break;
        }
        at = end + 1;
    }
    fields
}

/// The different words of a column, in the order first met.
pub(super) struct Dictionary {
    pub(super) words: Vec<String>,
    places: HashMap<String, u32>,
    /// Short words as numbers, by their hash, with their places.
    recent: [(u64, u32); 256],
}

impl Dictionary {
    pub(super) fn new() -> Self {
        Self { words: Vec::new(), places: HashMap::new(), recent: [(u64::MAX, 0); 256] }
    }

    pub(super) fn place_of(&mut self, word: String) -> u32 {
        *self.places.entry(word).or_insert_with_key(|word| {
            self.words.push(word.clone());
            self.words.len() as u32 - 1
        })
    }

    /// The place of the word at `span`, which has no quotes and no blanks around it.
    #[inline(always)]
    pub(super) fn look_up(&mut self, bytes: &[u8], span: Range<usize>) -> u32 {
        let eight = bytes.get(span.start..span.start + 8).and_then(<[u8]>::first_chunk);
        let key = match (span.end.wrapping_sub(span.start), eight) {
            (length @ ..8, Some(&eight)) => u64::from_le_bytes(eight) & !(!0 << (8 * length)),
            _ => return self.place_of_bytes(&bytes[span]),
        };
        let slot = (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 56) as usize;
        if self.recent[slot].0 != key {
            self.recent[slot] = (key, self.place_of_bytes(&bytes[span]));
        }
        self.recent[slot].1
    }

    #[cold]
    #[inline(never)]
    fn place_of_bytes(&mut self, word: &[u8]) -> u32 {
        let word = decode_name(word);
        let known = self.places.get(word.trim()).copied();
        known.unwrap_or_else(|| self.place_of(word.trim().into()))
    }

    /// Reads the field at `start`, and gives its word's place and its end.
    pub(super) fn read(
        &mut self,
        bytes: &[u8],
        start: usize,
        separator: Separator,
    ) -> Option<(u32, usize)> {
        if bytes.get(start) == Some(&b'"') {
            return cut_field(bytes, start, separator)
                .map(|(word, end)| (self.place_of(word), end));
        }
        let end = end_of_field(bytes, start, separator);
        Some((self.look_up(bytes, start..start + bytes[start..end].trim_ascii_end().len()), end))
    }
}

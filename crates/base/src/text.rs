//! Text as people and programs really save it, and as it is safe to show.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::Report;

/// How many bytes are looked at to tell UTF-16 without a byte-order mark.
const SNIFFED_BYTES: usize = 512;

/// Decodes a text file: UTF-8 or UTF-16, with or without a byte-order mark, UTF-32 with one, or a
/// legacy code page.
///
/// A guessed code page is reported. Clean UTF-8 is borrowed.
pub fn decode<'a>(bytes: &'a [u8], report: &mut Report) -> Cow<'a, str> {
    if let Some(text) = from_utf32(bytes) {
        return Cow::Owned(text);
    }
    let (encoding, body) = match marked_encoding(bytes) {
        Some(marked) => marked,
        None => match std::str::from_utf8(bytes) {
            Ok(text) => return Cow::Borrowed(text),
            Err(_) => {
                let encoding = guess_code_page(bytes);
                let message = format!("the text is not UTF-8, and was read as {}", encoding.name());
                report.warn("text.guessed-encoding", message);
                (encoding, bytes)
            }
        },
    };
    let (text, damaged) = encoding.decode_without_bom_handling(body);
    if damaged {
        let message = format!("bytes that are not valid {} were replaced", encoding.name());
        report.loss("text.invalid-bytes", message);
    }
    text
}

/// The start of a file as text, for telling formats apart.
pub fn preview(bytes: &[u8], length: usize) -> Cow<'_, str> {
    if let Some(text) = from_utf32(&bytes[..length.saturating_mul(4).min(bytes.len())]) {
        return Cow::Owned(text);
    }
    let (encoding, body) = marked_encoding(bytes).unwrap_or((UTF_8, bytes));
    encoding.decode_without_bom_handling(&body[..length.min(body.len())]).0
}

/// Decodes a name in a binary file that states no encoding: UTF-8 if it can be, else a guess.
pub fn decode_name(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        // A name is too short for statistics, and most old files come from Western Windows.
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// Whether a character moves the cursor, starts an escape sequence or turns the text around it.
pub fn commands_terminal(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Escapes the characters with which a name from a file could command a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(commands_terminal) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::with_capacity(text.len());
    for letter in text.chars() {
        if commands_terminal(letter) {
            escaped.extend(letter.escape_default());
        } else {
            escaped.push(letter);
        }
    }
    Cow::Owned(escaped)
}

/// The text, if it has the mark of UTF-32, which PowerShell offers and `encoding_rs` lacks.
fn from_utf32(bytes: &[u8]) -> Option<String> {
    let (mark, units) = bytes.as_chunks().0.split_first()?;
    let orders: [fn([u8; 4]) -> u32; 2] = [u32::from_le_bytes, u32::from_be_bytes];
    let number = orders.into_iter().find(|number| number(*mark) == 0xFEFF)?;
    Some(units.iter().map(|&unit| char::from_u32(number(unit)).unwrap_or('\u{FFFD}')).collect())
}

/// The encoding that a byte-order mark or UTF-16's zero bytes give away, and the text after it.
fn marked_encoding(bytes: &[u8]) -> Option<(&'static Encoding, &[u8])> {
    if let Some((encoding, mark_length)) = Encoding::for_bom(bytes) {
        return Some((encoding, &bytes[mark_length..]));
    }
    let pairs = bytes[..bytes.len().min(SNIFFED_BYTES)].chunks_exact(2);
    let mostly_zero = |at: usize| {
        let only_this_half = |pair: &&[u8]| pair[at] == 0 && pair[1 - at] != 0;
        pairs.clone().filter(only_this_half).count() * 2 > pairs.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(at, _)| mostly_zero(at))
        .map(|(_, encoding)| (encoding, bytes))
}

fn guess_code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
    // Lines of plain ASCII say nothing, and are most of a data file.
    for line in bytes.split_inclusive(|&b| b == b'\n').filter(|line| !line.is_ascii()).take(1000) {
        detector.feed(line, false);
    }
    detector.feed(&[], true);
    detector.guess(None, chardetng::Utf8Detection::Deny)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_saved_form_gives_the_same_text() {
        let text = "layer Größe für Räder\n";
        let utf16 = |to_bytes: fn(u16) -> [u8; 2], mark: &str| -> Vec<u8> {
            format!("{mark}{text}").encode_utf16().flat_map(to_bytes).collect()
        };
        for bytes in [
            format!("\u{FEFF}{text}").into_bytes(),
            utf16(u16::to_le_bytes, "\u{FEFF}"),
            utf16(u16::to_be_bytes, "\u{FEFF}"),
            utf16(u16::to_le_bytes, ""),
            encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        ] {
            assert_eq!(decode(&bytes, &mut Report::new()), text);
        }
    }

    #[test]
    fn terminal_commands_are_shown_not_obeyed() {
        assert_eq!(printable("a\x1b[2J\nб"), "a\\u{1b}[2J\\nб");
    }
}

//! Groups, each a code and a value, and the records that they make up.

use std::borrow::Cow;

use encoding_rs::Encoding;
use facetry_base::{ByteOrder, Cursor, Error, Place, Result, invalid};

pub(super) const BINARY_MARK: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";
const COMMENT: i32 = 999;

#[derive(Clone, Copy)]
enum Value<'a> {
    Text(&'a [u8]),
    Number(f64),
}

#[derive(Clone, Copy)]
pub(super) struct Group<'a> {
    pub(super) code: i32,
    value: Value<'a>,
    place: Place,
}

impl<'a> Group<'a> {
    pub(super) fn number(&self) -> Result<f64> {
        let number = match self.value {
            Value::Number(number) => Some(number),
            Value::Text(_) => std::str::from_utf8(self.bytes()).ok().and_then(|text| {
                // A value has its line to itself, so a comma can only be a decimal one.
                text.parse().or_else(|_| text.replacen(',', ".", 1).parse()).ok()
            }),
        };
        number.filter(|number| number.is_finite()).ok_or_else(|| {
            invalid!("group {} needs a number, not {}", self.code, quoted(self.bytes()))
                .at(self.place)
        })
    }

    pub(super) fn bytes(&self) -> &'a [u8] {
        self.untrimmed().trim_ascii()
    }

    fn untrimmed(&self) -> &'a [u8] {
        match self.value {
            Value::Text(bytes) => bytes,
            Value::Number(_) => &[],
        }
    }

    /// The value as UTF-8 if it is that, or else in the drawing's code page, with escapes undone.
    pub(super) fn text(&self, code_page: &'static Encoding) -> Cow<'a, str> {
        let bytes = if matches!(self.code, 1 | 3) { self.untrimmed() } else { self.bytes() };
        let text = std::str::from_utf8(bytes)
            .map_or_else(|_| code_page.decode_without_bom_handling(bytes).0, Cow::Borrowed);
        if text.contains('\\') { Cow::Owned(without_escapes(&text)) } else { text }
    }
}

/// Undoes `\U+nnnn`, a UTF-16 unit, and `\M+cnnnn`, two bytes in the East Asian code page `c`.
fn without_escapes(text: &str) -> String {
    let unit = |digits: &str| u16::from_str_radix(digits.get(..4)?, 16).ok();
    let mut pieces = text.split('\\');
    let mut units: Vec<u16> = pieces.next().unwrap_or_default().encode_utf16().collect();
    for piece in pieces {
        let code_page = match piece.get(..3) {
            Some("M+1") => Some(encoding_rs::SHIFT_JIS),
            Some("M+2") => Some(encoding_rs::BIG5),
            Some("M+3") => Some(encoding_rs::EUC_KR),
            Some("M+5") => Some(encoding_rs::GBK),
            _ => None,
        };
        let rest = if let Some(unit) = piece.strip_prefix("U+").and_then(unit) {
            units.push(unit);
            &piece[6..]
        } else if let Some(code_page) = code_page
            && let Some(bytes) = unit(&piece[3..]).map(u16::to_be_bytes)
        {
            units.extend(code_page.decode_without_bom_handling(&bytes).0.encode_utf16());
            &piece[7..]
        } else {
            units.push(b'\\'.into());
            piece
        };
        units.extend(rest.encode_utf16());
    }
    String::from_utf16_lossy(&units)
}

fn quoted(bytes: &[u8]) -> String {
    format!("{:?}", String::from_utf8_lossy(&bytes[..bytes.len().min(40)]))
}

/// A group of code 0, which gives its kind, and the groups up to the next one.
pub(super) struct Record<'a> {
    /// In capitals.
    pub(super) kind: Cow<'a, str>,
    pub(super) place: Place,
    pub(super) groups: Vec<Group<'a>>,
}

impl<'a> Record<'a> {
    pub(super) fn find(&self, code: i32) -> Option<&Group<'a>> {
        self.groups.iter().find(|group| group.code == code)
    }

    pub(super) fn number(&self, code: i32, default: f64) -> Result<f64> {
        self.find(code).map_or(Ok(default), Group::number)
    }

    pub(super) fn flags(&self, code: i32) -> Result<u32> {
        Ok(self.number(code, 0.0)? as u32)
    }

    /// The point whose x has this code.
    pub(super) fn point(&self, code: i32) -> Result<[f64; 3]> {
        Ok([self.number(code, 0.0)?, self.number(code + 10, 0.0)?, self.number(code + 20, 0.0)?])
    }

    pub(super) fn numbers(&self, code: i32) -> Result<Vec<f64>> {
        self.groups.iter().filter(|group| group.code == code).map(Group::number).collect()
    }

    pub(super) fn error(&self, cause: impl Into<String>) -> Error {
        Error::invalid(cause).at(self.place)
    }
}

/// Reads the records of a text or binary file.
pub(super) struct Records<'a> {
    bytes: &'a [u8],
    offset: usize,
    /// Lines read; `None` in a binary file.
    line: Option<u64>,
    /// Release 12 and older write the codes of a binary file in one byte.
    short_codes: bool,
    /// Whether a blank line follows every line, as after a transfer that doubled the line ends.
    double_spaced: bool,
    next_kind: Option<Group<'a>>,
}

impl<'a> Records<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        let is_binary = bytes.starts_with(BINARY_MARK);
        let offset = if is_binary { BINARY_MARK.len() } else { 0 };
        let short_codes = is_binary && bytes.get(offset + 1) != Some(&0);
        let odd_lines = bytes.trim_ascii_start().split(|&byte| byte == b'\n').skip(1).step_by(2);
        let double_spaced =
            odd_lines.take(8).filter(|line| line.trim_ascii().is_empty()).count() == 8;
        let line = (!is_binary).then_some(0);
        Self { bytes, offset, line, short_codes, double_spaced, next_kind: None }
    }

    pub(super) fn place(&self) -> Place {
        self.line.map_or(Place::Byte(self.offset as u64), |line| Place::Line(line.max(1)))
    }

    pub(super) fn next_is(&self, kind: &str) -> bool {
        self.next_kind.is_some_and(|group| group.bytes().eq_ignore_ascii_case(kind.as_bytes()))
    }

    pub(super) fn next(&mut self) -> Result<Option<Record<'a>>> {
        let first = loop {
            match self.next_kind.take().map_or_else(|| self.group(), |group| Ok(Some(group)))? {
                Some(group) if group.code == 0 => break group,
                Some(_) => {}
                None => return Ok(None),
            }
        };
        let mut kind = String::from_utf8_lossy(first.bytes());
        if kind.contains(|letter: char| letter.is_ascii_lowercase()) {
            kind.to_mut().make_ascii_uppercase();
        }
        let mut record = Record { kind, place: first.place, groups: Vec::with_capacity(16) };
        if record.kind.starts_with("EOF") {
            return Ok(Some(record));
        }
        let (mut is_embedded, mut is_private) = (false, false);
        while let Some(group) = self.group()? {
            if group.code == 0 {
                self.next_kind = Some(group);
                return Ok(Some(record));
            }
            // An embedded object uses the codes of its owner again, for other things. So does an
            // application between braces, which close before the next subclass.
            match group.code {
                100 => is_private = false,
                101 => is_embedded = true,
                102 => is_private = group.bytes().starts_with(b"{"),
                _ => {}
            }
            if !is_embedded && !is_private && group.code != COMMENT {
                record.groups.push(group);
            }
        }
        // Any other record may have lost groups with the end of the file.
        Ok((record.kind == "ENDSEC").then_some(record))
    }

    fn group(&mut self) -> Result<Option<Group<'a>>> {
        if self.line.is_none() {
            return Ok(self.binary_group().ok());
        }
        let code = loop {
            match self.next_line().map(<[u8]>::trim_ascii) {
                Some([]) => {}
                Some(code) => break code,
                None => return Ok(None),
            }
        };
        let digit = |code: i32, byte: &u8| {
            byte.is_ascii_digit().then(|| code * 10 + i32::from(byte - b'0'))
        };
        let digits =
            Some(code.strip_prefix(b"-").unwrap_or(code)).filter(|digits| digits.len() < 6);
        let Some(number) = digits.and_then(|digits| digits.iter().try_fold(0, digit)) else {
            return Err(invalid!("expected a group code, found {}", quoted(code)).at(self.place()));
        };
        let code = if code[0] == b'-' { -number } else { number };
        if self.double_spaced {
            self.next_line();
        }
        let mut value = self.next_line();
        // Only text can be empty; elsewhere a blank line is a slip of an editor.
        let is_never_empty = matches!(code, 0 | 10..=99);
        while is_never_empty && value.is_some_and(|line| line.trim_ascii().is_empty()) {
            value = self.next_line();
        }
        Ok(value.map(|value| Group { code, value: Value::Text(value), place: self.place() }))
    }

    fn next_line(&mut self) -> Option<&'a [u8]> {
        let rest = self.bytes.get(self.offset..).filter(|rest| !rest.is_empty())?;
        let end = rest.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(rest.len());
        let ending = match rest[end..] {
            [b'\r', b'\r', b'\n', ..] => 3,
            [b'\r', b'\n', ..] => 2,
            _ => 1,
        };
        self.offset += end + ending;
        self.line = self.line.map(|line| line + 1);
        Some(&rest[..end])
    }

    fn binary_group(&mut self) -> Result<Group<'a>> {
        let place = self.place();
        let mut cursor = Cursor::new(&self.bytes[self.offset..], ByteOrder::Little);
        let short = if self.short_codes { cursor.u8()? } else { u8::MAX };
        let code = if short == u8::MAX { cursor.i16()?.into() } else { i32::from(short) };
        let value = match code {
            10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => {
                Value::Number(cursor.f64()?)
            }
            60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
                Value::Number(cursor.i16()?.into())
            }
            90..=99 | 420..=429 | 440..=459 | 1071 => Value::Number(cursor.i32()?.into()),
            160..=169 => Value::Number(cursor.i64()? as f64),
            290..=299 => Value::Number(cursor.u8()?.into()),
            310..=319 | 1004 => {
                let length = cursor.u8()?;
                Value::Text(cursor.bytes(length.into())?)
            }
            _ => {
                let length = cursor.peek_rest().iter().take_while(|&&byte| byte != 0).count();
                Value::Text(&cursor.bytes(length + 1)?[..length])
            }
        };
        self.offset += cursor.offset();
        Ok(Group { code, value, place })
    }
}

//! The values of a stream, from text or from bytes (F.2.2).

use facetry_base::{ByteOrder, Cursor, Error, Place, Result};

use crate::banner::is_line_end;
use crate::file::{UNSET_INT, UNSET_REAL};
use crate::schema::Scalar;

/// Indices from this one on take two shorts (F.2.2.2).
pub(crate) const LARGE_INDEX: u32 = 32767;

/// The character that stands for each escaped one after a backslash. CR and LF really are swapped.
pub(crate) const ESCAPES: [(u8, u8); 4] = [(0, b'0'), (b'\r', b'n'), (b'\n', b'r'), (b'\\', b'\\')];

/// The first schema whose text has [`ESCAPES`].
pub(crate) const FIRST_WITH_ESCAPES: u32 = 12100;

pub(crate) trait Source: Clone {
    /// Reads a value that is a single number.
    fn number(&mut self, scalar: Scalar) -> Result<f64>;

    /// Appends an interval, a vector or a box.
    fn reals(&mut self, count: usize, out: &mut Vec<f64>) -> Result<()> {
        for _ in 0..count {
            out.push(self.number(Scalar::Reals(1))?);
        }
        Ok(())
    }

    /// The most values that what is left could hold.
    fn capacity(&self) -> usize;

    /// Whether nothing but padding is left.
    fn is_spent(&self) -> bool;

    fn place(&self) -> Place;

    fn error(&self, cause: impl Into<String>) -> Error {
        Error::invalid(cause).at(self.place())
    }
}

/// Text with its line ends taken out, since lines break anywhere, even inside numbers.
pub(crate) struct JoinedLines {
    text: Vec<u8>,
    /// Where each line ends in `text`.
    ends: Vec<usize>,
    lines_before: usize,
}

impl JoinedLines {
    pub(crate) fn new(file: &[u8], start: usize, trim: bool) -> Self {
        let mut joined = Self { text: Vec::new(), ends: Vec::new(), lines_before: 0 };
        joined.text.reserve(file.len() - start);
        let line_end = if file.contains(&b'\n') { b'\n' } else { b'\r' };
        joined.lines_before = file[..start].iter().filter(|&&byte| byte == line_end).count();
        let (stream, mut next) = (&file[start..], 0);
        for end in memchr::memchr_iter(line_end, stream).chain([stream.len()]) {
            let mut line = &stream[std::mem::replace(&mut next, end + 1)..end];
            while let [rest @ .., last] = line
                && (is_line_end(*last) || (trim && last.is_ascii_whitespace()))
            {
                line = rest;
            }
            joined.text.extend_from_slice(line);
            joined.ends.push(joined.text.len());
        }
        joined
    }

    pub(crate) fn len(&self) -> usize {
        self.text.len()
    }

    /// A source that starts after the mark `T`.
    pub(crate) fn source(&self) -> Text<'_> {
        let rest = self.text.get(1..).unwrap_or(&[]);
        Text { lines: self, rest, escapes: false, terse_intervals: false, blanks: 0 }
    }
}

#[derive(Clone)]
pub(crate) struct Text<'a> {
    lines: &'a JoinedLines,
    rest: &'a [u8],
    pub(crate) escapes: bool,
    /// Whether one `?` stands for a whole interval, as Pro/ENGINEER writes it.
    pub(crate) terse_intervals: bool,
    /// Blanks still to come from the escape `\9`.
    blanks: u8,
}

impl Text<'_> {
    fn byte(&mut self) -> Result<u8> {
        let byte = self.rest.split_off_first().copied();
        byte.ok_or_else(|| self.error("the data ends early"))
    }

    fn character(&mut self) -> Result<u8> {
        if self.blanks > 0 {
            self.blanks -= 1;
            return Ok(b' ');
        }
        let byte = self.byte()?;
        if byte != b'\\' || !self.escapes {
            return Ok(byte);
        }
        let escaped = match self.rest.first() {
            Some(b'9') => {
                self.blanks = 8;
                b' '
            }
            next => match ESCAPES.iter().find(|escape| Some(&escape.1) == next) {
                Some(escape) => escape.0,
                None => return Ok(byte),
            },
        };
        self.byte()?;
        Ok(escaped)
    }

    /// Takes a `?`, which no blank follows.
    fn take_unset(&mut self) -> bool {
        self.rest = self.rest.trim_ascii_start();
        self.rest.strip_prefix(b"?").map(|rest| self.rest = rest).is_some()
    }

    /// Takes a word. `parse` gives the value at the start of some text, and its length.
    #[inline]
    fn word<T>(&mut self, what: &str, parse: impl Fn(&[u8]) -> Option<(T, usize)>) -> Result<T> {
        match parse(self.rest) {
            Some((value, length)) if self.rest.get(length).is_none_or(|&next| next == b' ') => {
                self.rest = self.rest.get(length + 1..).unwrap_or(&[]);
                Ok(value)
            }
            _ => {
                let word = self.rest.split(|&byte| byte == b' ').next().unwrap_or_default();
                Err(self.unexpected(word, what))
            }
        }
    }

    #[cold]
    fn unexpected(&self, word: &[u8], what: &str) -> Error {
        if word.is_empty() {
            return self.error("the data ends early");
        }
        let shown = String::from_utf8_lossy(&word[..word.len().min(24)]);
        self.error(format!("{shown:?} stands where {what} belongs"))
    }
}

fn whole_number(text: &[u8]) -> Option<(i64, usize)> {
    let start = usize::from(matches!(text.first(), Some(b'-' | b'+')));
    let (mut size, mut end) = (0i64, start);
    while let Some(digit @ b'0'..=b'9') = text.get(end) {
        (size, end) = (size.checked_mul(10)?.checked_add((digit - b'0').into())?, end + 1);
    }
    (end > start).then(|| (if text[0] == b'-' { -size } else { size }, end))
}

impl Source for Text<'_> {
    fn number(&mut self, scalar: Scalar) -> Result<f64> {
        let range = match scalar {
            Scalar::Char => return self.character().map(f64::from),
            Scalar::Logical => {
                return match self.byte()? {
                    b'F' => Ok(0.0),
                    b'T' => Ok(1.0),
                    other => Err(self.unexpected(&[other], "T or F")),
                };
            }
            Scalar::Reals(_) if self.take_unset() => return Ok(UNSET_REAL),
            Scalar::Reals(_) => {
                return self.word("a number", |text| fast_float2::parse_partial(text).ok());
            }
            Scalar::Byte => 0..=i64::from(u8::MAX),
            Scalar::Pointer => 0..=i64::from(LARGE_INDEX * (LARGE_INDEX + 1) - 1),
            Scalar::Short | Scalar::Unicode => i64::from(i16::MIN)..=i64::from(u16::MAX),
            Scalar::Int => i64::from(i32::MIN)..=i64::from(u32::MAX),
        };
        let number = if self.take_unset() {
            UNSET_INT as i64
        } else {
            self.word("a whole number", whole_number)?
        };
        if !range.contains(&number) {
            return Err(self.error(format!("{number} is out of range for its field")));
        }
        Ok(match scalar {
            Scalar::Unicode => f64::from(number as u16),
            _ => number as f64,
        })
    }

    fn reals(&mut self, count: usize, out: &mut Vec<f64>) -> Result<()> {
        if (count == 3 || self.terse_intervals) && self.take_unset() {
            out.extend(std::iter::repeat_n(UNSET_REAL, count));
            return Ok(());
        }
        for _ in 0..count {
            out.push(self.number(Scalar::Reals(1))?);
        }
        Ok(())
    }

    fn capacity(&self) -> usize {
        // Two characters may stand for nine blanks.
        self.rest.len().saturating_mul(5)
    }

    fn is_spent(&self) -> bool {
        self.rest.iter().all(|&byte| byte <= b' ')
    }

    fn place(&self) -> Place {
        let offset = self.lines.text.len() - self.rest.len();
        let line = self.lines.ends.partition_point(|&end| end <= offset);
        Place::Line((self.lines.lines_before + line.min(self.lines.ends.len() - 1) + 1) as u64)
    }
}

#[derive(Clone)]
pub(crate) struct Binary<'a> {
    cursor: Cursor<'a>,
    /// Whether pointers are plain 32-bit indices.
    wide_pointers: bool,
}

impl<'a> Binary<'a> {
    pub(crate) fn new(file: &'a [u8], start: usize, order: ByteOrder, wide_pointers: bool) -> Self {
        Self { cursor: Cursor::starting_at(&file[start..], start, order), wide_pointers }
    }

    fn pointer(&mut self) -> Result<u32> {
        if self.wide_pointers {
            return self.cursor.u32();
        }
        let low = self.cursor.i16()?;
        let high = if low < 0 { self.cursor.i16()? } else { 0 };
        let index = i32::from(high) * LARGE_INDEX as i32 + i32::from(low).abs() - 1;
        u32::try_from(index).map_err(|_| self.error("a pointer is negative"))
    }
}

impl Source for Binary<'_> {
    fn number(&mut self, scalar: Scalar) -> Result<f64> {
        Ok(match scalar {
            Scalar::Byte | Scalar::Char => self.cursor.u8()?.into(),
            Scalar::Logical => match self.cursor.u8()? {
                logical @ (0 | 1) => logical.into(),
                other => return Err(self.error(format!("{other} stands where 0 or 1 belongs"))),
            },
            Scalar::Short => self.cursor.i16()?.into(),
            Scalar::Unicode => self.cursor.u16()?.into(),
            Scalar::Int => self.cursor.i32()?.into(),
            Scalar::Pointer => self.pointer()?.into(),
            Scalar::Reals(_) => self.cursor.f64()?,
        })
    }

    fn capacity(&self) -> usize {
        self.cursor.remaining()
    }

    fn is_spent(&self) -> bool {
        self.cursor.peek_rest().iter().all(|&byte| byte <= b' ')
    }

    fn place(&self) -> Place {
        Place::Byte(self.cursor.offset() as u64)
    }
}

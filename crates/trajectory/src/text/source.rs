//! A text file as lines, however it was saved.

use std::borrow::Cow;
use std::ops::Range;

use facetry_base::{Bytes, Error, Input, Job, Place, Report, Result, cpu, text};

use crate::trajectory::DAMAGED;

/// A file of up to this size is decoded whole; a larger one only if it is UTF-16.
const SMALL: usize = 1 << 20;
/// Line ends are counted in blocks of this size.
const BLOCK: usize = 16 << 10;
/// Characters of a faulty line that an error shows.
const EXCERPT: usize = 160;

/// Text in an encoding that agrees with ASCII, whose lines end in a line feed.
#[derive(Debug, Clone)]
pub(crate) struct Text {
    input: Input,
    bytes: Bytes,
}

impl Text {
    pub(crate) fn new(input: &Input, report: &mut Report) -> Self {
        let mut bytes = input.bytes().clone();
        if bytes.starts_with(b"\xEF\xBB\xBF") {
            bytes = bytes.slice(3..);
        }
        if bytes.len() <= SMALL || bytes[..64].contains(&0) {
            bytes = text::decode(&bytes, report).replace(['\u{A0}', '\u{FEFF}', '\0'], " ").into();
        }
        let head = &bytes[..bytes.len().min(SMALL)];
        if memchr::memchr_iter(b'\r', head).any(|at| is_lone_return(&bytes, at)) {
            let mended = |at| if is_lone_return(&bytes, at) { b'\n' } else { bytes[at] };
            bytes = (0..bytes.len()).map(mended).collect();
        }
        // DOS ends a file with Ctrl-Z, and some transfers fill its last block.
        let padding = bytes.iter().rev().take_while(|byte| matches!(byte, 0 | 0x1A)).count();
        bytes.truncate(bytes.len() - padding);
        Self { input: input.clone(), bytes }
    }

    /// The bytes as they are, for a file of which only the start is text.
    pub(crate) fn verbatim(input: &Input) -> Self {
        Self { input: input.clone(), bytes: input.bytes().clone() }
    }

    pub(crate) fn bytes(&self) -> &Bytes {
        &self.bytes
    }

    pub(crate) fn lines_from(&self, offset: usize) -> Lines<'_> {
        self.input.moved_to(offset);
        Lines { text: self, offset, line_start: offset }
    }

    fn line_start(&self, offset: usize) -> usize {
        memchr::memrchr(b'\n', &self.bytes[..offset]).map_or(0, |at| at + 1)
    }

    /// The line of an offset, and its column unless that is the first.
    pub(crate) fn place_of(&self, offset: usize) -> Place {
        let line = memchr::memchr_iter(b'\n', &self.bytes[..offset]).count() as u64 + 1;
        match (offset - self.line_start(offset)) as u64 {
            0 => Place::Line(line),
            column => Place::LineColumn(line, column + 1),
        }
    }

    /// The last line that is not blank, and where it starts.
    pub(crate) fn last_line(&self) -> (usize, &[u8]) {
        let end = self.bytes.trim_ascii_end().len();
        (self.line_start(end), &self.bytes[self.line_start(end)..end])
    }

    /// An error that names and shows the line around `offset`.
    #[cold]
    pub(crate) fn error_at(&self, offset: usize, error: Error) -> Error {
        let offset = offset.min(self.bytes.len());
        let (start, place) = (self.line_start(offset), self.place_of(offset));
        let end =
            memchr::memchr(b'\n', &self.bytes[offset..]).map_or(self.bytes.len(), |n| offset + n);
        let shown = text::decode_name(&self.bytes[start..end.min(start + 4 * EXCERPT)]);
        let excerpt: String = shown.trim_end().replace('\t', " ").chars().take(EXCERPT).collect();
        let error = error.at(place);
        if excerpt.is_empty() { error } else { error.with_excerpt(excerpt) }
    }

    /// Finds the frames with `next`, which gives none at the end.
    ///
    /// A job that keeps going gets those before the damage, if there are any.
    pub(crate) fn find_frames<T>(
        &self,
        job: &Job,
        report: &mut Report,
        mut next: impl FnMut(&mut Lines<'_>) -> Result<Option<T>>,
    ) -> Result<Vec<T>> {
        let mut frames = Vec::new();
        let mut lines = self.lines_from(0);
        loop {
            let start = lines.offset;
            match next(&mut lines) {
                Ok(Some(frame)) => frames.push(frame),
                Ok(None) if frames.is_empty() => return Err(Error::invalid("the file is empty")),
                Ok(None) => return Ok(frames),
                Err(error) if frames.is_empty() => return Err(error.within("frame 0")),
                Err(error) => {
                    let error = error.within(format!("frame {}", frames.len()));
                    job.tolerate(error, DAMAGED, report)?;
                    return Ok(frames);
                }
            }
            self.input.moved_to(if lines.offset < self.bytes.len() { lines.offset } else { start });
            job.advance(0)?;
        }
    }
}

/// Reads the quarters of a block side by side, since memory serves several streams faster than one.
fn count_line_ends(block: &[u8]) -> usize {
    let lines: &[[u8; 64]] = block.as_chunks().0;
    cpu::widest(
        #[inline(always)]
        || {
            let (mut counts, quarter) = ([0u8; 64], BLOCK / 64 / 4);
            let mut total = 0;
            for index in 0..quarter {
                for line in [0, 1, 2, 3].map(|part| &lines[part * quarter + index]) {
                    counts
                        .iter_mut()
                        .zip(line)
                        .for_each(|(n, &byte)| *n += u8::from(byte == b'\n'));
                }
                if index % 32 == 31 {
                    total += std::mem::replace(&mut counts, [0; 64])
                        .map(usize::from)
                        .iter()
                        .sum::<usize>();
                }
            }
            total
        },
    )
}

/// Whether a carriage return ends a line by itself, and is no part of CR LF or of CR CR LF.
fn is_lone_return(bytes: &[u8], at: usize) -> bool {
    bytes[at] == b'\r' && !matches!(bytes[at + 1..], [b'\n', ..] | [b'\r', b'\n', ..])
}

/// The first lines of a file that are not blank, trimmed, for telling formats apart.
pub(crate) fn preview_lines(bytes: &[u8]) -> Vec<String> {
    let preview = text::preview(bytes, 16 << 10);
    let lines = preview.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    lines.map(String::from).collect()
}

/// A place in a [`Text`], which moves by lines.
#[derive(Clone)]
pub(crate) struct Lines<'a> {
    text: &'a Text,
    offset: usize,
    line_start: usize,
}

impl<'a> Lines<'a> {
    /// Where the next line starts.
    pub(crate) fn offset(&self) -> usize {
        self.offset
    }

    /// Where the line last taken starts.
    pub(crate) fn line_start(&self) -> usize {
        self.line_start
    }

    /// An error in the line last taken.
    #[cold]
    pub(crate) fn error(&self, error: Error) -> Error {
        self.text.error_at(self.line_start, error)
    }

    /// The next line, with its line end.
    pub(crate) fn next_bytes(&mut self) -> Option<&'a [u8]> {
        let rest = self.text.bytes.get(self.offset..).filter(|rest| !rest.is_empty())?;
        let length = memchr::memchr(b'\n', rest).map_or(rest.len(), |at| at + 1);
        (self.line_start, self.offset) = (self.offset, self.offset + length);
        Some(&rest[..length])
    }

    /// The next line, trimmed.
    pub(crate) fn next_line(&mut self) -> Option<Cow<'a, str>> {
        self.next_bytes().map(|line| text::decode_name(line.trim_ascii()))
    }

    /// The next line that is not blank, trimmed.
    pub(crate) fn next_filled(&mut self) -> Option<Cow<'a, str>> {
        std::iter::from_fn(|| self.next_line()).find(|line| !line.is_empty())
    }

    /// The next line that is not blank, which must be there and hold `what`.
    pub(crate) fn require(&mut self, what: &str) -> Result<Cow<'a, str>> {
        let line = self.next_filled();
        line.ok_or_else(|| self.error(Error::invalid(format!("the file ends before {what}"))))
    }

    /// Passes `count` rows, after which the file ends or a line `starts_frame`.
    pub(crate) fn skip_rows(
        &mut self,
        count: usize,
        starts_frame: impl Fn(&str) -> bool,
    ) -> Result<Range<usize>> {
        let start = self.clone();
        // Counting line ends is far faster than looking at lines, and right unless some are blank.
        if self.skip_lines(count) && self.clone().next_filled().is_none_or(|l| starts_frame(&l)) {
            let last_is_filled =
                !self.text.bytes[self.line_start..self.offset].trim_ascii().is_empty();
            if last_is_filled || count == 0 {
                return Ok(start.offset..self.offset);
            }
        }
        *self = start.clone();
        for found in 0..count {
            let cause = match self.next_filled() {
                None => "the file ends",
                Some(line) if starts_frame(&line) => "another frame starts",
                Some(_) => continue,
            };
            return Err(self.error(Error::invalid(format!(
                "{cause} after {found} of the {count} particles that the header announces"
            ))));
        }
        Ok(start.offset..self.offset)
    }

    fn skip_lines(&mut self, mut count: usize) -> bool {
        while count > 256 {
            let Some(block) = self.text.bytes.get(self.offset..self.offset + BLOCK) else { break };
            let ends = count_line_ends(block);
            if ends + 1 >= count {
                break;
            }
            (self.offset, count) = (self.offset + BLOCK, count - ends);
        }
        (0..count).all(|_| self.next_bytes().is_some())
    }
}

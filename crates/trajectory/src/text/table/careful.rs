//! Reading rows one field after another, however they were typed or saved.

use std::ops::Range;

use facetry_base::{Error, invalid};

use super::Dialect;
use super::block::{Block, Kind, Plan, Target};
use crate::fields::{Group, Role};
use crate::text::number::{Decimal, parse_field, parse_plain};
use crate::text::words::{cut_field, is_blank};

/// A fault at an offset. Its line is only counted for the first one.
pub(super) type Fault = (usize, Error);

pub(super) fn read(plan: &Plan<'_>, span: Range<usize>) -> Result<Block, Fault> {
    let (bytes, dialect) = (&plan.table.text.bytes()[..span.end], plan.table.dialect);
    let mut reader = Reader { plan, dialect, bytes, at: span.start, block: Block::new(plan) };
    let mut room = 0;
    while reader.at < span.end {
        if reader.skip_empty_row() {
            continue;
        }
        if reader.block.rows == room {
            room = 2 * room + 1;
            let columns = reader.block.columns.iter_mut().zip(&plan.row_sizes);
            columns.for_each(|(column, size)| column.resize(room * size, 0));
        }
        reader.row()?;
        reader.block.rows += 1;
    }
    Ok(reader.block)
}

/// Whether a field says that there is no value.
pub(super) fn is_missing(field: &str) -> bool {
    ["", "-", "na", "n/a", "#n/a", "null", "none"].iter().any(|it| it.eq_ignore_ascii_case(field))
}

struct Reader<'a> {
    plan: &'a Plan<'a>,
    dialect: Dialect,
    bytes: &'a [u8],
    at: usize,
    block: Block,
}

impl Reader<'_> {
    #[inline]
    fn byte_at(&self, at: usize) -> u8 {
        self.bytes.get(at).copied().unwrap_or(b'\n')
    }

    /// Passes blanks, and gives the byte after them.
    #[inline]
    fn skip_blanks(&mut self) -> u8 {
        while is_blank(self.byte_at(self.at), self.dialect.separator) {
            self.at += 1;
        }
        self.byte_at(self.at)
    }

    fn rest_of_line(&self) -> &[u8] {
        let rest = self.bytes.get(self.at..).unwrap_or_default();
        &rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())]
    }

    /// Passes the rest of the line if it is empty fields or a comment, and says whether it did.
    #[inline]
    fn skip_empty_row(&mut self) -> bool {
        let separator = self.dialect.separator;
        let is_filler = |&byte: &u8| byte <= b' ' || byte == b'"' || Some(byte) == separator;
        let first = self.skip_blanks();
        if first != b'#' && !is_filler(&first) {
            return false;
        }
        let line = self.rest_of_line();
        // A spreadsheet's "#N/A" or "#REF!" is a value gone wrong, and no comment.
        let is_error = || matches!(line, [b'#', b'A'..=b'Z', b'A'..=b'Z' | b'/', b'A'..=b'Z', ..]);
        let is_comment = first == b'#' && !(separator.is_some() && is_error());
        let is_empty = is_comment || line.iter().all(is_filler);
        self.at += if is_empty { line.len() + 1 } else { 0 };
        is_empty
    }

    fn row(&mut self) -> Result<(), Fault> {
        let (targets, separator) = (&self.plan.targets, self.dialect.separator);
        for (field, target) in targets.iter().enumerate() {
            if self.skip_blanks() == b'\n' && separator.is_none() {
                self.allow_absent(field)?;
            }
            self.field(target)?;
            if separator.is_some() {
                match self.skip_blanks() {
                    b'\n' if field + 1 == targets.len() => {}
                    b'\n' => self.allow_absent(field + 1)?,
                    byte if Some(byte) == separator => self.at += 1,
                    _ => return Err((self.at, invalid!("a number has a blank within it"))),
                }
            }
        }
        if self.skip_empty_row() {
            return Ok(());
        }
        if !self.dialect.ragged {
            let error = invalid!("the row has more than its {} values", targets.len());
            let hint = "with decimal commas, part the values by semicolons";
            let error = if separator == Some(b',') { error.with_hint(hint) } else { error };
            return Err((self.at, error));
        }
        self.block.findings.has_surplus = true;
        self.at += self.rest_of_line().len() + 1;
        Ok(())
    }

    #[inline]
    fn field(&mut self, target: &Target) -> Result<(), Fault> {
        let (bytes, start, separator) = (self.bytes, self.at, self.dialect.separator);
        let place = self.block.rows * self.plan.row_sizes[target.group] + target.offset;
        match target.kind {
            Kind::Skipped => self.at = self.text_field()?.1,
            Kind::Word => {
                let read = self.block.dictionaries[target.dictionary].read(bytes, start, separator);
                let word;
                (word, self.at) = read.ok_or_else(|| open_quote(start))?;
                self.block.columns[target.group][place..][..4].copy_from_slice(&word.to_le_bytes());
            }
            kind => {
                let ends = |byte| byte <= b' ' || Some(byte) == separator;
                let number;
                (number, self.at) = match parse_plain(bytes, start) {
                    Some((number, end)) if ends(self.byte_at(end)) => (number, end),
                    _ => self.unusual_number(&self.plan.table.groups[target.group])?,
                };
                let Block { columns, findings, .. } = &mut self.block;
                findings.has_point |= number.has_point;
                if let Err(wider) = kind.store(&number, &mut columns[target.group][place..]) {
                    findings.kinds[target.group] = wider.max(findings.kinds[target.group]);
                }
            }
        }
        Ok(())
    }

    fn text_field(&self) -> Result<(String, usize), Fault> {
        cut_field(self.bytes, self.at, self.dialect.separator).ok_or_else(|| open_quote(self.at))
    }

    #[cold]
    fn allow_absent(&mut self, field: usize) -> Result<(), Fault> {
        let Plan { table, targets, .. } = self.plan;
        if self.dialect.ragged && table.groups[targets[field].group].role == Role::Attribute {
            self.block.findings.first_gap.get_or_insert(self.at);
            return Ok(());
        }
        let error = invalid!("the row ends after {field} of its {} values", targets.len());
        let row = self.bytes[..self.at].rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        if self.dialect.separator.is_none() && row.iter().any(|byte| b",;".contains(byte)) {
            let hint = "part the values by blanks, and not by commas or semicolons";
            return Err((self.at, error.with_hint(hint)));
        }
        Err((self.at, error))
    }

    #[cold]
    fn unusual_number(&mut self, group: &Group) -> Result<(Decimal, usize), Fault> {
        let ((field, end), Group { role, name, .. }) = (self.text_field()?, group);
        if is_missing(&field) && matches!(role, Role::Attribute | Role::Intensity) {
            return Ok((Decimal::MISSING, end));
        }
        let is_truth = || ["t", "f", "true", "false"].contains(&&*field.to_ascii_lowercase());
        let Some(number) = parse_field(&field).filter(|_| *role == Role::Attribute || !is_truth())
        else {
            let shown: String = field.chars().take(40).collect();
            let error = match shown.is_empty() {
                true => invalid!("the {name} is missing"),
                false => invalid!("the {name} {shown:?} is not a number"),
            };
            return Err((
                self.at,
                error.with_hint("write numbers like -1234.5 or 2e-3, with no thousands separators"),
            ));
        };
        if *role == Role::Position && !number.value.is_finite() {
            self.block.findings.first_not_finite.get_or_insert(self.at);
        }
        if field.contains(',') {
            self.block.findings.first_comma.get_or_insert(self.at);
        }
        Ok((number, end))
    }
}

#[cold]
fn open_quote(at: usize) -> Fault {
    let error = invalid!("this quote is not closed on its line");
    (at, error.with_hint("remove the line breaks within cells"))
}

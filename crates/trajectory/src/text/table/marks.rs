//! Telling decimal marks from thousands separators.

use facetry_base::{Report, Result, invalid};

use super::Table;
use super::block::Findings;
use crate::text::{parse_number, split_fields};

/// If this many rows leave a mark in doubt, so does the table.
const ROWS_LOOKED_AT: usize = 10_000;

impl Table<'_> {
    /// A comma is taken for the decimal mark unless it parts the fields, and a point unless
    /// semicolons do. Where the numbers then allow the other reading, the user is told.
    pub(super) fn judge_marks(&self, findings: &Findings, report: &mut Report) -> Result<()> {
        let separator = self.dialect.separator;
        let mut doubt = |number: String, mark: &str| {
            let message = format!(
                "the {mark} in {number} is read as a decimal mark; if it parts thousands, save the numbers without it"
            );
            report.warn("particles.ambiguous-mark", message);
        };
        let Some(offset) = findings.first_comma else {
            if separator == Some(b';')
                && findings.has_point
                && let Some(number) = self.grouped_by('.')
            {
                doubt(number, "point");
            }
            return Ok(());
        };
        let refuse = |error: facetry_base::Error| {
            let hint = "save the numbers with a decimal point, and no thousands separators";
            Err(self.text.error_at(offset, error.with_hint(hint)))
        };
        if findings.has_point {
            return refuse(invalid!("this number has a comma, and others have a decimal point"));
        }
        match (separator, self.grouped_by(',')) {
            (Some(b','), Some(number)) => {
                return refuse(invalid!("the comma in {number} may part thousands or decimals"));
            }
            (Some(b';'), _) | (_, None) => {
                report
                    .note("particles.decimal-comma", "commas in numbers are read as decimal marks");
            }
            (_, Some(number)) => doubt(number, "comma"),
        }
        Ok(())
    }

    /// The first number with the mark, if it could part thousands in every number that has it.
    fn grouped_by(&self, mark: char) -> Option<String> {
        let rows = self.text.bytes()[self.rows.clone()].split(|&byte| byte == b'\n');
        let fields =
            rows.take(ROWS_LOOKED_AT).flat_map(|row| split_fields(row, self.dialect.separator));
        let mut marked =
            fields.filter(|field| field.contains(mark) && parse_number(field).is_some());
        let could_be_grouped = |number: &String| {
            let parts = number.trim_start_matches(['-', '+', '\u{2212}']).split_once(mark);
            parts.is_some_and(|(thousands, rest)| {
                (1..=3).contains(&thousands.len()) && !thousands.starts_with('0') && rest.len() == 3
            })
        };
        marked
            .next()
            .filter(|first| could_be_grouped(first) && marked.all(|it| could_be_grouped(&it)))
    }
}

//! What a job has to say without stopping: faults found, and things skipped or approximated.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::{Error, Place};

/// Different messages kept for one code. Further ones only raise the count of the last.
const MESSAGES_PER_CODE: usize = 100;

/// How much a diagnostic matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// Worth knowing; nothing is wrong.
    Note,
    /// Something is odd or was lost, but the result can be used.
    Warning,
    /// The file breaks a rule of its format.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// One finding, and how often it was met.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// A stable name for programs, such as `jt.missing-part`.
    pub code: &'static str,
    /// The finding in words.
    pub message: String,
    /// Whether something was skipped or approximated, which fails a strict job.
    pub loss: bool,
    /// How many times it was met.
    pub count: u64,
    /// The file that it is about, if that may be another than the job's input.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "lossy_path")]
    pub file: Option<PathBuf>,
    /// Where it was first met.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub place: Option<Place>,
    /// The clause of the format's specification.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clause: Option<&'static str>,
}

fn lossy_path<S: serde::Serializer>(path: &Option<PathBuf>, to: S) -> Result<S::Ok, S::Error> {
    path.as_deref().map(Path::to_string_lossy).serialize(to)
}

impl Diagnostic {
    /// Sets the place, if this is the first occurrence.
    pub fn at(&mut self, place: Place) -> &mut Self {
        self.place.get_or_insert(place);
        self
    }

    /// Short for [`at`](Self::at) with a byte offset.
    pub fn at_byte(&mut self, offset: usize) -> &mut Self {
        self.at(Place::Byte(offset as u64))
    }

    /// Cites the specification.
    pub fn clause(&mut self, clause: &'static str) -> &mut Self {
        self.clause = Some(clause);
        self
    }

    /// Counts the occurrence just reported as `count` of them.
    pub fn times(&mut self, count: u64) -> &mut Self {
        self.count = self.count.saturating_add(count.saturating_sub(1));
        self
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", file.display())?;
        }
        if let Some(place) = self.place {
            write!(f, "{place}: ")?;
        }
        f.write_str(&self.message)?;
        if self.count > 1 {
            write!(f, " ({} times)", self.count)?;
        }
        if let Some(clause) = self.clause {
            write!(f, " (clause {clause})")?;
        }
        Ok(())
    }
}

/// The diagnostics of a job, in the order first met, with equal ones counted together.
///
/// Parallel work fills one report for each item and [merges](Self::merge) them in order, so the
/// result does not depend on the number of threads.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[serde(transparent)]
pub struct Report {
    diagnostics: Vec<Diagnostic>,
}

impl Report {
    /// An empty report.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reports something worth knowing.
    pub fn note(&mut self, code: &'static str, message: impl Into<String>) -> &mut Diagnostic {
        self.add_new(Severity::Note, false, code, message.into())
    }

    /// Reports something odd that costs the result nothing.
    pub fn warn(&mut self, code: &'static str, message: impl Into<String>) -> &mut Diagnostic {
        self.add_new(Severity::Warning, false, code, message.into())
    }

    /// Reports something skipped or approximated. A strict job fails on it.
    pub fn loss(&mut self, code: &'static str, message: impl Into<String>) -> &mut Diagnostic {
        self.add_new(Severity::Warning, true, code, message.into())
    }

    /// Reports a broken rule of the format.
    pub fn error(&mut self, code: &'static str, message: impl Into<String>) -> &mut Diagnostic {
        self.add_new(Severity::Error, false, code, message.into())
    }

    /// Reports an [`Error`] that checking met and went past.
    pub fn failure(&mut self, code: &'static str, error: &Error) -> &mut Diagnostic {
        self.error(code, error.to_string())
    }

    fn add_new(
        &mut self,
        severity: Severity,
        loss: bool,
        code: &'static str,
        message: String,
    ) -> &mut Diagnostic {
        let (file, place, clause) = (None, None, None);
        self.add(Diagnostic { severity, code, message, loss, count: 1, file, place, clause })
    }

    fn add(&mut self, mut new: Diagnostic) -> &mut Diagnostic {
        let same_kind = |old: &Diagnostic| {
            old.code == new.code && old.severity == new.severity && old.loss == new.loss
        };
        if self.diagnostics.iter().filter(|old| same_kind(old)).count() >= MESSAGES_PER_CODE
            && !self.diagnostics.iter().any(|old| same_kind(old) && old.message == new.message)
        {
            new.message = "and more of the same kind".into();
            (new.file, new.place) = (None, None);
        }
        let twin = self.diagnostics.iter().position(|old| {
            (old.code, old.severity, old.loss) == (new.code, new.severity, new.loss)
                && old.message == new.message
        });
        let index = match twin {
            Some(index) => {
                let old = &mut self.diagnostics[index];
                old.count = old.count.saturating_add(new.count);
                index
            }
            None => {
                self.diagnostics.push(new);
                self.diagnostics.len() - 1
            }
        };
        &mut self.diagnostics[index]
    }

    /// Adds all of another report.
    pub fn merge(&mut self, other: Report) {
        for diagnostic in other.diagnostics {
            self.add(diagnostic);
        }
    }

    /// Adds the report about a file that the input refers to.
    pub fn merge_from_file(&mut self, mut other: Report, file: &Path) {
        for diagnostic in &mut other.diagnostics {
            diagnostic.file.get_or_insert_with(|| file.to_owned());
        }
        self.merge(other);
    }

    /// The diagnostics, in the order first met.
    pub fn iter(&self) -> std::slice::Iter<'_, Diagnostic> {
        self.diagnostics.iter()
    }

    /// Whether there is nothing to say.
    pub fn is_empty(&self) -> bool {
        self.diagnostics.is_empty()
    }

    /// Whether a diagnostic has this code.
    pub fn has(&self, code: &str) -> bool {
        self.iter().any(|diagnostic| diagnostic.code == code)
    }

    /// Whether a rule of the format is broken.
    pub fn has_errors(&self) -> bool {
        self.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }

    /// Whether anything was skipped or approximated.
    pub fn has_losses(&self) -> bool {
        self.iter().any(|diagnostic| diagnostic.loss)
    }

    /// The first finding that makes a file invalid: an error, or if `strict`, a loss too.
    pub fn first_fault(&self, strict: bool) -> Option<&Diagnostic> {
        self.iter().find(|found| found.severity == Severity::Error || strict && found.loss)
    }
}

impl<'a> IntoIterator for &'a Report {
    type Item = &'a Diagnostic;
    type IntoIter = std::slice::Iter<'a, Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_findings_are_counted_and_keep_the_first_place() {
        let mut report = Report::new();
        report.loss("a", "x").at_byte(4);
        report.loss("a", "x").at_byte(9).times(3);
        let lines: Vec<String> = report.iter().map(ToString::to_string).collect();
        assert_eq!(lines, ["byte 4: x (4 times)"]);
        assert!(report.has_losses() && !report.has_errors());
    }

    #[test]
    fn a_flood_of_different_messages_is_bounded() {
        let mut report = Report::new();
        for n in 0..1000 {
            report.warn("a", n.to_string());
        }
        assert_eq!(report.iter().count(), MESSAGES_PER_CODE + 1);
        assert_eq!(report.iter().map(|found| found.count).sum::<u64>(), 1000);
    }
}

//! The error that stops a job: what kind, in which file, where, why, and what to do.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::Serialize;

/// The result of anything in facetry that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why work stopped. A user acts differently on each.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file is damaged, or not what it claims to be.
    Invalid,
    /// The file may be right, but facetry cannot do this with it.
    Unsupported,
    /// One of the [`Limits`](crate::Limits) was reached.
    Limit,
    /// The operating system refused to read or write.
    Io,
    /// The request makes no sense, whatever the file holds.
    Usage,
    /// Something would be lost, and the job is strict.
    Loss,
    /// The caller stopped the job.
    Cancelled,
}

/// A position in a file, or in a stream decompressed from it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Place {
    /// Offset in bytes, from 0.
    Byte(u64),
    /// Offset in bits, from 0.
    Bit(u64),
    /// Line of text, from 1.
    Line(u64),
    /// Line and column of text, from 1.
    LineColumn(u64, u64),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Byte(offset) => write!(f, "byte {offset}"),
            Self::Bit(offset) => write!(f, "byte {}, bit {}", offset / 8, offset % 8),
            Self::Line(line) => write!(f, "line {line}"),
            Self::LineColumn(line, column) => write!(f, "line {line}, column {column}"),
        }
    }
}

/// A failure, shown as `file: enclosing parts, place: cause`.
///
/// It is one pointer wide, so that a `Result` stays cheap in decoding loops.
#[derive(Debug, Clone)]
pub struct Error(Box<Details>);

#[derive(Debug, Clone)]
struct Details {
    kind: ErrorKind,
    cause: String,
    place: Option<Place>,
    /// Innermost first.
    enclosing: Vec<String>,
    file: Option<PathBuf>,
    excerpt: Option<String>,
    hint: Option<String>,
    flag: Option<&'static str>,
    io_kind: Option<std::io::ErrorKind>,
}

impl Error {
    /// An error of the given kind.
    #[cold]
    pub fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            cause: cause.into(),
            place: None,
            enclosing: Vec::new(),
            file: None,
            excerpt: None,
            hint: None,
            flag: None,
            io_kind: None,
        }))
    }

    /// The file is wrong.
    #[cold]
    pub fn invalid(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, cause)
    }

    /// facetry lacks what the file needs.
    #[cold]
    pub fn unsupported(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, cause)
    }

    /// The request is wrong.
    #[cold]
    pub fn usage(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, cause)
    }

    /// The limit that `flag` raises was reached.
    #[cold]
    pub fn limit(cause: impl Into<String>, flag: &'static str) -> Self {
        let mut error = Self::new(ErrorKind::Limit, cause);
        error.0.flag = Some(flag);
        error.with_hint(format!("if you trust the file, raise the limit with {flag}"))
    }

    /// The flag that raises the limit which was reached.
    pub fn limit_flag(&self) -> Option<&'static str> {
        self.0.flag
    }

    /// Sets the place, unless a more exact one is known.
    #[must_use]
    pub fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }

    /// Short for [`at`](Self::at) with a byte offset.
    #[must_use]
    pub fn at_byte(self, offset: usize) -> Self {
        self.at(Place::Byte(offset as u64))
    }

    /// Names the part of the file that encloses the fault, such as "the scene graph".
    #[must_use]
    pub fn within(mut self, part: impl Into<String>) -> Self {
        self.0.enclosing.push(part.into());
        self
    }

    /// Names the file, unless one that it refers to is already named.
    #[must_use]
    pub fn in_file(mut self, path: impl AsRef<Path>) -> Self {
        self.0.file.get_or_insert_with(|| path.as_ref().to_owned());
        self
    }

    /// Adds the faulty text, to be shown under the message.
    #[must_use]
    pub fn with_excerpt(mut self, excerpt: impl Into<String>) -> Self {
        self.0.excerpt = Some(excerpt.into());
        self
    }

    /// Says what the user can do, unless that is already said.
    #[must_use]
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint.get_or_insert_with(|| hint.into());
        self
    }

    /// The kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause alone, without file or place.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// Where the fault is.
    pub fn place(&self) -> Option<Place> {
        self.0.place
    }

    /// The file at fault.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// The faulty text, possibly on several lines.
    pub fn excerpt(&self) -> Option<&str> {
        self.0.excerpt.as_deref()
    }

    /// What the user can do.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// The operating system's reason, for an [`ErrorKind::Io`].
    pub fn io_kind(&self) -> Option<std::io::ErrorKind> {
        self.0.io_kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.0.file {
            write!(f, "{}: ", file.display())?;
        }
        let mut place: Vec<String> = self.0.enclosing.iter().rev().cloned().collect();
        place.extend(self.0.place.map(|place| place.to_string()));
        if !place.is_empty() {
            write!(f, "{}: ", place.join(", "))?;
        }
        f.write_str(&self.0.cause)
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        match error.downcast::<Self>() {
            Ok(ours) => ours,
            Err(error) => {
                let mut ours = Self::new(ErrorKind::Io, error.to_string());
                ours.0.io_kind = Some(error.kind());
                ours
            }
        }
    }
}

/// Adds the enclosing part to the error in a `Result`.
pub trait ResultExt<T> {
    /// See [`Error::within`]. The name is only made on failure.
    fn within<S: Into<String>>(self, part: impl FnOnce() -> S) -> Result<T>;
}

impl<T> ResultExt<T> for Result<T> {
    #[inline]
    fn within<S: Into<String>>(self, part: impl FnOnce() -> S) -> Result<T> {
        self.map_err(|error| error.within(part()))
    }
}

/// Makes an [`ErrorKind::Invalid`] error from a format string.
#[macro_export]
macro_rules! invalid {
    ($($message:tt)+) => { $crate::Error::invalid(format!($($message)+)) };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shows_file_then_parts_from_the_outside_in_then_cause() {
        let error = invalid!("bad codec {}", 9)
            .at_byte(12)
            .at_byte(0)
            .within("normals")
            .within("shape 3")
            .in_file("part.jt")
            .in_file("assembly.jt");
        assert_eq!(error.to_string(), "part.jt: shape 3, normals, byte 12: bad codec 9");
    }

    #[test]
    fn survives_a_trip_through_an_io_error() {
        let error = Error::from(std::io::Error::other(Error::limit("too big", "--max-memory")));
        assert_eq!(error.kind(), ErrorKind::Limit);
    }
}

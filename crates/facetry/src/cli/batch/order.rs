//! What a batch and its workers say to each other: a line of JSON for an order, one for its reply.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::stamp::Stamp;
use crate::cli::failure::Failure;

/// A path or a flag. JSON holds only Unicode, and old archives have other names.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum Name {
    Unicode(String),
    Other(OsString),
}

impl<T: Into<OsString>> From<T> for Name {
    fn from(name: T) -> Self {
        name.into().into_string().map_or_else(Self::Other, Self::Unicode)
    }
}

impl Name {
    pub(super) fn path(&self) -> &Path {
        match self {
            Self::Unicode(name) => name.as_ref(),
            Self::Other(name) => name.as_ref(),
        }
    }
}

pub(super) fn name_from_bytes(bytes: Vec<u8>) -> OsString {
    #[cfg(unix)]
    return std::os::unix::ffi::OsStringExt::from_vec(bytes);
    #[cfg(not(unix))]
    return String::from_utf8_lossy(&bytes).into_owned().into();
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Work {
    /// The worker writes into a new folder in `staging`, and the batch moves that to `output`.
    Convert {
        staging: Name,
        output: Name,
    },
    Info,
    Tree,
    Validate,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Order {
    pub(super) id: usize,
    /// Where relative paths start.
    pub(super) folder: Name,
    pub(super) input: Name,
    pub(super) work: Work,
    /// An empty folder in `staging` that serves in place of a new one, which is slow to make.
    pub(super) spare: Option<Name>,
    /// The flags for this file.
    pub(super) words: Vec<Name>,
    pub(super) threads: usize,
    /// In seconds.
    pub(super) timeout: Option<f64>,
    /// In bytes.
    pub(super) memory: Option<u64>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Reply {
    pub(super) id: usize,
    pub(super) seconds: f64,
    pub(super) error: Option<Failure>,
    /// Whether the error may go away with more memory.
    pub(super) needs_memory: bool,
    /// Whether the worker takes no further order.
    pub(super) is_last: bool,
    /// The folder that holds the output.
    pub(super) staged: Option<Name>,
    /// Below `staged`.
    pub(super) written: Vec<Name>,
    /// The files that the input names, as they were before they were read.
    pub(super) read: Vec<(Name, Stamp)>,
    /// Whether the input names a file that was not found.
    pub(super) misses_files: bool,
    /// As `--json` prints them.
    pub(super) diagnostics: Vec<Value>,
    /// The same as a person reads them.
    pub(super) messages: Vec<String>,
    /// What `info` says, for a person and as JSON.
    pub(super) info: Option<(String, Value)>,
}

impl Reply {
    pub(super) fn failed(order: &Order, error: Failure) -> Self {
        Self { id: order.id, error: Some(error), ..Self::default() }
    }
}

/// Writes a line in one piece, so that a reader never meets half of it.
pub(super) fn write_line(mut out: impl Write, value: &impl Serialize) -> io::Result<()> {
    let mut line = serde_json::to_vec(value)?;
    line.push(b'\n');
    out.write_all(&line)?;
    out.flush()
}

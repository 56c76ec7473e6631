//! What became of one file: a line of the report. `docs/bulk.md` describes the format.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::cli::failure::Failure;

/// Goes up when a key goes away or changes its meaning. New keys leave it as it is.
pub(super) const FORMAT_VERSION: u32 = 1;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Status {
    Ok,
    Skipped,
    #[default]
    Failed,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Record {
    pub(super) format_version: u32,
    pub(super) input: String,
    pub(super) status: Status,
    pub(super) output: Option<String>,
    pub(super) frames: Option<String>,
    pub(super) written: Vec<String>,
    pub(super) read: Vec<String>,
    pub(super) seconds: f64,
    pub(super) diagnostics: Vec<Value>,
    pub(super) info: Option<Value>,
    pub(super) error: Option<Failure>,
    /// See [`resume_token`].
    pub(super) resume: Option<String>,

    /// Whether the work failed, as opposed to finding the file invalid.
    #[serde(skip)]
    pub(super) is_unread: bool,
    /// The diagnostics as a person reads them.
    #[serde(skip)]
    pub(super) messages: Vec<String>,
    /// The same for `info`.
    #[serde(skip)]
    pub(super) info_text: String,
}

/// What a later run finds the record by, and a hash of all that the result depends on.
pub(super) fn resume_token(key: u64, fingerprint: u64) -> String {
    format!("{key:016x}:{fingerprint:016x}")
}

impl Record {
    /// The key in its [`resume_token`].
    pub(super) fn key(&self) -> Option<u64> {
        let token = self.resume.as_ref().filter(|_| self.format_version == FORMAT_VERSION)?;
        u64::from_str_radix(token.split_once(':')?.0, 16).ok()
    }

    /// Each diagnostic's severity, code and message.
    pub(super) fn findings(&self) -> impl Iterator<Item = (&str, &str, &str)> {
        self.diagnostics.iter().enumerate().map(|(place, found)| {
            let text = |key| found[key].as_str().unwrap_or_default();
            let message = self.messages.get(place).map_or(text("message"), String::as_str);
            (text("severity"), text("code"), message)
        })
    }
}

//! An error as `--json` and batch reports hold it.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::Error;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Failure {
    pub(super) kind: String,
    pub(super) message: String,
    /// The end of the message, without file and place.
    pub(super) cause: String,
    pub(super) file: Option<String>,
    pub(super) place: Value,
    pub(super) excerpt: Option<String>,
    pub(super) hint: Option<String>,
}

impl From<&Error> for Failure {
    fn from(error: &Error) -> Self {
        Self {
            kind: format!("{:?}", error.kind()).to_lowercase(),
            message: error.to_string(),
            cause: error.cause().into(),
            file: error.file().map(|file| file.to_string_lossy().into()),
            place: json!(error.place()),
            excerpt: error.excerpt().map(Into::into),
            hint: error.hint().map(Into::into),
        }
    }
}

impl Failure {
    /// Work on a file ended without a result.
    pub(super) fn crash(file: &Path, cause: &str) -> Self {
        let hint = "convert it alone to see why, and please report it";
        let error = Error::invalid(cause).in_file(file).with_hint(hint);
        Self { kind: "crash".into(), ..Self::from(&error) }
    }

    /// Replaces a path wherever it is named.
    pub(super) fn replace(&mut self, old: &str, new: &str) {
        for text in [&mut self.message, &mut self.cause].into_iter().chain(&mut self.file) {
            *text = text.replace(old, new);
        }
    }
}

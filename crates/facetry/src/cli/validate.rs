//! The verdict on a file, for `validate`.

use std::fmt::Write;
use std::path::Path;

use facetry_base::text::printable;
use serde_json::json;

use super::failure::Failure;
use super::terminal::Terminal;
use super::{DONE, FAILED};
use crate::{ErrorKind, Options, Report, Result, open};

pub(super) fn one(file: &Path, options: &Options, terminal: &Terminal) -> Result<u8> {
    let report = match open(file, options).and_then(|document| document.validate()) {
        Ok(report) => report,
        Err(error) if error.kind() == ErrorKind::Usage => return Err(error),
        Err(error) => {
            let failure = Failure::from(&error);
            terminal.explain(&failure);
            unreadable(&failure)
        }
    };
    let (name, valid) = (file.to_string_lossy(), report.first_fault(options.strict).is_none());
    let texts: Vec<_> =
        report.iter().map(|d| (d.severity.to_string(), d.code, d.to_string())).collect();
    let findings = texts.iter().map(|(severity, code, message)| (&**severity, *code, &**message));
    let file = json!({ "file": name, "valid": valid, "diagnostics": report });
    let text = verdict(&name, valid, findings, terminal);
    terminal.result(&text, &json!({ "valid": valid, "files": [file] }))?;
    Ok(if valid { DONE } else { FAILED })
}

/// The report on a file that could not even be checked.
pub(super) fn unreadable(failure: &Failure) -> Report {
    let mut report = Report::new();
    report.error("unreadable", &failure.message);
    report
}

/// A line for the file, and one for each severity, code and message.
pub(super) fn verdict<'a>(
    name: &str,
    valid: bool,
    findings: impl Iterator<Item = (&'a str, &'a str, &'a str)>,
    terminal: &Terminal,
) -> String {
    let (mut lines, mut warned) = (String::new(), false);
    for (severity, code, message) in findings {
        warned |= severity == "warning";
        if terminal.shows(severity) {
            // Writing to a string cannot fail.
            let _ = writeln!(lines, "  {severity} [{code}]: {}", printable(message));
        }
    }
    let verdict = match (valid, warned) {
        (false, _) => "invalid",
        (true, true) => "valid, with warnings",
        (true, false) => "valid",
    };
    format!("{}: {verdict}\n{lines}", printable(name))
}

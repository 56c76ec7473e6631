//! Results on standard output; warnings, errors and progress on standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::Arc;

use clap::builder::styling::AnsiColor;
use facetry_base::text::{commands_terminal, printable};
use serde::Serialize;
use serde_json::json;

use super::failure::Failure;
use super::progress::Bar;
use crate::format::write_json;
use crate::{Error, Progress, Report, Result};

pub(super) struct Terminal {
    json: bool,
    quiet: bool,
    bar: Option<Arc<Bar>>,
}

impl Terminal {
    pub(super) fn new(json: bool, quiet: bool) -> Self {
        let bar = (!quiet && io::stderr().is_terminal()).then(Arc::default);
        Self { json, quiet, bar }
    }

    pub(super) fn is_json(&self) -> bool {
        self.json
    }

    pub(super) fn is_quiet(&self) -> bool {
        self.quiet
    }

    pub(super) fn progress(&self) -> Option<Arc<dyn Progress>> {
        self.bar.clone().map(|bar| bar as _)
    }

    /// Prints a command's result in the form that was asked for.
    pub(super) fn result(&self, text: &dyn Display, json: &impl Serialize) -> Result<()> {
        let print = |out: &mut dyn Write| {
            if self.json { write_json(out, json) } else { Ok(write!(out, "{text}")?) }
        };
        match self.print(print) {
            // The reader, such as `head`, has all that it wants, and the exit code still tells.
            Err(error) if error.io_kind() == Some(io::ErrorKind::BrokenPipe) => Ok(()),
            other => other,
        }
    }

    /// Lets `write` print to standard output.
    pub(super) fn print<T>(&self, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
        self.clear_bar();
        let mut out = Harmless(BufWriter::new(io::stdout().lock()));
        let value = write(&mut out)?;
        out.flush()?;
        Ok(value)
    }

    /// Whether findings of this severity are printed.
    pub(super) fn shows(&self, severity: &str) -> bool {
        !self.quiet || severity == "error"
    }

    pub(super) fn diagnostics(&self, report: &Report) {
        for found in report {
            self.finding(&found.severity.to_string(), &found.to_string());
        }
    }

    pub(super) fn finding(&self, severity: &str, message: &str) {
        let color = match severity {
            "error" => AnsiColor::Red,
            "warning" => AnsiColor::Yellow,
            _ => AnsiColor::Cyan,
        };
        if self.shows(severity) {
            self.say(&format!("{severity}: "), color, message);
        }
    }

    pub(super) fn explain(&self, failure: &Failure) {
        self.say("error: ", AnsiColor::Red, &failure.message);
        for line in failure.excerpt.as_deref().unwrap_or_default().lines() {
            self.say("  | ", AnsiColor::Blue, line);
        }
        if let Some(hint) = &failure.hint {
            self.say("help: ", AnsiColor::Cyan, hint);
        }
    }

    /// Reports the error that ends the command, as JSON too if that was asked for.
    pub(super) fn failure(&self, error: &Error) {
        let failure = Failure::from(error);
        self.explain(&failure);
        // The message is out, and the exit code is on its way.
        let _ = self.result(&"", &json!({ "error": failure }));
    }

    fn say(&self, label: &str, color: AnsiColor, text: &str) {
        self.clear_bar();
        let style = color.on_default().bold();
        // There is nowhere left to report that standard error is closed.
        let _ = writeln!(anstream::stderr(), "{style}{label}{style:#}{}", printable(text));
    }

    fn clear_bar(&self) {
        if let Some(bar) = &self.bar {
            bar.clear();
        }
    }
}

/// Standard output, with whatever could command a terminal escaped as JSON does it.
///
/// So JSON keeps its values. Each write must hold whole characters, as those of formatters do.
struct Harmless<W>(W);

impl<W: Write> Harmless<W> {
    #[cold]
    fn write_escaped(&mut self, bytes: &[u8]) -> io::Result<()> {
        for chunk in bytes.utf8_chunks() {
            let text = chunk.valid();
            let mut written = 0;
            for (at, found) in text.match_indices(commands_terminal) {
                if !matches!(found, "\n" | "\t") && !text[at..].starts_with("\r\n") {
                    self.0.write_all(&text.as_bytes()[written..at])?;
                    found.chars().try_for_each(|it| write!(self.0, "\\u{:04x}", u32::from(it)))?;
                    written = at + found.len();
                }
            }
            self.0.write_all(&text.as_bytes()[written..])?;
            self.0.write_all(chunk.invalid())?;
        }
        Ok(())
    }
}

impl<W: Write> Write for Harmless<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let is_plain = bytes.iter().all(|byte| matches!(byte, b' '..=b'~' | b'\n'));
        let written = if is_plain { self.0.write_all(bytes) } else { self.write_escaped(bytes) };
        written.map(|()| bytes.len()).map_err(cannot_print)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().map_err(cannot_print)
    }
}

#[cold]
fn cannot_print(error: io::Error) -> io::Error {
    let kind = error.kind();
    io::Error::new(kind, Error::from(error).within("cannot write").in_file("standard output"))
}

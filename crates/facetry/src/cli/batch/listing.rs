//! What a batch prints while it runs, and when it ends.

use std::collections::BTreeMap;
use std::io::Write;

use facetry_base::text::printable;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};

use super::Verb;
use super::record::{Record, Status};
use super::summary::Summary;
use crate::Result;
use crate::cli::terminal::Terminal;
use crate::cli::validate;

pub(super) struct Listing<'a> {
    terminal: &'a Terminal,
    verb: Verb,
    bar: ProgressBar,
    pub(super) summary: Summary,
    /// `info` and `validate` print in the order of the inputs, so some records have to wait.
    waiting: BTreeMap<usize, Record>,
    printed: usize,
}

impl<'a> Listing<'a> {
    pub(super) fn new(terminal: &'a Terminal, verb: Verb, total: usize, summary: Summary) -> Self {
        let style = ProgressStyle::with_template("{pos}/{len} files{msg} {wide_bar} {eta} left");
        let bar = match (terminal.progress(), style) {
            (Some(_), Ok(style)) => ProgressBar::new(total as u64).with_style(style),
            _ => ProgressBar::hidden(),
        };
        bar.tick();
        Self { terminal, verb, bar, summary, waiting: BTreeMap::new(), printed: 0 }
    }

    pub(super) fn add(&mut self, place: usize, record: Record) -> Result<()> {
        self.summary.add(place, &record);
        if record.status == Status::Failed {
            self.bar.set_message(format!(", {} failed", self.summary.failed));
        }
        self.bar.inc(1);
        if self.verb == Verb::Convert {
            if record.error.is_some() || !record.messages.is_empty() {
                self.bar.suspend(|| self.complain(&record));
            }
            return Ok(());
        }
        self.waiting.insert(place, record);
        while let Some(record) = self.waiting.remove(&self.printed) {
            self.bar.suspend(|| self.list(&record))?;
            self.printed += 1;
        }
        Ok(())
    }

    /// Says on standard error what is wrong with a file, and always which file it is.
    fn complain(&self, record: &Record) {
        let named = |message: &str| match message.strip_prefix(&record.input) {
            Some(rest) if rest.starts_with(": ") => message.to_owned(),
            _ => format!("{}: {message}", record.input),
        };
        for (severity, _, message) in record.findings().take(record.messages.len()) {
            self.terminal.finding(severity, &named(message));
        }
        if let Some(mut error) = record.error.clone() {
            error.message = named(&error.message);
            self.terminal.explain(&error);
        }
    }

    fn list(&self, record: &Record) -> Result<()> {
        let (name, is_first) = (printable(&record.input), self.printed == 0);
        if self.verb != Verb::Validate || record.is_unread {
            self.complain(record);
        }
        let text = match (self.verb, record.status) {
            (Verb::Validate, _) => validate::verdict(
                &record.input,
                record.status != Status::Failed,
                record.findings(),
                self.terminal,
            ),
            (_, Status::Ok) => {
                format!("{}{name}:\n{}", if is_first { "" } else { "\n" }, record.info_text)
            }
            (_, Status::Skipped) => format!("{name}: unchanged\n"),
            (_, Status::Failed) => String::new(),
        };
        self.terminal.print(|out| {
            if !self.terminal.is_json() {
                return Ok(out.write_all(text.as_bytes())?);
            }
            let opening = if is_first { "{\n  \"files\": [" } else { "," };
            Ok(write!(out, "{opening}\n    {}", indented(&self.entry(record), 4))?)
        })
    }

    /// What `--json` prints for one file alone, with the file's name.
    fn entry(&self, record: &Record) -> Value {
        let mut entry = json!({ "file": record.input });
        if self.verb == Verb::Validate {
            entry["valid"] = json!(record.status != Status::Failed);
            entry["diagnostics"] = json!(record.diagnostics);
        } else if let Some(Value::Object(info)) = &record.info {
            info.iter().for_each(|(key, value)| entry[key] = value.clone());
        } else {
            entry["error"] = json!(record.error);
        }
        entry
    }

    pub(super) fn clear(&self) {
        self.bar.finish_and_clear();
    }

    pub(super) fn finish(&self) -> Result<()> {
        let (summary, terminal) = (&self.summary, self.terminal);
        let is_worth_saying = summary.failed > 0 || !terminal.is_quiet();
        let text = if is_worth_saying { summary.to_string() } else { String::new() };
        if self.verb == Verb::Convert {
            return terminal.result(&text, &json!({ "summary": summary.to_json() }));
        }
        if !terminal.is_json() {
            // Standard output holds the files alone, for other programs to read.
            let _ = std::io::stderr().write_all(text.as_bytes());
            return Ok(());
        }
        terminal.print(|out| {
            writeln!(out, "\n  ],")?;
            if self.verb == Verb::Validate {
                writeln!(out, "  \"valid\": {},", summary.failed == 0)?;
            }
            Ok(writeln!(out, "  \"summary\": {}\n}}", indented(&summary.to_json(), 2))?)
        })
    }
}

fn indented(value: &Value, spaces: usize) -> String {
    format!("{value:#}").replace('\n', &format!("\n{:spaces$}", ""))
}

//! The totals of a batch, with failures grouped by cause.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use facetry_base::text::printable;
use serde_json::{Value, json};

use super::record::{Record, Status};

/// The files named for each cause; the report has them all.
const EXAMPLES: usize = 3;
/// The causes and extensions that the text lists.
const LISTED: usize = 12;
/// Further causes count as one, so that memory is bounded.
const MOST_CAUSES: usize = 1000;

#[derive(Default)]
pub(super) struct Summary {
    /// What is said of files that went well, and of those that did not.
    verdicts: [&'static str; 2],
    ok: u64,
    skipped: u64,
    pub(super) failed: u64,
    passed_over: BTreeMap<String, u64>,
    /// By kind and pattern of the cause.
    failures: BTreeMap<(String, String), Group>,
    /// The number of files with each code of warning.
    warnings: BTreeMap<String, u64>,
}

#[derive(Default)]
struct Group {
    count: u64,
    /// The first in the batch's order, with their own causes.
    examples: BTreeMap<usize, (String, String)>,
    /// Whether the files' causes are the same to the letter.
    is_mixed: bool,
}

impl Summary {
    pub(super) fn new(verdicts: [&'static str; 2], passed_over: BTreeMap<String, u64>) -> Self {
        Self { verdicts, passed_over, ..Self::default() }
    }

    pub(super) fn add(&mut self, place: usize, record: &Record) {
        match record.status {
            Status::Ok => self.ok += 1,
            Status::Skipped => self.skipped += 1,
            Status::Failed => self.failed += 1,
        }
        let warnings = record.findings().filter(|(severity, ..)| *severity == "warning");
        for code in warnings.map(|(_, code, _)| code).collect::<BTreeSet<_>>() {
            *self.warnings.entry(code.into()).or_default() += 1;
        }
        let Some(error) = &record.error else { return };
        let mut key = (error.kind.clone(), pattern(&error.cause));
        if self.failures.len() >= MOST_CAUSES && !self.failures.contains_key(&key) {
            key.1 = "other causes".into();
        }
        let group = self.failures.entry(key).or_default();
        group.count += 1;
        group.is_mixed |= group.examples.values().any(|(_, cause)| *cause != error.cause);
        group.examples.insert(place, (record.input.clone(), error.cause.clone()));
        if group.examples.len() > EXAMPLES {
            group.examples.pop_last();
        }
    }

    /// Each group's kind, cause, count and examples, the largest first.
    fn groups(&self) -> Vec<(&str, &str, u64, Vec<&str>)> {
        let groups = self.failures.iter().map(|((kind, pattern), group)| {
            let own = group.examples.values().next().filter(|_| !group.is_mixed);
            let files = group.examples.values().map(|(file, _)| file.as_str()).collect();
            (kind.as_str(), own.map_or(pattern, |(_, cause)| cause).as_str(), group.count, files)
        });
        let mut groups: Vec<_> = groups.collect();
        groups.sort_by_key(|&(_, _, count, _)| std::cmp::Reverse(count));
        groups
    }

    pub(super) fn to_json(&self) -> Value {
        let failures = self.groups().into_iter().map(|(kind, cause, count, examples)| {
            json!({ "kind": kind, "cause": cause, "count": count, "examples": examples })
        });
        json!({
            "ok": self.ok,
            "skipped": self.skipped,
            "failed": self.failed,
            "failures": failures.collect::<Vec<_>>(),
            "warnings": self.warnings,
            "passed_over": self.passed_over,
        })
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [good, bad] = self.verdicts;
        write!(f, "{} {good}", self.ok)?;
        if self.skipped > 0 {
            write!(f, ", {} skipped as unchanged", self.skipped)?;
        }
        writeln!(f, ", {} {bad}", self.failed)?;
        let groups = self.groups();
        for (_, cause, count, examples) in groups.iter().take(LISTED) {
            writeln!(f, "{count:>7} × {}", printable(cause))?;
            let more = if *count > examples.len() as u64 { ", …" } else { "" };
            writeln!(f, "          {}{more}", printable(&examples.join(", ")))?;
        }
        if groups.len() > LISTED {
            writeln!(f, "and {} more causes, which --json lists", groups.len() - LISTED)?;
        }
        if !self.warnings.is_empty() {
            writeln!(f, "files with warnings: {}", tally(&self.warnings, str::to_owned))?;
        }
        if !self.passed_over.is_empty() {
            writeln!(f, "passed over: {}", extensions(&self.passed_over))?;
        }
        Ok(())
    }
}

/// Such as `12 .txt, 1 without extension`.
pub(super) fn extensions(counts: &BTreeMap<String, u64>) -> String {
    tally(
        counts,
        |name| if name.is_empty() { "without extension".into() } else { format!(".{name}") },
    )
}

fn tally(counts: &BTreeMap<String, u64>, label: impl Fn(&str) -> String) -> String {
    let mut counts: Vec<_> = counts.iter().collect();
    counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let listed = counts.iter().take(LISTED).map(|(name, count)| format!("{count} {}", label(name)));
    let others: u64 = counts.iter().skip(LISTED).map(|&(_, count)| count).sum();
    let all = listed.chain((others > 0).then(|| format!("{others} others")));
    printable(&all.collect::<Vec<_>>().join(", ")).into_owned()
}

/// A cause without the numbers and quoted names in which files differ.
fn pattern(cause: &str) -> String {
    let (mut pattern, mut letters) = (String::new(), cause.chars().peekable());
    while let Some(letter) = letters.next() {
        if letter == '"' {
            while let Some(inner) = letters.next().filter(|&inner| inner != '"') {
                letters.next_if(|_| inner == '\\');
            }
            pattern.push_str("\"…\"");
        } else if letter.is_ascii_digit() && letters.peek() != Some(&'D') {
            while letters.next_if(|next| next.is_ascii_hexdigit() || ".x".contains(*next)).is_some()
            {
            }
            pattern.push('N');
        } else {
            pattern.push(letter);
        }
    }
    pattern
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn causes_that_differ_in_numbers_and_names_are_one() {
        assert_eq!(pattern(r#"12.5 bytes of "a\"1" at 0x1F in 3D"#), "N bytes of \"…\" at N in 3D");
    }
}

//! Finding the real files that tests read. They belong to others, and are not in the repository.

#![allow(clippy::unwrap_used, reason = "a test's helpers fail by panicking")]

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};

/// A folder within the one that `FACETRY_CORPUS` names, or `None` after saying that the test is
/// skipped.
pub fn corpus(folder: &str) -> Option<PathBuf> {
    let root = std::env::var_os("FACETRY_CORPUS").filter(|root| !root.is_empty());
    if root.is_none() {
        // Written past the test harness, which hides what passing tests print.
        let notice = format!("skipped: set FACETRY_CORPUS to test real {folder} files\n");
        std::io::stderr().write_all(notice.as_bytes()).unwrap();
    }
    Some(Path::new(&root?).join(folder))
}

/// The rows of a table of tab-separated values, such as `manifest.tsv`, by column name.
pub fn table(path: &Path) -> Vec<HashMap<String, String>> {
    let text = std::fs::read_to_string(path).unwrap();
    let mut rows = text.lines().map(|line| line.split('\t').map(str::to_owned));
    let names: Vec<String> = rows.next().unwrap().collect();
    rows.map(|row| names.iter().cloned().zip(row).collect()).collect()
}

//! The file that `--report` names.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::journal::Journal;
use super::order::write_line;
use super::record::Record;
use crate::{Error, Format, Result};

/// It grows by whole lines while the batch runs, so that it can be watched and outlives a kill.
pub(super) struct ReportFile {
    path: PathBuf,
    file: File,
    length: u64,
}

impl ReportFile {
    /// Refuses a name that looks like an input, as after `--report parts/*.jt`.
    pub(super) fn check(path: &Path) -> Result<()> {
        let mut start = [0; 1];
        let has_other_content = path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start != *b"{";
        if has_other_content || Format::from_extension(path).is_some() {
            let error = Error::usage("this is not the name of a report").in_file(path);
            return Err(error.with_hint("give --report a new name, such as report.jsonl"));
        }
        Ok(())
    }

    /// A copy of the report that an earlier run left, if any.
    pub(super) fn earlier(path: &Path) -> Result<Option<Journal>> {
        let copy = || {
            let mut copy = tempfile::tempfile()?;
            io::copy(&mut File::open(path)?, &mut copy)?;
            Journal::read(copy)
        };
        let journal = path.is_file().then(copy).transpose();
        journal.map_err(|error| Error::from(error).within("cannot read").in_file(path))
    }

    pub(super) fn create(path: &Path) -> Result<Self> {
        let file = File::create(path).map_err(|error| cannot_write(error, path))?;
        Ok(Self { path: path.into(), file, length: 0 })
    }

    pub(super) fn append(&mut self, record: &Record) -> Result<()> {
        let mut line = Vec::new();
        write_line(&mut line, record)?;
        if let Err(error) = io::Write::write_all(&mut self.file, &line) {
            // A full disk takes half a line. Where that cannot be undone, the error is all there is.
            let _ = self.file.set_len(self.length);
            return Err(cannot_write(error, &self.path));
        }
        self.length += line.len() as u64;
        Ok(())
    }
}

fn cannot_write(error: io::Error, path: &Path) -> Error {
    Error::from(error).within("cannot write the report").in_file(path)
}

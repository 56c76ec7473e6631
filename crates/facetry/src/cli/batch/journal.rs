//! The records of earlier runs, looked up on disk so that memory does not grow with them.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, SeekFrom, Write};
use std::sync::Mutex;

use facetry_base::lock;

use super::order::write_line;
use super::record::Record;

/// Up to this many outdated lines are not worth a rewrite.
const SPARE_LINES: usize = 1000;

pub(super) struct Journal {
    file: Mutex<File>,
    /// Where the latest line with each key starts.
    offsets: HashMap<u64, u64>,
    lines: usize,
}

impl Journal {
    /// Indexes a file. A line that is cut short or of another version only costs doing it again.
    pub(super) fn read(mut file: File) -> io::Result<Self> {
        file.rewind()?;
        let (mut offsets, mut lines) = (HashMap::new(), 0);
        let (mut reader, mut line, mut offset) = (BufReader::new(&file), Vec::new(), 0);
        while reader.read_until(b'\n', &mut line)? > 0 {
            let key = serde_json::from_slice::<Record>(&line).ok().and_then(|old| old.key());
            offsets.extend(key.map(|key| (key, offset)));
            if !line.ends_with(b"\n") {
                (&file).write_all(b"\n")?;
                break;
            }
            (offset, lines) = (offset + line.len() as u64, lines + 1);
            line.clear();
        }
        Ok(Self { file: file.into(), offsets, lines })
    }

    /// Drops outdated lines, if they are most of the file. No other process may be using it.
    pub(super) fn compact(self) -> io::Result<Self> {
        if self.lines <= 2 * self.offsets.len() + SPARE_LINES {
            return Ok(self);
        }
        let mut kept = BufWriter::new(tempfile::tempfile()?);
        let mut offsets: Vec<u64> = self.offsets.values().copied().collect();
        offsets.sort_unstable();
        offsets.into_iter().try_for_each(|offset| kept.write_all(&self.line_at(offset)?))?;
        let mut kept = kept.into_inner()?;
        kept.rewind()?;
        // In place, since other batches find this one by its lock on this very file.
        let mut file = lock(&self.file).try_clone()?;
        file.set_len(0)?;
        io::copy(&mut kept, &mut file)?;
        Self::read(file)
    }

    pub(super) fn find(&self, key: u64) -> Option<Record> {
        serde_json::from_slice(&self.line_at(*self.offsets.get(&key)?).ok()?).ok()
    }

    pub(super) fn append(&self, record: &Record) -> io::Result<()> {
        write_line(&*lock(&self.file), record)
    }

    fn line_at(&self, offset: u64) -> io::Result<Vec<u8>> {
        let (mut file, mut line) = (lock(&self.file), Vec::new());
        file.seek(SeekFrom::Start(offset))?;
        BufReader::with_capacity(1024, &*file).read_until(b'\n', &mut line)?;
        Ok(line)
    }
}

#[cfg(test)]
mod tests {
    use super::super::record::{FORMAT_VERSION, resume_token};
    use super::*;

    #[test]
    fn the_latest_whole_line_counts_and_outlives_compaction() {
        let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
        let open = || Journal::read(File::options().read(true).append(true).open(&path).unwrap());
        let record = |key, input: usize| Record {
            format_version: FORMAT_VERSION,
            input: input.to_string(),
            resume: Some(resume_token(key, 0)),
            ..Record::default()
        };
        let journal = open().unwrap();
        (0..2000).for_each(|number| journal.append(&record(number as u64 % 2, number)).unwrap());
        lock(&journal.file).write_all(b"{\"format_version\":1,\"inp").unwrap();
        open().unwrap().append(&record(7, 7)).unwrap();

        let compact = open().unwrap().compact().unwrap();
        assert_eq!([0, 1, 7].map(|key| compact.find(key).unwrap().input), ["1998", "1999", "7"]);
        assert_eq!(std::fs::read_to_string(&path).unwrap().lines().count(), 3);
    }
}

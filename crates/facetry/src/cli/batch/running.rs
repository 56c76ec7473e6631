//! Taking each file from its order to its record.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use facetry_base::lock;
use serde_json::json;

use super::crew::Crew;
use super::journal::Journal;
use super::listing::Listing;
use super::order::{Name, Order, Reply, Work};
use super::out_dir::OutDir;
use super::record::{FORMAT_VERSION, Record, Status, resume_token};
use super::report_file::ReportFile;
use super::stamp::{Fingerprint, Stamp};
use super::walk::Item;
use super::{Verb, flags};
use crate::cli::failure::Failure;
use crate::cli::validate;
use crate::{Error, ErrorKind, Result};

pub(super) struct Batch<'a> {
    pub(super) verb: Verb,
    /// The flags for each file.
    pub(super) words: Vec<OsString>,
    /// Where relative paths start.
    pub(super) folder: PathBuf,
    pub(super) timeout: Option<Duration>,
    pub(super) out_dir: Option<&'a OutDir>,
    /// The records to resume from.
    pub(super) earlier: Option<&'a Journal>,
    pub(super) crew: &'a Crew,
    pub(super) report: Option<Mutex<ReportFile>>,
    pub(super) listing: &'a Mutex<Listing<'a>>,
}

/// What a record is found by: its output's name, or without one, its input's path.
pub(super) fn key_of(name: &Path) -> u64 {
    Fingerprint::default().name(name).finish()
}

/// What is known of a file before it is read.
struct Identity {
    key: u64,
    /// Of the program, the flags and the input.
    fingerprint: Fingerprint,
}

impl Batch<'_> {
    /// It fails only when the batch itself cannot go on, as when its report cannot be written.
    pub(super) fn work_through(&self, items: &[Item]) -> Result<()> {
        let (next, fault) = (AtomicUsize::new(0), OnceLock::new());
        let work = || {
            let mut spare = None;
            while fault.get().is_none() {
                let place = next.fetch_add(1, Ordering::Relaxed);
                let Some(item) = items.get(place) else { break };
                let record = self.record_of(place, item, items.len() - place - 1, &mut spare);
                if let Err(error) = record.and_then(|record| self.keep(place, record)) {
                    fault.get_or_init(|| error);
                    self.crew.stop();
                }
            }
        };
        // Each thread mostly waits for a worker. With fewer than asked for, it only takes longer.
        std::thread::scope(|scope| {
            for _ in 1..self.crew.width().min(items.len()) {
                let _ = std::thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
        fault.into_inner().map_or(Ok(()), Err)
    }

    fn keep(&self, place: usize, record: Record) -> Result<()> {
        if let Some(out_dir) = self.out_dir.filter(|_| record.status == Status::Ok) {
            let named = |error| Error::from(error).within("cannot write").in_file(&out_dir.shown);
            out_dir.journal.append(&record).map_err(named)?;
        }
        self.report.iter().try_for_each(|report| lock(report).append(&record))?;
        lock(self.listing).add(place, record)
    }

    /// Removes a folder whose output has left, or says that the next file can use it.
    fn clear(&self, staged: &Path) -> bool {
        // On a cluster, a worker that was given up for lost may still write to a folder it knows.
        let is_spare = matches!(self.crew, Crew::Here(_))
            && staged.read_dir().is_ok_and(|mut entries| entries.next().is_none());
        if !is_spare {
            // All staging is removed when the batch ends, whatever stays now.
            let _ = std::fs::remove_dir_all(staged);
        }
        is_spare
    }

    fn record_of(
        &self,
        place: usize,
        item: &Item,
        left: usize,
        spare: &mut Option<Name>,
    ) -> Result<Record> {
        let mut record = Record {
            format_version: FORMAT_VERSION,
            input: item.input.to_string_lossy().into(),
            output: self.shown(std::slice::from_ref(&item.name)).pop(),
            frames: item.piece.as_ref().map(|piece| piece.frames.clone()),
            ..Record::default()
        };
        let mut order = self.order(place, item);
        let identity = self.identity(item, &order);
        if let Some((old, written)) = self.unchanged(item, &identity) {
            let (status, written) = (Status::Skipped, self.shown(&written));
            let Record { read, diagnostics, info, resume, .. } = old;
            return Ok(Record { status, written, read, diagnostics, info, resume, ..record });
        }
        let reply = match &item.fault {
            Some(fault) => Reply::failed(&order, fault.into()),
            None => {
                order.spare = spare.take();
                self.crew.carry_out(order, left)?
            }
        };
        let published = self.out_dir.map(|out_dir| out_dir.publish(&item.name, &reply));
        *spare = reply.staged.filter(|staged| self.clear(staged.path()));
        match (published.transpose(), reply.error) {
            (Err(error), _) if error.kind() == ErrorKind::Cancelled => return Err(error),
            (Err(error), _) => record.error = Some(Failure::from(&error)),
            (_, Some(error)) => record.error = Some(error),
            (Ok(written), None) => {
                let written = written.unwrap_or_default();
                let read = reply.read.iter().map(|&(_, stamp)| stamp);
                let fingerprint = self.fingerprint(&identity, read, &written);
                // The file that was not found may be there next time.
                let fingerprint = if reply.misses_files { 0 } else { fingerprint };
                record.resume = Some(resume_token(identity.key, fingerprint));
                (record.status, record.written) = (Status::Ok, self.shown(&written));
            }
        }
        record.seconds = (reply.seconds * 1e6).round() / 1e6;
        record.read =
            reply.read.iter().map(|(path, _)| path.path().to_string_lossy().into()).collect();
        (record.diagnostics, record.messages) = (reply.diagnostics, reply.messages);
        if let Some((text, json)) = reply.info {
            (record.info_text, record.info) = (text, Some(json));
        }
        if let (Verb::Validate, Some(error), []) = (self.verb, &record.error, &*record.diagnostics)
        {
            record.diagnostics = validate::unreadable(error).iter().map(|d| json!(d)).collect();
            record.is_unread = true;
        }
        Ok(record)
    }

    fn order(&self, place: usize, item: &Item) -> Order {
        let work = match (self.out_dir, self.verb) {
            (Some(out_dir), _) => Work::Convert {
                staging: (&out_dir.staging).into(),
                output: out_dir.shown.join(&item.name).into(),
            },
            (_, Verb::Tree) => Work::Tree,
            (_, Verb::Validate) => Work::Validate,
            _ => Work::Info,
        };
        let kept =
            self.words.iter().filter(|word| item.piece.is_none() || !flags::sets(word, "frames"));
        let own = item.piece.iter().map(|piece| Name::from(&piece.word));
        Order {
            id: place,
            folder: (&self.folder).into(),
            input: (&item.input).into(),
            work,
            spare: None,
            words: kept.map(Name::from).chain(own).collect(),
            threads: 1,
            timeout: self.timeout.map(|time| time.as_secs_f64()),
            memory: None,
        }
    }

    fn identity(&self, item: &Item, order: &Order) -> Identity {
        let input = item.input.canonicalize().unwrap_or_else(|_| item.input.clone());
        let verb = format!("{} {:?}", env!("CARGO_PKG_VERSION"), self.verb);
        let mut fingerprint = Fingerprint::default().name(verb).name(&input);
        for word in order.words.iter().map(|word| word.path().as_os_str()) {
            if flags::sets(word, "search-path") || flags::sets(word, "process") {
                fingerprint = fingerprint.name(&self.folder);
            }
            // A password changes no result, and must not be guessed from a report.
            if !flags::sets(word, "password") {
                fingerprint = fingerprint.name(word);
            }
        }
        let key = key_of(if self.out_dir.is_some() { &item.name } else { &input });
        Identity { key, fingerprint: fingerprint.stamps([Stamp::of_input(&input)]) }
    }

    fn fingerprint(
        &self,
        identity: &Identity,
        read: impl Iterator<Item = Stamp>,
        written: &[PathBuf],
    ) -> u64 {
        let folder = self.out_dir.map_or(Path::new(""), |out_dir| &out_dir.real);
        let fingerprint = identity.fingerprint.clone().stamps(read);
        fingerprint.stamps(written.iter().map(|name| Stamp::of_output(&folder.join(name)))).finish()
    }

    /// An earlier run's record and the names of its outputs, if nothing has changed since.
    fn unchanged(&self, item: &Item, identity: &Identity) -> Option<(Record, Vec<PathBuf>)> {
        let old = self.earlier?.find(identity.key)?;
        // That run may have given the output folder by another path.
        let main = Path::new(old.output.as_deref().unwrap_or_default());
        let name = |path: &String| match Path::new(path) {
            path if path == main => Some(item.name.clone()),
            path => Some(item.name.with_file_name(path.strip_prefix(main.parent()?).ok()?)),
        };
        let written = old.written.iter().map(name).collect::<Option<Vec<_>>>()?;
        let read = old.read.iter().map(|path| Stamp::of_input(path.as_ref()));
        let token = resume_token(identity.key, self.fingerprint(identity, read, &written));
        (old.resume == Some(token)).then(|| {
            self.out_dir.iter().for_each(|out_dir| out_dir.claim(&written));
            (old, written)
        })
    }

    /// Names in the output folder, as the user would type them.
    fn shown(&self, names: &[PathBuf]) -> Vec<String> {
        let paths =
            self.out_dir.iter().flat_map(|out| names.iter().map(|name| out.shown.join(name)));
        paths.map(|path| path.to_string_lossy().into()).collect()
    }
}

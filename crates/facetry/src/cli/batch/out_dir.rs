//! The output folder of a batch. Workers write to a hidden folder in it; only whole files leave.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, RwLock};

use facetry_base::lock;

use super::journal::Journal;
use super::names::{Key, key};
use super::order::Reply;
use crate::{Error, Input, Output, Result};

const JOURNAL: &str = ".facetry-batch.jsonl";
const STAGING: &str = ".facetry-work";

pub(super) struct OutDir {
    /// As the user gave it.
    pub(super) shown: PathBuf,
    /// Canonical.
    pub(super) real: PathBuf,
    /// This batch's folder in [`STAGING`].
    pub(super) staging: PathBuf,
    pub(super) journal: Journal,
    /// The inputs that lie in it.
    pub(super) inputs: OnceLock<HashSet<Key>>,
    /// The outputs of this batch so far.
    claimed: Mutex<HashSet<Key>>,
    /// Read while an output and its companions are moved, and written to stop that for good.
    is_open: RwLock<bool>,
}

impl OutDir {
    /// Creates the folder if need be, and clears away what killed batches left in it.
    pub(super) fn open(shown: &Path) -> Result<Self> {
        Self::try_open(shown).map_err(|error| {
            let error = Error::from(error).within("cannot write").in_file(shown);
            error.with_hint("give --out-dir a folder that you may write to")
        })
    }

    fn try_open(shown: &Path) -> io::Result<Self> {
        fs::create_dir_all(shown)?;
        let real = shown.canonicalize()?;
        let file = File::options().read(true).append(true).create(true).open(real.join(JOURNAL))?;
        // Every batch holds a shared lock. Without locks, nothing is known to be left over.
        let is_alone = file.try_lock().is_ok();
        if !is_alone {
            let _ = file.lock_shared();
        }
        let mut journal = Journal::read(file.try_clone()?)?;
        if is_alone {
            let _ = fs::remove_dir_all(real.join(STAGING));
            journal = journal.compact()?;
            let _ = file.unlock().and_then(|()| file.lock_shared());
        }
        let staging = tempfile::Builder::new()
            .prefix("")
            .make_in(real.join(STAGING), |path| fs::create_dir_all(path))?
            .keep()?
            .1;
        let (inputs, claimed, is_open) = (OnceLock::new(), Mutex::default(), true.into());
        Ok(Self { shown: shown.into(), real, staging, journal, inputs, claimed, is_open })
    }

    /// Marks files that an earlier run wrote as this batch's own.
    pub(super) fn claim(&self, names: &[PathBuf]) {
        lock(&self.claimed).extend(names.iter().map(|name| key(name)));
    }

    /// Moves what a worker wrote for the output `name` into place, and gives the names.
    pub(super) fn publish(&self, name: &Path, reply: &Reply) -> Result<Vec<PathBuf>> {
        let Some(staged) = &reply.staged else { return Ok(Vec::new()) };
        let is_open = self.is_open.read();
        if !is_open.as_ref().is_ok_and(|is_open| **is_open) {
            return Err(super::pool::stopped());
        }
        let files = reply.written.iter().map(|file| file.path());
        let mut moves: Vec<_> =
            files.map(|file| (staged.path().join(file), name.with_file_name(file))).collect();
        let names = moves.iter().map(|(_, name)| name.clone()).collect();
        // The main file appears last, when all that it refers to is there.
        moves.sort_by_key(|(_, own)| own == name);
        self.move_all(moves, reply).map(|()| names)
    }

    fn move_all(&self, moves: Vec<(PathBuf, PathBuf)>, reply: &Reply) -> Result<()> {
        let read: HashSet<&Path> = reply.read.iter().map(|(path, _)| path.path()).collect();
        let refuse = |cause: &str, name: &Path| {
            let error = Error::usage(cause).in_file(self.shown.join(name));
            Err(error.with_hint("convert this file into another folder"))
        };
        // Held to the end, so that a claimed name is always a file that can be compared.
        let mut claimed = lock(&self.claimed);
        let mut new = Vec::new();
        for (from, name) in moves {
            let to = self.real.join(&name);
            let is_input = self.inputs.get().is_some_and(|inputs| inputs.contains(&key(&name)));
            if is_input || read.contains(&*to) {
                return refuse("the output would replace an input", &name);
            } else if !claimed.contains(&key(&name)) || !to.exists() {
                new.push((from, to, name));
            } else if Input::open(&from)?.bytes() != Input::open(&to)?.bytes() {
                // Equal ones are the rule where assemblies share a part file.
                return refuse("another input has written something else to this name", &name);
            }
        }
        for (from, to, name) in new {
            let shown = self.shown.join(&name);
            move_file(&from, &to).map_err(|error| error.within("cannot write").in_file(shown))?;
            claimed.insert(key(&name));
        }
        Ok(())
    }

    /// Removes this batch's staging, once no output is half moved.
    pub(super) fn close(&self) {
        self.is_open.write().into_iter().for_each(|mut is_open| *is_open = false);
        // The next batch removes what stays, and another may still be using the outer folder.
        let _ = fs::remove_dir_all(&self.staging);
        let _ = fs::remove_dir(self.real.join(STAGING));
        let journal = self.real.join(JOURNAL);
        if journal.metadata().is_ok_and(|file| file.len() == 0) && !self.real.join(STAGING).exists()
        {
            let _ = fs::remove_file(journal);
        }
    }
}

fn move_file(from: &Path, to: &Path) -> Result<()> {
    let moved = fs::rename(from, to).or_else(|_| {
        to.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::rename(from, to)
    });
    match moved {
        // A folder within the output folder may lie on another disk.
        Err(error) if error.kind() == io::ErrorKind::CrossesDevices => {
            let mut output = Output::new(to);
            output.write_main(|out| Ok(io::copy(&mut File::open(from)?, out)?))?;
            output.commit().map(drop)
        }
        other => Ok(other?),
    }
}

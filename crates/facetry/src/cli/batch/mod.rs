//! Many files at once: `convert --out-dir`, and `info` and `validate` on folders.
//!
//! This process plans, moves finished outputs into place and keeps the records. The files are read
//! by [worker] processes, which are its own or those of a cluster. So a file that hangs, crashes
//! or eats memory costs one worker, and a cluster needs no logic of its own.

mod budget;
mod crew;
mod delegate;
mod ending;
mod flags;
mod journal;
mod listing;
mod names;
mod order;
mod out_dir;
mod pieces;
mod pool;
mod record;
mod report_file;
mod running;
mod stamp;
mod summary;
mod walk;
mod watchdog;
pub(super) mod worker;

use std::ffi::OsString;
use std::num::{NonZeroU16, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use clap::ArgMatches;
use facetry_base::lock;
use facetry_jt::Structure;

use self::crew::Crew;
use self::delegate::Delegate;
use self::ending::Ending;
pub(super) use self::flags::{BatchFlags, OutputFlags};
use self::listing::Listing;
use self::names::Naming;
use self::out_dir::OutDir;
use self::pool::Pool;
use self::report_file::ReportFile;
use self::running::Batch;
use self::summary::Summary;
use self::walk::Found;
use super::terminal::Terminal;
use super::{DONE, FAILED, embedding};
use crate::{Error, Format, Options, Report, Result};

/// What is done with each file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Verb {
    Convert,
    Info,
    Tree,
    Validate,
}

/// What a batch needs to know of the command that started it.
pub(super) struct Invocation<'a> {
    /// The words that start this program; by default, its executable.
    pub(super) launcher: Option<Vec<OsString>>,
    /// The command's own flags.
    pub(super) given: &'a ArgMatches,
    pub(super) threads: Option<NonZeroU16>,
    pub(super) terminal: &'a Terminal,
}

/// The file, if one alone is asked for and needs no batch.
pub(super) fn lone_file<'a>(paths: &'a [PathBuf], flags: &BatchFlags) -> Option<&'a Path> {
    match paths {
        [file] if *flags == BatchFlags::default() && !file.is_dir() => Some(file),
        _ => None,
    }
}

/// Works through files and folders, and gives the exit code.
pub(super) fn run(
    verb: Verb,
    mut paths: Vec<PathBuf>,
    flags: &BatchFlags,
    output: Option<&OutputFlags>,
    invocation: Invocation<'_>,
) -> Result<u8> {
    let terminal = invocation.terminal;
    let words = flags::file_words(invocation.given);
    let (options, _) = embedding::parse(&words)?;
    let out_dir = output.and_then(|output| output.out_dir.as_deref());
    let target = out_dir.map(|folder| Format::of_output(folder, &options)).transpose()?;
    let earlier = earlier_report(verb, flags)?;
    if let Some(list) = &flags.files_from {
        if (flags.attached || flags.delegate.is_some()) && list == Path::new("-") {
            return Err(Error::usage("here, --files-from needs a file"));
        }
        let mut report = Report::new();
        paths.extend(walk::read_list(list, &mut report)?);
        terminal.diagnostics(&report);
    }

    let real_out_dir = out_dir.and_then(|folder| folder.canonicalize().ok());
    let mut found = walk::find(&paths, options.from, real_out_dir.as_deref());
    if let Some(length) = output.and_then(|output| output.split_frames) {
        found.items = pieces::split(found.items, length, &options);
    }
    refuse_empty(&found, &paths)?;

    let crew = Arc::new(hire(flags, &invocation)?);
    let out_dir = out_dir.map(OutDir::open).transpose()?.map(Arc::new);
    let ending = Ending::new(crew.clone(), out_dir.clone(), flags.attached);
    if let Some((out_dir, (target, _))) = out_dir.as_deref().zip(target) {
        name_outputs(&mut found, out_dir, target, &options);
        refuse_empty(&found, &paths)?;
    }
    let verdicts = match verb {
        Verb::Convert => ["converted", "failed"],
        Verb::Info | Verb::Tree => ["described", "failed"],
        Verb::Validate => ["valid", "invalid"],
    };
    let summary = Summary::new(verdicts, found.passed_over);
    let report = flags.report.as_deref().map(ReportFile::create).transpose()?;
    let listing = Mutex::new(Listing::new(terminal, verb, found.items.len(), summary));
    let batch = Batch {
        verb,
        words,
        folder: std::env::current_dir().unwrap_or_default(),
        timeout: flags.timeout,
        out_dir: out_dir.as_deref(),
        earlier: out_dir
            .as_ref()
            .map(|out| &out.journal)
            .or(earlier.as_ref())
            .filter(|_| flags.resume),
        crew: &crew,
        report: report.map(Mutex::new),
        listing: &listing,
    };
    let finished = batch.work_through(&found.items);
    drop(ending);
    let listing = lock(&listing);
    listing.clear();
    finished.and_then(|()| listing.finish()).or_else(|error| match error.io_kind() {
        // A reader that has gone does not undo a failure.
        Some(std::io::ErrorKind::BrokenPipe) if listing.summary.failed > 0 => Ok(()),
        _ => Err(error),
    })?;
    Ok(if listing.summary.failed == 0 { DONE } else { FAILED })
}

/// Checks `--report`, and reads the old one where there is no output folder to resume from.
fn earlier_report(verb: Verb, flags: &BatchFlags) -> Result<Option<journal::Journal>> {
    flags.report.as_deref().map(ReportFile::check).transpose()?;
    if verb == Verb::Convert || !flags.resume {
        return Ok(None);
    }
    let missing = || Error::usage("--resume needs the --report of the earlier run");
    ReportFile::earlier(flags.report.as_deref().ok_or_else(missing)?)
}

fn refuse_empty(found: &Found, paths: &[PathBuf]) -> Result<()> {
    if !found.items.is_empty() {
        return Ok(());
    }
    let error = Error::invalid("there is no file to work on");
    let error = if let [only] = paths { error.in_file(only) } else { error };
    Err(error.with_hint(match summary::extensions(&found.passed_over) {
        none if none.is_empty() => "give files, or folders that hold some".into(),
        some => format!("passed over: {some}; `facetry formats` lists what is read"),
    }))
}

fn hire(flags: &BatchFlags, invocation: &Invocation<'_>) -> Result<Crew> {
    if let Some(width) = flags.delegate {
        return Ok(Crew::Elsewhere(Delegate::start(width.get().into(), flags.memory_budget)));
    }
    let launcher = match &invocation.launcher {
        Some(words) => words.clone(),
        None => vec![std::env::current_exe()?.into()],
    };
    let cores = invocation.threads.map(NonZeroUsize::from);
    let cores = cores.or_else(|| std::thread::available_parallelism().ok());
    let memory = flags.memory_budget.unwrap_or_else(budget::default_bytes);
    Ok(Crew::Here(Pool::new(launcher, cores.map_or(1, NonZeroUsize::get), memory)))
}

fn name_outputs(found: &mut Found, out_dir: &OutDir, target: Format, options: &Options) {
    let is_spread = options.structure.is_some_and(|kind| kind != Structure::Monolithic);
    let naming = Naming {
        out_dir: &out_dir.real,
        extension: target.extensions().first().copied().unwrap_or(target.name()),
        makes_folders: is_spread || target.name() == "pvd",
        is_product: &|name| out_dir.journal.find(running::key_of(name)).is_some(),
    };
    out_dir.inputs.get_or_init(|| naming.assign(found));
}

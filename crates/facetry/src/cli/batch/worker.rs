//! A process that carries out orders, so that no file can hang or end the batch itself.

use std::collections::BTreeMap;
use std::io::{self, BufRead};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, mpsc};
use std::time::Instant;

use facetry_base::{STACK_SIZE, lock, memory_in_use};
use serde_json::json;

use super::order::{Name, Order, Reply, Work, write_line};
use super::stamp::Stamp;
use super::watchdog::Watchdog;
use crate::cli::failure::Failure;
use crate::cli::{embedding, tree};
use crate::{Error, ErrorKind, Options, Progress, Report, Result, open};

/// Where the system does not tell, the readers' estimates stand in.
static MEASURES_MEMORY: LazyLock<bool> = LazyLock::new(|| memory_in_use().is_some());

/// Replies to the orders on standard input, until it is closed.
pub(in crate::cli) fn serve() -> Result<()> {
    let watchdog = Watchdog::start();
    let (sender, lines) = mpsc::channel();
    let listener = watchdog.clone();
    std::thread::spawn(move || {
        io::stdin().lock().lines().map_while(Result::ok).try_for_each(|l| sender.send(l)).ok();
        // The batch has ended or was killed, and nobody waits for the work at hand.
        listener.abandon();
    });
    // Parsing flags takes as long as a small file does, and they rarely change.
    let mut parsed = (Vec::new(), Ok(Options::default()));
    for line in lines {
        let order: Order = serde_json::from_str(&line).map_err(io::Error::from)?;
        if order.words != parsed.0 {
            let words: Vec<_> = order.words.iter().map(|word| word.path().into()).collect();
            parsed = (order.words.clone(), embedding::parse(&words).map(|(options, _)| options));
        }
        let reply = carry_out(&order, parsed.1.clone(), &watchdog);
        write_line(io::stdout().lock(), &reply)?;
        if reply.is_last {
            break;
        }
    }
    Ok(())
}

fn carry_out(order: &Order, options: Result<Options>, watchdog: &Watchdog) -> Reply {
    let started = Instant::now();
    watchdog.watch(order);
    let attempt = catch_unwind(AssertUnwindSafe(|| attempt(order, options?, watchdog)));
    let staged = watchdog.release();
    let mut reply = match attempt {
        Ok(Ok(reply)) => reply,
        Ok(Err(error)) => failed(order, &error, staged.as_deref()),
        Err(_) => {
            let error = Failure::crash(order.input.path(), "facetry met a fault of its own");
            Reply { is_last: true, ..Reply::failed(order, error) }
        }
    };
    match staged {
        // The batch removes all staging when it ends, whatever stays here.
        Some(staged) if reply.error.is_some() => drop(std::fs::remove_dir_all(staged)),
        staged => reply.staged = staged.map(Name::from),
    }
    // What the allocator keeps of a large file would count against the files after it.
    reply.is_last |= memory_in_use().zip(order.memory).is_some_and(|(used, most)| used > most / 4);
    reply.seconds = started.elapsed().as_secs_f64();
    reply
}

fn failed(order: &Order, error: &Error, staged: Option<&Path>) -> Reply {
    let mut failure = Failure::from(error);
    if let (Work::Convert { output, .. }, Some(staged)) = (&order.work, staged) {
        let real = output.path().with_file_name("");
        failure.replace(&staged.join("").to_string_lossy(), &real.to_string_lossy());
    }
    let needs_memory = error.limit_flag() == Some("--max-memory") && !*MEASURES_MEMORY;
    Reply { needs_memory, ..Reply::failed(order, failure) }
}

fn attempt(order: &Order, mut options: Options, watchdog: &Watchdog) -> Result<Reply> {
    // A worker on another machine needs this folder only for relative paths.
    if let Err(error) = std::env::set_current_dir(order.folder.path())
        && order.input.path().is_relative()
    {
        return Err(Error::from(error).within("cannot enter").in_file(order.folder.path()));
    }
    if let Some(most) = order.memory.filter(|_| !*MEASURES_MEMORY) {
        options.limits.max_memory = options.limits.max_memory.min(most);
    }
    let references = Arc::new(References::default());
    options.progress = Some(references.clone());
    let work = || work(order, &options, watchdog);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(order.threads).stack_size(STACK_SIZE);
    let mut reply = match (order.threads > 1).then(|| pool.build()) {
        Some(Ok(pool)) => pool.install(work),
        _ => work(),
    }?;
    let mut read = std::mem::take(&mut *lock(&references.0));
    reply.misses_files = read.remove(&None).is_some();
    reply.read = read.into_iter().filter_map(|(path, at)| Some((path?.into(), at))).collect();
    Ok(reply)
}

fn work(order: &Order, options: &Options, watchdog: &Watchdog) -> Result<Reply> {
    let mut reply = Reply { id: order.id, ..Reply::default() };
    let document = open(order.input.path(), options)?;
    let report = match &order.work {
        Work::Convert { staging, output } => {
            let spare = order.spare.as_ref().map(|spare| Ok(spare.path().to_owned()));
            let staged = spare.unwrap_or_else(|| new_folder_in(staging.path()))?;
            watchdog.guard(&staged);
            let name = output.path().file_name().unwrap_or_default();
            let outcome = document.convert(staged.join(name))?;
            let below = |path: &PathBuf| path.strip_prefix(&staged).ok().map(Name::from);
            reply.written = outcome.written.iter().filter_map(below).collect();
            outcome.report
        }
        Work::Info => {
            let info = document.info()?;
            reply.info = Some((info.to_string(), json!(info)));
            info.diagnostics
        }
        Work::Tree => {
            let (text, json, report) = tree::describe(&document)?;
            reply.info = Some((text, json));
            report
        }
        Work::Validate => {
            let report = document.validate()?;
            reply.error = invalidity(&report, options).map(|error| Failure::from(&error));
            report
        }
    };
    reply.diagnostics = report.iter().map(|found| json!(found)).collect();
    reply.messages = report.iter().map(ToString::to_string).collect();
    Ok(reply)
}

/// A second try at an order never meets the first one's files.
fn new_folder_in(staging: &Path) -> Result<PathBuf> {
    let made = tempfile::Builder::new().prefix("").tempdir_in(staging).map_err(|error| {
        let error = Error::from(io::Error::from(error.kind())).within("cannot write");
        error.in_file(staging).with_hint("every worker must see the output folder at this path")
    })?;
    Ok(made.keep())
}

/// The first finding that makes a file invalid.
fn invalidity(report: &Report, options: &Options) -> Option<Error> {
    let found = report.first_fault(options.strict)?;
    let kind = if found.loss { ErrorKind::Loss } else { ErrorKind::Invalid };
    Some(Error::new(kind, &found.message))
}

/// The files that an input names. `None` stands for those that were not found.
#[derive(Default)]
struct References(Mutex<BTreeMap<Option<PathBuf>, Stamp>>);

impl Progress for References {
    fn refers_to(&self, file: Option<&Path>) {
        let file = file.map(|file| std::path::absolute(file).unwrap_or_else(|_| file.into()));
        let stamp = |file: &Option<PathBuf>| file.as_deref().map(Stamp::of_input);
        lock(&self.0).entry(file).or_insert_with_key(|file| stamp(file).unwrap_or_default());
    }
}

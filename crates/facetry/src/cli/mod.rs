//! The command line. It is public only so that other front ends can start it.

mod arguments;
mod batch;
mod bom;
mod commands;
pub mod embedding;
mod failure;
mod flags;
mod interrupt;
mod masks;
mod progress;
mod terminal;
mod tree;
mod validate;
mod view;

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches};

use self::arguments::Arguments;
use self::batch::Invocation;
use self::terminal::Terminal;
use crate::ErrorKind;

const DONE: u8 = 0;
const FAILED: u8 = 1;
const WRONG_USAGE: u8 = 2;
/// What shells report for a program that Ctrl-C ended.
const INTERRUPTED: u8 = 130;

/// Runs the command line, whose first word is the program's name, and gives the exit code.
pub fn run(words: impl IntoIterator<Item = OsString>) -> u8 {
    start(None, words)
}

/// The same within another program, such as Python. A batch starts its workers with `launcher`.
pub fn run_as(launcher: Vec<OsString>, words: impl IntoIterator<Item = OsString>) -> u8 {
    start(Some(launcher), words)
}

fn start(launcher: Option<Vec<OsString>>, words: impl IntoIterator<Item = OsString>) -> u8 {
    let matches = Arguments::command().try_get_matches_from(words);
    let parsed = matches.and_then(|matches| Ok((Arguments::from_arg_matches(&matches)?, matches)));
    let (Arguments { command, general }, matches) = match parsed {
        Ok(parsed) => parsed,
        Err(message) => {
            // With the terminal gone, the exit code is all that can be said.
            let _ = message.print();
            return if message.use_stderr() { WRONG_USAGE } else { DONE };
        }
    };
    use_threads(general.threads);
    let terminal = Terminal::new(general.json, general.quiet);
    let given = matches.subcommand().map_or(&matches, |(_, given)| given);
    let invocation = Invocation { launcher, given, threads: general.threads, terminal: &terminal };
    match commands::run(command, invocation) {
        Ok(code) => code,
        // The reader, such as `head`, has all that it wants.
        Err(error) if error.io_kind() == Some(std::io::ErrorKind::BrokenPipe) => DONE,
        Err(error) => {
            terminal.failure(&error);
            if error.kind() == ErrorKind::Usage { WRONG_USAGE } else { FAILED }
        }
    }
}

/// Makes this thread one of the workers, so that one thread means that no other is started.
fn use_threads(count: Option<std::num::NonZeroU16>) {
    let count = count.map_or(0, |count| count.get().into());
    // A front end may have set up the pool already, and then that one serves.
    let _ = rayon::ThreadPoolBuilder::new().num_threads(count).use_current_thread().build_global();
}

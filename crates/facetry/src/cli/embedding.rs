//! The flags of `convert`, for a front end whose options must mean the same.

use std::ffi::OsString;
use std::num::NonZeroU16;

use clap::{Args, CommandFactory, Parser};

use super::flags::{Picture, Reading, Writing};
use crate::{Error, Options, Result};

pub(super) const THREADS: &str = "threads";

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
pub(super) struct Words {
    #[command(flatten)]
    writing: Writing,
    #[command(flatten)]
    picture: Picture,
    #[command(flatten)]
    reading: Reading,
    #[arg(long, id = THREADS, value_name = "N")]
    threads: Option<NonZeroU16>,
}

/// A flag that [`parse`] takes.
#[derive(Debug)]
pub struct Flag {
    /// Its name, without the leading dashes.
    pub name: String,
    /// Whether it takes no value.
    pub is_switch: bool,
    /// Whether commands that write nothing take it too.
    pub is_for_reading: bool,
}

/// Every flag that [`parse`] takes.
pub fn flags() -> Vec<Flag> {
    let (all, reading) = (Words::command(), Reading::augment_args(clap::Command::new("")));
    let flag = |argument: &clap::Arg| {
        let id = argument.get_id();
        Some(Flag {
            name: argument.get_long()?.into(),
            is_switch: !argument.get_action().takes_values(),
            is_for_reading: id == THREADS || reading.get_arguments().any(|it| it.get_id() == id),
        })
    };
    all.get_arguments().filter_map(flag).collect()
}

/// The options that some flags give, and the number of threads if they name one.
pub fn parse(words: &[OsString]) -> Result<(Options, Option<NonZeroU16>)> {
    let words = Words::try_parse_from(words).map_err(|error| {
        let text = error.to_string();
        let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        Error::usage(cause.split_whitespace().collect::<Vec<_>>().join(" "))
    })?;
    let mut options = Options::default();
    words.reading.apply(&mut options);
    words.writing.apply(&mut options);
    words.picture.apply(&mut options);
    Ok((options, words.threads))
}

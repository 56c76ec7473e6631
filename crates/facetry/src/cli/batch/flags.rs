//! The flags of a batch, and those that it hands on to its workers.

use std::ffi::{OsStr, OsString};
use std::num::{NonZeroU16, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, CommandFactory};

use crate::cli::embedding::{THREADS, Words};
use crate::cli::flags::byte_count;

#[derive(Debug, Default, PartialEq, Args)]
#[command(next_help_heading = "Many files")]
pub(in crate::cli) struct BatchFlags {
    /// Also take the files and folders in this list, one on each line; - is standard input
    #[arg(long, value_name = "LIST")]
    pub(super) files_from: Option<PathBuf>,
    /// Give up a file after this long, as 30, 30s or 5m
    #[arg(long, value_name = "TIME", value_parser = duration)]
    pub(super) timeout: Option<Duration>,
    /// The most memory for all files together, as 8G [default: 3/4 of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = byte_count)]
    pub(super) memory_budget: Option<u64>,
    /// Write a line of JSON for each file
    #[arg(long, value_name = "FILE")]
    pub(super) report: Option<PathBuf>,
    /// Skip what an earlier run finished, if nothing has changed since
    #[arg(long)]
    pub(super) resume: bool,
    /// Print up to N orders at a time, and read their replies, in place of starting workers
    #[arg(long, value_name = "N", hide = true)]
    pub(super) delegate: Option<NonZeroU16>,
    /// Stop when standard input is closed, so as not to outlive the program that started this one
    #[arg(long, hide = true, conflicts_with = "delegate")]
    pub(super) attached: bool,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Many files")]
pub(in crate::cli) struct OutputFlags {
    /// Convert every IN into this folder, to the format that --to names
    #[arg(long, value_name = "DIR", requires = "to")]
    pub(in crate::cli) out_dir: Option<PathBuf>,
    /// Convert an MMPLD trajectory in pieces of N frames, each to a file of its own
    #[arg(long, value_name = "N", requires = "out_dir", conflicts_with = "frame")]
    pub(super) split_frames: Option<NonZeroUsize>,
}

/// The flags for each file that a command was given, as `--name=value` and in a fixed order.
pub(super) fn file_words(given: &ArgMatches) -> Vec<OsString> {
    let mut words = Vec::new();
    for flag in Words::command().get_arguments().filter(|flag| flag.get_id() != THREADS) {
        let (id, long) = (flag.get_id(), flag.get_long().unwrap_or_default());
        let is_known = given.ids().any(|known| known == id);
        if !is_known || given.value_source(id.as_str()) != Some(ValueSource::CommandLine) {
            continue;
        }
        if !flag.get_action().takes_values() {
            words.push(format!("--{long}").into());
            continue;
        }
        for value in given.get_raw(id.as_str()).into_iter().flatten() {
            let mut word = OsString::from(format!("--{long}="));
            word.push(value);
            words.push(word);
        }
    }
    words
}

/// Whether one of [`file_words`] gives a value to the flag of this name.
pub(super) fn sets(word: &OsStr, name: &str) -> bool {
    word.as_encoded_bytes().starts_with(format!("--{name}=").as_bytes())
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let text = text.trim().to_ascii_lowercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = match &text[number.len()..] {
        "ms" => Some(0.001),
        "" | "s" => Some(1.0),
        "m" | "min" => Some(60.0),
        "h" => Some(3600.0),
        _ => None,
    };
    let seconds = number.trim().parse::<f64>().ok().zip(unit).map(|(number, unit)| number * unit);
    let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("give a time such as 30, 30s, 5m or 1h")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_do_not_depend_on_how_flags_were_typed() {
        let words = |typed: &str| {
            file_words(&Words::command().try_get_matches_from(typed.split(' ')).unwrap())
        };
        let wanted = ["--to=glb", "--strict", "--search-path=a", "--search-path=b", "--frames=-2:"];
        assert_eq!(words("--frames -2: --search-path a --strict --search-path b --to glb"), wanted);
        assert_eq!(words(&wanted.join(" ")), wanted);
    }

    #[test]
    fn times_have_units() {
        let seconds = ["30", "1.5 s", "5M", "250ms"].map(|text| duration(text).unwrap());
        assert_eq!(seconds.map(|time| time.as_secs_f64()), [30.0, 1.5, 300.0, 0.25]);
        for wrong in ["0", "-1", "1,5", "inf", "soon", "1e99"] {
            assert!(duration(wrong).is_err(), "{wrong}");
        }
    }
}

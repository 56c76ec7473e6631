//! What each command does.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use clap::CommandFactory;
use facetry_base::text::printable;
use serde_json::json;

use super::arguments::{Arguments, Command};
use super::batch::{self, BatchFlags, Invocation, Verb};
use super::flags::Reading;
use super::interrupt::clean_up_when_interrupted;
use super::terminal::Terminal;
use super::{DONE, tree, validate};
use crate::{Document, Error, Format, Options, Outcome, Result, open};

pub(super) fn run(command: Command, invocation: Invocation<'_>) -> Result<u8> {
    let terminal = invocation.terminal;
    let options = |reading: Reading| {
        let mut options = Options { progress: terminal.progress(), ..Options::default() };
        reading.apply(&mut options);
        options
    };
    match command {
        Command::Convert { paths, output, batch, .. } if output.out_dir.is_some() => {
            return batch::run(Verb::Convert, paths, &batch, Some(&output), invocation);
        }
        Command::Convert { paths, batch, writing, picture, reading, .. } => {
            let [input, output] = in_and_out(&paths, &batch)?;
            let mut options = options(reading);
            writing.apply(&mut options);
            picture.apply(&mut options);
            convert(input, output, &options, terminal)?;
        }
        Command::Render { file, output, picture, reading } => {
            let mut options = options(reading);
            picture.apply(&mut options);
            render(&file, &output, options, terminal)?;
        }
        Command::Info { paths, tree, batch, reading } => {
            let Some(file) = batch::lone_file(&paths, &batch) else {
                let verb = if tree { Verb::Tree } else { Verb::Info };
                return batch::run(verb, paths, &batch, None, invocation);
            };
            let document = open(file, &options(reading))?;
            if tree { tree::show(&document, terminal)? } else { info(&document, terminal)? }
        }
        Command::Validate { paths, batch, reading } => {
            return match batch::lone_file(&paths, &batch) {
                Some(file) => validate::one(file, &options(reading), terminal),
                None => batch::run(Verb::Validate, paths, &batch, None, invocation),
            };
        }
        Command::Worker => batch::worker::serve()?,
        Command::Dump { file, reading } => {
            let document = open(file, &options(reading))?;
            terminal.diagnostics(&terminal.print(|out| document.dump(out))?);
        }
        Command::Extract { file, out_dir, reading } => {
            extract(&file, &out_dir, &options(reading), terminal)?;
        }
        Command::Section { file, output, steps, exaggeration, reading } => {
            let mut options = options(reading);
            (options.masks.steps, options.masks.exaggeration) = (steps, exaggeration);
            super::masks::section(&file, &output, &options, terminal)?;
        }
        Command::View { file, port, no_open, reading } => {
            super::view::serve(&open(file, &options(reading))?, port, !no_open, terminal)?;
        }
        Command::Bom { file, indented, csv, reading } => {
            super::bom::show(&open(file, &options(reading))?, indented, csv, terminal)?;
        }
        Command::Process => {
            terminal.print(|out| Ok(out.write_all(facetry_mem::Process::SUMMIT_V.as_bytes())?))?;
        }
        Command::Formats => list_formats(terminal)?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "facetry", &mut script);
            terminal.print(|out| Ok(out.write_all(&script)?))?;
        }
    }
    Ok(DONE)
}

fn in_and_out<'a>(paths: &'a [PathBuf], batch: &BatchFlags) -> Result<[&'a Path; 2]> {
    let error = match paths {
        _ if *batch != BatchFlags::default() => {
            Error::usage("the flags for many files need --out-dir")
        }
        [input, ..] if input.is_dir() => Error::usage("this is a folder").in_file(input),
        [input, output] => return Ok([input, output]),
        [_] => Error::usage("the file to write is missing"),
        _ => Error::usage("there is more than one file to read"),
    };
    Err(error
        .with_hint("give `IN OUT` for one file, or `IN... --to FORMAT --out-dir DIR` for many"))
}

fn info(document: &Document, terminal: &Terminal) -> Result<()> {
    let info = document.info()?;
    terminal.diagnostics(&info.diagnostics);
    terminal.result(&info, &info)
}

fn convert(input: &Path, output: &Path, options: &Options, terminal: &Terminal) -> Result<()> {
    clean_up_when_interrupted();
    // A mistyped output is worth knowing of before a large input is read.
    Format::of_output(output, options)?;
    show_outcome(&open(input, options)?.convert_and_leak(output)?, "", terminal)
}

fn render(file: &Path, output: &Path, mut options: Options, terminal: &Terminal) -> Result<()> {
    let png: Format = "png".parse()?;
    if output.extension().is_some() && !png.is_extension_of(output) {
        let error = Error::usage("pictures are written as PNG").in_file(output);
        return Err(error.with_hint("end the name in .png"));
    }
    options.to = Some(png);
    convert(file, output, &options, terminal)
}

fn extract(file: &Path, folder: &Path, options: &Options, terminal: &Terminal) -> Result<()> {
    clean_up_when_interrupted();
    let mut outcome = open(file, options)?.extract(folder)?;
    if outcome.written.is_empty() {
        outcome.report.warn("extract.nothing", "the file has no embedded streams to extract");
    }
    let lines =
        outcome.written.iter().map(|path| format!("{}\n", printable(&path.to_string_lossy())));
    show_outcome(&outcome, &lines.collect::<String>(), terminal)
}

fn show_outcome(outcome: &Outcome, text: &str, terminal: &Terminal) -> Result<()> {
    terminal.diagnostics(&outcome.report);
    let written: Vec<_> = outcome.written.iter().map(|path| path.to_string_lossy()).collect();
    terminal.result(&text, &json!({ "written": written, "diagnostics": outcome.report }))
}

fn list_formats(terminal: &Terminal) -> Result<()> {
    let (mut text, mut rows) = (String::new(), Vec::new());
    for format in Format::all() {
        let (read, write) = (format.is_readable(), format.is_writable());
        let extensions = format.extensions();
        let verbs = [if read { "read" } else { "" }, if write { "write" } else { "" }];
        let (name, description) = (format.name(), format.description());
        let dotted = extensions.join(" .");
        let _ =
            writeln!(text, "{name:<10} {:<4} {:<5}  {description} (.{dotted})", verbs[0], verbs[1]);
        rows.push(json!({
            "name": name, "description": description, "extensions": extensions,
            "read": read, "write": write,
        }));
    }
    terminal.result(&text, &json!({ "formats": rows }))
}

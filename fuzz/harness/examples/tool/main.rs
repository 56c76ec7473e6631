//! The steps around fuzzing that need the harness. `scripts/fuzz` and `scripts/mutate` call it.

#![allow(clippy::unwrap_used, reason = "a test's helpers fail by panicking")]

mod campaign;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use facetry_fuzz_harness::{Case, TARGETS, Target, catch, own_files, real_files};

const USAGE: &str = "usage: tool seeds FOLDER
       tool replay TARGET INPUT...
       tool unpack TARGET INPUT FOLDER
       tool mutate PROGRAM FOLDER FIRST END";

fn main() -> ExitCode {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let target = |name| Target::named(name).unwrap();
    let failures = match &words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["seeds", folder] => {
            write_seeds(folder.as_ref());
            0
        }
        ["replay", name, inputs @ ..] => {
            inputs.iter().filter(|it| !replay(target(name), it)).count()
        }
        ["unpack", name, input, folder] => {
            let case = target(name).decode(&std::fs::read(input).unwrap());
            std::fs::create_dir_all(folder).unwrap();
            println!("{}", case.write(folder.as_ref()).display());
            0
        }
        ["mutate", program, folder, first, end] => {
            let seeds = first.parse().unwrap()..end.parse().unwrap();
            campaign::run(program.as_ref(), folder.as_ref(), seeds)
        }
        _ => {
            eprintln!("{USAGE}");
            1
        }
    };
    ExitCode::from(u8::from(failures > 0))
}

/// Our own files, and the real ones if `FACETRY_CORPUS` names them, each with a name.
fn all_files() -> Vec<(String, Case)> {
    let corpus = std::env::var_os("FACETRY_CORPUS").filter(|it| !it.is_empty()).map(PathBuf::from);
    let real = corpus.map(|folder| real_files(&folder)).unwrap_or_default().into_iter();
    let own = own_files().into_iter().enumerate();
    own.map(|(number, case)| (format!("own-{number}.{}", case.extension), case))
        .chain(real.map(|(path, case)| (path.display().to_string(), case)))
        .collect()
}

fn write_seeds(folder: &Path) {
    let files = all_files();
    for target in TARGETS {
        let folder = folder.join(target.name);
        std::fs::create_dir_all(&folder).unwrap();
        for (number, seed) in files.iter().flat_map(|(_, file)| target.seeds_from(file)).enumerate()
        {
            let input = target.encode(&seed).unwrap();
            std::fs::write(folder.join(format!("seed-{number}")), input).unwrap();
        }
    }
}

/// Gives a fuzzer's input the job that it had.
fn replay(target: &Target, path: &str) -> bool {
    let (input, start) = (std::fs::read(path).unwrap(), Instant::now());
    let ended = catch(|| target.run_one_job(&input));
    let said =
        ended.as_ref().map_or_else(|panic| panic.message.replace('\n', " "), |()| "ok".into());
    println!("{path}: {:.2} s, {said}", start.elapsed().as_secs_f64());
    ended.is_ok()
}

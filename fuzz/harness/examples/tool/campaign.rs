//! Seeded mutations of whole files, each given to the real program under limits of the system.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::process::{Command, Stdio};

use facetry_fuzz_harness::{Case, Random, TARGETS};

/// 1 GB of address space and 10 s of processor time. The longer wait by the clock finds deadlocks
/// and does not blame a busy machine.
const LIMITED: &str = r#"ulimit -v 1000000 -t 10 -f 2000000 -c 0; exec timeout 300 "$@""#;

/// An allocation that nothing checked, and a command line that never reached the file.
const NO_REFUSALS: [&str; 2] = ["out of memory", "try '--help'"];

/// A file up to this size is chosen with full weight, and a larger one in inverse proportion.
const SMALL: usize = 32 << 10;

/// Runs the mutation of each seed, keeps those that fail in `findings`, and counts them.
pub(crate) fn run(program: &Path, findings: &Path, seeds: Range<u64>) -> usize {
    let (program, files) = (program.canonicalize().unwrap(), crate::all_files());
    let mut weighted = Vec::new();
    for (name, file) in files.iter().filter(|(_, file)| file.extension != "toml") {
        let is_real = !name.starts_with("own-");
        let real_ones = |(name, other): &(String, Case)| {
            other.extension == file.extension && !name.starts_with("own-")
        };
        // Our own files only stand in for formats of which there is no real one.
        if is_real || !files.iter().any(real_ones) {
            let weight = (64 * SMALL / file.size().max(SMALL)).max(1);
            weighted.extend(std::iter::repeat_n((name, file, is_real), weight));
        }
    }

    let mut counts = BTreeMap::<_, [usize; 3]>::new();
    for seed in seeds {
        let random = &mut Random::new(seed);
        let &(name, file, is_real) = random.pick(&weighted);
        let opened = (random.below(4) > 0).then(|| file.opened()).flatten();
        let case = opened.as_ref().unwrap_or(file).mutated(random);
        let scratch = tempfile::tempdir().unwrap();
        let input = case.write(scratch.path());
        let words = command(&case, random);
        let run = Command::new("bash")
            .args(["-c", LIMITED, "-"])
            .args([program.as_os_str(), words[0].as_ref(), input.as_os_str()])
            .args(&words[1..])
            .current_dir(scratch.path())
            .stdout(Stdio::null())
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&run.stderr);
        let ending = match run.status.code() {
            _ if NO_REFUSALS.iter().any(|phrase| said.contains(phrase)) => 2,
            Some(0) => 0,
            Some(1 | 2) => 1,
            _ => 2,
        };
        counts.entry((is_real, file.extension)).or_default()[ending] += 1;
        if ending == 2 {
            let folder = findings.join(seed.to_string());
            std::fs::create_dir_all(&folder).unwrap();
            case.write(&folder);
            println!("seed {seed}, {name}, {}: {}\n{}", words.join(" "), run.status, said.trim());
        }
    }

    println!("files\tformat\tdone\trefused\tfailed");
    for ((is_real, format), [done, refused, failed]) in &counts {
        println!(
            "{}\t{format}\t{done}\t{refused}\t{failed}",
            if *is_real { "real" } else { "own" }
        );
    }
    counts.values().map(|[.., failed]| failed).sum()
}

/// The verb, and what follows the input.
fn command(case: &Case, random: &mut Random) -> Vec<String> {
    let targets: Vec<_> =
        TARGETS.iter().filter(|it| it.extensions.contains(&case.extension)).collect();
    let mut words = match random.below(8) {
        0 | 1 => vec!["validate".into()],
        2 => vec!["info".into()],
        3 => vec!["dump".into()],
        _ => {
            let outputs = random.pick(&targets).outputs;
            vec!["convert".into(), format!("out.{}", random.pick(outputs))]
        }
    };
    for flag in ["--keep-going", "--annotations"] {
        words.extend((random.below(2) == 0).then(|| flag.into()));
    }
    if matches!(case.extension, "jt" | "prc" | "pdf") && random.below(4) == 0 {
        words.push("--geometry=brep".into());
    }
    words
}

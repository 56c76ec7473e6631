//! What is done with a case: the jobs of the command line, through the public library.

use std::path::Path;

use facetry::render::Size;
use facetry::{ErrorKind, Format, Options, Result};

use crate::seeds::MASKS;
use crate::{Case, Random, Target};

#[derive(Clone, Copy)]
enum Job {
    Validate,
    Info,
    Dump,
    Extract,
    Bom,
    Section,
    Convert(&'static str),
}

fn jobs(target: &Target) -> Vec<Job> {
    let mut jobs = vec![Job::Validate, Job::Info, Job::Dump];
    match target.name {
        "mem" | "layout" => jobs.push(Job::Section),
        "jt" | "prc" | "pdf" => jobs.extend([Job::Extract, Job::Bom]),
        _ => {}
    }
    jobs.extend(target.outputs.iter().copied().map(Job::Convert));
    jobs
}

pub(crate) fn run_one(target: &Target, case: &Case, random: &mut Random) -> Result<()> {
    // Checking decodes the most for its time, so it gets a larger share.
    let job = if random.below(4) == 0 { Job::Validate } else { *random.pick(&jobs(target)) };
    run(job, case, options(target, job, random))
}

/// Low limits and coarse results, so that a large allocation or a long run is a finding.
fn options(target: &Target, job: Job, random: &mut Random) -> Options {
    let mut options = Options::default();
    options.limits.max_memory = 32 << 20;
    options.limits.max_decompressed = 4 << 20;
    options.limits.max_instances = 2000;
    options.angle = Some(45.0);
    options.picture.size = Size::new(24, 16).unwrap();
    options.geometry = target.geometry;
    options.keep_going = random.below(4) > 0;
    let mut by_chance = || random.below(2) == 0;
    (options.hidden, options.annotations, options.ascii) = (by_chance(), by_chance(), by_chance());
    (options.masks.fill, options.masks.flat) = (by_chance(), by_chance());
    match job {
        // Only without a choice of geometry does a file stay on its native layer.
        Job::Convert(output) if target.extensions.contains(&output) && by_chance() => {
            options.geometry = facetry::Geometry::Auto;
        }
        Job::Section if target.name == "layout" => {
            options.masks.line = Some([[-20.0, 1.0], [20.0, 2.0]]);
        }
        _ => {}
    }
    if matches!(job, Job::Convert("jt")) {
        options.format_version = Some((*random.pick(&["8.1", "9.5", "10.0"])).into());
    }
    options
}

fn run(job: Job, case: &Case, mut options: Options) -> Result<()> {
    let scratch = tempfile::tempdir().unwrap();
    let mut input = case.write(scratch.path());
    if case.extension == "toml" {
        options.masks.process = Some(input);
        input = Case::new("mem", MASKS).write(scratch.path());
    }
    let files = || scratch.path().read_dir().unwrap().count();
    let before = files();
    let ended = on_this_thread(|| perform(job, &input, scratch.path(), &options));
    if let Err(error) = &ended {
        assert!(!error.to_string().is_empty());
        assert_eq!(files(), before, "a failed job left a file");
    }
    ended
}

fn perform(job: Job, input: &Path, folder: &Path, options: &Options) -> Result<()> {
    let document = facetry::open(input, options)?;
    match job {
        Job::Validate => document.validate().map(drop),
        Job::Info => document.info().map(|info| drop(info.to_string())),
        Job::Dump => document.dump(std::io::sink()).map(drop),
        Job::Extract => document.extract(folder.join("out")).map(drop),
        Job::Bom => document.bom().map(drop),
        Job::Section => document.section(folder.join("out.svg")).map(drop),
        Job::Convert(output) => {
            let path = folder.join("out").with_extension(output);
            document.convert(&path).map(|_| assert_opens(&path, options))
        }
    }
}

/// What was written from a damaged file must still be a file of its format. It may hold the same
/// wrong values, since a conversion within a family keeps them.
fn assert_opens(path: &Path, options: &Options) {
    let mut plain = Options::default();
    plain.limits = options.limits;
    if Format::from_extension(path).is_some_and(Format::is_readable)
        && let Err(error) = facetry::open(path, &plain)
    {
        assert!(error.kind() != ErrorKind::Invalid, "an output does not open: {error}");
    }
}

/// Keeps parallel work here, so that coverage and panics repeat.
fn on_this_thread<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    thread_local! {
        static POOL: rayon::ThreadPool =
            rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build().unwrap();
    }
    POOL.with(|pool| pool.install(work))
}

//! Batches that meet a hanging or greedy file, lose a worker, or are stopped themselves.
#![cfg(target_os = "linux")]

use std::process::{Child, Command, Stdio};

use crate::batch::{files, names, report, triangle};
use crate::support::Scratch;

/// A named pipe: a worker that reads it waits until the test writes to it.
fn pipe(scratch: &Scratch, name: &str) {
    assert!(Command::new("mkfifo").arg(scratch.path(name)).status().unwrap().success());
}

fn start(scratch: &Scratch, command: &str) -> Child {
    let mut program = Command::new(env!("CARGO_BIN_EXE_facetry"));
    program.args(command.split(' ')).current_dir(scratch.path(""));
    program.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

fn signal(name: &str, process: u32) {
    let command = format!("kill -s {name} {process}");
    assert!(Command::new("sh").args(["-c", &command]).status().unwrap().success());
}

fn workers(batch: &Child) -> Vec<u32> {
    let parent_of = |id: u32| {
        let status = std::fs::read_to_string(format!("/proc/{id}/status")).ok()?;
        status.lines().find_map(|line| line.strip_prefix("PPid:"))?.trim().parse().ok()
    };
    let entries = std::fs::read_dir("/proc").unwrap().flatten();
    let ids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    ids.filter(|&id| parent_of(id) == Some(batch.id())).collect()
}

fn has_ended(process: u32) -> bool {
    let status = std::fs::read_to_string(format!("/proc/{process}/status"));
    status.ok().is_none_or(|status| status.contains("State:\tZ"))
}

#[track_caller]
fn wait_until(condition: impl Fn() -> bool) {
    let tries = (0..60_000).inspect(|_| std::thread::sleep(std::time::Duration::from_millis(2)));
    assert!(tries.into_iter().any(|_| condition()), "it never happened");
}

/// A mesh that takes a while to convert.
fn strip(triangles: usize) -> String {
    let points = (0..triangles + 2).map(|n| format!("v {} {} 0\n", n / 2, n % 2));
    let faces = (1..=triangles).map(|n| format!("f {n} {} {}\n", n + 1, n + 2));
    points.chain(faces).collect()
}

#[test]
fn a_file_that_hangs_times_out_alone() {
    let scratch = Scratch::new();
    pipe(&scratch, "a.obj");
    scratch.write("b.obj", triangle(1));
    let command = "convert a.obj b.obj --to stl --out-dir out --threads 1 --timeout 3s";
    scratch.run(command.split(' ').chain(["--report=report.jsonl"])).exits(1).says(&["--timeout"]);
    assert_eq!(report(&scratch)["a.obj"]["error"]["kind"], "timeout");
    assert_eq!(names(&scratch, "out"), ["b.stl"]);
}

#[test]
fn a_file_gets_more_than_its_share_of_memory_but_not_more_than_the_budget() {
    let scratch = Scratch::new();
    scratch.write("small.obj", triangle(1));
    // What comes through a pipe is held in memory, and this one has no end.
    let command = "validate /dev/zero small.obj --threads 4 --memory-budget 256M";
    let run = scratch.run(command.split(' ')).exits(1);
    let run = run.says(&["more than 256.00 MiB", "--memory-budget", "1 valid"]);
    assert!(run.stdout.ends_with("small.obj: valid\n"));
}

#[test]
fn a_killed_worker_s_file_is_tried_again() {
    let scratch = Scratch::new();
    pipe(&scratch, "a.obj");
    let mut batch = start(&scratch, "convert a.obj --to stl --out-dir out");
    let held_open = std::fs::File::create(scratch.path("a.obj")).unwrap();
    scratch.write("whole.obj", triangle(1));
    std::fs::rename(scratch.path("whole.obj"), scratch.path("a.obj")).unwrap();
    signal("KILL", workers(&batch)[0]);
    assert!(batch.wait().unwrap().success());
    drop(held_open);
    assert_eq!(names(&scratch, "out"), ["a.stl"]);
}

#[test]
fn a_killed_batch_leaves_only_whole_outputs_and_resumes() {
    let scratch = Scratch::new();
    (0..24).for_each(|n| scratch.write(&format!("in/{n}.obj"), strip(20_000 + n)));
    scratch.run("convert in --to gltf --out-dir whole".split(' ')).succeeds();
    let whole = files(&scratch.path("whole"));

    let command = "convert in --to gltf --out-dir out --resume --report report.jsonl";
    let published = || {
        let entries = scratch.path("out").read_dir().into_iter().flatten().flatten();
        entries.filter(|entry| entry.path().extension().is_some_and(|e| e == "gltf")).count()
    };
    for done in [3, 6, 9] {
        let mut batch = start(&scratch, command);
        wait_until(|| published() >= done);
        let workers = workers(&batch);
        batch.kill().unwrap();
        batch.wait().unwrap();
        wait_until(|| workers.iter().all(|&worker| has_ended(worker)));
        for (name, bytes) in files(&scratch.path("out")) {
            assert!(name.starts_with(".facetry-work/") || whole[&name] == bytes, "{name}");
        }
    }
    scratch.run(command.split(' ')).succeeds();
    assert!(report(&scratch).values().any(|line| line["status"] == "skipped"));
    assert!(files(&scratch.path("out")) == whole);
    assert!(!scratch.path("out/.facetry-work").exists());
}

#[test]
fn ctrl_c_ends_the_workers_and_leaves_nothing_unfinished() {
    let scratch = Scratch::new();
    scratch.write("a.obj", triangle(1));
    pipe(&scratch, "b.obj");
    let mut batch = start(
        &scratch,
        "convert a.obj b.obj --to stl --out-dir out --threads 1 --report report.jsonl",
    );
    let _held_open = std::fs::File::create(scratch.path("b.obj")).unwrap();
    let workers = workers(&batch);
    signal("INT", batch.id());
    assert_eq!(batch.wait().unwrap().code(), Some(130));
    assert_eq!(report(&scratch).into_keys().collect::<Vec<_>>(), ["a.obj"]);
    assert!(!workers.is_empty() && workers.into_iter().all(has_ended));
    assert_eq!(names(&scratch, "out"), ["a.stl"]);
    assert!(!scratch.path("out/.facetry-work").exists());
}

#[test]
fn two_batches_can_share_a_folder() {
    let scratch = Scratch::new();
    pipe(&scratch, "a.obj");
    scratch.write("b.obj", triangle(2));
    let mut first = start(&scratch, "convert a.obj --to stl --out-dir out");
    let mut input = std::fs::File::create(scratch.path("a.obj")).unwrap();
    scratch.run("convert b.obj --to stl --out-dir out".split(' ')).succeeds();
    std::io::Write::write_all(&mut input, triangle(1).as_bytes()).unwrap();
    drop(input);
    assert!(first.wait().unwrap().success());
    assert_eq!(names(&scratch, "out"), ["a.stl", "b.stl"]);
}

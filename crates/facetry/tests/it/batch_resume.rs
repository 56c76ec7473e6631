//! `--resume` skips exactly what is complete and unchanged.

use crate::batch::{names, report, triangle};
use crate::support::{Scratch, sample};

/// The inputs that a resumed run does not skip.
#[track_caller]
fn redone(scratch: &Scratch, command: &str) -> Vec<String> {
    scratch.run(command.split(' ').chain(["--resume", "--report", "report.jsonl"])).succeeds();
    let lines = report(scratch).into_iter();
    lines.filter(|(_, line)| line["status"] != "skipped").map(|(input, _)| input).collect()
}

const NONE: [&str; 0] = [];

#[test]
fn a_change_to_input_output_or_options_is_noticed() {
    let scratch = Scratch::new();
    scratch.write("in/a.obj", triangle(1));
    scratch.write("in/b.obj", triangle(2));
    let command = "convert in --to gltf --out-dir out";
    scratch.run(command.split(' ')).succeeds();
    assert_eq!(redone(&scratch, command), NONE);
    assert_eq!(redone(&scratch, "convert ./in --out-dir out/../out --threads 1 --to=gltf"), NONE);

    scratch.write("in/a.obj", triangle(30));
    assert_eq!(redone(&scratch, command), ["in/a.obj"]);
    scratch.write("out/b.gltf", "{");
    assert_eq!(redone(&scratch, command), ["in/b.obj"]);
    std::fs::remove_file(scratch.path("out/a.bin")).unwrap();
    assert_eq!(redone(&scratch, command), ["in/a.obj"]);
    assert_eq!(redone(&scratch, &format!("{command} --up z")).len(), 2);
    assert_eq!(redone(&scratch, command).len(), 2);
    assert_eq!(redone(&scratch, command), NONE);
}

#[cfg(unix)]
#[test]
fn a_new_version_with_the_old_size_and_date_is_noticed() {
    let scratch = Scratch::new();
    scratch.write("in/a.obj", triangle(1));
    let (command, path) = ("convert in --to stl --out-dir out", scratch.path("in/a.obj"));
    redone(&scratch, command);
    let date = path.metadata().unwrap().modified().unwrap();
    scratch.write("in/a.obj", triangle(2));
    std::fs::File::open(path).unwrap().set_modified(date).unwrap();
    assert_eq!(redone(&scratch, command), ["in/a.obj"]);
}

#[test]
fn part_files_count_when_they_change_go_or_arrive() {
    let scratch = Scratch::new();
    scratch.run(["convert", &sample("assembly.jt"), "a.jt", "--structure=per-part"]).succeeds();
    let part = format!("a/{}", names(&scratch, "a")[0]);
    let (command, content) = ("convert a.jt --to glb --out-dir out", scratch.read(&part));
    redone(&scratch, command);
    let whole = scratch.read("out/a.glb");
    assert_eq!(redone(&scratch, command), NONE);

    std::fs::remove_file(scratch.path(&part)).unwrap();
    assert_eq!(redone(&scratch, command), ["a.jt"]);
    assert!(scratch.read("out/a.glb") != whole);
    scratch.write(&part, &content);
    assert_eq!(redone(&scratch, command), ["a.jt"]);
    assert!(scratch.read("out/a.glb") == whole);

    let lenient = format!("{command} --keep-going");
    scratch.write(&part, &content[..100]);
    redone(&scratch, &lenient);
    assert_eq!(redone(&scratch, &lenient), NONE);
    assert_eq!(report(&scratch)["a.jt"]["diagnostics"][0]["code"], "jt.damaged-part");
    scratch.write(&part, &content);
    assert_eq!(redone(&scratch, &lenient), ["a.jt"]);
}

#[test]
fn materials_and_process_files_count_too() {
    let scratch = Scratch::new();
    scratch.write("a.obj", format!("mtllib a.mtl\nusemtl red\n{}", triangle(1)));
    scratch.write("a.mtl", "newmtl red\nKd 1 0 0\n");
    let process = scratch.run(["process"]).succeeds().stdout;
    scratch.write("mine.toml", &process);
    crate::batch::copy(&scratch, "device.mem", "b.mem");
    let command = "convert a.obj b.mem --process mine.toml --to glb --out-dir out";
    redone(&scratch, command);
    scratch.write("a.mtl", "newmtl red\nKd 0.5 0 0\n");
    assert_eq!(redone(&scratch, command), ["a.obj"]);
    scratch.write("mine.toml", process + "\n");
    assert_eq!(redone(&scratch, command), ["b.mem"]);
}

#[test]
fn info_and_validate_resume_from_their_report() {
    let scratch = Scratch::new();
    scratch.write("in/a.obj", triangle(1));
    scratch.write("in/b.obj", triangle(4));
    assert_eq!(redone(&scratch, "validate in").len(), 2);
    assert_eq!(redone(&scratch, "info in").len(), 2);
    scratch.write("in/a.obj", triangle(30));
    assert_eq!(redone(&scratch, "info in"), ["in/a.obj"]);
    assert_eq!(report(&scratch)["in/b.obj"]["info"]["area"], 2.0);
}

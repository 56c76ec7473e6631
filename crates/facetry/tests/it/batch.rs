//! Many files at once: which are taken, what their outputs are called, and what is reported.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Scratch, sample};

/// A triangle whose size tells it from others.
pub(crate) fn triangle(size: usize) -> String {
    format!("v 0 0 0\nv {size} 0 0\nv 0 1 0\nf 1 2 3\n")
}

pub(crate) fn copy(scratch: &Scratch, name: &str, to: &str) {
    scratch.write(to, std::fs::read(sample(name)).unwrap());
}

/// Every file below a folder but the batch's journal, by its path from there.
pub(crate) fn files(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let entries = walkdir::WalkDir::new(folder).into_iter().map(Result::unwrap);
    let files =
        entries.filter(|e| e.file_type().is_file() && e.file_name() != ".facetry-batch.jsonl");
    let name =
        |path: &Path| path.strip_prefix(folder).unwrap().to_string_lossy().replace('\\', "/");
    files.map(|file| (name(file.path()), std::fs::read(file.path()).unwrap())).collect()
}

pub(crate) fn names(scratch: &Scratch, folder: &str) -> Vec<String> {
    files(&scratch.path(folder)).into_keys().collect()
}

/// The lines of `report.jsonl`, by input.
pub(crate) fn report(scratch: &Scratch) -> BTreeMap<String, Value> {
    let text = String::from_utf8(scratch.read("report.jsonl")).unwrap();
    let lines = text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    lines.map(|line| (line["input"].as_str().unwrap().replace('\\', "/"), line)).collect()
}

#[test]
fn a_folder_is_mirrored_with_the_bytes_of_single_conversions() {
    let scratch = Scratch::new();
    copy(&scratch, "assembly.jt", "in/cad/Gear Box.JT");
    copy(&scratch, "flange.pdf", "in/cad/deep/flange.pdf");
    copy(&scratch, "diamond.mme", "in/stone.2024");
    scratch.write("in/notes.txt", "call back");
    scratch.write("in/prices.csv", "part;price\nbolt;cheap\n");
    scratch.write("in/._resource.jt", "macOS");
    let run = scratch.run("convert in --to obj --units cm --out-dir out".split(' ')).succeeds();
    assert!(run.stdout.contains("3 converted, 0 failed"), "{run:?}");
    assert!(run.stdout.contains("passed over: 1 .csv, 1 .txt"), "{run:?}");

    std::fs::create_dir_all(scratch.path("single/cad/deep")).unwrap();
    for (input, output) in [
        ("in/cad/Gear Box.JT", "single/cad/Gear Box.obj"),
        ("in/cad/deep/flange.pdf", "single/cad/deep/flange.obj"),
        ("in/stone.2024", "single/stone.obj"),
    ] {
        scratch.run(["convert", input, output, "--units", "cm"]).succeeds();
    }
    assert_eq!(names(&scratch, "out"), names(&scratch, "single"));
    assert!(files(&scratch.path("out")) == files(&scratch.path("single")));
    assert!(!scratch.path("out/.facetry-work").exists());
}

#[test]
fn inputs_that_would_share_a_name_each_get_their_own() {
    let scratch = Scratch::new();
    copy(&scratch, "flange.prc", "a/part.prc");
    for (size, name) in ["a/part.obj", "b/part.obj", "c/Part.obj", "d/part.obj"].iter().enumerate()
    {
        scratch.write(name, triangle(size + 1));
    }
    let command = "convert a b c/Part.obj d/part.obj d/part.obj --to stl --out-dir out";
    scratch.run(command.split(' ').chain(["--report", "report.jsonl"])).succeeds();
    let wanted =
        ["Part.obj.stl", "a/part.obj.stl", "a/part.prc.stl", "b/part.stl", "part.obj.2.stl"];
    assert_eq!(names(&scratch, "out"), wanted);
    let output = report(&scratch)["d/part.obj"]["output"].as_str().unwrap().to_owned();
    assert_eq!(scratch.info(output, &[])["area"], 2.0);
}

#[test]
fn bad_files_stop_nothing_and_are_grouped_by_cause() {
    let scratch = Scratch::new();
    let whole = std::fs::read(sample("assembly.jt")).unwrap();
    scratch.write("in/good.jt", &whole);
    scratch.write("in/cut.jt", &whole[..200]);
    (0..5).for_each(|number| scratch.write(&format!("in/empty{number}.jt"), ""));
    let command = "convert in gone.jt --to glb --out-dir out --report report.jsonl";
    let run = scratch.run(command.split(' ')).exits(1).says(&["cut.jt", "gone.jt", "empty4.jt"]);
    assert!(
        run.stdout.starts_with("1 converted, 7 failed\n      5 × the file is empty\n"),
        "{run:?}"
    );
    assert_eq!(names(&scratch, "out"), ["good.glb"]);

    let lines = report(&scratch);
    assert_eq!(lines.len(), 8);
    assert!(lines.values().all(|line| line["format_version"] == 1));
    assert_eq!(lines["in/good.jt"]["status"], "ok");
    assert_eq!(lines["in/cut.jt"]["status"], "failed");
    assert_eq!(lines["gone.jt"]["error"]["kind"], "io");
    let summary = &scratch.run(command.split(' ').chain(["--json"])).exits(1).json()["summary"];
    assert_eq!((&summary["failed"], &summary["failures"][0]["count"]), (&json!(7), &json!(5)));
}

#[test]
fn converting_in_place_replaces_no_input_and_takes_no_output_for_one() {
    let scratch = Scratch::new();
    scratch.write("in/a.obj", triangle(1));
    scratch.write("in/b.obj", triangle(2));
    scratch.run("convert in/b.obj in/a.stl".split(' ')).succeeds();
    let own = scratch.read("in/a.stl");
    for _ in 0..2 {
        scratch.run("convert in --to stl --out-dir in".split(' ')).succeeds();
        assert_eq!(names(&scratch, "in"), ["a.obj", "a.obj.stl", "a.stl", "b.obj", "b.stl"]);
    }
    let named = "convert in/a.stl --to stl --ascii --out-dir in";
    scratch.run(named.split(' ')).exits(1).says(&["would replace an input"]);
    assert_eq!(scratch.read("in/a.stl"), own);

    for _ in 0..2 {
        scratch.run("convert in --from obj --to ply --out-dir in/web".split(' ')).succeeds();
        assert_eq!(names(&scratch, "in/web"), ["a.ply", "b.ply"]);
    }
}

#[test]
fn part_files_that_are_also_inputs_are_written_once() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("in")).unwrap();
    scratch.run(["convert", &sample("assembly.jt"), "in/a.jt", "--structure=per-part"]).succeeds();
    scratch.run("convert in --to jt --out-dir out".split(' ')).succeeds();
    assert_eq!(names(&scratch, "out"), names(&scratch, "in"));
    assert_eq!(scratch.info("out/a.jt", &[])["area"], scratch.info("in/a.jt", &[])["area"]);
}

#[test]
fn a_trajectory_in_pieces_has_the_frames_of_the_whole() {
    let scratch = Scratch::new();
    copy(&scratch, "drop.mmpld", "run.mmpld");
    scratch.run("convert run.mmpld whole.xyz --frames 1:6".split(' ')).succeeds();
    let command = "convert run.mmpld --frames 1:6 --split-frames 2 --to xyz --out-dir out";
    scratch.run(command.split(' ')).succeeds();
    assert_eq!(names(&scratch, "out"), ["run.0001.xyz", "run.0003.xyz", "run.0005.xyz"]);
    let joined: Vec<u8> = files(&scratch.path("out")).into_values().flatten().collect();
    assert!(joined == scratch.read("whole.xyz"));

    let command = "convert run.mmpld --frames :2 --split-frames 1 --to glb --out-dir each";
    scratch.run(command.split(' ')).succeeds();
    assert_eq!(names(&scratch, "each"), ["run.0000.glb", "run.0001.glb"]);
}

#[test]
fn lists_of_files_are_read_as_people_save_them() {
    let scratch = Scratch::new();
    scratch.write("Räder 1.obj", triangle(1));
    scratch.write("b.obj", triangle(2));
    let windows = "\u{FEFF}\"Räder 1.obj\"\r\n\r\nb.obj \r\n";
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for list in [windows.as_bytes(), &utf16, "Räder 1.obj\0b.obj\0".as_bytes()] {
        scratch.write("list.txt", list);
        let run = scratch.run("validate --files-from list.txt".split(' ')).succeeds();
        assert_eq!(run.stdout, "Räder 1.obj: valid\nb.obj: valid\n");
    }
}

#[test]
fn info_and_validate_say_of_each_file_what_they_say_of_one() {
    let scratch = Scratch::new();
    copy(&scratch, "assembly.jt", "in/a.jt");
    scratch.write("in/b.jt", "");
    copy(&scratch, "device.mem", "in/sub/c.mem");
    let inputs = ["a.jt", "b.jt", "sub/c.mem"].map(|name| Path::new("in").join(name));
    let alone =
        |verb: &str, input: &Path| scratch.run([verb, input.to_str().unwrap(), "--json"]).json();

    let mut all = scratch.run("info in --json".split(' ')).exits(1).says(&["b.jt"]).json();
    for (entry, input) in all["files"].as_array_mut().unwrap().iter_mut().zip(&inputs) {
        assert_eq!(entry.as_object_mut().unwrap().shift_remove("file").unwrap(), json!(input));
        assert_eq!(*entry, alone("info", input));
    }
    let all = scratch.run("validate in --json".split(' ')).exits(1).json();
    assert_eq!(
        all["files"],
        json!(inputs.map(|input| alone("validate", &input)["files"][0].take()))
    );
    assert_eq!((&all["valid"], &all["summary"]["ok"]), (&json!(false), &json!(2)));
    scratch.run("validate in".split(' ')).exits(1).says(&["2 valid, 1 invalid"]);
    assert!(scratch.run("info in/sub --tree".split(' ')).succeeds().stdout.contains("c.mem:\n"));
}

#[test]
fn wrong_usage_is_explained_and_writes_nothing() {
    let scratch = Scratch::new();
    scratch.write("in/a.obj", triangle(1));
    scratch.write("in/b.obj", triangle(1));
    scratch.write("notes/a.txt", "keep");
    for (command, code, phrase) in [
        ("convert in out", 2, "--out-dir"),
        ("convert in --out-dir out", 2, "--to"),
        ("convert in --to imd --out-dir out", 2, "does not write"),
        ("convert in/a.obj in/b.obj c.glb", 2, "more than one"),
        ("convert in/a.obj a.glb --timeout 5", 2, "--out-dir"),
        ("convert in --to glb --out-dir out --timeout 0", 2, "5m"),
        ("validate --report in/a.obj in/b.obj", 2, "not the name of a report"),
        ("validate in --report notes/a.txt", 2, "not the name of a report"),
        ("validate in --resume", 2, "--report"),
        ("convert notes --to glb --out-dir out", 1, "1 .txt"),
    ] {
        scratch.run(command.split(' ')).exits(code).says(&[phrase]);
    }
    assert_eq!(scratch.names(), ["in", "notes"]);
    assert_eq!(scratch.read("in/a.obj"), triangle(1).as_bytes());
}

#[cfg(target_os = "linux")]
#[test]
fn odd_names_and_links_are_no_obstacle() {
    use std::os::unix::ffi::OsStrExt;
    let scratch = Scratch::new();
    scratch.write("in/--strict\n\x1B[2J.obj", "f 1 2 3");
    scratch.write("elsewhere/b.obj", triangle(1));
    let latin = |folder: &str, name| scratch.path(folder).join(std::ffi::OsStr::from_bytes(name));
    std::fs::write(latin("in", b"R\xE4der.obj"), triangle(1)).unwrap();
    std::os::unix::fs::symlink("../elsewhere", scratch.path("in/linked")).unwrap();
    std::os::unix::fs::symlink(".", scratch.path("in/loop")).unwrap();
    let command = "convert in --to stl --out-dir out --resume";
    let run = scratch.run(command.split(' ')).exits(1);
    assert!(run.stdout.starts_with("2 converted, 1 failed"), "{run:?}");
    assert!(!run.stdout.contains('\x1B') && !run.stderr.contains('\x1B'));
    assert!(latin("out", b"R\xE4der.stl").exists() && scratch.path("out/linked/b.stl").exists());
    assert!(scratch.run(command.split(' ')).stdout.starts_with("0 converted, 2 skipped"));
}

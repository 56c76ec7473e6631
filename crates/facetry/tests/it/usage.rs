//! Help, wrong usage, and inputs that are no model at all.

use crate::support::Scratch;

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    let scratch = Scratch::new();
    for command in ["convert", "info", "validate", "dump"] {
        let help = scratch.run([command, "--help"]).succeeds().stdout;
        assert!(help.contains(&format!("\n  facetry {command} ")), "{help}");
    }
    assert!(scratch.run(["completions", "bash"]).succeeds().stdout.contains("--keep-going"));
}

#[test]
fn wrong_usage_exits_with_2() {
    let scratch = Scratch::new();
    scratch.run(["convert", "a.jt"]).exits(2);
    scratch.run(["convert", "a.jt", "b.doc"]).exits(2).says(&["b.doc", "--to"]);
    scratch.run(["info", "a.jt", "--threads", "0"]).exits(2);
    scratch.run(["info", "a.jt", "--input-units", "yd"]).exits(2).says(&["mm, cm"]);
}

#[test]
fn what_is_no_model_is_named_for_what_it_is() {
    let scratch = Scratch::new();
    for (name, content, cause) in [
        ("empty.jt", &b""[..], "empty"),
        ("pointer.jt", b"version https://git-lfs.github.com/spec/v1\noid sha256:0\n", "Git LFS"),
        ("page.jt", b"\n<!DOCTYPE html><title>Sign in</title>", "web page"),
        ("masks.dxf", b"AC1032\0\0\0\0\0", "save it as DXF"),
        ("noise.bin", b"\x01\x02\x03\x1B[2J", "no format"),
    ] {
        scratch.write(name, content);
        let run = scratch.run(["info", name]).exits(1).says(&[name, "byte 0", cause]);
        assert!(!run.stderr.contains('\x1B'));
    }
    let missing = scratch.run(["info", "gone.jt", "--json"]).exits(1).says(&["gone.jt"]);
    assert_eq!(missing.json()["error"]["kind"], "io");
}

"""`convert`, `info`, `validate` and the command, against the Rust program."""

import io
import os
import pickle
import signal
import subprocess
import sys
import warnings

import pytest

import facetry
from facetry import _native
from facetry.__main__ import launcher
from facetry._options import flags

from .support import HEAR_CTRL_C, SAMPLES, printed, python, run

pytestmark = pytest.mark.filterwarnings("ignore::facetry.DiagnosticWarning")

CONVERSIONS = [
    ("assembly.jt", "glb", {}, ""),
    ("assembly.jt", "jt", {}, ""),
    ("assembly.jt", "stl", {"units": "in", "ascii": True, "up": "y"}, "--units in --ascii --up y"),
    ("assembly.jt", "png", {"size": (64, 48), "view": (-30, 10)}, "--size 64x48 --view=-30,10"),
    ("flange.pdf", "step", {"threads": 1}, ""),
    ("bearing.x_t", "obj", {"tolerance": "0.5mm", "strict": False}, "--tolerance 0.5mm"),
    ("drop.mmpld", "xyz", {"frames": slice(-3, None, 2), "lod": None}, "--frames=-3::2"),
    ("device.mem", "mem", {"line": [(-5, 0), (40, 0.5)]}, "--line=-5,0,40,0.5"),
    ("diamond.mme", "mme", {}, ""),
]


@pytest.mark.parametrize(("name", "extension", "options", "words"), CONVERSIONS)
def test_convert_gives_the_program_s_bytes(program, tmp_path, name, extension, options, words):
    target = tmp_path / f"out.{extension}"
    said = printed(program, "convert", SAMPLES / name, target, *words.split())
    wanted = target.read_bytes()
    target.unlink()
    outcome = facetry.convert(SAMPLES / name, target, **options)
    assert target.read_bytes() == wanted
    assert list(map(str, outcome.written)) == said["written"]
    assert [it.code for it in outcome.diagnostics] == [it["code"] for it in said["diagnostics"]]


@pytest.mark.parametrize("name", ["assembly.jt", "flange.pdf", "drop.mmpld", "diamond.mme"])
def test_info_is_the_program_s_json_for_every_kind_of_source(program, name):
    path = SAMPLES / name
    wanted, content = printed(program, "info", path), path.read_bytes()
    for source in (path, str(path), content, memoryview(content), io.BytesIO(content)):
        assert facetry.info(source) == wanted


def test_validate_gives_the_program_s_verdict(program, tmp_path):
    assert facetry.validate(SAMPLES / "assembly.jt")
    content = (SAMPLES / "assembly.jt").read_bytes()
    middle = len(content) // 2
    for damaged in (content[:200], content[:middle] + bytes(64) + content[middle + 64 :]):
        (tmp_path / "bad.jt").write_bytes(damaged)
        wanted = printed(program, "validate", tmp_path / "bad.jt", code=1)["files"][0]
        verdict = facetry.validate(tmp_path / "bad.jt")
        assert not verdict
        assert [it.message for it in verdict.diagnostics] == [
            it["message"] for it in wanted["diagnostics"]
        ]


def test_the_typed_options_are_the_flags():
    named = {name.replace("-", "_"): rest for name, *rest in _native.flags()}
    named["from_"] = named.pop("from")
    types = facetry.Options.__annotations__
    assert set(types) == set(named)
    assert set(facetry.ReadOptions.__annotations__) == {it for it in named if named[it][1]}
    assert {it for it in types if types[it] is bool} == {it for it in named if named[it][0]}


def test_a_value_never_becomes_a_flag():
    options = {"password": "--strict", "search_path": ["a b", SAMPLES], "keep_going": True}
    wanted = ["--keep-going", "--password=--strict", "--search-path=a b"]
    assert flags(options) == [*wanted, f"--search-path={SAMPLES}"]


@pytest.mark.parametrize(
    ("options", "kind", "message"),
    [
        ({"unit": "mm"}, TypeError, "did you mean 'units'"),
        ({"units": "yards"}, ValueError, "'units=...': \"yards\" is none of mm"),
        ({"lod": -1}, ValueError, "invalid value '-1' for 'lod=...'"),
        ({"strict": "no"}, ValueError, "True or False"),
        ({"frame": 1, "frames": "1:2"}, ValueError, "cannot be used with"),
    ],
)
def test_wrong_options_are_named(tmp_path, options, kind, message):
    with pytest.raises(facetry.UsageError, match=message) as caught:
        facetry.convert(SAMPLES / "assembly.jt", tmp_path / "a.glb", **options)
    assert isinstance(caught.value, kind)
    assert not list(tmp_path.iterdir())


def test_errors_have_their_kind_and_survive_pickling(tmp_path):
    cut = tmp_path / "cut.jt"
    cut.write_bytes((SAMPLES / "assembly.jt").read_bytes()[:9000])
    jt, out = SAMPLES / "assembly.jt", tmp_path / "out.stl"
    for kind, source, target, options in [
        (FileNotFoundError, tmp_path / "none.jt", out, {}),
        (FileNotFoundError, jt, tmp_path / "none" / "out.stl", {}),
        (facetry.FileAccessError, tmp_path, out, {}),
        (facetry.InvalidFileError, cut, out, {}),
        (facetry.InvalidFileError, b"", out, {}),
        (facetry.LimitError, jt, out, {"max_instances": 1}),
        (facetry.LossError, SAMPLES / "drop.mmpld", tmp_path / "a.glb", {"strict": True}),
        (facetry.UsageError, jt, tmp_path / "out.doc", {}),
        (facetry.UsageError, io.StringIO("solid"), out, {}),
        (TypeError, 3, out, {}),
    ]:
        with pytest.raises(kind) as caught:
            facetry.convert(source, target, **options)
        error, copy = caught.value, pickle.loads(pickle.dumps(caught.value))
        assert isinstance(error, facetry.Error)
        assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))
    assert list(tmp_path.iterdir()) == [cut]


def test_a_loss_is_a_warning_from_the_caller_s_line(tmp_path):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        facetry.convert(SAMPLES / "drop.mmpld", tmp_path / "a.glb")
    warning = heard[0].message
    assert isinstance(warning, facetry.DiagnosticWarning)
    assert (warning.diagnostic.code, warning.diagnostic.loss) == ("particles.one-frame", True)
    assert "drop.mmpld" in str(warning)
    assert heard[0].filename == __file__
    assert pickle.loads(pickle.dumps(warning)).diagnostic == warning.diagnostic


def test_the_module_is_the_command(program, tmp_path):
    for words, code in [(["info", SAMPLES / "flange.pdf"], 0), (["info", "no"], 1), (["no"], 2)]:
        ours = run(sys.executable, "-m", "facetry", *words, code=code, cwd=tmp_path)
        theirs = run(program, *words, code=code, cwd=tmp_path)
        assert (ours.stdout, ours.stderr) == (theirs.stdout, theirs.stderr)


def test_the_launcher_passes_over_a_namesake_in_the_folder(tmp_path):
    (tmp_path / "facetry.py").write_text("raise SystemExit(9)")
    assert run(*launcher(), "--version", cwd=tmp_path).stdout == f"facetry {facetry.__version__}\n"


def test_numpy_is_not_imported_until_arrays_are_needed():
    script = (
        "import sys, facetry.__main__; facetry.info(sys.argv[1]); print('numpy' in sys.modules)"
    )
    assert python(script, SAMPLES / "assembly.jt") == "False"


def test_ctrl_c_ends_the_command(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    script = f"{HEAR_CTRL_C}; from facetry.__main__ import main; main()"
    child = subprocess.Popen([sys.executable, "-c", script, "info", tmp_path / "pipe"])
    with open(tmp_path / "pipe", "wb"):
        child.send_signal(signal.SIGINT)
        assert child.wait(60) in (-signal.SIGINT, 130)


def test_the_command_respects_nohup(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    script = "import signal; signal.signal(signal.SIGHUP, signal.SIG_IGN); "
    script += "from facetry.__main__ import main; main()"
    words = ["convert", tmp_path / "pipe", tmp_path / "a.glb"]
    child = subprocess.Popen([sys.executable, "-c", script, *words])
    with open(tmp_path / "pipe", "wb") as pipe:
        child.send_signal(signal.SIGHUP)
        pipe.write((SAMPLES / "assembly.jt").read_bytes())
    assert child.wait(60) == 0

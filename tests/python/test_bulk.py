"""`convert_many` on this machine."""

import os
import shutil
import signal
import subprocess
import sys

import psutil
import pytest

import facetry
from facetry import convert_many

from .support import HEAR_CTRL_C, SAMPLES, run, wait_until

pytestmark = pytest.mark.filterwarnings("ignore::facetry.DiagnosticWarning")


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_results_match_the_files_and_failures_are_warned_of(tmp_path):
    (tmp_path / "in/sub").mkdir(parents=True)
    shutil.copy(SAMPLES / "flange.prc", tmp_path / "in/sub")
    (tmp_path / "in/empty.jt").touch()
    inputs = [tmp_path / "in", str(tmp_path / "gone.jt")]
    with pytest.warns(facetry.DiagnosticWarning) as warned:
        result = convert_many(inputs, tmp_path / "out", to="stl", units="cm", timeout=60)
    assert "2 of 3 files failed" in str(warned[-1].message)
    assert not result
    empty, gone, flange = result
    assert isinstance(empty.error, facetry.InvalidFileError)
    assert empty.error.place == "byte 0"
    assert isinstance(gone.error, facetry.FileAccessError)
    assert (flange.status, flange.written) == ("ok", (tmp_path / "out/sub/flange.stl",))

    facetry.convert(SAMPLES / "flange.prc", tmp_path / "flange.stl", units="cm")
    assert flange.output.read_bytes() == (tmp_path / "flange.stl").read_bytes()
    again = convert_many(tmp_path / "in", tmp_path / "out", "stl", units="cm", resume=True)
    assert [file.status for file in again] == ["failed", "skipped"]


@pytest.mark.parametrize(
    ("wrong", "phrase"),
    [({"to": "doc"}, "glb"), ({"to": "imd"}, "does not write"), ({"timeout": -1}, "5m")],
)
def test_wrong_options_raise(tmp_path, wrong, phrase):
    with pytest.raises(facetry.UsageError, match=phrase):
        convert_many(SAMPLES, tmp_path / "out", **{"to": "glb", **wrong})
    assert not (tmp_path / "out").exists()


def test_the_module_runs_locally_without_a_scheduler(tmp_path):
    command = [sys.executable, "-m", "facetry.cluster", SAMPLES / "assembly.jt", "--to", "glb"]
    assert run(*command, "--out-dir", tmp_path).stdout.startswith("1 converted, 0 failed")
    assert facetry.info(tmp_path / "assembly.glb")["format"] == "glb"


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_nothing_outlives_the_interpreter(tmp_path, ending):
    os.mkfifo(tmp_path / "a.obj")
    script = f"{HEAR_CTRL_C}; import facetry.cluster as c; c.convert_many('a.obj', 'out', 'stl')"
    settings = {"cwd": tmp_path, "stderr": subprocess.DEVNULL}
    settings["env"] = {**os.environ, "TMPDIR": str(tmp_path)}
    caller = subprocess.Popen([sys.executable, "-c", script], **settings)
    with (tmp_path / "a.obj").open("wb"):
        started = psutil.Process(caller.pid).children(recursive=True)
        caller.send_signal(ending)
        assert caller.wait(60) == -ending
        assert len(started) == 2
        wait_until(lambda: all(map(has_ended, started)))
    assert not list((tmp_path / "out").iterdir())

"""The package as a guest of the interpreter: threads, Ctrl-C, panics and forks."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import facetry
from facetry import _native, mmpld

from .support import HEAR_CTRL_C, SAMPLES, python

JT = SAMPLES / "assembly.jt"


def test_python_runs_while_a_call_waits(tmp_path):
    # The call ends only when this interpreter has filled the pipe, so holding the GIL would hang.
    script = """
import sys, threading, pathlib, facetry
pipe, model = map(pathlib.Path, sys.argv[1:])
threading.Timer(0.2, lambda: pipe.write_bytes(model.read_bytes())).start()
print(facetry.info(pipe)["format"])
"""
    os.mkfifo(tmp_path / "pipe")
    assert python(script, tmp_path / "pipe", JT) == "jt"


def test_threads_share_a_scene(tmp_path):
    scene, paths = facetry.open(JT), [tmp_path / f"{number}.glb" for number in range(12)]
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(scene.save, paths))
    assert len({path.read_bytes() for path in paths}) == 1


def interrupted(work, is_under_way, *arguments):
    """Presses Ctrl-C during some work, after which the package must still be of use."""
    script = f"""
{HEAR_CTRL_C}
import sys, facetry
try:
    {work}
except KeyboardInterrupt:
    print(facetry.info({str(JT)!r}, threads=1)["format"])
"""
    command = [sys.executable, "-c", script, *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        while not is_under_way():
            assert child.poll() is None
            time.sleep(0.005)
        child.send_signal(signal.SIGINT)
        assert child.communicate(timeout=60)[0] == "jt\n"


def test_ctrl_c_stops_a_conversion_and_leaves_nothing(tmp_path):
    cloud = np.random.default_rng(1).random((50_000, 3), np.float32)
    with mmpld.Writer(tmp_path / "long.mmpld") as writer:
        for _ in range(200):
            writer.append(cloud)
    (out := tmp_path / "out").mkdir()
    work = "facetry.convert(*sys.argv[1:], threads=1)"
    interrupted(work, lambda: any(out.iterdir()), tmp_path / "long.mmpld", out / "long.xyz")
    assert not list(out.iterdir())
    (tmp_path / "long.mmpld").unlink()


def test_ctrl_c_leaves_work_behind_that_cannot_stop(tmp_path):
    def has_reader():
        try:
            ends.append(os.open(tmp_path / "pipe", os.O_WRONLY | os.O_NONBLOCK))
        except OSError:
            return False
        return True

    ends = []
    os.mkfifo(tmp_path / "pipe")
    interrupted("facetry.info(sys.argv[1])", has_reader, tmp_path / "pipe")
    os.close(ends[0])


def test_a_panic_is_an_exception():
    with pytest.raises(facetry.InternalError, match="on purpose"):
        _native.provoke_panic()
    assert facetry.info(JT)["format"] == "jt"


def test_a_forked_child_works_with_what_it_inherits():
    script = """
import multiprocessing, sys, facetry
scene = facetry.open(sys.argv[1])
def area(number):
    return scene.area if number else facetry.info(sys.argv[1])["area"]
wanted = area(0)
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map(area, range(4)) == [wanted] * 4)
"""
    assert python(script, JT) == "True"


def test_every_public_name_is_there_and_documented():
    for module in (facetry, facetry.mmpld, facetry.mme, facetry.mem):
        for name in module.__all__:
            assert getattr(module, name).__doc__, name
    assert not hasattr(facetry, "nothing")

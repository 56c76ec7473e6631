"""What the tests of the package share."""

import json
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "samples"

# A test that runs in the background inherits a Ctrl-C that is ignored.
HEAR_CTRL_C = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"

# A box of 2 × 3 × 4, facing outward.
CORNERS = [[x, y, z] for x in (0, 2) for y in (0, 3) for z in (0, 4)]
QUADS = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
TRIANGLES = [triangle for a, b, c, d in QUADS for triangle in ([a, b, c], [a, c, d])]


def run(*command, code=0, **settings):
    done = subprocess.run(
        list(map(str, command)),
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
        **settings,
    )
    assert done.returncode == code, done.stderr
    return done


def wait_until(condition):
    """The condition's first value that is true."""
    for _ in range(12_000):
        if found := condition():
            return found
        time.sleep(0.01)
    raise AssertionError("it never happened")


def printed(program, *arguments, code=0):
    """What the Rust program prints with `--json`."""
    return json.loads(run(program, *arguments, "--json", code=code).stdout)


def python(script, *arguments, **settings):
    """What a script prints in an interpreter of its own."""
    return run(sys.executable, "-c", script, *arguments, **settings).stdout.strip()

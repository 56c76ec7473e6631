"""What the benchmarks share: timing a command or a function, and printing tables."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
FACETRY = TARGET / "release" / "facetry"

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Timing:
    """The best of some runs, in seconds."""

    wall: float
    cpu: float
    user: float = 0
    """Of a process: the CPU time outside the kernel."""


def corpus(folder: str) -> Path:
    """A folder of the corpus of real files."""
    root = os.environ.get("FACETRY_CORPUS")
    if not root:
        sys.exit("set FACETRY_CORPUS to the folder of real files")
    return Path(root) / folder


def time_command(command: Command, runs: int = 5, output: Path | None = None) -> Timing:
    """Times a whole process, from its start to its exit. It must succeed.

    `output` is removed before each run, so that freeing the last run's file is not timed.
    """
    words = [str(word) for word in command]
    silence = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
    walls, cpus, users = [], [], []
    for _ in range(runs):
        if output:
            output.unlink(missing_ok=True)
        start = time.perf_counter()
        process = os.posix_spawnp(words[0], words, os.environ, file_actions=silence)
        _, status, usage = os.wait4(process, 0)
        walls.append(time.perf_counter() - start)
        cpus.append(usage.ru_utime + usage.ru_stime)
        users.append(usage.ru_utime)
        if status != 0:
            sys.exit(f"failed: {' '.join(words)}")
    return Timing(min(walls), min(cpus), min(users))


def time_function(function: Callable[[], object], runs: int = 5) -> Timing:
    """Times a call within this process, as for a peer that is a Python package."""
    walls, cpus = [], []
    for _ in range(runs):
        start, start_cpu = time.perf_counter(), time.process_time()
        function()
        walls.append(time.perf_counter() - start)
        cpus.append(time.process_time() - start_cpu)
    return Timing(min(walls), min(cpus))


def peak_memory(command: Command) -> int:
    """The most bytes that a command had resident.

    GNU time starts it, since a child of this process would inherit this process's peak.
    """
    subprocess.run([ROOT / "scripts" / "need", "/usr/bin/time", "time"], check=True)
    with tempfile.NamedTemporaryFile("r") as figure:
        timed: Command = ["/usr/bin/time", "--format=%M", f"--output={figure.name}", *command]
        subprocess.run(timed, check=True, capture_output=True)
        return int(figure.read()) * 1024


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Prints a Markdown table."""
    widths = [max(len(row[column]) for row in [header, *rows]) for column in range(len(header))]
    print(f"\n### {title}\n")
    for row in [header, ["-" * width for width in widths], *rows]:
        cells = (cell.ljust(width) for cell, width in zip(row, widths, strict=True))
        print(f"| {' | '.join(cells)} |")

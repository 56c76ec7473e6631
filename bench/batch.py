"""Batches: the gain of a second core, and how time and memory grow with the number of files."""

import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path

import psutil
from harness import FACETRY, Command, corpus, print_table

FILES = 2_000
SMALL_FILES = (10_000, 100_000)
FILES_IN_FOLDER = 500
RUNS = 2
LARGEST = 500_000
TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"


@dataclass(frozen=True, order=True)
class Run:
    seconds: float
    memory: int
    """The most that the batch and its workers had at once, in bytes."""


def fill(folder: Path, sources: Sequence[Path], count: int) -> Path:
    for number, source in zip(range(count), cycle(sources)):
        copy = folder / str(number // FILES_IN_FOLDER) / f"{number}{source.suffix}"
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, copy)
    return folder


def run(
    folder: Path,
    cores: int,
    *flags: str,
    out: Path | None = None,
    watch: bool = False,
    synced: bool = False,
) -> Run:
    """The whole batch is held to some cores, so that its own work cannot hide on another."""
    # Nothing is deleted between runs, since ext4 is slow to create files just after that.
    out = out or Path(tempfile.mkdtemp(dir=folder.parent))
    os.sync()
    allowed = sorted(os.sched_getaffinity(0))[:cores]
    command = ["taskset", "--cpu-list", ",".join(map(str, allowed)), str(FACETRY), "convert"]
    command += [str(folder), "--to=glb", f"--out-dir={out}", f"--report={out}.jsonl", "-q", *flags]
    start, memory = time.perf_counter(), 0
    batch = psutil.Popen(command)
    while watch and batch.poll() is None:
        try:
            memory = max(memory, sum(it.memory_info().rss for it in [batch, *batch.children()]))
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.02)
    if batch.wait() != 0:
        raise SystemExit(f"failed: {' '.join(command)}")
    if synced:
        os.sync()
    return Run(time.perf_counter() - start, memory)


def real_files(folder: Path) -> list[Path]:
    """The JT, PRC and PDF files of usual size that convert alone."""
    found = [*corpus("jt").rglob("*.jt"), *corpus("prc").rglob("*.p[rd][cf]")]
    usable = []
    for source in sorted(file for file in found if file.stat().st_size < LARGEST):
        copy = shutil.copy(source, folder / f"alone{source.suffix}")
        command: Command = [FACETRY, "convert", copy, folder / "alone.glb"]
        if subprocess.run(command, capture_output=True, check=False).returncode == 0:
            usable.append(source)
    return usable


def two_cores(folder: Path) -> None:
    sources = real_files(folder)
    few, many = fill(folder / "few", sources, FILES // 4), fill(folder / "many", sources, FILES)
    # In turns, since a shared machine's speed drifts.
    turns = [(run(many, 1), run(many, 2)) for _ in range(RUNS)]
    one, two = (min(runs).seconds for runs in zip(*turns, strict=True))
    less, more = (run(inputs, 2, watch=True).memory / 1e6 for inputs in (few, many))
    rows = [
        ["seconds on one core, on two", f"{one:.1f}, {two:.1f}"],
        ["gain of two cores", f"{one / two:.2f}"],
        [f"MB for {FILES // 4} files, for {FILES}", f"{less:.0f}, {more:.0f}"],
    ]
    print_table(f"{FILES} copies of {len(sources)} real files to GLB", ["measure", "result"], rows)


def small_files(folder: Path) -> None:
    source = folder / "triangle.obj"
    source.write_text(TRIANGLE)
    rows, first = [], 0.0
    for count in SMALL_FILES:
        inputs = fill(folder / str(count), [source], count)
        out = folder / f"{count}-out"
        memory = run(inputs, 2, out=out, watch=True).memory / 1e6
        skipping = run(inputs, 2, "--resume", out=out).seconds / count
        # Until all is on the disk, or only the longer run would pay for writing it back.
        each = min(run(inputs, 2, synced=True) for _ in range(RUNS)).seconds / count
        first = first or each
        figures = [f"{each * 1e6:.0f}", f"{each / first:.2f}", f"{skipping * 1e6:.0f}"]
        rows.append([f"{count:,}", *figures, f"{memory:.0f}"])
    header = ["files", "µs each", "against the first", "µs each to skip", "MB"]
    print_table("Files of one triangle to GLB, on two cores", header, rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        two_cores(Path(folder))
        small_files(Path(folder))


if __name__ == "__main__":
    main()

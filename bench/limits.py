"""How soon hostile files are refused, with default flags and 1 GB of memory. The aim is 2 s."""

import importlib
import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from harness import FACETRY, ROOT, print_table

sys.path.append(str(ROOT / "tests"))
hostile = importlib.import_module("hostile")

DEPTH = 1_000_000


def children_cpu() -> float:
    times = os.times()
    return times.children_user + times.children_system


def slowest(make: Callable[[Any], str], every_command: bool) -> list[str]:
    """The slowest command on one file: its seconds, its words and the start of its message."""
    with tempfile.TemporaryDirectory() as folder:
        shop = hostile.Workshop(FACETRY, Path(folder), DEPTH)
        (shop.folder / "out").mkdir()
        name = make(shop)
        timings = []
        for command in hostile.commands(name) if every_command else [["convert", name, "m.glb"]]:
            start, start_cpu = time.perf_counter(), children_cpu()
            run = shop.run_capped(*command)
            if run.returncode != 1 and not (every_command and run.returncode == 0):
                sys.exit(f"not refused: {' '.join(command)}\n{run.stderr}")
            errors = [line for line in run.stderr.splitlines() if line.startswith("error")]
            cause = errors[0].split(": ")[-1][:60] if errors else "needs no expansion"
            wall, cpu = time.perf_counter() - start, children_cpu() - start_cpu
            timings.append((cpu, wall, " ".join(command), cause))
    cpu, wall, words, cause = max(timings)
    return [f"{wall:.2f}", f"{cpu:.2f}", words, cause]


def main() -> None:
    for title, cases in [
        ("Decompression bombs", hostile.BOMBS),
        ("Counts of four billion", hostile.COUNTS),
        ("Nesting a million deep", hostile.NESTINGS),
        ("Schemas that loop", hostile.SCHEMAS),
        ("Graphs of 10^12: the slowest of all commands and outputs", hostile.AVALANCHES),
    ]:
        rows = [[case, *slowest(make, cases is hostile.AVALANCHES)] for case, make in cases.items()]
        print_table(title, ["file", "seconds", "of CPU", "command", "answer"], rows)


if __name__ == "__main__":
    main()

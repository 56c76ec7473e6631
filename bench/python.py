"""The Python package against the Rust command, on the same conversions."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import FACETRY, ROOT, TARGET, Command, corpus, print_table, time_command

FILES = 3
RUNS = 5
ROUNDS = 7

# Prints the CPU time of a first call, whose memory is new, and then the least of each way.
CALLS = """
import json, os, sys, time, warnings
from facetry import convert
import facetry
source, target, runs = sys.argv[1:]
warnings.simplefilter("ignore")
def seconds(call):
    if os.path.exists(target):
        os.remove(target)
    start = time.process_time()
    call()
    return time.process_time() - start
calls = [lambda: convert(source, target), lambda: facetry.open(source).save(target)]
first = seconds(calls[0])
print(json.dumps([first, *(min(seconds(call) for _ in range(int(runs))) for call in calls)]))
"""


def install(folder: Path) -> Path:
    """Builds the wheel, and gives the programs of a new environment that has it."""
    build: Command = [Path(sys.executable).with_name("maturin"), "build", "--locked", "--release"]
    subprocess.run([*build, "--target-dir", TARGET, "--out", folder], cwd=ROOT, check=True)
    subprocess.run([sys.executable, "-m", "venv", folder / "environment"], check=True)
    programs = folder / "environment" / "bin"
    subprocess.run([programs / "pip", "install", "--quiet", *folder.glob("*.whl")], check=True)
    return programs


def largest(folder: str, pattern: str) -> list[Path]:
    """The largest real files of a kind that can be converted."""
    files = sorted(corpus(folder).rglob(pattern), key=lambda file: -file.stat().st_size)
    found: list[Path] = []
    for file in files:
        trial: Command = [FACETRY, "convert", file, "/dev/null", "--to", "glb"]
        if (
            len(found) < FILES
            and not subprocess.run(trial, capture_output=True, check=False).returncode
        ):
            found.append(file)
    return found


def row(source: Path, target: Path, programs: Path) -> list[str]:
    """The ways take turns, so that a busy spell of the machine falls on all alike."""
    rounds = []
    for _ in range(ROUNDS):
        rust, command = (
            time_command([program, "convert", source, target], RUNS, target).cpu
            for program in (FACETRY, programs / "facetry")
        )
        script: Command = [programs / "python", "-c", CALLS, source, target, str(RUNS)]
        rounds.append([rust, *json.loads(subprocess.check_output(script)), command])
    rust, *calls, command = map(min, zip(*rounds, strict=True))
    ratios = [f"{seconds / rust:.2f}" for seconds in calls]
    return [source.name, f"{rust * 1e3:.1f}", *ratios, f"{(command - rust) * 1e3:+.1f}"]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        programs = install(Path(scratch))
        files = [*largest("jt", "*.jt"), *largest("prc", "*.pdf")]
        print_table(
            "Python's CPU time to GLB, as a ratio to the Rust command's",
            ["file", "Rust (ms)", "first call", "convert()", "open().save()", "command (ms)"],
            [row(file, Path(scratch) / "out.glb", programs) for file in files],
        )


if __name__ == "__main__":
    main()

"""Particles: validating against reading, text against OVITO and ASE, and memory against frames.

All run on one thread and are compared by CPU time. facetry is timed as a whole process; the peers
are timed within Python, reading into memory or writing from it.
"""

import os
import struct
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from harness import FACETRY, Command, peak_memory, print_table, time_command, time_function

PARTICLES = int(os.environ.get("FACETRY_PARTICLES", "5000000"))
# ASE takes minutes for the whole frame, so it gets this share and its time is scaled up.
ASE_SHARE = 20
SIDE = 100.0
TURNS = 5


def write_mmpld(path: Path, count: int, frames: int = 1, *, rich: bool = False) -> Path:
    """Two lists of random positions; `rich` adds a radius and an intensity for each."""
    random = np.random.default_rng(1)
    frame = struct.pack("<fI", 0, 2)
    for _ in range(2):
        if rich:
            frame += struct.pack("<BBffQ", 2, 3, 0, SIDE, count // 2)
        else:
            frame += struct.pack("<BBf4BQ", 1, 0, 0.5, 255, 255, 0, 255, count // 2)
        frame += (random.random((count // 2, 5 if rich else 3), np.float32) * SIDE).tobytes()
    first = 60 + 8 * (frames + 1)
    with path.open("wb") as file:
        file.write(b"MMPLD\0" + struct.pack("<HI12f", 102, frames, *[0, 0, 0, *[SIDE] * 3] * 2))
        file.write(b"".join(struct.pack("<Q", first + n * len(frame)) for n in range(frames + 1)))
        for _ in range(frames):
            file.write(frame)
    return path


def facetry(*arguments: str | Path) -> Command:
    return [FACETRY, "--threads", "1", *arguments]


def validating(folder: Path) -> None:
    rows = []
    for name, rich in [("positions", False), ("positions, radii, intensities", True)]:
        path = write_mmpld(folder / "checked.mmpld", PARTICLES, rich=rich)
        read = time_command(["dd", f"if={path}", "of=/dev/null", "bs=256K"], runs=15).cpu
        ours = time_command(facetry("validate", path), runs=15).cpu
        size = f"{path.stat().st_size / 1e6:.0f}"
        rows.append([name, size, f"{read * 1e3:.1f}", f"{ours * 1e3:.1f}", f"{read / ours:.2f}"])
    header = ["particles have", "MB", "dd, ms", "validate, ms", "share of dd's speed"]
    print_table("Validating MMPLD", header, rows)


def text(folder: Path, name: str, ovito_format: str, ase_format: str) -> list[list[str]]:
    """OVITO writes the file that all read: an id, one of two types and a position in each row."""
    os.environ["OVITO_THREAD_COUNT"] = "1"
    import ase.io
    import ovito.data
    import ovito.io

    def frame(count: int) -> "ovito.data.DataCollection":
        random, data = np.random.default_rng(1), ovito.data.DataCollection()
        data.create_cell(np.eye(3, 4) * SIDE, pbc=(True, True, True))
        particles = data.create_particles(count=count)
        particles.create_property("Position", data=random.random((count, 3), np.float32) * SIDE)
        particles.create_property("Particle Identifier", data=np.arange(1, count + 1))
        types = particles.create_property("Particle Type", data=random.integers(1, 3, count))
        types.add_type_id(1, particles, name="Cu")
        types.add_type_id(2, particles, name="Ni")
        return data

    def export(data: "ovito.data.DataCollection", path: Path) -> None:
        columns = ["Particle Identifier"] if name == "dump" else []
        columns += ["Particle Type", "Position.X", "Position.Y", "Position.Z"]
        # Eight decimals are also what ASE writes.
        ovito.io.export_file(data, str(path), ovito_format, columns=columns, precision=8)

    whole, part, out = (folder / f"{stem}.{name}" for stem in ("whole", "part", "out"))
    binary, data = folder / "whole.mmpld", frame(PARTICLES)
    export(frame(PARTICLES // ASE_SHARE), part)
    ovito_out = time_function(lambda: export(data, whole), runs=2).cpu
    # In turns, since a shared machine's speed drifts.
    turns = [
        (
            time_function(lambda: ovito.io.import_file(str(whole)).compute(), runs=2).cpu,
            time_command(facetry("convert", whole, binary), 2, binary).cpu,
            time_command(facetry("info", whole), 2).cpu,
        )
        for _ in range(TURNS)
    ]
    ovito_in, ours_in, ours_read = map(min, zip(*turns, strict=True))
    ase_in = time_function(lambda: ase.io.read(part, format=ase_format), runs=1).cpu * ASE_SHARE
    ase_out = None
    if ase_format == "extxyz":
        atoms = ase.io.read(part)
        ase_out = time_function(lambda: ase.io.write(out, atoms), runs=1).cpu * ASE_SHARE
    ours_out = time_command(facetry("convert", binary, out), 5, out).cpu

    def row(verb: str, ours: float, first: float, second: float | None) -> list[str]:
        times = [f"{time:.2f}" if time else "" for time in (ours, first, second)]
        return [f"{verb} .{name}", *times, f"{min(first, second or first) / ours:.1f}"]

    return [
        row("read and measure", ours_read, ovito_in, ase_in),
        row("read and write MMPLD from", ours_in, ovito_in, ase_in),
        row("read MMPLD and write", ours_out, ovito_out, ase_out),
    ]


def memory(folder: Path) -> None:
    peaks: dict[str, list[str]] = {}
    for frames in (2, 8):
        binary = write_mmpld(folder / "long.mmpld", PARTICLES, frames)
        xyz, copy = folder / "long.xyz", folder / "copy.mmpld"
        jobs = {
            "validate": facetry("validate", binary),
            "MMPLD to XYZ": facetry("convert", binary, xyz),
            "XYZ to MMPLD": facetry("convert", xyz, copy),
        }
        for name, command in jobs.items():
            peaks.setdefault(name, []).append(f"{peak_memory(command) / 1e6:.0f}")
    rows = [[name, *figures] for name, figures in peaks.items()]
    print_table("Peak resident memory, MB", ["job", "2 frames", "8 frames"], rows)


def main() -> None:
    version = subprocess.run([FACETRY, "--version"], capture_output=True, text=True, check=True)
    print(f"\n## {PARTICLES:,} particles a frame, {version.stdout.strip()}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        validating(folder)
        rows = text(folder, "xyz", "xyz", "extxyz")
        rows += text(folder, "dump", "lammps/dump", "lammps-dump-text")
        header = ["job", "facetry, s", "OVITO, s", "ASE, s", "times the faster peer's speed"]
        print_table("Text", header, rows)
        memory(folder)


if __name__ == "__main__":
    main()

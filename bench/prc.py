"""PRC: reading against nanoPRC; writing against the real producers' sizes and Draco's speed."""

import csv
import json
import struct
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import (
    FACETRY,
    ROOT,
    Command,
    corpus,
    peak_memory,
    print_table,
    time_command,
    time_function,
)
from jt import in_turns, meshes_of

sys.path.append(str(ROOT / "tests"))
import nanoprc

MEGABYTE = 1e6
LARGE = 10_000
LARGEST = 5
MANY_MESHES = "prc-db/Work-In-Process-WIP-Report.stream-163.prc"


@dataclass(frozen=True)
class Model:
    path: Path
    info: dict[str, Any]

    @property
    def triangles(self) -> int:
        return int(self.info["unique_triangles"])


def convert(source: Path, target: Path, *flags: str, threads: int = 1) -> Command:
    return [FACETRY, "convert", source, target, "--hidden", "--threads", str(threads), *flags]


def models() -> list[Model]:
    """The files that store triangles. nanoPRC tessellates no exact geometry."""
    with (corpus("prc") / "expected.tsv").open() as table:
        rows = csv.DictReader(table, delimiter="\t")
        paths = [corpus("prc") / row["file"] for row in rows if int(row["stored_triangles"] or 0)]
    flags = ["--json", "--hidden", "--geometry", "mesh"]
    texts = (subprocess.check_output([FACETRY, "info", path, *flags]) for path in paths)
    return [Model(path, json.loads(text)) for path, text in zip(paths, texts, strict=True)]


def reading(all_models: list[Model], glb: Path) -> None:
    ours, theirs, failed, ratios, memories = 0.0, 0.0, 0, [], []
    for model in all_models:
        cpu = time_command(convert(model.path, glb), runs=3, output=glb).cpu
        allowed = 3 * glb.stat().st_size + 50 * MEGABYTE
        memories.append((peak_memory(convert(model.path, glb)) / allowed, model.path.name))
        peer = nanoprc.measure(model.path)
        if peer is None:
            failed += 1
            continue
        ours, theirs = ours + cpu, theirs + peer["seconds"]
        # A peer that drops the triangles has not done the job.
        if model.triangles > LARGE and peer["triangles"] >= model.triangles:
            ratios.append((peer["seconds"] / cpu, model.path.name))
    many = corpus("prc") / MANY_MESHES
    commands = (convert(many, glb, threads=count) for count in (1, 2))
    one, two = (time_command(command, runs=9, output=glb).wall for command in commands)
    rows = [
        ["files that nanoPRC reads", f"{len(all_models) - failed} of {len(all_models)}"],
        ["CPU time for those: to GLB, nanoPRC's decoding", f"{ours:.2f} s, {theirs:.1f} s"],
        ["times as fast in total", f"{theirs / ours:.1f}"],
        *([f"times as fast on {name}", f"{ratio:.1f}"] for ratio, name in sorted(ratios)[:3]),
        [f"gain of two threads on {many.name}", f"{one / two:.2f}"],
        [f"most memory over 3 x GLB + 50 MB, on {max(memories)[1]}", f"{max(memories)[0]:.2f}"],
    ]
    print_table("Reading PRC", ["measure", "result"], rows)


def against_draco(all_models: list[Model], glb: Path) -> None:
    rows = []
    for model in sorted(all_models, key=lambda model: -model.triangles)[:LARGEST]:
        command = convert(model.path, glb, "--geometry", "mesh")
        subprocess.run(command, check=True, capture_output=True)
        ours, draco = in_turns(command, glb, meshes_of(glb), runs=3)
        times = [f"{ours * 1e3:.0f}", f"{draco * 1e3:.0f}", f"{draco / ours:.2f}"]
        rows.append([model.path.name, str(model.triangles), *times])
    header = ["file", "triangles", "ms", "Draco ms", "speed"]
    print_table("PRC to GLB, the whole process, against Draco's decoding alone", header, rows)


def mesh_bytes(path: Path) -> int:
    """The size of all tessellation sections."""
    data = path.read_bytes()
    (count,) = struct.unpack_from("<I", data, 43)
    ends = (struct.unpack_from("<2I", data, 47 + 48 * place + 36) for place in range(count))
    return sum(end - start for start, end in ends)


def writing(all_models: list[Model], folder: Path) -> None:
    glb, prc = folder / "meshes.glb", folder / "written.prc"
    ours, theirs, cpu, draco, files = 0, 0, 0.0, 0.0, 0
    for model in all_models:
        info = model.info
        # Markups' drawings and plain meshes would count for the producer's size.
        if info["format"] != "prc" or info["plain_meshes"] or info["annotations"]:
            continue
        tolerance = str(info["mesh_tolerance"])
        command = convert(model.path, prc, "--geometry", "mesh", "--tolerance", tolerance)
        cpu += time_command(command, runs=2).cpu
        ours, theirs, files = ours + mesh_bytes(prc), theirs + mesh_bytes(model.path), files + 1
        # Converting to GLB is nearly all reading, which is no part of encoding.
        cpu -= time_command(convert(model.path, glb), runs=2).cpu
        draco += sum(time_function(mesh.encode, runs=1).cpu for mesh in meshes_of(glb))
    rows = [
        ["files with only highly compressed meshes", str(files)],
        ["bytes of meshes: ours, the producers'", f"{ours:,}, {theirs:,}"],
        ["our size over theirs, at each file's mean tolerance", f"{ours / theirs:.3f}"],
        ["CPU time: to PRC less to GLB, Draco's encoding", f"{cpu:.2f} s, {draco:.2f} s"],
        ["times as fast", f"{draco / cpu:.2f}"],
    ]
    print_table("Writing PRC", ["measure", "result"], rows)


def main() -> None:
    all_models = models()
    with tempfile.TemporaryDirectory() as folder:
        reading(all_models, Path(folder) / "read.glb")
        against_draco(all_models, Path(folder) / "read.glb")
        writing(all_models, Path(folder))


if __name__ == "__main__":
    main()

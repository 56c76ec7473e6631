"""JT against Draco, the tuned decoder of the same kind of compressed mesh."""

import json
import statistics
import struct
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import DracoPy
import numpy as np
from harness import FACETRY, Command, corpus, peak_memory, print_table, time_command, time_function
from numpy.typing import NDArray

FILES = 5
RUNS = 30
MEGABYTE = 1e6
TRIANGLES = 4
COMPONENTS = {5121: "u1", 5123: "<u2", 5125: "<u4", 5126: "<f4"}


@dataclass(frozen=True)
class Mesh:
    positions: NDArray[Any]
    normals: NDArray[Any]
    triangles: NDArray[Any]

    def encode(self) -> bytes:
        """Draco at its default settings."""
        normals = self.normals.astype(np.float64) if self.normals.size else None
        return bytes(DracoPy.encode(self.positions, self.triangles, normals=normals))

    def size(self) -> int:
        return int(self.positions.nbytes + self.normals.nbytes + 4 * self.triangles.size)


def meshes_of(glb: Path) -> list[Mesh]:
    """Each different mesh of triangles in a GLB file."""
    data = glb.read_bytes()
    (length,) = struct.unpack_from("<I", data, 12)
    gltf = json.loads(data[20 : 20 + length])

    def array(index: int) -> NDArray[Any]:
        accessor = gltf["accessors"][index]
        view = gltf["bufferViews"][accessor["bufferView"]]
        start = 28 + length + view.get("byteOffset", 0) + accessor.get("byteOffset", 0)
        count = accessor["count"] * (3 if accessor["type"] == "VEC3" else 1)
        values = np.frombuffer(data, COMPONENTS[accessor["componentType"]], count, start)
        return values.reshape(-1, 3)

    different = {
        (
            primitive["attributes"]["POSITION"],
            primitive["attributes"].get("NORMAL", -1),
            primitive["indices"],
        )
        for mesh in gltf["meshes"]
        for primitive in mesh["primitives"]
        if primitive.get("mode", TRIANGLES) == TRIANGLES
    }
    return [
        Mesh(array(positions), array(normals) if normals >= 0 else np.empty(0), array(indices))
        for positions, normals, indices in sorted(different)
    ]


def convert(source: Path, target: Path, threads: int) -> Command:
    return [FACETRY, "convert", source, target, "--threads", str(threads)]


def scaling(source: Path) -> float:
    """How many times as fast two threads decode the scene as one, in the middle pair of runs."""
    example = FACETRY.parent / "examples" / "time_decoding"
    pairs = (line.split() for line in subprocess.check_output([example, source]).splitlines())
    return statistics.median(float(one) / float(two) for one, two in pairs)


def in_turns(command: Command, glb: Path, meshes: list[Mesh], runs: int) -> tuple[float, float]:
    """The CPU time of a command, and of Draco's decoding. A shared machine's speed drifts."""
    encoded = [mesh.encode() for mesh in meshes]
    turns = [
        (
            time_command(command, 2, glb).cpu,
            time_function(lambda: [DracoPy.decode(stream) for stream in encoded], 2).cpu,
        )
        for _ in range(runs)
    ]
    return min(turn[0] for turn in turns), min(turn[1] for turn in turns)


def reading(source: Path, glb: Path) -> list[str]:
    subprocess.run(convert(source, glb, 1), check=True, capture_output=True)
    meshes = meshes_of(glb)
    ours, draco = in_turns(convert(source, glb, 1), glb, meshes, RUNS)
    allowed = 3 * sum(mesh.size() for mesh in meshes) + 30 * MEGABYTE
    return [
        source.name,
        str(sum(len(mesh.triangles) for mesh in meshes)),
        f"{ours * 1000:.1f}",
        f"{draco * 1000:.1f}",
        f"{draco / ours:.2f}",
        f"{scaling(source):.2f}",
        f"{peak_memory(convert(source, glb, 2)) / allowed:.2f}",
    ]


def writing(source: Path, glb: Path) -> list[str]:
    target, meshes = glb.with_suffix(".jt"), meshes_of(glb)
    turns = [
        (
            time_command(convert(glb, target, 1), 1, target).cpu,
            time_function(lambda: [mesh.encode() for mesh in meshes], 1).cpu,
        )
        for _ in range(RUNS // 2)
    ]
    ours, draco = map(min, zip(*turns, strict=True))
    return [
        source.name,
        f"{ours * 1000:.1f}",
        f"{draco * 1000:.1f}",
        f"{draco / ours:.2f}",
        f"{target.stat().st_size / source.stat().st_size:.2f}",
    ]


def with_total(rows: list[list[str]], first: int) -> list[list[str]]:
    """Adds the sums of our times and Draco's, which are in two columns from `first`."""
    ours, draco = (sum(float(row[column]) for row in rows) for column in (first, first + 1))
    total = ["all", *[""] * (len(rows[0]) - 1)]
    total[first : first + 3] = [f"{ours:.1f}", f"{draco:.1f}", f"{draco / ours:.2f}"]
    return [*rows, total]


def main() -> None:
    largest = sorted(corpus("jt").rglob("*.jt"), key=lambda file: -file.stat().st_size)[:FILES]
    with tempfile.TemporaryDirectory() as folder:
        pairs = [(source, Path(folder) / f"{source.stem}.glb") for source in largest]
        print_table(
            "JT to GLB, the whole process on one thread, against Draco's decoding alone",
            ["file", "triangles", "ms", "Draco ms", "speed", "two threads", "memory / budget"],
            with_total([reading(*pair) for pair in pairs], 2),
        )
        print_table(
            "GLB to lossless JT, the whole process on one thread, against Draco's encoding alone",
            ["file", "ms", "Draco ms", "speed", "size / original"],
            with_total([writing(*pair) for pair in pairs], 1),
        )


if __name__ == "__main__":
    main()

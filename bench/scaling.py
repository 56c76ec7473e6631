"""Start-up, and how time and memory grow when an input is ten times as large.

The JT, PRC and MMPLD inputs come from facetry's own writers.
"""

import json
import os
import struct
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from harness import FACETRY, ROOT, Command, peak_memory, print_table, time_command
from mmpld import write_mmpld

TRIANGLES = int(os.environ.get("FACETRY_TRIANGLES", "10000000"))
NODES = TRIANGLES // 100
PARTICLES = TRIANGLES * 5
GROWTH = 10
PARTS_IN_ASSEMBLY = 100


def write_glb(path: Path, triangles: int, parts: int) -> Path:
    """Assemblies of rough sheets. No two parts are alike, so nothing can be stored once."""
    cells = triangles // parts // 2
    rows = max(count for count in range(1, int(cells**0.5) + 1) if cells % count == 0)
    x, y = (axis.ravel() for axis in np.mgrid[: rows + 1, : cells // rows + 1])
    step = cells // rows + 1
    corners = np.flatnonzero((x < rows) & (y < step - 1))
    faces = (corners[:, None] + [0, step, step + 1, 0, step + 1, 1]).astype("<u4")
    points = np.empty((parts, len(x), 3), "<f4")
    points[:, :, 0], points[:, :, 1] = x, y
    points[:, :, 2] = np.random.default_rng(1).random((parts, len(x)), np.float32) / 4

    accessors: list[dict[str, Any]] = [
        {
            "bufferView": 0,
            "byteOffset": part * points[0].nbytes,
            "componentType": 5126,
            "type": "VEC3",
            "count": len(x),
            "min": least,
            "max": most,
        }
        for part, (least, most) in enumerate(
            zip(points.min(1).tolist(), points.max(1).tolist(), strict=True)
        )
    ]
    accessors.append(
        {"bufferView": 1, "componentType": 5125, "type": "SCALAR", "count": faces.size}
    )
    nodes: list[dict[str, Any]] = [
        {"name": f"part {part}", "mesh": part, "translation": [0, 0, part]} for part in range(parts)
    ]
    for first in range(0, parts, PARTS_IN_ASSEMBLY):
        children = list(range(first, min(first + PARTS_IN_ASSEMBLY, parts)))
        nodes.append({"name": f"assembly {first}", "children": children})
    primitives = ({"attributes": {"POSITION": part}, "indices": parts} for part in range(parts))
    gltf = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": list(range(parts, len(nodes)))}],
        "nodes": nodes,
        "meshes": [{"primitives": [primitive]} for primitive in primitives],
        "accessors": accessors,
        "bufferViews": [
            {"buffer": 0, "byteLength": points.nbytes, "byteStride": 12},
            {"buffer": 0, "byteOffset": points.nbytes, "byteLength": faces.nbytes},
        ],
        "buffers": [{"byteLength": points.nbytes + faces.nbytes}],
    }
    text = json.dumps(gltf).encode()
    text += b" " * (-len(text) % 4)
    data = points.tobytes() + faces.tobytes()
    header = struct.pack("<4s3I4s", b"glTF", 2, 28 + len(text) + len(data), len(text), b"JSON")
    path.write_bytes(header + text + struct.pack("<I4s", len(data), b"BIN\0") + data)
    return path


def facetry(*arguments: str | Path) -> Command:
    return [FACETRY, "--threads", "1", *arguments]


def compare(job: str, files: list[list[Path]], flags: list[str], runs: int) -> list[str]:
    """Converts each input to its output, or validates it if it has none. The small one is first."""
    times, memories = [], []
    for source, *output in files:
        command = facetry("convert" if output else "validate", source, *output, *flags)
        memories.append(peak_memory(command))
        times.append(time_command(command, runs, *output))
    small, large = times
    return [
        job,
        f"{large.cpu:.2f}",
        f"{large.cpu / small.cpu:.1f}",
        f"{large.user / small.user:.1f}" if small.user > 0.02 else "",
        f"{memories[1] / 1e6:.0f}",
        f"{memories[1] / memories[0]:.1f}",
    ]


def meshes(folder: Path, shape: str, parts: int) -> list[list[str]]:
    sizes = [(TRIANGLES // GROWTH, max(parts // GROWTH, 1)), (TRIANGLES, parts)]
    sources = [write_glb(folder / f"{size[0]}.glb", *size) for size in sizes]
    rows = []
    for name, extension, flags in [
        ("JT", ".jt", []),
        ("PRC", ".prc", []),
        ("compressed PRC", ".prc", ["--tolerance=0.001"]),
    ]:
        written = [source.with_suffix(extension) for source in sources]
        pairs = [list(pair) for pair in zip(sources, written, strict=True)]
        rows.append(compare(f"GLB to {name}, {shape}", pairs, flags, runs=1))
        pairs = [[file, folder / "read.glb"] for file in written]
        rows.append(compare(f"{name} to GLB, {shape}", pairs, [], runs=2))
        info = json.loads(subprocess.check_output([FACETRY, "info", written[1], "--json"]))
        assert info["unique_triangles"] == TRIANGLES, info
    return rows


def particles(folder: Path) -> list[list[str]]:
    files = []
    for count in (PARTICLES // GROWTH, PARTICLES):
        files.append(folder / f"{count}.mmpld")
        raw = write_mmpld(folder / "raw.mmpld", count)
        subprocess.run(facetry("convert", raw, files[-1], "--radius=0.4"), check=True)
    rows = [compare("MMPLD, validated", [[file] for file in files], [], runs=3)]
    for target in ("ply", "xyz"):
        pairs = [[file, file.with_suffix(f".{target}")] for file in files]
        rows.append(compare(f"MMPLD to {target.upper()}", pairs, [], runs=2))
    return [*rows, compare("XYZ to MMPLD", [pair[::-1] for pair in pairs], [], runs=2)]


def start_up(folder: Path) -> None:
    idle = time_command(["true"], runs=200).wall
    commands: dict[str, Command] = {
        "--version": [FACETRY, "--version"],
        "the JT sample to GLB": [
            FACETRY,
            "convert",
            ROOT / "samples/assembly.jt",
            folder / "a.glb",
        ],
    }
    rows = []
    for name, command in commands.items():
        wall = time_command(command, runs=200, output=folder / "a.glb").wall
        rows.append([name, f"{wall * 1e3:.1f}", f"{wall / idle:.1f}"])
    print_table("From start to exit", ["command", "ms", "against `true`"], rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        start_up(folder)
        rows = meshes(folder, f"{NODES:,} parts", NODES) + meshes(folder, "one part", 1)
        print_table(
            f"{TRIANGLES:,} triangles and {PARTICLES:,} particles against a tenth, on one thread",
            ["job", "CPU seconds", "times as long", "outside the kernel", "MB", "times the memory"],
            rows + particles(folder),
        )


if __name__ == "__main__":
    main()

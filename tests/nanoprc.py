"""Reads one file with nanoPRC, and prints its triangles, their area and the CPU time as JSON.

nanoPRC can hang or take all memory, so `measure` runs it in a process of its own, under caps.
A mesh counts once for each placement, without its transform.
"""

import json
import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

MEMORY_CAP = 4 << 30
SECONDS_CAP = 120
TRIANGLES, FAN, STRIP = range(3)

Primitive = tuple[NDArray[Any], int, NDArray[Any]]


def measure(path: Path) -> dict[str, float] | None:
    """What nanoPRC makes of a file, or None if it fails."""
    command = [sys.executable, __file__, str(path)]
    try:
        run = subprocess.run(command, capture_output=True, timeout=SECONDS_CAP, check=True)
    except subprocess.SubprocessError:
        return None
    return dict(json.loads(run.stdout.splitlines()[-1]))


def expected_of(glb: Path) -> dict[str, float]:
    """What `measure` should find for the model in a GLB file, by trimesh."""
    import trimesh

    scene = trimesh.load_scene(glb, process=False)
    placed = (scene.geometry[scene.graph[node][1]] for node in scene.graph.nodes_geometry)
    meshes = [mesh for mesh in placed if isinstance(mesh, trimesh.Trimesh)]
    return {"triangles": sum(len(it.faces) for it in meshes), "area": sum(it.area for it in meshes)}


def primitives(document: Any) -> list[Primitive]:
    """The positions, kind and indices of every primitive of every mesh."""
    found = []
    for mesh in range(document.tessellation_counts()[0]):
        faces = document.number_of_faces(mesh)
        # Each face of a compressed mesh gives the whole mesh.
        is_compressed = document.tessellation_vertex_count(mesh) > 0
        for face in range(min(faces, 1) if is_compressed else faces):
            count = document.face_graphics_primitive_count(mesh, face)
            if count == 0:
                continue
            if is_compressed:
                positions = document.tessellation_vertex_positions(mesh)
            else:
                positions = document.face_vertex_positions(mesh, face)
            for number in range(count):
                primitive = document.get_graphics_primitive(mesh, face, number)
                found.append((positions, primitive["type"], primitive["indices"]))
    return found


def areas(positions: NDArray[Any], kind: int, indices: NDArray[Any]) -> NDArray[Any]:
    points = positions[indices].astype(np.float64)
    if kind == TRIANGLES:
        a, b, c = points[0::3], points[1::3], points[2::3]
    else:
        a, b, c = points[:1] if kind == FAN else points[:-2], points[1:-1], points[2:]
    return np.asarray(np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2)


def main() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    import nanoprc_py

    start = time.process_time()
    document = nanoprc_py.Context().open(sys.argv[1])
    document.create_model_tree()
    found = primitives(document)
    seconds = time.process_time() - start
    each = np.concatenate([[], *(areas(*it) for it in found if it[1] <= STRIP)])
    result = {"triangles": len(each), "area": each.sum(), "seconds": seconds}
    print(f"\n{json.dumps(result)}", flush=True)
    # Its teardown can fail after a good result.
    os._exit(0)


if __name__ == "__main__":
    main()

"""What nanoPRC makes of every real model, once facetry has written it as PRC.

nanoPRC copies a whole compressed mesh for each of its faces, which passes its memory cap on some
files. Those are written again by way of GLB, which leaves each mesh one face and the same triangles.
"""

import json
import math
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from harness import FACETRY, ROOT, corpus, print_table
from prc import models

sys.path.append(str(ROOT / "tests"))
import nanoprc

# Of the diagonal.
TOLERANCE = 1e-5
AREA_TOLERANCE = 1e-3
MESHES = ("--geometry", "mesh")


def run(*words: str | Path) -> bytes | None:
    done = subprocess.run([FACETRY, *words], capture_output=True, check=False)
    return done.stdout if done.returncode == 0 else None


def verdict(source: Path, folder: Path, *flags: str) -> str:
    """Compares with a GLB made with the same flags, since they also rule how bodies are tessellated."""
    glb, prc = folder / "expected.glb", folder / "written.prc"
    if None in (run("convert", source, glb, *flags), run("convert", source, prc, *MESHES, *flags)):
        return "not written"
    expected, found = nanoprc.expected_of(glb), nanoprc.measure(prc)
    if found is None:
        return "fails"
    if found["triangles"] != expected["triangles"]:
        return "other triangles"
    is_close = math.isclose(found["area"], expected["area"], rel_tol=AREA_TOLERANCE)
    return "right" if is_close else "other area"


def compressing(source: Path) -> list[str]:
    """The flags for highly compressed meshes, or none if the model stores no triangles."""
    info = json.loads(run("info", source, "--json", *MESHES) or "{}")
    if not info.get("triangles"):
        return []
    return ["--tolerance", str(TOLERANCE * math.dist(*info["bbox"]))]


def verdicts(source: Path, folder: Path) -> dict[str, str]:
    glb, flags = folder / "model.glb", compressing(source)
    if not flags or run("convert", source, glb) is None:
        return {}
    compressed = verdict(source, folder, *flags)
    if compressed == "fails":
        compressed = f"fails; with one face a mesh, {verdict(glb, folder, *compressing(glb))}"
    return {"plain": verdict(source, folder), "highly compressed": compressed}


def main() -> None:
    counts: Counter[tuple[str, str]] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for source in [model.path for model in models()] + sorted(corpus("jt").rglob("*.jt")):
            for kind, result in verdicts(source, Path(folder)).items():
                counts[kind, result] += 1
                if result != "right":
                    print(f"{source.name}, {kind}: {result}", flush=True)
    rows = [[kind, result, str(count)] for (kind, result), count in sorted(counts.items())]
    print_table("nanoPRC reading our PRC", ["meshes", "triangles and area", "models"], rows)


if __name__ == "__main__":
    main()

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


def run(*words: str | Path) -> bytes | None:
    done = subprocess.run([FACETRY, *words, "--geometry", "mesh"], capture_output=True, check=False)
    return done.stdout if done.returncode == 0 else None


def verdict(source: Path, written: Path, expected: dict[str, float], *flags: str) -> str:
    if run("convert", source, written, *flags) is None:
        return "not written"
    found = nanoprc.measure(written)
    if found is None:
        return "fails"
    if found["triangles"] != expected["triangles"]:
        return "other triangles"
    is_close = math.isclose(found["area"], expected["area"], rel_tol=AREA_TOLERANCE)
    return "right" if is_close else "other area"


def compressing(source: Path) -> list[str]:
    """The flags for highly compressed meshes, or none if the model has no triangles."""
    info = json.loads(run("info", source, "--json") or "{}")
    if not info.get("triangles"):
        return []
    return ["--tolerance", str(TOLERANCE * math.dist(*info["bbox"]))]


def verdicts(source: Path, folder: Path) -> dict[str, str]:
    glb, prc, flags = folder / "model.glb", folder / "model.prc", compressing(source)
    if not flags or run("convert", source, glb) is None:
        return {}
    expected = nanoprc.expected_of(glb)
    compressed = verdict(source, prc, expected, *flags)
    if compressed == "fails":
        again = verdict(glb, prc, expected, *compressing(glb))
        compressed = f"fails; with one face a mesh, {again}"
    return {"plain": verdict(source, prc, expected), "highly compressed": compressed}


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

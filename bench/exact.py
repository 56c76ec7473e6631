"""Every exact body of the corpus, against what its file stores and against Open CASCADE.

It counts the faces that tessellate and the solids that are watertight, and sets their area and
volume against stored meshes and twins. Open CASCADE then checks and measures each solid as
STEP, and reads each file's assembly tree. Arguments pick the files whose paths contain them.
"""

import csv
import json
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from harness import FACETRY, ROOT, TARGET, corpus, print_table

sys.path.insert(0, str(ROOT / "tests"))
import opencascade as occ

SURVEY = TARGET / "release" / "examples" / "survey_bodies"
# JT's segments of exact geometry.
EXACT_SEGMENTS = {"2", "17", "18", "24", "30"}
# Open CASCADE's careful rule takes minutes on larger solids.
MOST_CAREFUL_FACES = 100
Json = dict[str, Any]


class Tally:
    """How often each claim was tried and held, by the kind of source."""

    def __init__(self) -> None:
        self.tried: dict[str, Counter[str]] = defaultdict(Counter)
        self.held: dict[str, Counter[str]] = defaultdict(Counter)
        self.source = ""

    def count(self, claim: str, held: int, tried: int = 1) -> None:
        """Adds to the present source and to the total."""
        for source in (self.source, "all"):
            self.tried[claim][source] += tried
            self.held[claim][source] += held

    def check(self, claim: str, holds: bool, detail: str) -> None:
        """Counts one case, and prints it if it fails."""
        self.count(claim, holds)
        if not holds:
            print(f"- not {claim}: {detail}", flush=True)

    def near(self, claim: str, found: float, wanted: float, share: float, name: str) -> None:
        """Checks that a measure is within a share of another."""
        off = found / wanted - 1 if wanted else float("inf")
        self.check(f"{claim} within {share:.1%}", abs(off) <= share, f"{name}: {off:+.2%}")


def files() -> Iterator[tuple[str, Path]]:
    """The kind of source and the path of each file with exact geometry."""
    for folder in ("xt", "jt", "prc"):
        with open(corpus(folder) / "manifest.tsv", encoding="utf-8") as manifest:
            rows = list(csv.DictReader(manifest, delimiter="\t"))
        for row in rows:
            path, features = corpus(folder) / row["file"], row.get("features", "").split(",")
            segments = {pair.split(":")[0] for pair in row.get("segments", "").split(",")}
            if folder == "xt" and row["version"] and path.suffix not in (".stp", ".stl"):
                yield "XT", path
            elif folder == "jt" and segments & EXACT_SEGMENTS:
                yield "JT", path
            elif "brep-compressed" in features:
                yield "compressed PRC", path
            elif "brep-plain" in features:
                yield "plain PRC", path


def check_body(body: Json, name: str, tally: Tally) -> None:
    """Its tessellation, and for a solid its STEP."""
    tally.count("faces tessellated", body["faces"] - len(body["failures"]), body["faces"])
    if not body["solid"]:
        return
    tally.check("watertight", body["watertight"], name)
    solids = [it for root in occ.Step(body["step"]).roots for it in occ.solids(root.shape)]
    tally.check("valid as STEP", bool(solids) and all(map(occ.is_valid, solids)), name)
    volume = sum(map(occ.volume, solids))
    wanted = body["fine"]["volume"]
    tally.near("STEP volume", volume, wanted, 1e-3, name)
    if abs(volume - wanted) > 1e-3 * wanted and body["faces"] <= MOST_CAREFUL_FACES:
        volume = sum(map(occ.careful_volume, solids))
    tally.near("the same, or by Gauss-Kronrod,", volume, wanted, 1e-3, name)
    # A body that is stored only to a tolerance has a volume only to that times its area.
    doubt = max(1e-3 * wanted, body["tolerance"] * body["fine"]["area"])
    tally.check("the same, or within its own tolerance", abs(volume - wanted) <= doubt, name)


def check_part(part: Json, bodies: list[Json], name: str, tally: Tally) -> None:
    """Its bodies against its stored mesh."""
    own = [bodies[place] for place in part["bodies"] if "fine" in bodies[place]]
    if not own or not part["stored"]:
        return
    for measure in ["area", "volume"] if all(body["solid"] for body in own) else ["area"]:
        found = sum(body["fine"][measure] for body in own)
        tally.near(f"stored mesh's {measure}", found, part["stored"][measure], 0.03, name)


def check_tree(path: Path, folder: Path, tally: Tally) -> None:
    """The STEP of a whole file has each use of a part, and its box is that of our mesh."""
    step = folder / "whole.step"
    subprocess.run([FACETRY, "convert", path, step, "--quiet"], check=True)
    uses = step.read_text(encoding="ascii").count("=NEXT_ASSEMBLY_USAGE_OCCURRENCE")
    if not uses:
        return
    command: list[str | Path] = [FACETRY, "info", path, "--json", "-q", "--geometry", "brep"]
    info = json.loads(subprocess.check_output(command))
    read = occ.Step(step)
    read_uses = sum(len(product.uses) for product in read.by_tag.values())
    wanted = [x * 1e3 * (info["unit"] or 1e-3) for corner in info["bbox"] for x in corner]
    size = max(high - low for low, high in zip(wanted[:3], wanted[3:], strict=True))
    # Meshing is slow, so it is done only if the box of the exact faces is too loose.
    for deflection in (None, 1e-3 * size):
        found = occ.box([root.shape for root in read.roots], deflection)
        off = max(abs(a - b) for a, b in zip(found, wanted, strict=True)) / size
        if off < 0.01:
            break
    detail = f"{path.name}: {read_uses} of {uses} uses, box off by {off:.1%}"
    tally.check("tree intact", read_uses >= uses and off < 0.01, detail)


def check_twin(twin: Path, bodies: list[Json], tally: Tally) -> None:
    """A file's solids against the STEP that its CAD system wrote of them."""
    solids = [it for root in occ.Step(twin).roots for it in occ.solids(root.shape)]
    for name, measure in (("area", occ.area), ("volume", occ.volume)):
        found = sum(body["fine"][name] for body in bodies if body["solid"])
        tally.near(f"twin's {name}", found, sum(map(measure, solids)), 0.01, twin.name)


def main() -> None:
    """Prints each case that fails, and then the counts."""
    tally = Tally()
    for tally.source, path in files():
        if sys.argv[1:] and not any(word in str(path) for word in sys.argv[1:]):
            continue
        with tempfile.TemporaryDirectory() as folder:
            found = json.loads(subprocess.check_output([SURVEY, path, folder]))
            for place, body in enumerate(found["bodies"]):
                check_body(body, f"{path.name}, body {place}", tally)
            for part in found["parts"]:
                check_part(part, found["bodies"], f"{path.name}, {part['name']}", tally)
            for twin in path.parent.iterdir():
                if twin.name.lower() == f"{path.stem}.stp".lower():
                    check_twin(twin, found["bodies"], tally)
            if any(body["solid"] for body in found["bodies"]):
                check_tree(path, Path(folder), tally)
    sources = ["XT", "JT", "plain PRC", "compressed PRC", "all"]
    rows = [
        [claim, *(f"{tally.held[claim][source]} of {tried[source]}" for source in sources)]
        for claim, tried in tally.tried.items()
    ]
    print_table("Exact bodies of the corpus", ["", *sources], rows)


if __name__ == "__main__":
    main()

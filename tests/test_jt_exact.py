"""OpenCascade and trimesh judge the exact geometry of real JT files."""

import math

import opencascade as occ
import pytest
import trimesh


def test_jt_brep_gives_valid_step_solids_with_the_volume_of_the_stored_mesh(facetry, corpus):
    parts = sorted((corpus / "jt" / "pyopenjt" / "fishing_reel").glob("*.jt"))
    assert parts
    for path in parts:
        [root] = occ.Step(facetry.convert(path, "a.step")).roots
        [solid] = occ.solids(root.shape)
        assert occ.is_valid(solid), path
        # A thin wire needs a tolerance far below its length, and its stored mesh is very coarse.
        is_wire = path.stem == "bail_wire2"
        fineness = ("--tolerance", "0.001") if is_wire else ("--angle", "2")
        fine = facetry.info(path, "--geometry", "brep", *fineness)
        assert occ.volume(solid) == pytest.approx(fine["volume"], rel=1e-3), path
        stored = trimesh.load(facetry.convert(path, "a.stl", "--geometry", "mesh"))
        # The wire's stored section has 13 corners, and so lacks 3.8% of its circle.
        kept = 13 / math.tau * math.sin(math.tau / 13) if is_wire else 1
        assert occ.volume(solid) == pytest.approx(stored.volume / kept, rel=0.03), path
        if is_wire:
            # By Pappus's theorem, a tube of radius 1 holds half of what its wall measures.
            wall = occ.area(solid) - math.tau
            assert fine["volume"] == pytest.approx(wall / 2, rel=2e-3)


@pytest.mark.parametrize("name", ["sensor", "y_link"])
def test_lwpa_and_its_mesh_give_a_valid_step_solid(facetry, corpus, name):
    path = corpus / "jt" / "nx-display" / f"{name}.jt"
    [root] = occ.Step(facetry.convert(path, "a.step", "--input-units", "m")).roots
    [solid] = occ.solids(root.shape)
    assert occ.is_valid(solid)
    stored = facetry.info(path, "--geometry", "mesh")
    assert occ.volume(solid) == pytest.approx(stored["volume"] * 1e9, rel=0.005)

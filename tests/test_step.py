"""OpenCascade reads our STEP: valid solids, the right volumes, and the whole tree."""

import csv
import math

import opencascade as occ
import pytest

# So fine that a sphere's mesh lacks only 0.05% of its volume.
FINE = ("--geometry", "brep", "--angle", "2")


def total_volume(step):
    return sum(occ.volume(solid) for root in step.roots for solid in occ.solids(root.shape))


def bearing_volume():
    """In cubic millimetres, by Pappus's theorem."""
    tubes = math.pi * (17**2 - 10**2 + 30**2 - 23**2) * 12
    chamfers = math.pi * 40
    races = 2 * math.pi * 20 * 2 * (25 * math.acos(0.6) - 12)
    return tubes - chamfers - races + 8 * 4 / 3 * math.pi * 5**3


@pytest.mark.parametrize("flags", [(), ("--units", "in"), ("--units", "mm", "--up", "y")])
def test_solids_are_valid_and_exact_in_any_unit(facetry, samples, flags):
    step = occ.Step(facetry.convert(samples / "bearing.x_t", "a.step", "--strict", *flags))
    assert all(occ.is_valid(part.shape) for part in step.parts)
    assert total_volume(step) == pytest.approx(bearing_volume(), rel=1e-6)


def test_tree_names_colours_and_instances_are_kept(facetry, samples):
    [root] = occ.Step(facetry.convert(samples / "bearing.x_t", "a.stp")).roots
    assert root.name == "bearing"
    (_, inner), (_, outer), *balls = root.uses
    assert (inner.name, outer.name) == ("inner ring", "Außenring 外輪")
    assert [name for name, _ in balls] == [f"ball {number}" for number in range(1, 9)]
    [ball] = {product for _, product in balls}
    assert ball.colors == {(0.9, 0.7, 0.1, 1.0)}
    assert (0.2, 0.4, 0.8, 0.5) in outer.colors
    second_ball = occ.solids(root.shape)[3]
    assert occ.centre(second_ball) == pytest.approx((200**0.5, 200**0.5, 0), abs=1e-6)


def test_meshes_become_tessellated_geometry(facetry, samples):
    mesh = facetry.convert(samples / "bearing.x_t", "a.glb")
    [root] = occ.Step(facetry.convert(mesh, "a.step")).roots
    assert occ.triangles(root.shape) == facetry.info(mesh)["triangles"]


@pytest.mark.parametrize("name", ["cylhole", "cylhole_changed"])
def test_volume_is_that_of_the_step_file_that_nx_wrote(facetry, corpus, name):
    twin = corpus / "xt" / "nx-comparison" / name
    ours = occ.Step(facetry.convert(twin.with_suffix(".x_t"), "a.step"))
    assert total_volume(ours) == pytest.approx(total_volume(occ.Step(twin.with_suffix(".stp"))))


def small_real_files(corpus):
    with open(corpus / "xt" / "manifest.tsv", encoding="utf-8") as manifest:
        rows = list(csv.DictReader(manifest, delimiter="\t"))
    return [corpus / "xt" / r["file"] for r in rows if r["version"] and int(r["bytes"]) < 100_000]


def test_real_solids_are_valid_also_by_way_of_our_xt(facetry, corpus):
    for path in small_real_files(corpus):
        step = occ.Step(facetry.convert(path, "a.step"))
        assert all(occ.is_valid(s) for part in step.parts for s in occ.solids(part.shape)), path
        volume = total_volume(step)
        assert volume == pytest.approx(facetry.info(path, *FINE)["volume"] * 1e9, rel=1e-3), path

        # Turning the model makes its nodes anew.
        rebuilt = facetry.convert(path, "a.x_b", "--up", "y")
        facetry("validate", rebuilt)
        again = occ.Step(facetry.convert(rebuilt, "b.step"))
        assert total_volume(again) == pytest.approx(volume, rel=1e-4), path


def test_a_threaded_block_has_its_volume_by_the_usual_rule(facetry, corpus):
    path = corpus / "xt" / "practice" / "3D Scissor Jack.x_t"
    step = occ.Step(facetry.convert(path, "a.step"))
    [block] = [part for part in step.parts if part.name == "Part4"]
    assert occ.volume(block.shape) == pytest.approx(occ.careful_volume(block.shape), rel=1e-3)

"""trimesh judges the solids that a process makes of a MEM file."""

import json
import random

import numpy as np
import pytest
import trimesh

MASKS = ["NITRIDE_CUT", "DIMPLE1_CUT", "PIN_JOINT_CUT", "SACOX1_CUT", "SACOX3_CUT", "SACOX4_CUT"]
FILMS = ["MMPOLY0", "MMPOLY1", "SACOX2", "MMPOLY2", "MMPOLY3", "MMPOLY4"]


def solids(facetry, source):
    """Each solid by its name, in micrometres."""
    scene = trimesh.load(facetry.convert(source, "device.glb", "--units", "um", "--up", "z"))
    placed = {name: scene.graph[name] for name in scene.graph.nodes_geometry}
    return {
        name: scene.geometry[mesh].copy().apply_transform(matrix)
        for name, (matrix, mesh) in placed.items()
    }


def test_the_sample_is_closed_solids_named_by_layer(facetry, samples):
    found = solids(facetry, samples / "device.mem")
    assert set(found) == {
        "SUBSTRATE",
        "THERMAL_OXIDE",
        "NITRIDE",
        *(f"MMPOLY{n}" for n in range(4)),
    }
    assert all(solid.is_volume for solid in found.values())
    assert found["NITRIDE"].volume == pytest.approx(144 * 56 * 0.8, rel=1e-5)
    assert found["MMPOLY0"].volume == pytest.approx((324 + 480 + np.pi * 21**2) * 0.3, rel=1e-3)


def assert_manifold(solid):
    """Each edge is used once in each direction, also when equal points are taken as one."""
    numbers = np.unique(solid.vertices, axis=0, return_inverse=True)[1].ravel()
    edges = [tuple(edge) for edge in numbers[solid.edges].tolist()]
    assert len(set(edges)) == len(edges) and set(edges) == {edge[::-1] for edge in edges}


def test_squares_that_meet_at_a_corner_are_manifold(facetry, tmp_path):
    lines = ["AS_DUMP_FILE 1.01", "CROSSING_AREA: (0 0 0) (40 40 0)", "OBJECTS_SELECTED: 2"]
    for low, high in [(10, 20), (20, 30)]:
        corners = [(low, low), (high, low), (high, high), (low, high)]
        lines += ["POLYLINE LAYER MMPOLY0", *(f"VERTEX ({x} {y} 0) 0" for x, y in corners), "EOE"]
    (tmp_path / "corner.mem").write_text("\n".join(lines))
    solid = solids(facetry, "corner.mem")["MMPOLY0"]
    assert_manifold(solid)
    assert 200 * 0.3 * (1 - 1e-4) < solid.volume < 200 * 0.3


# In most of these, rounding makes a film touch itself along an upright or a level edge.
@pytest.mark.parametrize("seed", [0, 1, 3, 5, 7])
def test_solids_of_random_masks_are_closed_and_agree_with_the_section(facetry, tmp_path, seed):
    draw = random.Random(seed).uniform
    lines = ["AS_DUMP_FILE 1.01", "CROSSING_AREA: (0 0 0) (60 60 0)", "OBJECTS_SELECTED: 0"]
    for layer in 2 * (MASKS + FILMS):
        x, y, size = draw(10, 50), draw(20, 40), draw(8, 20) if layer in FILMS else draw(2, 7)
        lines += [f"CIRCLE LAYER {layer}", f"CENTER ({x} {y} 0) RADIUS {size}"]
        corners = [(x + draw(-2, 2) * size, y + draw(-2, 2) * size) for _ in range(3)]
        lines += [f"POLYLINE LAYER {layer}", *(f"VERTEX ({x} {y} 0) 0" for x, y in corners), "EOE"]
    (tmp_path / "random.mem").write_text("\n".join(lines))

    found = solids(facetry, "random.mem")
    section = json.loads(facetry("section", "random.mem", "cut.svg", "--json").stdout)["section"]
    for film in section["stages"][0]["films"]:
        solid = found[film["name"]]
        assert_manifold(solid)
        drawn = sum(np.trapezoid(*np.array([*ring, ring[0]]).T) for ring in film["outlines"])
        # The walls that the plane cuts bound the same area, by Green's theorem.
        cuts, faces = trimesh.intersections.mesh_plane(solid, (0, 1, 0), (0, 30.0001, 0), True)
        heights = np.abs(cuts[:, 0, 2] - cuts[:, 1, 2]) * np.sign(solid.face_normals[faces, 0])
        assert heights @ cuts[:, 0, 0] == pytest.approx(drawn, rel=2e-3, abs=0.02), film["name"]

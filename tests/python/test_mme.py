"""MME objects, against the program's `dump` and closed formulas."""

import copy
import struct

import numpy as np
import pytest

import facetry
from facetry import mme

from .support import CORNERS, QUADS, SAMPLES, printed

SAMPLE = SAMPLES / "diamond.mme"


def stone():
    return mme.Rough("Лот 7", mme.Polyhedron(CORNERS, QUADS))


def test_objects_are_those_of_the_dump_and_are_saved_byte_for_byte(program, tmp_path):
    file, wanted = mme.open(SAMPLE), printed(program, "dump", SAMPLE)["objects"]
    assert [(it.number, type(it).__name__.lower()) for it in file.objects] == [
        (it["number"], it["type"]) for it in wanted
    ]
    for item, dumped in zip(file.objects, wanted, strict=True):
        if isinstance(item, mme.Rough):
            assert item.shape.vertices.tolist() == dumped["shape"]["vertices"]
        if isinstance(item, mme.Solution):
            assert item.carats == dumped["carats"]
    copy.deepcopy(file).save(tmp_path / "a.mme")
    assert (tmp_path / "a.mme").read_bytes() == SAMPLE.read_bytes()


def test_what_python_does_not_show_outlasts_a_change():
    plain = mme.File([mme.Pinpoint("name", "VS", [(1, 2, 3)])]).to_bytes()
    start = plain.index(b"V2")
    size = struct.pack("<I", len(plain) - start + len(b"tail"))
    odd = plain[: start - 4] + size + plain[start:] + b"tail" + b"trailer"
    file = mme.open(odd)
    file.objects[0].name = "same"
    with pytest.warns(facetry.DiagnosticWarning, match="mme.unused-bytes"):
        assert file.to_bytes() == odd.replace(b"name", b"same")


def test_every_kind_of_object_can_be_made(program, tmp_path):
    plane = mme.Plane((0, 0, 1), -2.0)
    diamond = mme.Diamond("A", "Brilliant", 0.1285, geometry=mme.Opaque(0x271A, b"dmc"))
    forms = [mme.Sphere((1, 1, 1), 0.1), mme.FormSet([mme.ConvexPolyhedron(CORNERS, QUADS)])]
    file = mme.File([stone()])
    flaw = file.add(mme.Inclusion("cloud", "SI1", forms))
    for item in [
        mme.Pinpoint("dot", "VVS", np.ones((2, 3), np.int64)),
        mme.Layer("saw", plane, mme.Plane((0, 0, 1), -1.9)),
        mme.Solution("best", [diamond], price=mme.OpenPrice(90, [90]), active_diamond=0),
        mme.Solution("next", [diamond], price=mme.RelativePrice("exact", -5)),
        mme.Girdle("girdle", mme.Outline([(0, 0, 0), (1, 0, 0), (0, 1, 0)])),
        mme.Device("scanner", mme.Transform(shift=(1, 2, 3)), applied=True),
        mme.Names([(flaw, "big")]),
        mme.Coloration([(flaw, "red")]),
        mme.UnknownObject(0x4000, b"later"),
    ]:
        file.add(item)
    file.save(tmp_path / "a.mme")
    assert printed(program, "validate", tmp_path / "a.mme")["valid"]
    assert mme.open(tmp_path / "a.mme") == file
    dumped = printed(program, "dump", tmp_path / "a.mme")["objects"]
    assert (len(dumped[0]["planes"]), len(dumped[0]["bones"])) == (6, 12)
    assert dumped[4]["carats"] == 0.13

    file.remove(file.of_type(mme.Inclusion)[0])
    assert mme.open(file.to_bytes()).of_type(mme.Names)[0].entries == []


def test_derived_values_follow_a_change(program, tmp_path):
    file = mme.open(mme.File([stone(), mme.Solution("s", [mme.Diamond("A", "B", 1)])]).to_bytes())
    file.objects[0].shape.vertices *= 2
    file.objects[1].diamonds[0].weight = 0.5
    file.save(tmp_path / "a.mme", strict=True)
    assert printed(program, "dump", tmp_path / "a.mme")["objects"][1]["carats"] == 0.5
    assert file.to_scene().volume == pytest.approx(24 * 8)


def test_mistakes_are_named(tmp_path):
    ring = mme.FormSet([])
    ring.forms.append(ring)
    for item, message in [
        (mme.Layer("a", (0, 0, 1), None), r"objects\[0\], upper: an mme.Plane is needed"),
        (mme.Layer("a", mme.Plane((0, 1), 0), None), "upper, normal: a row of 3 is needed"),
        (mme.Rough("a", mme.Polyhedron(CORNERS, [[0, 1, 9]])), "9"),
        (mme.Rough("a", mme.Polyhedron(CORNERS, QUADS[1:])), "not closed"),
        (mme.Names([(5, "none")]), "refers to object 5"),
        (mme.Coloration([(1, "blue")]), "one of"),
        (mme.Inclusion("a", "b", [ring]), "holds itself"),
    ]:
        with pytest.raises(facetry.UsageError, match=message):
            mme.File([item]).save(tmp_path / "a.mme")
    assert not list(tmp_path.iterdir())
    with pytest.raises(facetry.InvalidFileError):
        mme.open(SAMPLE.read_bytes()[:999])

"""MEM layouts, against the program, gdstk and closed formulas."""

import math
import pickle

import gdstk
import pytest

import facetry
from facetry import mem

from .support import SAMPLES, printed, run

SAMPLE = SAMPLES / "device.mem"


def test_a_layout_is_saved_and_cut_as_by_the_program(program, tmp_path):
    layout = pickle.loads(pickle.dumps(mem.open(SAMPLE)))
    run(program, "convert", SAMPLE, tmp_path / "theirs.mem")
    assert layout.to_bytes() == (tmp_path / "theirs.mem").read_bytes()
    run(program, "section", SAMPLE, tmp_path / "theirs.svg", "--steps")
    layout.section(tmp_path / "ours.svg", steps=True)
    assert (tmp_path / "ours.svg").read_text() == (tmp_path / "theirs.svg").read_text()


def test_a_made_layout_has_its_area_and_its_turn(program, tmp_path):
    bar = mem.Block("BAR", [mem.Polyline.rectangle("MMPOLY0", (0, 0), (10, 2))])
    pair = mem.Block("PAIR", [mem.Instance(bar), mem.Instance(bar, (0, 5))])
    half_disc = mem.Polyline("MMPOLY1", [(-3, 0), (3, 0)], bulges=[0, 1])
    layout = mem.Layout([mem.Instance(pair, (100, 0), rotation=math.pi / 2, scale=2)])
    layout.save(tmp_path / "a.gds")
    [top] = gdstk.read_gds(tmp_path / "a.gds").top_level()
    assert sum(top.bounding_box(), ()) == pytest.approx((86, 0, 100, 20))

    layout.entities += [half_disc, mem.Circle("MMPOLY1", (20, 0), 1)]
    layout.line = [(-5, 1), (110, 1)]
    layout.save(tmp_path / "a.mem", strict=True)
    found = printed(program, "info", tmp_path / "a.mem")
    assert found["area"] == pytest.approx(160 + 5.5 * math.pi)
    assert found["file_type"] == "CS_DUMP_FILE"
    assert mem.open(tmp_path / "a.mem").entities[1:] == layout.entities[1:]
    assert layout.to_scene().volume > 0


def test_a_changed_layout_keeps_a_true_header(program, tmp_path):
    layout = mem.open(SAMPLE)
    del layout.entities[1:]
    layout.save(tmp_path / "a.mem")
    assert printed(program, "validate", tmp_path / "a.mem")["files"][0]["diagnostics"] == []


def test_mistakes_are_named():
    ring = mem.Block("RING")
    ring.entities.append(mem.Instance(ring))
    for entity, message in [
        (mem.Instance(ring), "RING"),
        (mem.Instance("RING"), "a mem.Block"),
        (mem.Circle("A", (0, math.nan), 1), r"center\[1\] is nan"),
        (mem.Circle(7, (0, 0), 1), "must be text"),
        (mem.Polyline("A", [(0, 0), (1, 0), (0, 1)], [1]), "bulges must have the shape"),
    ]:
        with pytest.raises(facetry.UsageError, match=message):
            mem.Layout([entity]).to_bytes()
    with pytest.warns(facetry.DiagnosticWarning, match="mem.radius"):
        mem.Layout([mem.Circle("A", (0, 0), -1)]).to_bytes()
    with pytest.raises(facetry.InvalidFileError, match="line 1"):
        mem.open(b"not a layout")

"""ezdxf and gdstk judge the layouts that facetry reads and writes."""

import csv
import math
from collections import Counter
from xml.etree import ElementTree

import ezdxf
import gdstk
import numpy as np
import pytest
from ezdxf.math import Matrix44

NESTED = """AS_DUMP_FILE 1.01
CROSSING_AREA: (0 0 0) (100 100 0)
OBJECTS_SELECTED: 2
BLOCKDEF SLOT
POLYLINE LAYER 0
VERTEX (0 0 0) 0
VERTEX (4 0 0) 1
VERTEX (4 2 0) 0
VERTEX (0 2 0) 0
EOE
CIRCLE LAYER Via 1
CENTER (1 1 0) RADIUS 0.5
ENDBLK
BLOCKDEF PAIR
BLOCK LAYER 0
NAME SLOT @ (10 0 0) XSCALE 1 YSCALE -1 ROT 0.5
BLOCK LAYER MMPOLY2
NAME SLOT @ (0 10 0) XSCALE 2 YSCALE 2 ROT 0
ENDBLK
BLOCK LAYER MMPOLY1
NAME PAIR @ (50 50 0) XSCALE 3 YSCALE 0.5 ROT 1
BLOCK LAYER METAL
NAME PAIR @ (0 0 0) XSCALE -1 YSCALE 1 ROT 0
"""
SLOT = 8 + math.pi / 2
NESTED_AREAS = {
    "MMPOLY1": 1.5 * SLOT,
    "METAL": SLOT,
    "MMPOLY2": 10 * SLOT,
    "Via 1": 12.5 * math.pi / 4,
}


def dxf_shapes(entities, matrix=None, inherited="0"):
    """The layer and outline of every placed closed polyline and circle."""
    matrix = matrix or Matrix44()
    for entity in entities:
        layer = inherited if entity.dxf.layer == "0" else entity.dxf.layer
        kind = entity.dxftype()
        if kind == "INSERT":
            entity.dxf.zscale = entity.dxf.zscale or 1
            for copy in entity.multi_insert():
                yield from dxf_shapes(entity.block(), copy.matrix44() @ matrix, layer)
        elif kind == "CIRCLE" or (kind in ("LWPOLYLINE", "POLYLINE") and entity.is_closed):
            path = ezdxf.path.make_path(entity).transform(matrix)
            yield layer, np.array([point.vec2 for point in path.flattening(1e9, segments=200)])


def area(outline):
    x, y = (outline - outline[0]).T
    return abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def shapes(path):
    if path.suffix == ".dxf":
        return list(dxf_shapes(ezdxf.readfile(path).modelspace()))
    library = gdstk.read_gds(path)
    library.remove(*(cell for cell in library.cells if cell.name == "$$$CONTEXT_INFO$$$"))
    polygons = [polygon for cell in library.top_level() for polygon in cell.get_polygons()]
    return [(f"L{polygon.layer}D{polygon.datatype}", polygon.points) for polygon in polygons]


def areas(path):
    totals = Counter()
    for layer, outline in shapes(path):
        totals[layer] += area(outline)
    return {layer: total for layer, total in totals.items() if total > 0}


def box(path):
    points = np.concatenate([outline for _, outline in shapes(path) if area(outline) > 0])
    return [*points.min(axis=0), *points.max(axis=0)]


def our_areas(facetry, path, *flags):
    layers = facetry.info(path, *flags)["layers"]
    return {layer["name"]: layer["area"] for layer in layers if layer["shapes"]}


@pytest.fixture
def nested(tmp_path):
    (tmp_path / "nested.mem").write_text(NESTED)
    return tmp_path / "nested.mem"


def test_real_layouts_go_to_mem_and_back(facetry, corpus):
    with (corpus / "layout" / "expected.tsv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    for row in rows:
        source = corpus / "layout" / row["file"]
        told = facetry("convert", source, "masks.mem").stderr
        back = facetry.convert("masks.mem", f"back{source.suffix}")
        assert areas(back) == pytest.approx(areas(source), rel=1e-3), source
        wanted = [float(row[key]) for key in ("xmin", "ymin", "xmax", "ymax")]
        assert box(back) == pytest.approx(wanted, abs=1e-3 * (wanted[2] - wanted[0])), source
        assert row["other"] == "0" or "left out" in told, source


def test_dxf_keeps_blocks_layers_and_arcs(facetry, nested):
    path = facetry.convert(nested, "nested.dxf", "--strict")
    drawing = ezdxf.readfile(path)
    audit = drawing.audit()
    assert not audit.has_errors
    assert not audit.has_fixes
    assert drawing.units == 13
    assert drawing.modelspace()[0].dxf.rotation == pytest.approx(360 - math.degrees(1))
    assert [bulge for (bulge,) in drawing.blocks["SLOT"][0].get_points("b")] == [0, 1, 0, 0]
    assert areas(path) == pytest.approx(NESTED_AREAS, rel=1e-3)


def test_gds_shows_what_dxf_shows(facetry, nested):
    path = facetry.convert(nested, "nested.gds")
    assert sorted(areas(path).values()) == pytest.approx(sorted(NESTED_AREAS.values()), rel=1e-3)
    assert box(path) == pytest.approx(box(facetry.convert(nested, "nested.dxf")), abs=0.01)
    assert our_areas(facetry, path) == pytest.approx(NESTED_AREAS, rel=1e-3)


@pytest.mark.parametrize("tolerance", [0.5, 0.01])
def test_chords_follow_the_tolerance_in_a_magnified_block(facetry, tmp_path, tolerance):
    drawing = ezdxf.new()
    drawing.blocks.new("DOT").add_circle((0, 0), 10)
    drawing.modelspace().add_blockref("DOT", (0, 0), {"xscale": 10, "yscale": 10})
    drawing.saveas(tmp_path / "dot.dxf")
    [(_, outline)] = shapes(facetry.convert("dot.dxf", "dot.gds", "--tolerance", tolerance))
    middles = (outline + np.roll(outline, 1, axis=0)) / 2
    assert tolerance / 4 < (100 - np.hypot(*middles.T)).max() <= tolerance


def test_paths_and_arrays_of_gds(facetry, tmp_path):
    library = gdstk.Library(unit=1e-6, precision=1e-9)
    wires = library.new_cell("wires")
    route = [(0, 0), (10, 0), (10, 8), (14, 12), (30, 12), (20, 14)]
    for layer, ends in enumerate(["flush", "round", "extended", (0.25, 3)]):
        wires.add(
            gdstk.FlexPath(route, 1, ends=ends, layer=layer, simple_path=True, tolerance=1e-4)
        )
    top = library.new_cell("chip")
    top.add(gdstk.Reference(wires, (5, 7), 0.3, 2, True, columns=30, rows=20, spacing=(40, 50)))
    top.add(gdstk.Label("pad", (1, 2), layer=9))
    source = tmp_path / "chip.gds"
    library.write_gds(source)

    facetry("convert", source, "chip.mem", "--strict", code=1)
    for copy in (
        facetry.convert(facetry.convert(source, "chip.mem"), "back.gds"),
        facetry.convert(source, "same.gds", "--strict"),
    ):
        assert areas(copy) == pytest.approx(areas(source), rel=1e-3)
        assert box(copy) == pytest.approx(box(source), abs=0.05)
        assert [cell.name for cell in gdstk.read_gds(copy).top_level()] == ["chip"]
    assert (tmp_path / "chip.mem").stat().st_size < 20_000

    inserts = ezdxf.readfile(facetry.convert(source, "chip.dxf")).blocks["chip"].query("INSERT")
    assert our_areas(facetry, "chip.dxf") == pytest.approx(areas(source), rel=1e-3)
    assert len(inserts) <= 20


def test_a_long_outline_is_cut_to_fit_gds(facetry, tmp_path):
    drawing = ezdxf.new()
    angles = np.linspace(0, math.tau, 20_000, endpoint=False)
    outline = (1000 + 100 * np.sin(50 * angles)) * np.array([np.cos(angles), np.sin(angles)])
    drawing.modelspace().add_lwpolyline(outline.T, close=True)
    drawing.saveas(tmp_path / "gear.dxf")
    path = facetry.convert("gear.dxf", "gear.gds")
    assert max(len(piece) for _, piece in shapes(path)) <= 8190
    assert areas(path) == pytest.approx({"L0D0": area(outline.T)}, rel=1e-6)


@pytest.mark.parametrize(("version", "form"), [("R12", "asc"), ("R12", "bin"), ("R2018", "bin")])
def test_blocks_with_base_points_arrays_and_flipped_planes(facetry, tmp_path, version, form):
    drawing = ezdxf.new(version)
    drawing.encoding = "cp1251"
    block = drawing.blocks.new("B", base_point=(3, 4))
    flipped = {"extrusion": (0, 0, -1)}
    block.add_polyline2d([(0, 0, 0.4), (5, 0, 0), (5, 3, 0)], "xyb", close=True, dxfattribs=flipped)
    block.add_circle((9, 9), 1, {"layer": "Слой"})
    placing = {"layer": "A", "rotation": 25, "xscale": 2, "yscale": -3, **flipped}
    drawing.modelspace().add_blockref("B", (20, 30), placing).grid((2, 3), (40, 50))
    source = tmp_path / "in.dxf"
    drawing.saveas(source, fmt=form)
    back = facetry.convert(facetry.convert(source, "masks.mem"), "back.dxf")
    assert areas(back) == pytest.approx(areas(source), rel=1e-6)
    assert box(back) == pytest.approx(box(source), abs=1e-6)


def test_fill_makes_shapes_of_hatches_curves_and_loose_lines(facetry, tmp_path):
    drawing = ezdxf.new()
    space = drawing.modelspace()
    space.add_circle((0, 0), 1, {"layer": "circle"})
    space.add_lwpolyline(
        [(0, 0), (10, 0), (10, 10)], dxfattribs={"layer": "wire", "const_width": 2}
    )
    space.add_lwpolyline([(0, 0, 0, 4), (10, 0, 0, 0)], "xyse", dxfattribs={"layer": "taper"})
    donut = [(-5, 0, 1), (5, 0, 1)]
    space.add_lwpolyline(donut, "xyb", close=True, dxfattribs={"layer": "donut", "const_width": 2})
    plain = {"circle": math.pi, "wire": 40, "taper": 20, "donut": 20 * math.pi}

    space.add_ellipse((0, 0), (3, 4), 0.5, dxfattribs={"layer": "ellipse"})
    space.add_solid([(0, 0), (3, 0), (0, 2), (3, 2)], {"layer": "solid"})
    ring = ezdxf.math.rational_bspline_from_arc((0, 0), 2, 0, 360)
    space.add_spline(dxfattribs={"layer": "spline"}).apply_construction_tool(ring)
    for start, end in [((0, 0), (4, 0)), ((0, 0), (0, 2)), ((4, 2), (0, 2)), ((0, 2), (-7, 9))]:
        space.add_line(start, end, {"layer": "loose"})
    space.add_arc((4, 1), 1, -90, 90, dxfattribs={"layer": "loose"})
    hatch = space.add_hatch(dxfattribs={"layer": "hatch"})
    edges = hatch.paths.add_edge_path()
    edges.add_line((0, 0), (0, 10))
    edges.add_line((0, 10), (10, 10))
    edges.add_arc((10, 5), 5, -90, 90, ccw=False)
    edges.add_line((10, 0), (0, 0))
    hatch.paths.add_polyline_path([(1, 1), (3, 1), (3, 3), (1, 3)])
    hatch.paths.add_edge_path().add_ellipse((7, 5), (2, 0), 0.5)
    filled = {"ellipse": 12.5 * math.pi, "solid": 6, "spline": 4 * math.pi, "loose": SLOT}
    filled["hatch"] = 96 + 10.5 * math.pi
    drawing.saveas(tmp_path / "in.dxf")

    assert "--fill" in facetry("convert", "in.dxf", "plain.mem").stderr
    assert our_areas(facetry, "plain.mem") == pytest.approx(plain, rel=1e-3)
    back = facetry.convert(facetry.convert("in.dxf", "filled.mem", "--fill"), "back.dxf")
    assert areas(back) == pytest.approx(plain | filled, rel=1e-3)


def test_hatch_styles_and_the_offset_of_an_mpolygon(facetry, tmp_path):
    drawing = ezdxf.new()
    space = drawing.modelspace()
    for style, layer in enumerate(["nested", "outermost", "ignore"]):
        hatch = space.add_hatch(dxfattribs={"layer": layer})
        hatch.dxf.hatch_style = style
        for half, flags in [(3, 1), (2, 16), (1, 0)]:
            square = [(-half, -half), (half, -half), (half, half), (-half, half)]
            hatch.paths.add_polyline_path(square, flags=flags)
    moved = space.add_mpolygon(dxfattribs={"layer": "moved", "offset_vector": (100, 200)})
    moved.paths.add_polyline_path([(0, 0), (2, 0), (0, 2)])
    drawing.saveas(tmp_path / "in.dxf")
    back = facetry.convert(facetry.convert("in.dxf", "masks.mem", "--fill"), "back.dxf")
    assert areas(back) == pytest.approx({"nested": 24, "outermost": 20, "ignore": 36, "moved": 2})
    assert box(back) == pytest.approx([-3, -3, 102, 202])


def test_gds_arrays_turn_with_their_cell_and_labels_keep_their_corner(facetry, tmp_path):
    drawing = ezdxf.new()
    drawing.blocks.new("B").add_lwpolyline([(0, 0), (1, 0), (0, 1)], close=True)
    for rotation in (0, 30):
        placing = {"rotation": rotation, "xscale": 2, "yscale": 3}
        drawing.modelspace().add_blockref("B", (0, 0), placing).grid((2, 3), (40, 50))
    drawing.modelspace().add_text("pad")
    drawing.saveas(tmp_path / "in.dxf")
    path = facetry.convert("in.dxf", "out.gds")
    [top] = gdstk.read_gds(path).top_level()
    assert [reference.repetition.size for reference in top.references] == [6] + [0] * 6
    assert box(path) == pytest.approx(box(tmp_path / "in.dxf"), abs=0.002)
    assert top.labels[0].anchor == "sw"


def test_dxf_gets_no_polyline_without_a_vertex(facetry, nested):
    nested.write_text(NESTED + "POLYLINE LAYER METAL\nEOE\n")
    assert not ezdxf.readfile(facetry.convert(nested, "a.dxf")).modelspace().query("LWPOLYLINE")


def test_svg_has_one_group_for_each_layer_and_names_stay_text(facetry, nested):
    nested.write_text(NESTED.replace("METAL", '<b>&"x'))
    picture = ElementTree.parse(facetry.convert(nested, "nested.svg"))
    groups = picture.iter("{http://www.w3.org/2000/svg}g")
    assert {group[0].text for group in groups} == {"MMPOLY1", "MMPOLY2", "Via 1", '<b>&"x'}
    assert "_b_&_x" in areas(facetry.convert(nested, "nested.dxf"))

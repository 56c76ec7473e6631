"""Scenes: read from files, built from arrays, changed, and passed to trimesh."""

import copy
import datetime
import gc
import html.parser
import io
import shutil

import numpy as np
import pytest
import trimesh
from PIL import Image

import facetry
from facetry import Mesh, Node, Scene

from .support import CORNERS, SAMPLES, TRIANGLES, printed

pytestmark = pytest.mark.filterwarnings("ignore::facetry.DiagnosticWarning")

MODELS = ["assembly.jt", "flange.pdf", "flange.prc", "bearing.x_t", "diamond.mme", "device.mem"]


def placed_triangles(scene):
    """The corners of every triangle, worked out here from the arrays and the tree."""
    return np.concatenate(
        [
            (mesh.vertices @ placed.transform[:3, :3].T + placed.transform[:3, 3])[mesh.faces]
            for placed in scene.walk()
            for mesh in placed.node.meshes
            if mesh.kind == "triangles"
        ]
    )


def area_of(corners):
    sides = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    return np.linalg.norm(sides, axis=1).sum() / 2


def box(**look):
    return Mesh(CORNERS, TRIANGLES, **look)


@pytest.mark.parametrize("name", ["assembly.jt", "flange.pdf", "bearing.x_t"])
def test_the_arrays_and_the_tree_add_up_to_the_program_s_measures(program, name):
    scene, wanted = facetry.open(SAMPLES / name), printed(program, "info", SAMPLES / name)
    corners = placed_triangles(scene)
    assert len(corners) == wanted["triangles"]
    assert area_of(corners) == pytest.approx(wanted["area"], rel=1e-5)
    assert (scene.format, scene.version) == (wanted["format"], wanted["version"])
    assert (scene.unit, scene.area, scene.volume) == tuple(
        map(wanted.get, ["unit", "area", "volume"])
    )
    assert scene.bounds.tolist() == wanted["bbox"]


@pytest.mark.parametrize("name", [*MODELS, "drop.mmpld"])
def test_saving_what_was_only_looked_at_is_converting(tmp_path, name):
    scene, target = facetry.open(SAMPLES / name), tmp_path / "out"
    for kind in ("glb", name.split(".")[1]):
        facetry.convert(SAMPLES / name, target, to=kind)
        wanted = target.read_bytes()
        scene.save(target, to=kind)
        assert target.read_bytes() == wanted
        assert scene.meshes


def test_arrays_are_read_only_views_that_outlive_their_scene():
    mesh = facetry.open((SAMPLES / "assembly.jt").read_bytes()).meshes[0]
    vertices, faces = mesh.vertices, mesh.faces
    assert np.shares_memory(vertices, mesh.vertices) and np.shares_memory(faces, mesh.faces)
    assert (vertices.dtype, faces.dtype, faces.shape[1]) == (np.float32, np.uint32, 3)
    for array in (vertices, faces, mesh.normals):
        with pytest.raises(ValueError, match="WRITEABLE"):
            array.flags.writeable = True
    before = vertices.copy()
    del mesh
    gc.collect()
    others = [facetry.open(SAMPLES / "flange.pdf").meshes for _ in range(3)]
    assert others and (vertices == before).all()


def test_an_open_scene_needs_neither_its_file_nor_the_working_folder(tmp_path, monkeypatch):
    facetry.convert(SAMPLES / "assembly.jt", tmp_path / "top.jt", structure="per-part")
    shutil.copy(SAMPLES / "flange.pdf", tmp_path / "a.pdf")
    monkeypatch.chdir(tmp_path)
    assembly, flange = facetry.open("top.jt"), facetry.open("a.pdf")
    (tmp_path / "a.pdf").write_bytes(b"")
    monkeypatch.chdir("/")
    assert assembly.area == pytest.approx(facetry.open(SAMPLES / "assembly.jt").area)
    assert flange.area == facetry.open(SAMPLES / "flange.pdf").area


@pytest.mark.parametrize("kind", ["jt", "pdf", "prc", "mme", "glb", "stl", "ply", "3mf"])
def test_a_cut_file_is_refused_on_opening(tmp_path, kind):
    Scene(box(), unit="mm").save(tmp_path / "box", to=kind)
    content = (tmp_path / "box").read_bytes()
    with pytest.raises(facetry.InvalidFileError):
        facetry.open(content[: len(content) // 2], from_=kind)


def test_the_bill_of_materials_is_the_program_s(program):
    for indented in (False, True):
        words = ["--indented"] * indented
        wanted = printed(program, "bom", SAMPLES / "assembly.jt", *words)["lines"]
        for line in wanted:
            line["properties"] = {it["name"]: it["value"] for it in line["properties"]}
        lines = facetry.open(SAMPLES / "assembly.jt").bom(indented=indented)
        assert list(map(vars, lines)) == wanted


def assert_annotations_are_the_program_s(program, path):
    scene, wanted = facetry.open(path), printed(program, "info", path, "--annotations")
    assert [(it.kind, it.text, it.value) for it in scene.annotations] == [
        (it["kind"], it["text"], it["value"]) for it in wanted["annotation_list"]
    ]
    for view, listed in zip(scene.views, wanted["view_list"], strict=True):
        assert view.name == listed["name"]
        assert [scene.annotations.index(it) + 1 for it in view.annotations] == listed["annotations"]
        assert not view.camera or list(view.camera.eye) == listed["camera"]["eye"]
    return scene


def test_annotations_and_views_are_listed_and_outlast_a_change(program, tmp_path):
    scene = assert_annotations_are_the_program_s(program, SAMPLES / "block.jt")
    assert scene.annotations and scene.views
    scene.roots.insert(0, Node("stand", box()))
    scene.save(tmp_path / "a.jt")
    saved = facetry.open(tmp_path / "a.jt")
    assert [it.text for it in saved.annotations] == [it.text for it in scene.annotations]
    assert [it.name for it in saved.views] == [it.name for it in scene.views]


@pytest.mark.parametrize("kind", ["jt", "pdf", "glb"])
def test_a_built_assembly_is_saved_with_its_tree(program, tmp_path, kind):
    facts = {"Material": "Stahl <ä>", "Count": np.int64(3), "Due": datetime.date(2025, 1, 2)}
    part = Node("block", box(color="#ff8000"), properties=facts)
    mirror = np.diag([-1.0, 1, 1, 1])
    rack = Node("rack", children=[part.placed((10, 0, 0)), part.placed(mirror)])
    path = tmp_path / f"rack.{kind}"
    Scene(rack, unit="m").save(path, **({"up": "z"} if kind == "glb" else {}))

    assert printed(program, "validate", path)["valid"]
    found = printed(program, "info", path)
    assert (found["triangles"], found["unit"]) == (24, 1.0)
    assert found["volume"] == pytest.approx(48)
    assert np.allclose(found["bbox"], [[-2, 0, 0], [12, 3, 4]])
    [line] = facetry.open(path).bom()
    assert (line.name, line.quantity, line.properties["Material"]) == ("block", 2, "Stahl <ä>")
    assert facetry.open(path).meshes[0].color == pytest.approx((1, 0.5, 0, 1), abs=0.01)


@pytest.mark.parametrize(
    "change",
    [
        list,
        np.array,
        lambda rows: np.array(rows, np.float32),
        lambda rows: np.array(rows, np.uint8),
        lambda rows: np.array(rows, ">f8"),
        lambda rows: np.array(rows, object),
        lambda rows: np.asfortranarray(rows),
        lambda rows: np.repeat(rows, 2, axis=1)[:, ::2],
    ],
)
def test_arrays_are_taken_as_they_come(change):
    mesh = Mesh(change(CORNERS), change(TRIANGLES))
    assert (mesh.vertices.tolist(), mesh.faces.tolist()) == (CORNERS, TRIANGLES)


def test_a_small_mesh_far_away_keeps_its_shape():
    far = np.array(CORNERS) / 1000 + 1e6
    mesh = Mesh(far, TRIANGLES)
    assert np.abs(mesh.vertices - far).max() < 1e-9
    assert Scene(mesh).volume == pytest.approx(24e-9, rel=1e-5)


def test_colours_are_taken_as_they_come():
    for red in ["#FF0000", (1, 0, 0), (255, 0, 0, 255), [1.0, 0.0, 0.0], np.uint8([255, 0, 0])]:
        assert box(color=red).color == (1, 0, 0, 1)
    assert box(colors=np.full((8, 3), 51)).colors[7].tolist() == pytest.approx([0.2, 0.2, 0.2, 1])
    assert Mesh(CORNERS).kind == "points" and Mesh(CORNERS, [[0, 1]]).kind == "lines"


def cyclic():
    node = Node("ring", box())
    node.children.append(node)
    return Scene(node)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Mesh(CORNERS, [[0, 1, 8]]), r"faces\[0, 2\] is 8, but must be .* from 0 to 7"),
        (lambda: Mesh(CORNERS, [[0, -1, 2]]), r"faces\[0, 1\] is -1"),
        (lambda: Mesh(CORNERS, [[0, 1, 2**32 + 1]]), "is 4294967297"),
        (lambda: Mesh(CORNERS, [[0, 1.5, 2]]), "whole number"),
        (lambda: Mesh(CORNERS, [[0, 1, 2, 3]]), r"shape \(n, 3\) or .*, not \(1, 4\)"),
        (lambda: Mesh(CORNERS, [[0, 1, 2], [0, 1]]), "rows of equal length"),
        (lambda: Mesh([[0, 0, 0], [0, np.nan, 0]]), r"vertices\[1, 1\] is nan"),
        (lambda: Mesh([[0, 0, 0], [0, 1e300, 0]]), "not a finite number"),
        (lambda: Mesh(np.transpose(CORNERS)), r"not \(3, 8\)"),
        (lambda: Mesh([["a", "b", "c"]]), "real numbers"),
        (lambda: box(normals=np.ones((12, 3))), r"normals must have the shape \(8, 3\)"),
        (lambda: box(color="red"), "#rrggbb"),
        (lambda: box(color=(0.0, 2.5, 0.0)), "from 0 to 1"),
        (lambda: box(texture=b"GIF89a", uvs=np.zeros((8, 2))), "neither PNG nor JPEG"),
        (lambda: Node(box()), "name must be text"),
        (lambda: Node("a\udc80"), "undecoded bytes"),
        (lambda: Node("a", [CORNERS]), "must hold Mesh"),
        (lambda: Node("a", transform=np.ones((4, 4))), "transposed"),
        (lambda: Node("a", properties={"x": [1]}), "'x' must be text or a number"),
        (lambda: Scene(box(), unit="yards"), "none of mm"),
        (lambda: Scene(box(), up="x"), '"y" or "z"'),
        (lambda: Scene().save("never.jt"), "no geometry"),
        (lambda: Scene(box()).save("never.jt", lod=1), r"give it to open\(\)"),
        (lambda: facetry.open(SAMPLES / "assembly.jt", units="m"), r"give it to save\(\)"),
        (lambda: cyclic().save("never.jt"), "contains itself"),
        (lambda: list(cyclic().walk()), "contains itself"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(facetry.UsageError, match=message):
        make()


@pytest.mark.parametrize(
    "change",
    [
        lambda node: setattr(node, "name", "other"),
        lambda node: node.properties.update(Checked="yes"),
        lambda node: node.transform.__setitem__((0, 3), 99.0),
        lambda node: node.meshes.append(box()),
        lambda node: node.children.append(Node("more", box())),
    ],
)
def test_every_change_is_saved(tmp_path, change):
    def summary(scene):
        lines = [(it.name, it.total, it.properties.get("Checked")) for it in scene.bom()]
        return sorted(lines), placed_triangles(scene).sum().round(-1)

    original = facetry.open(SAMPLES / "assembly.jt")
    before, scene = summary(original), copy.deepcopy(original)
    change(next(node for node in scene.nodes if node.kind == "part"))
    scene.save(tmp_path / "a.jt")
    assert summary(facetry.open(tmp_path / "a.jt")) == summary(scene) != before
    assert summary(original) == before


def test_exact_bodies_stay_until_their_meshes_are_changed(tmp_path):
    bearing, path = facetry.open(SAMPLES / "bearing.x_t"), tmp_path / "a.jt"
    count = facetry.info(SAMPLES / "bearing.x_t")["bodies"]
    scene = Scene([*bearing.roots, *facetry.open(SAMPLES / "assembly.jt").roots], unit="mm")
    scene.save(path)
    assert facetry.info(path)["bodies"] == count + facetry.info(SAMPLES / "assembly.jt")["bodies"]

    next(node for node in bearing.nodes if node.meshes).meshes = [box()]
    with pytest.warns(facetry.DiagnosticWarning, match="scene.body-dropped"):
        bearing.save(path)
    assert facetry.info(path)["bodies"] < count
    with pytest.raises(facetry.LossError, match="exact body"):
        bearing.save(path, strict=True)


@pytest.mark.parametrize("name", [*MODELS, "drop.mmpld"])
def test_trimesh_gets_the_model_and_gives_it_back(name):
    scene = facetry.open(SAMPLES / name)
    theirs = scene.to_trimesh()
    assert len(theirs.geometry) == len(scene.meshes)
    assert np.allclose(theirs.bounds, scene.bounds, atol=1e-4)
    back = Scene.from_trimesh(theirs)
    assert (back.unit, len(back.meshes)) == (scene.unit, len(scene.meshes))
    assert back.area == pytest.approx(scene.area, rel=1e-5)
    assert np.allclose(back.bounds, scene.bounds, atol=1e-4)


def test_properties_keep_their_types_and_go_to_trimesh_and_back(tmp_path):
    facts = {"text": "7", "whole": 7, "real": np.float32(1.5), "flag": np.True_}
    wanted = {"text": "7", "whole": 7, "real": 1.5, "flag": "True"}
    Scene(Node("a", box(), properties=facts)).save(tmp_path / "a.jt")
    scene = facetry.open(tmp_path / "a.jt")
    for carried in (scene, Scene.from_trimesh(scene.to_trimesh())):
        assert carried.bom()[0].properties.items() >= wanted.items()


def test_trimesh_s_looks_are_carried(tmp_path):
    ball = trimesh.creation.icosphere(1)
    ball.visual.face_colors = np.arange(len(ball.faces))[:, None].repeat(4, axis=1)
    [mesh] = Scene.from_trimesh(ball, unit="cm").meshes
    assert np.allclose(mesh.colors[mesh.faces[9]] * 255, 9)
    assert Scene(mesh).volume == pytest.approx(ball.volume, rel=1e-6)

    ball.visual = trimesh.visual.TextureVisuals(
        ball.vertices[:, :2], image=Image.new("RGB", (4, 2), (10, 200, 30))
    )
    Scene.from_trimesh(ball).save(tmp_path / "ball.glb")
    [loaded] = Scene.from_trimesh(trimesh.load(tmp_path / "ball.glb")).meshes
    assert Image.open(io.BytesIO(loaded.texture)).getpixel((3, 1))[:3] == (10, 200, 30)
    [again] = Scene(loaded).to_trimesh().geometry.values()
    assert again.visual.material.image.size == (4, 2)
    assert np.allclose(again.visual.uv, ball.visual.uv, atol=1e-6)


class Tags(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.found = []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.found.append((tag, dict(attrs)))


def test_a_notebook_gets_the_viewer_in_a_sandbox_and_names_stay_text(tmp_path):
    name = "\"><img src=x onerror='alert(1)'>"
    Scene(Node(name, box())).save(tmp_path / f"{name}.jt")
    for scene in (Scene(Node(name, box())), facetry.open(tmp_path / f"{name}.jt")):
        [_, (tag, frame)] = Tags(scene._repr_html_()).found
        assert (tag, frame["sandbox"]) == ("iframe", "allow-scripts allow-downloads")
        assert frame["srcdoc"] == scene.to_html()
        assert "img" not in [tag for tag, _ in Tags(frame["srcdoc"]).found]
    assert "no geometry" in Scene()._repr_html_()


def test_real_files_add_up_and_survive_a_change(program, corpus, tmp_path):
    files = [*corpus.glob("jt/**/*.jt"), *corpus.glob("prc/**/*.pdf")]
    small = sorted(path for path in files if 20_000 < path.stat().st_size < 600_000)
    checked = 0
    for path in small[:: max(len(small) // 16, 1)]:
        try:
            wanted = facetry.info(path)
        except facetry.Error:
            continue
        if wanted["triangles"]:
            scene = assert_annotations_are_the_program_s(program, path)
            assert area_of(placed_triangles(scene)) == pytest.approx(wanted["area"], rel=1e-4), path
            scene.roots[0].name = "renamed"
            scene.save(tmp_path / "a.glb", units="m", input_units="m")
            assert facetry.info(tmp_path / "a.glb")["area"] == pytest.approx(scene.area, rel=1e-4)
            checked += 1
    assert checked >= 8

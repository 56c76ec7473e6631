"""A name in a file chooses no place to read or write, and stays text wherever it is written."""

import csv
import html.parser
import io
import json
import lzma
import re
import struct

import ezdxf
import hostile
import pikepdf
import pytest
import trimesh
from lxml import etree
from PIL import Image

PATHS = [
    "../up",
    "../../../up",
    "..\\..\\up",
    "..",
    ".hidden",
    "C:\\up",
    "a:stream",
    "NUL",
    "con .txt",
    "COM1.tar.gz",
    "-rf",
    "Part",
    "part",
    "PART",
    "part. ",
    "ä" * 300 + "1.txt",
    "ä" * 300 + "2.txt",
    "zero\0byte",
    "bill\u202efdp.exe",
]
CODE = [
    "');#1=EVIL('",
    "back\\X2\\slash\\",
    "a\nv 9 9 9\nf 1 2 3\r\nmtllib evil.mtl",
    "a\n0\nEOF\n",
    '</title></script><script>evil()</script><a b="',
    "]]>&evil;<!--",
    ") /S /JavaScript /JS (evil",
    "=EVIL(1)",
    ' +evil,;"',
    "@evil",
    "-evil",
    "\x1b]0;evil\x07\x1b[2J\x9b2J\r\x7f",
    "\u202elive\u2066\u200f",
    "Größe 零件",
]
COMMANDS = re.compile(
    "[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u200e\u200f\u202a-\u202e\u2066-\u2069]|\r(?!\n)"
)


@pytest.fixture
def shop(program, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "a/b/out").mkdir(parents=True)
    return hostile.Workshop(program, tmp_path / "in", 0)


def parts_named(shop, names):
    """A model in which each name is that of a part, a property, a material and a texture."""
    Image.new("RGB", (2, 2), "red").save(shop.folder / "a.png")
    numbers = range(len(names))
    parts = [
        {"name": name, "mesh": n, "translation": [2 * n, 0, 0], "extras": {name: name}}
        for n, name in enumerate(names)
    ]
    attributes = {"POSITION": 0, "TEXCOORD_0": 0}
    hostile.gltf(
        shop,
        [{"name": names[0], "children": [n + 1 for n in numbers]}, *parts],
        meshes=[{"primitives": [{"attributes": attributes, "material": n}]} for n in numbers],
        materials=[
            {"name": name, "pbrMetallicRoughness": {"baseColorTexture": {"index": n}}}
            for n, name in enumerate(names)
        ],
        textures=[{"source": n, "name": name} for n, name in enumerate(names)],
        images=[{"uri": "a.png", "name": name} for name in names],
    )
    return shop.folder / "bad.gltf"


def written_files(facetry, *command):
    """Runs a command, and checks that all it wrote lies in `a/b/out` under a harmless name."""
    before = set(facetry.folder.rglob("*"))
    listed = json.loads(facetry(*command, "--json").stdout)["written"]
    new = set(facetry.folder.rglob("*")) - before
    assert {path for path in new if path.is_file()} == {facetry.folder / name for name in listed}
    assert all(path.is_relative_to(facetry.folder / "a/b/out") for path in new)
    assert len({str(path).lower() for path in new}) == len(new)
    for name in (path.name for path in new):
        assert not re.search(r'^[-.]|[. ]$|[\\:*?"<>|]', name) and not COMMANDS.search(name)
        assert not re.match(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", name.lower())
    return [path for path in new if path.is_file()]


@pytest.mark.parametrize(
    "output",
    ["m.jt --structure shattered", "m.jt --structure per-part", "m.obj", "m.gltf --units mm"],
)
def test_parts_and_textures_stay_in_the_folder(facetry, shop, output):
    source = parts_named(shop, [*PATHS, str(facetry.folder / "absolute")])
    name, *flags = f"a/b/out/{output}".split()
    assert len(written_files(facetry, "convert", source, name, *flags)) > 2
    assert facetry.info(name, "--strict")["triangles"] == len(PATHS) + 1


def test_attachments_stay_in_the_folder_and_none_is_lost(facetry, shop):
    names = [*PATHS, str(facetry.folder / "absolute")]
    with pikepdf.open(hostile.SAMPLES / "flange.pdf") as document:
        for number, name in enumerate(names):
            content = f"number {number}".encode()
            document.attachments[f"{number}"] = pikepdf.AttachedFileSpec(
                document, content, filename=name
            )
        document.save(shop.folder / "bad.pdf")
    files = written_files(facetry, "extract", "in/bad.pdf", "--out-dir", "a/b/out")
    assert len({file.read_bytes() for file in files}) == len(names) + 1
    assert sum(file.suffix == ".txt" for file in files) == 3


@pytest.mark.parametrize("name", ["../../up", "NUL", "ä" * 200])
def test_the_bodies_of_a_jt_stay_in_the_folder(facetry, shop, name):
    stream = (hostile.SAMPLES / "bearing.x_t").read_text().split("\nT51")[1].replace("\n", "")
    stream = stream.replace("10 95 inner ring", f"{len(name.encode())} 95 {name}")
    shop.convert(shop.write("bad.x_t", f"T51{stream}"), "bad.jt")
    files = written_files(facetry, "extract", "in/bad.jt", "--out-dir", "a/b/out")
    assert any(name[-2:] in file.name for file in files)


def test_frame_files_take_their_names_from_the_output(facetry, shop):
    shop.write("bad.xyz", "1\n../up\n../up 0 0 0\n" * 2)
    files = written_files(facetry, "convert", "in/bad.xyz", "a/b/out/m.pvd")
    assert sorted(file.name for file in files) == ["m.pvd", "m_0000.vtp", "m_0001.vtp"]


def test_a_link_in_the_output_folder_is_not_followed(facetry, shop):
    out, source = facetry.folder / "a/b/out", parts_named(shop, ["a", "b"])
    (out / "m").symlink_to(shop.folder)
    shop.write("kept", "as it was")
    before = sorted(shop.folder.iterdir())
    run = facetry("convert", source, out / "m.jt", "--structure", "per-part", code=1)
    assert "a link would lead" in run.stderr
    (out / "m.mtl").symlink_to(shop.folder / "kept")
    facetry("convert", source, out / "m.obj")
    assert sorted(shop.folder.iterdir()) == before
    assert shop.read("kept") == b"as it was"


# Each is given a reference, and makes a file that uses it for what is in the file `secret`.
def obj_with_library(shop, reference):
    return shop.write("bad.obj", f"mtllib {reference}\nusemtl a\n{hostile.TEXTURED_TRIANGLE}")


def obj_with_texture(shop, reference):
    return obj_with_library(shop, shop.write("a.mtl", f"newmtl a\nmap_Kd {reference}\n"))


def ply_with_texture(shop, reference):
    header = f"comment TextureFile {reference}\nelement".encode()
    body = b"0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n"
    return shop.write("bad.ply", hostile.ply("ascii", body, 3).replace(b"element", header, 1))


def gltf_with_buffer(shop, reference):
    return hostile.gltf(shop, [{"mesh": 0}], buffers=[{"uri": reference, "byteLength": 36}])


def gltf_with_image(shop, reference):
    text = parts_named(shop, ["a"]).read_text()
    return shop.write("bad.gltf", text.replace('"a.png"', json.dumps(reference)))


def counted(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def jt_with(shop, pattern, replacement, *flags):
    """A textured part as JT, with something replaced in the one element that has it."""

    def change(stored):
        graph, start = lzma.decompress(stored), 0
        found = re.search(pattern, graph, re.DOTALL)
        while (end := start + 4 + struct.unpack_from("<I", graph, start)[0]) < found.end():
            start = end
        element = graph[start + 4 : found.start()] + replacement + graph[found.end() : end]
        return lzma.compress(
            graph[:start] + struct.pack("<I", len(element)) + element + graph[end:]
        )

    return hostile.jt_with_graph(shop, "10.0", change, parts_named(shop, ["a"]), *flags)


def jt_with_part(shop, reference):
    old = re.escape(counted("./bad/a.jt"))
    name = jt_with(shop, old, counted(reference), "--structure", "per-part")
    (shop.folder / "bad/a.jt").rename(shop.folder / "../a/secret")
    return name


def jt_with_texture(shop, reference):
    inline = rb"\x01\x01\0\0\0.{8}\x02\0..\x02\0\x02\0.{4,40}?(\xff\0\0\xff?){4}"
    return jt_with(shop, inline, b"\0\1\0\0\0" + counted(reference))


def png():
    file = io.BytesIO()
    Image.new("RGB", (2, 2), "red").save(file, "png")
    return file.getvalue()


REFERRERS = {
    jt_with_part: b"",
    jt_with_texture: png(),
    obj_with_library: b"newmtl a\nKd 1 0 0\n",
    obj_with_texture: png(),
    ply_with_texture: png(),
    gltf_with_buffer: struct.pack("<9f", 0, 0, 0, 1, 0, 0, 0, 1, 0),
    gltf_with_image: png(),
}


@pytest.mark.parametrize(
    "way", ["../a/secret", "..\\a\\secret", "absolute", "link", "linked/secret"]
)
@pytest.mark.parametrize("referrer", REFERRERS)
def test_a_reference_leaves_the_folder_only_by_a_search_path(facetry, shop, referrer, way):
    secret = facetry.folder / "a/secret"
    secret.write_bytes(REFERRERS[referrer])
    (shop.folder / "link").symlink_to(secret)
    (shop.folder / "linked").symlink_to(secret.parent)
    name = referrer(shop, str(secret) if way == "absolute" else way)
    run = shop.run_capped("convert", name, "out.glb")
    assert run.returncode in (0, 1) and "outside the input's folder" in run.stderr
    facetry("convert", f"in/{name}", "out.glb", "--strict", code=1)
    facetry("convert", f"in/{name}", "out.glb", "--strict", "--search-path", "a")


@pytest.fixture
def coded(shop):
    return parts_named(shop, CODE)


def test_step(facetry, coded):
    from OCP.StepBasic import StepBasic_Product
    from OCP.STEPControl import STEPControl_Reader

    reader = STEPControl_Reader()
    reader.ReadFile(str(facetry.convert(coded, "m.stp")))
    model = reader.StepModel()
    entities = [model.Value(number + 1) for number in range(model.NbEntities())]
    assert sum(isinstance(entity, StepBasic_Product) for entity in entities) == len(CODE) + 1
    text = (facetry.folder / "m.stp").read_text(encoding="ascii")
    assert not COMMANDS.search(text) and "evil" not in re.sub("'[^']*'", "", text).lower()


def test_obj(facetry, coded):
    path = facetry.convert(coded, "m.obj")
    mesh = trimesh.load(path, force="mesh", process=False)
    assert len(mesh.faces) == len(CODE)
    for file, keyword in [(path, "o"), (path.with_suffix(".mtl"), "newmtl")]:
        lines = file.read_text().splitlines()
        assert sum(line.startswith(f"{keyword} ") for line in lines) == len(CODE)
        assert not any(line.endswith("\\") or line.startswith("mtllib evil") for line in lines)


@pytest.mark.parametrize("name", ["m.stl", "m.3mf", "m.glb", "m.ply"])
def test_other_meshes(facetry, shop, name):
    source = parts_named(shop, ["a\nendsolid\nend_header\n", *CODE])
    path = facetry.convert(source, name, "--ascii", "--units", "mm")
    assert len(trimesh.load(path, force="mesh", process=False).faces) == len(CODE) + 1


def test_dxf(facetry, coded):
    drawing = ezdxf.readfile(facetry.convert(coded, "m.dxf"))
    assert not drawing.audit().has_errors
    assert len({entity.dxf.layer for entity in drawing.modelspace()}) == len(CODE)


def test_svg(facetry, coded):
    picture = etree.parse(facetry.convert(coded, "m.svg"))
    assert {etree.QName(it).localname for it in picture.iter()} == {
        "svg",
        "defs",
        "g",
        "title",
        "path",
    }
    titles = {it.text for it in picture.iter("{*}title")}
    assert titles >= {name for name in CODE if name.isprintable() and name == name.strip()}


def test_svg_of_a_section(facetry, shop):
    steps = (f"[[step]]\ndeposit = {json.dumps(name)}\nthickness = 1\n" for name in CODE)
    shop.write("p.toml", f"version = 1\nname = {json.dumps(CODE[4])}\n{''.join(steps)}")
    facetry("section", hostile.SAMPLES / "device.mem", "m.svg", "--process", "in/p.toml")
    picture = etree.parse(facetry.folder / "m.svg")
    assert not picture.findall(".//{*}script")
    assert {CODE[4], CODE[5]} <= set(picture.getroot().itertext())


@pytest.mark.parametrize("title", [") >> (evil", "unclosed (\\", "Größe 零件"])
def test_pdf(facetry, coded, title):
    with pikepdf.open(facetry.convert(coded, f"{title}.pdf")) as document:
        assert not document.check_pdf_syntax()
        assert str(document.docinfo.Title) == title
        assert "/JS" not in document.pages[0].Annots[0]
    nodes = facetry.info(f"{title}.pdf", "--tree")["nodes"]
    assert {node["name"] for node in nodes} >= set(CODE)


class Page(html.parser.HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, [name for name, _ in attributes]))

    def handle_data(self, data):
        self.texts.append(data)


def test_html(facetry, shop, coded):
    name = "<script>evil()<img src=x onerror=evil()>&lt;{{packs}}.gltf"
    page = Page(facetry.convert(coded.rename(shop.folder / name), "m.html"))
    plain = Page(facetry.convert(parts_named(shop, ["a"]), "plain.html"))
    assert page.tags == plain.tags
    assert [text for text in page.texts if "evil()" in text] == [name]


def assert_no_formulas(text):
    for delimiter in ",;":
        for row in csv.reader(io.StringIO(text), delimiter=delimiter):
            cells = [cell for cell in row if "evil" in cell.lower()]
            assert not any(cell.lstrip().startswith(("=", "+", "-", "@")) for cell in cells)


def test_csv_of_a_bill(facetry, coded):
    text = facetry("bom", coded, "--csv").stdout
    assert_no_formulas(text)
    rows = list(csv.reader(io.StringIO(text)))
    assert len(rows) == len(CODE) + 1 and len(set(map(len, rows))) == 1
    assert {"'=EVIL(1)", CODE[0], CODE[-1]} <= {row[1] for row in rows}


@pytest.fixture
def coded_particles(shop):
    names = [name for name in CODE if "\n" not in name and "\r" not in name]
    with (shop.folder / "bad.csv").open("w") as file:
        rows = [[name, 1, 2, 3, *range(len(names))] for name in names]
        csv.writer(file).writerows([["species", "x", "y", "z", *names], *rows])
    return shop.folder / "bad.csv", len(names)


def test_csv_of_particles(facetry, coded_particles):
    source, count = coded_particles
    text = facetry.convert(source, "m.csv", "--radius", "1").read_text()
    assert_no_formulas(text)
    rows = list(csv.reader(io.StringIO(text)))
    assert len(rows) == count + 1 and len(set(map(len, rows))) == 1


def test_vtk(facetry, coded_particles):
    source, count = coded_particles
    head = facetry.convert(source, "m.vtp").read_bytes().split(b"<AppendedData")[0]
    arrays = etree.fromstring(head + b"</VTKFile>").findall(".//PointData/DataArray")
    assert len(arrays) == count + 1 and CODE[4] in {array.get("Name") for array in arrays}


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_the_terminal_gets_no_commands(facetry, shop, coded, flags):
    name = "\x1b[2J\u202e\x9b.gltf"
    coded.rename(shop.folder / name)
    shop.write("bad.obj", f"mtllib {CODE[-3]}\n{CODE[-2]} \x1b[2J\nv \x1b[2J")
    shop.convert(name, "bad.mem")
    for file in [name, "bad.obj", "bad.mem", "gone" + name]:
        for command in ["info", "info --tree", "bom", "bom --indented", "validate", "dump"]:
            run = shop.run_capped(*command.split(), file, *flags)
            assert run.returncode in (0, 1) and run.stdout + run.stderr
            assert not COMMANDS.search(run.stdout + run.stderr), (command, file)
    assert not COMMANDS.search(shop.run_capped("bom", name, "--csv").stdout)


def test_json_keeps_every_name(facetry, coded):
    assert {node["name"] for node in facetry.info(coded, "--tree")["nodes"]} == set(CODE)

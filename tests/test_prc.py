"""PRC and 3D PDF, judged by nanoPRC, qpdf, Poppler and the Khronos validator."""

import csv
import math
import re
import subprocess
import zlib
from pathlib import Path

import nanoprc
import numpy as np
import pikepdf
import pytest
import trimesh
from pikepdf import Array, Dictionary, Name
from PIL import Image

NEED = Path(__file__).resolve().parent.parent / "scripts" / "need"
SAMPLE_TRIANGLES = 1240
U3D = b"U3D\0" + bytes(60)


@pytest.fixture
def model(samples):
    return (samples / "flange.prc").read_bytes()


def stream_3d(pdf, data, subtype="/PRC"):
    return pdf.make_stream(data, Type=Name("/3D"), Subtype=Name(subtype))


def annotate(pdf, **entries):
    annotation = Dictionary({f"/{key}": value for key, value in entries.items()})
    annotation.Rect = [0, 0, 100, 100]
    pdf.add_blank_page().Annots = Array([pdf.make_indirect(annotation)])


def pdf_with(*models):
    pdf = pikepdf.new()
    for data in models:
        stream = stream_3d(pdf, data, "/U3D" if data == U3D else "/PRC")
        annotate(pdf, Subtype=Name("/3D"), **{"3DD": stream})
    return pdf


@pytest.mark.parametrize("flags", [[], ["--tolerance", "0.001"]])
@pytest.mark.parametrize("name", ["out.prc", "out.pdf"])
def test_nanoprc_reads_what_we_write(facetry, samples, name, flags):
    source = facetry.convert(samples / "flange.prc", "source.stl")
    ours = facetry.info(source)
    theirs = nanoprc.measure(facetry.convert(source, name, *flags))
    assert theirs["triangles"] == ours["triangles"] == SAMPLE_TRIANGLES
    assert theirs["area"] == pytest.approx(ours["area"], rel=1e-4)


@pytest.mark.parametrize("name", ["flange.prc", "flange.pdf"])
def test_nanoprc_reads_the_samples_with_their_instances(facetry, samples, name):
    theirs = nanoprc.measure(samples / name)
    assert theirs["triangles"] == SAMPLE_TRIANGLES


@pytest.mark.parametrize("name", ["2368282.stream-152", "3dpdf.stream-8", "3D_PDF_Lamp.stream-20"])
def test_nanoprc_reads_meshes_that_had_four_triangles_on_an_edge(facetry, corpus, name):
    source = corpus / "prc" / "prc-db" / f"{name}.prc"
    flags = ["--geometry", "mesh", "--tolerance", str(facetry.info(source)["mesh_tolerance"])]
    written = facetry.convert(source, "a.prc", *flags)
    ours, theirs = facetry.info(written), nanoprc.measure(written)
    assert theirs["triangles"] == ours["triangles"]
    assert theirs["area"] == pytest.approx(ours["area"], rel=1e-3)


@pytest.mark.parametrize("flags", [[], ["--tolerance", "0.0001"]])
def test_nanoprc_reads_a_model_whose_parts_are_scaled(facetry, corpus, flags):
    source = corpus / "prc" / "prc-db" / "EGU2020-3889_presentation.stream-65.prc"
    expected = nanoprc.expected_of(facetry.convert(source, "a.glb", "--geometry", "mesh"))
    theirs = nanoprc.measure(facetry.convert(source, "a.prc", "--geometry", "mesh", *flags))
    assert theirs["triangles"] == expected["triangles"]
    assert theirs["area"] == pytest.approx(expected["area"], rel=1e-3)


def test_our_pdf_is_sound_and_shows_its_poster(facetry, samples, tmp_path):
    subprocess.run([NEED, "qpdf", "qpdf"], check=True)
    subprocess.run([NEED, "pdftoppm", "poppler-utils"], check=True)
    written = facetry.convert(samples / "flange.prc", "фланец (1).pdf")
    subprocess.run(["qpdf", "--check", written], check=True, capture_output=True)
    with pikepdf.open(written) as pdf:
        assert pdf.docinfo.Title == "фланец (1)"
    command = ["pdftoppm", "-r", "36", "-png", "-singlefile", written, tmp_path / "page"]
    subprocess.run(command, check=True)
    pixels = np.asarray(Image.open(tmp_path / "page.png").convert("RGB")).astype(int)
    is_flange_blue = pixels[..., 2] > pixels[..., 0] + 30
    assert is_flange_blue.mean() > 0.15


@pytest.mark.parametrize("revision", [2, 3, 4, 6])
def test_encryption(facetry, model, tmp_path, revision):
    for name, user in [("open.pdf", ""), ("locked.pdf", "geheim")]:
        is_aes = revision >= 4
        how = pikepdf.Encryption(user=user, owner="own", R=revision, aes=is_aes, metadata=is_aes)
        packed = pikepdf.ObjectStreamMode.generate
        pdf_with(model).save(tmp_path / name, encryption=how, object_stream_mode=packed)
    assert facetry.info("open.pdf")["triangles"] == SAMPLE_TRIANGLES
    for password in ["geheim", "own"]:
        assert facetry.info("locked.pdf", "--password", password)["triangles"] == SAMPLE_TRIANGLES
    missing = facetry("convert", "locked.pdf", "a.glb", code=1).stderr
    assert "needs a password" in missing
    assert "--password" in missing
    wrong = facetry("convert", "locked.pdf", "a.glb", "--password", "x", code=1).stderr
    assert "password is wrong" in wrong


@pytest.mark.parametrize("is_deflated_twice", [False, True])
def test_a_rich_media_asset_is_known_by_its_bytes(facetry, model, tmp_path, is_deflated_twice):
    pdf = pikepdf.new()
    assets = []
    stored = zlib.compress(model) if is_deflated_twice else model
    for name, data in [("a.js", b"// script"), ("figure", stored)]:
        files = Dictionary(F=pdf.make_stream(data))
        assets += [name, pdf.make_indirect(Dictionary(F=name, EF=files))]
    tree = Dictionary(Kids=[Dictionary(Names=assets)])
    annotate(pdf, Subtype=Name.RichMedia, RichMediaContent=Dictionary(Assets=tree))
    pdf.save(tmp_path / "rich.pdf")
    info = facetry.info("rich.pdf")
    assert (info["triangles"], info["attachments"]) == (SAMPLE_TRIANGLES, ["a.js"])
    assert [(it["name"], it["source"]) for it in info["models"]] == [("figure", "rich_media")]


def test_several_models_are_listed_chosen_and_extracted(facetry, model, samples, tmp_path):
    pdf = pdf_with(U3D, model)
    shared = Dictionary({"/Type": Name("/3DRef"), "/3D": pdf.pages[1].Annots[0]["/3DD"]})
    annotate(pdf, Subtype=Name("/3D"), **{"3DD": shared})
    for name in ["../part.stp", "C:\\old\\part.stp"]:
        pdf.attachments[name] = name.encode()
    pdf.save(tmp_path / "many.pdf")

    listed = [(it["format"], it["pages"]) for it in facetry.info("many.pdf")["models"]]
    assert listed == [("u3d", [1]), ("prc", [2, 3])]
    assert "model 2 of 2" in facetry("convert", "many.pdf", "a.glb").stderr
    refused = facetry("convert", "many.pdf", "a.glb", "--model", "1", code=1).stderr
    assert "U3D" in refused
    assert "extract" in refused
    facetry("convert", "many.pdf", "a.glb", "--model", "3", code=2)
    facetry("extract", "many.pdf", "--out-dir", "out")
    assert {it.name: it.read_bytes() for it in (tmp_path / "out").iterdir()} == {
        "many-1.u3d": U3D,
        "many-2.prc": model,
        "part.stp": b"../part.stp",
        "2-part.stp": b"C:\\old\\part.stp",
    }


def test_a_pdf_without_3d_says_so_and_a_portfolio_is_searched(facetry, samples, tmp_path):
    pdf = pikepdf.new()
    pdf.add_blank_page()
    pdf.save(tmp_path / "flat.pdf")
    refused = facetry("convert", "flat.pdf", "a.glb", code=1).stderr
    assert "no 3D model" in refused
    assert "extract" in refused
    pdf.attachments["inner.pdf"] = (samples / "flange.pdf").read_bytes()
    pdf.save(tmp_path / "portfolio.pdf")
    assert facetry.info("portfolio.pdf")["triangles"] == SAMPLE_TRIANGLES


def test_an_incremental_update_replaces_the_model(facetry, model, tmp_path):
    pdf_with(U3D).save(tmp_path / "old.pdf")
    with pikepdf.open(tmp_path / "old.pdf") as old:
        number = old.pages[0].Annots[0]["/3DD"].objgen[0]
        root, size = old.Root.objgen[0], int(old.trailer.Size)
    data = (tmp_path / "old.pdf").read_bytes()
    previous = int(re.findall(rb"startxref\s+(\d+)", data)[-1])
    offset = len(data)
    data += b"%d 0 obj\n<</Type/3D/Subtype/PRC/Length %d>>\nstream\n" % (number, len(model))
    data += model + b"\nendstream\nendobj\n"
    table = b"xref\n%d 1\n%010d 00000 n \n" % (number, offset)
    trailer = b"trailer\n<</Size %d/Root %d 0 R/Prev %d>>\n" % (size, root, previous)
    data += table + trailer + b"startxref\n%d\n%%%%EOF\n" % len(data)
    (tmp_path / "new.pdf").write_bytes(data)
    assert facetry.info("new.pdf")["triangles"] == SAMPLE_TRIANGLES


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: re.sub(rb"startxref\s+\d+", b"startxref\n7", data),
        lambda data: data.replace(b"\n2 0 obj", b"\n% moved by a mail program\n2 0 obj", 1),
        lambda data: re.sub(rb"\d{10} 00000 n", b"0000000015 00000 n", data),
        lambda data: b"Content-Type: application/pdf\r\n\r\n" + data,
    ],
)
@pytest.mark.parametrize("packing", ["disable", "generate"])
def test_a_damaged_cross_reference_table_is_rebuilt(facetry, model, tmp_path, damage, packing):
    mode = getattr(pikepdf.ObjectStreamMode, packing)
    pdf_with(model).save(tmp_path / "whole.pdf", object_stream_mode=mode)
    (tmp_path / "bad.pdf").write_bytes(damage((tmp_path / "whole.pdf").read_bytes()))
    assert facetry.info("bad.pdf")["triangles"] == SAMPLE_TRIANGLES


def test_real_files_give_valid_gltf(facetry, corpus, validate_gltf):
    with (corpus / "prc" / "expected.tsv").open() as table:
        rows = csv.DictReader(table, delimiter="\t")
        names = [row["file"] for row in rows if 0 < int(row["stored_triangles"] or 0) < 20_000]
    files = [corpus / "prc" / name for name in names]
    validate_gltf(*(facetry.convert(it, f"{it.name}.glb", "--geometry", "mesh") for it in files))


@pytest.mark.parametrize(
    ("projection", "key", "wanted"),
    [
        ({"/Subtype": "/O", "/OS": 10}, "extent", 53),
        ({"/Subtype": "/O", "/OS": 0.01, "/OB": "/W"}, "extent", 100 * 530 / 800),
        ({"/Subtype": "/P", "/FOV": 90}, "field_of_view", 2 * math.atan(530 / 800)),
        ({"/Subtype": "/P", "/FOV": 90, "/PS": "/H"}, "field_of_view", math.pi / 2),
    ],
)
def test_a_view_is_scaled_to_its_frame(facetry, samples, tmp_path, projection, key, wanted):
    with pikepdf.open(samples / "flange.pdf") as pdf:
        entries = {k: pikepdf.Name(v) if isinstance(v, str) else v for k, v in projection.items()}
        pdf.pages[0].Annots[0]["/3DD"].VA[0].P = pikepdf.Dictionary(entries)
        pdf.save(tmp_path / "a.pdf")
    camera = facetry.info("a.pdf", "--annotations")["view_list"][0]["camera"]
    assert camera[key] == pytest.approx(wanted)


def test_a_solid_that_lacks_slivers_is_closed_on_request(facetry, corpus):
    source = corpus / "prc" / "prc-db" / "Battery-indicator-panel-_3D_.stream-12.prc"
    flags = ["--geometry", "mesh"]
    stored, closed = (facetry.info(source, *flags, *more) for more in ([], ["--close-solids"]))
    assert stored["volume"] is None
    assert closed["triangles"] > stored["triangles"]
    assert "prc.slits-closed" in [found["code"] for found in closed["diagnostics"]]
    mesh = trimesh.load_mesh(facetry.convert(source, "a.stl", *flags, "--close-solids"))
    assert mesh.area == pytest.approx(stored["area"], rel=1e-3)
    assert mesh.volume == pytest.approx(closed["volume"], rel=1e-5)
    # Each edge has a triangle on its other side.
    assert sorted(map(tuple, mesh.edges)) == sorted(map(tuple, mesh.edges[:, ::-1]))

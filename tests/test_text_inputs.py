"""Text inputs as people, Windows and spreadsheets save them.

Each form gives what the clean file gives, or a message that names the cause.
"""

import re
import subprocess

import pytest
from hostile import SAMPLES

TEXTS = {
    "csv": """\
id,species,x,y,z,radius
1,Größe,-1.5,2.25,1234.5,0.5
2,Ne,3.125,-4.5,6.75,0.25
3,Ne,7.5,8.25,-9.125,0.75
""",
    "xyz": """\
3
water
Größe -1.5 2.25 1234.5
H 3.125 -4.5 6.75
H 7.5 8.25 -9.125
""",
    "lammpstrj": """\
ITEM: TIMESTEP
10
ITEM: NUMBER OF ATOMS
2
ITEM: BOX BOUNDS pp pp pp
-1.5 12.5
-4.5 8.25
-9.125 1234.5
ITEM: ATOMS id type element x y z
1 1 Größe -1.5 2.25 1234.5
2 2 Ne 3.125 -4.5 6.75
""",
    "imd": """\
#F A 1 1 1 3 0 1
#C number type mass x y z Größe
#X 10.5 0.0 0.0
#Y 0.0 10.5 0.0
#Z 0.0 0.0 1300.5
#E
1 0 1.5 -1.5 2.25 1234.5 -0.5
2 1 2.5 3.125 -4.5 6.75 -0.25
""",
    "mem": """\
AS_DUMP_FILE 1.01
CROSSING_AREA: (-70.5 -28.0 0.0) (1274.5 28.0 0.0)
OBJECTS_SELECTED: 2
BLOCKDEF TOOTH
POLYLINE LAYER MMPOLY1
VERTEX (14.5 -2.25 0.0) 0.0
VERTEX (1234.5 -1.5 0.0) 0.0
VERTEX (18.5 1.5 0.0) 0.0
EOE
ENDBLK
CIRCLE LAYER Größe
CENTER (20.5 0.0 0.0) RADIUS 21.5
BLOCK LAYER MMPOLY1 NAME TOOTH @ (1.5 2.5 0.0) XSCALE 1.0 YSCALE 1.0 ROT 0.0
""",
    "obj": """\
v -1.5 0.25 0.5
v 1234.5 0.25 0.5
v 0.5 2.75 0.5
v 0.5 0.5 3.125
o Größe
f 1 3 2
f 1 2 4
f 2 3 4
f 3 1 4
""",
    "toml": """\
version = 1
name = "Größe"
[[step]]
deposit = "MMPOLY1"
thickness = 2.25
[[step]]
etch = ["MMPOLY1"]
keep = "MMPOLY1"
""",
}
# These are made from the texts above, by the writers.
WRITTEN = {"stl": "obj", "ply": "obj", "gltf": "obj", "dxf": "mem"}
FORMATS = [*TEXTS, *WRITTEN, "x_t"]
PARTICLES = ["csv", "xyz", "lammpstrj", "imd"]
DECIMAL = r"(?<=\d)\.(?=\d)"


def lines(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


def swap(old, new):
    return lambda text: text.replace(old, new)


def encode(encoding, mark=""):
    return lambda text: (mark + text).encode(encoding)


def decimal_commas(text):
    if text.startswith("id,"):
        text = text.replace(",", ";")
    return re.sub(r"(?<!FILE \d)(?<!ascii \d)" + DECIMAL, ",", text)


def parted_by(separator):
    return lambda text: text.replace("," if text.startswith("id,") else " ", separator)


def padded_cells(text):
    """Through a spreadsheet, which makes all rows equally long."""
    rows = [re.split("[ ,]", line) for line in text.splitlines()]
    width = max(map(len, rows))
    return "".join("\t".join(row + [""] * (width - len(row))) + "\r\n" for row in rows)


NO_BLANKS = {
    "xyz": "part the values by blanks",
    "lammpstrj": "parted by commas or semicolons",
    "imd": "#F A 1 1 1",
    "mem": "found `AS_DUMP_FILE",
    "obj": "spaces must separate",
    "toml": "line ",
    "stl": "is no keyword",
    "ply": "no line of a PLY header",
    "dxf": "does not start with a SECTION",
    "x_t": "to each blank",
}
EXACT = {"x_t": "to each blank"}
STRICT = {"gltf": "strict JSON"}
NO_TITLE = STRICT | {
    "mem": "expected `CS_DUMP_FILE`",
    "ply": 'first line is not "ply"',
    "dxf": "does not start with a SECTION",
    "x_t": "it starts with",
}
NUMBERS = ["xyz", "imd", "obj", "stl", "ply", "dxf", "mem", "csv", "lammpstrj"]
POINT = {"mem": "decimals with a point", "toml": "decimals with a point"} | STRICT | EXACT

# A change, and the formats that refuse it or warn of it, with words of their message.
FORMS = {
    "UTF-8 with a mark": (encode("utf-8-sig"), {}),
    "UTF-16": (encode("utf-16"), {}),
    "UTF-16, big-endian": (encode("utf-16-be", "\ufeff"), {}),
    "UTF-16 without a mark": (encode("utf-16-le"), {}),
    "UTF-32": (encode("utf-32"), {}),
    "Windows-1252": (encode("cp1252"), {}),
    "CR LF": (swap("\n", "\r\n"), {}),
    "CR": (swap("\n", "\r"), {}),
    "CR CR LF": (swap("\n", "\r\r\n"), {}),
    "mixed line ends": (lambda text: text.replace("\n", "\r", 1).replace("\n", "\r\n", 2), {}),
    "no last line end": (str.rstrip, {}),
    "Ctrl-Z at the end": (lambda text: text + "\x1a", {}),
    "zeros at the end": (lambda text: text + "\0" * 9, {}),
    "empty rows above": (lambda text: "\n \n" + text, {}),
    "empty rows below": (lambda text: text + "\n \n\n", {}),
    "empty rows between": (swap("\n", "\n\n"), {}),
    "blanks after rows": (lines(lambda line: line + " \t"), {}),
    "blanks before rows": (lines(lambda line: "  " + line), EXACT),
    "tabs": (parted_by("\t"), EXACT),
    "several blanks": (parted_by("   "), EXACT),
    "no-break spaces": (parted_by("\xa0"), EXACT | {"dxf": r"\u{a0}"}),
    "padded cells": (padded_cells, EXACT | STRICT),
    "semicolons": (parted_by(";"), NO_BLANKS),
    "commas": (parted_by(","), NO_BLANKS),
    "decimal commas": (decimal_commas, POINT),
    "a thousands comma": (swap("1234.5", "1,234.5"), dict.fromkeys(NUMBERS, "1,234.5")),
    "a thousands point": (
        lambda text: decimal_commas(text).replace("1234,5", "1.234,5"),
        dict.fromkeys(NUMBERS, "1.234,5") | POINT,
    ),
    "a thousands blank": (
        swap("1234.5", "1 234.5"),
        dict.fromkeys(NUMBERS, "1 234.5")
        | STRICT
        | dict.fromkeys(["xyz", "obj"], "a blank within"),
    ),
    "typographic minus": (
        lambda text: re.sub(r"-(?=\d)", "\u2212", text),
        STRICT | EXACT | {"mem": "\u221270.5", "dxf": "\u22122.25"},
    ),
    "exponents": (swap("1234.5", "1.2345E+03"), {}),
    "capitals": (
        lambda text: text.upper().replace("GRÖSSE", "Größe"),
        STRICT | {"toml": "in small letters"},
    ),
    "small letters": (
        lambda text: text.lower().replace("größe", "Größe"),
        {"x_t": "**END_OF_HEADER", "gltf": "no geometry"},
    ),
    "a title": (
        lambda text: "Export of run 7\n\n" + text,
        NO_TITLE | dict.fromkeys(["xyz", "lammpstrj", "imd", "toml", "stl"], "| Export of run 7"),
    ),
    "a comment above": (lambda text: "# Export of run 7\n" + text, NO_TITLE),
}


def read(facetry, extension, content):
    """All that the file holds in a form that is easily compared, or nothing; and the messages."""
    name = f"input.{extension}"
    (facetry.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    if extension == "toml":
        command = ["section", SAMPLES / "device.mem", "out.svg", "--process", name]
    elif extension in PARTICLES:
        command = ["convert", name, "out.xyz"]
    elif extension in ("mem", "dxf"):
        command = ["convert", name, "out.mem"]
    else:
        command = ["convert", name, "out.glb" if extension == "obj" else "out.obj"]
    output = facetry.folder / command[2]
    output.unlink(missing_ok=True)
    run = subprocess.run(
        [facetry.program, *command], cwd=facetry.folder, capture_output=True, text=True, check=False
    )
    assert run.returncode == (0 if output.exists() else 1), run.stderr
    return output.exists() and output.read_text(errors="backslashreplace").lower(), run.stderr


def clean_text(facetry, extension):
    if extension == "x_t":
        return (SAMPLES / "bearing.x_t").read_text()
    if extension in WRITTEN:
        source = facetry.folder / f"input.{WRITTEN[extension]}"
        source.write_text(TEXTS[WRITTEN[extension]])
        return facetry.convert(source, f"input.{extension}", "--ascii").read_text()
    return TEXTS[extension]


@pytest.mark.parametrize("extension", FORMATS)
def test_every_form_gives_the_clean_result_or_names_the_cause(facetry, extension):
    text = clean_text(facetry, extension)
    clean, faults = read(facetry, extension, text)[0], {}
    assert clean
    for form, (change, messages) in FORMS.items():
        if (changed := change(text)) != text:
            found, said = read(facetry, extension, changed)
            if not (messages[extension] in said if extension in messages else found == clean):
                faults[form] = said
    assert not faults


@pytest.mark.parametrize(
    ("table", "x", "message"),
    [
        ('x,y,z\n"1,500",450,"12,345"\n', None, "may part thousands or decimals"),
        ('x,y,z\n"1,500",450,"12,34"\n', "1.5", "read as decimal marks"),
        ("x;y;z\n1,500;450;12,345\n", "1.5", "read as decimal marks"),
        ("x\ty\tz\n1,500\t450\t12,345\n", "1.5", "warning: the comma in 1,500"),
        ("x;y;z\n1.500;450;12.345\n", "1.5", "warning: the point in 1.500"),
        ("x;y;z\n1.500;450;0.345\n", "1.5", None),
    ],
)
def test_a_mark_that_could_part_thousands_is_never_guessed_silently(facetry, table, x, message):
    found, said = read(facetry, "csv", table)
    assert found.splitlines()[2].split()[1] == x if x else not found
    assert message in said if message else "warning" not in said


def test_gltf_integers_may_have_a_point(facetry):
    text = clean_text(facetry, "gltf")
    pointed = re.sub(r"(?<=[:\[])(\d+)(?=[,}\]])", r"\1.0", text)
    assert '"mesh":0.0' in pointed
    assert read(facetry, "gltf", pointed) == read(facetry, "gltf", text)


@pytest.mark.parametrize("form", ["UTF-16", "UTF-8 with a mark", "Windows-1252", "CR", "CR LF"])
def test_a_table_too_large_to_decode_whole(facetry, form):
    header, rows = TEXTS["csv"].split("\n", 1)
    text = f"{header}\n{rows * 15_000}"
    assert read(facetry, "csv", FORMS[form][0](text))[0] == read(facetry, "csv", text)[0]

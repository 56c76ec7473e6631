"""Files that try to make facetry run away. `test_limits.py` and `bench/limits.py` run them.

Each maker takes a `Workshop` and gives the name of the file that it wrote.
"""

import base64
import functools
import json
import lzma
import math
import resource
import struct
import subprocess
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path

SAMPLES = Path(__file__).resolve().parent.parent / "samples"
CAP = 1_000_000_000
FOUR_BILLION = 4_000_000_000
PIECE = 1 << 24


@dataclass
class Workshop:
    """A folder, the program, and how deep nesting goes."""

    program: Path
    folder: Path
    depth: int

    def write(self, name, content):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def read(self, name):
        return (self.folder / name).read_bytes()

    def convert(self, source, name, *flags):
        """Has facetry's own writer make a file, with the limit on nesting lifted."""
        command = [self.program, "convert", source, name, "-q", "--max-depth=9999999", *flags]
        subprocess.run(command, cwd=self.folder, check=True)
        return name

    def run_capped(self, *arguments, cap=CAP):
        def set_caps():
            resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
            resource.setrlimit(resource.RLIMIT_FSIZE, (CAP, CAP))

        command = [self.program, *arguments]
        settings = {"capture_output": True, "text": True, "timeout": 120}
        return subprocess.run(
            command, cwd=self.folder, preexec_fn=set_caps, check=False, **settings
        )


def patched(data, offset, layout, *values):
    return data[:offset] + struct.pack(layout, *values) + data[offset + struct.calcsize(layout) :]


# Decompression bombs


@functools.cache
def deflated_zeros(size=4 << 30, start=b""):
    """A zlib stream. A flushed piece does not depend on what came before, so it is repeated."""
    packer = zlib.compressobj(9, wbits=-15)
    piece = packer.compress(start.ljust(PIECE, b"\0")) + packer.flush(zlib.Z_FULL_FLUSH)
    checksum = struct.pack(">HH", size % 65521, 1)
    return b"\x78\xda" + piece * (size // PIECE) + packer.flush() + checksum


@functools.cache
def xz_zeros(size=4 << 30):
    """An xz stream of equal blocks, cut off before its index, which no reader should reach."""
    stream = lzma.compress(bytes(PIECE), preset=0)
    index_size = 4 * (int.from_bytes(stream[-8:-4], "little") + 1)
    return stream[:12] + stream[12 : -12 - index_size] * (size // PIECE)


def jt_with_graph(shop, version, change, source=SAMPLES / "assembly.jt", *flags):
    """A model with another scene graph, which `change` makes from the stored one."""
    data = shop.read(shop.convert(source, "bad.jt", "--format-version", version, *flags))
    offset_type = "Q" if version == "10.0" else "I"
    entry = struct.unpack_from(f"<{offset_type}", data, 85)[0] + 4 + 16
    offset, length = struct.unpack_from(f"<{offset_type}I", data, entry)
    algorithm, stream = data[offset + 32], change(data[offset + 33 : offset + length])
    sizes = struct.pack("<IIIB", 33 + len(stream), algorithm, len(stream) + 1, algorithm)
    segment = data[offset : offset + 20] + sizes + stream
    return shop.write(
        "bad.jt", patched(data, entry, f"<{offset_type}I", len(data), len(segment)) + segment
    )


PRC_OFFSETS, PRC_GLOBALS, PRC_TREE, PRC_GEOMETRY = 71, 1, 2, 4


def small_prc(shop):
    return shop.read(shop.convert(gltf(shop, [{"mesh": 0}]), "bad.prc"))


def prc_with_section(shop, number, change):
    """A small file with another section, which `change` makes from the stored one's bytes."""
    data, slot = small_prc(shop), PRC_OFFSETS + 4 * number
    old = zlib.decompressobj().decompress(data[struct.unpack_from("<I", data, slot)[0] :])
    return shop.write("bad.prc", patched(data, slot, "<I", len(data)) + change(old))


def prc_repeated(shop, name, copies=2000):
    """The one file structure of a file, listed many times."""
    data = shop.read(name)
    shift = 48 * (copies - 1)
    offsets = [offset + shift for offset in struct.unpack_from("<8I", data, PRC_OFFSETS)]
    entry = data[47:PRC_OFFSETS] + struct.pack("<6I", *offsets[:6])
    table = struct.pack("<I", copies) + entry * copies + struct.pack("<2I", *offsets[6:])
    return shop.write(name, data[:43] + table + data[103:])


def stream(entries, data):
    return b"<< %s /Length %d >>\nstream\n%s\nendstream" % (entries, len(data), data)


def pdf(shop, model, *others, catalog=b"", trailer=b""):
    """A page with one model. `others` are the objects from number 6."""
    objects = [
        b"<< /Type /Catalog /Pages 2 0 R %s >>" % catalog,
        b"<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        b"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 9 9] /Annots [4 0 R] >>",
        b"<< /Type /Annot /Subtype /3D /Rect [0 0 9 9] /3DD 5 0 R >>",
        model,
        *others,
    ]
    data, table = bytearray(b"%PDF-1.7\n"), [b"0000000000 65535 f \n"]
    for number, content in enumerate(objects, 1):
        table.append(b"%010d 00000 n \n" % len(data))
        data += b"%d 0 obj\n%s\nendobj\n" % (number, content)
    end = b"xref\n0 %d\n%strailer\n<< /Size %d /Root 1 0 R %s >>\nstartxref\n%d\n%%%%EOF\n"
    return shop.write(
        "bad.pdf", data + end % (len(table), b"".join(table), len(table), trailer, len(data))
    )


MODEL = b"/Type /3D /Subtype /PRC"
FLATE = b" /Filter /FlateDecode"
TWICE_FLATE = b" /Filter [/FlateDecode /FlateDecode]"


def pdf_with_xref_stream(shop, entries, data):
    table = stream(b"/Type /XRef /Root 1 0 R %s" % entries, data)
    return shop.write("bad.pdf", b"%%PDF-1.7\n1 0 obj\n%s\nendobj\nstartxref\n9\n%%%%EOF\n" % table)


def three_mf(shop, resources, top=1):
    model = (
        f'<model><resources>{resources}</resources><build><item objectid="{top}"/></build></model>'
    )
    with zipfile.ZipFile(shop.folder / "bad.3mf", "w") as archive:
        archive.writestr("3D/3dmodel.model", model)
    return "bad.3mf"


def three_mf_bomb(shop, stated_size):
    name, data = b"3D/3dmodel.model", deflated_zeros()[2:-4]
    shared = struct.pack("<HHHIIIIHH", 20, 0, 8, 0, 0, len(data), stated_size, len(name), 0)
    part = b"PK\3\4" + shared + name + data
    listing = b"PK\1\2\x14\0" + shared + bytes(14) + name
    end = b"PK\5\6" + struct.pack("<IHHIIH", 0, 1, 1, len(listing), len(part), 0)
    return shop.write("bad.3mf", part + listing + end)


def png_bomb(shop, side=30_000):
    def chunk(kind, data):
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    header = chunk(b"IHDR", struct.pack(">IIB4B", side, side, 8, 6, 0, 0, 0))
    shop.write(
        "a.png",
        b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", deflated_zeros()) + chunk(b"IEND", b""),
    )
    shop.write("a.mtl", "newmtl a\nmap_Kd a.png\n")
    return shop.write("bad.obj", "mtllib a.mtl\nusemtl a\n" + TEXTURED_TRIANGLE)


TEXTURED_TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nf 1/1 2/2 3/3\n"

BOMBS = {
    "JT with zlib": lambda shop: jt_with_graph(shop, "9.5", lambda _: deflated_zeros()),
    "JT with xz": lambda shop: jt_with_graph(shop, "10.0", lambda _: xz_zeros()),
    "PRC tree": lambda shop: prc_with_section(shop, PRC_TREE, lambda _: deflated_zeros()),
    "PRC still deflated": lambda shop: shop.write("bad.prc", deflated_zeros(start=b"PRC")),
    "PRC with 2000 smaller ones": lambda shop: prc_repeated(
        shop, prc_with_section(shop, PRC_TREE, lambda old: zlib.compress(old + bytes(100 << 20)))
    ),
    "PDF model": lambda shop: pdf(shop, stream(MODEL + FLATE, deflated_zeros())),
    "PDF model, deflated twice": lambda shop: pdf(
        shop, stream(MODEL + TWICE_FLATE, zlib.compress(deflated_zeros()))
    ),
    "PDF object stream": lambda shop: pdf(
        shop, b"null", stream(b"/Type /ObjStm /N 1 /First 4" + FLATE, deflated_zeros())
    ),
    "PDF with 200 smaller object streams": lambda shop: pdf(
        shop,
        b"null",
        *[
            stream(
                b"/Type /ObjStm /N 1 /First 4" + TWICE_FLATE,
                zlib.compress(deflated_zeros(15 * PIECE)),
            )
        ]
        * 200,
    ),
    "PDF cross-reference stream": lambda shop: pdf_with_xref_stream(
        shop, b"/Size 9 /W [1 2 1]" + FLATE, deflated_zeros()
    ),
    "3MF": lambda shop: three_mf_bomb(shop, FOUR_BILLION),
    "3MF of 900 MB": lambda shop: three_mf_bomb(shop, 900 << 20),
}


# Counts of four billion


def sample_with(name, offset, layout, count=FOUR_BILLION):
    def make(shop):
        data = (SAMPLES / name).read_bytes()
        return shop.write(
            name, patched(data, offset(data) if callable(offset) else offset, layout, count)
        )

    return make


def text_file(name, content):
    return lambda shop: shop.write(name, content)


def prc_bits(*numbers):
    """Unsigned integers as PRC writes them: each byte after a 1, and then a 0."""
    return "".join(
        "".join(f"1{byte:08b}" for byte in number.to_bytes(4, "little").rstrip(b"\0")) + "0"
        for number in numbers
    )


def deflated_bits(bits, padding=0):
    bits += "0" * (-len(bits) % 8)
    return zlib.compress(int(bits, 2).to_bytes(len(bits) // 8, "big") + bytes(padding))


def jt_child_count(stored):
    """The root's children follow its length, type, id, version, flags, attributes and version."""
    graph = zlib.decompress(stored)
    attributes = struct.unpack_from("<I", graph, 31)[0]
    return zlib.compress(patched(graph, 37 + 4 * attributes, "<I", FOUR_BILLION))


def xt_with(shop, nodes, first_instance=233):
    """The sample with further nodes, and another first instance in its root."""
    header, body = (SAMPLES / "bearing.x_t").read_text().split("\nT51", 1)
    body = body.replace("\n", "").replace(" 1 233 12 ", f" 1 {first_instance} 12 ", 1)
    return shop.write("bad.x_t", f"{header}\nT51{body.rstrip().removesuffix('1 0')}{nodes}1 0\n")


def mme(shop, kind, record):
    table = struct.pack("<6I", 1, 0, 32, 1, kind, 8 + len(record))
    return shop.write(
        "bad.mme", b"TITLE 02" + table + b"V2" + struct.pack("<HI", 1, len(record)) + record
    )


def gltf(shop, nodes, triangles=1, **changes):
    """Nodes, of which the first is the root, and a mesh of some triangles side by side."""
    points = b"".join(struct.pack("<9f", x, 0, 0, x + 1, 0, 0, x, 1, 1) for x in range(triangles))
    uri = "data:application/octet-stream;base64," + base64.b64encode(points).decode()
    content = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": nodes,
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 3 * triangles}
        ],
        "bufferViews": [{"buffer": 0, "byteLength": len(points)}],
        "buffers": [{"uri": uri, "byteLength": len(points)}],
    }
    return shop.write("bad.gltf", json.dumps(content | changes))


def ply(encoding, body, vertices=FOUR_BILLION):
    properties = "".join(f"property float {axis}\n" for axis in "xyz")
    faces = "element face 1\nproperty list uint int vertex_indices\n"
    return (
        f"ply\nformat {encoding} 1.0\nelement vertex {vertices}\n{properties}{faces}end_header\n".encode()
        + body
    )


def dxf(blocks, entities):
    sections = (
        f"0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"
    )
    return "\n".join(sections.split()) + "\n"


DXF_CIRCLE = "0 CIRCLE 8 MMPOLY1 10 0 20 0 40 1"
ACCESSOR = {"componentType": 5126, "type": "VEC3", "count": FOUR_BILLION}

COUNTS = {
    "JT segments": sample_with(
        "assembly.jt", lambda data: struct.unpack_from("<I", data, 85)[0], "<I"
    ),
    "JT children": lambda shop: jt_with_graph(shop, "9.5", jt_child_count),
    "PRC file structures": sample_with("flange.prc", 43, "<I"),
    "PRC schema entries": lambda shop: prc_with_section(
        shop, PRC_GLOBALS, lambda _: deflated_bits(prc_bits(FOUR_BILLION))
    ),
    "PDF objects": lambda shop: pdf_with_xref_stream(
        shop, b"/Size %d /W [0 0 0]" % FOUR_BILLION, b"x"
    ),
    "XT values": lambda shop: xt_with(shop, f"83 {FOUR_BILLION} 1000 1 "),
    "MMPLD frames": sample_with("drop.mmpld", 8, "<I"),
    "MMPLD lists": sample_with(
        "drop.mmpld", lambda data: struct.unpack_from("<Q", data, 60)[0] + 4, "<I"
    ),
    "MME objects": sample_with("diamond.mme", 8, "<I"),
    "MME vertices": lambda shop: mme(shop, 0x3000, struct.pack("<I3d", FOUR_BILLION, 0, 0, 0)),
    "XYZ particles": text_file("bad.xyz", f"{FOUR_BILLION}\n\nH 0 0 0\n"),
    "XYZ columns": text_file("bad.xyz", f"1\nProperties=pos:R:{FOUR_BILLION}\n0 0 0\n"),
    "LAMMPS atoms": text_file(
        "bad.dump", f"ITEM: NUMBER OF ATOMS\n{FOUR_BILLION}\nITEM: ATOMS x y z\n0 0 0\n"
    ),
    "IMD columns": text_file("bad.imd", f"#F A 0 0 0 3 0 {FOUR_BILLION}\n#E\n0 0 0\n"),
    "STL triangles": text_file("bad.stl", bytes(80) + struct.pack("<I", FOUR_BILLION) + bytes(50)),
    "OBJ index": text_file("bad.obj", f"v 0 0 0\nf 1 1 {FOUR_BILLION}\n"),
    "PLY vertices": text_file("bad.ply", ply("binary_little_endian", bytes(24))),
    "PLY vertices, as text": text_file("bad.ply", ply("ascii", b"0 0 0\n")),
    "PLY corners": text_file("bad.ply", ply("ascii", b"0 0 0\n%d 0 0 0\n" % FOUR_BILLION, 1)),
    "PLY particles": text_file(
        "bad.ply",
        ply("binary_little_endian", bytes(32)).replace(
            b"element face 1\nproperty list uint int vertex_indices", b"property float radius"
        ),
    ),
    "glTF vertices": lambda shop: gltf(
        shop, [{"mesh": 0}], accessors=[ACCESSOR | {"bufferView": 0}]
    ),
    "glTF vertices without data": lambda shop: gltf(shop, [{"mesh": 0}], accessors=[ACCESSOR]),
    "3MF index": lambda shop: three_mf(shop, OBJECT.replace('v3="2"', f'v3="{FOUR_BILLION}"')),
    "DXF copies": text_file(
        "bad.dxf", dxf(f"0 BLOCK 2 A {DXF_CIRCLE} 0 ENDBLK", f"0 INSERT 2 A 70 {FOUR_BILLION} 44 3")
    ),
}


# Graphs: a chain if each level places the next once, and an avalanche if it does so many times

OBJECT = (
    '<object id="1"><mesh><vertices><vertex x="0" y="0" z="0"/><vertex x="1" y="0" z="0"/>'
    '<vertex x="0" y="1" z="1"/></vertices><triangles><triangle v1="0" v2="1" v3="2"/>'
    "</triangles></mesh></object>"
)


def three_mf_graph(shop, levels, copies, transform=None, named=True, triangles=1):
    def level(number):
        components = "".join(
            f'<component objectid="{number - 1}"'
            + (f' transform="{transform(number, copy)}"/>' if transform else "/>")
            for copy in range(copies)
        )
        name = f' name="level {number}"' if named else ""
        return f'<object id="{number}"{name}><components>{components}</components></object>'

    triangle = '<triangle v1="0" v2="1" v3="2"/>'
    part = OBJECT.replace(triangle, triangle * triangles)
    return three_mf(shop, part + "".join(map(level, range(2, levels + 2))), levels + 1)


def moved(level, copy):
    return f"1 0 0 0 1 0 0 0 1 {copy * 10**level} 0 0"


def turned(level, copy):
    sin, cos = math.sin(copy / level), math.cos(copy / level)
    return (
        f"{cos} {sin} 0 {-sin} {cos} 0 0 0 1 0 0 0"
        if level % 2
        else f"1 0 0 0 {cos} {sin} 0 {-sin} {cos} 0 0 0"
    )


def stretched(level, copy):
    """No two paths from the root give the same shape or volume."""
    return f"{1 + math.sqrt(copy + level) / 9} {copy / 7} 0 0 1 0 0 0 1 0 0 0"


def mem_graph(shop, levels, copies, size=1):
    def placing(block):
        return "".join(
            f"BLOCK LAYER MMPOLY1 NAME B{block} @ ({copy * size * (block + 1)} 0 0) XSCALE 1 YSCALE 1 ROT 0\n"
            for copy in range(copies)
        )

    header = "AS_DUMP_FILE 1.01\nCROSSING_AREA: (-9 -9 0) (999 9 0)\nOBJECTS_SELECTED: 1\n"
    first = "BLOCKDEF B0\nCIRCLE LAYER MMPOLY1\nCENTER (0 0 0) RADIUS 1\nENDBLK\n"
    blocks = "".join(f"BLOCKDEF B{n}\n{placing(n - 1)}ENDBLK\n" for n in range(1, levels))
    return shop.write("bad.mem", header + first + blocks + placing(levels - 1))


def dxf_arrays(shop):
    def array(block):
        return f"0 INSERT 2 {block} 70 1000 71 1000 44 3 45 3"

    blocks = f"0 BLOCK 2 A {DXF_CIRCLE} 0 ENDBLK 0 BLOCK 2 B {array('A')} 0 ENDBLK"
    return shop.write("bad.dxf", dxf(blocks, array("B")))


def xt_graph(shop, levels, copies):
    def level(number):
        own = 1000 + number * (copies + 1)
        part = own + copies + 1 if number + 1 < levels else 2
        following = [*range(own + 2, own + copies + 1), 0]
        instances = (
            f"11 {own + 1 + copy} 1 0 1 {part} 0 {own} {following[copy]} 0 0 0 "
            for copy in range(copies)
        )
        return f"10 {own} 1 0 0 0 0 0 0 0 1000 1e-8 0 0 0 1 0 1 {own + 1} " + "".join(instances)

    return xt_with(shop, "".join(map(level, range(levels))), 1001)


def gltf_chain(shop):
    nodes = [{"name": "ab"[n % 2], "children": [n + 1]} for n in range(shop.depth)]
    return gltf(shop, [*nodes, {"mesh": 0}])


def mme_sets(shop):
    sets = (struct.pack("<3I", 0, 44 + 12 * below, 1) for below in reversed(range(shop.depth)))
    sphere = struct.pack("<2I4d", 1, 32, 0, 0, 0, 1)
    return mme(shop, 0x3003, struct.pack("<2I", 0, 1) + b"".join(sets) + sphere + bytes(4))


def pdf_page_tree(shop):
    nodes = (b"<< /Type /Pages /Kids [%d 0 R] >>" % (n + 7) for n in range(shop.depth))
    name = pdf(shop, b"null", *nodes, catalog=b"/Names << /EmbeddedFiles 6 0 R >>")
    return shop.write(name, shop.read(name).replace(b"/Pages 2 0 R", b"/Pages 6 0 R", 1))


# The tokens of PRC's schemas
BOOLEAN, PARENT, FOR, BLOCK, END, CONSTANT = 0, 6, 15, 19, 21, 26
GLOBALS = 303


def prc_with_schema(shop, *tokens, padding=0):
    def change(old):
        # The first bit says that the old schema is empty.
        rest = "".join(f"{byte:08b}" for byte in old)[1:]
        return deflated_bits(prc_bits(1, GLOBALS, len(tokens), *tokens) + rest, padding)

    return prc_with_section(shop, PRC_GLOBALS, change)


NESTINGS = {
    "JT nodes": lambda shop: shop.convert(gltf_chain(shop), "bad.jt", "--format-version", "9.5"),
    "PRC occurrences": lambda shop: shop.convert(gltf_chain(shop), "bad.prc"),
    "PRC schema blocks": lambda shop: prc_with_schema(
        shop, *[BLOCK] * shop.depth, *[END] * shop.depth
    ),
    "PDF arrays": lambda shop: pdf(shop, b"[" * shop.depth + b"]" * shop.depth),
    "PDF dictionaries": lambda shop: pdf(shop, b"<< /A " * shop.depth + b"1" + b" >>" * shop.depth),
    "PDF pages and names": pdf_page_tree,
    "XT assemblies": lambda shop: xt_graph(shop, shop.depth // 2, 1),
    "MME inclusion sets": mme_sets,
    "MEM blocks": lambda shop: mem_graph(shop, shop.depth, 1),
    "DXF blocks": lambda shop: shop.convert(mem_graph(shop, shop.depth, 1), "bad.dxf"),
    "GDSII cells": lambda shop: shop.convert(mem_graph(shop, shop.depth, 1), "bad.gds"),
    "glTF nodes": gltf_chain,
    "glTF extras": lambda shop: shop.write(
        "bad.gltf",
        shop.read(gltf(shop, [{"mesh": 0, "extras": "?"}])).replace(
            b'"?"', b"[" * shop.depth + b"]" * shop.depth
        ),
    ),
    "3MF components": lambda shop: three_mf_graph(shop, shop.depth, 1),
    "3MF elements": lambda shop: three_mf(shop, "<a>" * shop.depth + "</a>" * shop.depth),
}

ENDLESS = (FOR, CONSTANT, FOUR_BILLION) * 2

SCHEMAS = {
    "PRC loop that reads nothing": lambda shop: prc_with_schema(shop, *ENDLESS, CONSTANT, 0),
    "PRC loop in a long section": lambda shop: prc_with_schema(
        shop, *ENDLESS, CONSTANT, 0, padding=100 << 20
    ),
    "PRC loop that reads bits": lambda shop: prc_with_schema(
        shop, *ENDLESS, BOOLEAN, padding=100 << 20
    ),
    "PRC loop in 2000 structures": lambda shop: prc_repeated(
        shop, prc_with_schema(shop, *ENDLESS, CONSTANT, 0)
    ),
    "PRC type that is its own parent": lambda shop: prc_with_schema(shop, PARENT, GLOBALS),
}

AVALANCHES = {
    "3MF, moved": lambda shop: three_mf_graph(shop, 12, 10, moved),
    "3MF, nameless": lambda shop: three_mf_graph(shop, 12, 10, moved, named=False),
    "3MF, turned": lambda shop: three_mf_graph(shop, 12, 10, turned),
    "3MF, stretched": lambda shop: three_mf_graph(shop, 12, 10, stretched),
    "3MF, of a large part": lambda shop: three_mf_graph(shop, 8, 10, moved, triangles=10_000),
    "JT": lambda shop: shop.convert(three_mf_graph(shop, 12, 10, moved), "bad.jt"),
    "PRC": lambda shop: shop.convert(three_mf_graph(shop, 12, 10, moved), "bad.prc"),
    "XT": lambda shop: xt_graph(shop, 12, 10),
    "MEM": lambda shop: mem_graph(shop, 12, 10),
    "DXF arrays": dxf_arrays,
    "GDSII arrays": lambda shop: shop.convert(dxf_arrays(shop), "bad.gds"),
}

COMMANDS_ON_GRAPHS = ["info", "info --tree", "validate", "bom", "bom --indented"]
OUTPUTS = "stl obj ply glb gltf 3mf jt prc pdf stp x_t mme mem dxf gds svg mmpld xyz dump csv vtp pvd png html"


def commands(name):
    """Every way to use a file."""
    yield from ([*command.split(), name] for command in COMMANDS_ON_GRAPHS)
    yield from (["convert", name, f"out/m.{extension}"] for extension in OUTPUTS.split())
    if name.endswith((".mem", ".dxf", ".gds")):
        yield ["section", name, "out/section.svg"]
        yield ["convert", name, "out/flat.stl", "--flat"]

"""MEM, the format of MEMS masks, as objects that can be made, changed and saved.

    from facetry import mem

    pad = mem.Block("PAD", [mem.Polyline.rectangle("MMPOLY0", (0, 0), (20, 10))])
    layout = mem.Layout([mem.Instance(pad, (x, 0)) for x in (0, 30)])
    layout.save("pads.mem")

Lengths are micrometres. A `z` is kept, but has no effect.
"""

from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, Self, TypeAlias, Unpack

import numpy as np

from . import _arrays, _native
from ._commands import Outcome, Readable, outcome_of, path_of
from ._diagnostics import from_report, warn
from ._editable import Comparable, Editable
from ._errors import UsageError, WrongTypeError
from ._node import listed
from ._options import ReadOptions, StrPath, flags
from ._source import Source

__all__ = ["Block", "Circle", "Instance", "Layout", "Polyline", "open"]

_Array: TypeAlias = _arrays.Doubles | Any
"""An array once it is made, and anything that NumPy takes for one before."""
_Point: TypeAlias = tuple[float, float]
_Row: TypeAlias = tuple[str, str, int, list[float]]


@dataclass(eq=False)
class Polyline(Comparable):
    """A filled outline. The last point leads to the first."""

    layer: str
    points: _Array
    """Rows of x and y."""
    bulges: _Array = 0.0
    """For each edge or for all, the tangent of a quarter of its arc, counter-clockwise."""
    _: KW_ONLY
    z: _Array = 0.0

    def __post_init__(self) -> None:
        self.points = _arrays.doubles(self.points, "points", (None, 2))

    @classmethod
    def rectangle(cls, layer: str, corner: _Point, opposite: _Point) -> Self:
        """The rectangle between two corners."""
        (left, bottom), (right, top) = _arrays.doubles([corner, opposite], "corners", (2, 2))
        return cls(layer, [(left, bottom), (right, bottom), (right, top), (left, top)])


@dataclass(eq=False)
class Circle(Comparable):
    """A disc."""

    layer: str
    center: _Point
    radius: float
    _: KW_ONLY
    z: float = 0.0


@dataclass(eq=False)
class Instance(Comparable):
    """A block that is scaled, then turned, then moved."""

    block: "Block"
    position: _Point = (0.0, 0.0)
    _: KW_ONLY
    scale: tuple[float, float] | float = (1.0, 1.0)
    """The factors along the block's x and y. A negative one mirrors."""
    rotation: float = 0.0
    """Radians, counter-clockwise, whichever way the file counts them."""
    layer: str = "0"
    """The layer that the block's shapes on layer "0" take."""
    z: float = 0.0


@dataclass(eq=False)
class Block(Comparable):
    """Entities that are defined once, about (0, 0), and placed by instances."""

    name: str
    entities: list[Polyline | Circle | Instance] = field(default_factory=list, repr=False)


class _Rows:
    """Entities as the native module takes them, and the blocks that they place."""

    def __init__(self) -> None:
        self.blocks: list[Block] = []
        self._places: dict[int, int] = {}

    def place_of(self, block: Block) -> int:
        if not isinstance(block, Block) or not isinstance(block.name, str):
            raise WrongTypeError(f"a mem.Block with text for its name is needed, not {block!r}")
        if id(block) not in self._places:
            self._places[id(block)] = len(self.blocks)
            self.blocks.append(block)
        return self._places[id(block)]

    def row(self, entity: Polyline | Circle | Instance) -> _Row:
        if not isinstance(entity, Polyline | Circle | Instance):
            raise WrongTypeError(f"a mem.Polyline, Circle or Instance is needed, not {entity!r}")
        if not isinstance(entity.layer, str):
            raise WrongTypeError(f"a layer's name must be text, not {entity.layer!r}")
        if isinstance(entity, Polyline):
            points = _arrays.doubles(entity.points, "points", (None, 2))
            vertices = np.empty((len(points), 4))
            vertices[:, :2] = points
            vertices[:, 2] = _arrays.doubles(entity.z, "z", (len(points),), ())
            vertices[:, 3] = _arrays.doubles(entity.bulges, "bulges", (len(points),), ())
            return "polyline", entity.layer, 0, vertices.ravel().tolist()
        if isinstance(entity, Circle):
            numbers = _numbers(entity.center, "center", 2) + _numbers(entity.z, "z")
            return "circle", entity.layer, 0, numbers + _numbers(entity.radius, "radius")
        scale = np.broadcast_to(_arrays.doubles(entity.scale, "scale", (2,), ()), 2).tolist()
        numbers = _numbers(entity.position, "position", 2) + _numbers(entity.z, "z") + scale
        place = self.place_of(entity.block)
        return "instance", entity.layer, place, numbers + _numbers(entity.rotation, "rotation")


def _numbers(value: Any, name: str, *shape: int) -> list[float]:
    return [float(number) for number in _arrays.finite(value, name, shape).ravel()]


def _one_or_each(values: _arrays.Doubles) -> _Array:
    """Zero for all, which still fits when points are added, or else each one's own."""
    return values.copy() if values.any() else 0.0


def _entity(row: _Row, blocks: list[Block]) -> Polyline | Circle | Instance:
    kind, layer, block, numbers = row
    if kind == "polyline":
        vertices = np.array(numbers, np.float64).reshape(-1, 4)
        bulges, heights = _one_or_each(vertices[:, 3]), _one_or_each(vertices[:, 2])
        return Polyline(layer, vertices[:, :2], bulges, z=heights)
    x, y, z, *rest = numbers
    if kind == "circle":
        return Circle(layer, (x, y), rest[0], z=z)
    scale = rest[0], rest[1]
    return Instance(blocks[block], (x, y), scale=scale, rotation=rest[2], layer=layer, z=z)


@dataclass(eq=False)
class Layout(Editable):
    """A MEM file. It has a `line` for a cross-section, or an `area` for a 3D model.

    With neither, it gets an area around everything.
    """

    entities: list[Polyline | Circle | Instance] = field(default_factory=list)
    _: KW_ONLY
    blocks: list[Block] = field(default_factory=list)
    """The blocks of the file. Those that instances place are saved without being listed."""
    line: _Array | None = None
    """The two ends of the crossing line."""
    area: _Array | None = None
    """Two opposite corners of the crossing area."""

    def __post_init__(self) -> None:
        self._version: str | None = None
        self._stated_counts: dict[int, int | None] = {}
        """The header's count of objects, which holds while the number of entities does."""

    def _write(self, words: list[str]) -> tuple[bytes, str]:
        if self.line is not None and self.area is not None:
            raise UsageError("a layout has a line or an area, not both: set one to None")
        name, crossing = ("area", self.area) if self.line is None else ("line", self.line)
        if crossing is not None:
            points = _arrays.doubles(crossing, name, (2, 2), (2, 3))
            crossing = np.pad(points, [(0, 0), (0, 3 - points.shape[1])]).tolist()
        rows = _Rows()
        for block in listed(self.blocks, Block, "blocks"):
            rows.place_of(block)
        entities = [rows.row(entity) for entity in self.entities]
        # The list grows while it is walked, as blocks turn out to place further ones.
        blocks = [(it.name, [rows.row(entity) for entity in it.entities]) for it in rows.blocks]
        masks = {
            "entities": entities,
            "blocks": blocks,
            "is_line": self.line is not None,
            "crossing": crossing,
            "version": self._version,
            "objects": self._stated_counts.get(len(entities)),
        }
        return _native.write_mem(masks, words)

    def section(
        self,
        path: StrPath,
        *,
        steps: bool = False,
        exaggeration: float | None = None,
        **options: Unpack[ReadOptions],
    ) -> Outcome:
        """Draws the process cross-section as SVG, as `facetry section` does."""
        words, target = flags(options, writing=False), path_of(path)
        if not target.lower().endswith(".svg"):
            raise UsageError(f"{target}: sections are drawn as SVG, so end the name in .svg")
        source = _native.Source(self._checked(words)[0], 0)
        return outcome_of(source.section(target, bool(steps), exaggeration, words), None)


def open(
    source: Readable, *, keep_going: bool = False, rotation: Literal["cw", "ccw"] = "cw"
) -> Layout:
    """Reads a path, bytes or a binary file. `rotation` is the way that its `ROT` turns a block."""
    words, opened = flags({"keep_going": keep_going, "rotation": rotation}), Source(source)
    masks, report = _native.read_mem(opened.native, words)
    warn(from_report(report), opened.name)
    blocks = [Block(name) for name, _ in masks["blocks"]]
    for block, (_, rows) in zip(blocks, masks["blocks"], strict=True):
        block.entities = [_entity(row, blocks) for row in rows]
    layout = Layout([_entity(row, blocks) for row in masks["entities"]], blocks=blocks)
    crossing = np.array(masks["crossing"])
    crossing = crossing if crossing[:, 2].any() else crossing[:, :2].copy()
    layout.line, layout.area = (crossing, None) if masks["is_line"] else (None, crossing)
    layout._version = masks["version"]
    layout._stated_counts = {len(layout.entities): masks["objects"]}
    return layout

"""MME, the format of diamond planning, as objects that can be made, changed and saved.

    from facetry import mme

    plan = mme.open("stone.mme")
    plan.add(mme.Pinpoint("P1", "VS2", [(1.0, 0.5, 2.0)]))
    plan.save("checked.mme")

Lengths are millimetres. What a file holds beyond these fields stays with the object that it was
read into, so a file that is not changed is saved byte for byte.
"""

import sys
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, TypeAlias, TypeVar

from . import _arrays, _native
from ._commands import Readable
from ._diagnostics import from_report, warn
from ._editable import Comparable, Editable
from ._errors import UsageError
from ._node import listed
from ._options import flags
from ._source import Source

__all__ = [
    "Coloration",
    "ConvexPolyhedron",
    "Device",
    "Diamond",
    "File",
    "FormSet",
    "Girdle",
    "Inclusion",
    "Layer",
    "Names",
    "Object",
    "Opaque",
    "OpenPrice",
    "Outline",
    "Pinpoint",
    "Plane",
    "Polyhedron",
    "RelativePrice",
    "Rough",
    "Solution",
    "SolutionLayer",
    "Sphere",
    "Transform",
    "UnknownObject",
    "open",
]

_Points: TypeAlias = _arrays.Doubles | Any
"""Rows of x, y and z: an array once it is made, and anything that NumPy takes for one before."""
_Vector: TypeAlias = tuple[float, float, float]
_Bgra: TypeAlias = tuple[int, int, int, int]


@dataclass(eq=False)
class Plane(Comparable):
    """The points `p` for which `normal · p + offset = 0`. The normal has length 1."""

    normal: _Vector
    offset: float


@dataclass(eq=False)
class Transform(Comparable):
    """A turn, then a stretch, then a shift."""

    spin: tuple[float, float, float, float] = (1.0, 0.0, 0.0, 0.0)
    """The turn as a quaternion: t, x, y, z."""
    shift: _Vector = (0.0, 0.0, 0.0)
    magnification: float = 1.0


@dataclass(eq=False)
class Opaque(Comparable):
    """A record whose content the format does not describe."""

    type_id: int
    data: bytes


@dataclass(eq=False)
class Polyhedron(Comparable):
    """A solid bounded by polygons."""

    vertices: _Points
    sides: list[list[int]] | Any
    """The vertex numbers of each side, counter-clockwise from outside."""

    def __post_init__(self) -> None:
        self.vertices = _arrays.numbers(self.vertices, "vertices", (None, 3)).astype(float)


class ConvexPolyhedron(Polyhedron):
    """A form of an inclusion that is stated to be convex."""


@dataclass(eq=False)
class Sphere(Comparable):
    """A form of an inclusion. Its radius may be 0."""

    center: _Vector
    radius: float


@dataclass(eq=False)
class FormSet(Comparable):
    """Several forms of an inclusion as one."""

    forms: "list[Sphere | Polyhedron | FormSet | Opaque]"


@dataclass(eq=False)
class Outline(Comparable):
    """A closed polygon in space."""

    points: _Points

    def __post_init__(self) -> None:
        self.points = _arrays.numbers(self.points, "points", (None, 3)).astype(float)


@dataclass(eq=False)
class Diamond(Comparable):
    """A polished diamond. Its shape exists only inside the DiamCalc records."""

    name: str
    cutting: str
    """The cut, such as "Brilliant"."""
    weight: float
    """The exact weight in carats."""
    _: KW_ONLY
    transform: Transform = field(default_factory=Transform)
    """From its own coordinates to the stone's."""
    cut_grade: str = ""
    color: str = ""
    clarity: str = ""
    fluorescence: str = ""
    target_cut_grade: str = ""
    presentation_color: _Bgra = (0, 0, 0, 0)
    """Blue, green, red and transparency, from 0 to 255."""
    parameters: Opaque | None = None
    """The DiamCalc record of the cut's parameters."""
    geometry: Opaque | None = None
    """The DiamCalc record of its polyhedron."""

    @property
    def carats(self) -> float:
        """The weight by which it is priced, rounded by the trade's rule."""
        return _native.round_carats(self.weight)


@dataclass(eq=False)
class SolutionLayer(Comparable):
    """A saw layer of a solution."""

    name: str
    upper: Plane
    lower: Plane
    diamonds: tuple[int | None, int | None] = (None, None)
    """The places in the solution of the diamonds at the upper and the lower border."""


@dataclass(eq=False)
class OpenPrice(Comparable):
    """The amounts of a solution and of each of its diamonds."""

    total: float
    diamonds: list[float]


@dataclass(eq=False)
class RelativePrice(Comparable):
    """The difference from the solution before: "exact", or a borderline that it goes "beyond"."""

    kind: Literal["base", "exact", "beyond"] | int
    margin: float


@dataclass(eq=False)
class Object(Comparable):
    """The base of what a file holds."""

    _: KW_ONLY
    number: int = 0
    """The number by which other objects refer to it. 0 takes a free one in a file."""


@dataclass(eq=False)
class Rough(Object):
    """The model of a rough diamond, which must be closed. Its planes and edges are derived."""

    name: str
    shape: Polyhedron


@dataclass(eq=False)
class Pinpoint(Object):
    """An inclusion that is a few points."""

    name: str
    clarity: str
    points: _Points

    def __post_init__(self) -> None:
        self.points = _arrays.numbers(self.points, "points", (None, 3)).astype(float)


@dataclass(eq=False)
class Inclusion(Object):
    """An inclusion that has a shape."""

    name: str
    clarity: str
    forms: list[Sphere | Polyhedron | FormSet | Opaque]
    oxygen: bytes = b""
    """The Oxygen application's own data."""


@dataclass(eq=False)
class Layer(Object):
    """The slice that a saw takes out of the stone."""

    name: str
    upper: Plane
    lower: Plane


@dataclass(eq=False)
class Solution(Object):
    """One way to cut polished diamonds from the stone."""

    name: str
    diamonds: list[Diamond]
    layers: list[SolutionLayer] = field(default_factory=list)
    _: KW_ONLY
    id: int = 0
    """The planner's number for it."""
    price: OpenPrice | RelativePrice | Opaque | None = None
    price_list: str = ""
    appraiser: str = ""
    active_diamond: int | None = None
    presentation_color: _Bgra = (0, 0, 0, 0)
    """Blue, green, red and transparency, from 0 to 255."""

    @property
    def carats(self) -> float:
        """The sum of its diamonds' carats."""
        return round(sum(diamond.carats for diamond in self.diamonds), 2)


@dataclass(eq=False)
class Girdle(Object):
    """The girdle of a polished diamond, for the bruting machine."""

    name: str
    outline: Outline
    transform: Transform = field(default_factory=Transform)
    """From the diamond's coordinates, which the outlines are in, to the stone's."""
    _: KW_ONLY
    accuracy: float = 0.0
    projection: Outline | None = None
    """The rough stone's shadow on the girdle's plane."""


@dataclass(eq=False)
class Device(Object):
    """Where the coordinates of a scanner or machine lie in the workshop's."""

    name: str
    transform: Transform
    applied: bool = False
    """Whether the other objects are in the workshop's coordinates already."""


@dataclass(eq=False)
class Names(Object):
    """Names for objects, each after the object's number."""

    entries: list[tuple[int, str]]


@dataclass(eq=False)
class Coloration(Object):
    """How planning treats objects: "red" is cut away, "yellow" may be, "green" is not."""

    entries: list[tuple[int, Literal["yellow", "red", "green"] | int]]


@dataclass(eq=False)
class UnknownObject(Object, Opaque):
    """An object of a type that the format does not describe."""


_Kind = TypeVar("_Kind", bound=Object)


@dataclass(eq=False)
class File(Editable):
    """An MME file."""

    objects: list[Object] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.objects = listed(self.objects, Object, "objects")

    def of_type(self, kind: type[_Kind]) -> list[_Kind]:
        """Its objects of one class, such as `Solution`."""
        return [item for item in self.objects if isinstance(item, kind)]

    def add(self, item: Object) -> int:
        """Adds an object, under a free number unless its own is free, and gives that number."""
        listed(item, Object, "objects")
        if any(known is item for known in self.objects):
            raise UsageError("the object is in the file already")
        if any(known.number == item.number for known in self.objects):
            item.number = 0
        self.objects.append(item)
        self._give_numbers()
        return item.number

    def remove(self, item: Object) -> None:
        """Takes an object out, along with the names and statuses that refer to it."""
        if not any(known is item for known in self.objects):
            raise UsageError("the object is not in the file")
        self.objects[:] = [known for known in self.objects if known is not item]
        for names in self.of_type(Names):
            names.entries = [entry for entry in names.entries if entry[0] != item.number]
        for statuses in self.of_type(Coloration):
            statuses.entries = [entry for entry in statuses.entries if entry[0] != item.number]

    def _give_numbers(self) -> None:
        taken = {0, *(item.number for item in listed(self.objects, Object, "objects"))}
        number = max(taken)
        for item in self.objects:
            while item.number == 0:
                number = number % (2**31 - 1) + 1
                item.number = 0 if number in taken else number

    def _write(self, words: list[str]) -> tuple[bytes, str]:
        self._give_numbers()
        return _native.write_mme(self)


def open(source: Readable, *, keep_going: bool = False) -> File:
    """Reads a path, bytes or a binary file. `keep_going` leaves out damaged objects."""
    opened = Source(source, sys.maxsize)
    file, report = _native.read_mme(opened.native, flags({"keep_going": keep_going}))
    warn(from_report(report), opened.name)
    return file

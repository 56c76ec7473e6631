"""What a scene says beside its geometry: annotations, saved views and the bill of materials."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from ._node import Node

Value: TypeAlias = str | int | float
Vector: TypeAlias = tuple[float, float, float]


@dataclass(frozen=True, eq=False, kw_only=True)
class Annotation:
    """A dimension, tolerance or note (PMI)."""

    name: str
    kind: str
    """Such as "dimension", "tolerance", "datum" or "note"."""
    text: str
    """What it says. Some files hold only the outlines of letters."""
    value: float | None
    """The nominal value of a dimension, or the zone of a geometric tolerance."""
    tolerance: tuple[float, float] | None
    """The lower and the upper deviation from `value`."""
    hidden: bool
    """Whether it is seen only in the views that list it."""
    targets: tuple[tuple[str, int], ...]
    """What it points at: "face", "edge", "vertex" or "body", and the file's number for that."""
    properties: dict[str, Value]


@dataclass(frozen=True, kw_only=True)
class Camera:
    """Where a view is seen from."""

    eye: Vector
    target: Vector
    up: Vector
    field_of_view: float | None
    """Radians over the picture's shorter side; `None` if it is orthographic."""
    extent: float | None
    """What the picture's shorter side spans at the target."""


@dataclass(frozen=True, eq=False, kw_only=True)
class View:
    """A saved view, in the coordinates of the file that it was read from."""

    name: str
    camera: Camera | None
    sections: tuple[tuple[Vector, Vector], ...]
    """A point and the normal of each cutting plane. The normal's side is cut away."""
    annotations: tuple[Annotation, ...]
    """The annotations that it shows."""
    hidden_nodes: tuple["Node", ...]
    is_default: bool
    """Whether the file opens in this view."""


@dataclass(frozen=True, kw_only=True)
class BomLine:
    """A part or an assembly in a bill of materials."""

    level: int
    """The number of assemblies above it."""
    name: str
    assembly: bool
    quantity: int
    """How many one of the assembly above it holds."""
    total: int
    """How many that makes in the model."""
    volume: float | None
    """The volume of one, in the scene's unit, if its meshes are closed."""
    mass: float | None
    """The mass of one in kilograms, if the file states it."""
    properties: dict[str, Value]


def with_tuples(value: Any) -> Any:
    """JSON with a tuple for each list."""
    if isinstance(value, list):
        return tuple(map(with_tuples, value))
    if isinstance(value, dict):
        return {key: with_tuples(item) for key, item in value.items()}
    return value

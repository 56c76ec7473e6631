"""The tree of a scene."""

import datetime
import numbers
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias, TypeVar, get_args

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import Doubles
from ._errors import UsageError, WrongTypeError
from ._mesh import Mesh
from ._records import Annotation, Value, View

Kind: TypeAlias = Literal["group", "instance", "part"]
KINDS = get_args(Kind)
Item = TypeVar("Item")


def listed(items: Item | Iterable[Item], kind: type[Item], name: str) -> list[Item]:
    """A list from one item or several."""
    found = list(items) if isinstance(items, Iterable) else [items]
    for item in found:
        if not isinstance(item, kind):
            raise WrongTypeError(f"{name} must hold {kind.__name__}s, not {type(item).__name__}")
    return found


class Origin(NamedTuple):
    """What a node was read from."""

    model: _native.Model
    place: int
    state: object
    annotations: tuple[Annotation, ...]
    views: tuple[View, ...]


class Node:
    """An assembly, a part, or one placement of either. All but its annotations can be changed.

    Several nodes may have the same child, which is then stored once.
    """

    __slots__ = ("_origin", "_transform", "children", "kind", "meshes", "name", "properties")

    name: str
    kind: Kind
    """A "part" is a line in the bill of materials, and an "instance" places its child."""
    meshes: list[Mesh]
    children: "list[Node]"
    properties: dict[str, Value]
    """Text and numbers. A date is ISO text, and a name's second property has the key "name (2)"."""
    _origin: Origin | None

    def __init__(
        self,
        name: str = "",
        meshes: Mesh | Iterable[Mesh] = (),
        *,
        children: "Node | Iterable[Node]" = (),
        transform: ArrayLike | None = None,
        properties: Mapping[str, Value] | None = None,
    ) -> None:
        """A part if it has meshes, and otherwise a group."""
        self.name = name
        self.meshes = listed(meshes, Mesh, "meshes")
        self.children = listed(children, Node, "children")
        self.kind = "part" if self.meshes else "group"
        self.properties = dict(properties or {})
        self._transform = _arrays.matrix(transform)
        self._origin = None
        state_of(self)

    @property
    def transform(self) -> Doubles:
        """The 4 × 4 matrix from its coordinates to its parent's, with the move in the last column.

        Set it to such a matrix, or to a move of three numbers.
        """
        return self._transform

    @transform.setter
    def transform(self, transform: ArrayLike | None) -> None:
        self._transform = _arrays.matrix(transform)

    @property
    def annotations(self) -> tuple[Annotation, ...]:
        """The dimensions, tolerances and notes that it places."""
        return self._origin.annotations if self._origin else ()

    def placed(self, transform: ArrayLike | None = None, name: str = "") -> "Node":
        """A new node that places this one, by a 4 × 4 matrix or a move of three numbers."""
        instance = Node(name, children=[self], transform=transform)
        instance.kind = "instance"
        return instance

    def __repr__(self) -> str:
        held = f"{len(self.children)} children, {len(self.meshes)} meshes"
        return f"<facetry.Node {self.name!r}: {self.kind}, {held}>"


@dataclass(frozen=True, eq=False, kw_only=True)
class Placement:
    """One appearance of a node in the expanded tree."""

    node: Node
    transform: Doubles
    """The 4 × 4 matrix from the node's coordinates to the scene's."""
    depth: int
    parent: "Placement | None" = field(repr=False)


def _text(text: object, what: str) -> str:
    if not isinstance(text, str):
        raise WrongTypeError(f"{what} must be text, not {type(text).__name__}")
    try:
        text.encode()
    except UnicodeEncodeError:
        raise UsageError(f"{what} must be Unicode, but {text!r} holds undecoded bytes") from None
    return text


def _plain(name: object, value: object, node: Node) -> tuple[str, Value]:
    key = _text(name, "a property's name")
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, str):
        return key, _text(value, "a property")
    if isinstance(value, float):
        return key, value
    if isinstance(value, numbers.Integral):
        is_number = -(2**63) <= int(value) < 2**63 and not isinstance(value, bool)
        return key, int(value) if is_number else str(value)
    if isinstance(value, numbers.Real):
        return key, float(value)
    if isinstance(value, datetime.date):
        return key, value.isoformat()
    kind = type(value).__name__
    raise WrongTypeError(f"node {node.name!r}: {key!r} must be text or a number, not {kind}")


def items_of(node: Node) -> list[tuple[str, Value]]:
    """A node's properties, as a file can hold them."""
    return [_plain(key, value, node) for key, value in node.properties.items()]


def state_of(node: Node) -> object:
    """All of a node that can be changed, to compare with later. It refuses wrong types."""
    _text(node.name, "a node's name")
    if node.kind not in KINDS:
        raise UsageError(f"node {node.name!r}: the kind must be one of {KINDS}")
    lists = listed(node.meshes, Mesh, "meshes"), listed(node.children, Node, "children")
    return node.name, node.kind, node.transform.tobytes(), lists, items_of(node)


def each_once(roots: list[Node]) -> list[Node]:
    """Every node that the roots reach, depth first."""
    found: dict[Node, None] = {}
    waiting = roots[::-1]
    while waiting:
        node = waiting.pop()
        if node not in found:
            found[node] = None
            waiting += listed(node.children, Node, "children")[::-1]
    return list(found)


def placements(roots: list[Node]) -> Iterator[Placement]:
    """The expanded tree, depth first."""
    waiting: list[tuple[Node, Placement | None]] = [(root, None) for root in reversed(roots)]
    ancestors: dict[Node, None] = {}
    while waiting:
        node, parent = waiting.pop()
        depth = parent.depth + 1 if parent else 0
        while len(ancestors) > depth:
            ancestors.popitem()
        if node in ancestors:
            raise UsageError(f"node {node.name!r} contains itself")
        ancestors[node] = None
        transform = parent.transform @ node.transform if parent else node.transform.copy()
        placement = Placement(node=node, transform=transform, depth=depth, parent=parent)
        yield placement
        waiting += [(child, placement) for child in listed(node.children, Node, "children")[::-1]]

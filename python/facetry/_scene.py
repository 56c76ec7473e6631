"""A model of any format: opened from a file or built from arrays, and saved in any format."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, Unpack

import numpy as np

from . import _native, _notebook
from ._arrays import Doubles, finite
from ._commands import Outcome, Readable, path_of
from ._diagnostics import Diagnostic, from_report, refuse_losses, warn
from ._errors import UsageError
from ._graph import Graph, graph_of, model_of
from ._mesh import Mesh
from ._node import Node, Placement, each_once, listed, placements
from ._options import Options, ReadOptions, StrPath, flags
from ._records import Annotation, BomLine, View
from ._source import Source

if TYPE_CHECKING:
    import trimesh

_CHECKED_BY_DECODING = {"3mf", "glb", "gltf", "mme", "obj", "ply", "stl"}
"""Formats of which opening reads so little that damage would go unseen."""

_SPENT_IN_READING = {
    "close_solids",
    "frame",
    "frames",
    "from_",
    "hidden",
    "layer_filter",
    "lod",
    "model",
}
"""Options that choose what is read, and so cannot apply to nodes that are already there."""


def _metres(unit: str | float | None) -> float | None:
    if unit is None:
        return None
    return _native.metres_in(unit if isinstance(unit, str) else float(finite(unit, "unit", ())))


def _axis(up: str) -> Literal["y", "z"]:
    if str(up).lower() not in ("y", "z"):
        raise UsageError(f'up must be "y" or "z", not {up!r}')
    return "y" if up.lower() == "y" else "z"


@dataclass
class _Content:
    """What can be changed in a scene."""

    roots: list[Node]
    unit: float | None
    up: Literal["y", "z"]


@dataclass
class _File:
    """The file of a scene, and what has been read of it."""

    source: Source
    options: dict[str, object]
    format: str
    version: str | None
    diagnostics: list[Diagnostic] = field(default_factory=list)
    graph: Graph | None = None
    _model: _native.Model | None = None

    def hear(self, report: str) -> None:
        """Notes what reading found."""
        new = [found for found in from_report(report) if found not in self.diagnostics]
        warn(new, self.source.name)
        self.diagnostics += new

    def model(self) -> _native.Model:
        """Decodes the geometry, once."""
        if self._model is None:
            model, report = self.source.native.model(flags(self.options))
            self.hear(report)
            self._model = model
        return self._model


class Scene:
    """A tree of nodes with meshes, from `facetry.open` or from arrays.

    Args:
        roots: One or several nodes. A mesh becomes a part of its own.
        unit: "mm", "cm", "m", "um", "in", "ft", or the metres in one unit.
        up: The axis that points up.
    """

    __slots__ = ("_decoded", "_file")

    def __init__(
        self,
        roots: Node | Mesh | Iterable[Node | Mesh] = (),
        *,
        unit: str | float | None = None,
        up: Literal["y", "z"] = "z",
    ) -> None:
        given = roots if isinstance(roots, Iterable) else [roots]
        nodes = [
            Node(f"part {number}", item) if isinstance(item, Mesh) else item
            for number, item in enumerate(given, 1)
        ]
        self._file: _File | None = None
        self._decoded: _Content | None = _Content(
            listed(nodes, Node, "roots"), _metres(unit), _axis(up)
        )

    @property
    def _content(self) -> _Content:
        if self._decoded is None:
            assert self._file
            graph = graph_of(self._file.model(), self._words())
            content = _Content(list(graph.roots), graph.model.unit(), graph.model.up())
            # Another thread may have handed out its nodes meanwhile.
            if self._decoded is None:
                self._file.graph, self._decoded = graph, content
        return self._decoded

    @property
    def format(self) -> str | None:
        """The format of its file, such as "jt"."""
        return self._file.format if self._file else None

    @property
    def version(self) -> str | None:
        """The version of that format."""
        return self._file.version if self._file else None

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """All that reading its file had to say, notes included."""
        return tuple(self._file.diagnostics) if self._file and self._file.model() else ()

    @property
    def unit(self) -> float | None:
        """The metres in one unit, if known. Setting it, also to such as "mm", scales nothing."""
        return self._content.unit

    @unit.setter
    def unit(self, unit: str | float | None) -> None:
        self._content.unit = _metres(unit)

    @property
    def up(self) -> Literal["y", "z"]:
        """The axis that points up. Setting it turns nothing."""
        return self._content.up

    @up.setter
    def up(self, up: Literal["y", "z"]) -> None:
        self._content.up = _axis(up)

    @property
    def roots(self) -> list[Node]:
        """The top of the tree. Change this list to add or remove nodes."""
        return self._content.roots

    @roots.setter
    def roots(self, roots: Iterable[Node]) -> None:
        self._content.roots = listed(roots, Node, "roots")

    def _tops(self) -> list[Node]:
        return listed(self.roots, Node, "roots")

    @property
    def nodes(self) -> tuple[Node, ...]:
        """Every node once, however often it is placed."""
        return tuple(each_once(self._tops()))

    @property
    def meshes(self) -> tuple[Mesh, ...]:
        """Every mesh once, in its node's coordinates. `walk` says where they are placed."""
        return tuple(dict.fromkeys(mesh for node in self.nodes for mesh in node.meshes))

    def walk(self) -> Iterator[Placement]:
        """Every placement of every node, depth first, with its transform to the scene."""
        return placements(self._tops())

    @property
    def annotations(self) -> tuple[Annotation, ...]:
        """The dimensions, tolerances and notes."""
        if graph := self._unchanged_graph():
            return tuple(graph.annotations)
        return tuple(dict.fromkeys(it for node in self.nodes for it in node.annotations))

    @property
    def views(self) -> tuple[View, ...]:
        """The saved views."""
        if graph := self._unchanged_graph():
            return tuple(graph.views)
        origins = [node._origin for node in self.nodes if node._origin]
        return tuple(dict.fromkeys(view for origin in origins for view in origin.views))

    @property
    def bounds(self) -> Doubles | None:
        """The least and the greatest x, y and z of the placed geometry, as two rows."""
        box = self._measures()[0]
        return None if box is None else np.array(box, np.float64)

    @property
    def area(self) -> float:
        """The area of the placed triangles."""
        return self._measures()[1]

    @property
    def volume(self) -> float | None:
        """The volume that they enclose, if they are closed."""
        return self._measures()[2]

    def _measures(self) -> tuple[list[list[float]] | None, float, float | None]:
        box, area, volume = json.loads(self._model()[0].measure(self._words()))
        return box, area, volume

    def bom(self, *, indented: bool = False) -> list[BomLine]:
        """The bill of materials. If it is `indented`, each assembly precedes what it holds."""
        lines = json.loads(self._model()[0].bom(indented, self._words()))
        return [BomLine(**line) for line in lines]

    def save(self, path: StrPath, **options: Unpack[Options]) -> Outcome:
        """Writes it in the format of the path's extension, whole or not at all.

        A file's scene that was not changed gives the same bytes as `convert`.
        """
        target, words = path_of(path), self._words(options)
        if file := self._unchanged_file():
            written, report = file.source.native.convert(target, words)
            return Outcome(tuple(written), self._told(from_report(report)))
        model, said = self._model_to_write(options)
        written, report = model.save(target, words)
        return Outcome(tuple(written), self._told(said + from_report(report)))

    def to_html(self, **options: Unpack[Options]) -> str:
        """It with the viewer, as one page that needs no network."""
        words = self._words(options)
        said: tuple[Diagnostic, ...] = ()
        if file := self._unchanged_file():
            page, report = file.source.native.html(words)
        else:
            model, said = self._model_to_write(options)
            page, report = model.html(self._title() or "model", words)
        self._told(said + from_report(report))
        return page

    def to_trimesh(self) -> "trimesh.Scene":
        """A copy for trimesh, with the tree, names, transforms, colours, textures and unit."""
        from ._trimesh import to_trimesh

        self._model()[0].check_placements(self._words())
        return to_trimesh(self)

    @staticmethod
    def from_trimesh(
        source: "trimesh.Scene | trimesh.parent.Geometry", *, unit: str | float | None = None
    ) -> "Scene":
        """A copy of trimesh's scene, mesh, path or point cloud. `unit` overrides its own."""
        from ._trimesh import from_trimesh

        return from_trimesh(source, unit)

    def _words(self, options: Mapping[str, object] | None = None) -> list[str]:
        return flags({**(self._file.options if self._file else {}), **(options or {})})

    def _unchanged_graph(self) -> Graph | None:
        content, graph = self._content, self._file.graph if self._file else None
        if not graph or (content.unit, content.up) != (graph.model.unit(), graph.model.up()):
            return None
        return graph if graph.is_shown_by(self._tops()) else None

    def _unchanged_file(self) -> _File | None:
        return self._file if self._decoded is None or self._unchanged_graph() else None

    def _model(self) -> tuple[_native.Model, tuple[Diagnostic, ...]]:
        if file := self._unchanged_file():
            return file.model(), ()
        return model_of(self._tops(), self.unit, self.up, self._words())

    def _model_to_write(self, options: Options) -> tuple[_native.Model, tuple[Diagnostic, ...]]:
        for name in sorted(_SPENT_IN_READING.intersection(options)):
            if flags({name: options.get(name)}):
                raise UsageError(f"{name} chooses what is read: give it to open()")
        unit = _metres(options.get("input_units")) or self.unit
        up = _axis(options.get("input_up") or self.up)
        words = self._words(options)
        model, said = model_of(self._tops(), unit, up, words)
        said = self.diagnostics + said
        if "--strict" in words:
            refuse_losses(said)
        return model, said

    def _told(self, diagnostics: tuple[Diagnostic, ...]) -> tuple[Diagnostic, ...]:
        """Warns of what reading has not already."""
        known, name = (self._file.diagnostics, self._file.source.name) if self._file else ([], None)
        warn((found for found in diagnostics if found not in known), name)
        return diagnostics

    def _title(self) -> str | None:
        name = self._file.source.name if self._file else None
        return name and os.path.basename(name).encode(errors="replace").decode()

    def _repr_html_(self) -> str:
        return _notebook.frame(self.to_html)

    def __repr__(self) -> str:
        if self._file:
            return f"<facetry.Scene of {self._title() or self._file.format + ' bytes'}>"
        return f"<facetry.Scene of {len(self.nodes)} nodes and {len(self.meshes)} meshes>"


def open(source: Readable, **options: Unpack[ReadOptions]) -> Scene:
    """Opens a path, bytes or a binary file of any readable format, found from its content.

    The geometry of JT, PRC, PDF, XT, layouts and particles is decoded when it is first needed, so
    damage within it is raised then.
    """
    words, opened = flags(options, writing=False), Source(source)
    name, version, report = opened.native.open(words)
    scene = Scene()
    scene._file, scene._decoded = _File(opened, dict(options), name, version), None
    scene._file.hear(report)
    if name in _CHECKED_BY_DECODING:
        scene._file.model()
    return scene

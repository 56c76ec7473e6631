"""Between the native module's model, which never changes, and nodes, which may."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _arrays, _native
from ._diagnostics import Diagnostic, from_report
from ._errors import UsageError
from ._mesh import Mesh
from ._node import Node, Origin, each_once, items_of, listed, state_of
from ._records import Annotation, Camera, View, with_tuples


@dataclass(frozen=True)
class Graph:
    """A model as Python objects."""

    model: _native.Model
    roots: list[Node]
    annotations: list[Annotation]
    views: list[View]

    def is_shown_by(self, roots: list[Node]) -> bool:
        """Whether these nodes still are the model."""
        return roots == self.roots and all(
            node._origin and node._origin.state == state_of(node) for node in each_once(roots)
        )


def _view(view: dict[str, Any], annotations: list[Annotation], nodes: list[Node]) -> View:
    return View(
        name=view["name"],
        camera=view["camera"] and Camera(**view["camera"]),
        sections=tuple((plane["origin"], plane["normal"]) for plane in view["sections"]),
        annotations=tuple(annotations[place] for place in view["annotations"]),
        hidden_nodes=tuple(nodes[place] for place in view["hidden_nodes"]),
        is_default=view["is_default"],
    )


def graph_of(model: _native.Model, words: list[str]) -> Graph:
    """Makes the nodes of a model."""
    rows, shapes = model.nodes()
    meshes = [Mesh._of(shape) for shape in shapes]
    nodes = [Node.__new__(Node) for _ in rows]
    matrices = np.frombuffer(model.transforms()).reshape(-1, 4, 4).transpose(0, 2, 1).copy()
    notes, saved = with_tuples(json.loads(model.annotations_and_views(words)))
    annotations = [Annotation(**note) for note in notes]
    views = {view["id"]: _view(view, annotations, nodes) for view in saved}
    for place, (node, row, matrix) in enumerate(zip(nodes, rows, matrices, strict=True)):
        node.name, node.kind, node._transform = row["name"], row["kind"], matrix
        node.children = [nodes[child] for child in row["children"]]
        node.meshes = [meshes[shape] for shape in row["shapes"]]
        node.properties = dict(row["properties"])
        own_annotations = tuple(annotations[it] for it in row["annotations"])
        own_views = tuple(views[it] for it in row["views"] if it in views)
        node._origin = Origin(model, place, state_of(node), own_annotations, own_views)
    return Graph(model, [nodes[root] for root in model.roots()], annotations, list(views.values()))


def model_of(
    roots: list[Node], unit: float | None, up: str, words: list[str]
) -> tuple[_native.Model, tuple[Diagnostic, ...]]:
    """Makes the model of some nodes."""
    places = {node: place for place, node in enumerate(each_once(roots))}

    def draft(node: Node) -> dict[str, object]:
        state_of(node)
        cells = node.transform.T.ravel().tolist()
        if cells[3::4] != [0, 0, 0, 1]:
            try:
                _arrays.matrix(node.transform)
            except UsageError as error:
                raise UsageError(f"node {node.name!r}: {error}") from None
        return {
            "name": node.name,
            "kind": node.kind,
            "matrix": cells,
            "children": [places[child] for child in listed(node.children, Node, "children")],
            "shapes": [mesh._shape for mesh in listed(node.meshes, Mesh, "meshes")],
            "properties": items_of(node),
            "origin": node._origin and node._origin[:2],
        }

    drafts, tops = [draft(node) for node in places], [places[root] for root in roots]
    model, report = _native.Model.assemble(drafts, tops, unit, up, words)
    return model, from_report(report)

"""To and from trimesh, which is optional."""

import io
from collections import Counter
from typing import Any

import numpy as np

from ._errors import WrongTypeError
from ._mesh import Mesh
from ._node import Node, Placement
from ._scene import Scene

try:
    import trimesh
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(f'{error}: pip install "facetry[trimesh]"', name=error.name) from None

_UNITS = {1e-6: "microns", 0.001: "mm", 0.01: "cm", 1.0: "m", 0.0254: "in", 0.3048: "ft"}


class _Names:
    """Makes names unique, since they are trimesh's keys."""

    def __init__(self, *taken: str) -> None:
        self._counts = Counter(taken)

    def new(self, wanted: str) -> str:
        name = wanted
        while self._counts[name]:
            self._counts[wanted] += 1
            name = f"{wanted}_{self._counts[wanted]}"
        self._counts[name] += 1
        return name


def _as_bytes(colors: Any) -> Any:
    return np.rint(np.clip(colors, 0, 1) * 255).astype(np.uint8)


def _geometry(mesh: Mesh) -> Any:
    vertices, color = mesh.vertices.astype(np.float64), mesh.color or (1, 1, 1, 1)
    colors = None
    if mesh.colors is not None or mesh.color:
        own = np.ones((len(vertices), 4)) if mesh.colors is None else mesh.colors
        colors = _as_bytes(own * color)
    if mesh.kind == "points":
        shown = mesh.faces[:, 0]
        return trimesh.PointCloud(vertices[shown], None if colors is None else colors[shown])
    if mesh.kind == "lines":
        lines = [
            trimesh.path.entities.Line(ends, color=None if colors is None else colors[ends[0]])
            for ends in mesh.faces.astype(np.int64)
        ]
        return trimesh.path.Path3D(lines, vertices, process=False)
    solid = trimesh.Trimesh(vertices, mesh.faces, vertex_normals=mesh.normals, process=False)
    if mesh.uvs is not None and (texture := mesh.texture):
        from PIL import Image

        picture = Image.open(io.BytesIO(texture))
        material = trimesh.visual.material.SimpleMaterial(picture, diffuse=_as_bytes(color))
        solid.visual = trimesh.visual.TextureVisuals(mesh.uvs.astype(np.float64), material)
    elif colors is not None:
        solid.visual = trimesh.visual.ColorVisuals(solid, vertex_colors=colors)
    return solid


def to_trimesh(scene: Scene) -> trimesh.Scene:
    """A node for each placement, and a geometry for each mesh."""
    target = trimesh.Scene()
    base = target.graph.base_frame
    node_names, geometry_names = _Names(str(base)), _Names()
    geometries: dict[Mesh, str] = {}
    frames: dict[Placement | None, Any] = {None: base}
    for placement in scene.walk():
        node = placement.node
        for mesh in node.meshes:
            if mesh not in geometries:
                geometries[mesh] = geometry_names.new(node.name or "mesh")
                target.geometry[geometries[mesh]] = _geometry(mesh)
        held = [geometries[mesh] for mesh in node.meshes]
        frame = frames[placement] = node_names.new(node.name or "node")
        edge: dict[str, Any] = {"matrix": node.transform.copy()}
        if node.properties:
            edge["metadata"] = dict(node.properties)
        if len(held) == 1:
            edge["geometry"] = held.pop()
        target.graph.update(frame, frames[placement.parent], **edge)
        for name in held:
            target.graph.update(node_names.new(name), frame, matrix=np.eye(4), geometry=name)
    if scene.unit:
        target.units = _UNITS.get(scene.unit, f"{scene.unit} * meters")
    return target


def _look(material: Any, uvs: Any) -> dict[str, Any]:
    look: dict[str, Any] = {}
    if isinstance(material, trimesh.visual.material.PBRMaterial):
        picture, linear = material.baseColorTexture, material.baseColorFactor
        if linear is not None:
            light = linear[:3] / 255
            shown = np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)
            look["color"] = [*np.clip(shown, 0, 1), linear[3] / 255]
    else:
        picture = getattr(material, "image", None)
        look["color"] = getattr(material, "diffuse", None)
    if picture is not None and uvs is not None:
        file = io.BytesIO()
        picture.convert("RGBA" if picture.has_transparency_data else "RGB").save(file, "PNG")
        look.update(texture=file.getvalue(), uvs=uvs)
    return look


def _colored(colors: Any) -> dict[str, Any]:
    """One colour, if all vertices have the same."""
    if colors is None or not len(colors):
        return {}
    return {"color": colors[0]} if (colors == colors[0]).all() else {"colors": colors}


def _solid(solid: Any) -> Mesh:
    visual, vertices, faces = solid.visual, solid.vertices, solid.faces
    # trimesh would compute smooth normals if asked, and those round off every sharp edge.
    normals = solid.vertex_normals if "vertex_normals" in solid._cache else None
    look: dict[str, Any] = {}
    if visual.kind == "texture":
        look = _look(visual.material, visual.uv)
    elif visual.kind == "vertex":
        look = _colored(visual.vertex_colors)
    elif visual.kind == "face":
        look = _colored(np.repeat(visual.face_colors, 3, axis=0))
        if "colors" in look:
            corners = faces.ravel()
            vertices, faces = vertices[corners], np.arange(len(corners)).reshape(-1, 3)
            normals = None if normals is None else normals[corners]
    return Mesh(vertices, faces, normals=normals, **look)


def _lines(path: Any) -> Mesh:
    runs = [entity.discrete(path.vertices) for entity in path.entities]
    runs = [
        np.pad(run, [(0, 0), (0, 3 - run.shape[1])]) if len(run) else np.zeros((0, 3))
        for run in runs
    ]
    lengths = [len(run) for run in runs]
    starts = np.setdiff1d(np.arange(sum(lengths)), np.cumsum(lengths) - 1)
    colors = None if path.colors is None else np.repeat(path.colors, lengths, axis=0)
    ends = np.column_stack([starts, starts + 1])
    return Mesh(np.concatenate(runs or [np.zeros((0, 3))]), ends, **_colored(colors))


def _mesh(geometry: Any) -> Mesh:
    if isinstance(geometry, trimesh.Trimesh):
        return _solid(geometry)
    if isinstance(geometry, trimesh.PointCloud):
        return Mesh(geometry.vertices, **_colored(geometry.colors))
    if isinstance(geometry, trimesh.path.path.Path):
        return _lines(geometry)
    kind = type(geometry).__name__
    raise WrongTypeError(f"a trimesh scene, mesh, path or point cloud is needed, not {kind}")


def _tree(source: Any) -> list[Node]:
    meshes = {name: _mesh(geometry) for name, geometry in source.geometry.items()}
    edges = source.graph.to_edgelist()
    nodes = {}
    for _, name, edge in edges:
        held = [meshes[edge["geometry"]]] if edge.get("geometry") in meshes else []
        stated = (edge.get("metadata") or {}).items()
        plain = {str(key): it if isinstance(it, int | float) else str(it) for key, it in stated}
        nodes[name] = Node(str(name), held, transform=edge.get("matrix"), properties=plain)
    roots: list[Node] = []
    for parent, name, _ in edges:
        (nodes[parent].children if parent in nodes else roots).append(nodes[name])
    return roots


def from_trimesh(source: Any, unit: str | float | None) -> Scene:
    """A node for each of trimesh's, and a mesh for each geometry."""
    if isinstance(source, trimesh.Scene):
        roots = _tree(source)
    else:
        mesh = _mesh(source)
        roots = [Node(str(source.metadata.get("name", "part")), mesh)]
    # Point clouds have no units in early releases of trimesh 4.
    if unit is None and getattr(source, "units", None):
        unit = float(trimesh.units.unit_conversion(source.units, "meters"))
    return Scene(roots, unit=unit)

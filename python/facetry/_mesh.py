"""Triangles, lines and points."""

from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _arrays, _native
from ._errors import UsageError, WrongTypeError


def _packed(array: NDArray[Any] | None, dtype: DTypeLike) -> bytes:
    return b"" if array is None else array.astype(dtype, copy=False).tobytes()


def _unless_empty(array: _native.Array) -> NDArray[np.float32] | None:
    view: NDArray[np.float32] = np.asarray(array)
    return view if len(view) else None


class Mesh:
    """Triangles, lines or points with one look. It never changes, and nodes may share it.

    Its arrays are read-only views of facetry's memory, which they keep alive.

    Args:
        vertices: Rows of x, y and z.
        faces: Rows of vertex numbers, from 0: three for a triangle, counter-clockwise as seen
            from outside, or two for a line. Without them, each vertex is a point.
        normals: A direction for each vertex.
        colors: A colour for each vertex, which multiplies `color`.
        uvs: Texture coordinates for each vertex; (0, 0) is the picture's lower left corner.
        color: "#rrggbb", or red, green, blue and perhaps opacity, from 0 to 1 or from 0 to 255.
        texture: The content of a PNG or JPEG file.
    """

    def __init__(
        self,
        vertices: ArrayLike,
        faces: ArrayLike | None = None,
        *,
        normals: ArrayLike | None = None,
        colors: ArrayLike | None = None,
        uvs: ArrayLike | None = None,
        color: ArrayLike | None = None,
        texture: bytes | None = None,
    ) -> None:
        points = _arrays.finite(vertices, "vertices", (None, 3))
        count, is_double = len(points), points.dtype != np.float32
        if faces is None:
            faces = np.arange(count)[:, None]
        indices = _arrays.numbers(faces, "faces", (None, 3), (None, 2), (None, 1))
        if texture is not None and not isinstance(texture, bytes):
            raise WrongTypeError("texture must be the bytes of a PNG or JPEG file")
        if texture is not None and uvs is None:
            raise UsageError("a texture needs uvs")
        of_vertices = (
            None if normals is None else _arrays.finite(normals, "normals", (count, 3)),
            None if colors is None else _arrays.rgba(colors, "colors", (count, 3), (count, 4)),
            None if uvs is None else _arrays.finite(uvs, "uvs", (count, 2)),
        )
        arrays = [
            _packed(points, np.float64 if is_double else np.float32),
            _arrays.whole(indices, "faces", count).tobytes(),
            *(_packed(array, np.float32) for array in of_vertices),
        ]
        look = None if color is None else _arrays.rgba(color, "color", (3,), (4,)).tolist()
        self._shape = _native.Shape(indices.shape[1], is_double, arrays, look, texture)

    @classmethod
    def _of(cls, shape: _native.Shape) -> Self:
        mesh = cls.__new__(cls)
        mesh._shape = shape
        return mesh

    @property
    def kind(self) -> Literal["triangles", "lines", "points"]:
        """What its faces are."""
        return ("points", "lines", "triangles")[self._shape.corners() - 1]

    @property
    def vertices(self) -> NDArray[np.floating[Any]]:
        """Rows of x, y and z in its node's coordinates: `origin + offsets`.

        They are `offsets` themselves if the origin is zero, as it mostly is, and otherwise doubles.
        """
        return self._far_vertices if any(self.origin) else self.offsets

    @cached_property
    def _far_vertices(self) -> NDArray[np.float64]:
        vertices: NDArray[np.float64] = self.offsets + np.array(self.origin)
        vertices.flags.writeable = False
        return vertices

    @property
    def origin(self) -> tuple[float, float, float]:
        """The point that `offsets` start from, by which a small mesh far away keeps its shape."""
        x, y, z = self._shape.origin()
        return x, y, z

    @property
    def offsets(self) -> NDArray[np.float32]:
        """The vertices as they are stored."""
        return np.asarray(self._shape.positions())

    @property
    def faces(self) -> NDArray[np.uint32]:
        """Rows of vertex numbers: three for a triangle, two for a line, one for a point."""
        return np.asarray(self._shape.indices()).reshape(-1, self._shape.corners())

    @property
    def normals(self) -> NDArray[np.float32] | None:
        """An outward direction of length 1 for each vertex."""
        return _unless_empty(self._shape.normals())

    @property
    def colors(self) -> NDArray[np.float32] | None:
        """Red, green, blue (sRGB) and opacity from 0 to 1 for each vertex."""
        return _unless_empty(self._shape.colors())

    @property
    def uvs(self) -> NDArray[np.float32] | None:
        """Texture coordinates for each vertex."""
        return _unless_empty(self._shape.uvs())

    @property
    def color(self) -> tuple[float, float, float, float] | None:
        """Red, green, blue (sRGB) and opacity from 0 to 1."""
        color = self._shape.color()
        return None if color is None else (color[0], color[1], color[2], color[3])

    @property
    def texture(self) -> bytes | None:
        """The picture on it, as the content of a PNG or JPEG file."""
        return self._shape.texture()

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __repr__(self) -> str:
        return f"<facetry.Mesh of {len(self.faces)} {self.kind} on {len(self.offsets)} vertices>"

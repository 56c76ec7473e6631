"""Particle trajectories: frames of arrays on demand, and an MMPLD writer that appends them.

from facetry import mmpld

with mmpld.Writer("thin.mmpld") as writer:
    for frame in mmpld.open("run.mmpld")[::10]:
        writer.append(frame)
"""

import copy
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from pathlib import Path
from types import TracebackType
from typing import Any, Self, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native, _notebook
from ._commands import Outcome, Readable, outcome_of, path_of
from ._diagnostics import Diagnostic, from_report, warn
from ._errors import UsageError
from ._node import listed
from ._options import StrPath, flags
from ._source import Source

__all__ = ["Cell", "Frame", "Particles", "Trajectory", "Writer", "open"]

_Array: TypeAlias = NDArray[Any] | Any
"""An array once it is made, and anything that NumPy takes for one before."""

_COLUMNS = ("positions", "radii", "colors", "intensities", "types")
_STORED_TYPES = ("|u1", "|i1", "<u2", "<i2", "<u4", "<i4", "<i8", "<f4", "<f8")


@dataclass(eq=False)
class Particles:
    """Particles that have the same columns, each with a row for every particle.

    One radius, colour, intensity or type may be given for all. The arrays of a file are read-only
    views of it, in its own types of number.
    """

    positions: _Array
    _: KW_ONLY
    radii: _Array | None = None
    colors: _Array | None = None
    """sRGB and perhaps opacity: from 0 to 1, or over the whole range of `uint8` or `uint16`."""
    intensities: _Array | None = None
    """Values to be shown through a colour scale."""
    intensity_range: tuple[float, float] | None = None
    """The intensities at the ends of that scale."""
    types: _Array | None = None
    """The number of each one's type. MMPLD has a list for each."""
    attributes: dict[str, _Array] = field(default_factory=dict)
    """Further columns, such as "id" and "velocity", for which MMPLD has no place."""

    def __post_init__(self) -> None:
        self.positions = _arrays.numbers(self.positions, "positions", (None, 3))

    def __len__(self) -> int:
        return len(self.positions)


@dataclass(frozen=True, eq=False)
class Cell:
    """The simulation box: three edges, as rows, from one corner."""

    origin: _Array
    vectors: _Array
    periodic: tuple[bool, bool, bool] = (False, False, False)


@dataclass(eq=False)
class Frame:
    """The particles of one moment."""

    lists: list[Particles]
    _: KW_ONLY
    time: float | None = None
    step: int | None = None
    cell: Cell | None = None
    type_names: dict[int, str] = field(default_factory=dict)
    properties: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.lists = listed(self.lists, Particles, "lists")

    @property
    def positions(self) -> NDArray[Any]:
        """The positions of all lists. With several, this is a copy."""
        columns = [np.asarray(part.positions) for part in self.lists if len(part)]
        if len(columns) == 1:
            return columns[0]
        return np.concatenate(columns or [np.zeros((0, 3), np.float32)])

    def __len__(self) -> int:
        return sum(map(len, self.lists))


def _particles(row: dict[str, Any]) -> Particles:
    columns = {name: np.asarray(row[name]) for name in _COLUMNS if row[name] is not None}
    attributes = {name: np.asarray(column) for name, column in row["attributes"]}
    return Particles(**columns, intensity_range=row["intensity_range"], attributes=attributes)


class Trajectory(Sequence[Frame]):
    """The frames of a file, from `open`. Each is decoded when it is asked for, also in a slice."""

    _source: Source
    _frames: _native.Frames
    _indices: range
    _options: dict[str, object]
    _heard: set[Diagnostic]

    def _hear(self, report: str) -> None:
        new = [found for found in from_report(report) if found not in self._heard]
        warn(new, self._source.name)
        self._heard.update(new)

    def __len__(self) -> int:
        return len(self._indices)

    @overload
    def __getitem__(self, index: int) -> Frame: ...
    @overload
    def __getitem__(self, index: slice) -> Self: ...
    def __getitem__(self, index: int | slice) -> Frame | Self:
        if isinstance(index, slice):
            chosen = copy.copy(self)
            chosen._indices = self._indices[index]
            return chosen
        if not -len(self) <= index < len(self):
            raise IndexError(f"there is no frame {index} among {len(self)}")
        self._source.check()
        found, report = self._frames.frame(self._indices[index])
        self._hear(report)
        cell = found["cell"]
        return Frame(
            [_particles(row) for row in found["lists"]],
            time=found["time"],
            step=found["step"],
            cell=cell and Cell(np.array(cell[0]), np.array(cell[1]), tuple(cell[2])),
            type_names=found["type_names"],
            properties=dict(found["properties"]),
        )

    def _page(self) -> str:
        shown = self._indices if self._indices.step > 0 else self._indices[::-1]
        is_all = shown.start == 0 and shown.step == 1 and len(shown) == self._frames.count()
        words = flags({**self._options, "frames": None if is_all else shown})
        page, report = self._source.native.html(words)
        self._hear(report)
        return page

    def _repr_html_(self) -> str:
        return _notebook.frame(self._page)

    def __repr__(self) -> str:
        return f"<facetry.mmpld.Trajectory of {len(self)} frames>"


def open(source: Readable, *, keep_going: bool = False, from_: str | None = None) -> Trajectory:
    """Opens MMPLD or any other particle format: XYZ, LAMMPS dump, IMD, CSV or PLY.

    The file is mapped, so it must not be rewritten in place while its arrays are in use.
    `keep_going` and `from_` are as for `facetry.open`.
    """
    frames = Trajectory()
    frames._options, frames._heard = {"keep_going": keep_going, "from_": from_}, set()
    words, frames._source = flags(frames._options), Source(source, 0)
    frames._frames, report = _native.Frames.open(frames._source.native, words)
    frames._indices = range(frames._frames.count())
    frames._hear(report)
    return frames


def _packed(array: NDArray[Any], dimensions: int) -> tuple[bytes, str, int]:
    """A column whose rows have `dimensions` axes, or one such row for all."""
    if array.dtype.str not in _STORED_TYPES:
        array = array.astype("<f4" if array.dtype.str[1:] in ("f2", "f4") else "<f8")
    return array.tobytes(), array.dtype.str, array.shape[-1] if dimensions else 1


def _single_if_one(array: NDArray[Any]) -> NDArray[Any]:
    """A lone number, as typed, is not worth a warning that it is rounded."""
    return array.astype(np.float32) if array.ndim == 0 else array


def _row(part: Particles) -> dict[str, object]:
    positions = _arrays.finite(part.positions, "positions", (None, 3))
    count = len(positions)
    row: dict[str, object] = dict.fromkeys(_COLUMNS)
    row.update(count=count, positions=_packed(positions, 1), intensity_range=None)
    if part.radii is not None:
        radii = _arrays.finite(part.radii, "radii", (count,), ())
        if (radii < 0).any():
            raise UsageError("radii cannot be negative")
        row["radii"] = _packed(_single_if_one(radii), 0)
    if part.colors is not None:
        colors = _arrays.colors(part.colors, "colors", (count, 3), (count, 4), (3,), (4,))
        row["colors"] = _packed(colors, 1)
    if part.intensities is not None:
        intensities = _arrays.numbers(part.intensities, "intensities", (count,), ())
        row["intensities"] = _packed(_single_if_one(intensities), 0)
    if part.intensity_range is not None:
        row["intensity_range"] = tuple(_arrays.finite(part.intensity_range, "the range", (2,)))
    if part.types is not None:
        types = _arrays.numbers(part.types, "types", (count,), ())
        row["types"] = _packed(_arrays.whole(types, "types", 2**32), 0)
    further = {
        str(name): _arrays.numbers(column, name, (count,), (count, None))
        for name, column in part.attributes.items()
    }
    row["attributes"] = [(name, _packed(it, it.ndim - 1)) for name, it in further.items()]
    return row


def _as_frame(given: Any) -> Frame:
    if isinstance(given, Frame):
        return given
    first = given[0] if isinstance(given, list | tuple) and given else given
    return Frame(given if isinstance(first, Particles) else [Particles(given)])


def _moment(frame: Frame) -> dict[str, object]:
    cell = frame.cell and (
        _arrays.doubles(frame.cell.origin, "the cell's origin", (3,)).tolist(),
        _arrays.doubles(frame.cell.vectors, "the cell's vectors", (3, 3)).tolist(),
        [bool(it) for it in _arrays.numbers(frame.cell.periodic, "periodic", (3,))],
    )
    return {
        "lists": [_row(part) for part in listed(frame.lists, Particles, "lists")],
        "time": None if frame.time is None else float(_arrays.finite(frame.time, "time", ())),
        "step": None if frame.step is None else int(_arrays.finite(frame.step, "step", ())),
        "cell": cell,
        "type_names": {int(number): str(name) for number, name in frame.type_names.items()},
        "properties": [(str(name), str(value)) for name, value in frame.properties.items()],
    }


class Writer:
    """Writes an MMPLD file frame by frame, and holds none of them in memory.

    The file appears, whole, on `close` or at the end of a `with` block that raised nothing. Until
    then, an earlier file of that name stays as it is.

    Args:
        path: The file to write.
        format_version: "1.0" to "1.3". The default, "1.2", has times; "1.3" also keeps doubles.
        strict: Refuse to finish if anything was rounded or left out.
    """

    def __init__(
        self, path: StrPath, *, format_version: str | None = None, strict: bool = False
    ) -> None:
        self._name, self._strict = path_of(path), strict
        version = None if format_version is None else str(format_version)
        self._writer = _native.FrameWriter(str(Path(self._name).absolute()), version)
        self._outcome: Outcome | None = None

    def append(
        self,
        frame: Frame | Particles | Sequence[Particles] | ArrayLike,
        *,
        time: float | None = None,
    ) -> None:
        """Adds a frame, its lists of particles, or rows of positions. `time` overrides its own."""
        whole = _as_frame(frame)
        self._writer.append(_moment(whole if time is None else replace(whole, time=time)))

    def close(self) -> Outcome:
        """Makes the file appear, and warns of what MMPLD could not hold."""
        if self._outcome is None:
            self._outcome = outcome_of(self._writer.finish(self._strict), self._name)
        return self._outcome

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if kind is None:
            self.close()
        else:
            self._writer.discard()

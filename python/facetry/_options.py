"""Keyword options, and the words of the command line that they stand for."""

import difflib
import functools
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, TypeAlias, TypedDict

from . import _native
from ._errors import UsageError, WrongTypeError, keyword

StrPath: TypeAlias = str | os.PathLike[str]
Length: TypeAlias = float | str
TwoPoints: TypeAlias = Sequence[float] | Sequence[Sequence[float]] | str


class ReadOptions(TypedDict, total=False):
    """The options of reading: the flags of `facetry info`, with `_` for `-`.

    `None` stands for an option's default. A length is a number in the input's unit, or text such
    as "0.05mm"; a size is a number of bytes, or text such as "2G".
    """

    strict: bool
    keep_going: bool
    from_: str | None
    search_path: StrPath | Sequence[StrPath] | None
    lod: int | None
    hidden: bool
    annotations: bool
    layer_filter: str | None
    close_solids: bool
    input_units: str | None
    input_up: Literal["y", "z"] | None
    geometry: Literal["auto", "mesh", "brep"] | None
    tolerance: Length | None
    angle: float | None
    frame: int | None
    frames: slice | range | str | None
    radius: Length | None
    color_by: str | None
    password: str | None
    model: int | None
    process: StrPath | None
    flat: bool
    line: TwoPoints | None
    area: TwoPoints | None
    rotation: Literal["cw", "ccw"] | None
    fill: bool
    grid: Length | None
    max_depth: int | None
    max_instances: int | None
    max_decompressed: int | str | None
    max_ratio: int | None
    max_memory: int | str | None
    threads: int | None


class WriteOptions(ReadOptions, total=False):
    """The options of reading and writing, for calls that take the format on its own."""

    units: str | None
    up: Literal["y", "z"] | None
    ascii: bool
    spheres: bool
    format_version: str | None
    lods: int | None
    structure: Literal["monolithic", "per-part", "shattered"] | None
    size: tuple[int, int] | str | None
    view: tuple[float, float] | str | None
    background: str | None
    back_faces: bool


class Options(WriteOptions, total=False):
    """The options of reading and writing: the flags of `facetry convert`, with `_` for `-`."""

    to: str | None


@functools.cache
def _known(writing: bool) -> dict[str, tuple[str, bool]]:
    """For each keyword, its flag and whether that takes no value."""
    return {
        keyword(name): (f"--{name}", is_switch)
        for name, is_switch, is_for_reading in _native.flags()
        if writing or is_for_reading
    }


def _text(value: object, separator: str) -> str:
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, slice | range):
        ends = (value.start, value.stop, value.step)
        return ":".join("" if end is None else str(end) for end in ends)
    if isinstance(value, Iterable) and getattr(value, "ndim", None) != 0:
        return separator.join(_text(item, separator) for item in value)
    return str(value)


def _unknown(name: str) -> WrongTypeError:
    if name in _known(True):
        return WrongTypeError(f"{name!r} is an option of writing: give it to save() or convert()")
    close = difflib.get_close_matches(name, _known(True), n=1)
    guess = f"; did you mean {close[0]!r}?" if close else ""
    return WrongTypeError(f"there is no option {name!r}{guess}")


def flags(options: Mapping[str, object], *, writing: bool = True) -> list[str]:
    """The flags for some options, each as one word. The command line's parser judges the values."""
    words = []
    for name, value in sorted(options.items()):
        if name not in _known(writing):
            raise _unknown(name)
        flag, is_switch = _known(writing)[name]
        if value is None:
            continue
        if is_switch:
            if value not in (True, False):
                raise UsageError(f"{name} must be True or False, not {value!r}")
            words += [flag] if value else []
        elif isinstance(value, bool):
            raise UsageError(f"{name} takes a value, not {value}")
        elif name == "search_path" and isinstance(value, Iterable) and not isinstance(value, str):
            words += [f"{flag}={_text(folder, '')}" for folder in value]
        else:
            words.append(f"{flag}={_text(value, 'x' if name == 'size' else ',')}")
    return words

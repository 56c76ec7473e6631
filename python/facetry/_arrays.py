"""Taking arrays as users give them, or saying what is wrong with them."""

import re
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import UsageError

Doubles: TypeAlias = NDArray[np.float64]
Shape: TypeAlias = tuple[int | None, ...]


def _fits(shape: tuple[int, ...], wanted: Shape) -> bool:
    return len(shape) == len(wanted) and all(
        size in (None, found) for found, size in zip(shape, wanted, strict=True)
    )


def numbers(value: ArrayLike, name: str, *shapes: Shape) -> NDArray[Any]:
    """An array of real numbers in one of some shapes, where `None` is any length."""
    if np.ma.is_masked(value):
        raise UsageError(f"{name} has masked values: fill them or leave them out")
    try:
        array = np.asarray(value)
        if array.dtype.kind in "Ob":
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise UsageError(f"{name} must be numbers, in rows of equal length") from None
    if array.dtype.kind not in "fiu":
        raise UsageError(f"{name} must be real numbers, not {array.dtype}")
    if array.shape == (0,) and len(shapes[0]) == 2 and not shapes[0][0]:
        array = array.reshape(0, shapes[0][1] or 1)
    if not any(_fits(array.shape, shape) for shape in shapes):
        wanted = " or ".join(str(shape).replace("None", "n") for shape in shapes)
        raise UsageError(f"{name} must have the shape {wanted}, not {array.shape}")
    return array


def _refuse(array: NDArray[Any], is_sound: NDArray[np.bool_], name: str, rule: str) -> None:
    """Names the first number that breaks a rule."""
    if not is_sound.all():
        place = tuple(int(index) for index in np.argwhere(~np.asarray(is_sound))[0])
        raise UsageError(f"{name}{list(place) or ''} is {array[place]}, but must be {rule}")


def finite(value: ArrayLike, name: str, *shapes: Shape) -> NDArray[Any]:
    """As `numbers`, without NaN and infinity."""
    array = numbers(value, name, *shapes)
    _refuse(array, np.isfinite(array), name, "a finite number")
    return array


def doubles(value: ArrayLike, name: str, *shapes: Shape) -> Doubles:
    """As `finite`, in a new array of doubles."""
    return finite(value, name, *shapes).astype(np.float64)


def whole(array: NDArray[Any], name: str, end: int) -> NDArray[np.uint32]:
    """Whole numbers from 0 up to, but without, `end`."""
    is_sound = (array >= 0) & (array < end)
    if array.dtype.kind == "f":
        is_sound &= array == np.floor(array)
    _refuse(array, is_sound, name, f"a whole number from 0 to {end - 1}")
    return array.astype(np.uint32, copy=False)


def colors(value: ArrayLike, name: str, *shapes: Shape) -> NDArray[Any]:
    """Colours as floats from 0 to 1, or over the whole range of `uint8` or `uint16`.

    Other whole numbers go to 255, unless none passes 1: `(1, 0, 0)` is red.
    """
    if isinstance(value, str):
        if not re.fullmatch("#([0-9a-fA-F]{2}){3,4}", value):
            raise UsageError(f'{name} must be "#rrggbb", "#rrggbbaa" or numbers, not {value!r}')
        value = np.frombuffer(bytes.fromhex(value[1:]), np.uint8)
    array = finite(value, name, *shapes)
    if array.dtype in (np.uint8, np.uint16):
        return array
    if array.dtype.kind != "f" and (array > 1).any():
        return whole(array, name, 256).astype(np.uint8)
    _refuse(array, (array >= 0) & (array <= 1), name, "from 0 to 1, or a whole number up to 255")
    return array.astype(np.float32, copy=False)


def rgba(value: ArrayLike, name: str, *shapes: Shape) -> NDArray[np.float32]:
    """As `colors`, each as four floats from 0 to 1."""
    array = colors(value, name, *shapes)
    full = np.ones((*array.shape[:-1], 4), np.float32)
    full[..., : array.shape[-1]] = array / (
        np.iinfo(array.dtype).max if array.dtype.kind == "u" else 1
    )
    return full


def matrix(value: ArrayLike | None) -> Doubles:
    """A 4 × 4 transform, from itself, from a move, or from nothing."""
    if value is None:
        return np.eye(4)
    array = doubles(value, "transform", (4, 4), (3,))
    if array.shape == (3,):
        move, array = array, np.eye(4)
        array[:3, 3] = move
    if np.abs(array[3] - (0, 0, 0, 1)).max() > 1e-9:
        raise UsageError("the last row of transform must be 0, 0, 0, 1; is it transposed?")
    return array

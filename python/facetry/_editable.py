"""What the MME and MEM objects share: comparing, and saving through their own format."""

from abc import ABC, abstractmethod
from dataclasses import fields
from typing import Any, Unpack

import numpy as np

from . import _notebook, _scene
from ._commands import Outcome, convert
from ._diagnostics import Diagnostic, from_report, refuse_losses, warn
from ._options import Options, ReadOptions, StrPath, flags


def _equal(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return bool(np.array_equal(one, other))
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(_equal, one, other))
    return bool(one == other)


class Comparable:
    """A dataclass that equals another with equal fields, be they arrays, lists or tuples."""

    def __eq__(self: Any, other: object) -> bool:
        names = [field.name for field in fields(self)]
        return type(self) is type(other) and all(
            _equal(getattr(self, name), getattr(other, name)) for name in names
        )


class Editable(Comparable, ABC):
    """A file in memory."""

    @abstractmethod
    def _write(self, words: list[str]) -> tuple[bytes, str]:
        """Its bytes, and the report of checking them."""

    def _checked(self, words: list[str]) -> tuple[bytes, tuple[Diagnostic, ...]]:
        content, report = self._write(words)
        found = from_report(report)
        if "--strict" in words:
            refuse_losses(found)
        warn(found)
        return content, found

    def to_bytes(self) -> bytes:
        """The content of its file. What `validate` would find in that comes as warnings."""
        return self._checked([])[0]

    def to_scene(self, **options: Unpack[ReadOptions]) -> _scene.Scene:
        """Its shapes as meshes, as `facetry.open` gives them."""
        return _scene.open(self._checked(flags(options, writing=False))[0], **options)

    def save(self, path: StrPath, **options: Unpack[Options]) -> Outcome:
        """Writes it in the format of the path's extension, whole or not at all."""
        content, found = self._checked(flags(options))
        outcome = convert(content, path, **options)
        return Outcome(outcome.written, tuple(dict.fromkeys(found + outcome.diagnostics)))

    def _repr_html_(self) -> str:
        return _notebook.frame(lambda: self.to_scene().to_html())

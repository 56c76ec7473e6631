"""The commands that go from a file to a result in one call."""

import atexit
import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, TypeAlias, Unpack

from . import _native
from ._diagnostics import Diagnostic, from_json, from_report, warn
from ._errors import InvalidFileError, LimitError, UnsupportedError, UsageError, WrongTypeError
from ._options import Options, ReadOptions, StrPath, flags

Readable: TypeAlias = StrPath | bytes | bytearray | memoryview | IO[bytes]


@dataclass(frozen=True)
class Outcome:
    """What a call wrote, and what it has to say."""

    written: tuple[Path, ...]
    diagnostics: tuple[Diagnostic, ...]


@dataclass(frozen=True)
class Validation:
    """The verdict on a file. It is true if the file is valid."""

    valid: bool
    diagnostics: tuple[Diagnostic, ...]

    def __bool__(self) -> bool:
        return self.valid


@atexit.register
def _discard_unfinished_outputs(importer: int = os.getpid()) -> None:
    # A forked child must leave its parent's files alone.
    if os.getpid() == importer:
        _native.discard_unfinished_outputs()


def path_of(path: StrPath) -> str:
    """The text of a path, which may be a caller's mistake."""
    if not isinstance(path, str | os.PathLike):
        raise WrongTypeError(f"a path is needed, not {type(path).__name__}")
    return os.fsdecode(path)


def origin_of(source: Readable) -> str | bytes:
    """A source's path, or else its content."""
    if isinstance(source, str | os.PathLike):
        return path_of(source)
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if not hasattr(source, "read"):
        raise WrongTypeError(f"a path, bytes or a file is needed, not {type(source).__name__}")
    if not isinstance(source.read(0), bytes):
        raise UsageError('the file is open for text: open it with the mode "rb"')
    return source.read()


def name_of(origin: str | bytes) -> str | None:
    """What warnings call an origin."""
    return origin if isinstance(origin, str) else None


def outcome_of(written: tuple[list[Path], str], subject: object) -> Outcome:
    """Takes over what the native module wrote, and issues its warnings."""
    outcome = Outcome(tuple(written[0]), from_report(written[1]))
    warn(outcome.diagnostics, subject)
    return outcome


def convert(source: Readable, target: StrPath, **options: Unpack[Options]) -> Outcome:
    """Converts a file as `facetry convert` does, whole or not at all.

    The source is a path, bytes or a binary file, and its format is found from its content. The
    target's is that of its extension, or the option `to`.
    """
    words, origin, path = flags(options), origin_of(source), path_of(target)
    return outcome_of(_native.Source(origin, 0).convert(path, words), name_of(origin))


def info(source: Readable, **options: Unpack[ReadOptions]) -> dict[str, Any]:
    """What is in a file, with its measures: the object that `facetry info --json` prints."""
    words, origin = flags(options, writing=False), origin_of(source)
    found: dict[str, Any] = json.loads(_native.Source(origin, 0).info(words))
    warn(from_json(found["diagnostics"]), name_of(origin))
    return found


def validate(source: Readable, **options: Unpack[ReadOptions]) -> Validation:
    """Checks a file against its specification and its own hashes, as `facetry validate` does.

    Faults are in the result, and are neither raised nor warned of. A file that the system cannot
    read raises `FileAccessError`.
    """
    words, origin = flags(options, writing=False), origin_of(source)
    try:
        valid, report = _native.Source(origin, 0).validate(words)
    except (InvalidFileError, UnsupportedError, LimitError) as error:
        message = str(error).partition("\n")[0]
        unreadable = Diagnostic(severity="error", code="unreadable", message=message)
        return Validation(False, (unreadable,))
    return Validation(valid, from_report(report))

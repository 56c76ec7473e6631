"""The exceptions."""

import errno
import re
from pathlib import Path

from . import _native


class Error(Exception):
    """The base of all that facetry raises. Its text gives the file, the place and the cause."""

    file: Path | None = None
    """The file at fault."""
    place: str | None = None
    """Where in it, such as "byte 105"."""
    hint: str | None = None
    """What can be done about it."""


class InvalidFileError(Error):
    """The file is damaged, or not what it claims to be."""


class UnsupportedError(Error):
    """The file may be right, but facetry cannot do this with it."""


class LimitError(Error):
    """One of the limits on untrusted input was reached."""


class LossError(Error):
    """Something would be lost, and `strict` is set."""


class UsageError(Error, ValueError):
    """An argument or an option makes no sense."""


class FileAccessError(Error, OSError):
    """The system refused to read or write.

    It is also a `FileNotFoundError` or a `PermissionError` where that is the reason.
    """

    def __str__(self) -> str:
        return Exception.__str__(self)


class InternalError(Error):
    """A fault in facetry itself. The interpreter and all other objects are unharmed."""


class WrongTypeError(UsageError, TypeError):
    """An unknown keyword, or an argument of the wrong type."""


class MissingFileError(FileAccessError, FileNotFoundError):
    """A file or its folder does not exist."""


class ForbiddenFileError(FileAccessError, PermissionError):
    """A file may not be read or written."""


_CLASSES: dict[str, type[Error]] = {
    "Invalid": InvalidFileError,
    "Unsupported": UnsupportedError,
    "Limit": LimitError,
    "Loss": LossError,
    "Usage": UsageError,
    "Io": FileAccessError,
    "Io.NotFound": MissingFileError,
    "Io.PermissionDenied": ForbiddenFileError,
}
_NUMBERS = {
    "Io.NotFound": errno.ENOENT,
    "Io.PermissionDenied": errno.EACCES,
    "Io.StorageFull": errno.ENOSPC,
}

# Tracebacks show the public name.
for _class in (Error, *Error.__subclasses__()):
    _class.__module__ = "facetry"


def keyword(flag: str) -> str:
    """The keyword for a flag's name."""
    return "from_" if flag == "from" else flag.replace("-", "_")


def _in_keywords(text: str) -> str:
    """Names the flags in a message as Python spells them."""
    switches = {name: is_switch for name, is_switch, _ in _native.flags()}

    def spelled(found: re.Match[str]) -> str:
        name = found[1]
        if name not in switches:
            return found[0]
        return f"{keyword(name)}=True" if switches[name] else f"{keyword(name)}=..."

    return re.sub(r"(?<![^\s'])--([a-z]+(?:-[a-z]+)*)(?: <[^>]+>)?", spelled, text)


def from_native(
    kind: str,
    message: str,
    file: Path | None,
    place: str | None,
    excerpt: str | None,
    hint: str | None,
) -> Error:
    """The exception for an error of the native module, which calls this."""
    lines = [_in_keywords(message) if kind == "Usage" else message]
    lines += [f"  | {line}" for line in (excerpt or "").splitlines()]
    if hint:
        hint = _in_keywords(hint)
        lines.append(f"help: {hint}")
    error = (_CLASSES.get(kind) or _CLASSES.get(kind.partition(".")[0], Error))("\n".join(lines))
    error.file, error.place, error.hint = file, place, hint
    if isinstance(error, OSError):
        error.errno = _NUMBERS.get(kind)
    return error


def from_panic(message: str) -> Error:
    """The exception for a panic of the native module, which calls this."""
    return InternalError(f"facetry met a fault of its own; please report it: {message}")

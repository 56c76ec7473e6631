"""What a job has to say without stopping, and how that becomes warnings."""

import json
import sys
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from typing import Any, Literal

from ._errors import LossError


@dataclass(frozen=True, kw_only=True)
class Diagnostic:
    """One finding, and how often it was met."""

    severity: Literal["note", "warning", "error"]
    code: str
    """A stable name for programs, such as "jt.missing-part"."""
    message: str
    loss: bool = False
    """Whether something was skipped or approximated, which `strict` refuses."""
    count: int = 1
    file: Path | None = None
    """The file that it is about, if that may be another than the input."""
    place: str | None = None
    """Where it was first met, such as "line 7"."""
    clause: str | None = None
    """The clause of the format's specification."""

    def __str__(self) -> str:
        text = ": ".join(str(part) for part in (self.file, self.place, self.message) if part)
        times = f" ({self.count} times)" if self.count > 1 else ""
        return text + times + (f" (clause {self.clause})" if self.clause else "")


class DiagnosticWarning(UserWarning):
    """Something was odd, skipped or approximated, but the result can be used."""

    diagnostic: Diagnostic


def place_text(place: Mapping[str, Any]) -> str | None:
    """A place as `--json` prints it, in words."""
    match place:
        case {"bit": offset}:
            return f"byte {offset // 8}, bit {offset % 8}"
        case {"line_column": [line, column]}:
            return f"line {line}, column {column}"
    return next((f"{unit} {number}" for unit, number in place.items()), None)


def from_json(items: Iterable[Mapping[str, Any]]) -> tuple[Diagnostic, ...]:
    """The diagnostics of a list that `--json` printed."""
    return tuple(
        Diagnostic(
            severity=item["severity"],
            code=item["code"],
            message=item["message"],
            loss=item["loss"],
            count=item["count"],
            file=Path(item["file"]) if "file" in item else None,
            place=place_text(item.get("place", {})),
            clause=item.get("clause"),
        )
        for item in items
    )


def from_report(report: str) -> tuple[Diagnostic, ...]:
    """The diagnostics of a report of the native module."""
    return from_json(json.loads(report))


def refuse_losses(diagnostics: Iterable[Diagnostic]) -> None:
    """What `strict` does about findings that the native module did not see together."""
    faults = [f"  | {it}" for it in diagnostics if it.loss or it.severity == "error"]
    if faults:
        hint = "help: without strict=True, these are warnings"
        raise LossError("\n".join(["something would be lost or invalid", *faults, hint]))


def warn(diagnostics: Iterable[Diagnostic], subject: object = None) -> None:
    """Issues all but the notes, from the caller's line.

    Python shows equal warnings only once, so each names the file that is its `subject`.
    """
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "facetry":
        frame, level = frame.f_back, level + 1
    for diagnostic in diagnostics:
        if diagnostic.severity != "note":
            prefix = f"{subject}: " if subject and not diagnostic.file else ""
            warning = DiagnosticWarning(f"{prefix}{diagnostic} [{diagnostic.code}]")
            warning.diagnostic = diagnostic
            warnings.warn(warning, stacklevel=level)

"""`facetry.convert_many`, and its results."""

import json
import os
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Unpack

from .._commands import path_of
from .._diagnostics import Diagnostic, from_json, place_text, warn
from .._errors import Error, InternalError, from_native
from .._options import StrPath, WriteOptions, flags
from . import _dispatch

if TYPE_CHECKING:
    from distributed import Client


@dataclass(frozen=True, slots=True, kw_only=True)
class FileResult:
    """What became of one input, or of one piece of a trajectory."""

    input: Path
    status: Literal["ok", "skipped", "failed"]
    """A file is "skipped" if `resume` found it complete and unchanged."""
    output: Path
    frames: str | None
    """The frames of a piece, such as "10:20"."""
    written: tuple[Path, ...]
    """The output and its companions; nothing if it failed."""
    diagnostics: tuple[Diagnostic, ...]
    error: Error | None


@dataclass(frozen=True)
class BatchResult:
    """What became of each input, ordered by output. It is true if none failed."""

    files: tuple[FileResult, ...] = field(repr=False)
    summary: dict[str, Any]
    """The totals, and the failures by cause, as `--json` prints them."""

    @property
    def failed(self) -> tuple[FileResult, ...]:
        """The files that were not converted."""
        return tuple(file for file in self.files if file.status == "failed")

    def __bool__(self) -> bool:
        return not self.failed

    def __iter__(self) -> Iterator[FileResult]:
        return iter(self.files)

    def __len__(self) -> int:
        return len(self.files)


def convert_many(
    inputs: StrPath | Iterable[StrPath],
    out_dir: StrPath,
    to: str,
    *,
    client: "Client | None" = None,
    report: StrPath | None = None,
    resume: bool = False,
    timeout: float | timedelta | str | None = None,
    memory_budget: int | str | None = None,
    split_frames: int | None = None,
    **options: Unpack[WriteOptions],
) -> BatchResult:
    """Converts files and folders into `out_dir`, as `facetry convert --out-dir` does.

    With a Dask `client`, its workers do the work, and must see the files at the same paths.
    Without one, this machine's cores do. A file that fails stops nothing and raises nothing: it is
    in the result, and one warning counts all such files.
    """
    paths = [inputs] if isinstance(inputs, str | os.PathLike) else inputs
    listing = b"".join(os.fsencode(path_of(path)) + b"\0" for path in paths)
    seconds = timeout.total_seconds() if isinstance(timeout, timedelta) else timeout
    values = {"timeout": seconds, "memory-budget": memory_budget, "split-frames": split_frames}
    words = [f"--out-dir={path_of(out_dir)}", *flags({**options, "to": to})]
    words += [f"--{name}={value}" for name, value in values.items() if value is not None]
    words += ["--resume"] if resume else []

    with tempfile.TemporaryDirectory(prefix="facetry-") as folder:
        list_file, error_file = Path(folder, "inputs"), Path(folder, "errors")
        report_file = Path(folder, "report.jsonl") if report is None else Path(path_of(report))
        list_file.write_bytes(listing)
        words += [f"--files-from={list_file}", f"--report={report_file}", "--json", "--quiet"]
        with error_file.open("wb") as errors:
            code, printed = _dispatch.run(words, client, errors)
        summary = _summary(code, printed, error_file)
        with report_file.open("rb") as lines:
            files = [_file_result(json.loads(line)) for line in lines]

    result = BatchResult(tuple(sorted(files, key=lambda file: file.output)), summary)
    warn(_warnings(result), path_of(out_dir))
    return result


def _summary(code: int, printed: bytes, error_file: Path) -> dict[str, Any]:
    """The totals of a batch that ran to its end. For another, it raises the cause."""
    if not printed.endswith(b"}\n"):
        said = error_file.read_text(errors="replace")
        if code == 2:
            cause = said.removeprefix("error: ").partition("\n\n")[0]
            raise from_native("Usage", cause, None, None, None, None)
        raise Error(f"the batch was stopped, with status {code}\n{said[-1000:]}".strip())
    ending: dict[str, dict[str, Any]] = json.loads(printed)
    if "error" in ending:
        raise _error(ending["error"])
    return ending["summary"]


def _error(error: Mapping[str, Any]) -> Error:
    if error["kind"] == "crash":
        return InternalError(error["message"])
    return from_native(
        "Limit" if error["kind"] == "timeout" else error["kind"].capitalize(),
        error["message"],
        error["file"] and Path(error["file"]),
        place_text(error["place"] or {}),
        error["excerpt"],
        error["hint"],
    )


def _file_result(record: Mapping[str, Any]) -> FileResult:
    return FileResult(
        input=Path(record["input"]),
        status=record["status"],
        output=Path(record["output"]),
        frames=record["frames"],
        written=tuple(map(Path, record["written"])),
        diagnostics=from_json(record["diagnostics"]),
        error=record["error"] and _error(record["error"]),
    )


def _warnings(result: BatchResult) -> Iterator[Diagnostic]:
    """One for each kind of finding, since one for each file would bury them."""
    counts = Counter[str](result.summary["warnings"])
    for file in result:
        for found in file.diagnostics:
            if found.severity == "warning" and (count := counts.pop(found.code, 0)):
                message = f"in {count} of {len(result)} files, such as {file.input}: {found}"
                yield Diagnostic(
                    severity="warning", code=found.code, message=message, loss=found.loss
                )
    if failed := result.failed:
        first = str(failed[0].error).partition("\n")[0]
        message = f"{len(failed)} of {len(result)} files failed, such as {first}"
        yield Diagnostic(severity="error", code="batch.failed", message=message, loss=True)

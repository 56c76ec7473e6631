"""`python -m facetry.cluster`: `facetry convert --out-dir` on a Dask cluster."""

import argparse
import contextlib
import os
import sys
from typing import TYPE_CHECKING

from .._errors import Error
from . import _dispatch

if TYPE_CHECKING:
    from distributed import Client

FAILED, INTERRUPTED = 1, 130


def _arguments() -> tuple[argparse.Namespace, list[str]]:
    parser = argparse.ArgumentParser(
        prog="python -m facetry.cluster",
        usage="%(prog)s [--scheduler ADDRESS] IN... --to FORMAT --out-dir DIR [FLAG...]",
        description="Converts files and folders on a Dask cluster, or without one on this machine. "
        "The workers need facetry, and must see the files at the same paths.",
        epilog="All other flags are those of `facetry convert`, such as --report and --resume.",
        allow_abbrev=False,
    )
    place = parser.add_mutually_exclusive_group()
    place.add_argument("--scheduler", metavar="ADDRESS", help="such as tcp://127.0.0.1:8786")
    place.add_argument("--scheduler-file", metavar="FILE", help="as `dask scheduler` wrote it")
    parser.add_argument("--out-dir", metavar="DIR", required=True, help="the folder to write to")
    return parser.parse_known_args()


def _connect(arguments: argparse.Namespace) -> "contextlib.AbstractContextManager[Client | None]":
    if not (place := arguments.scheduler or arguments.scheduler_file):
        return contextlib.nullcontext()
    try:
        from distributed import Client
    except ImportError as error:
        raise Error("Dask is not installed\nhelp: pip install 'facetry[cluster]'") from error
    if arguments.scheduler_file and not os.path.exists(place):
        raise Error(f"{place}: there is no such file\nhelp: start the scheduler first")
    try:
        return Client(arguments.scheduler, scheduler_file=arguments.scheduler_file)
    except (OSError, ValueError) as error:
        cause = f"{place}: cannot reach the scheduler: {error}"
        raise Error(f"{cause}\nhelp: give the address that `dask scheduler` prints") from error


def main() -> int:
    """Runs the command line, and gives the exit code."""
    arguments, words = _arguments()
    try:
        with _connect(arguments) as client:
            code, printed = _dispatch.run([f"--out-dir={arguments.out_dir}", *words], client, None)
    except Error as error:
        print(f"error: {error}", file=sys.stderr)
        return FAILED
    except KeyboardInterrupt:
        return INTERRUPTED
    with contextlib.suppress(BrokenPipeError):
        os.write(sys.stdout.fileno(), printed)
    return code if code >= 0 else FAILED


if __name__ == "__main__":
    sys.exit(main())

"""The `facetry` command, also as `python -m facetry`."""

import os
import signal
import sys

from . import _native

_START = "import sys; sys.path.append(sys.argv.pop(1)); from facetry.__main__ import main; main()"


def launcher() -> list[str]:
    """The words that start the command of this very package, in any folder and environment."""
    parent = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    return [sys.executable, "-I", "-S", "-c", _START, parent]


def main() -> None:
    """Runs the command line, and exits."""
    # Python's own handler would only note Ctrl-C, for when the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.run_command(launcher(), ["facetry", *sys.argv[1:]]))


if __name__ == "__main__":
    main()

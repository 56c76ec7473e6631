"""What runs on a Dask worker: it passes one order to a worker process of facetry's own.

That process bounds the file's time and memory, and a crash in it costs Dask nothing.
"""

import contextlib
import json
import subprocess

from .. import __version__
from ..__main__ import launcher

# Starting a process takes longer than most files do, so one serves many tasks.
_idle: list["subprocess.Popen[bytes]"] = []


def carry_out(text: str, version: str) -> bytes:
    """The reply to an order. It raises if the process is lost, so that Dask tries again."""
    from distributed import get_worker

    if version != __version__:
        raise RuntimeError(f"a worker has facetry {__version__}, and the client has {version}")
    order = json.loads(text)
    memory = order["memory"] or get_worker().memory_manager.memory_limit or None
    process = _take()
    assert process.stdin and process.stdout
    reply = b""
    with contextlib.suppress(OSError):
        process.stdin.write(json.dumps({**order, "memory": memory}).encode() + b"\n")
        process.stdin.flush()
        reply = process.stdout.readline()
    if not reply.endswith(b"\n"):
        raise RuntimeError(f"its worker process ended with status {_end(process)}")
    if json.loads(reply)["is_last"]:
        _end(process)
    else:
        _idle.append(process)
    return reply


def _take() -> "subprocess.Popen[bytes]":
    with contextlib.suppress(IndexError):
        return _idle.pop()
    return subprocess.Popen(
        [*launcher(), "worker", "--threads=1"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,
    )


def _end(process: "subprocess.Popen[bytes]") -> int:
    """A worker process ends when its input does, as it also would if Dask's were killed."""
    process.communicate()
    return process.returncode


def end_idle_processes() -> None:
    """Leaves nothing running on a cluster that outlives the batch."""
    with contextlib.suppress(IndexError):
        while True:
            _end(_idle.pop())

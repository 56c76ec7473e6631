"""Runs a batch whose files are converted by the tasks of a Dask cluster.

The command plans the batch, publishes its outputs and keeps its report, as it does alone. It
prints an order for each file, and this module has Dask schedule those.
"""

import contextlib
import json
import queue
import subprocess
import threading
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from typing import IO, TYPE_CHECKING, Any

from .. import __version__
from ..__main__ import launcher
from .._errors import Error
from . import _task

if TYPE_CHECKING:
    from distributed import Client, Future

RETRIES = 2
_ORDER = b'{"order":'
# Orders in flight: enough to keep workers busy, and for an adaptive cluster to see the demand.
_ORDERS_PER_THREAD, _FEWEST_ORDERS, _MOST_ORDERS = 4, 64, 4096


def run(
    words: Sequence[str], client: "Client | None", errors: IO[bytes] | None
) -> tuple[int, bytes]:
    """Runs `facetry convert` with some arguments, and gives its exit code and what it printed."""
    if client is None:
        with _started(["--attached", *words], errors) as batch:
            assert batch.stdout
            printed = batch.stdout.read()
        return batch.returncode, printed
    threads = sum(client.nthreads().values())
    width = min(max(_ORDERS_PER_THREAD * threads, _FEWEST_ORDERS), _MOST_ORDERS)
    with _started([f"--delegate={width}", *words], errors) as batch:
        printed = _Dispatcher(batch, client).serve()
    return batch.returncode, printed


@contextlib.contextmanager
def _started(words: Sequence[str], errors: IO[bytes] | None) -> Iterator["subprocess.Popen[bytes]"]:
    # Ctrl-C is for this process. The command cleans up and ends when its input is closed.
    batch = subprocess.Popen(
        [*launcher(), "convert", *words],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        process_group=0,
    )
    assert batch.stdin and batch.stdout
    try:
        yield batch
    finally:
        with contextlib.suppress(OSError):
            batch.stdin.close()
        batch.wait()
        batch.stdout.close()


class _Dispatcher:
    def __init__(self, batch: "subprocess.Popen[bytes]", client: "Client") -> None:
        assert batch.stdin and batch.stdout
        self.replies, self.lines, self.client = batch.stdin, batch.stdout, client
        self.name = f"facetry-{uuid.uuid4().hex}"
        self.orders: dict[Future[bytes], dict[str, Any]] = {}
        # The command's lines, of which an empty one is the last, and futures that are done.
        self.events: queue.SimpleQueue[bytes | Future[bytes]] = queue.SimpleQueue()

    def serve(self) -> bytes:
        """Answers orders until the command ends, and gives what else it printed."""
        threading.Thread(target=self._listen, daemon=True).start()
        printed = b""
        try:
            while (event := self._next_event()) != b"":
                if not isinstance(event, bytes):
                    self._answer(event)
                elif event.startswith(_ORDER):
                    self._submit(json.loads(event)["order"])
                else:
                    printed += event
        finally:
            # A cluster that is gone needs no tidying.
            with contextlib.suppress(Exception):
                self._check_connection()
                self.client.cancel(list(self.orders))
                self.client.run(_task.end_idle_processes, on_error="ignore")
        return printed

    def _listen(self) -> None:
        for line in self.lines:
            self.events.put(line)
        self.events.put(b"")

    def _next_event(self) -> "bytes | Future[bytes]":
        while True:
            self._check_connection()
            with contextlib.suppress(queue.Empty):
                return self.events.get(timeout=1)

    def _check_connection(self) -> None:
        if self.client.status != "running":
            raise _lost("the connection to the scheduler was lost")

    def _submit(self, order: dict[str, Any]) -> None:
        key = (self.name, order["id"])
        # As text, since Dask would look into a dictionary for the keys of other tasks.
        future = self.client.submit(
            _task.carry_out, json.dumps(order), __version__, key=key, retries=RETRIES
        )
        self.orders[future] = order
        future.add_done_callback(self.events.put)

    def _answer(self, future: "Future[bytes]") -> None:
        order = self.orders.pop(future)
        try:
            reply = future.result()
        except CancelledError as error:
            raise _lost("the scheduler cancelled the batch's tasks") from error
        except Exception as error:  # noqa: BLE001 - whatever a task raises fails its file alone
            self._check_connection()
            reply = _failure(order, error)
        future.release()
        # If the command has ended, its last line is on the way.
        with contextlib.suppress(OSError):
            self.replies.write(reply)
            self.replies.flush()


def _lost(cause: str) -> Error:
    error = Error(f"{cause}\nhelp: run the batch again with resume, which keeps what is finished")
    error.hint = "run the batch again with resume"
    return error


def _failure(order: dict[str, Any], error: Exception) -> bytes:
    """The reply for a task that Dask gave up."""
    from distributed import KilledWorker

    is_killer = isinstance(error, KilledWorker)
    cause = "each Dask worker that tried it was lost" if is_killer else str(error) or repr(error)
    failure = {"kind": "crash", "message": cause, "cause": cause, "hint": "see the workers' logs"}
    return json.dumps({"id": order["id"], "error": failure}).encode() + b"\n"

"""An input that stays open."""

import contextlib
import os
from pathlib import Path

from . import _native
from ._commands import Readable, name_of, origin_of
from ._errors import FileAccessError

COPIED_SIZE = 256 << 20
"""Files up to this size are read at once, so that nothing done to them later matters."""


class Source:
    """An input that is in memory, or else mapped and watched for changes."""

    def __init__(self, source: Readable, copied_size: int = COPIED_SIZE) -> None:
        origin = origin_of(source)
        self.name = name_of(origin)
        self._mapped: tuple[str, os.stat_result] | None = None
        if isinstance(origin, bytes):
            self._native = _native.Source(origin, copied_size)
            return
        # Part files are found later, perhaps from another working folder.
        path = str(Path(origin).absolute())
        self._native = _native.Source(path, copied_size)
        with contextlib.suppress(OSError):
            if (status := os.stat(path)).st_size > copied_size:
                self._mapped = path, status

    def check(self) -> None:
        """Refuses a mapped file that was rewritten, since reading it could end the process."""
        if not self._mapped:
            return
        path, before = self._mapped
        try:
            now = os.stat(path)
        except OSError:
            return
        is_same = (now.st_size, now.st_mtime_ns) == (before.st_size, before.st_mtime_ns)
        # A file that was replaced or removed stays whole in the map.
        if os.path.samestat(now, before) and not is_same:
            raise FileAccessError(f"{path}: the file was changed while it was open; open it again")

    @property
    def native(self) -> _native.Source:
        """The input, if it is still sound."""
        self.check()
        return self._native

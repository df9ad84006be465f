"""What one run works out and the next can use. Each key is a hash of all that its value depends on."""

import marshal
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

KEPT, PARSED = "kept.marshal", "manifest.pickle"
MOST_ENTRIES = 8000


class Kept:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._earlier: dict[bytes, Any] = {}
        self._used: dict[bytes, Any] = {}
        with suppress(OSError, EOFError, ValueError, TypeError):
            python, earlier = marshal.loads(path.read_bytes())
            self._earlier = earlier if python == sys.version else {}

    def get(self, key: bytes, work_out: Callable[[], Any]) -> Any:
        if key not in self._used:
            self._used[key] = self._earlier[key] if key in self._earlier else work_out()
        return self._used[key]

    def find(self, key: bytes) -> Any:
        return self.get(key, lambda: None) if key in self._earlier else None

    def save(self) -> None:
        if self._used.keys() - self._earlier.keys():
            entries = self._used | (self._earlier if len(self._earlier) < MOST_ENTRIES else {})
            with suppress(OSError):
                self._path.write_bytes(marshal.dumps((sys.version, entries)))

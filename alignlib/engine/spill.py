"""The pieces of a shuffle in one process: in memory while they are few, and then in one file."""

import pickle
import tempfile
import threading
from collections import defaultdict
from typing import Any, Self

from alignlib.engine.base import Keyed

_IN_MEMORY = 2**26


class Spill:
    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        self._places: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._file.close()

    def add(self, pieces: Keyed) -> None:
        for key, piece in pieces:
            data = pickle.dumps(piece, pickle.HIGHEST_PROTOCOL)
            with self._lock:
                self._places[key].append((self._file.seek(0, 2), len(data)))
                try:
                    self._file.write(data)
                except OSError as error:
                    raise OSError(error.errno, error.strerror, tempfile.gettempdir()) from None

    def pieces(self, key: int) -> list[Any]:
        found = []
        for start, size in self._places.pop(key, ()):
            with self._lock:
                self._file.seek(start)
                data = self._file.read(size)
            found.append(pickle.loads(data))
        return found

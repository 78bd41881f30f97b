"""State for a DataFrame's tasks, also under Spark Connect, which has no broadcasts."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from alignlib.engine.sharing import CHUNK_BYTES, Packed, pack
from alignlib.engine.spark import Broadcasted


def is_connect(frame: Any) -> bool:
    return type(frame).__module__.startswith("pyspark.sql.connect")


def share(value: Any, frame: Any) -> "Broadcasted | _Artifact":
    if not is_connect(frame):
        return Broadcasted.of(value, frame.sparkSession.sparkContext)
    packed, chunks = pack(value)
    with tempfile.TemporaryDirectory(prefix="alignlib-") as folder:
        with (file := Path(folder, packed.key)).open("wb") as stream:
            stream.writelines(chunks)
        if packed.arrays:
            frame.sparkSession.addArtifact(str(file), file=True)
    return _Artifact(packed)


@dataclass(frozen=True)
class _Artifact:
    packed: Packed

    @property
    def value(self) -> Any:
        return self.packed.value(self._chunks)

    def _chunks(self) -> Iterator[bytes]:
        from pyspark import SparkFiles

        with open(SparkFiles.get(self.packed.key), "rb") as stream:
            yield from iter(partial(stream.read, CHUNK_BYTES), b"")

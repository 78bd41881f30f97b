"""Translations that were already made: a folder per system and direction, of Parquet files.

Files are only ever added, under fresh names, so any number of jobs can share a cache.
"""

import time
import uuid
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pyarrow as pa

from alignlib.arrays import Array, to_numpy
from alignlib.errors import InputError
from alignlib.formats.files import read_table, write_table
from alignlib.storage.files import files_under, remove, write_bytes
from alignlib.storage.paths import AnyPath
from alignlib.words.keys import stem_keys, text_keys

_VERSION = b"1"
_SECONDS_BETWEEN_WRITES = 10


@dataclass(frozen=True)
class TranslationCache:
    folder: AnyPath

    def files(self) -> list[AnyPath]:
        return [file for file in files_under(self.folder) if file.name.endswith(".parquet")]

    def add(self, texts: Sequence[str], translations: Iterable[str], files: list[AnyPath]) -> None:
        """Store translations as they arrive. If they stop with an error, all so far are kept.

        Each new file is appended to `files`.
        """
        probe = self.folder / f".{uuid.uuid4().hex}"
        write_bytes(probe, b"")  # before anything is paid for
        remove(probe)
        held: list[str] = []
        stored, written_at = 0, time.monotonic()

        def write() -> None:
            nonlocal stored, written_at
            own, other = (
                pa.array(side, pa.string()) for side in (texts[stored : stored + len(held)], held)
            )
            columns = {
                "text": own,
                "translation": other,
                "key": text_keys(own),
                "translation_key": text_keys(other),
                "stem": stem_keys(own),
                "translation_stem": stem_keys(other),
            }
            file = self.folder / f"{uuid.uuid4().hex}.parquet"
            write_table(
                file, pa.table(columns, metadata={"alignlib cache": _VERSION}), use_dictionary=False
            )
            stored, written_at = stored + len(held), time.monotonic()
            files.append(file)
            held.clear()

        try:
            for translation in translations:
                held.append(translation)
                if time.monotonic() - written_at > _SECONDS_BETWEEN_WRITES:
                    write()
        finally:
            if held:
                write()


def read_keys(file: AnyPath) -> tuple[list[Array], list[Array]]:
    """The keys of a cache file's texts and of their translations; and the keys of their stems."""
    table = read_table(file, ["key", "translation_key", "stem", "translation_stem"])
    if (table.schema.metadata or {}).get(b"alignlib cache") != _VERSION:
        raise InputError(f"{file}: not a translation cache file that this alignlib can read")
    columns = list(map(to_numpy, table.columns))
    return columns[:2], columns[2:]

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
        stored = 0
        written_at = time.monotonic()

        def write() -> None:
            nonlocal stored, written_at
            table = _cache_table(texts[stored : stored + len(held)], held)
            file = self.folder / f"{uuid.uuid4().hex}.parquet"
            write_table(file, table, use_dictionary=False)
            stored = stored + len(held)
            written_at = time.monotonic()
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


def _cache_table(texts: Sequence[str], translations: Sequence[str]) -> pa.Table:
    text = pa.array(texts, pa.string())
    translation = pa.array(translations, pa.string())
    columns = {
        "text": text,
        "translation": translation,
        "key": text_keys(text),
        "translation_key": text_keys(translation),
        "stem": stem_keys(text),
        "translation_stem": stem_keys(translation),
    }
    return pa.table(columns, metadata={"alignlib cache": _VERSION})


def read_keys(file: AnyPath) -> tuple[list[Array], list[Array]]:
    """Give the keys of a cache file's texts and of their translations, and those of their stems."""
    table = read_table(file, ["key", "translation_key", "stem", "translation_stem"])
    if (table.schema.metadata or {}).get(b"alignlib cache") != _VERSION:
        raise InputError(f"{file}: not a translation cache file that this alignlib can read")
    key, translation_key, stem, translation_stem = map(to_numpy, table.columns)
    return [key, translation_key], [stem, translation_stem]

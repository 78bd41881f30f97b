"""A corpus as the user names it: finds its format, and streams its pairs."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from alignlib.errors import InputError
from alignlib.formats.lines import STDIN, display_name
from alignlib.formats.table_pairs import read_parquet
from alignlib.formats.text_pairs import read_joined, read_parallel
from alignlib.options import Reading, flag


@dataclass(frozen=True)
class Corpus:
    files: list[Path]
    is_table: bool  # Parquet, in one or many files; else one `|||` file or two parallel ones
    reading: Reading

    @staticmethod
    def open(paths: Sequence[Path], reading: Reading) -> "Corpus":
        if not 1 <= len(paths) <= 2:
            raise InputError("a corpus is one file or folder of pairs, or two line-parallel files")
        for path in paths:
            if path != STDIN and not path.exists():
                raise InputError(f"{path}: no such file or folder")
        tables = [path for path in paths if path.is_dir() or _is_parquet(path)]
        if tables and len(paths) == 2:
            raise InputError(f"{tables[0]}: two inputs must be two line-parallel text files")
        if tables:
            return Corpus(_parquet_files(paths[0]), True, reading)
        for name in ("source_column", "target_column", "id_column"):
            if getattr(reading, name):
                raise InputError(
                    f"{display_name(paths[0])} is not Parquet, so {flag(name)} has no use"
                )
        return Corpus(list(paths), False, reading)

    @property
    def name(self) -> str:
        if self.is_table and len(self.files) > 1:
            return f"{self.files[0]} and {len(self.files) - 1} more files"
        return " and ".join(map(display_name, self.files))

    def batches(self) -> Iterator[tuple[str, pa.Table]]:
        """Tables of `source`, `target` and perhaps `id`, `status` and the user's other columns.

        Each comes with the words that lead up to a place in its file, such as "a.txt, line".
        """
        left = self.reading.limit
        for place, batch in self._all_batches():
            yield place, batch[:left]
            if left is not None and (left := left - len(batch)) <= 0:
                return

    def _all_batches(self) -> Iterator[tuple[str, pa.Table]]:
        if self.is_table:
            return (
                (f"{file}, row", batch) for file, batch in read_parquet(self.files, self.reading)
            )
        if len(self.files) == 1:
            batches = read_joined(self.files[0], self.reading)
        else:
            batches = read_parallel(self.files[0], self.files[1], self.reading)
        return ((f"{self.name}, line", batch) for batch in batches)


def digest(files: Sequence[Path]) -> str | None:
    """A digest of the files' bytes; None if one of them is a stream, which can be read only once."""
    combined = hashlib.sha256()
    for file in files:
        if file == STDIN or not file.is_file():
            return None
        try:
            with file.open("rb") as stream:
                combined.update(hashlib.file_digest(stream, "sha256").digest())
        except OSError as error:
            raise InputError(f"{file}: {error.strerror}") from None
    return combined.hexdigest()


def _is_parquet(path: Path) -> bool:
    if path == STDIN or not path.is_file():
        return False
    try:
        with path.open("rb") as stream:
            head = stream.read(5)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    return path.suffix == ".parquet" or head == b"PAR1\x15"


def _parquet_files(path: Path) -> list[Path]:
    """In order of name. Names that start with `.` or `_` are other tools' bookkeeping."""
    if not path.is_dir():
        return [path]
    files = [
        file
        for file in sorted(path.rglob("*"))
        if not any(part.startswith((".", "_")) for part in file.relative_to(path).parts)
        and _is_parquet(file)
    ]
    if not files:
        raise InputError(f"{path}: the folder holds no Parquet file")
    return files

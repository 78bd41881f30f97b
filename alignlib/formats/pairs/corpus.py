"""A corpus as the user names it: finds its files and their formats, and streams its pairs."""

import json
import logging
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property, partial

import pyarrow as pa

from alignlib.errors import InputError, NoInputError
from alignlib.formats.files import read_table
from alignlib.formats.lines import display_name, plain_suffix
from alignlib.formats.pairs.batch import Batch, PairFormat
from alignlib.formats.pairs.detect import EXTENSIONS, detect_format
from alignlib.formats.pairs.parquet import common_schema, read_parquet
from alignlib.formats.pairs.text import JOINED, read_joined, read_parallel
from alignlib.formats.stored.results import id_texts
from alignlib.options import Reading, flag
from alignlib.registries import PAIR_READERS
from alignlib.storage.files import STDIN, Digests, digests_of, matching_files, visible_files
from alignlib.storage.paths import AnyPath, is_pattern, relative_name
from alignlib.text.languages import Languages, matches

log = logging.getLogger(__name__)

PARALLEL, OWN = "parallel", "own"  # two line-parallel files; a table that a job of ours made
_UNLISTED = {
    PARALLEL: JOINED,
    OWN: PairFormat(lambda path, _: iter([Batch(read_table(path))])),
}


@dataclass(frozen=True)
class Part:
    """One file of a corpus, or its two line-parallel files."""

    name: str  # stays the same when files are added beside it
    files: tuple[AnyPath, ...]
    format: str

    @property
    def shown(self) -> str:
        return " and ".join(map(display_name, self.files))

    @property
    def kind(self) -> PairFormat:
        return _UNLISTED.get(self.format) or PAIR_READERS[self.format]

    @property
    def place(self) -> str:
        """The words that lead up to the number of one of its pairs."""
        return f"{self.shown}, {self.kind.counted_in}"


@dataclass(frozen=True)
class Corpus:
    parts: list[Part]
    reading: Reading
    is_collection: bool = False  # it has, or may come to have, several files
    earlier_languages: Languages | None = None

    @staticmethod
    def open(paths: Sequence[AnyPath], reading: Reading) -> "Corpus":
        for path in paths:
            if path != STDIN and not is_pattern(path) and not path.exists():
                raise NoInputError(f"{path}: no such file or folder")
        if len(paths) == 2 and _are_parallel(paths, reading):
            parts = [Part(paths[0].name, (paths[0], paths[1]), PARALLEL)]
        else:
            parts = [part for path in paths for part in _parts(path, reading)]
        first = {part.name: part for part in reversed(parts)}
        parts = [own if first[own.name] is own else replace(own, name=own.shown) for own in parts]
        if len({part.files[0].resolve() for part in parts}) < len(parts):
            raise InputError("the corpus names a file twice")
        for name in sorted({name for _, own in PAIR_READERS.items() for name in own.flags}):
            formats = [kind for kind, own in PAIR_READERS.items() if name in own.flags]
            if getattr(reading, name) is not None and not any(p.format in formats for p in parts):
                raise InputError(
                    f"{parts[0].shown} is not {' or '.join(formats)}, so {flag(name)} has no use"
                )
        return Corpus(parts, reading, len(parts) > 1 or parts[0].files[0] != paths[0])

    @property
    def name(self) -> str:
        return self.parts[0].shown + f" and {len(self.parts) - 1} more files" * (
            len(self.parts) > 1
        )

    @property
    def is_raw(self) -> bool:
        return not all(part.kind.is_tokenized for part in self.parts)

    @cached_property
    def digests(self) -> Digests:
        return digests_of({part.name: part.files for part in self.parts})

    def only(self, names: Collection[str], languages: Sequence[str | None]) -> "Corpus":
        """These parts, read as if they followed others in those languages."""
        parts = [part for part in self.parts if part.name in names]
        return replace(self, parts=parts, earlier_languages=(languages[0], languages[1]))

    def batches(self) -> Iterator[tuple[Part, Batch]]:
        """All have the same columns, and the same language on each side."""
        left = self.reading.limit
        for part, batch in self._all_batches():
            yield part, batch._replace(pairs=batch.pairs[:left])
            if left is not None and (left := left - len(batch.pairs)) <= 0:
                return

    def _all_batches(self) -> Iterator[tuple[Part, Batch]]:
        formats, readers = {part.format for part in self.parts}, {}
        if formats == {"parquet"}:
            schema = common_schema([part.files[0] for part in self.parts], self.reading)
            readers["parquet"] = partial(read_parquet, schema=schema)
        is_uniform = not self.is_collection or formats in ({"parquet"}, {"text"}, {OWN})
        known = self.earlier_languages or self.reading.languages
        for part in self.parts:
            # Later memories follow the first, so that a file in the other direction is turned.
            pinned = replace(self.reading, source_lang=known[0], target_lang=known[1])
            reading = pinned if part.kind.picks_languages else self.reading
            if part.format == PARALLEL:
                batches = read_parallel(part.files[0], part.files[1], reading)
            else:
                batches = readers.get(part.format, part.kind.read)(part.files[0], reading)
            for pairs, languages in batches:
                if (
                    _is_reversed(languages, known)
                    and not self.reading.source_column
                    and not part.kind.picks_languages
                    and not part.kind.is_tokenized
                ):
                    swap = {"source": "target", "target": "source"}
                    pairs = pairs.rename_columns(
                        [swap.get(name, name) for name in pairs.column_names]
                    )
                known = known[0] or languages[0], known[1] or languages[1]
                yield part, Batch(pairs if is_uniform else _common_columns(pairs, part), known)


def _is_reversed(own: Languages, known: Languages) -> bool:
    def agree(a: Languages, b: Languages) -> bool:
        return all(x and y and matches(x, y) for x, y in zip(a, b, strict=True))

    return agree(own[::-1], known) and not agree(own, known)


def _common_columns(pairs: pa.Table, part: Part) -> pa.Table:
    """For files whose columns differ: ids as text, the file's name, and all else as JSON."""
    names, nothing = ("source", "target", "id", "status"), pa.nulls(len(pairs), pa.string())
    others = pairs.drop_columns([name for name in names if name in pairs.column_names])
    rows = [json.dumps(row, ensure_ascii=False, default=str) for row in others.to_pylist()]
    columns = {name: pairs[name] if name in pairs.column_names else nothing for name in names}
    return pa.table(
        columns
        | ({"id": id_texts(pairs)} if "id" in pairs.column_names else {})
        | {
            "file": pa.repeat(part.name, len(pairs)),
            "other": rows if others.num_columns else nothing,
        }
    )


def _are_parallel(paths: Sequence[AnyPath], reading: Reading) -> bool:
    """Two files are the two sides, unless each holds pairs of its own."""
    if reading.input_format:
        return reading.input_format == "text" and not any(
            p.is_dir() or is_pattern(p) for p in paths
        )
    own = [
        path.is_dir()
        or is_pattern(path)
        or plain_suffix(path) in EXTENSIONS
        or detect_format(path, reading) not in (None, "tsv", "csv", "text")
        for path in paths
    ]
    if own[0] != own[1] and not detect_format(paths[own.index(False)], reading):
        raise InputError(
            f"{paths[own.index(True)]}: two inputs must be two line-parallel text files"
        )
    return not any(own) and not all(_is_all_joined(path, reading) for path in paths)


def _is_all_joined(path: AnyPath, reading: Reading) -> bool:
    if detect_format(path, reading) != "text":
        return False
    status = next(read_joined(path, reading)).pairs["status"]
    return bool(2 * status.null_count > len(status))


def _parts(path: AnyPath, reading: Reading) -> list[Part]:
    if is_pattern(path):
        base, files = matching_files(path)
    elif path != STDIN and path.is_dir():
        base, files = path, visible_files(path)
    else:
        return [Part(path.name, (path,), detect_format(path, reading) or "text")]
    with ThreadPoolExecutor(16) as pool:
        formats = list(pool.map(partial(detect_format, reading=reading), files))
    parts = [
        Part(relative_name(file, base), (file,), own)
        for file, own in zip(files, formats, strict=True)
        if own
        and (reading.input_format or plain_suffix(file) not in (".md", ".json") or own == "jsonl")
    ]
    if not parts:
        raise NoInputError(
            f"{path}: no file of sentence pairs is there; for documents, see `alignlib sentences`"
        )
    taken = {part.files[0] for part in parts}
    if others := [relative_name(file, base) for file in files if file not in taken]:
        log.warning(
            "%s: left out %s with no sentence pairs: %s",
            path,
            f"{len(others):,} files" if len(others) > 1 else "a file",
            ", ".join(others[:5]) + ", ..." * (len(others) > 5),
        )
    return parts

"""A corpus: its parts read as one table, with the same columns and languages throughout."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import pyarrow as pa

from alignlib.errors import InputError
from alignlib.formats.lines import LineSpan
from alignlib.formats.pairs.batch import Batch
from alignlib.formats.pairs.parquet import Footer, common_schema, read_footer, read_parquet
from alignlib.formats.pairs.parts import PARALLEL, Each, Part, find_parts, here
from alignlib.formats.pairs.text import read_parallel
from alignlib.formats.stored.results import id_texts
from alignlib.options import Reading, flag
from alignlib.registries import PAIR_READERS
from alignlib.storage.inputs import Input
from alignlib.storage.paths import AnyPath, located
from alignlib.text.languages import Languages, matches


class Stretch(NamedTuple):
    """A part, or some of it."""

    part: Part
    size: int  # about how many bytes of text
    spans: tuple[LineSpan, ...] = ()  # one for each of its files
    groups: range | None = None  # of Parquet rows


@dataclass(frozen=True)
class Corpus:
    parts: list[Part]
    reading: Reading
    languages: Languages = (None, None)  # as far as they are settled
    is_raw: bool = True
    is_mixed: bool = False  # its files' columns may differ, now or when more arrive
    schema: pa.Schema | None = None  # if all are Parquet

    @staticmethod
    def open(
        paths: Sequence[AnyPath],
        reading: Reading,
        each: Each = here,
        may_be_empty: Callable[[AnyPath], bool] = lambda _: False,
    ) -> "Corpus":
        parts = find_parts(paths, reading, each, may_be_empty)
        if len({part.input.files[0].resolve() for part in parts}) < len(parts):
            raise InputError("the corpus names a file twice")
        for name in sorted({name for _, own in PAIR_READERS.items() for name in own.flags}):
            formats = [kind for kind, own in PAIR_READERS.items() if name in own.flags]
            is_used = any(part.format in formats or may_be_empty(paths[0]) for part in parts)
            if getattr(reading, name) is not None and parts and not is_used:
                raise InputError(
                    f"{parts[0].shown} is not {' or '.join(formats)}, so {flag(name)} has no use"
                )
        is_one = len(parts) == 1 and parts[0].input.files == tuple(map(located, paths))
        is_uniform = is_one or {part.format for part in parts} in ({"parquet"}, {"text"})
        is_raw = not all(part.kind.is_tokenized for part in parts)
        return Corpus(parts, reading, reading.languages, is_raw, not is_uniform)

    @property
    def name(self) -> str:
        return self.parts[0].shown + f" and {len(self.parts) - 1} more files" * (
            len(self.parts) > 1
        )

    @property
    def inputs(self) -> list[Input]:
        return [part.input for part in self.parts]

    def only(self, names: Mapping[Input, str], earlier: Languages | None) -> "Corpus":
        """These parts, under these names, read as if they followed others in those languages."""
        parts = [replace(own, name=names[own.input]) for own in self.parts if own.input in names]
        return replace(self, parts=parts, languages=earlier or self.languages)

    def with_footers(self, footers: Mapping[Part, Footer]) -> "Corpus":
        """Given those of all its Parquet files."""
        if self.is_mixed or not footers:
            return self
        schemas = {part.input.files[0]: own.schema for part, own in footers.items()}
        return replace(self, schema=common_schema(schemas, self.reading))

    def batches(self) -> Iterator[tuple[Part, Batch]]:
        """All of it, in this process."""
        tables = [part for part in self.parts if part.format == "parquet"]
        corpus = self.with_footers({part: read_footer(part.input.files[0]) for part in tables})
        return corpus.read(Stretch(part, 0) for part in self.parts)

    def read(self, stretches: Iterable[Stretch]) -> Iterator[tuple[Part, Batch]]:
        left, known = self.reading.limit, self.languages
        for stretch in stretches:
            (part := stretch.part).input.require_unchanged()
            for pairs, languages in self._batches_of(stretch, known):
                is_named = self.reading.source_column or part.kind.is_tokenized
                if _is_reversed(languages, known) and not (is_named or part.kind.picks_languages):
                    swap = {"source": "target", "target": "source"}
                    pairs = pairs.rename_columns([swap.get(n, n) for n in pairs.column_names])
                known, pairs = (known[0] or languages[0], known[1] or languages[1]), pairs[:left]
                yield part, Batch(_common_columns(pairs, part) if self.is_mixed else pairs, known)
                if left is not None and (left := left - len(pairs)) <= 0:
                    return
            part.input.require_unchanged()

    def _batches_of(self, stretch: Stretch, known: Languages) -> Iterator[Batch]:
        part, reading, kind = stretch.part, self.reading, stretch.part.kind
        files = part.input.files
        if kind.picks_languages:  # later memories follow the first, in either direction
            reading = replace(reading, source_lang=known[0], target_lang=known[1])
        if part.format == PARALLEL:
            return read_parallel(files, reading, stretch.spans or (None, None))
        if part.format == "parquet":
            return read_parquet(files[0], reading, self.schema, stretch.groups)
        if stretch.spans and kind.read_span:
            return kind.read_span(files[0], reading, stretch.spans[0])
        return kind.read(files[0], reading)


def _is_reversed(own: Languages, known: Languages) -> bool:
    def agree(a: Languages, b: Languages) -> bool:
        return all(x and y and matches(x, y) for x, y in zip(a, b, strict=True))

    return agree(own[::-1], known) and not agree(own, known)


def _common_columns(pairs: pa.Table, part: Part) -> pa.Table:
    """For files whose columns differ: ids as text, the file's name, and all else as JSON."""
    names, nothing = ("source", "target", "id", "status"), pa.nulls(len(pairs), pa.string())
    others = pairs.drop_columns([name for name in names if name in pairs.column_names])
    listed = others.to_pylist() if others.num_columns else []
    rows = pa.array(
        [json.dumps(row, ensure_ascii=False, default=str) for row in listed], pa.string()
    )
    columns = {name: pairs[name] if name in pairs.column_names else nothing for name in names}
    return pa.table(
        columns
        | ({"id": id_texts(pairs)} if "id" in pairs.column_names else {})
        | {
            "file": pa.repeat(part.name, len(pairs)),
            "other": rows if others.num_columns else nothing,
        }
    )

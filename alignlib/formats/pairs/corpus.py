"""A corpus: its parts read as one table, with the same columns and languages throughout."""

import json
import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.errors import InputError, LanguageError
from alignlib.formats import units
from alignlib.formats.archives import members_of
from alignlib.formats.lines import LineSpan
from alignlib.formats.pairs.batch import Batch
from alignlib.formats.pairs.detect import PARALLEL, ZIP, ZIPPED_TEXT
from alignlib.formats.pairs.keyed import KEYED, read_keyed
from alignlib.formats.pairs.orienting import oriented
from alignlib.formats.pairs.parquet import Footer, common_schema, read_footer, read_parquet
from alignlib.formats.pairs.parts import (
    FORMAT_FLAGS,
    Each,
    Familiar,
    Part,
    find_parts,
    here,
    kind_of,
    warn_of_others,
)
from alignlib.formats.pairs.text import read_parallel
from alignlib.formats.pairs.zipped import PartMember, pair_files
from alignlib.formats.stored.results import id_texts
from alignlib.options import Reading, flag
from alignlib.registries import PAIR_READERS
from alignlib.storage.inputs import Input
from alignlib.storage.paths import AnyPath, located
from alignlib.text.languages import Languages

log = logging.getLogger(__name__)

_OTHER_SPACE = r"[\x0b\x0c\x1c-\x1f\x{85}]|[^\PZ ]"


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
    is_collection: bool = False  # it has, or may come to have, several files
    has_units: bool = False  # some of its files give the columns `state` and `tmx`
    keeps_spaces: bool = False  # only a plain space or a tab ends a token
    unused: tuple[Input, ...] = ()  # the files among its own that have no pairs
    whole: Input | None = None  # what all its parts are together, if those are scratch files

    @staticmethod
    def open(
        paths: Sequence[AnyPath],
        reading: Reading,
        each: Each = here,
        familiar: Familiar | None = None,
    ) -> "Corpus":
        parts, unused = find_parts(paths, reading, each, familiar)
        if len({part.input.files[0].resolve() for part in parts}) < len(parts):
            raise InputError("the corpus names a file twice")
        # An option may be for files that have been archived since.
        has_had_more = familiar is not None and familiar.may_be_empty(paths[0])
        if parts and not has_had_more:
            _require_useful_flags(parts, reading)
        is_one = len(parts) == 1 and parts[0].input.files == tuple(map(located, paths))
        is_one = is_one and parts[0].format not in (ZIP, ZIPPED_TEXT)
        is_uniform = is_one or {part.format for part in parts} in ({"parquet"}, {"text"})
        return Corpus(
            parts,
            reading,
            reading.languages,
            is_raw=not all(part.kind.is_tokenized for part in parts),
            is_mixed=not is_uniform,
            is_collection=not is_one,
            has_units=any(part.kind.has_units for part in parts),
            unused=tuple(unused),
        )

    def as_one(self, name: str) -> "Corpus":
        """Make one input of parts that are scratch files, so that nothing names those."""
        parts = [replace(part, name=name, shown=name) for part in self.parts]
        whole = Input.passing(name, [part.input.files[0] for part in parts])
        return replace(self, parts=parts, whole=whole, is_collection=False)

    @property
    def name(self) -> str:
        if self.whole:
            return self.whole.name
        more = len(self.parts) - 1
        return f"{self.parts[0].shown} and {more} more files" if more else self.parts[0].shown

    @property
    def inputs(self) -> list[Input]:
        return [self.whole] if self.whole else [part.input for part in self.parts]

    def only(self, names: Mapping[Input, str], earlier: Languages) -> "Corpus":
        """Take these inputs, under these names, to be read after others in those languages."""
        named = ((part, names.get(self.whole or part.input)) for part in self.parts)
        parts = [replace(part, name=name) for part, name in named if name is not None]
        return replace(self, parts=parts, languages=_completed(self.languages, earlier), unused=())

    def by_input(self, earlier: Languages) -> dict[Input, "Corpus"]:
        """Make a corpus of each input, to be read after others in those languages."""
        common = replace(self, languages=_completed(self.languages, earlier), unused=())
        if self.whole:
            return {self.whole: common}
        return {part.input: replace(common, parts=[part]) for part in self.parts}

    def with_footers(self, footers: Mapping[Part, Footer]) -> "Corpus":
        """Settle the common schema, given the footers of all the Parquet files."""
        if self.is_mixed or not footers:
            return self
        schemas = {part.input.files[0]: footer.schema for part, footer in footers.items()}
        return replace(self, schema=common_schema(schemas, self.reading))

    def batches(self) -> Iterator[tuple[Part, Batch]]:
        """Read all of it in this process."""
        tables = [part for part in self.parts if part.format == "parquet"]
        corpus = self.with_footers({part: read_footer(part.input.files[0]) for part in tables})
        return corpus.read(Stretch(part, 0) for part in self.parts)

    def read(self, stretches: Iterable[Stretch]) -> Iterator[tuple[Part, Batch]]:
        """Read the stretches in turn. A batch's languages are those that its file states."""
        left = self.reading.limit
        known = self.languages
        for stretch in stretches:
            part = stretch.part
            part.input.require_unchanged()
            with _members(part, self.reading) as members:
                for member in members:
                    for pairs, stated in self._fitting(member, stretch, known):
                        known = _completed(known, stated)
                        yield part, Batch(self._uniform(pairs[:left], member), stated)
                        if left is not None:
                            left -= len(pairs)
                            if left <= 0:
                                return
            part.input.require_unchanged()

    def _fitting(self, member: PartMember, stretch: Stretch, known: Languages) -> Iterator[Batch]:
        """A file in other languages is left out if flags say which are wanted, and else refused."""
        is_in_archive = stretch.part.format in (ZIP, ZIPPED_TEXT)
        shown = " and ".join(map(str, member.files)) if is_in_archive else stretch.part.shown
        try:
            for batch in self._batches_of(member, stretch, known):
                yield oriented(batch, known, member, shown, self.reading)
        except LanguageError as error:
            if not self.is_collection:
                raise
            if not all(self.reading.languages):
                advice = "--source-lang and --target-lang leave such files out"
                raise LanguageError(f"{error}; {advice}") from None
            log.warning("%s; it is left out", error)

    def _batches_of(
        self, member: PartMember, stretch: Stretch, known: Languages
    ) -> Iterator[Batch]:
        files = member.files
        reading = self.reading
        kind = kind_of(member.format)
        if kind.picks_languages:  # later memories follow the first, in either direction
            reading = replace(reading, source_lang=known[0], target_lang=known[1])
        if member.format == PARALLEL:
            return read_parallel(files, reading, stretch.spans or (None, None))
        if member.format == KEYED:
            return read_keyed(files, reading)
        if member.format == "parquet":
            return read_parquet(files[0], reading, self.schema, stretch.groups)
        if stretch.spans and kind.read_span:
            return kind.read_span(files[0], reading, stretch.spans[0])
        return kind.read(files[0], reading)

    def _uniform(self, pairs: pa.Table, member: PartMember) -> pa.Table:
        if self.keeps_spaces:
            for position, side in enumerate(("source", "target")):
                marked = pc.replace_substring_regex(pairs[side], _OTHER_SPACE, "\u2423")
                pairs = pairs.set_column(position, side, marked)
        return _common_columns(pairs, member.name, self.has_units) if self.is_mixed else pairs


def _require_useful_flags(parts: list[Part], reading: Reading) -> None:
    for name in FORMAT_FLAGS:
        is_given = getattr(reading, name) is not None
        if is_given and not any(name in part.kind.flags for part in parts):
            formats = [
                format_name for format_name, kind in PAIR_READERS.items() if name in kind.flags
            ]
            raise InputError(
                f"{parts[0].shown} is not {' or '.join(formats)}, so {flag(name)} has no use"
            )


def _completed(known: Languages, more: Languages) -> Languages:
    """Take from `more` the languages that are not yet known."""
    return known[0] or more[0], known[1] or more[1]


@contextmanager
def _members(part: Part, reading: Reading) -> Iterator[list[PartMember]]:
    if part.format not in (ZIP, ZIPPED_TEXT):
        yield [PartMember(part.name, part.input.files, part.format)]
        return
    archive = part.input.files[0]
    with members_of(archive) as files:
        members, others = pair_files(files, reading)
        warn_of_others(archive, others)
        yield [member._replace(name=f"{part.name}/{member.name}") for member in members]


def _common_columns(pairs: pa.Table, file_name: str, with_units: bool) -> pa.Table:
    """Give files whose columns differ the same: ids as text, the file's name, all else as JSON."""
    types = dict.fromkeys(("source", "target", "id", "status"), pa.string())
    unit_types = {"state": pa.string(), units.COLUMN: units.TYPE} if with_units else {}
    # In a file that has no units, a column `state` is the user's.
    wanted = types | unit_types if units.has_units(pairs) else types
    taken = [name for name in wanted if name in pairs.column_names]
    columns = {
        name: pairs[name] if name in taken else pa.nulls(len(pairs), kind)
        for name, kind in (types | unit_types).items()
    }
    if "id" in taken:
        columns["id"] = id_texts(pairs)
    columns["file"] = pa.repeat(file_name, len(pairs))
    columns["other"] = _as_json(pairs.drop_columns(taken), len(pairs))
    return pa.table(columns)


def _as_json(table: pa.Table, length: int) -> pa.StringArray:
    if not table.num_columns:
        return pa.nulls(length, pa.string())
    rows = [json.dumps(row, ensure_ascii=False, default=str) for row in table.to_pylist()]
    return pa.array(rows, pa.string())

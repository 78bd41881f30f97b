"""A collection of document pairs as the user names it, and its cutting into tasks."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any, NamedTuple, TypeVar
from urllib.parse import quote

import pyarrow as pa

from alignlib.errors import InputError
from alignlib.formats.documents.pairing import Pairing, PairingRules, pair_documents
from alignlib.formats.documents.reading import MARKED_UP
from alignlib.formats.files import read_json, write_json
from alignlib.formats.lines import plain_suffix
from alignlib.formats.pairs.corpus import Corpus, Stretch
from alignlib.formats.pairs.detect import EXTENSIONS, TABLE_DOCUMENTS, surely_has_pairs
from alignlib.formats.pairs.splits import split_corpus
from alignlib.formats.stored.results import id_texts
from alignlib.options import Reading
from alignlib.pipelines.sentences.by_content import pair_by_content
from alignlib.pipelines.sentences.earlier_pairs import EarlierPairs
from alignlib.pipelines.sentences.splitter import Given, Splitter
from alignlib.runs.history import History
from alignlib.runs.plan import Plan
from alignlib.runs.sources import Passage, Sources, TextReader
from alignlib.runs.work import Work
from alignlib.storage.files import input_files
from alignlib.storage.inputs import Input
from alignlib.storage.paths import AnyPath, as_text, lies_in, located, relative_name
from alignlib.text.identifier.documents import can_tell_apart
from alignlib.text.languages import Languages, labels, matches

log = logging.getLogger(__name__)

BUNDLE_BYTES = 2**20
_SHARD_DOCUMENTS = 500
_LONGEST_NAME = 120

Item = TypeVar("Item")


class NamedPair(NamedTuple):
    """A pair of documents with its name: two files, or the two texts of a table's row."""

    part: str  # the input that is new or not as a whole: the pair itself, or its table's file
    name: str
    sides: tuple[Given, ...]


class Bundle(NamedTuple):
    """One task's documents."""

    documents: list[NamedPair]
    texts: AnyPath | None = None  # a scratch file with their sides, if those are a table's cells

    def load(self) -> list[NamedPair]:
        if self.texts is None:
            return self.documents
        both = zip(self.documents, read_json(self.texts), strict=True)
        return [document._replace(sides=tuple(sides)) for document, sides in both]


@dataclass(frozen=True)
class Collection:
    """The documents of a job: pairs of files, the rows of a `table`, or two `texts` in memory."""

    paths: list[AnyPath]
    reading: Reading
    pairs: dict[Input, str]  # with their names
    pairing: Pairing
    table: Corpus | None
    languages: Languages
    stored_documents: int = 0  # that the run holds already
    taken_names: frozenset[str] = frozenset()  # of those that came from tables
    texts: tuple[Given, ...] = ()  # the two sides of one that is in memory
    displaced: tuple[str, ...] = ()  # the run's pairs whose documents now pair otherwise

    @staticmethod
    def of_texts(sides: Iterable[Given], reading: Reading) -> "Collection":
        return Collection(
            [],
            reading,
            {},
            Pairing([], [], reading.languages),
            None,
            reading.languages,
            texts=tuple(sides),
        )

    @staticmethod
    def open(
        paths: list[AnyPath],
        reading: Reading,
        work: Work,
        splitter: Splitter | None = None,
        listed: AnyPath | None = None,
        history: History | None = None,
    ) -> "Collection":
        """Find the pairs of documents: as they are `listed`, by name, or with a splitter by content.

        A run with a `history` may find nothing where it has found documents before.
        """
        if len(paths) > 2:
            raise InputError("documents are two files, two folders, or one table")
        entries = history.ledger.entries.values() if history else ()
        has_pairs = any(len(entry.paths) == 2 for entry in entries)
        stored = history.languages if history else (None, None)
        languages = stored[0] or reading.source_lang, stored[1] or reading.target_lang
        empty = Collection(paths, reading, {}, Pairing([], [], languages), None, languages)
        if len(paths) == 1 and not (has_both_sides(paths[0], reading) or has_pairs):
            table = Corpus.open(paths, reading, work.each_input, history)
            if table.parts and not table.is_raw:
                raise InputError(
                    f"{paths[0]}: give two documents, two folders, or one table of documents"
                )
            return replace(empty, table=table)
        if history:
            history.require_same_order(paths[0], paths[-1])
        may_be_empty = history is not None and all(map(history.may_be_empty, paths))
        if may_be_empty and not all(path.exists() for path in paths):
            return empty
        if len(paths) == 1 and paths[0].is_file() and not can_tell_apart(reading.languages):
            raise InputError(f"{paths[0]}: these two languages cannot be told apart in one file")
        earlier = EarlierPairs(history, work) if history else None
        rules = _pairing_rules(splitter, reading, listed, earlier, work)
        asked = languages if may_be_empty else reading.languages
        pairing = pair_documents(paths[0].resolve(), paths[-1].resolve(), asked, rules)
        empty._require_languages(pairing.languages, stored)
        if not (pairing.pairs or pairing.misfits or may_be_empty):
            raise InputError(f"{empty.name}: {_why_none_pair(pairing, rules)}")
        _warn_of_misfits(pairing)
        inputs = (
            Input.of(pair.name, (pair.source, pair.target), *pair.aliases)
            for pair in pairing.pairs[: reading.limit]
        )
        return replace(
            empty,
            pairs={source: source.name for source in inputs},
            pairing=pairing,
            languages=pairing.languages,
            displaced=tuple(earlier.displaced(pairing)) if earlier else (),
        )

    @property
    def name(self) -> str:
        if self.table and self.table.whole:
            return self.table.name
        return " and ".join(map(str, self.paths))

    @property
    def unpaired(self) -> list[AnyPath]:
        return self.pairing.unpaired

    def shown(self, file: AnyPath, side: int) -> str:
        """Name a file as `--pairs` takes it."""
        folder = self.paths[-1 if side else 0].resolve()
        is_inside = file != folder and lies_in(file, folder)
        return as_text(relative_name(file, folder) if is_inside else file.name)

    def described(self) -> dict[tuple[str, ...], tuple[str, str, str]]:
        """Give each pair's two names and how they were paired, by the paths that the ledger has."""
        return {
            (str(located(pair.source)), str(located(pair.target))): (
                self.shown(pair.source, 0),
                self.shown(pair.target, 1),
                pair.how,
            )
            for pair in self.pairing.pairs
        }

    def sources(self, roots: list[str], splitter: Splitter) -> Sources:
        splitter = replace(splitter, languages=self.languages, encoding=self.reading.encoding)
        readers: dict[Input, TextReader]
        if self.table:
            tables = self.table.by_input(self.languages)
            readers = {
                source: partial(_cell_passages, splitter, tables[source]) for source in tables
            }
            return Sources(roots, self.table.inputs, readers, self.table.unused, are_documents=True)
        readers = {source: partial(_file_passages, splitter, source) for source in self.pairs}
        return Sources(
            roots,
            list(self.pairs),
            readers,
            unused=[Input.of(path.name, [path]) for path in self.unpaired],
            are_documents=True,
            unpaired=[path.name for path in self.unpaired],
            displaced=self.displaced,
        )

    def to_read(self, plan: Plan) -> "Collection":
        """Take the documents that the plan names, to follow those that stay."""
        self._require_languages(self.languages, plan.languages)
        source, target = plan.languages
        languages = source or self.languages[0], target or self.languages[1]
        names = plan.names
        earlier = plan.base.ledger.entries.values() if plan.base and plan.ledger.entries else ()
        return replace(
            self,
            pairs={pair: names[pair] for pair in self.pairs if pair in names},
            table=self.table and self.table.only(names, languages),
            languages=languages,
            stored_documents=sum(entry.documents or 0 for entry in earlier),
        )

    def _require_languages(self, languages: Languages, stored: Languages) -> None:
        for now, before in zip(languages, stored, strict=True):
            if now and before and not matches(now, before):
                raise InputError(
                    f"{self.name}: these are in {now}, but the run has {before}; use another -o"
                )

    def bundles(self, work: Work) -> tuple[list[Bundle], Languages]:
        """Cut it into whole documents, about a megabyte at a time; and give their languages, if known."""
        if self.texts:
            return [Bundle([NamedPair("text", "text", self.texts)])], self.languages
        if not self.table:
            sized = (
                (pair.size, NamedPair(name, name, pair.files)) for pair, name in self.pairs.items()
            )
            return list(map(Bundle, _bundled(sized, BUNDLE_BYTES))), self.languages
        table, splits = split_corpus(self.table, work.each_input)
        store = partial(_store_rows, replace(table, parts=[]), work.scratch / "rows", BUNDLE_BYTES)
        if all(source.stamp for source in table.inputs):
            results = work.each_input(store, list(enumerate(splits)))
        else:  # only this process has the stream
            results = [store((0, splits[0]))]
        taken = {name.casefold() for name in self.taken_names}
        numbers = map(str, count(self.stored_documents))
        bundles = []
        for files, _ in results:
            for file, rows in files:
                documents = [
                    NamedPair(part, _free_name(row_id or number, taken), ())
                    for (part, row_id), number in zip(rows, numbers, strict=False)
                ]
                bundles.append(Bundle(documents, file))
        return bundles, labels(self.languages, [stated for _, stated in results])


def _pairing_rules(
    splitter: Splitter | None,
    reading: Reading,
    listed: AnyPath | None,
    earlier: EarlierPairs | None,
    work: Work,
) -> PairingRules:
    if not splitter:
        return PairingRules(listed=listed)

    def reader(languages: Languages) -> Splitter:
        return replace(splitter, languages=languages, encoding=reading.encoding)

    def by_content(source: list[AnyPath], target: list[AnyPath], languages: Languages) -> Any:
        if earlier and not earlier.has_news(source + target):
            return [], {}, {}
        stored = earlier.stored_texts(source + target) if earlier else None
        return pair_by_content(reader(languages), work, source, target, stored)

    rules = PairingRules(splitter.splitting.pair_by, listed, by_content)
    if not earlier:
        return rules
    return replace(
        rules,
        recall=earlier.recall,
        misfits=lambda pairs, languages: earlier.misfits(pairs, reader(languages)),
    )


def _warn_of_misfits(pairing: Pairing) -> None:
    unpaired = set(pairing.unpaired)
    for source, target in sorted(filter(unpaired.issuperset, pairing.misfits), key=str):
        log.warning(
            "%s and %s no longer seem to translate each other, so their stored rows stay and the "
            "new file waits for its counterpart; if they do, list them in --pairs",
            source,
            target,
        )


def _why_none_pair(pairing: Pairing, rules: PairingRules) -> str:
    alike = {
        "name": "have the same name, language tags aside",
        "content": "are alike in content",
        None: "have the same name or are alike in content",
    }
    message = f"no two documents {alike[rules.by]}"
    if examples := pairing.unpaired[:2] + pairing.unpaired[2:][-1:]:
        names = ", ".join(path.name for path in examples)
        message += f" (there are {names}); --pairs takes a list of them"
    causes = [*pairing.foreign.values(), *pairing.faults.values()]
    return "; ".join([message, *causes[:1]])


def _file_passages(splitter: Splitter, pair: Input) -> Iterator[Passage]:
    pair.require_unchanged()
    yield _passage(splitter, pair.files)


def _cell_passages(splitter: Splitter, table: Corpus) -> Iterator[Passage]:
    for _, (pairs, stated) in table.batches():
        reader = replace(splitter, languages=labels(splitter.languages, [stated]))
        cells = (pairs[side].fill_null("").to_pylist() for side in ("source", "target"))
        for sides in zip(*cells, strict=True):
            with suppress(InputError):  # one such document is skipped, and stops nothing
                yield _passage(reader, sides)


def _passage(splitter: Splitter, sides: Iterable[Given]) -> Passage:
    source, target = (side.sentences for side in splitter.both_sides(*sides))
    texts = pa.array([sentence.text for sentence in source + target], pa.string())
    return Passage(max(len(source), len(target)), texts)


def _bundled(sized: Iterable[tuple[int, Item]], most: int) -> Iterator[list[Item]]:
    held = []
    total = 0
    for size, item in sized:
        held.append(item)
        total += size
        if total >= most or len(held) == _SHARD_DOCUMENTS:
            yield held
            held = []
            total = 0
    if held:
        yield held


def _store_rows(
    table: Corpus, folder: AnyPath, most: int, task: tuple[int, list[Stretch]]
) -> tuple[list[tuple[AnyPath, list[tuple[str, str | None]]]], Languages]:
    """Write files of texts. Return each with its rows' parts and ids, and the languages."""
    number, stretches = task
    languages = table.languages
    stored = []

    def rows() -> Iterator[tuple[int, tuple[str, str | None, list[str]]]]:
        nonlocal languages
        for part, (pairs, languages) in table.read(stretches):  # noqa: B007
            ids = id_texts(pairs).to_pylist() if "id" in pairs.column_names else [None] * len(pairs)
            texts = (pairs[side].fill_null("").to_pylist() for side in ("source", "target"))
            for row_id, *sides in zip(ids, *texts, strict=True):
                yield sum(map(len, sides)), (part.name, row_id, sides)

    for bundle, held in enumerate(_bundled(rows(), most)):
        write_json(file := folder / f"{number:06}-{bundle}.json", [sides for _, _, sides in held])
        stored.append((file, [(part, row_id) for part, row_id, _ in held]))
    return stored, languages


def _free_name(wanted: str, taken: set[str]) -> str:
    """Make a row's id or number safe and unique as a file's name."""
    name = "".join(letter if letter.isalnum() else quote(letter, safe=" ") for letter in wanted)
    name = name.encode()[:_LONGEST_NAME].decode(errors="ignore")
    if name[0] in "._~":
        name = f"%{ord(name[0]):02X}{name[1:]}"
    while name.casefold() in taken:
        name += f"-{len(taken)}"
    taken.add(name.casefold())
    return name


def has_both_sides(path: AnyPath, reading: Reading) -> bool:
    """Tell whether a folder or a file is one of documents in the two languages, and not a table."""
    if not all(reading.languages) or reading.input_format:
        return False
    if path.is_dir():
        return not any(plain_suffix(file) in EXTENSIONS for file in input_files(path))
    suffix = plain_suffix(path)
    return (
        suffix in MARKED_UP
        and suffix not in TABLE_DOCUMENTS
        and path.is_file()
        and not surely_has_pairs(path, reading)
    )

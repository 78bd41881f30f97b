"""A collection of document pairs as the user names it, and its cutting into tasks."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypeVar
from urllib.parse import quote

from alignlib.errors import InputError
from alignlib.formats.documents.pairing import Pairing, PairingRules, pair_documents
from alignlib.formats.files import read_json, write_json
from alignlib.formats.lines import plain_suffix
from alignlib.formats.pairs.corpus import Corpus, Stretch
from alignlib.formats.pairs.detect import EXTENSIONS
from alignlib.formats.pairs.splits import split_corpus
from alignlib.formats.stored.results import id_texts
from alignlib.options import Reading
from alignlib.pipelines.sentences.splitter import Given
from alignlib.runs.folder import Run
from alignlib.runs.sources import Sources
from alignlib.runs.work import Work
from alignlib.storage.files import visible_files
from alignlib.storage.inputs import Input
from alignlib.storage.paths import AnyPath, as_text, lies_in, located, relative_name
from alignlib.text.languages import Languages, labels, matches

SHARD_BYTES, _SHARD_DOCUMENTS = 2**20, 500
_LONGEST_NAME = 120

Item = TypeVar("Item")


class Document(NamedTuple):
    """A pair of documents: two files, or the two texts of a table's row."""

    part: str  # the input that is new or not as a whole: the pair itself, or its table's file
    name: str
    sides: tuple[Given, ...]


class Bundle(NamedTuple):
    """One task's documents."""

    documents: list[Document]
    texts: AnyPath | None = None  # a scratch file with their sides, if those are a table's cells

    def load(self) -> list[Document]:
        if self.texts is None:
            return self.documents
        both = zip(self.documents, read_json(self.texts), strict=True)
        return [document._replace(sides=tuple(sides)) for document, sides in both]


@dataclass(frozen=True)
class Collection:
    paths: list[AnyPath]
    reading: Reading
    pairs: dict[Input, str]  # with their names
    pairing: Pairing
    table: Corpus | None
    languages: Languages
    earlier: int = 0  # documents that the run holds already
    texts: tuple[Given, ...] = ()  # the two sides of one that is in memory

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
        growing: Run | None = None,
        rules: PairingRules | None = None,
    ) -> "Collection":
        """A run that is `growing` may find nothing where it has found documents before."""
        may_be_empty = growing.has_read_from if growing else lambda _: False
        base = growing.base.manifest if growing and growing.base else None
        has_pairs = base and any(len(own) == 2 for own in base.ledger.paths)
        is_one_folder = paths[0].is_dir() and all(reading.languages) and not _has_table(paths[0])
        if len(paths) == 1 and not (is_one_folder or has_pairs):
            table = Corpus.open(paths, reading, work.each_input, may_be_empty)
            if table.parts and not table.is_raw:
                raise InputError(
                    f"{paths[0]}: give two documents, two folders, or one table of documents"
                )
            return Collection(
                paths,
                reading,
                {},
                Pairing([], [], (None, None)),
                table,
                base.languages if base else reading.languages,
            )
        if len(paths) > 2:
            raise InputError("documents are two files, two folders, or one table")
        is_known = bool(base) and all(map(may_be_empty, paths))
        languages = base.languages if base and is_known else reading.languages
        if is_known and not all(path.exists() for path in paths):
            found = Pairing([], [], languages)
        else:
            entries = base.ledger.entries.values() if base else ()
            known = {
                own.place.paths: own.pair.how if own.pair else "name"
                for own in entries
                if own.place
            }
            found = pair_documents(paths[0].resolve(), paths[-1].resolve(), languages, known, rules)
        collection = Collection(
            paths,
            reading,
            {
                (own := Input.of(pair.name, (pair.source, pair.target), *pair.aliases)): own.name
                for pair in found.pairs[: reading.limit]
            },
            found,
            None,
            base.languages if base else found.languages,
        )
        if not found.pairs and not is_known:
            examples = ", ".join(path.name for path in found.unpaired[:2] + found.unpaired[2:][-1:])
            alike = {
                "name": "have the same name, language tags aside",
                "content": "are alike in content",
            }.get(str(rules and rules.by), "have the same name or are alike in content")
            raise InputError(
                f"{collection.name}: no two documents {alike}"
                + f" (there are {examples}); --pairs takes a list of them" * bool(examples)
                + "".join(f"; {cause}" for cause in list(found.faults.values())[:1])
            )
        for now, earlier in zip(found.languages, collection.languages, strict=True):
            if now and earlier and not is_known and not matches(now, earlier):
                raise InputError(
                    f"{collection.name}: these are in {now}, but the run has {earlier}"
                )
        return collection

    @property
    def name(self) -> str:
        return " and ".join(map(str, self.paths))

    @property
    def unpaired(self) -> list[AnyPath]:
        return self.pairing.unpaired

    def shown(self, file: AnyPath, side: int) -> str:
        """As `--pairs` takes it."""
        folder = self.paths[-side].resolve()
        return as_text(
            relative_name(file, folder) if file != folder and lies_in(file, folder) else file.name
        )

    def described(self) -> dict[str, tuple[str, str, str]]:
        """By part: the two files, and how they were paired."""
        by_files = {
            tuple(map(located, (own.source, own.target))): own for own in self.pairing.pairs
        }
        found = {name: by_files[own.files] for own, name in self.pairs.items()}
        return {
            name: (self.shown(own.source, 0), self.shown(own.target, 1), own.how)
            for name, own in found.items()
        }

    @property
    def sources(self) -> Sources:
        if self.table:
            return Sources(self.paths, self.table.inputs)
        return Sources(self.paths, list(self.pairs), [path.name for path in self.unpaired])

    def new_to(self, run: Run) -> "Collection":
        names: Mapping[Input, str] = run.review.pending
        return replace(
            self,
            pairs={own: names[own] for own in self.pairs if own in names},
            table=self.table and self.table.only(names, self.languages),
            earlier=sum(own.documents or 0 for own in run.review.before.entries.values()),
        )

    def bundles(self, work: Work) -> tuple[list[Bundle], Languages]:
        """Whole documents, about a megabyte at a time; and their languages, as far as known."""
        if self.texts:
            return [Bundle([Document("text", "text", self.texts)])], self.languages
        if not self.table:
            sized = (
                (own.size, Document(name, name, own.files)) for own, name in self.pairs.items()
            )
            return [Bundle(own) for own in _bundled(sized, SHARD_BYTES)], self.languages
        table, splits = split_corpus(self.table, work.each_input)
        store = partial(_store_rows, replace(table, parts=[]), work.scratch / "rows", SHARD_BYTES)
        if all(own.stamp for own in table.inputs):
            found = work.each_input(store, list(enumerate(splits)))
        else:  # only this process has the stream
            found = [store((0, splits[0]))]
        taken, bundles = set[str](), []
        for file, rows in (own for stored, _ in found for own in stored):
            names = [_free_name(own or str(self.earlier + len(taken)), taken) for _, own in rows]
            documents = [
                Document(part, name, ()) for (part, _), name in zip(rows, names, strict=True)
            ]
            bundles.append(Bundle(documents, file))
        return bundles, labels(self.languages, [own for _, own in found])


def _bundled(sized: Iterable[tuple[int, Item]], most: int) -> Iterator[list[Item]]:
    held, total = [], 0
    for size, item in sized:
        held.append(item)
        if (total := total + size) >= most or len(held) == _SHARD_DOCUMENTS:
            yield held
            held, total = [], 0
    if held:
        yield held


def _store_rows(
    table: Corpus, folder: AnyPath, most: int, task: tuple[int, list[Stretch]]
) -> tuple[list[tuple[AnyPath, list[tuple[str, str | None]]]], Languages]:
    """Files of texts, each with its rows' parts and ids; and the languages."""
    (number, stretches), languages, stored = task, table.languages, []

    def rows() -> Iterator[tuple[int, tuple[str, str | None, list[str]]]]:
        nonlocal languages
        for part, (pairs, languages) in table.read(stretches):  # noqa: B007
            ids = id_texts(pairs).to_pylist() if "id" in pairs.column_names else [None] * len(pairs)
            texts = (pairs[side].fill_null("").to_pylist() for side in ("source", "target"))
            for own, *sides in zip(ids, *texts, strict=True):
                yield sum(map(len, sides)), (part.name, own, sides)

    for k, held in enumerate(_bundled(rows(), most)):
        write_json(file := folder / f"{number:06}-{k}.json", [sides for _, _, sides in held])
        stored.append((file, [(part, own) for part, own, _ in held]))
    return stored, languages


def _free_name(wanted: str, taken: set[str]) -> str:
    """A row's id or number, made safe and unique as a file's name."""
    name = "".join(c if c.isalnum() else quote(c, safe=" ") for c in wanted)
    name = name.encode()[:_LONGEST_NAME].decode(errors="ignore")
    name = f"%{ord(name[0]):02X}{name[1:]}" if name[0] in "._~" else name
    while name.casefold() in taken:
        name += f"-{len(taken)}"
    taken.add(name.casefold())
    return name


def _has_table(folder: AnyPath) -> bool:
    return any(plain_suffix(file) in EXTENSIONS for file in visible_files(folder))

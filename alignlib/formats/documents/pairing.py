"""Which source document goes with which target document."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from alignlib.errors import InputError
from alignlib.formats.documents.names import (
    NAME_KEYS,
    NameKey,
    has_tag,
    languages_of_files,
    stem_of,
    untagged,
    usual_tag,
)
from alignlib.formats.exports.tsv import cell_text
from alignlib.formats.lines import numbered_lines
from alignlib.formats.pairs.cells import csv_rows, tsv_rows
from alignlib.storage.files import input_files
from alignlib.storage.paths import AnyPath, as_path, located, relative_name
from alignlib.text.languages import Languages

TwoFiles = tuple[AnyPath, AnyPath]  # a source and a target


@dataclass(frozen=True)
class DocumentPair:
    name: str  # a relative path without extension, unique in its collection
    source: AnyPath
    target: AnyPath
    aliases: tuple[str, ...] = ()  # what it is called beside other documents, or alone
    how: str = "name"  # it was paired: by name, content or list, or given as two files


@dataclass(frozen=True)
class Pairing:
    pairs: list[DocumentPair]
    unpaired: list[AnyPath]
    languages: Languages
    faults: Mapping[AnyPath, str] = field(
        default_factory=dict
    )  # why some of the unpaired could not be read
    misfits: Collection[TwoFiles] = ()  # they were not paired, in spite of their names


# Given each side's files: the pairs, and the files that cannot be read.
ByContent = Callable[
    [list[AnyPath], list[AnyPath], Languages], tuple[list[TwoFiles], dict[AnyPath, str]]
]


@dataclass(frozen=True)
class KnownPairs:
    """What an earlier run has paired, in terms of today's files."""

    pairs: Mapping[TwoFiles, str] = field(default_factory=dict)  # and how
    settled: Collection[AnyPath] = ()  # files whose counterparts have been archived
    paths: Collection[str] = ()  # of all that it has paired, here or not
    ways: Collection[str] = ()  # every value of `how` that has given it rows


@dataclass(frozen=True)
class PairingRules:
    by: str | None = None  # name or content; None for names, unless none pair
    listed: AnyPath | None = None
    by_content: ByContent | None = None
    # Given each side's files.
    recall: Callable[[list[AnyPath], list[AnyPath]], KnownPairs] = lambda *_: KnownPairs()
    # Of these pairs, those in which an earlier run's document has a stranger for a counterpart.
    misfits: Callable[[list[TwoFiles], Languages], list[TwoFiles]] = lambda *_: []


def pair_documents(
    source: AnyPath,
    target: AnyPath,
    asked: Languages,
    rules: PairingRules | None = None,
) -> Pairing:
    """Earlier pairs stay, whatever has come beside them, unless their content finds better ones."""
    rules = rules or PairingRules()
    for path in (source, target):
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
    if source.is_dir() != target.is_dir():
        raise InputError(f"{source} and {target} must be two documents or two folders")
    if not source.is_dir():
        return _pair_given(source, target, asked, rules)
    sides = [
        {relative_name(file, folder): file for file in input_files(folder)}
        for folder in (source, target)
    ]
    files = {file for side in sides for file in side.values()}
    languages = (
        asked[0] or usual_tag(list(sides[0]), source),
        asked[1] or usual_tag(list(sides[1]), target),
    )
    if source.resolve() == target.resolve() and not rules.listed:
        if not all(asked):
            raise InputError(
                f"to pair documents within {source}, give --source-lang and --target-lang"
            )
        sides = [
            {name: file for name, file in side.items() if has_tag(name, tag)}
            for side, tag in zip(sides, languages, strict=True)
        ]
    known = rules.recall(list(sides[0].values()), list(sides[1].values()))
    pairer = _Pairer(sides, languages, rules, known)
    if rules.listed:
        pairer.take(_listed(rules.listed, sides, (source, target), known.paths), "list")
    else:
        pairer.find()
    pairs = _named(pairer.found, languages[0])
    unpaired = files.difference(*((pair.source, pair.target) for pair in pairs))
    return Pairing(pairs, sorted(unpaired, key=str), languages, pairer.faults, pairer.misfits)


def _pair_given(source: AnyPath, target: AnyPath, asked: Languages, rules: PairingRules) -> Pairing:
    languages = languages_of_files(source, target, asked)
    rules.recall([source], [target])
    if not rules.listed and (misfits := rules.misfits([(source, target)], languages)):
        return Pairing([], [source, target], languages, misfits=misfits)
    name = untagged(stem_of(source.name), languages[0]) or "document"
    return Pairing([DocumentPair(name, source, target, (source.name,), "given")], [], languages)


_Found = dict[str, tuple[AnyPath, AnyPath, str]]  # by the source's name
_Sides = list[dict[str, AnyPath]]  # the files that are left, by their names


def _named(found: _Found, language: str | None) -> list[DocumentPair]:
    """Call each pair by its source's name, without the tag and extension where that is unique."""
    short = {name: untagged(stem_of(name), language) for name in found}
    taken, names_of = {name.casefold() for name in found if name != short[name]}, {}
    for name in sorted(found, key=lambda own: (own != short[own], not own.endswith(".txt"), own)):
        is_free = short[name] and short[name].casefold() not in taken
        names_of[name] = short[name] if is_free else name
        taken.add(names_of[name].casefold())
    return [
        DocumentPair(names_of[name], source, target, tuple(filter(None, (name, short[name]))), how)
        for name, (source, target, how) in sorted(found.items())
    ]


@dataclass
class _Pairer:
    """Moves files from `sides` to `found`, two at a time."""

    sides: _Sides
    languages: Languages
    rules: PairingRules
    known: KnownPairs
    found: _Found = field(default_factory=dict)
    faults: dict[AnyPath, str] = field(default_factory=dict)
    misfits: set[TwoFiles] = field(default_factory=set)

    def find(self) -> None:
        if self.rules.by == "content":
            self._by_content()
        elif self.rules.by is None and "content" in self.known.ways:
            self._by_content_first()
        else:
            self._by_name()
            if self.rules.by is None and not (self.found or self.known.ways):
                self._by_content()

    def take(self, pairs: Iterable[tuple[str, str]], how: str) -> None:
        for source, target in pairs:
            self.found[source] = self.sides[0].pop(source), self.sides[1].pop(target), how

    def _by_content_first(self) -> None:
        """Once names have failed, equal ones may be chance, unless most pairs turn out to have them."""
        namesakes = {pair for key in NAME_KEYS for pair in self._namesakes(key)}
        self._take_known(but="content")
        self._by_content()
        agreeing = sum(pair[:2] in namesakes for pair in self.found.values())
        if 2 * agreeing > len(self.found):
            self._by_name()

    def _by_name(self) -> None:
        for key in NAME_KEYS:
            if key is NAME_KEYS[-1]:
                self._take_known(but="content")
            self._take_fitting(dict.fromkeys(self._namesakes(key), "name"))

    def _by_content(self) -> None:
        sources, targets = (
            [file for file in side.values() if file not in self.known.settled]
            for side in self.sides
        )
        if self.rules.by_content and sources and targets:
            matched, self.faults = self.rules.by_content(sources, targets, self.languages)
            self._take_files(dict.fromkeys(matched, "content"))
        self._take_known()

    def _namesakes(self, key: NameKey) -> list[TwoFiles]:
        groups: dict[str, tuple[list[AnyPath], list[AnyPath]]] = defaultdict(lambda: ([], []))
        for number, side in enumerate(self.sides):
            for name, file in side.items():
                groups[key(name, self.languages[number])][number].append(file)
        return [(e[0], f[0]) for e, f in groups.values() if len(e) == len(f) == 1]

    def _take_known(self, but: str | None = None) -> None:
        sources, targets = (set(side.values()) for side in self.sides)
        self._take_fitting(
            {
                (source, target): how
                for (source, target), how in self.known.pairs.items()
                if how != but and source in sources and target in targets
            }
        )

    def _take_fitting(self, pairs: Mapping[TwoFiles, str]) -> None:
        untried = [pair for pair in pairs if pair not in self.misfits]
        self.misfits.update(self.rules.misfits(untried, self.languages))
        self._take_files({pair: how for pair, how in pairs.items() if pair not in self.misfits})

    def _take_files(self, pairs: Mapping[TwoFiles, str]) -> None:
        sources, targets = ({file: name for name, file in side.items()} for side in self.sides)
        for (source, target), how in pairs.items():
            if source in sources and target in targets:
                self.take([(sources.pop(source), targets.pop(target))], how)


def _listed(
    file: AnyPath, sides: _Sides, folders: tuple[AnyPath, AnyPath], earlier: Collection[str]
) -> Iterator[tuple[str, str]]:
    """Names are relative to their folder, or else paths. A run's documents.tsv will do as the list."""
    places = [{str(located(own)): name for name, own in side.items()} for side in sides]
    lines = list(numbered_lines(file))
    has_tabs = any("\t" in line for _, line in lines)
    for number, row in (
        tsv_rows(iter(lines), is_quoted=True)
        if has_tabs
        else csv_rows(iter(lines), str(file), None)
    ):
        cells = [cell_text(own.strip()) for own in row[:2]]
        if len(cells) < 2:
            raise InputError(f"{file}, line {number}: expected two names with a tab between them")
        if cells == ["source", "target"] or not all(cells):
            continue
        paths = [
            [str(located(own)) for own in (folder / cell, as_path(cell))]
            for folder, cell in zip(folders, cells, strict=True)
        ]
        e, f = (
            next((own[path] for path in tried if path in own), None)
            for own, tried in zip(places, paths, strict=True)
        )
        if e in sides[0] and f in sides[1]:
            yield str(e), str(f)
        elif e and f:
            raise InputError(
                f"{file}, line {number}: {e if e not in sides[0] else f} is in an earlier pair"
            )
        elif not any(path in earlier for path in paths[bool(e)]):
            raise InputError(f"{file}, line {number}: {folders[bool(e)]} has no {cells[bool(e)]}")

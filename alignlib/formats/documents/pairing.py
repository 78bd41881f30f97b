"""Which source document goes with which target document."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from alignlib.errors import InputError
from alignlib.formats.documents.names import (
    NAME_KEYS,
    NameKey,
    best_tagged,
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
from alignlib.storage.paths import STANDARD_STREAM, AnyPath, as_path, located, relative_name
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
    # Why some of the unpaired could not be read.
    faults: Mapping[AnyPath, str] = field(default_factory=dict)
    misfits: Collection[TwoFiles] = ()  # they were not paired, in spite of their names
    foreign: Mapping[AnyPath, str] = field(default_factory=dict)  # and what language those are in


# Given each side's files: the pairs, the files that cannot be read, and those in other languages.
ByContent = Callable[
    [list[AnyPath], list[AnyPath], Languages],
    tuple[list[TwoFiles], dict[AnyPath, str], dict[AnyPath, str]],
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
    """Pair two files, or the files of two folders.

    Earlier pairs stay, whatever has come beside them, unless their content finds better ones.
    """
    rules = rules or PairingRules()
    for path in (source, target):
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
    if rules.listed and rules.listed != STANDARD_STREAM and not rules.listed.exists():
        raise InputError(f"{rules.listed}: no such file")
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
        sides = _sides_of_one_folder(sides[0], languages)
    known = rules.recall(list(sides[0].values()), list(sides[1].values()))
    pairer = _Pairer(sides, languages, rules, known)
    if rules.listed:
        pairer.take(_listed(rules.listed, sides, (source, target), known.paths), "list")
    else:
        pairer.find()
    pairs = _named(pairer.matches, languages[0])
    unpaired = files.difference(*((pair.source, pair.target) for pair in pairs))
    return Pairing(
        pairs, sorted(unpaired, key=str), languages, pairer.faults, pairer.misfits, pairer.foreign
    )


def _sides_of_one_folder(
    files: dict[str, AnyPath], languages: Languages
) -> list[dict[str, AnyPath]]:
    """Put each file on the side that its name says. One with neither tag could be on both.

    But `page.md` is not on the side that `page.de.md` is on.
    """
    tagged = [_tagged_names(files, tag) for tag in languages]
    without_tag = files.keys() - tagged[0] - tagged[1]
    bare_name = NAME_KEYS[-1]
    sides = []
    for names, tag in zip(tagged, languages, strict=True):
        taken = {bare_name(name, tag) for name in names}
        free = {name for name in without_tag if bare_name(name, tag) not in taken}
        sides.append({name: file for name, file in files.items() if name in names or name in free})
    return sides


def _tagged_names(names: Iterable[str], language: str | None) -> set[str]:
    """Find the names with that language's tag. Beside `made-in-de.de.md`, `made-in-de.md` has none."""
    tagged = {name for name in names if has_tag(name, language)}
    bare_stems = {untagged(stem_of(name), language) for name in tagged}
    return {name for name in tagged if stem_of(name) not in bare_stems}


def _pair_given(source: AnyPath, target: AnyPath, asked: Languages, rules: PairingRules) -> Pairing:
    languages = languages_of_files(source, target, asked)
    rules.recall([source], [target])
    if not rules.listed and (misfits := rules.misfits([(source, target)], languages)):
        return Pairing([], [source, target], languages, misfits=misfits)
    name = untagged(stem_of(source.name), languages[0]) or "document"
    return Pairing([DocumentPair(name, source, target, (source.name,), "given")], [], languages)


class _FileMatch(NamedTuple):
    source: AnyPath
    target: AnyPath
    how: str


_Matches = dict[str, _FileMatch]  # by the source's name
_Sides = list[dict[str, AnyPath]]  # the files that are left, by their names


def _named(matches: _Matches, language: str | None) -> list[DocumentPair]:
    """Call each pair by its source's name, without the tag and extension where that is unique."""
    short = {name: untagged(stem_of(name), language) for name in matches}
    taken = {name.casefold() for name in matches if name != short[name]}

    def precedence(name: str) -> tuple[bool, bool, str]:
        return name != short[name], not name.endswith(".txt"), name

    chosen = {}
    for name in sorted(matches, key=precedence):
        is_free = short[name] and short[name].casefold() not in taken
        chosen[name] = short[name] if is_free else name
        taken.add(chosen[name].casefold())
    return [
        DocumentPair(chosen[name], source, target, tuple(filter(None, (name, short[name]))), how)
        for name, (source, target, how) in sorted(matches.items())
    ]


@dataclass
class _Pairer:
    """The state of pairing, in which files move from `sides` to `matches` two at a time."""

    sides: _Sides
    languages: Languages
    rules: PairingRules
    known: KnownPairs
    matches: _Matches = field(default_factory=dict)
    faults: dict[AnyPath, str] = field(default_factory=dict)
    foreign: dict[AnyPath, str] = field(default_factory=dict)
    misfits: set[TwoFiles] = field(default_factory=set)

    def find(self) -> None:
        if self.rules.by == "content":
            self._by_content()
        elif self.rules.by is None and "content" in self.known.ways:
            self._by_content_first()
        else:
            self._by_name()
            if self.rules.by is None and not (self.matches or self.known.ways):
                self._by_content()

    def take(self, pairs: Iterable[tuple[str, str]], how: str) -> None:
        sources, targets = self.sides
        for source, target in pairs:
            self.matches[source] = _FileMatch(sources.pop(source), targets.pop(target), how)

    def _by_content_first(self) -> None:
        """Once names have failed, equal ones may be chance, unless most pairs turn out to have them."""
        namesakes = {pair for key in NAME_KEYS for pair in self._namesakes(key)}
        self._take_known(but="content")
        self._by_content()
        agreeing = sum((pair.source, pair.target) in namesakes for pair in self.matches.values())
        if 2 * agreeing > len(self.matches):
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
            matched, self.faults, self.foreign = self.rules.by_content(
                sources, targets, self.languages
            )
            self._take_files(dict.fromkeys(matched, "content"))
        self._take_known()

    def _namesakes(self, key: NameKey) -> list[TwoFiles]:
        groups: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        for number, side in enumerate(self.sides):
            for name in side:
                groups[key(name, self.languages[number])][number].append(name)
        pairs = []
        source_files, target_files = self.sides
        for source_names, target_names in groups.values():
            if not (source_names and target_names):
                continue
            sources = [source_files[name] for name in best_tagged(source_names, self.languages[0])]
            targets = [target_files[name] for name in best_tagged(target_names, self.languages[1])]
            if len(sources) == len(targets) == 1 and sources != targets:
                pairs.append((sources[0], targets[0]))
        return pairs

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
                # In one folder, a file may have stood on both sides.
                self.sides[0].pop(sources.pop(target, ""), None)
                self.sides[1].pop(targets.pop(source, ""), None)


def _listed(
    file: AnyPath, sides: _Sides, folders: tuple[AnyPath, AnyPath], earlier: Collection[str]
) -> Iterator[tuple[str, str]]:
    """Names are relative to their folder, or else paths. A run's documents.tsv will do as the list."""
    names_by_path = [{str(located(path)): name for name, path in side.items()} for side in sides]
    for number, cells in _listed_rows(file):
        names = []
        lacking = []
        for cell, folder, known in zip(cells, folders, names_by_path, strict=True):
            paths = [str(located(path)) for path in (folder / cell, as_path(cell))]
            if name := next((known[path] for path in paths if path in known), None):
                names.append(name)
            else:
                lacking.append((cell, folder, paths))
        if lacking:
            cell, folder, paths = lacking[0]
            if not any(path in earlier for path in paths):
                raise InputError(f"{file}, line {number}: {folder} has no {cell}")
            continue
        for name, side in zip(names, sides, strict=True):
            if name not in side:
                raise InputError(f"{file}, line {number}: {name} is in an earlier pair")
        source, target = names
        yield source, target


def _listed_rows(file: AnyPath) -> Iterator[tuple[int, list[str]]]:
    """Give the first two cells of each row that has both, but not those of a header."""
    lines = list(numbered_lines(file))
    has_tabs = any("\t" in line for _, line in lines)
    rows = tsv_rows(lines, is_quoted=True) if has_tabs else csv_rows(lines, str(file), None)
    for number, row in rows:
        cells = [cell_text(cell.strip()) for cell in row[:2]]
        if len(cells) < 2:
            raise InputError(f"{file}, line {number}: expected two names with a tab between them")
        if all(cells) and cells != ["source", "target"]:
            yield number, cells

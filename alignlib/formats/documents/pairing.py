"""Which source document goes with which target document."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from alignlib.errors import InputError
from alignlib.formats.exports.tsv import cell_text
from alignlib.formats.lines import COMPRESSED, numbered_lines
from alignlib.formats.pairs.cells import csv_rows, tsv_rows
from alignlib.storage.files import input_files
from alignlib.storage.paths import AnyPath, as_path, located, relative_name
from alignlib.text.languages import Languages, is_language, language_named, matches, standard

_EXTENSION = re.compile(
    rf"\.(?:txt|text|md|markdown|x?html?|docx|pptx|odt|epub|pdf|srt|vtt)(?:{'|'.join(COMPRESSED)})?$",
    re.I,
)
_TAG = r"[A-Za-z]{2,3}(?:[-_](?:[A-Za-z]{2}|Han[st]|Latn|Cyrl|\d{3}))?"
_TAG_PLACES = (
    rf"\.({_TAG})$",
    rf"[-_]({_TAG})$",
    r"[-_.]([A-Za-z]{2,3})$",
    rf"(?:^|(?<=/))({_TAG})[-_./]",
)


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


# Given each side's files: the pairs, and the files that cannot be read.
ByContent = Callable[
    [list[AnyPath], list[AnyPath], Languages],
    tuple[list[tuple[AnyPath, AnyPath]], dict[AnyPath, str]],
]


@dataclass(frozen=True)
class KnownPairs:
    """What an earlier run has paired, in terms of today's files."""

    pairs: Mapping[tuple[AnyPath, AnyPath], str] = field(default_factory=dict)  # and how
    settled: Collection[AnyPath] = ()  # files whose counterparts have been archived
    paths: Collection[str] = ()  # of all that it has paired, here or not
    ways: Collection[str] = ()  # every value of `how` that has given it rows


@dataclass(frozen=True)
class PairingRules:
    by: str | None = None  # name or content; None for names, unless none pair
    listed: AnyPath | None = None
    by_content: ByContent | None = None
    recall: Callable[[list[AnyPath]], KnownPairs] = lambda _: KnownPairs()  # given today's files

    def pairs_by_content(self, known: KnownPairs, have_names_paired: bool) -> bool:
        if self.listed or self.by:
            return self.by == "content"
        return "content" in known.ways or not (have_names_paired or known.ways)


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
        languages = languages_of_files(source, target, asked)
        name = _untagged(_stem(source.name), languages[0])
        return Pairing(
            [DocumentPair(name or "document", source, target, (source.name,), "given")],
            [],
            languages,
        )
    sides = [
        {relative_name(file, folder): file for file in input_files(folder)}
        for folder in (source, target)
    ]
    left = {file for side in sides for file in side.values()}
    languages = (
        asked[0] or _usual_tag(list(sides[0]), source),
        asked[1] or _usual_tag(list(sides[1]), target),
    )
    if source.resolve() == target.resolve() and not rules.listed:
        if not all(asked):
            raise InputError(
                f"to pair documents within {source}, give --source-lang and --target-lang"
            )
        sides = [
            {
                name: file
                for name, file in side.items()
                if _untagged(_stem(name), tag) != _stem(name)
            }
            for side, tag in zip(sides, languages, strict=True)
        ]
    found: _Found = {}
    faults: dict[AnyPath, str] = {}
    known = rules.recall([file for side in sides for file in side.values()])
    if rules.listed:
        _take(sides, _listed(rules.listed, sides, (source, target), known.paths), "list", found)
    elif rules.by != "content":
        named = {pair: how for pair, how in known.pairs.items() if how != "content"}
        _by_name(sides, languages, named, found)
    if rules.by_content and rules.pairs_by_content(known, bool(found)):
        names = [{file: name for name, file in side.items()} for side in sides]
        e, f = ([file for file in side if file not in known.settled] for side in names)
        matched, faults = rules.by_content(e, f, languages) if e and f else ([], {})
        _take(sides, [(names[0][a], names[1][b]) for a, b in matched], "content", found)
        _take_known(sides, known.pairs, found)
    short = {name: _untagged(_stem(name), languages[0]) for name in found}
    taken, names_of = {name.casefold() for name in found if name != short[name]}, {}
    for name in sorted(found, key=lambda own: (own != short[own], not own.endswith(".txt"), own)):
        is_free = short[name] and short[name].casefold() not in taken
        names_of[name] = short[name] if is_free else name
        taken.add(names_of[name].casefold())
    pairs = [
        DocumentPair(
            names_of[name],
            *found[name][:2],
            tuple(filter(None, (name, short[name]))),
            found[name][2],
        )
        for name in sorted(found)
    ]
    return Pairing(
        pairs,
        sorted(left - {file for both in found.values() for file in both[:2]}, key=str),
        languages,
        faults,
    )


_Found = dict[str, tuple[AnyPath, AnyPath, str]]  # by the source's name
_Sides = list[dict[str, AnyPath]]  # the files that are left, by their names


def _take(sides: _Sides, pairs: Iterable[tuple[str, str]], how: str, found: _Found) -> None:
    for e, f in pairs:
        found[e] = sides[0].pop(e), sides[1].pop(f), how


def _take_known(sides: _Sides, known: Mapping[tuple[AnyPath, AnyPath], str], found: _Found) -> None:
    names = [{file: name for name, file in side.items()} for side in sides]
    for (source, target), how in known.items():
        if source in names[0] and target in names[1]:
            _take(sides, [(names[0].pop(source), names[1].pop(target))], how, found)


def _by_name(
    sides: _Sides, languages: Languages, known: Mapping[tuple[AnyPath, AnyPath], str], found: _Found
) -> None:
    """By relative name; failing that without the language tag, and then without the extension."""
    keys: list[Callable[[str, str | None], str]] = [
        lambda name, _: name,
        lambda name, tag: _untagged(_stem(name), tag) + name[len(_stem(name)) :].lower(),
        lambda name, tag: _untagged(_stem(name), tag).casefold(),
    ]
    for key in keys:
        if key is keys[-1]:
            _take_known(sides, known, found)
        groups: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        for k, side in enumerate(sides):
            for name in side:
                groups[key(name, languages[k])][k].append(name)
        _take(
            sides,
            [(e[0], f[0]) for e, f in groups.values() if len(e) == len(f) == 1],
            "name",
            found,
        )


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


def languages_of_files(source: AnyPath, target: AnyPath, asked: Languages) -> Languages:
    """Those asked for, or else the tags in the two files' names if they differ."""
    e, f = (_usual_tag([path.name], path.parent) for path in (source, target))
    return (asked[0] or e, asked[1] or f) if e != f else asked


def _stem(name: str) -> str:
    return _EXTENSION.sub("", name)


def _tags(stem: str) -> list[re.Match[str]]:
    stem = re.sub(rf"(?:{'|'.join(COMPRESSED)})$", "", stem)
    return [m for place in _TAG_PLACES for m in re.finditer(place, stem) if is_language(m[1])]


def _untagged(stem: str, language: str | None) -> str:
    for tag in _tags(stem):
        if language and matches(tag[1], language):
            return _stem(stem[: tag.start()] + stem[tag.end() :])
    return stem


def _usual_tag(names: list[str], folder: AnyPath) -> str | None:
    """The language tag that most of the names have, or else the folder's name if that is one."""
    tags = Counter(found[0][1] for name in names if (found := _tags(_stem(name))))
    for tag, count in tags.most_common(1):
        if 2 * count >= len(names):
            return standard(tag)
    own = folder.name
    return language_named(own)

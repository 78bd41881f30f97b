"""Which source document goes with which target document."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass

from alignlib.errors import InputError
from alignlib.formats.lines import COMPRESSED
from alignlib.storage.files import visible_files
from alignlib.storage.paths import AnyPath, located, relative_name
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


@dataclass(frozen=True)
class Pairing:
    pairs: list[DocumentPair]
    unpaired: list[AnyPath]
    languages: Languages


def pair_documents(
    source: AnyPath, target: AnyPath, asked: Languages, known: Collection[tuple[str, ...]] = ()
) -> Pairing:
    """By relative name; failing that without the language tag, and then without the extension.

    Before that last step, files that are `known` as a pair stay one, whatever has come beside them.
    """
    for path in (source, target):
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
    if source.is_dir() != target.is_dir():
        raise InputError(f"{source} and {target} must be two documents or two folders")
    if not source.is_dir():
        languages = languages_of_files(source, target, asked)
        name = _untagged(_stem(source.name), languages[0])
        return Pairing(
            [DocumentPair(name or "document", source, target, (source.name,))], [], languages
        )
    sides = [
        {relative_name(file, folder): file for file in visible_files(folder)}
        for folder in (source, target)
    ]
    left = {file for side in sides for file in side.values()}
    languages = (
        asked[0] or _usual_tag(list(sides[0]), source),
        asked[1] or _usual_tag(list(sides[1]), target),
    )
    if source.resolve() == target.resolve():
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
    keys: list[Callable[[str, str | None], str]] = [
        lambda name, _: name,
        lambda name, tag: _untagged(_stem(name), tag) + name[len(_stem(name)) :].lower(),
        lambda name, tag: _untagged(_stem(name), tag).casefold(),
    ]
    found: dict[str, tuple[AnyPath, AnyPath]] = {}
    for key in keys:
        if key is keys[-1]:
            names = [{str(located(file)): name for name, file in side.items()} for side in sides]
            for e, f in (own for own in known if len(own) == 2):
                if e in names[0] and f in names[1]:
                    name = names[0].pop(e)
                    found[name] = sides[0].pop(name), sides[1].pop(names[1].pop(f))
        groups: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        for k, side in enumerate(sides):
            for name in side:
                groups[key(name, languages[k])][k].append(name)
        for own, other in groups.values():
            if len(own) == len(other) == 1:
                found[own[0]] = sides[0].pop(own[0]), sides[1].pop(other[0])
    short = {name: _untagged(_stem(name), languages[0]) for name in found}
    taken, names_of = {name.casefold() for name in found if name != short[name]}, {}
    for name in sorted(found, key=lambda own: (own != short[own], not own.endswith(".txt"), own)):
        is_free = short[name] and short[name].casefold() not in taken
        names_of[name] = short[name] if is_free else name
        taken.add(names_of[name].casefold())
    pairs = [
        DocumentPair(names_of[name], *found[name], tuple(filter(None, (name, short[name]))))
        for name in sorted(found)
    ]
    return Pairing(
        pairs, sorted(left - {file for both in found.values() for file in both}, key=str), languages
    )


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

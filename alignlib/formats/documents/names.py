"""What documents' names say: their language, and what they are called without it."""

import re
from collections import Counter
from collections.abc import Callable

from alignlib.formats.documents.reading import FORMATS_BY_EXTENSION
from alignlib.formats.lines import COMPRESSED
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages, is_language, language_named, matches, standard

_COMPRESSION = f"(?:{'|'.join(map(re.escape, COMPRESSED))})"
_EXTENSION = re.compile(
    rf"(?:{'|'.join(map(re.escape, FORMATS_BY_EXTENSION))}){_COMPRESSION}?$", re.I
)
_TAG = r"[A-Za-z]{2,3}(?:[-_](?i:[a-z]{2}|(?:han[st]|latn|cyrl)(?:[-_][a-z]{2})?|\d{3}))?"
_TAG_PLACES = (
    rf"\.({_TAG})$",
    rf"[-_]({_TAG})$",
    r"[-_.]([A-Za-z]{2,3})$",
    rf"(?:^|(?<=/))({_TAG})[-_./]",
)


# Names are compared as they are; failing that without the language tag, and then the extension.
NameKey = Callable[[str, str | None], str]
NAME_KEYS: list[NameKey] = [
    lambda name, _: name,
    lambda name, tag: untagged(stem_of(name), tag) + name[len(stem_of(name)) :].lower(),
    lambda name, tag: untagged(stem_of(name), tag).casefold(),
]


def languages_of_files(source: AnyPath, target: AnyPath, asked: Languages) -> Languages:
    """Give the languages asked for, or else the tags in the two files' names if they differ."""
    source_tag, target_tag = (usual_tag([path.name], path.parent) for path in (source, target))
    if source_tag == target_tag:
        return asked
    return asked[0] or source_tag, asked[1] or target_tag


def has_tag(name: str, language: str | None) -> bool:
    """Tell whether a file's name says that it is in this language."""
    return untagged(stem_of(name), language) != stem_of(name)


def best_tagged(names: list[str], language: str | None) -> list[str]:
    """Keep the names with that very tag, if there are any: for pt-BR, `a.pt-br.md` and not `a.pt.md`."""
    wanted = standard(language) if language else None
    exact = [
        name
        for name in names
        if any(standard(tag[1]) == wanted for tag in _tags(stem_of(name), language))
    ]
    return exact or names


def stem_of(name: str) -> str:
    return _EXTENSION.sub("", name)


def _tags(stem: str, asked: str | None = None) -> list[re.Match[str]]:
    """Find the language tags in a name. One of three letters counts only if it is the one asked for."""
    stem = re.sub(f"{_COMPRESSION}$", "", stem)
    found = (tag for place in _TAG_PLACES for tag in re.finditer(place, stem))
    return [tag for tag in found if is_language(tag[1]) or tag[1].lower() == asked]


def untagged(stem: str, language: str | None) -> str:
    for tag in _tags(stem, language):
        if language and matches(tag[1], language):
            return stem_of(stem[: tag.start()] + stem[tag.end() :])
    return stem


def usual_tag(names: list[str], folder: AnyPath) -> str | None:
    """Give the language tag that most of the names have, or else the folder's name if it is one."""
    first_tags = (next(iter(_tags(stem_of(name))), None) for name in names)
    counts = Counter(tag[1] for tag in first_tags if tag)
    for tag, count in counts.most_common(1):
        if 2 * count >= len(names):
            return standard(tag)
    return language_named(folder.name)

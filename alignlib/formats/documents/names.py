"""What documents' names say: their language, and what they are called without it."""

import re
from collections import Counter
from collections.abc import Callable

from alignlib.formats.lines import COMPRESSED
from alignlib.storage.paths import AnyPath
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


# Names are compared as they are; failing that without the language tag, and then the extension.
NameKey = Callable[[str, str | None], str]
NAME_KEYS: list[NameKey] = [
    lambda name, _: name,
    lambda name, tag: untagged(stem_of(name), tag) + name[len(stem_of(name)) :].lower(),
    lambda name, tag: untagged(stem_of(name), tag).casefold(),
]


def languages_of_files(source: AnyPath, target: AnyPath, asked: Languages) -> Languages:
    """Those asked for, or else the tags in the two files' names if they differ."""
    e, f = (usual_tag([path.name], path.parent) for path in (source, target))
    return (asked[0] or e, asked[1] or f) if e != f else asked


def has_tag(name: str, language: str | None) -> bool:
    """Tell whether a file's name says that it is in this language."""
    return untagged(stem_of(name), language) != stem_of(name)


def stem_of(name: str) -> str:
    return _EXTENSION.sub("", name)


def _tags(stem: str) -> list[re.Match[str]]:
    stem = re.sub(rf"(?:{'|'.join(COMPRESSED)})$", "", stem)
    return [m for place in _TAG_PLACES for m in re.finditer(place, stem) if is_language(m[1])]


def untagged(stem: str, language: str | None) -> str:
    for tag in _tags(stem):
        if language and matches(tag[1], language):
            return stem_of(stem[: tag.start()] + stem[tag.end() :])
    return stem


def usual_tag(names: list[str], folder: AnyPath) -> str | None:
    """The language tag that most of the names have, or else the folder's name if that is one."""
    tags = Counter(found[0][1] for name in names if (found := _tags(stem_of(name))))
    for tag, count in tags.most_common(1):
        if 2 * count >= len(names):
            return standard(tag)
    own = folder.name
    return language_named(own)

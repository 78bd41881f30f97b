"""What a locale file's path says: its language, and what it would be called without that."""

import re
from typing import NamedTuple

from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages, is_language, language_named, standard

_ANDROID_FOLDER = re.compile(
    r"values-(?:b\+(?P<subtags>[\w+]+)|(?P<language>[a-z]{2,3})(?:-r(?P<region>[A-Z]{2}))?)"
    r"(?P<qualifiers>-.*)?"
)
_OLD_ANDROID_CODES = {"in": "id", "ji": "yi"}
_NOT_LANGUAGES = ("car", "hdr")  # Android's other qualifiers of three letters


class TaggedName(NamedTuple):
    """A name that states a language."""

    language: str
    untagged: str  # the name that the file of the app's default language has


def tagged_names(name: str) -> list[TaggedName]:
    """List the ways in which a relative path states a language, from its end to its start."""
    parts = name.split("/")
    found = []
    for position in reversed(range(len(parts))):
        is_file = position == len(parts) - 1
        if tagged := _tagged_part(parts[position], is_file):
            untagged = [*parts[:position], tagged.untagged, *parts[position + 1 :]]
            found.append(TaggedName(tagged.language, "/".join(filter(None, untagged))))
    return found


def languages_of(source: AnyPath, target: AnyPath) -> Languages:
    """Give the languages that two paths state, in the last part where those differ."""
    side_by_side = zip(reversed(source.parts), reversed(target.parts), strict=False)
    for height, parts in enumerate(side_by_side):
        tagged = [_tagged_part(part, is_file=height == 0) for part in parts]
        source_tag, target_tag = (name.language if name else None for name in tagged)
        if source_tag != target_tag:
            return source_tag, target_tag
    return None, None


def _tagged_part(part: str, is_file: bool) -> TaggedName | None:
    return _tagged_file(part) if is_file else _tagged_folder(part)


def _tagged_folder(name: str) -> TaggedName | None:
    if android := _ANDROID_FOLDER.fullmatch(name):
        language = _OLD_ANDROID_CODES.get(android["language"], android["language"])
        if language in _NOT_LANGUAGES:
            return None
        tag = android["subtags"] or "-".join(filter(None, (language, android["region"])))
        return TaggedName(standard(tag.replace("+", "-")), f"values{android['qualifiers'] or ''}")
    if name.endswith(".lproj"):
        named = language_named(name.removesuffix(".lproj"))
        return TaggedName(named, "Base.lproj") if named else None
    return TaggedName(standard(name), "") if is_language(name) else None


def _tagged_file(name: str) -> TaggedName | None:
    """Find the longest tag at the end of the stem, as in `messages_pt_BR`, or else before a dot."""
    stem, dot, extension = name.rpartition(".")
    starts = [0, *(separator.end() for separator in re.finditer("[-_.]", stem))]
    for start in starts:
        tag = stem[start:]
        if "." not in tag and is_language(tag):
            return TaggedName(standard(tag), f"{stem[: max(start - 1, 0)]}{dot}{extension}")
    first, _, rest = name.partition(".")
    return TaggedName(standard(first), rest) if is_language(first) else None

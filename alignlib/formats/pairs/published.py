"""Dictionaries as they are published: CC-CEDICT, FreeDict's dictd files, and TBX termbases."""

import re
from collections.abc import Iterator
from itertools import product

from alignlib.errors import InputError, LanguageError
from alignlib.formats.lines import display_name, numbered_lines, read_blocks
from alignlib.formats.pairs.detect import head_lines
from alignlib.formats.xml import XML_LANG, file_events
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages, closest, primary

Entries = Iterator[tuple[str, str]]
_CEDICT = re.compile(r"(\S+) (\S+) \[+[^]]*\]+ /(.*)/\s*")
_DICTD = re.compile(r"\.(?:index|dict|dict\.dz)$")
_ASIDE = re.compile(r"\([^)]*\)|\[[^]]*\]|\{[^}]*\}|<[^>]*>")
_NO_TRANSLATION = re.compile(
    r"CL:|surname |see |(?:old |erhua )?variant of|abbr\.|used in|also (?:pr|writ)"
)
_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
_LONGEST = 4  # words; more is a definition


def published_entries(path: AnyPath, reading: Reading) -> Entries | None:
    """None if the file is of no such kind. One that is for the other direction is turned round."""
    if _DICTD.search(path.name):
        codes = re.search(r"\b([a-z]{3})-([a-z]{3})\b", path.name)
        return _turned(_dictd(path), (codes[1], codes[2]) if codes else (None, None), reading)
    head = head_lines(path, reading) if path.is_file() else []
    if re.search(r"<(?:martif|tbx)[\s>]", " ".join(head[:20]) + " "):
        return _tbx(path, reading)
    entries = [own for own in head if not own.startswith("#")]
    return (
        _turned(_cedict(path, reading), ("zh", "en"), reading)
        if entries and _CEDICT.fullmatch(entries[0])
        else None
    )


def _turned(entries: Entries, own: Languages, reading: Reading) -> Entries:
    (source, target), (e, f) = map(primary, reading.languages), map(primary, own)
    return ((b, a) for a, b in entries) if e and (source == f or target == e) else entries


def _glosses(text: str, marks: str) -> list[str]:
    parts = (" ".join(own.split()) for own in re.split(marks, _ASIDE.sub(" ", text)))
    return [own for own in parts if 0 < len(own.split()) <= _LONGEST]


def _cedict(path: AnyPath, reading: Reading) -> Entries:
    for number, line in numbered_lines(path, reading.encoding):
        if not line.strip() or line.startswith("#"):
            continue
        if not (entry := _CEDICT.fullmatch(line)):
            raise InputError(f"{display_name(path)}, line {number}: not an entry of CC-CEDICT")
        glosses = (own for own in _glosses(entry[3], "[/;]") if not _NO_TRANSLATION.match(own))
        yield from product(
            dict.fromkeys(entry.group(2, 1)), [re.sub("^to (?:be )?", "", own) for own in glosses]
        )


def _dictd(path: AnyPath) -> Entries:
    """An entry is its headword's line, and then its translations: one line, or one for each
    numbered sense.
    """
    stem = _DICTD.sub("", path.name)
    index, packed = path.parent / f"{stem}.index", path.parent / f"{stem}.dict.dz"
    text, seen = (
        b"".join(read_blocks(packed if packed.is_file() else path.parent / f"{stem}.dict")),
        set(),
    )
    for number, line in numbered_lines(index):
        if (
            not (place := re.match(r"([^\t]*)\t([\w+/]+)\t([\w+/]+)", line, re.A))
            or "_" in place[2] + place[3]
        ):
            raise InputError(f"{display_name(index)}, line {number}: not a line of a dictd index")
        start, size = (
            sum(_DIGITS.index(c) << 6 * k for k, c in enumerate(own[::-1]))
            for own in place.group(2, 3)
        )
        if re.match("00-?database", place[1]) or start in seen:
            continue
        seen.add(start)
        head, *lines = text[start : start + size].decode(errors="replace").strip().split("\n")
        senses = [own[1] for line in lines if (own := re.match(r"\s?\d+\.\s+(.+)", line))] or lines[
            :1
        ]
        words = _glosses(re.sub(r"/[^/]*/", "", head), ",")
        yield from product(
            words,
            [own for sense in senses for own in _glosses(re.sub(r"\s\d+\.$", "", sense), "[,;]")],
        )


def _tbx(path: AnyPath, reading: Reading) -> Entries:
    """TBX 2008 and 2019. Deprecated terms are left out."""
    languages, found = list(reading.languages), False
    for entry in file_events(path, reading.encoding, (), ("termEntry", "conceptEntry")):
        sections = list(entry.iter("{*}langSet", "{*}langSec"))
        tags = [own.get(XML_LANG) or own.get("lang") or "" for own in sections]
        named = [closest(tags, own) if own else None for own in languages]
        others = iter(
            [tag for k, tag in enumerate(tags) if k not in named] if len(tags) > 1 else []
        )
        languages = [own or next(others, None) for own in languages]
        places = [closest(tags, own) if own else None for own in languages]
        sides = [
            [
                "".join(term.itertext()).strip()
                for term in (sections[k].iter("{*}term") if k is not None else ())
                if not re.search(
                    "deprecated|superseded",
                    "".join(own.text or "" for own in term.getparent().iter("{*}termNote")),
                )
            ]
            for k in places
        ]
        found |= all(sides)
        yield from filter(all, product(sides[0], sides[1]))
    if not found:
        raise LanguageError(
            f"{display_name(path)}: no entry has terms in both {languages[0]} and {languages[1]}"
        )

"""Dictionaries as they are published: CC-CEDICT, FreeDict's dictd files, and TBX termbases."""

import re
from collections.abc import Iterator
from itertools import product

from alignlib.errors import InputError
from alignlib.formats.lines import display_name, numbered_lines, read_blocks
from alignlib.formats.pairs.head import FileHead
from alignlib.formats.pairs.termbase import is_termbase, termbase_rules
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages, primary

Entries = Iterator[tuple[str, str]]
_CEDICT = re.compile(r"(?P<traditional>\S+) (?P<simplified>\S+) \[+[^]]*\]+ /(?P<senses>.*)/\s*")
_DICTD = re.compile(r"\.(?:index|dict|dict\.dz)$")
_ASIDE = re.compile(r"\([^)]*\)|\[[^]]*\]|\{[^}]*\}|<[^>]*>")
_NO_TRANSLATION = re.compile(
    r"CL:|surname |see |(?:old |erhua )?variant of|abbr\.|used in|also (?:pr|writ)"
)
_BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
_LONGEST = 4  # words; more is a definition


def published_entries(path: AnyPath, reading: Reading) -> Entries | None:
    """Read a file of one of these kinds, or give None. One in the other direction is turned."""
    if _DICTD.search(path.name):
        codes = re.search(r"\b([a-z]{3})-([a-z]{3})\b", path.name)
        return _turned(_dictd(path), (codes[1], codes[2]) if codes else (None, None), reading)
    if is_termbase(path, reading):
        rules = termbase_rules(path, reading)
        return ((rule.source, rule.target) for rule in rules if not rule.is_forbidden)
    head = FileHead(path, reading).lines if path.is_file() else []
    first_entry = next((line for line in head if not line.startswith("#")), "")
    if _CEDICT.fullmatch(first_entry):
        return _turned(_cedict(path, reading), ("zh", "en"), reading)
    return None


def _turned(entries: Entries, stated: Languages, reading: Reading) -> Entries:
    source, target = map(primary, reading.languages)
    of_headwords, of_glosses = map(primary, stated)
    if of_headwords and (source == of_glosses or target == of_headwords):
        return ((gloss, headword) for headword, gloss in entries)
    return entries


def _glosses(text: str, separator: str) -> list[str]:
    """Split a sense at a regular expression, and leave out what is in brackets or is too long."""
    parts = (part.split() for part in re.split(separator, _ASIDE.sub(" ", text)))
    return [" ".join(words) for words in parts if 0 < len(words) <= _LONGEST]


def _cedict(path: AnyPath, reading: Reading) -> Entries:
    for number, line in numbered_lines(path, reading.encoding):
        if not line.strip() or line.startswith("#"):
            continue
        if not (entry := _CEDICT.fullmatch(line)):
            raise InputError(f"{display_name(path)}, line {number}: not an entry of CC-CEDICT")
        headwords = dict.fromkeys(entry.group("simplified", "traditional"))
        glosses = [
            re.sub("^to (?:be )?", "", gloss)
            for gloss in _glosses(entry["senses"], "[/;]")
            if not _NO_TRANSLATION.match(gloss)
        ]
        yield from product(headwords, glosses)


def _dictd(path: AnyPath) -> Entries:
    stem = _DICTD.sub("", path.name)
    index = path.parent / f"{stem}.index"
    packed = path.parent / f"{stem}.dict.dz"
    text = b"".join(read_blocks(packed if packed.is_file() else path.parent / f"{stem}.dict"))
    seen = set()
    for number, line in numbered_lines(index):
        fields = re.match(r"(?P<key>[^\t]*)\t(?P<start>[\w+/]+)\t(?P<size>[\w+/]+)", line, re.A)
        if not fields or "_" in fields["start"] + fields["size"]:
            raise InputError(f"{display_name(index)}, line {number}: not a line of a dictd index")
        start = _base64_number(fields["start"])
        if re.match("00-?database", fields["key"]) or start in seen:
            continue
        seen.add(start)
        entry = text[start : start + _base64_number(fields["size"])]
        yield from _dictd_entry(entry.decode(errors="replace"))


def _base64_number(digits: str) -> int:
    number = 0
    for digit in digits:
        number = 64 * number + _BASE64.index(digit)
    return number


def _dictd_entry(entry: str) -> Entries:
    """Read a headword's line, and then its translations: one line, or one for each numbered sense."""
    head, *lines = entry.strip().split("\n")
    numbered = (re.match(r"\s?\d+\.\s+(.+)", line) for line in lines)
    senses = [sense[1] for sense in numbered if sense] or lines[:1]
    headwords = _glosses(re.sub(r"/[^/]*/", "", head), ",")  # without the pronunciation
    senses = [re.sub(r"\s\d+\.$", "", sense) for sense in senses]
    return product(headwords, [gloss for sense in senses for gloss in _glosses(sense, "[,;]")])

"""Reading XLIFF 1.2 and 2, and dialects such as SDLXLIFF: a row for each segment."""

from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING

from alignlib.errors import InputError
from alignlib.formats.lines import display_name
from alignlib.formats.pairs.batch import Batch, PairFormat, text_tables
from alignlib.formats.xml import NOT_XML, children, file_events, inline_text, local_name
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages, matches

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_CODES = frozenset(("bpt", "ept", "it", "ph", "x", "bx", "ex", "sc", "ec"))
_LANGUAGE_ATTRIBUTES = (("source-language", "target-language"), ("srcLang", "trgLang"))

Segment = tuple[str, str | None, str]  # source, target and id


def read_xliff(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    found: list[Languages] = []
    rows = _segments(path, reading, found)
    if first := next(rows, None):
        for table in text_tables(chain([first], rows), ("source", "target", "id")):
            yield Batch(table, found[0] if found else (None, None))


def _segments(path: AnyPath, reading: Reading, found: list[Languages]) -> Iterator[Segment]:
    """The languages, in the order of the rows' sides, are appended to `found`."""
    name, is_xliff, swapped = display_name(path), False, False
    for element in file_events(path, reading.encoding, ("xliff", "file"), ("trans-unit", "unit")):
        kind = local_name(element)
        is_xliff |= kind == "xliff"
        if kind in ("xliff", "file"):
            for e, f in (map(element.get, names) for names in _LANGUAGE_ATTRIBUTES):
                if e:
                    wanted = found[0] if found else reading.languages
                    swapped = _is_swapped((e, f), wanted, f"{name}, line {element.sourceline}")
                    found.append((f, e) if swapped else (e, f))
        elif _is_translated(element):
            for source, target, own in (_version_2 if kind == "unit" else _version_1)(
                element, name
            ):
                if source.strip() or (target or "").strip():
                    yield (target or "", source, own) if swapped else (source, target, own)
    if not is_xliff:
        raise InputError(f"{name}: XML, but not XLIFF")


def _is_swapped(own: Languages, wanted: Languages, place: str) -> bool:
    def fits(order: Languages) -> bool:
        return all(not (a and b) or matches(a, b) for a, b in zip(order, wanted, strict=True))

    if fits(own) or fits(own[::-1]):
        return not fits(own)
    raise InputError(
        f"{place}: the languages are {own[0]} and {own[1]}, not {wanted[0] or 'any'} and {wanted[1] or 'any'}"
    )


def _is_translated(unit: "Element") -> bool:
    """`translate="no"` holds for all inside, unless one says otherwise."""
    said = (own.get("translate") for own in (unit, *unit.iterancestors()))
    return next(filter(None, said), "yes") != "no"


def _inline(element: "Element") -> str | None:
    name = local_name(element)
    if name == "cp":  # a character that XML forbids
        try:
            character = chr(int(element.get("hex", ""), 16))
        except (ValueError, OverflowError):
            return ""
        return character if character < " " else NOT_XML.sub("", character)
    return "" if name in _CODES or element.get("mtype") == "x-sdl-deleted" else None


def _text(parent: "Element", tag: str, name: str) -> str | None:
    return next((inline_text(own, name, _inline) for own in children(parent, tag)), None)


def _version_1(unit: "Element", name: str) -> Iterator[Segment]:
    source, target = (
        {
            mark.get("mid"): inline_text(mark, name, _inline)
            for side in children(unit, tag)
            for mark in side.iter("{*}mrk")
            if mark.get("mtype") == "seg"
        }
        for tag in ("seg-source", "target")
    )
    whole = _text(unit, "target", name)
    if source and (target or not (whole or "").strip()):
        for number, text in source.items():
            yield text, target.get(number), f"{unit.get('id', '')}/{number}"
    else:
        yield _text(unit, "source", name) or "", whole, unit.get("id", "")


def _version_2(unit: "Element", name: str) -> Iterator[Segment]:
    segments = children(unit, "segment")
    for number, segment in enumerate(segments, 1):
        own = unit.get("id", "") + f"/{segment.get('id', number)}" * (len(segments) > 1)
        yield _text(segment, "source", name) or "", _text(segment, "target", name), own


XLIFF = PairFormat(
    read_xliff, (".xliff", ".xlf", ".sdlxliff", ".mxliff", ".mqxliff"), picks_languages=True
)

"""Reading XLIFF 1.2 and 2, and dialects such as SDLXLIFF: a row for each segment."""

import copy
import logging
from collections import Counter, deque
from collections.abc import Iterator
from typing import TYPE_CHECKING

from alignlib.errors import InputError, LanguageError
from alignlib.formats.lines import display_name
from alignlib.formats.pairs.batch import Batch, PairFormat
from alignlib.formats.pairs.xliff_inline import Context, Inline
from alignlib.formats.pairs.xliff_states import history_of, state_of
from alignlib.formats.units import Unit, Variant, note, prop, unit_tables
from alignlib.formats.xml import (
    XML_LANG,
    attributes,
    children,
    file_events,
    local_name,
    own_attributes,
)
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages, agree, are_reversed, label, standard

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

log = logging.getLogger(__name__)

_LANGUAGE_ATTRIBUTES = (("source-language", "srcLang"), ("target-language", "trgLang"))
_MOST_WAITING = 10_000  # units that wait for locked text which is still to come
_Phases = dict[str | None, dict[str, str]]


def read_xliff(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    """Segments in the other direction are turned, and those in other languages left out."""
    name, wanted = display_name(path), reading.languages
    seen: tuple[set[str | None], ...] = set(), set()
    others = Counter[Languages]()

    def fitting() -> Iterator[Unit]:
        nonlocal wanted
        for unit in _units(path, reading.encoding):
            own = unit.source.language, unit.target.language
            if not agree(own, wanted):
                if not are_reversed(own, wanted):
                    others[own] += 1
                    continue
                unit, own = unit._replace(source=unit.target, target=unit.source), own[::-1]
            wanted = wanted[0] or own[0], wanted[1] or own[1]
            for side, tag in zip(seen, own, strict=True):
                side.add(tag)
            yield unit

    for table in unit_tables(fitting()):
        yield Batch(table, (label(None, seen[0]), label(None, seen[1])))
    for (e, f), count in others.items():
        if not seen[0]:
            raise LanguageError(
                f"{name}: the languages are {e} and {f}, not {wanted[0] or 'any'} and {wanted[1] or 'any'}"
            )
        log.warning("%s: left out %s segments in %s and %s", name, f"{count:,}", e, f)


def _units(path: AnyPath, encoding: str | None) -> Iterator[Unit]:
    context, is_xliff = Context(display_name(path)), False
    of_root: Languages = (None, None)
    languages, phases, waiting = of_root, _Phases(), deque[tuple["Element", Languages]]()
    for element in file_events(
        path, encoding, ("xliff", "file"), ("trans-unit", "unit", "tag", "phase")
    ):
        kind = local_name(element)
        if kind in ("xliff", "file"):
            e, f = (
                next(filter(None, map(element.get, names)), None) for names in _LANGUAGE_ATTRIBUTES
            )
            languages = e or of_root[0], f or of_root[1]
            of_root, is_xliff = (
                languages if kind == "xliff" else of_root,
                is_xliff or kind == "xliff",
            )
            context.has_text_codes = any("memsource" in own for own in element.nsmap.values())
        elif kind == "phase":
            phases[element.get("phase-name")] = own_attributes(element)
        elif kind == "tag":  # Trados's definition of a code
            for part in element:
                context.natives[element.get("id", ""), local_name(part)] = part.text or ""
        elif not _is_translated(element):
            if element.get("id", "").startswith("lockTU") or "locktype" in own_attributes(element):
                for source in children(element, "source")[:1]:
                    context.locked[element.get("id", "")] = Inline(context, {}).read(source).text
        elif waiting or _lacks_locked_text(element, context):
            waiting.append((copy.deepcopy(element), languages))
        else:
            yield from _segments(element, languages, context, phases)
        while waiting and (
            len(waiting) > _MOST_WAITING or not _lacks_locked_text(waiting[0][0], context)
        ):
            yield from _segments(*waiting.popleft(), context, phases)
    for element, languages in waiting:
        yield from _segments(element, languages, context, phases)
    if not is_xliff:
        raise InputError(f"{context.name}: XML, but not XLIFF")


def _is_translated(unit: "Element") -> bool:
    """`translate="no"` holds for all inside, unless one says otherwise."""
    said = (own.get("translate") for own in (unit, *unit.iterancestors()))
    return next(filter(None, said), "yes") != "no"


def _lacks_locked_text(unit: "Element", context: Context) -> bool:
    wanted = (own.get("xid", "") for own in unit.iter("{*}x"))
    return any(own.startswith("lockTU") and own not in context.locked for own in wanted)


def _segments(
    unit: "Element", languages: Languages, context: Context, phases: _Phases
) -> Iterator[Unit]:
    data = {own.get("id", ""): own.text or "" for own in unit.iterfind("{*}originalData/{*}data")}
    said, notes = own_attributes(unit), _notes(unit)
    for suffix, holder, sides, more in (_version_2 if local_name(unit) == "unit" else _version_1)(
        unit
    ):
        inline, variants = Inline(context, data), []
        for side, tag, language in zip(sides, ("source", "target"), languages, strict=True):
            whole = holder.find(f"{{*}}{tag}")
            language = language if whole is None else whole.get(XML_LANG) or language
            language = language and standard(language)
            segment = None if side is None else inline.read(side)
            text, markup = (segment.text, segment.markup) if segment else (None, None)
            variants.append(
                Variant("" if text is None and tag == "source" else text, language, markup)
            )
            more = more | (own_attributes(whole) if whole is not None and tag == "target" else {})
        if any((own.text or "").strip() or own.segment for own in variants):
            own = said | more
            history = history_of(phases.get(own.get("phase-name", ""), {}) | own)
            changed = history["changedate"] or history["creationdate"]
            about = said.get("id", "") + suffix, state_of(own), attributes(history) or None, notes
            yield Unit(variants[0], variants[1], *about, None, changed)


def _notes(unit: "Element") -> str | None:
    found = [
        note(own.text) for path in ("{*}note", "{*}notes/{*}note") for own in unit.iterfind(path)
    ]
    found.append(prop("x-resname", unit.get("resname") or unit.get("name")))
    kinds = {
        "{*}context-group/{*}context": "context-type",
        "{*}prop-group/{*}prop": "prop-type",
        "{*}metadata//{*}meta": "type",
    }
    for path, key in kinds.items():
        for own in unit.iterfind(path):
            found.append(prop(f"x-{own.get(key, 'context').removeprefix('x-')}", own.text))
    return "".join(found) or None


# What follows the unit's id, the element with `source` and `target`, the sides, and attributes.
_Found = Iterator[tuple[str, "Element", list["Element | None"], dict[str, str]]]


def _version_1(unit: "Element") -> _Found:
    source, target = (
        {
            mark.get("mid"): mark
            for side in children(unit, tag)
            for mark in side.iter("{*}mrk")
            if mark.get("mtype") == "seg"
        }
        for tag in ("seg-source", "target")
    )
    whole = unit.find("{*}target")
    defined = {
        own.get("id", "").replace(" ", "_x0020_"): own_attributes(own)
        | {value.get("key", ""): value.text or "" for value in children(own, "value")}
        for own in unit.iterfind("{*}seg-defs/{*}seg")
    }
    if source and (target or whole is None or not "".join(whole.itertext()).strip()):
        for number, mark in source.items():
            yield f"/{number}", unit, [mark, target.get(number)], defined.get(number, {})
    else:
        yield "", unit, [unit.find("{*}source"), whole], next(iter(defined.values()), {})


def _version_2(unit: "Element") -> _Found:
    segments = children(unit, "segment")
    for number, segment in enumerate(segments, 1):
        suffix = f"/{segment.get('id', number)}" * (len(segments) > 1)
        yield (
            suffix,
            segment,
            [segment.find("{*}source"), segment.find("{*}target")],
            own_attributes(segment),
        )


XLIFF = PairFormat(
    read_xliff,
    (".xliff", ".xlf", ".sdlxliff", ".mxliff", ".mqxliff"),
    picks_languages=True,
    has_units=True,
)

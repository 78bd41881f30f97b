"""Reading XLIFF 1.2 and 2, and dialects such as SDLXLIFF: a row for each segment."""

import copy
import logging
from collections import Counter, deque
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from alignlib.errors import InputError, LanguageError
from alignlib.formats.lines import display_name
from alignlib.formats.pairs.batch import Batch, PairFormat
from alignlib.formats.pairs.xliff_inline import CodeContext, InlineReader
from alignlib.formats.pairs.xliff_segments import UNIT_TAGS, SegmentElements, segments_of
from alignlib.formats.pairs.xliff_states import history_of, state_of
from alignlib.formats.units import Unit, Variant, note, prop, unit_tables
from alignlib.formats.xml import (
    XML_LANG,
    attributes,
    file_events,
    local_attributes,
    local_name,
)
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages, agree, are_reversed, label, standard

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

log = logging.getLogger(__name__)

_LOCKED = "lockTU"  # how Trados starts the id of a unit with text that other units refer to
# Each place where a unit has properties, and the attribute that gives their types.
_PROPERTIES = {
    "{*}context-group/{*}context": "context-type",
    "{*}prop-group/{*}prop": "prop-type",
    "{*}metadata//{*}meta": "type",
}
_MOST_WAITING = 10_000  # units that wait for locked text which is still to come
_Phases = dict[str | None, dict[str, str]]


class _WaitingUnit(NamedTuple):
    element: "Element"
    languages: Languages


def read_xliff(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    """Segments in the other direction are turned, and those in other languages left out."""
    name = display_name(path)
    wanted = reading.languages
    source_tags: set[str | None] = set()
    target_tags: set[str | None] = set()
    left_out = Counter[Languages]()

    def fitting() -> Iterator[Unit]:
        nonlocal wanted
        for unit in _units(path, reading.encoding):
            stated = unit.source.language, unit.target.language
            if not agree(stated, wanted):
                if not are_reversed(stated, wanted):
                    left_out[stated] += 1
                    continue
                unit = unit._replace(source=unit.target, target=unit.source)
            wanted = wanted[0] or unit.source.language, wanted[1] or unit.target.language
            source_tags.add(unit.source.language)
            target_tags.add(unit.target.language)
            yield unit

    for table in unit_tables(fitting()):
        yield Batch(table, (label(None, source_tags), label(None, target_tags)))
    for (source, target), count in left_out.items():
        if not source_tags:
            asked = " and ".join(language or "any" for language in wanted)
            raise LanguageError(f"{name}: the languages are {source} and {target}, not {asked}")
        log.warning("%s: left out %s segments in %s and %s", name, f"{count:,}", source, target)


def _units(path: AnyPath, encoding: str | None) -> Iterator[Unit]:
    context = CodeContext(display_name(path))
    is_xliff = False
    root_languages: Languages = (None, None)
    languages = root_languages
    phases = _Phases()
    waiting = deque[_WaitingUnit]()
    for element in file_events(path, encoding, ("xliff", "file"), (*UNIT_TAGS, "tag", "phase")):
        kind = local_name(element)
        if kind in ("xliff", "file"):
            languages = _languages_of(element, root_languages)
            if kind == "xliff":
                root_languages = languages
                is_xliff = True
            context.has_text_codes = any("memsource" in uri for uri in element.nsmap.values())
        elif kind == "phase":
            phases[element.get("phase-name")] = local_attributes(element)
        elif kind == "tag":  # Trados's definition of a code
            for part in element:
                context.natives[element.get("id", ""), local_name(part)] = part.text or ""
        elif not _is_translated(element):
            _keep_locked_text(element, context)
        elif waiting or _lacks_locked_text(element, context):
            waiting.append(_WaitingUnit(copy.deepcopy(element), languages))
        else:
            yield from _rows(element, languages, context, phases)
        while waiting and (
            len(waiting) > _MOST_WAITING or not _lacks_locked_text(waiting[0].element, context)
        ):
            yield from _rows(*waiting.popleft(), context, phases)
    for unit in waiting:
        yield from _rows(*unit, context, phases)
    if not is_xliff:
        raise InputError(f"{context.name}: XML, but not XLIFF")


def _languages_of(element: "Element", inherited: Languages) -> Languages:
    source = element.get("source-language") or element.get("srcLang")
    target = element.get("target-language") or element.get("trgLang")
    return source or inherited[0], target or inherited[1]


def _is_translated(unit: "Element") -> bool:
    """`translate="no"` holds for all inside, unless one says otherwise."""
    said = (element.get("translate") for element in (unit, *unit.iterancestors()))
    return next(filter(None, said), "yes") != "no"


def _keep_locked_text(unit: "Element", context: CodeContext) -> None:
    unit_id = unit.get("id", "")
    source = unit.find("{*}source")
    if source is not None and (unit_id.startswith(_LOCKED) or "locktype" in local_attributes(unit)):
        context.locked[unit_id] = InlineReader(context, {}).read(source).text


def _lacks_locked_text(unit: "Element", context: CodeContext) -> bool:
    references = (code.get("xid", "") for code in unit.iter("{*}x"))
    return any(xid.startswith(_LOCKED) and xid not in context.locked for xid in references)


def _rows(
    unit: "Element", languages: Languages, context: CodeContext, phases: _Phases
) -> Iterator[Unit]:
    """Give a row for each of a unit's segments that is not empty."""
    original_data = {
        data.get("id", ""): data.text or "" for data in unit.iterfind("{*}originalData/{*}data")
    }
    of_unit = local_attributes(unit)
    notes = _notes(unit)
    for segment in segments_of(unit):
        source, target = _variants(segment, languages, InlineReader(context, original_data))
        if not any((side.text or "").strip() or side.segment for side in (source, target)):
            continue
        said = of_unit | segment.attributes
        if (whole_target := segment.holder.find("{*}target")) is not None:
            said |= local_attributes(whole_target)
        history = history_of(phases.get(said.get("phase-name", ""), {}) | said)
        yield Unit(
            source,
            target,
            id=of_unit.get("id", "") + segment.id_suffix,
            state=state_of(said),
            attributes=attributes(history) or None,
            notes=notes,
            changed=history["changedate"] or history["creationdate"],
        )


def _variants(
    segment: SegmentElements, languages: Languages, inline: InlineReader
) -> tuple[Variant, Variant]:
    def variant(element: "Element | None", side: str, language: str | None) -> Variant:
        if (whole := segment.holder.find(f"{{*}}{side}")) is not None:
            language = whole.get(XML_LANG) or language
        language = language and standard(language)
        if element is None:
            return Variant("" if side == "source" else None, language)
        content = inline.read(element)
        return Variant(content.text, language, content.markup)

    source_language, target_language = languages
    source = variant(segment.source, "source", source_language)
    return source, variant(segment.target, "target", target_language)


def _notes(unit: "Element") -> str | None:
    notes = [
        note(element.text)
        for path in ("{*}note", "{*}notes/{*}note")
        for element in unit.iterfind(path)
    ]
    notes.append(prop("x-resname", unit.get("resname") or unit.get("name")))
    for path, type_attribute in _PROPERTIES.items():
        for element in unit.iterfind(path):
            kind = element.get(type_attribute, "context").removeprefix("x-")
            notes.append(prop(f"x-{kind}", element.text))
    return "".join(notes) or None


XLIFF = PairFormat(
    read_xliff,
    extensions=(".xliff", ".xlf", ".sdlxliff", ".mxliff", ".mqxliff"),
    picks_languages=True,
    has_units=True,
    xml_root="xliff",
)

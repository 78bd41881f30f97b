"""Reading TMX, versions 1.1 to 1.4b. All that a unit has is kept."""

import logging
import re
from collections import Counter
from collections.abc import Container, Iterator
from functools import lru_cache
from itertools import chain, islice
from typing import TYPE_CHECKING, NamedTuple

from alignlib.errors import InputError, LanguageError
from alignlib.formats.lines import display_name, read_blocks
from alignlib.formats.pairs.batch import Batch, PairFormat
from alignlib.formats.units import Segment, Unit, Variant, is_break, prop, tmx_date, unit_tables
from alignlib.formats.xml import (
    XML_LANG,
    attributes,
    escaped,
    file_events,
    local_name,
    require_shallow,
)
from alignlib.options import Reading
from alignlib.storage.paths import STANDARD_STREAM, AnyPath
from alignlib.text.languages import closest, label, matching, standard

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

log = logging.getLogger(__name__)

_CODES = frozenset(("bpt", "ept", "it", "ph", "ut"))  # these hold the original's markup
_OURS = frozenset(("x-score", "x-origin", "x-links", "x-tokens", "x-verdict"))  # and are made anew
_SAMPLE = 2000  # units in which to look for the languages


class _MultilingualUnit(NamedTuple):
    """A `<tu>`, before its source and target are chosen."""

    shared: Unit  # all but the two sides
    variants: list[Variant]
    source_language: str | None  # as the unit or the header names it


class _Annotations(NamedTuple):
    """What a `<tu>` or a `<tuv>` says beside its content."""

    attributes: dict[str, str]
    notes: str | None  # and properties
    date: str | None  # of its last change


def read_tmx(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    """A unit gives a row for each translation, and one with an empty side if it has none."""
    units = _units(path, reading.encoding)
    if not (head := list(islice(units, _SAMPLE))):
        return
    source_language, target_language = _languages(head, reading, display_name(path))
    source_tags: set[str | None] = set()
    target_tags: set[str | None] = set()

    @lru_cache(4096)
    def sides(languages: tuple[str | None, ...]) -> tuple[list[int], list[int]]:
        tags = [tag or "" for tag in languages]
        sources = _places(tags, source_language, target_language, taken=[])
        targets = _places(tags, target_language, source_language, taken=sources)
        source_tags.update(tags[place] for place in sources)
        target_tags.update(tags[place] for place in targets)
        return sources, targets

    def rows(unit: _MultilingualUnit) -> Iterator[Unit]:
        return _rows(unit, *sides(tuple(variant.language for variant in unit.variants)))

    has_ids = any(unit.shared.id for unit in head)
    if not has_ids and len(head) == _SAMPLE:
        if path != STANDARD_STREAM and path.is_file():
            has_ids = _has_any_id(path, reading)
        else:
            units = _warning_of_ids(units, display_name(path))
    for table in unit_tables(row for unit in chain(head, units) for row in rows(unit)):
        languages = label(source_language, source_tags), label(target_language, target_tags)
        yield Batch(table if has_ids else table.drop_columns("id"), languages)


def _places(tags: list[str], language: str, other_language: str, taken: list[int]) -> list[int]:
    """Find the variants in one side's language, of one region only."""
    # Between two forms of one language, a variant is the side's that it names exactly.
    fitting = [
        place
        for place in matching(tags, language)
        if tags[place] != other_language and place not in taken
    ]
    return [place for place in fitting if tags[place] == tags[fitting[0]]]


def _rows(
    unit: _MultilingualUnit, source_places: list[int], target_places: list[int]
) -> Iterator[Unit]:
    """Pair the first source with each target, and each further source with the first target."""
    source, *more_sources = [unit.variants[place] for place in source_places] or [Variant()]
    target, *more_targets = [unit.variants[place] for place in target_places] or [Variant()]
    others = "".join(
        variant.xml()
        for place, variant in enumerate(unit.variants)
        if place not in source_places and place not in target_places
    )
    yield unit.shared._replace(source=source, target=target, others=others or None)
    for other_target in more_targets:
        yield unit.shared._replace(source=source, target=other_target)
    for other_source in more_sources:
        yield unit.shared._replace(source=other_source, target=target)


def _has_any_id(path: AnyPath, reading: Reading) -> bool:
    """Read the file once more, as far as its first unit with an id."""
    if reading.limit is None and not _mentions_tuid(path):
        return False
    return any(unit.shared.id for unit in islice(_units(path, reading.encoding), reading.limit))


def _mentions_tuid(path: AnyPath) -> bool:
    """Search the file's bytes for the attribute, which is far quicker than parsing them."""
    text = b""
    for block in read_blocks(path):
        # Without its NULs, the name is the same in UTF-16 and UTF-32.
        text = text[-len("tuid") :] + block.replace(b"\0", b"")
        if re.search(rb"tuid[\s=]", text):
            return True
    return False


def _warning_of_ids(
    later_units: Iterator[_MultilingualUnit], name: str
) -> Iterator[_MultilingualUnit]:
    """Pass on the rest of a stream that began with no ids, and warn of the first that it has."""
    for number, unit in enumerate(later_units, _SAMPLE + 1):
        yield unit
        if unit.shared.id:
            log.warning(
                "%s, unit %d: ids are left out, because the first %s units have none; "
                "to keep them, give a file and not a stream",
                name,
                number,
                f"{_SAMPLE:,}",
            )
            break
    yield from later_units


def _units(path: AnyPath, encoding: str | None) -> Iterator[_MultilingualUnit]:
    name = display_name(path)
    is_tmx = False
    header: dict[str, str] = {}
    for element in file_events(path, encoding, ("tmx", "header"), ("tu",)):
        is_tmx = True
        kind = local_name(element)
        if kind == "header":
            header = dict(element.items())
        elif kind == "tu":
            yield _unit(element, header, name)
    if not is_tmx:
        raise InputError(f"{name}: XML, but not TMX")


def _unit(element: "Element", header: dict[str, str], name: str) -> _MultilingualUnit:
    dropped = _OURS if header.get("creationtool") == "alignlib" else ()
    said, content = _annotations(element, dropped)
    dates = [said.date]
    variants = []
    for child in content:
        if local_name(child) == "tuv":
            variant, date = _variant(child, dropped, name)
            dates.append(date)
            if variant.language:
                variants.append(variant)
    tuid = said.attributes.pop("tuid", None)
    shared = Unit(
        Variant(),
        Variant(),
        id=tuid,
        attributes=attributes(said.attributes) or None,
        notes=said.notes,
        changed=max(filter(None, dates), default=None),
    )
    return _MultilingualUnit(
        shared, variants, said.attributes.get("srclang") or header.get("srclang")
    )


def _annotations(
    element: "Element", dropped: Container[str]
) -> tuple[_Annotations, list["Element"]]:
    """Read a `tu` or `tuv` without the `dropped` types of property. Also give its other children."""
    values = {}
    notes = []
    content = []
    for key, value in element.items():
        if key[0] != "{" or key == XML_LANG:
            values[key] = value
        else:  # TMX has no namespaces
            notes.append(prop(f"x-{key.rpartition('}')[2]}", value))
    for child in element:
        kind = local_name(child)
        if kind not in ("note", "prop"):
            content.append(child)
        elif child.get("type") not in dropped:
            notes.append(f"{_start_tag(child)}{escaped(''.join(child.itertext()))}</{kind}>")
    date = tmx_date(values.get("changedate") or values.get("creationdate"))
    return _Annotations(values, "".join(notes) or None, date), content


def _variant(element: "Element", dropped: Container[str], name: str) -> tuple[Variant, str | None]:
    """Read a `tuv`, and the date of its last change."""
    said, content = _annotations(element, dropped)
    xml_tag = said.attributes.pop(XML_LANG, "").strip()
    old_tag = said.attributes.pop("lang", "").strip()
    tag = xml_tag or old_tag
    seg = next((child for child in content if local_name(child) == "seg"), None)
    if seg is not None and not len(seg):
        text = seg.text or ""
        markup = None
    else:  # some tools leave the <seg> out
        segment = Segment()
        _fill(segment, element if seg is None else seg, name, 0)
        text = segment.text.strip() if seg is None else segment.text
        markup = segment.markup
    language = standard(tag) if tag else None
    further = attributes(said.attributes) if said.attributes else None
    return Variant(text, language, markup, further, said.notes), said.date


def _fill(segment: Segment, element: "Element", name: str, depth: int) -> None:
    require_shallow(element, depth, name)
    segment.add(element.text)
    for child in element:
        kind = local_name(child)
        if kind in _CODES:
            code = _code_xml(child, name, depth + 1)
            segment.add_code(code, is_break(child.get("type"), child.text))
        elif kind == "hi":
            segment.add_code(_start_tag(child))
            _fill(segment, child, name, depth + 1)
            segment.add_code("</hi>")
        elif kind not in ("note", "prop"):
            _fill(segment, child, name, depth + 1)
        segment.add(child.tail)


def _code_xml(code: "Element", name: str, depth: int) -> str:
    """Write a code anew, without the tags of any elements in it that TMX does not have."""
    require_shallow(code, depth, name)
    inner = "".join(_code_xml(child, name, depth + 1) + escaped(child.tail) for child in code)
    kind = local_name(code)
    if kind not in (*_CODES, "sub", "hi"):
        return escaped(code.text) + inner
    return f"{_start_tag(code)}{escaped(code.text)}{inner}</{kind}>"


def _start_tag(element: "Element") -> str:
    values = {"xml:lang" if key == XML_LANG else key: value for key, value in element.items()}
    plain = {key: value for key, value in sorted(values.items()) if key[0] != "{"}
    return f"<{local_name(element)}{attributes(plain)}>"


def _languages(head: list[_MultilingualUnit], reading: Reading, name: str) -> tuple[str, str]:
    """Settle the languages that are not asked for.

    The source is the one that the file names. The target must be the only one left.
    """
    counts = Counter(variant.language or "" for unit in head for variant in unit.variants)
    tags = [tag for tag, _ in counts.most_common()]
    have = f"it has {', '.join(sorted(tags)) or 'none'}"
    source, target = (code and standard(code) for code in reading.languages)
    asked = [code for code in (source, target) if code]
    for code in asked:
        if closest(tags, code) is None and len(head) < _SAMPLE and tags:
            raise LanguageError(f"{name}: no text in {code}; {have}")
    taken = {tags[place] for code in asked for place in matching(tags, code)}
    left = [tag for tag in tags if tag not in taken]
    if source is None and left:
        source = left.pop(_place_of_source(head, left))
    if target is None and len(left) == 1:
        target = left[0]
    if source is None or target is None:
        raise InputError(f"{name}: give --source-lang and --target-lang; {have}")
    return source, target


def _place_of_source(head: list[_MultilingualUnit], tags: list[str]) -> int:
    """Find the tag that most units name as their source, or else take the first."""
    ((named, _),) = Counter(unit.source_language or "" for unit in head).most_common(1)
    for code in (named, named.partition("-")[0]):
        if code not in ("", "*all*") and (place := closest(tags, code)) is not None:
            return place
    return 0


TMX = PairFormat(
    read_tmx, extensions=(".tmx",), picks_languages=True, has_units=True, xml_root="tmx"
)

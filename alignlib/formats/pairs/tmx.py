"""Reading TMX, versions 1.1 to 1.4b. All that a unit has is kept."""

import logging
import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, islice
from typing import TYPE_CHECKING, NamedTuple

from alignlib.errors import InputError, LanguageError
from alignlib.formats.lines import display_name, read_blocks
from alignlib.formats.pairs.batch import Batch, PairFormat
from alignlib.formats.units import Segment, Unit, Variant, is_break, prop, tmx_date, unit_tables
from alignlib.formats.xml import MAX_DEPTH, XML_LANG, attributes, escaped, file_events, local_name
from alignlib.options import Reading
from alignlib.storage.paths import STDIN, AnyPath
from alignlib.text.languages import closest, label, matching, standard

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

log = logging.getLogger(__name__)

_CODES = frozenset(("bpt", "ept", "it", "ph", "ut"))  # these hold the original's markup
_OURS = frozenset(("x-score", "x-origin", "x-links", "x-tokens", "x-verdict"))  # and are made anew
_SAMPLE = 2000  # units in which to look for the languages


class _Read(NamedTuple):
    about: Unit  # but for its sides
    variants: list[Variant]
    source: str | None  # the language that it or the header names as such


def read_tmx(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    """A unit gives a row for each translation, and one with an empty side if it has none."""
    units = _units(path, reading.encoding)
    if not (head := list(islice(units, _SAMPLE))):
        return
    wanted = _languages(head, reading, display_name(path))
    seen: tuple[set[str | None], ...] = set(), set()

    @lru_cache(4096)
    def sides(tags: tuple[str | None, ...]) -> list[list[int]]:
        """The variants in each side's language, of one region only."""
        named, found = [tag or "" for tag in tags], list[list[int]]()
        for side, own in enumerate(wanted):
            # Between two forms of one language, a variant is the side's that it names exactly.
            fitting = [k for k in matching(named, own) if named[k] != wanted[1 - side]]
            fitting = [k for k in fitting if not found or k not in found[0]]
            found.append([k for k in fitting if named[k] == named[fitting[0]]])
            seen[side].update(named[k] for k in found[-1])
        return found

    def rows(unit: _Read) -> Iterator[Unit]:
        e, f = sides(tuple(own.language for own in unit.variants))
        sources, targets = ([unit.variants[k] for k in own] or [Variant()] for own in (e, f))
        others = "".join(
            own.xml() for k, own in enumerate(unit.variants) if k not in e and k not in f
        )
        yield Unit(sources[0], targets[0], *unit.about[2:6], others or None, unit.about.changed)
        for source, target in [(sources[0], own) for own in targets[1:]] + [
            (own, targets[0]) for own in sources[1:]
        ]:
            yield unit.about._replace(source=source, target=target)

    has_ids = any(unit.about.id for unit in head)
    if not has_ids and len(head) == _SAMPLE:
        if path != STDIN and path.is_file():
            has_ids = _has_any_id(path, reading)
        else:
            units = _warning_of_ids(units, display_name(path))
    for table in unit_tables(row for unit in chain(head, units) for row in rows(unit)):
        languages = label(wanted[0], seen[0]), label(wanted[1], seen[1])
        yield Batch(table if has_ids else table.drop_columns("id"), languages)


def _has_any_id(path: AnyPath, reading: Reading) -> bool:
    """Read the file once more, as far as its first unit with an id."""
    if reading.limit is None and not _mentions_tuid(path):
        return False
    return any(unit.about.id for unit in islice(_units(path, reading.encoding), reading.limit))


def _mentions_tuid(path: AnyPath) -> bool:
    """Search the file's bytes for the attribute, which is far quicker than parsing them."""
    text = b""
    for block in read_blocks(path):
        # Without its NULs, the name is the same in UTF-16 and UTF-32.
        text = text[-len("tuid") :] + block.replace(b"\0", b"")
        if re.search(rb"tuid[\s=]", text):
            return True
    return False


def _warning_of_ids(later_units: Iterator[_Read], name: str) -> Iterator[_Read]:
    """Pass on the rest of a stream that began with no ids, and warn of the first that it has."""
    for number, unit in enumerate(later_units, _SAMPLE + 1):
        yield unit
        if unit.about.id:
            log.warning(
                "%s, unit %d: ids are left out, because the first %s units have none; "
                "to keep them, give a file and not a stream",
                name,
                number,
                f"{_SAMPLE:,}",
            )
            break
    yield from later_units


def _units(path: AnyPath, encoding: str | None) -> Iterator[_Read]:
    name, is_tmx, header = display_name(path), False, dict[str, str]()
    for element in file_events(path, encoding, ("tmx", "header"), ("tu",)):
        is_tmx = True
        if (kind := local_name(element)) == "header":
            header = dict(element.items())
        elif kind == "tu":
            dropped, dates = _OURS if header.get("creationtool") == "alignlib" else (), list[str]()
            own, notes, inner = _parts(element, dropped, dates)
            variants = [
                _variant(tuv, dropped, dates, name) for tuv in inner if local_name(tuv) == "tuv"
            ]
            tuid, source = own.pop("tuid", None), own.get("srclang") or header.get("srclang")
            about = Unit(
                Variant(),
                Variant(),
                tuid,
                None,
                attributes(own) or None,
                notes,
                None,
                max(dates, default=None),
            )
            yield _Read(about, [own for own in variants if own.language], source)
    if not is_tmx:
        raise InputError(f"{name}: XML, but not TMX")


def _parts(
    element: "Element", dropped: frozenset[str] | tuple[()], dates: list[str]
) -> tuple[dict[str, str], str | None, list["Element"]]:
    """Of a `tu` or `tuv`: its attributes, its notes and properties, and its other children."""
    own, notes, others = {}, [], []
    for key, value in element.items():
        if key[0] != "{" or key == XML_LANG:
            own[key] = value
        else:  # TMX has no namespaces
            notes.append(prop(f"x-{key.rpartition('}')[2]}", value))
    if date := tmx_date(own.get("changedate") or own.get("creationdate")):
        dates.append(date)
    for child in element:
        if (kind := local_name(child)) not in ("note", "prop"):
            others.append(child)
        elif child.get("type") not in dropped:
            notes.append(f"{_start(child)}{escaped(''.join(child.itertext()))}</{kind}>")
    return own, "".join(notes) or None, others


def _variant(
    element: "Element", dropped: frozenset[str] | tuple[()], dates: list[str], name: str
) -> Variant:
    own, notes, inner = _parts(element, dropped, dates)
    tags = [own.pop(key, "").strip() for key in (XML_LANG, "lang")]
    seg = next((child for child in inner if local_name(child) == "seg"), None)
    if seg is not None and not len(seg):
        text, markup = seg.text or "", None
    else:  # some tools leave the <seg> out
        _fill(segment := Segment(), element if seg is None else seg, name, 0)
        text, markup = segment.text.strip() if seg is None else segment.text, segment.markup
    tag = tags[0] or tags[1]
    return Variant(
        text,
        standard(tag) if tag else None,
        markup,
        attributes(own) or None if own else None,
        notes,
    )


def _fill(segment: Segment, element: "Element", name: str, depth: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(f"{name}, line {element.sourceline}: nested over {MAX_DEPTH} deep")
    segment.add(element.text)
    for child in element:
        if (kind := local_name(child)) in _CODES:
            segment.add_code(
                _whole(child, name, depth + 1), is_break(child.get("type"), child.text)
            )
        elif kind == "hi":
            segment.add_code(_start(child))
            _fill(segment, child, name, depth + 1)
            segment.add_code("</hi>")
        elif kind not in ("note", "prop"):
            _fill(segment, child, name, depth + 1)
        segment.add(child.tail)


def _whole(code: "Element", name: str, depth: int) -> str:
    if depth > MAX_DEPTH:
        raise InputError(f"{name}, line {code.sourceline}: nested over {MAX_DEPTH} deep")
    inner = "".join(_whole(child, name, depth + 1) + escaped(child.tail) for child in code)
    if (kind := local_name(code)) not in (*_CODES, "sub", "hi"):
        return escaped(code.text) + inner
    return f"{_start(code)}{escaped(code.text)}{inner}</{kind}>"


def _start(element: "Element") -> str:
    own = {"xml:lang" if key == XML_LANG else key: value for key, value in element.items()}
    return f"<{local_name(element)}{attributes({key: v for key, v in sorted(own.items()) if key[0] != '{'})}>"


def _languages(head: list[_Read], reading: Reading, name: str) -> tuple[str, str]:
    """The source is the one that the file names unless asked for. The target must be the only one left."""
    seen = Counter(own.language or "" for unit in head for own in unit.variants)
    tags = [tag for tag, _ in seen.most_common()]
    have = f"it has {', '.join(sorted(tags)) or 'none'}"
    source, target = (own and standard(own) for own in reading.languages)
    for wanted in filter(None, (source, target)):
        if closest(tags, wanted) is None and len(head) < _SAMPLE and tags:
            raise LanguageError(f"{name}: no text in {wanted}; {have}")
    taken = {tags[k] for own in (source, target) if own for k in matching(tags, own)}
    left = [tag for tag in tags if tag not in taken]
    if source is None and left:
        ((named, _),) = Counter(unit.source or "" for unit in head).most_common(1)
        found = (
            closest(left, own)
            for own in (named, named.partition("-")[0])
            if own not in ("", "*all*")
        )
        source = left.pop(next((k for k in found if k is not None), 0))
    if target is None and len(left) == 1:
        target = left[0]
    if source is None or target is None:
        raise InputError(f"{name}: give --source-lang and --target-lang; {have}")
    return source, target


TMX = PairFormat(read_tmx, (".tmx",), picks_languages=True, has_units=True)

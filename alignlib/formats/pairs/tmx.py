"""Reading TMX, versions 1.1 to 1.4b."""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, islice
from typing import TYPE_CHECKING

from alignlib.errors import InputError
from alignlib.formats.lines import display_name
from alignlib.formats.pairs.batch import Batch, PairFormat, text_tables
from alignlib.formats.xml import XML_LANG, children, file_events, inline_text, local_name
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import closest

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_CODES = frozenset(("bpt", "ept", "it", "ph", "ut"))  # these hold the original's markup
_SAMPLE = 2000  # units in which to look for the languages

Unit = tuple[str | None, dict[str, str]]  # its id, and its text by language


def read_tmx(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    """A unit that lacks one of the languages gives a row with that side empty."""
    name, declared = display_name(path), list[str]()
    units = _units(path, reading.encoding, declared)
    if not (head := list(islice(units, _SAMPLE))):
        return
    seen = Counter(tag for _, texts in head for tag in texts)
    source, target = _languages(seen, declared, reading, name, is_whole=len(head) < _SAMPLE)

    @lru_cache(4096)
    def tags_of(tags: tuple[str, ...]) -> list[str]:
        found = (closest(list(tags), wanted) for wanted in (source, target))
        e, f = ("" if k is None else tags[k] for k in found)
        return [e, f] if e != f else [e, ""] if e == source.lower() else ["", f]

    rows = ([*map(texts.get, tags_of(tuple(texts))), own] for own, texts in chain(head, units))
    has_ids = any(own for own, _ in head)
    for table in text_tables(rows, ("source", "target", "id")):
        yield Batch(table if has_ids else table.drop_columns("id"), (source, target))


def _units(path: AnyPath, encoding: str | None, declared: list[str]) -> Iterator[Unit]:
    """The header's source language is appended to `declared`."""
    name, is_tmx = display_name(path), False
    for element in file_events(path, encoding, ("tmx", "header"), ("tu",)):
        is_tmx = True
        if local_name(element) == "header":
            declared.append(element.get("srclang", ""))
        elif local_name(element) == "tu":
            texts: dict[str, str] = {}
            for variant in children(element, "tuv"):
                tag = (variant.get(XML_LANG) or variant.get("lang") or "").strip().lower()
                for segment in children(variant, "seg")[: bool(tag)]:
                    texts.setdefault(tag, inline_text(segment, name, _code))
            yield element.get("tuid"), texts
    if not is_tmx:
        raise InputError(f"{name}: XML, but not TMX")


def _code(element: "Element") -> str | None:
    return "" if local_name(element) in _CODES else None


def _languages(
    seen: Counter[str], declared: list[str], reading: Reading, name: str, is_whole: bool
) -> tuple[str, str]:
    """The source is the header's unless asked for. The target must be the only one left."""
    tags = [tag for tag, _ in seen.most_common()]
    have = f"it has {', '.join(map(usual_case, sorted(tags))) or 'none'}"
    chosen: list[str | None] = [None, None]
    for side, wanted in enumerate(reading.languages):
        if wanted and closest(tags, wanted) is None and is_whole and any(tags):
            raise InputError(f"{name}: no text in {wanted}; {have}")
        chosen[side] = wanted
    taken = {tags[k] for wanted in chosen if wanted and (k := closest(tags, wanted)) is not None}
    left = [tag for tag in tags if tag not in taken]
    if chosen[0] is None and left:
        header = [*declared, ""][0]
        found = (closest(left, own) for own in (header, header.partition("-")[0]))
        chosen[0] = left.pop(next((k for k in found if k is not None), 0))
    if chosen[1] is None and len(left) == 1:
        chosen[1] = left[0]
    source, target = chosen
    if source is None or target is None:
        raise InputError(f"{name}: give --source-lang and --target-lang; {have}")
    return usual_case(source), usual_case(target)


def usual_case(tag: str) -> str:
    """As in `en-GB` and `zh-Hans`."""
    code, *rest = tag.lower().replace("_", "-").split("-")
    return "-".join([code, *({2: p.upper(), 4: p.title()}.get(len(p), p) for p in rest)])


TMX = PairFormat(read_tmx, (".tmx",), picks_languages=True)

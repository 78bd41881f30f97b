"""Reading Qt Linguist's TS files: a row for each message, and for each of its plural forms."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from alignlib.filters.states import DRAFT
from alignlib.formats.kinds import FileKind
from alignlib.formats.lines import display_name
from alignlib.formats.locales.loading import fault, joined_surrogates, load_xml
from alignlib.formats.locales.names import tagged_names
from alignlib.formats.pairs.batch import Batch, PairFormat
from alignlib.formats.pairs.direction import SAMPLE, catalogue_batches
from alignlib.formats.units import Unit, Variant, note, prop
from alignlib.formats.xml import children, local_name
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages, standard

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_NO_LONGER_USED = ("obsolete", "vanished")


def read_qt(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    root = load_xml(path, reading.encoding, "TS")
    named = next((tagged.language for tagged in tagged_names(path.name)), None)
    source_tag = root.get("sourcelanguage") or None
    target_tag = root.get("language") or named
    stated = source_tag and standard(source_tag), target_tag and standard(target_tag)
    units = [unit for message in root.iter("message") for unit in _units(message, stated, path)]
    messages = [unit.source.text or "" for unit in units[:SAMPLE]]
    return catalogue_batches(units, stated, messages, display_name(path), reading)


def _units(message: "Element", languages: Languages, path: AnyPath) -> Iterator[Unit]:
    translation = message.find("translation")
    mark = None if translation is None else translation.get("type")
    if mark in _NO_LONGER_USED:
        return
    source = Variant(_text(message.find("source"), path), languages[0])
    # Qt tells equal sources apart by their class, and then by a comment.
    context = message.getparent().findtext("name"), message.findtext("comment")
    notes = note(message.findtext("extracomment")) + note(message.findtext("translatorcomment"))
    notes += prop("x-context", "|".join(filter(None, context)))
    forms = [] if translation is None else children(translation, "numerusform")
    for number, form in enumerate(forms or [translation]):
        target = Variant(_text(form, path), languages[1])
        plural = prop("x-plural", str(number)) if forms else ""
        state = DRAFT if mark == "unfinished" else None
        yield Unit(source, target, message.get("id"), state, notes=notes + plural or None)


def _text(element: "Element | None", path: AnyPath) -> str:
    """Give an element's text. Of variants for narrower screens, the first and longest counts."""
    if element is None:
        return ""
    if variants := children(element, "lengthvariant"):
        return _text(variants[0], path)
    pieces = [element.text or ""]
    for child in element:
        if local_name(child) == "byte":
            pieces.append(_character(child, path))
        pieces.append(child.tail or "")
    return joined_surrogates("".join(pieces))


def _character(byte: "Element", path: AnyPath) -> str:
    value = byte.get("value", "")
    try:
        return chr(int(value[1:], 16) if value.startswith("x") else int(value))
    except (ValueError, OverflowError):
        raise fault(path, byte.sourceline, f"{value!r} is not a character's number") from None


QT = PairFormat(
    read_qt,
    picks_languages=True,
    has_units=True,
    xml_root="TS",
    file_kind=FileKind("a Qt Linguist file", opening=r"(<[?!][^>]*>\s*)*<TS[\s>]"),
)

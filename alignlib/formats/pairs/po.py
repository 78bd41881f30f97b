"""Reading gettext's PO and MO files: a row for each message, and for each of its plural forms."""

import logging
import re
from collections.abc import Iterator
from typing import Any

from alignlib.filters.states import FUZZY
from alignlib.formats.kinds import FileKind
from alignlib.formats.lines import display_name
from alignlib.formats.locales.keyed_po import are_keys
from alignlib.formats.pairs.batch import Batch, Clue, Detector, PairFormat
from alignlib.formats.pairs.catalogues import (
    MO_MAGIC,
    catalogue_languages,
    load_mo,
    load_po,
    singular_form,
)
from alignlib.formats.pairs.direction import SAMPLE, catalogue_batches
from alignlib.formats.pairs.head import FileHead
from alignlib.formats.units import Unit, Variant, note, prop
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import (
    Languages,
)

log = logging.getLogger(__name__)


def read_po(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    return _batches(load_po(path, reading.encoding), path, reading)


def read_mo(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    return _batches(load_mo(path, reading.encoding), path, reading)


def _batches(catalogue: Any, path: AnyPath, reading: Reading) -> Iterator[Batch]:
    _warn_of_keys(catalogue, path)
    stated = catalogue_languages(catalogue.metadata, path)
    units = _units(catalogue, stated)
    messages = [entry.msgid for entry in catalogue[:SAMPLE]]
    for pairs, languages in catalogue_batches(units, stated, messages, display_name(path), reading):
        yield Batch(pairs.drop_columns("id"), languages)


def _warn_of_keys(catalogue: Any, path: AnyPath) -> None:
    ids = [entry.msgid for entry in catalogue[:SAMPLE]]
    if are_keys(ids) and not any(map(str.isalpha, ids)):
        log.warning(
            "%s: its ids look like keys, such as %r, but are read as text; "
            "to pair by key, give the source language's file and this one",
            display_name(path),
            ids[0],
        )


def _units(catalogue: Any, languages: Languages) -> Iterator[Unit]:
    source_tag, target_tag = languages
    singular = singular_form(catalogue.metadata)
    for entry in catalogue:
        if entry.obsolete:
            continue
        places = " ".join(":".join(filter(None, place)) for place in entry.occurrences)
        notes = note(entry.tcomment) + note(entry.comment) + prop("x-context", entry.msgctxt)
        notes += prop("x-reference", places)
        state = FUZZY if entry.fuzzy else None
        forms = sorted(entry.msgstr_plural.items()) or [(singular, entry.msgstr)]
        for form, text in forms:
            is_singular = not entry.msgid_plural or (form == singular and len(forms) > 1)
            source = Variant(entry.msgid if is_singular else entry.msgid_plural, source_tag)
            plural = prop("x-plural", str(form)) if entry.msgid_plural else ""
            yield Unit(source, Variant(text, target_tag), state=state, notes=notes + plural or None)


def _starts_with_a_message(head: FileHead) -> bool:
    return bool(re.match(r'(?:\s*#[^\n]*\n)*\s*msg(?:id|ctxt) "', head.text or ""))


PO = PairFormat(
    read_po,
    extensions=(".po",),
    picks_languages=True,
    has_units=True,
    detector=Detector(Clue.SYNTAX, _starts_with_a_message),
)
MO = PairFormat(
    read_mo,
    picks_languages=True,
    has_units=True,
    detector=Detector(Clue.MAGIC_BYTES, lambda head: head.data.startswith(MO_MAGIC)),
    file_kind=FileKind("a compiled gettext catalogue", b"|".join(MO_MAGIC)),
)

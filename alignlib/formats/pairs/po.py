"""Reading gettext's PO files: a row for each message, and for each of its plural forms."""

import gettext
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from alignlib.errors import InputError, LanguageError, blaming
from alignlib.filters.states import FUZZY
from alignlib.formats.lines import display_name, numbered_lines, read_blocks
from alignlib.formats.pairs.batch import Batch, PairFormat
from alignlib.formats.units import Unit, Variant, note, prop, unit_tables
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages, agree, are_reversed, is_language, standard

MAX_CATALOGUE_BYTES = 2**27


def read_po(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    catalogue = _catalogue(path, reading.encoding)
    e, f = _languages(catalogue.metadata, path)
    fits = agree((e, f), reading.languages)
    # A catalogue that does not say what its messages are written in is most likely in English.
    is_turned = not fits and any(
        are_reversed((source, f), reading.languages) for source in (e, e or "en")
    )
    if not (fits or is_turned):
        raise LanguageError(
            f"{display_name(path)}: it translates into {f}" + f" from {e}" * bool(e)
        )
    singular = _singular_form(catalogue.metadata)

    def units() -> Iterator[Unit]:
        for entry in (own for own in catalogue if not own.obsolete):
            places = " ".join(":".join(filter(None, own)) for own in entry.occurrences)
            notes = note(entry.tcomment) + note(entry.comment) + prop("x-context", entry.msgctxt)
            notes += prop("x-reference", places)
            forms = sorted(entry.msgstr_plural.items()) or [(singular, entry.msgstr)]
            for form, text in forms:
                is_singular = not entry.msgid_plural or (form == singular and len(forms) > 1)
                sides = (
                    Variant(entry.msgid if is_singular else entry.msgid_plural, e),
                    Variant(text, f),
                )
                source, target = sides[::-1] if is_turned else sides
                yield Unit(
                    source, target, state=FUZZY if entry.fuzzy else None, notes=notes or None
                )

    for table in unit_tables(units()):
        yield Batch(table.drop_columns("id"), (f, e) if is_turned else (e, f))


def _catalogue(path: AnyPath, encoding: str | None) -> Any:
    import polib

    head = next(read_blocks(path), b"") if path.is_file() else b""
    if declared := re.search(rb'"Content-Type:[^"]*charset=(?!CHARSET)([\w-]+)', head):
        encoding = encoding or declared[1].decode()
    lines, size, name = [], 0, display_name(path)
    for _, line in numbered_lines(path, encoding):
        # polib would end a line at each of these.
        lines.append(re.sub("[\x0b\x0c\x1c-\x1e\x85\u2028\u2029]", " ", line))
        if (size := size + len(line)) > MAX_CATALOGUE_BYTES:
            raise InputError(f"{name}: a PO file may have {MAX_CATALOGUE_BYTES >> 20} MB")
    with blaming(name, "not a usable PO file", ValueError, IndexError, KeyError):
        return polib.pofile(
            "\n".join(lines) + "\n", encoding="utf-8"
        )  # with that end it names no file


def _languages(header: dict[str, str], path: AnyPath) -> Languages:
    """From the header, or else from a name such as `de.po` or `de/LC_MESSAGES/app.po`."""
    parts = path.parts
    names = [
        *path.name.split(".")[:-1][::-1],
        *(parts[-3:-2] if parts[-2:-1] == ("LC_MESSAGES",) else ()),
    ]
    target = header.get("Language") or next(filter(is_language, names), None)
    source = header.get("X-Source-Language")
    return source and standard(source), target and standard(target)


def _singular_form(header: dict[str, str]) -> int:
    if rule := re.search(r"plural=([^;]+)", header.get("Plural-Forms", "")):
        with suppress(ValueError, ArithmeticError):
            return int(gettext.c2py(rule[1])(1))
    return 0


PO = PairFormat(read_po, (".po",), picks_languages=True, has_units=True)

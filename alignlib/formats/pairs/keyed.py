"""Two locale files as one input, whose entries are paired by key."""

import re
from collections.abc import Iterator, Sequence

from alignlib.formats.lines import display_name, plain_suffix
from alignlib.formats.locales.entries import LocaleFile, LocaleFormat
from alignlib.formats.locales.joining import joined_units
from alignlib.formats.locales.names import languages_of
from alignlib.formats.pairs.batch import Batch
from alignlib.formats.pairs.columns import USUAL_NAMES, plain_name
from alignlib.formats.pairs.detect import detect_format
from alignlib.formats.pairs.direction import SAMPLE, catalogue_batches
from alignlib.formats.pairs.head import FileHead
from alignlib.formats.pairs.json_arrays import keys_of_rows
from alignlib.options import Reading
from alignlib.registries import LOCALE_READERS
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages, agree, are_reversed, language_named, standard

KEYED = "keyed"  # the format of such an input
_LANGUAGE_FIELD = re.compile(r'"Language: *([\w@-]+)')
LOCALE_FORMATS: dict[str, LocaleFormat] = {
    extension: kind for kind in LOCALE_READERS.values() for extension in kind.extensions
}


def are_keyed(reading: Reading, files: Sequence[AnyPath]) -> bool:
    """Tell whether two files are the same strings in two languages."""
    if reading.input_format or reading.source_column or reading.target_column:
        return False
    heads = [FileHead(file, reading) for file in files]
    if not all(map(_is_locale_file, heads)):
        return False
    stated = languages_of(*files)
    if any(plain_suffix(file) == ".po" for file in files):
        source_tag, target_tag = map(_header_language, heads)
        return _are_the_sides((source_tag or stated[0], target_tag or stated[1]), reading)
    row_keys = {key for head in heads for key in keys_of_rows(head)}
    if any(stated):
        return not _name_a_pair(row_keys)
    # A JSON object on one line could be a table of one row.
    return not row_keys and not all(detect_format(file, reading) == "jsonl" for file in files)


def _is_locale_file(head: FileHead) -> bool:
    kind = LOCALE_FORMATS.get(plain_suffix(head.path))
    if not kind or not head.path.is_file():
        return False
    if not kind.recognizes or not head.data.strip():
        return True
    return kind.recognizes((head.text or "").replace("\r", "\n"))


def _header_language(head: FileHead) -> str | None:
    field = _LANGUAGE_FIELD.search(head.text or "")
    return standard(field[1]) if field else None


def _are_the_sides(stated: Languages, reading: Reading) -> bool:
    """Tell whether two PO files are in just the languages to pair. Else each has pairs of its own."""
    if not all(stated) or stated[0] == stated[1]:
        return False
    return agree(stated, reading.languages) or are_reversed(stated, reading.languages)


def _name_a_pair(keys: set[str]) -> bool:
    """Tell whether the keys of rows are those of a table of pairs, such as `en` and `de`."""
    names = set(map(plain_name, keys))
    languages = set(filter(None, map(language_named, keys - {"id"})))
    return len(languages) > 1 or any(names.issuperset(usual) for usual in USUAL_NAMES)


def read_keyed(files: Sequence[AnyPath], reading: Reading) -> Iterator[Batch]:
    shown = " and ".join(map(display_name, files))
    named = languages_of(*files)
    source = _read(files[0], named[0], reading)
    target = _read(files[1], named[1], reading)
    units = joined_units(source, target, shown)
    messages = [entry.text for entry in source.entries[:SAMPLE]]
    stated = source.language, target.language
    return catalogue_batches(units, stated, messages, shown, reading)


def _read(file: AnyPath, named_language: str | None, reading: Reading) -> LocaleFile:
    """Read one side. A language that its content states overrules the one in its path."""
    if not FileHead(file, reading).data.strip():
        return LocaleFile([], named_language)
    entries, language = LOCALE_FORMATS[plain_suffix(file)].read(file, reading.encoding)
    return LocaleFile(entries, language or named_language)

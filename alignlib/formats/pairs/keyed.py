"""Two locale files as one input, whose entries are paired by key."""

from collections.abc import Iterator, Sequence

from alignlib.formats.lines import display_name, plain_suffix
from alignlib.formats.locales.entries import LocaleFile, LocaleFormat
from alignlib.formats.locales.joining import joined_units
from alignlib.formats.locales.names import languages_of
from alignlib.formats.pairs.batch import Batch
from alignlib.formats.pairs.detect import detect_format
from alignlib.formats.pairs.direction import SAMPLE, catalogue_batches
from alignlib.formats.pairs.head import FileHead
from alignlib.formats.pairs.json_arrays import is_mostly_rows
from alignlib.options import Reading
from alignlib.registries import LOCALE_READERS
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import agree, are_reversed

KEYED = "keyed"  # the format of such an input
LOCALE_FORMATS: dict[str, LocaleFormat] = {
    extension: kind for kind in LOCALE_READERS.values() for extension in kind.extensions
}


def are_keyed(reading: Reading, files: Sequence[AnyPath]) -> bool:
    """Tell whether two files are the same strings in two languages."""
    if reading.input_format or not all(_is_locale_file(file, reading) for file in files):
        return False
    stated = languages_of(*files)
    if any(plain_suffix(file) == ".po" for file in files):
        # Each could be a catalogue of pairs, so the two must be in just the languages to pair.
        fits = agree(stated, reading.languages) or are_reversed(stated, reading.languages)
        return fits and all(stated)
    # A JSON object on one line could be a table of one row.
    return any(stated) or not all(detect_format(file, reading) == "jsonl" for file in files)


def _is_locale_file(file: AnyPath, reading: Reading) -> bool:
    kind = LOCALE_FORMATS.get(plain_suffix(file))
    if not kind or not file.is_file():
        return False
    head = FileHead(file, reading)
    if not kind.recognizes or not head.data.strip():
        return True
    return kind.recognizes(head.text or "") and not is_mostly_rows(head)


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

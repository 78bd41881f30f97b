"""Reading units that go from one language into another the way round that the run asks for."""

from collections.abc import Iterable, Iterator

from alignlib.errors import LanguageError
from alignlib.formats.pairs.batch import Batch
from alignlib.formats.units import Unit, unit_tables
from alignlib.options import Reading
from alignlib.text.identifier.evidence import Evidence
from alignlib.text.languages import Languages, agree, are_reversed, matches, primary

SAMPLE = 500  # messages, to tell their language by


def catalogue_batches(
    units: Iterable[Unit], stated: Languages, messages: list[str], shown: str, reading: Reading
) -> Iterator[Batch]:
    """Give the units, turned if need be. `messages` are some of their sources."""
    source_tag, target_tag = stated
    if not source_tag and target_tag and any(reading.languages):
        source_tag = _language_in_doubt(messages, target_tag, reading.languages)
    fits = agree((source_tag, target_tag), reading.languages)
    is_turned = are_reversed((source_tag, target_tag), reading.languages)
    if not (fits or is_turned):
        into = f" into {target_tag}" if target_tag else ""
        origin = f" from {source_tag}" if source_tag else ""
        asked = " and ".join(filter(None, reading.languages))
        raise LanguageError(f"{shown}: it translates{into}{origin}, but the run is for {asked}")
    if is_turned:
        units = (unit._replace(source=unit.target, target=unit.source) for unit in units)
    for table in unit_tables(units):
        yield Batch(table, stated[::-1] if is_turned else stated)


def _language_in_doubt(messages: list[str], target_tag: str, asked: Languages) -> str | None:
    """Find the language of a catalogue's messages, where that decides which way round it is read.

    It does if the translations are not in the target language that is asked for. Most catalogues
    do not say what their messages are written in. If they have to be turned, that is most likely English.
    """
    if asked[1] and matches(target_tag, asked[1]):
        return None
    found = Evidence.of(list(dict.fromkeys(messages))).language()  # a repeat is no evidence
    return found or ("en" if asked[1] and primary(target_tag) != "en" else None)

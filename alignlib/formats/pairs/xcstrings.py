"""Reading Xcode's string catalogues, which hold every language of an app under each key."""

from collections.abc import Iterator
from typing import Any

from alignlib.errors import InputError, LanguageError, blaming
from alignlib.filters.states import DRAFT, FUZZY, NEW
from alignlib.formats.lines import display_name
from alignlib.formats.locales.entries import Entry, LocaleFile
from alignlib.formats.locales.joining import joined_units
from alignlib.formats.locales.loading import joined_surrogates, load_json
from alignlib.formats.locales.plurals import plural_key
from alignlib.formats.pairs.batch import Batch, PairFormat
from alignlib.formats.units import unit_tables
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import matching, standard

_STATES = {"new": NEW, "needs_review": FUZZY, "stale": DRAFT}
_WRONG_SHAPE = (AttributeError, KeyError, TypeError, RecursionError)


def read_xcstrings(path: AnyPath, reading: Reading) -> Iterator[Batch]:
    catalogue = load_json(path, reading.encoding)
    name = display_name(path)
    with blaming(name, "not a usable string catalogue", *_WRONG_SHAPE):
        tags = _chosen_languages(catalogue, reading, name)
        source, target = (_locale_file(catalogue, tag) for tag in tags)
    for table in unit_tables(joined_units(source, target, name)):
        yield Batch(table, (source.language, target.language))


def _chosen_languages(catalogue: dict[str, Any], reading: Reading, name: str) -> tuple[str, str]:
    """Give the two languages as the file spells them."""
    original = catalogue["sourceLanguage"]
    records = catalogue["strings"].values()
    tags = sorted({original}.union(*(record.get("localizations", {}) for record in records)))
    source = _the_one(tags, reading.source_lang or original, "--source-lang", name)
    others = [tag for tag in tags if tag != source]
    return source, _the_one(others, reading.target_lang, "--target-lang", name)


def _the_one(tags: list[str], wanted: str | None, flag: str, name: str) -> str:
    found = [tags[position] for position in matching(tags, wanted)] if wanted else tags
    if not found:
        raise LanguageError(f"{name}: it has no strings in {wanted or 'a second language'}")
    if len(found) > 1:
        raise InputError(f"{name}: it has {', '.join(found)}; choose one with {flag}")
    return found[0]


def _locale_file(catalogue: dict[str, Any], tag: str) -> LocaleFile:
    entries: list[Entry] = []
    is_original = tag == catalogue["sourceLanguage"]
    for key, record in catalogue["strings"].items():
        entry = Entry(
            joined_surrogates(key),
            text=joined_surrogates(key),
            comment=joined_surrogates(record.get("comment", "")),
            is_translatable=record.get("shouldTranslate", True),
        )
        localization = record.get("localizations", {}).get(tag)
        if not localization:
            if is_original:  # the key is the text
                entries.append(entry)
            continue
        for variant in _variants(entry, localization):
            # Xcode marks as new every original that it has taken from the code.
            entries.append(variant._replace(state=None) if is_original else variant)
    return LocaleFile(entries, standard(tag))


def _variants(entry: Entry, localization: dict[str, Any]) -> Iterator[Entry]:
    """Give a string's text, its forms by number or device, and those of the parts put into it."""
    if unit := localization.get("stringUnit"):
        text = joined_surrogates(unit["value"])
        yield entry._replace(text=text, state=_STATES.get(unit.get("state")))
    for kind, forms in localization.get("variations", {}).items():
        for form, inner in forms.items():
            if kind == "plural":
                key = plural_key(entry.key, form)
            elif form == "other":
                key = entry.key
            else:
                key = f"{entry.key}@{form}"
            yield from _variants(entry._replace(key=key), inner)
    for argument, inner in localization.get("substitutions", {}).items():
        yield from _variants(entry._replace(key=f"{entry.key}#{argument}"), inner)


XCSTRINGS = PairFormat(
    read_xcstrings, extensions=(".xcstrings",), picks_languages=True, has_units=True
)

"""PO files whose ids are keys, such as `garden.add`, so that each holds one language."""

import re
from collections.abc import Sequence

from alignlib.filters.states import FUZZY
from alignlib.formats.locales.entries import Entry, LocaleFile, LocaleFormat
from alignlib.formats.locales.plurals import plural_key
from alignlib.formats.pairs.catalogues import catalogue_languages, load_po, singular_form
from alignlib.storage.paths import AnyPath

_STRING = r'(?:\s*"[^\n]*")+'
_MESSAGE = re.compile(
    rf"^msgid({_STRING})\s*(?:msgid_plural{_STRING}\s*)?msgstr\S*({_STRING})", re.M
)
_KEY = re.compile(r"[a-z0-9]+|(?=\w*[a-z][A-Z])\w++|[^\W_]++(?:[._:/-]++[^\W_]++)+")
_NEARLY_ALL = 0.9


def read_keyed_po(path: AnyPath, encoding: str | None) -> LocaleFile:
    catalogue = load_po(path, encoding)
    singular = singular_form(catalogue.metadata)
    entries = []
    for message in catalogue:
        if message.obsolete:
            continue
        entry = Entry(
            f"{message.msgctxt}|{message.msgid}" if message.msgctxt else message.msgid,
            message.msgstr,
            comment="\n".join(filter(None, (message.tcomment, message.comment))),
            state=FUZZY if message.fuzzy else None,
            context=message.msgctxt,
        )
        if not message.msgid_plural:
            entries.append(entry)
        for name, text in _named_forms(message.msgstr_plural, singular).items():
            entries.append(entry._replace(key=plural_key(entry.key, name), text=text))
    return LocaleFile(entries, catalogue_languages(catalogue.metadata, path)[1])


def _named_forms(forms: dict[int, str], singular: int) -> dict[str, str]:
    """Name gettext's numbered forms: the singular is `one`, and the last of the rest is `other`."""
    texts = dict(sorted(forms.items()))
    named = {}
    if len(texts) > 1 and singular in texts:
        named["one"] = texts.pop(singular)
    plurals = list(texts.values())
    names = ["zero", "two", "few", "many", "other"][-len(plurals) :]
    return named | dict(zip(names, plurals, strict=False))


def are_keys(ids: Sequence[str]) -> bool:
    """Tell whether nearly all of a catalogue's ids look like names in a program."""
    keys = sum(_KEY.fullmatch(message_id) is not None for message_id in ids)
    return keys > 0 and keys >= _NEARLY_ALL * len(ids)


def surely_has_keys(text: str) -> bool:
    """Tell from a catalogue's start whether its ids are keys, and not all of them plain words."""
    ids = list(_texts_by_id(text))
    return are_keys(ids) and not all(key.isalpha() and key.islower() for key in ids)


def _may_have_keys(text: str) -> bool:
    """Allow plain words as keys too, unless the file adds no text to them, as an ordinary `en.po`."""
    texts = _texts_by_id(text)
    has_own_text = any(translation not in ("", key) for key, translation in texts.items())
    return surely_has_keys(text) or (has_own_text and are_keys(list(texts)))


def _texts_by_id(text: str) -> dict[str, str]:
    texts = {_unquoted(key): _unquoted(translation) for key, translation in _MESSAGE.findall(text)}
    texts.pop("", None)  # the header
    return texts


def _unquoted(lines: str) -> str:
    return "".join(re.findall(r'"([^\n]*)"', lines))


KEYED_PO = LocaleFormat(read_keyed_po, (".po",), _may_have_keys)

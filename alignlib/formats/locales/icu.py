"""The plural forms of an ICU message, such as `You have {n, plural, one {a seed} other {# seeds}}`."""

import re

from alignlib.formats.locales.entries import Entry
from alignlib.formats.locales.plurals import plural_key

_CHOICE = re.compile(r"\{\s*\w+\s*,\s*(?:plural|select|selectordinal)\s*,")
_PLURAL = re.compile(r"\{\s*\w+\s*,\s*plural\s*,")
_FORM = re.compile(r"\s*(=\d+|zero|one|two|few|many|other)\s*\{((?:[^{}]|\{[^{}]*\})*+)\}")
_END = re.compile(r"\s*\}")


def plural_entries(entry: Entry) -> list[Entry]:
    """Give a whole sentence for each form. A message with any other choice in it stays as it is."""
    text = entry.text
    start = _PLURAL.search(text)
    if not start or len(_CHOICE.findall(text)) > 1:
        return [entry]
    wordings = {}
    position = start.end()
    while form := _FORM.match(text, position):
        wordings[form[1]] = form[2]
        position = form.end()
    end = _END.match(text, position)
    if not end or not wordings:
        return [entry]
    before = text[: start.start()]
    after = text[end.end() :]
    return [
        entry._replace(key=plural_key(entry.key, name), text=f"{before}{wording}{after}")
        for name, wording in wordings.items()
    ]

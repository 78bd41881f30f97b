"""From the entries of two languages to units, key by key."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from alignlib.formats.locales.entries import Entry, LocaleFile
from alignlib.formats.locales.plurals import PluralKey, counterpart, form_of
from alignlib.formats.units import Unit, Variant, note, prop
from alignlib.text.plurals import counted

log = logging.getLogger(__name__)

_MOST_NAMED = 3  # keys of each kind in a message
_SOURCE_ONLY = "only in the source"
_TARGET_ONLY = "only in the target"
_UNEQUAL_LISTS = "in lists of unequal length, which are not paired"
_REPEATED = "given twice, where the last counts"
_UNTRANSLATABLE = "left out as not for translation"
_UNUSED_FORM = "left out as a plural form that the target lacks"


def joined_units(source: LocaleFile, target: LocaleFile, shown: str) -> list[Unit]:
    """Give the units in the source's order, and say which keys made no pair.

    A key that only one side has is a unit whose other side is empty.
    """
    join = _Join(source, target)
    units = list(join.units())
    for remark, keys in join.keys_by_remark.items():
        examples = ", ".join(map(repr, keys[:_MOST_NAMED]))
        if len(keys) > _MOST_NAMED:
            examples += ", ..."
        log.warning("%s: %s %s: %s", shown, counted(len(keys), "key"), remark, examples)
    return units


@dataclass
class _Join:
    """The pairing of two files, which notes the keys that there is something to say about."""

    source: LocaleFile
    target: LocaleFile
    keys_by_remark: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def units(self) -> Iterator[Unit]:
        sources = self._by_key(self.source)
        translations: dict[str | None, list[Entry]] = defaultdict(list)  # by the source's key
        targets = self._by_key(self.target)
        for key, entry in targets.items():
            translations[counterpart(key, self.target.language, sources, targets)].append(entry)
        for key, entry in sources.items():
            if not entry.is_translatable:
                self.keys_by_remark[_UNTRANSLATABLE].append(key)
            elif key in translations:
                for translation in translations[key]:
                    form = form_of(translation.key, sources) or form_of(translation.key, targets)
                    yield from self._paired(entry, translation, form)
            elif (plural := PluralKey.of(key)) and plural.with_form("other") in translations:
                self.keys_by_remark[_UNUSED_FORM].append(key)
            else:
                self.keys_by_remark[_SOURCE_ONLY].append(key)
                yield self._unit(entry, Entry(key, ""))
        for entry in translations[None]:
            if entry.is_translatable:
                self.keys_by_remark[_TARGET_ONLY].append(entry.key)
                yield self._unit(Entry(entry.key, ""), entry)
            else:
                self.keys_by_remark[_UNTRANSLATABLE].append(entry.key)

    def _by_key(self, file: LocaleFile) -> dict[str, Entry]:
        for key, times in Counter(entry.key for entry in file.entries).items():
            if times > 1:
                self.keys_by_remark[_REPEATED].append(key)
        return {entry.key: entry for entry in file.entries}

    def _paired(self, source: Entry, target: Entry, form: str | None) -> Iterator[Unit]:
        if not target.is_translatable:
            self.keys_by_remark[_UNTRANSLATABLE].append(target.key)
        elif source.list_lengths == target.list_lengths:
            yield self._unit(source, target, form)
        else:
            self.keys_by_remark[_UNEQUAL_LISTS].append(target.key)
            yield self._unit(source, Entry(source.key, ""))
            yield self._unit(Entry(target.key, ""), target)

    def _unit(self, source: Entry, target: Entry, form: str | None = None) -> Unit:
        notes = "".join(map(note, dict.fromkeys((source.comment, target.comment))))
        notes += prop("x-context", source.context or target.context)
        notes += prop("x-plural", form)
        return Unit(
            Variant(source.text, self.source.language, source.segment),
            Variant(target.text, self.target.language, target.segment),
            id=target.key,
            state=target.state or source.state,
            notes=notes or None,
        )

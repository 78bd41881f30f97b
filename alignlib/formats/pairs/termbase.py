"""Reading TBX termbases, of 2008 or 2019, with what they say about the use of each term."""

import re
from collections.abc import Iterator
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

from alignlib.errors import LanguageError
from alignlib.formats.lines import display_name
from alignlib.formats.pairs.head import FileHead
from alignlib.formats.xml import XML_LANG, file_events, local_name
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import closest, matching

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

# These match a status that has lost its spaces and hyphens.
_FORBIDDEN = re.compile("deprecated|superseded|notrecommended|obsolete|forbidden|donotuse|rejected")
_UNTRANSLATABLE = re.compile("donottranslate|(?:un|non|not)translatable|^dnt$")
_STATUS_TYPES = re.compile("status|authori[sz]ation|^usage$|^$")
_TRANSLATABLE_TYPES = ("translationnote", "translatable", "translate")
_NOTES = ("{*}termNote", "{*}descrip", "{*}admin", "{*}administrativeStatus")
_ENTRIES = ("termEntry", "conceptEntry")
_SECTIONS = ("{*}langSet", "{*}langSec")
_PARTS = (*_ENTRIES, "langSet", "langSec", "tig", "ntig", "termSec")


class TermRule(NamedTuple):
    """A translation of a term, which is either allowed or forbidden."""

    source: str
    target: str
    is_forbidden: bool = False


class Usage(NamedTuple):
    """What a termbase says about a term."""

    is_forbidden: bool
    is_untranslatable: bool

    @staticmethod
    def of(statuses: list[str]) -> "Usage":
        """Read statuses such as `deprecatedTerm-admn-sts` or `Do not translate`."""
        bare = list(map(_bare, statuses))
        return Usage(any(map(_FORBIDDEN.search, bare)), any(map(_UNTRANSLATABLE.search, bare)))


def _bare(text: str) -> str:
    return re.sub(r"[\W_]", "", text).lower()


def is_termbase(path: AnyPath, reading: Reading) -> bool:
    head = FileHead(path, reading).lines if path.is_file() else []
    return bool(re.search(r"<(?:martif|tbx)[\s>]", " ".join(head[:20]) + " "))


def termbase_languages(path: AnyPath, reading: Reading) -> list[str]:
    """List the languages of a termbase, in the order in which they first occur."""
    tags: dict[str, None] = {}
    for entry in file_events(path, reading.encoding, (), _ENTRIES):
        tags |= dict.fromkeys(map(_tag_of, entry.iter(*_SECTIONS)))
    return list(filter(None, tags))


def _tag_of(section: "Element") -> str:
    return section.get(XML_LANG) or section.get("lang") or ""


def termbase_rules(path: AnyPath, reading: Reading) -> Iterator[TermRule]:
    """Read the terms in two languages. The first entry with two settles those not asked for."""
    languages = list(reading.languages)
    seen_tags: set[str] = set()
    has_rules = False
    for entry in file_events(path, reading.encoding, (), _ENTRIES):
        sections = list(entry.iter(*_SECTIONS))
        tags = list(map(_tag_of, sections))
        seen_tags.update(tags)
        if len(tags) > 1:
            taken = [closest(tags, language) for language in languages if language]
            others = (tag for place, tag in enumerate(tags) if place not in taken)
            languages = [language or next(others, None) for language in languages]
        sources, targets = (_terms_in(language, sections, tags) for language in languages)
        for rule in _rules(sources, targets):
            has_rules = True
            yield rule
    if seen_tags and not has_rules:
        wanted = " and ".join(language or "another language" for language in languages)
        raise LanguageError(
            f"{display_name(path)}: no entry has terms in both {wanted}; "
            f"its languages are {', '.join(sorted(seen_tags))}"
        )


def _terms_in(language: str | None, sections: list["Element"], tags: list[str]) -> dict[str, Usage]:
    places = matching(tags, language) if language else []
    elements = (term for place in places for term in sections[place].iter("{*}term"))
    terms = {" ".join("".join(term.itertext()).split()): _usage(term) for term in elements}
    terms.pop("", None)
    return terms


def _rules(sources: dict[str, Usage], targets: dict[str, Usage]) -> Iterator[TermRule]:
    """Pair an entry's terms. One that is not to be translated is its own translation."""
    for source, usage in sources.items():
        is_copied = usage.is_untranslatable or any(
            target.is_untranslatable for target in targets.values()
        )
        if is_copied and source not in targets:
            yield TermRule(source, source)
    for source, target in product(sources, targets):
        is_forbidden = targets[target].is_forbidden
        if is_forbidden or not sources[source].is_forbidden:
            yield TermRule(source, target, is_forbidden)


def _usage(term: "Element") -> Usage:
    """Gather the statuses of a term, of its language's section and of its entry."""
    statuses = []
    for part in filter(_is_part, term.iterancestors()):
        flags = part.get("weblate-flags", "")
        statuses.append(flags.replace("read-only", "untranslatable"))
        for note in part.iter(*_NOTES):
            if next(filter(_is_part, note.iterancestors())) is part:
                statuses.append(_status_in(note))
    return Usage.of(statuses)


def _is_part(element: "Element") -> bool:
    return local_name(element) in _PARTS


def _status_in(note: "Element") -> str:
    """Give the status that a note states. A definition or an example states none."""
    kind = _bare(note.get("type", ""))
    text = _bare(note.text or "")
    if kind in _TRANSLATABLE_TYPES and text in ("no", "false"):
        return "untranslatable"
    if kind in ("forbidden", "donottranslate", "dnt"):
        return kind if text in ("yes", "true") else ""
    is_a_status_alone = _FORBIDDEN.fullmatch(text) or _UNTRANSLATABLE.fullmatch(text)
    return text if is_a_status_alone or _STATUS_TYPES.search(kind) else ""

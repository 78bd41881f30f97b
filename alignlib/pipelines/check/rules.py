"""Reading the entries of a glossary that a corpus has to keep to, in the corpus's languages."""

import logging
import re

from alignlib.errors import InputError, LanguageError
from alignlib.formats.lines import display_name
from alignlib.formats.pairs.dictionary import read_dictionary
from alignlib.formats.pairs.termbase import (
    TermRule,
    is_termbase,
    termbase_languages,
    termbase_rules,
)
from alignlib.formats.pairs.terms import table_languages, table_rules
from alignlib.options import Reading
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages, closest, primary

log = logging.getLogger(__name__)

_SEPARATOR = re.compile(r"[,;](?!\d)|[\uff0c\uff1b\u3001\u060c]|\s[/|]\s|(?:^|\s)\d\.\s")
_GLOSS = re.compile(r"\s\([^()]*\)|\uff08[^\uff08\uff09]*\uff09")


def binding_rules(glossary: AnyPath, languages: Languages, encoding: str | None) -> list[TermRule]:
    """Read a termbase, a table with verdicts or statuses, or any dictionary."""
    reading = Reading(encoding=encoding)
    is_tbx = is_termbase(glossary, reading)
    stated = termbase_languages(glossary, reading) if is_tbx else table_languages(glossary, reading)
    source, target = _chosen(stated, languages, display_name(glossary))
    reading = Reading(source_lang=source, target_lang=target, encoding=encoding)
    rules = list(termbase_rules(glossary, reading)) if is_tbx else table_rules(glossary, reading)
    if rules is None:
        pairs = (row for table in read_dictionary(glossary, reading) for row in table.to_pylist())
        rules = [TermRule(pair["source"], pair["target"]) for pair in pairs]
    if not rules:
        raise InputError(f"{display_name(glossary)}: the glossary has no entry to check against")
    return list(dict.fromkeys(each for rule in rules for each in _alternatives(rule)))


def _alternatives(rule: TermRule) -> list[TermRule]:
    """Make a rule of each translation that a cell lists, as in `Écriture, Écrire (verbe)`."""
    if _SEPARATOR.search(rule.source) or _GLOSS.search(rule.source):
        return [rule]
    targets = (part.strip() for part in _SEPARATOR.split(_GLOSS.sub("", rule.target)))
    return [rule._replace(target=target) for target in targets if target] or [rule]


def _chosen(stated: list[str], wanted: Languages, name: str) -> Languages:
    """Find the corpus's languages among those that a glossary states, if it states any."""
    if not stated:
        return wanted
    if all(tag.startswith("x-") for tag in stated):
        return None, None
    if len(stated) > 2 and not all(wanted):
        raise LanguageError(
            f"{name}: it has terms in {', '.join(stated)}, and the corpus's languages are not "
            "known; give --source-lang and --target-lang"
        )
    source, target = (_nearest(stated, tag, name) if tag else None for tag in wanted)
    return source, target


def _nearest(stated: list[str], wanted: str, name: str) -> str | None:
    if closest(stated, wanted) is not None:
        return wanted
    for tag in stated:
        if primary(tag) == primary(wanted):
            log.warning("%s has no terms in %s, so those in %s are taken", name, wanted, tag)
            return tag
    if any(tag.startswith("x-") for tag in stated):  # a language that its writer did not know
        return None
    raise LanguageError(
        f"{name}: it has no terms in {wanted}, a language of the corpus, but in {', '.join(stated)}"
    )

"""What a target has in the place of a term, and whether that is surely another word for it."""

import re
from typing import NamedTuple

import numpy as np

from alignlib.arrays import Array
from alignlib.links import Links
from alignlib.terms.candidates import Spans
from alignlib.terms.counterparts import counterparts
from alignlib.terms.language import ARTICLE, CONTENT, JOINER, OTHER, Language, TaggedTokens
from alignlib.terms.search import Occurrence

_SURE = 0.8  # the mean probability of a term's links
_PARTICIPLE = "[aeiouy].*(ed|ing)$"
_BEFORE_A_VERB = "(?i)^(to|not|can|cannot|will|must|should|may|please|['\u2019]t)$"
_QUOTED = re.compile(
    """(?<!\\w)[`'"\u2018\u201c\u201e\u00ab\u00bb].*?['"`\u2019\u201c\u201d\u00ab\u00bb](?!\\w)"""
)


class LinkedText(NamedTuple):
    """Both sides of some rows, and their word links."""

    source: TaggedTokens
    target: TaggedTokens
    links: Links


def surely_replaced(terms: Spans, linked: LinkedText) -> Array:
    """Tell for each term whether it is surely linked to words which translate it and no more."""
    found = counterparts(*linked, terms.start, terms.size)
    return (found.size > 0) & (found.probability >= _SURE)


def may_be_in_other_use(terms: Spans, text: TaggedTokens, language: Language) -> Array:
    """Tell for each term whether its place in the text suggests that it is not meant as the term."""
    is_doubtful = _is_in_a_hyphenated_word(text, terms)
    if language.code == "en":
        is_doubtful |= _may_be_an_english_verb(text, terms)
    return is_doubtful


def _is_in_a_hyphenated_word(text: TaggedTokens, terms: Spans) -> Array:
    last = terms.start + terms.size - 1
    return (text.beside(terms.start, -1) == JOINER) | (text.beside(last, 1) == JOINER)


def _may_be_an_english_verb(text: TaggedTokens, terms: Spans) -> Array:
    """Find uses such as "List the files", which are no departure from `list = Liste`."""
    last = terms.start + terms.size - 1
    before = text.beside(terms.start, -1)
    after = text.beside(last, 1)
    may_be_a_command = (before == OTHER) & (after == CONTENT)
    follows_a_modal = (before != OTHER) & text.matching(_BEFORE_A_VERB)[terms.start - 1]
    is_participle = text.matching(_PARTICIPLE)[last] & (before != ARTICLE)
    is_one_word = terms.size == 1
    return is_one_word & ((after == ARTICLE) | may_be_a_command | follows_a_modal | is_participle)


def is_code(term: str, text: str) -> bool:
    """Tell whether a text has a term as a name, as in `--file`, `file.txt` or 'apt update'."""
    word = re.escape(term)
    if re.search(rf"(?:(?<!\w)-|[_/=$@<\[|]|\w\.){word}|{word}(?:[_/=(|]|\.\w)", text):
        return True
    return any(re.search(rf"\b{word}\b", quoted) for quoted in _QUOTED.findall(text))


def is_in_a_copied_phrase(term: str, source: str, target: str) -> bool:
    """Tell whether a term is copied with the word before or after it, as in `apt-get update`."""
    word = re.escape(term)
    phrases = re.findall(rf"[A-Za-z]{{3,}}[ -]{word}\b", source)
    phrases += re.findall(rf"\b{word}[ -][A-Za-z]{{3,}}", source)
    return any(phrase in target for phrase in phrases)


def linked_text(term: Occurrence, linked: LinkedText) -> str:
    """Give the target's text from the first word that the term is linked to up to the last."""
    source, target, links = linked
    row = int(source.row[term.start])
    first = term.start - source.offsets[row]
    row_links = links.rows(row, row + 1)
    is_of_term = (row_links.source >= first) & (row_links.source < first + term.size)
    if not is_of_term.any():
        return ""
    tokens = row_links.target[is_of_term] + target.offsets[row]
    return target.text(int(tokens.min()), int(np.ptp(tokens)) + 1)

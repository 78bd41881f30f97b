"""The span of the target that a source span's words are linked to."""

from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from alignlib.arrays import Array, offsets_of, row_of_items, to_numpy
from alignlib.links import Links
from alignlib.terms.candidates import LONGEST, Spans
from alignlib.terms.language import CONTENT, FUNCTION, JOINER, OTHER, TaggedTokens

# In place of a counterpart's size
UNTRANSLATED = 0
IN_LONGER = -1  # the words that the span is linked to translate more than it

_FAR = 2**40  # beyond any token
_BYTES_A_WORD = (
    5  # a compound has at least this many for each word of the phrase that it translates
)
_MOST_IN_A_COMPOUND = 3  # words
_SURE = 0.9  # the probability of a link to a function word


class Counterparts(NamedTuple):
    """For each of some source spans, a span of the target."""

    start: Array
    size: Array  # or UNTRANSLATED, or IN_LONGER
    probability: Array  # the mean of the source span's links


def counterparts(
    source: TaggedTokens, target: TaggedTokens, links: Links, start: Array, size: Array
) -> Counterparts:
    """Follow the links between content words from each source span."""
    rows = row_of_items(links.offsets)
    link_sources = source.offsets[rows] + links.source
    link_targets = target.offsets[rows] + links.target
    is_content = (source.kind[link_sources] == CONTENT) & (target.kind[link_targets] == CONTENT)
    link_sources = link_sources[is_content]
    link_targets = link_targets[is_content]

    first, last = _reach(link_sources, link_targets, len(source.kind), start, size)
    is_linked = last >= 0
    first, last = _whole_words(target, link_targets, first, last, is_linked)
    length = np.where(is_linked & (last - first <= LONGEST), last - first + 1, UNTRANSLATED)

    first_back, last_back = _reach(link_targets, link_sources, len(target.kind), first, length)
    translates_more = (first_back < start) | (last_back >= start + size)
    breaks_before = offsets_of(target.kind == OTHER)
    is_broken = breaks_before[first + length] != breaks_before[first]

    # A word of a phrase may lack a link only where the target has room for it: in one compound, or
    # in as many words. Of words that always come together, the aligner cannot tell which is which.
    link_counts = np.bincount(link_sources, minlength=len(source.kind))
    lacks_a_link = _span_sums((source.kind == CONTENT) & (link_counts == 0), start, size) > 0
    first_bytes = np.append(to_numpy(pc.binary_length(target.types))[target.ids], 0)[first]
    is_compound = (
        (length <= 1) & (first_bytes >= _BYTES_A_WORD * size) & (size <= _MOST_IN_A_COMPOUND)
    )
    source_words = _span_sums(source.kind == CONTENT, start, size)
    has_as_many_words = _span_sums(target.kind == CONTENT, first, length) >= source_words
    is_partial = lacks_a_link & ~is_compound & ~has_as_many_words

    probabilities = np.bincount(link_sources, links.probability[is_content], len(source.kind))
    span_links = np.maximum(_span_sums(link_counts, start, size), 1)
    is_in_longer = is_linked & (translates_more | is_broken | is_partial)
    return Counterparts(
        start=first,
        size=np.where(is_in_longer, IN_LONGER, length),
        probability=_span_sums(probabilities, start, size) / span_links,
    )


def with_short_words(
    found: Counterparts, source: TaggedTokens, target: TaggedTokens, links: Links, terms: Spans
) -> Counterparts:
    """Let a word that has no other counterpart have a supposed function word, if the link is sure.

    Stop lists have short nouns too, such as German `Tag` and Hungarian `év`.
    """
    rows = row_of_items(links.offsets)
    link_sources = source.offsets[rows] + links.source
    link_targets = target.offsets[rows] + links.target
    is_alone = (np.bincount(link_sources)[link_sources] == 1) & (
        np.bincount(link_targets)[link_targets] == 1
    )
    is_short_word = (target.kind == FUNCTION) & target.matching(r"^[\p{Latin}\p{Cyrillic}]{2,}$")
    is_usable = is_alone & is_short_word[link_targets] & (links.probability >= _SURE)
    link_of_token = np.full(len(source.kind), -1)
    link_of_token[link_sources[is_usable]] = np.flatnonzero(is_usable)
    link = link_of_token[terms.start]
    gains = (link >= 0) & (terms.size == 1) & (found.size == UNTRANSLATED)
    start, size, probability = (column.copy() for column in found)
    start[gains] = link_targets[link[gains]]
    size[gains] = 1
    probability[gains] = links.probability[link[gains]]
    return Counterparts(start, size, probability)


def _span_sums(values: Array, start: Array, size: Array) -> Array:
    running = np.append(0, values.cumsum())
    return running[start + size] - running[start]


def _reach(
    link_starts: Array, link_ends: Array, tokens: int, start: Array, size: Array
) -> tuple[Array, Array]:
    """Give the first and the last token that each span is linked to. With no link, the last is -1."""
    token_firsts = np.full(tokens, _FAR)
    token_lasts = np.full(tokens, -1)
    np.minimum.at(token_firsts, link_starts, link_ends)
    np.maximum.at(token_lasts, link_starts, link_ends)
    first = np.full(len(start), _FAR)
    last = np.full(len(start), -1)
    for step in range(size.max(initial=0)):
        spans = np.flatnonzero(size > step)
        first[spans] = np.minimum(first[spans], token_firsts[start[spans] + step])
        last[spans] = np.maximum(last[spans], token_lasts[start[spans] + step])
    return first, last


def _whole_words(
    text: TaggedTokens, linked_tokens: Array, first: Array, last: Array, is_linked: Array
) -> tuple[Array, Array]:
    """Widen the linked spans to whole words. The others are put at token 0."""
    starts_a_word = ~_joins(text, linked_tokens) | (np.diff(text.row) > 0)
    word_of = np.append(0, np.cumsum(starts_a_word))
    word_starts = np.flatnonzero(np.diff(word_of, prepend=-1, append=word_of[-1] + 1))
    first_word = word_of[np.where(is_linked, first, 0)]
    last_word = word_of[np.where(is_linked, last, 0)]
    return (
        np.where(is_linked, word_starts[first_word], 0),
        np.where(is_linked, word_starts[last_word + 1] - 1, 0),
    )


def _joins(text: TaggedTokens, linked_tokens: Array) -> Array:
    """Tell for each token but the last whether it is one word with the next.

    Hyphens join tokens, and so do unlinked pieces of katakana, and an unlinked Chinese suffix.
    """
    is_joiner = text.kind == JOINER
    is_kana = text.matching(r"^[\p{Katakana}\x{30fc}]+$")
    is_han = text.matching(r"^\p{Han}+$")
    is_content = text.kind == CONTENT
    is_loose = is_kana | (text.matching(r"^\p{Han}$") & is_content)
    is_loose[linked_tokens] = False
    by_hyphen = is_joiner[:-1] | is_joiner[1:]
    by_kana = is_kana[:-1] & is_kana[1:] & (is_loose[:-1] | is_loose[1:])
    by_suffix = is_han[:-1] & is_han[1:] & is_content[:-1] & is_loose[1:]
    return by_hyphen | by_kana | by_suffix

"""Sentences as callers give them, and alignments as callers get them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import pyarrow as pa

from alignlib.api.cells import is_sequence, listed
from alignlib.errors import InputError
from alignlib.formats.stored.results import OK
from alignlib.formats.stored.shards import Tokenized
from alignlib.options import Tokenizing
from alignlib.pages.grid import html_grid
from alignlib.pipelines.project.job import carried
from alignlib.pipelines.stages.tokenizing import tokenize_pairs
from alignlib.projection.spans import LinkedPair
from alignlib.projection.tags import Tag, tagged, untagged
from alignlib.text.tokenize import Tokens
from alignlib.words.model import Aligned

Sentence = str | Sequence[str] | None  # text, or its tokens


class Link(NamedTuple):
    """A link between two tokens, whose positions count from 0."""

    source: int
    target: int
    probability: float
    sure: bool


@dataclass(frozen=True)
class Alignment:
    """The result for one pair. Offsets are (start, end) in the text, if alignlib tokenised it."""

    source_tokens: list[str]
    target_tokens: list[str]
    source_offsets: list[tuple[int, int]] | None
    target_offsets: list[tuple[int, int]] | None
    links: list[Link]
    score: float | None
    status: str
    # From the compositional methods: source start and end, then target start and end.
    segments: list[tuple[int, int, int, int]] | None = None
    source: str | None = field(default=None, compare=False, repr=False)
    target: str | None = field(default=None, compare=False, repr=False)

    def project(self, tagged_source: str) -> str:
        """Put the inline tags of `tagged_source`, the source that was aligned, into the target."""
        if not isinstance(tagged_source, str):
            raise InputError(f"the tagged source must be text, not {tagged_source!r:.60}")
        plain, tags = untagged(tagged_source)
        pair = self._linked()
        if plain != pair.source:
            places = _places(plain, pair.source)
            tags = list(map(partial(_moved, places), tags))
        return tagged(pair, tags)

    def project_spans(self, spans: Iterable[Any]) -> list[dict[str, Any]]:
        """Carry spans of the source's characters, as (start, end, label) or dicts, to the target.

        Each gets `text` and `confidence` too.
        """
        pair = self._linked()
        try:
            return [carried(pair, span) for span in spans]
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            raise InputError(
                f"give a list of spans, each with start, end and perhaps a label ({error!r})"
            ) from None

    def _linked(self) -> LinkedPair:
        source = self.source or " ".join(self.source_tokens)
        target = self.target or " ".join(self.target_tokens)
        links = [(link.source, link.target, link.probability) for link in self.links]
        return LinkedPair.of(source, target, [self.source_offsets, self.target_offsets], links)

    def _repr_html_(self) -> str:
        """Draw the links, for a notebook."""
        probabilities = {(link.source, link.target): link.probability for link in self.links}
        return html_grid(self.source_tokens, self.target_tokens, probabilities)

    def words(self) -> list[tuple[str, str]]:
        """Give the links as pairs of tokens."""
        return [
            (self.source_tokens[link.source], self.target_tokens[link.target])
            for link in self.links
        ]


def _places(plain: str, source: str) -> list[int]:
    """Give for each place in `plain` that in `source`, which differs from it in spaces alone."""
    if "".join(plain.split()) != "".join(source.split()):
        raise InputError("without its tags, that is not the source that was aligned")
    letters = (place for place, character in enumerate(source) if not character.isspace())
    places = []
    after_last_letter = 0
    for character in plain:
        if character.isspace():
            places.append(after_last_letter)
        else:
            places.append(next(letters))
            after_last_letter = places[-1] + 1
    return [*places, after_last_letter]


def _moved(places: list[int], tag: Tag) -> Tag:
    inner = [_moved(places, child) for child in tag.inner]
    return replace(tag, start=places[tag.start], end=places[tag.end], inner=inner)


def tokenize_one(source: Sentence, target: Sentence, tokenizing: Tokenizing) -> Tokenized:
    pairs, are_tokens = table_of([source], [target])
    tokenizing = replace(tokenizing, tokenize=False) if are_tokens else tokenizing
    return tokenize_pairs(pairs.append_column("row", pa.array([0])), tokenizing)


def alignment_of(
    tokenized: Tokenized, aligned: Aligned, source: Sentence, target: Sentence
) -> Alignment:
    """Turn the result for a batch of one pair into what a caller gets."""
    status = tokenized.status[0].as_py()
    source_tokens, target_tokens = tokenized.tokens
    links = aligned.links
    columns = links.source, links.target, links.probability, links.sure
    segments = None
    if aligned.segments is not None:
        segments = [tuple(bounds.values()) for bounds in aligned.segments[0].as_py()]
    return Alignment(
        source_tokens=_words(source_tokens),
        target_tokens=_words(target_tokens),
        source_offsets=_spans(source_tokens),
        target_offsets=_spans(target_tokens),
        links=list(map(Link, *(column.tolist() for column in columns))),
        score=float(aligned.scores[0]) if status == OK else None,
        status=status,
        segments=segments,
        source=source if isinstance(source, str) else None,
        target=target if isinstance(target, str) else None,
    )


def table_of(sources: Iterable[Sentence], targets: Iterable[Sentence]) -> tuple[pa.Table, bool]:
    """Give the sentences as text, and whether they came as lists of tokens."""
    source = listed(sources, "source")
    target = listed(targets, "target")
    if len(source) != len(target):
        raise InputError(
            f"there are {len(source):,} source sentences but {len(target):,} target ones"
        )
    for sentence in source + target:
        if not (sentence is None or isinstance(sentence, str) or is_sequence(sentence)):
            raise InputError(
                f"a sentence must be valid text, a list of tokens or None, not {sentence!r:.60}"
            )
    kinds = {isinstance(sentence, str) for sentence in source + target if sentence is not None}
    if len(kinds) > 1:
        raise InputError("give every sentence as text, or every sentence as a list of tokens")
    try:
        sides = [pa.array(list(map(_as_text, side)), pa.string()) for side in (source, target)]
    except (TypeError, UnicodeError) as error:
        raise InputError(
            f"a sentence must be valid text, a list of tokens or None ({error})"
        ) from None
    return pa.table(sides, ["source", "target"]), kinds == {False}


def _as_text(sentence: Sentence) -> str | None:
    if sentence is None or isinstance(sentence, str):
        return sentence
    tokens = listed(sentence, "a sentence")
    text = " ".join(tokens)
    if text.split() != tokens:
        raise InputError(f"a token is empty or holds whitespace in {sentence!r}")
    return text


def _words(tokens: Tokens) -> list[str]:
    types = tokens.types.to_pylist()
    return [types[number] for number in tokens.ids.tolist()]


def _spans(tokens: Tokens) -> list[tuple[int, int]] | None:
    if tokens.starts is None or (ends := tokens.ends) is None:
        return None
    return list(zip(tokens.starts.tolist(), ends.tolist(), strict=True))

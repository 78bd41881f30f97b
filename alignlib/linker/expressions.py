"""One language's expressions: its words and multi-word phrases, with their classes and variants."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, row_of_items
from alignlib.linker.profile import OPEN, Profile
from alignlib.text.lemmas import lemmas
from alignlib.text.normalize import fold
from alignlib.text.tokenize import tokenize
from alignlib.words.bitext import Side
from alignlib.words.keys import KeyIndex, span_keys, text_keys

# An expression's classes are bits. Two expressions may link if they share one; 0 is irrelevant.
OPEN_CLASS, PUNCTUATION, _UNMATCHED = 1, 2, 4
_BY_HAND_ONLY = 1 << 62
MOST_SUBCATEGORIES = 50
_LONGEST_PHRASE = 12  # tokens
_SHORTEST_STEM = 3

_WORD, _PHRASE, _FIXED = range(3)  # a fixed form hides the tokens that it is made of


def subcategory_bits(profiles: tuple[Profile, Profile]) -> list[dict[str, int]]:
    """For each side. A subcategory that only one profile names may link to any closed class."""
    shared = sorted((profiles[0].closed.keys() & profiles[1].closed.keys()) - {OPEN})
    bits = {name: _UNMATCHED << (1 + k) for k, name in enumerate(shared)}
    anything = sum(bits.values()) | _UNMATCHED
    return [
        {name: bits.get(name, anything) for name in p.closed} | {OPEN: OPEN_CLASS} for p in profiles
    ]


class Occurrences(NamedTuple):
    """Where expressions stand in one side of a batch, in order of position. They may overlap."""

    offsets: Array  # int64[pairs + 1]
    position: Array  # int32[occurrences]: of the first token, in its sentence
    length: Array  # int32[occurrences]
    expression: Array  # int32[occurrences]
    tokens: Array  # int64[pairs]: each sentence's length


@dataclass(frozen=True)
class Finder:
    """The part of `Expressions` that workers need."""

    keys: KeyIndex  # of the forms
    expression: Array  # int32[forms]
    kind: Array  # int8[forms]
    classes: Array  # int64[expressions]
    longest: int

    def find(self, side: Side) -> Occurrences:
        forms = self.keys.find(span_keys(side, self.longest).ravel())
        cell = np.flatnonzero(forms >= 0)
        form, (token, length) = forms[cell], np.divmod(cell, self.longest)
        length += 1
        kind, expression = self.kind[form], self.expression[form]
        hidden = np.zeros(len(side.sentences.ids), np.bool_)
        fixed = np.flatnonzero(kind == _FIXED)
        for step in range(self.longest):
            hidden[token[fixed[length[fixed] > max(step, 1)]] + step] = True
        keep = np.where(length > 1, kind != _WORD, ~hidden[token]) & (self.classes[expression] != 0)
        offsets = np.searchsorted(token[keep], side.sentences.offsets)
        position = token[keep] - side.sentences.offsets[row_of_items(offsets)]
        return Occurrences(
            offsets,
            position.astype(np.int32),
            length[keep].astype(np.int32),
            expression[keep],
            side.lengths,
        )


class Expressions:
    """Numbered from 0. Spellings with one key (see `alignlib.words.keys`) are one expression."""

    def __init__(self, words: list[str], profile: Profile, bits: dict[str, int] | None) -> None:
        """`words` are as written, the most frequent first. Without `bits` everything is open-class."""
        self.texts: list[str] = []  # as shown to the user
        self._forms: dict[int, tuple[int, int]] = {}  # by key: the expression and the kind
        self._longest, self._suffixes = (
            1,
            [[fold(s) for s in paradigm] for paradigm in profile.suffixes],
        )
        self._language = profile.lemmas
        self._listed: dict[int, int] | None = None
        if bits is not None:
            self._listed = {}
            for name, members in profile.closed.items():
                for key in _keys(members):
                    self._listed[key] = self._listed.get(key, 0) | bits[name]
            self._listed |= dict.fromkeys(_keys(profile.irrelevant), 0)
        self._classes: list[int] = []
        self._add(words, _WORD)
        self._shown = {fold(text): text for text in self.texts}
        regular = self.add(list(profile.regular.values()))
        self._forms |= {
            key: (e, _FIXED) for key, e in zip(_keys(profile.regular), regular, strict=True)
        }
        self._fit(profile.regular)

    def add(self, phrases: list[str]) -> list[int]:
        """Make these expressions, of any number of words, and return their numbers."""
        self._fit(phrases)
        return self._add(
            [" ".join(self._shown.get(fold(w), w) for w in phrase.split()) for phrase in phrases],
            _PHRASE,
        )

    def require(self, phrases: list[str]) -> None:
        """As `add`, and find these in the text even if the profile calls them irrelevant."""
        for number in self.add(phrases):
            self._classes[number] = self._classes[number] or _BY_HAND_ONLY

    def _fit(self, phrases: Iterable[str]) -> None:
        """Look at spans as long as these can be, with every punctuation mark a token."""
        spaced = [re.sub(r"[^\w\s]", r" \g<0> ", phrase) for phrase in phrases]
        lengths = tokenize(pa.array(spaced, pa.string()), raw=True).lengths
        self._longest = min(int(lengths.max(initial=self._longest)), _LONGEST_PHRASE)

    def _add(self, texts: list[str], kind: int) -> list[int]:
        numbers = []
        for text, key in zip(texts, _keys(texts), strict=True):
            number, known_as = self._forms.get(key, (len(self.texts), kind))
            self._forms[key] = number, max(kind, known_as)
            if number == len(self.texts):
                self.texts.append(text)
                plain = (
                    OPEN_CLASS
                    if self._listed is None or any(map(str.isalnum, text))
                    else PUNCTUATION
                )
                self._classes.append((self._listed or {}).get(key, plain))
            numbers.append(number)
        return numbers

    def numbers(self, texts: list[str]) -> list[int | None]:
        return [self._forms.get(key, (None,))[0] for key in _keys(texts)]

    def finder(self) -> Finder:
        forms = np.array(list(self._forms.values()), np.int32).reshape(-1, 2)
        keys, classes = np.array(list(self._forms), np.int64), np.array(self._classes, np.int64)
        return Finder(
            KeyIndex.of(keys),
            forms[:, 0].copy(),
            forms[:, 1].astype(np.int8),
            classes,
            self._longest,
        )

    def relations(self) -> "Relations":
        return Relations(
            [fold(text) for text in self.texts], self._classes, self._suffixes, self._language
        )


class Relations:
    """Which expressions overlap in their words, and which are inflections of each other."""

    def __init__(
        self, texts: list[str], classes: list[int], paradigms: list[list[str]], language: str = ""
    ) -> None:
        self._lemmas, self._inflections = lemmas(texts, language), dict[str, list[int]]()
        for number, lemma in enumerate(self._lemmas if language else ()):
            self._inflections.setdefault(lemma, []).append(number)
        self._texts, self._classes = texts, classes
        self._numbers = {text: number for number, text in enumerate(texts)}
        self.is_multi_word = np.array([" " in text for text in texts], np.bool_)
        self._alternatives: dict[str, set[str]] = {}
        for paradigm in paradigms:
            for suffix in paradigm:
                self._alternatives.setdefault(suffix, set()).update(set(paradigm) - {suffix})

    def contains(self, whole: int, part: int) -> bool:
        return f" {self._texts[part]} " in f" {self._texts[whole]} "

    def parts(self, expression: int) -> list[int]:
        """The shorter expressions inside a multi-word one."""
        words = self._texts[expression].split()
        spans = (
            " ".join(words[a:b]) for a in range(len(words)) for b in range(a + 1, len(words) + 1)
        )
        return [n for n in map(self._numbers.get, spans) if n is not None and n != expression]

    def variants(self, expression: int) -> list[int]:
        """Open-class WG for open-class WF, where F and G are suffixes of one paradigm; and other
        forms of its lemma.
        """
        text, found = self._texts[expression], set[int | None]()
        if self._classes[expression] & OPEN_CLASS:
            found.update(set(self._inflections.get(self._lemmas[expression], ())) - {expression})
        for suffix, others in (
            self._alternatives.items() if self._classes[expression] & OPEN_CLASS else ()
        ):
            stem = text[: len(text) - len(suffix)]
            if text.endswith(suffix) and len(stem.rpartition(" ")[2]) >= _SHORTEST_STEM:
                found |= {self._numbers.get(stem + other) for other in others}
        return sorted(n for n in found if n is not None and self._classes[n] & OPEN_CLASS)


def _keys(texts: Iterable[str]) -> list[int]:
    return text_keys(pa.array(list(texts), pa.string())).tolist()

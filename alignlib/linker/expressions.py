"""One language's expressions: its words and multi-word phrases, with their classes and variants."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations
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
OPEN_CLASS = 1
PUNCTUATION = 2
_UNMATCHED = 4
_BY_HAND_ONLY = 1 << 62
MOST_SUBCATEGORIES = 50
LONGEST_PHRASE = 12  # tokens
_SHORTEST_STEM = 3

_WORD, _PHRASE, _FIXED = range(3)  # a fixed form hides the tokens that it is made of


def subcategory_bits(profiles: tuple[Profile, Profile]) -> list[dict[str, int]]:
    """Give each side's classes their bits. One that only one profile names links to any closed class."""
    shared = sorted((profiles[0].closed.keys() & profiles[1].closed.keys()) - {OPEN})
    bits = {name: _UNMATCHED << number for number, name in enumerate(shared, 1)}
    anything = sum(bits.values()) | _UNMATCHED
    return [
        {name: bits.get(name, anything) for name in profile.closed} | {OPEN: OPEN_CLASS}
        for profile in profiles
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
        span_forms = self.keys.find(span_keys(side, self.longest).ravel())
        spans = np.flatnonzero(span_forms >= 0)
        start = spans // self.longest
        length = spans % self.longest + 1
        kind = self.kind[span_forms[spans]]
        expression = self.expression[span_forms[spans]]
        is_hidden = np.zeros(len(side.sentences.ids), np.bool_)
        fixed = np.flatnonzero(kind == _FIXED)
        for step in range(self.longest):
            reaching = fixed[length[fixed] > max(step, 1)]
            is_hidden[start[reaching] + step] = True
        is_visible = np.where(length > 1, kind != _WORD, ~is_hidden[start])
        is_kept = is_visible & (self.classes[expression] != 0)
        offsets = np.searchsorted(start[is_kept], side.sentences.offsets)
        position = start[is_kept] - side.sentences.offsets[row_of_items(offsets)]
        return Occurrences(
            offsets,
            position.astype(np.int32),
            length[is_kept].astype(np.int32),
            expression[is_kept],
            side.lengths,
        )


class _Form(NamedTuple):
    expression: int
    kind: int


class Expressions:
    """One side's expressions, numbered from 0. Spellings with one key are one expression."""

    def __init__(self, words: list[str], profile: Profile, bits: dict[str, int] | None) -> None:
        """Begin with the words as written, the most frequent first. Without `bits` all are open-class."""
        self.texts: list[str] = []  # as shown to the user
        self._classes: list[int] = []
        self._forms: dict[int, _Form] = {}  # by key
        self._longest = 1
        self._suffixes = [list(map(fold, paradigm)) for paradigm in profile.suffixes]
        self._language = profile.lemmas
        self._listed = None if bits is None else _listed_classes(profile, bits)
        self._add(words, _WORD)
        self._shown = {fold(text): text for text in self.texts}
        expansions = self.add(list(profile.regular.values()))
        for key, expression in zip(_keys(profile.regular), expansions, strict=True):
            self._forms[key] = _Form(expression, _FIXED)
        self._fit(profile.regular)

    def add(self, phrases: list[str]) -> list[int]:
        """Make these expressions, of any number of words, and return their numbers."""
        self._fit(phrases)
        return self._add(list(map(self._as_shown, phrases)), _PHRASE)

    def require(self, phrases: list[str]) -> None:
        """Add these, and find them in the text even if the profile calls them irrelevant."""
        for number in self.add(phrases):
            self._classes[number] = self._classes[number] or _BY_HAND_ONLY

    def numbers(self, texts: list[str]) -> list[int | None]:
        forms = map(self._forms.get, _keys(texts))
        return [form.expression if form else None for form in forms]

    def finder(self) -> Finder:
        forms = self._forms.values()
        return Finder(
            keys=KeyIndex.of(np.array(list(self._forms), np.int64)),
            expression=np.array([form.expression for form in forms], np.int32),
            kind=np.array([form.kind for form in forms], np.int8),
            classes=np.array(self._classes, np.int64),
            longest=self._longest,
        )

    def relations(self) -> "Relations":
        return Relations(list(map(fold, self.texts)), self._classes, self._suffixes, self._language)

    def _as_shown(self, phrase: str) -> str:
        return " ".join(self._shown.get(fold(word), word) for word in phrase.split())

    def _fit(self, phrases: Iterable[str]) -> None:
        """Look at spans as long as these can be, with every punctuation mark a token."""
        spaced = [re.sub(r"[^\w\s]", r" \g<0> ", phrase) for phrase in phrases]
        lengths = tokenize(pa.array(spaced, pa.string()), raw=True).lengths
        self._longest = min(int(lengths.max(initial=self._longest)), LONGEST_PHRASE)

    def _add(self, texts: list[str], kind: int) -> list[int]:
        numbers = []
        for text, key in zip(texts, _keys(texts), strict=True):
            if key not in self._forms:
                self._forms[key] = _Form(len(self.texts), kind)
                self.texts.append(text)
                self._classes.append(self._class_of(text, key))
            form = self._forms[key]
            if kind > form.kind:
                self._forms[key] = form._replace(kind=kind)
            numbers.append(form.expression)
        return numbers

    def _class_of(self, text: str, key: int) -> int:
        if self._listed is None:
            return OPEN_CLASS
        return self._listed.get(key, OPEN_CLASS if any(map(str.isalnum, text)) else PUNCTUATION)


def _listed_classes(profile: Profile, bits: dict[str, int]) -> dict[int, int]:
    """Give the classes of the words that the profile lists, by their keys."""
    classes: dict[int, int] = {}
    for name, members in profile.closed.items():
        for key in _keys(members):
            classes[key] = classes.get(key, 0) | bits[name]
    return classes | dict.fromkeys(_keys(profile.irrelevant), 0)


class Relations:
    """Which expressions overlap in their words, and which are inflections of each other."""

    def __init__(
        self, texts: list[str], classes: list[int], paradigms: list[list[str]], language: str = ""
    ) -> None:
        self._texts = texts
        self._classes = classes
        self._lemmas = lemmas(texts, language)
        self._inflections: dict[str, list[int]] = {}  # by lemma
        if language:
            for number, lemma in enumerate(self._lemmas):
                self._inflections.setdefault(lemma, []).append(number)
        self._numbers = {text: number for number, text in enumerate(texts)}
        self.is_multi_word = np.array([" " in text for text in texts], np.bool_)
        self._alternatives: dict[str, set[str]] = {}
        for paradigm in paradigms:
            for suffix in paradigm:
                self._alternatives.setdefault(suffix, set()).update(set(paradigm) - {suffix})

    def contains(self, whole: int, part: int) -> bool:
        return f" {self._texts[part]} " in f" {self._texts[whole]} "

    def parts(self, expression: int) -> list[int]:
        """List the shorter expressions inside a multi-word one."""
        words = self._texts[expression].split()
        bounds = combinations(range(len(words) + 1), 2)
        return self._known((" ".join(words[start:stop]) for start, stop in bounds), expression)

    def variants(self, expression: int) -> list[int]:
        """List an open-class expression's inflections: by its lemma, and by swapping its suffix."""
        if not self._is_open(expression):
            return []
        text = self._texts[expression]
        variants = set(self._inflections.get(self._lemmas[expression], ())) - {expression}
        for suffix, others in self._alternatives.items():
            stem = text.removesuffix(suffix)
            if text.endswith(suffix) and len(stem.rpartition(" ")[2]) >= _SHORTEST_STEM:
                variants.update(self._known((stem + other for other in others), expression))
        return sorted(filter(self._is_open, variants))

    def _is_open(self, expression: int) -> bool:
        return bool(self._classes[expression] & OPEN_CLASS)

    def _known(self, texts: Iterable[str], but: int) -> list[int]:
        numbers = (self._numbers[text] for text in texts if text in self._numbers)
        return [number for number in numbers if number != but]


def _keys(texts: Iterable[str]) -> list[int]:
    return text_keys(pa.array(list(texts), pa.string())).tolist()

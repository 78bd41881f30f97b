"""Before linking: each side's profile, words and multi-word phrases."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array
from alignlib.engine.base import Engine, Gather, Keyed
from alignlib.formats.stored.shards import StoredShard
from alignlib.linker.expressions import Expressions, subcategory_bits
from alignlib.linker.phrases import PhraseFinder
from alignlib.linker.profile import Profile, derive_profile
from alignlib.linker.settings import LinkerSettings
from alignlib.pipelines.stages.dealing import MOST_BUCKETS, dealt_sums, summed
from alignlib.pipelines.stages.em import count_words
from alignlib.runs.progress import Stage, Stages
from alignlib.text.languages import Languages
from alignlib.text.normalize import fold
from alignlib.text.stop_words import language_of
from alignlib.words.bitext import Bitext
from alignlib.words.keys import KeyIndex
from alignlib.words.vocabulary import Vocabulary


@dataclass(frozen=True)
class _AsWritten:
    """A shard with its words unfolded, so that the lexicon can show their usual spelling."""

    shard: StoredShard

    def load(self) -> Bitext:
        tokenized = self.shard.read_tokens()
        batch = tokenized.bitext()
        source, target = (
            replace(side, words=tokens.types)
            for side, tokens in zip(batch.sides, tokenized.tokens, strict=True)
        )
        return Bitext(batch.rows, source, target)


def find_expressions(
    shards: Sequence[StoredShard],
    languages: Languages,
    given: Sequence[Profile | None],
    terms: Sequence[list[str]],
    settings: LinkerSettings,
    engine: Engine,
    stages: Stages,
) -> tuple[list[Expressions], list[Profile]]:
    """Give each side's expressions, and its profile: the `given` one, or else a derived one."""
    written = count_words(list(map(_AsWritten, shards)), engine, stages)
    words = [vocabulary.words.to_pylist() for vocabulary in written]
    folded = list(map(_folded, words, written))
    source_profile, target_profile = map(_profile, given, languages, folded)
    profiles = [source_profile, target_profile]
    bits = subcategory_bits((source_profile, target_profile))
    sides = [
        Expressions(words[side], profile, bits[side] if settings.classes else None)
        for side, profile in enumerate(profiles)
    ]
    if not settings.phrases:
        return sides, profiles
    for side, name in enumerate(("source", "target")):
        with stages.run(f"find {name} phrases", 2 * len(shards)) as stage:
            finder = PhraseFinder(side, sides[side].finder(), folded[side], settings.min_frequency)
            recurrent = _recurrent_phrases(finder, shards, engine, stage)
            closed = chain.from_iterable(profiles[side].closed.values())
            listed = [phrase for phrase in closed if " " in phrase]
            sides[side].add([*terms[side], *listed, *recurrent])
    return sides, profiles


def _folded(words: list[str], written: Vocabulary) -> Vocabulary:
    return Vocabulary.of(pa.array(map(fold, words), pa.string()), written.counts)


def _profile(given: Profile | None, named: str | None, vocabulary: Vocabulary) -> Profile:
    if given:
        return given
    frequent = vocabulary.first(100)
    language = language_of(named, frequent.words.to_pylist(), frequent.counts.tolist())
    return derive_profile(vocabulary, language)


def _recurrent_phrases(
    finder: PhraseFinder, shards: Sequence[StoredShard], engine: Engine, stage: Stage
) -> list[str]:
    """Count the phrases by their keys, and then fetch the spellings of those that recur."""
    buckets = min(len(shards), MOST_BUCKETS)
    steps = [Gather(_recurrent, buckets)]
    keys = np.concatenate(engine.shuffle(_count, steps, (finder, buckets), shards, stage.tick))
    stage.facts["phrases"] = len(keys)
    return sorted(
        _union(None, engine.aggregate(_texts, _union, (finder, keys), shards, stage.tick))
    )


def _count(shared: tuple[PhraseFinder, int], shards: Iterator[StoredShard]) -> Keyed:
    finder, buckets = shared
    return dealt_sums((finder.candidates(shard.load()) for shard in shards), buckets)


def _recurrent(shared: tuple[PhraseFinder, int], _: int, pieces: list[Array]) -> Array:
    finder, _buckets = shared
    return finder.recurrent(summed(pieces))


def _texts(
    shared: tuple[PhraseFinder, Array], shards: Iterator[StoredShard], parts: int
) -> list[set[str]]:
    """Put all spellings in the first part, as the driver will hold them all anyway."""
    finder, keys = shared
    wanted = KeyIndex.of(keys)
    texts = {text for shard in shards for text in finder.texts(shard.load(), wanted)}
    return [texts] + [set()] * (parts - 1)


def _union(_: object, parts: list[set[str]]) -> set[str]:
    return set().union(*parts)

"""Before linking: each side's profile, words and multi-word phrases."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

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
from alignlib.runs.progress import Stages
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
            replace(s, words=t.types) for s, t in zip(batch.sides, tokenized.tokens, strict=True)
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
    written = count_words(list(map(_AsWritten, shards)), engine, stages)
    words = [v.words.to_pylist() for v in written]
    folded = [
        Vocabulary.of(pa.array(map(fold, own), pa.string()), v.counts)
        for own, v in zip(words, written, strict=True)
    ]
    tops = [own.first(100) for own in folded]
    codes = [
        language_of(named, own.words.to_pylist(), own.counts.tolist())
        for named, own in zip(languages, tops, strict=True)
    ]
    e, f = (given[k] or derive_profile(folded[k], codes[k]) for k in (0, 1))
    bits = subcategory_bits((e, f))
    sides = [
        Expressions(words[k], p, bits[k] if settings.classes else None)
        for k, p in enumerate((e, f))
    ]
    for k, (name, profile) in enumerate((("source", e), ("target", f)) if settings.phrases else ()):
        with stages.run(f"find {name} phrases", 2 * len(shards)) as stage:
            finder = PhraseFinder(k, sides[k].finder(), folded[k], settings.min_frequency)
            buckets = min(len(shards), MOST_BUCKETS)
            steps, shared = [Gather(_recurrent, buckets)], (finder, buckets)
            keys = np.concatenate(engine.shuffle(_count, steps, shared, shards, stage.tick))
            texts = {
                text
                for part in engine.aggregate(_texts, _union, (finder, keys), shards, stage.tick)
                for text in part
            }
            listed = [
                phrase for phrases in profile.closed.values() for phrase in phrases if " " in phrase
            ]
            sides[k].add([*terms[k], *listed, *sorted(texts)])
            stage.facts["phrases"] = len(keys)
    return sides, [e, f]


def _count(shared: tuple[PhraseFinder, int], shards: Iterator[StoredShard]) -> Keyed:
    finder, buckets = shared
    return dealt_sums((finder.candidates(shard.load()) for shard in shards), buckets)


def _recurrent(shared: tuple[PhraseFinder, int], _: int, pieces: list[Array]) -> Array:
    return shared[0].recurrent(summed(pieces))


def _texts(
    shared: tuple[PhraseFinder, Array], shards: Iterator[StoredShard], parts: int
) -> list[set[str]]:
    """All in the first part: there are no more of them than the driver will hold anyway."""
    finder, wanted = shared[0], KeyIndex.of(shared[1])
    texts = {text for shard in shards for text in finder.texts(shard.load(), wanted)}
    return [texts] + [set()] * (parts - 1)


def _union(_: object, parts: list[set[str]]) -> set[str]:
    return set().union(*parts)

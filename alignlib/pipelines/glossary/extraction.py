"""Ranking the terms of word-linked rows. Tasks count and rank; the driver holds only the best."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy
from alignlib.engine.base import Gather, Keyed, no_progress
from alignlib.formats.files import parse_table, table_bytes
from alignlib.links import Links
from alignlib.pipelines.glossary.corpus import LinkedCorpus
from alignlib.pipelines.stages.dealing import MOST_BUCKETS, by_bucket, rows_by_shard
from alignlib.pipelines.stages.judged_rows import LinkedShard
from alignlib.runs.work import Work
from alignlib.terms.candidates import Frequencies, candidates
from alignlib.terms.entries import Ranking, TermEntry
from alignlib.terms.language import TaggedTokens, tagged_sides
from alignlib.terms.occurrences import (
    EXAMPLE_ROW_BITS,
    added_up,
    block_counts,
    blocks_of,
    count_occurrences,
)
from alignlib.terms.translations import Pair
from alignlib.text.normalize import fold

MOST_ENTRIES = 20_000
_SIDES = ("source", "target")
_SOURCE_COLUMNS = ["source", "source_tokens", "source_offsets"]
_COLUMNS = ["row", *_SOURCE_COLUMNS, "target", "target_tokens", "target_offsets", "links"]
_LEAST_LINKER_COUNT = 3  # links, for the linker's choice to bear out the word aligner's


@dataclass(frozen=True)
class _Extraction:
    """The tasks that bring each term's occurrences together, and make its entry."""

    shards: Sequence[LinkedShard]
    ranking: Ranking

    @property
    def buckets(self) -> int:
        return min(len(self.shards), MOST_BUCKETS)

    def deal_frequencies(self, numbers: Iterator[int]) -> Keyed:
        """Send each shard's counts of words and phrases to the buckets of their keys."""
        for number in numbers:
            table = self.shards[number].read(_SOURCE_COLUMNS)
            if not len(table):
                continue
            keys, counts = Frequencies.of(
                TaggedTokens.of(table, "source", self.ranking.languages[0])
            )
            for bucket, places in by_bucket(keys % self.buckets, self.buckets):
                yield bucket, (number, Frequencies(keys[places], counts[places]))

    def sum_frequencies(self, _: int, pieces: list[tuple[int, Frequencies]]) -> Keyed:
        """Send each shard the corpus's counts of those of its keys that recur."""
        if not pieces:
            return
        all_keys = np.concatenate([of_shard.keys for _, of_shard in pieces])
        keys, ids = np.unique(all_keys, return_inverse=True)
        counts = np.concatenate([of_shard.counts for _, of_shard in pieces])
        totals = Frequencies(keys, np.bincount(ids, counts).astype(np.int64))
        for number, of_shard in pieces:
            counts = totals.look_up(of_shard.keys)
            recurs = counts >= 2
            yield number, Frequencies(of_shard.keys[recurs], counts[recurs])

    def deal_occurrences(self, number: int, pieces: list[Frequencies]) -> Keyed:
        """Send the occurrences of a shard's candidates, and their blocks, to their buckets."""
        if not pieces:
            return
        keys, counts = map(np.concatenate, zip(*pieces, strict=True))
        order = np.argsort(keys)
        table = self.shards[number].read(_COLUMNS)
        source, target = tagged_sides(table, self.ranking.languages)
        terms = candidates(source, Frequencies(keys[order], counts[order]))
        counted = count_occurrences(terms, source, target, Links.from_arrow(table["links"]), number)
        blocks = blocks_of(terms.key, to_numpy(table["row"])[source.row[terms.start]])
        dealt = zip(self._dealt(counted), self._dealt(blocks), strict=True)
        for (bucket, of_occurrences), (_, of_blocks) in dealt:
            yield bucket, (of_occurrences, of_blocks)

    def _dealt(self, table: pa.Table) -> Iterator[tuple[int, bytes]]:
        for bucket, rows in by_bucket(to_numpy(table["source_key"]) % self.buckets, self.buckets):
            yield (
                bucket,
                table_bytes(table.take(rows), use_dictionary=False, write_statistics=False),
            )

    def rank(self, _: int, pieces: list[tuple[bytes, bytes]]) -> list[TermEntry]:
        if not pieces:
            return []
        occurrences = added_up([parse_table(piece) for piece, _ in pieces])
        blocks = block_counts([parse_table(piece) for _, piece in pieces])
        entries = self.ranking.entries(occurrences, blocks)
        return heapq.nsmallest(100 + 2 * MOST_ENTRIES // self.buckets, entries, _accepted_first)

    def examples(self, task: tuple[int, Array]) -> list[Pair]:
        number, rows = task
        table = self.shards[number].read(list(_SIDES)).take(rows)
        return list(zip(*table.to_pydict().values(), strict=True))


def _most_useful_first(entry: TermEntry) -> tuple[float, str, str]:
    return -entry.rank, entry.source, entry.target


def _accepted_first(entry: TermEntry) -> tuple[bool, float, str, str]:
    return not entry.is_accepted, *_most_useful_first(entry)


def extract(
    corpus: LinkedCorpus, lexicon: pa.Table, verdicts: Mapping[Pair, bool], work: Work
) -> list[TermEntry]:
    """Give the entries, the most useful first. An accepted pair is always among them."""
    folded_verdicts = {_folded(pair): is_accepted for pair, is_accepted in verdicts.items()}
    ranking = Ranking(corpus.word_classes(), corpus.rows, _usual_targets(lexicon), folded_verdicts)
    extraction = _Extraction(corpus.shards, ranking)
    numbers = range(len(corpus.shards))
    with work.stages.run("rank terms", len(numbers)) as stage:
        steps = [
            Gather(_Extraction.sum_frequencies, extraction.buckets),
            Gather(_Extraction.deal_occurrences, len(numbers)),
            Gather(_Extraction.rank, extraction.buckets),
        ]
        buckets = work.engine.shuffle(
            _Extraction.deal_frequencies, steps, extraction, numbers, stage.tick
        )
        best = heapq.nsmallest(MOST_ENTRIES, chain.from_iterable(buckets), _accepted_first)
        entries = _with_examples(sorted(best, key=_most_useful_first), extraction, work)
        stage.facts["terms"] = len(entries)
    return entries + _accepted_but_absent(verdicts, entries)


def _folded(pair: Pair) -> Pair:
    return fold(pair[0]), fold(pair[1])


def _usual_targets(lexicon: pa.Table) -> dict[str, str]:
    """Give for each folded source the target that the linker chose most often."""
    frequent = lexicon.filter(pc.greater_equal(lexicon["count"], _LEAST_LINKER_COUNT))
    rarest_first = frequent.sort_by("count").select(list(_SIDES)).to_pylist()
    return {fold(row["source"]): row["target"] for row in rarest_first}


def _with_examples(
    entries: list[TermEntry], extraction: _Extraction, work: Work
) -> list[TermEntry]:
    places = np.unique([entry.example_place for entry in entries]).astype(np.int64)
    tasks = list(rows_by_shard(places, EXAMPLE_ROW_BITS))
    by_shard = work.engine.map(_Extraction.examples, extraction, tasks, no_progress)
    examples = dict(zip(places.tolist(), chain.from_iterable(by_shard), strict=True))
    return [entry._replace(example=examples[entry.example_place]) for entry in entries]


def _accepted_but_absent(
    verdicts: Mapping[Pair, bool], entries: list[TermEntry]
) -> list[TermEntry]:
    present = {
        _folded((source, target))
        for entry in entries
        for source in (entry.source, *entry.source_variants)
        for target in (entry.target, *entry.target_variants)
    }
    return [
        TermEntry(*pair, is_accepted=True)
        for pair, is_accepted in verdicts.items()
        if is_accepted and _folded(pair) not in present
    ]

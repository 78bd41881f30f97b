"""A glossary from files of word links. Tasks count and rank; the driver holds only the best entries."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy
from alignlib.engine.base import Gather, Keyed
from alignlib.formats.exports.glossary import GLOSSARY
from alignlib.formats.files import parse_table, read_table, table_bytes
from alignlib.formats.stored.profile import read_profile, shipped_profile
from alignlib.formats.stored.results import OK
from alignlib.formats.stored.verdicts import VERDICT
from alignlib.linker.profile import OPEN
from alignlib.links import Links
from alignlib.pipelines.stages.dealing import MOST_BUCKETS, by_bucket
from alignlib.runs.work import Work
from alignlib.storage.paths import AnyPath
from alignlib.terms.entries import Entry, Pair, Ranking
from alignlib.terms.language import Language, TaggedTokens
from alignlib.terms.occurrences import added_up, sightings
from alignlib.text.languages import Languages
from alignlib.text.normalize import fold
from alignlib.text.stop_words import function_words, language_of, stop_lists
from alignlib.words.model import Vocabularies

MOST_ENTRIES = 20_000
_SIDES = ("source", "target")
_COLUMNS = [*(f"{side}_{own}" for side in _SIDES for own in ("tokens", "offsets")), "links"]


class LinkedShard(NamedTuple):
    links: AnyPath
    verdicts: AnyPath | None = None  # if only a memory's units count

    def read(self, columns: list[str] | None) -> pa.Table:
        file, name = (self.verdicts, VERDICT) if self.verdicts else (self.links, "status")
        return read_table(self.links, columns).filter(pc.equal(read_table(file, [name])[name], OK))


def languages_for(codes: Languages, vocabularies: Vocabularies) -> tuple[Language, Language]:
    """One that is not named is told by its most frequent words."""
    found = []
    for named, vocabulary in zip(codes, vocabularies, strict=True):
        frequent = vocabulary.first(2000)
        words, counts = frequent.words.to_pylist(), frequent.counts.tolist()
        code = language_of(named, words, counts)
        closed, articles = function_words(code, words, counts), set[str]()
        if file := shipped_profile(code):
            profile = read_profile(file)
            listed = {name: set(map(fold, own)) for name, own in profile.closed.items()}
            closed |= {*profile.irrelevant, *profile.regular}.union(
                *(own for name, own in listed.items() if name != OPEN)
            )
            articles = listed.get("article", set()) | listed.get("determiner", set())
        found.append(
            Language(
                code,
                frozenset(closed),
                frozenset(articles),
                stop_lists().get(code or "", frozenset()),
            )
        )
    return found[0], found[1]


def tagged_sides(table: pa.Table, languages: tuple[Language, Language]) -> list[TaggedTokens]:
    return [TaggedTokens.of(table, *own) for own in zip(_SIDES, languages, strict=True)]


@dataclass(frozen=True)
class _Extraction:
    shards: Sequence[LinkedShard]
    ranking: Ranking

    @property
    def buckets(self) -> int:
        return min(len(self.shards), MOST_BUCKETS)

    def sight(self, numbers: Iterator[int]) -> Keyed:
        for number in numbers:
            if len(table := self.shards[number].read(_COLUMNS)):
                source, target = tagged_sides(table, self.ranking.languages)
                found = sightings(source, target, Links.from_arrow(table["links"]), number)
                for bucket, rows in by_bucket(
                    to_numpy(found["source_key"]) % self.buckets, self.buckets
                ):
                    yield (
                        bucket,
                        table_bytes(found.take(rows), use_dictionary=False, write_statistics=False),
                    )

    def rank(self, _: int, pieces: list[bytes]) -> list[Entry]:
        entries = (
            self.ranking.entries(added_up(list(map(parse_table, pieces)))) if pieces else iter(())
        )
        return heapq.nsmallest(100 + 2 * MOST_ENTRIES // self.buckets, entries, _best_first)

    def examples(self, task: tuple[int, Array]) -> list[Pair]:
        table = self.shards[task[0]].read(list(_SIDES)).take(task[1])
        return list(zip(*table.to_pydict().values(), strict=True))


def _best_first(entry: Entry) -> tuple[bool, float, str]:
    return not entry.verdict, -entry.rank, entry.source


def extract(
    shards: Sequence[LinkedShard],
    languages: tuple[Language, Language],
    rows: int,
    lexicon: pa.Table | None,
    verdicts: Mapping[Pair, bool],
    work: Work,
) -> list[tuple[Entry, Pair | None]]:
    """The entries, the most useful first, each with its example. An accepted pair is always among them."""
    agreed = lexicon.filter(pc.greater(lexicon["count"], 2)).sort_by("count") if lexicon else None
    listed = (
        zip(*agreed.select([*_SIDES, "count"]).to_pydict().values(), strict=True) if agreed else ()
    )
    confirmed = {fold(e): (f, count) for e, f, count in listed}
    judged = {(fold(e), fold(f)): own for (e, f), own in verdicts.items()}
    job = _Extraction(shards, Ranking(languages, rows, confirmed, judged))
    with work.stages.run("rank terms", len(shards)) as stage:
        found = work.engine.shuffle(
            _Extraction.sight,
            [Gather(_Extraction.rank, job.buckets)],
            job,
            range(len(shards)),
            stage.tick,
        )
        entries = heapq.nsmallest(
            MOST_ENTRIES, (own for some in found for own in some), _best_first
        )
        places = np.unique([own.example & (2**50 - 1) for own in entries]).astype(np.int64)
        tasks = [
            (int(own[0] >> 24), own & 0xFFFFFF)
            for own in np.split(places, np.flatnonzero(np.diff(places >> 24)) + 1)
            if len(own)
        ]
        texts = [
            pair
            for some in work.engine.map(_Extraction.examples, job, tasks, lambda: None)
            for pair in some
        ]
        stage.facts["terms"] = len(entries)
    examples = dict(zip(places.tolist(), texts, strict=True))
    present = {
        (fold(e), fold(f))
        for own in entries
        for e in (own.source, *own.source_variants)
        for f in (own.target, *own.target_variants)
    }
    added = [
        (e, f) for (e, f), own in verdicts.items() if own and (fold(e), fold(f)) not in present
    ]
    ranked = sorted(entries, key=lambda own: _best_first(own)[1:])
    return [
        *((own, examples[own.example & (2**50 - 1)]) for own in ranked),
        *((Entry(0, e, f, "accept", 0, 1.0, [], [], [], 0), None) for e, f in added),
    ]


def shown_rivals(entry: Entry) -> str:
    return "; ".join(f"{text} ({share:.0%})" for text, share, _ in entry.rivals)


def glossary_table(entries: list[tuple[Entry, Pair | None]]) -> pa.Table:
    rows = [
        (
            *own[1:6],
            " = ".join(
                ", ".join(forms) or word
                for word, forms in (
                    (own.source, own.source_variants),
                    (own.target, own.target_variants),
                )
            )
            if own.source_variants or own.target_variants
            else None,
            shown_rivals(own) or None,
            "untranslated" if fold(own.source) == fold(own.target) else None,
            *(example or (None, None)),
        )
        for own, example in entries
    ]
    return pa.Table.from_pylist(
        [dict(zip(GLOSSARY.names, row, strict=True)) for row in rows], GLOSSARY
    )

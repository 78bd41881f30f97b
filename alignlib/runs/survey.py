"""Looking through inputs with unknown content, so that the plan knows what they are.

Each is streamed once, to count its rows and to try the sketches of the entries that are missed. A
sketch is the smallest few keys of each side of an entry. An input that may be one of those entries is
streamed again, and compared with that entry's stored rows. Nothing is written.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, bounded_ranges, whole
from alignlib.errors import InputError
from alignlib.runs.identity import Hint, Overlap, Surveyed
from alignlib.runs.ledger import Entry
from alignlib.runs.sources import TextReader
from alignlib.runs.stored_text import StoredText, TextCache
from alignlib.runs.work import Work
from alignlib.storage.inputs import Input
from alignlib.storage.s3_client import ForbiddenError
from alignlib.words.keys import NO_KEY, text_keys

_SIDES = ("source", "target")
_SKETCH_KEYS = 4  # of each side
_MOST_COMPARED = 5_000_000  # rows of an entry; of more, a sample by key is compared
_TASK_BYTES = 2**22
_TASK_ROWS = 100_000


class Missed(NamedTuple):
    """An entry whose content no input has, with the way to its stored rows."""

    entry: Entry
    text: StoredText


class _Task(NamedTuple):
    read: TextReader
    hinted: list[str]  # entries to compare it with, whatever their sketches


def survey(
    readers: Mapping[Input, TextReader],
    hints: Mapping[Input, Mapping[str, Hint]],
    missed: Mapping[str, Missed],
    recut: Sequence[str],
    work: Work,
) -> tuple[dict[Input, Surveyed], dict[str, str]]:
    """Survey the inputs. The sketches of the missed entries are returned too, for the ledger.

    `recut` are texts that corrections have made, which therefore stand in no file.
    """
    if not readers:
        return {}, {}
    ignored = _keys(pa.array(recut, pa.string()))
    with work.stages.run("compare with the stored rows") as stage:
        sketches = _sketches(missed, ignored, work)
        comparer = _Comparer.of(missed, sketches, ignored)
        tasks = [_Task(read, list(hints[source])) for source, read in readers.items()]
        sizes = np.array([source.size + 2000 for source in readers], np.int64)
        batches = [tasks[first:stop] for first, stop in bounded_ranges(sizes, _TASK_BYTES)]
        results = work.each_input(comparer.survey, batches, stage.tick)
    surveyed = (result for batch in results for result in batch)
    return dict(zip(readers, surveyed, strict=True)), sketches


def _keys(texts: pa.StringArray) -> Array:
    """Give a key for each text that is not empty. Keys ignore case and spacing."""
    keys = text_keys(texts.fill_null(""))
    return keys[keys != NO_KEY]


def _stored_keys(text: StoredText, side: str, ignored: Array, cache: TextCache) -> Iterator[Array]:
    """Stream the distinct keys of one side, in order within each shard."""
    for table in text.tables(cache):
        texts = table[side]
        if text.is_of_documents:  # a reader gives single sentences, which a bead may join
            texts = texts.filter(pc.equal(pc.list_value_length(table[f"{side}_sentences"]), 1))
        yield np.setdiff1d(_keys(whole(texts)), ignored)


def _sketches(missed: Mapping[str, Missed], ignored: Array, work: Work) -> dict[str, str]:
    sketches = {name: entry.sketch for name, (entry, _) in missed.items()}
    lacking = [name for name, sketch in sketches.items() if sketch is None]
    sizes = np.array([missed[name].entry.rows for name in lacking], np.int64)
    batches = [
        [missed[name].text for name in lacking[first:stop]]
        for first, stop in bounded_ranges(sizes, _TASK_ROWS)
    ]
    made = work.engine.map(_sketch_each, ignored, batches, lambda: None)
    sketches.update(zip(lacking, (sketch for batch in made for sketch in batch), strict=True))
    return {name: sketch or "" for name, sketch in sketches.items()}


def _sketch_each(ignored: Array, texts: list[StoredText]) -> list[str]:
    cache = TextCache()

    def smallest(text: StoredText, side: str) -> str:
        firsts = (keys[:_SKETCH_KEYS] for keys in _stored_keys(text, side, ignored, cache))
        return _sample(firsts, 1)[:_SKETCH_KEYS].astype(">i8").tobytes().hex()

    return ["".join(smallest(text, side) for side in _SIDES) for text in texts]


@dataclass(frozen=True)
class _Comparer:
    missed: Mapping[str, Missed]
    ignored: Array
    keys: Array  # of all the sketches, in order
    owners: Array  # for each of those, its entry's position in `missed`

    @staticmethod
    def of(
        missed: Mapping[str, Missed], sketches: Mapping[str, str], ignored: Array
    ) -> "_Comparer":
        packed = [bytes.fromhex(sketches[name]) for name in missed]
        keys = np.frombuffer(b"".join(packed), ">i8").astype(np.int64)
        owners = np.repeat(np.arange(len(packed)), [len(sketch) // 8 for sketch in packed])
        return _Comparer(missed, ignored, keys, owners)

    def survey(self, tasks: list[_Task]) -> list[Surveyed]:
        return list(map(partial(self._survey_one, TextCache()), tasks))

    def _survey_one(self, cache: TextCache, task: _Task) -> Surveyed:
        try:
            rows, is_hit = self._skim(task.read)
        except (InputError, ForbiddenError) as error:
            return Surveyed(fault=str(error))
        names = list(dict.fromkeys([*task.hinted, *self._likely(is_hit)]))
        return Surveyed(rows, self._overlaps(task.read, names, cache) if names else {})

    def _skim(self, read: TextReader) -> tuple[int, Array]:
        """Count an input's rows, and tell for each key of the sketches whether it has that."""
        rows, is_hit = 0, np.zeros(len(self.keys), np.bool_)
        for passage in read():
            rows += passage.rows
            if len(self.keys):
                is_hit |= np.isin(self.keys, _keys(passage.texts))
        return rows, is_hit

    def _likely(self, is_hit: Array) -> list[str]:
        """Name the entries whose whole sketch is hit, or else the one with most of it."""
        sizes = np.bincount(self.owners, minlength=len(self.missed))
        shares = np.bincount(self.owners, is_hit, len(self.missed)) / np.maximum(sizes, 1)
        best = shares.max(initial=0)
        chosen = np.flatnonzero(shares == best) if best >= 0.5 else np.zeros(0, np.int64)
        names = list(self.missed)
        return [names[number] for number in (chosen if best == 1 else chosen[-1:])]

    def _overlaps(self, read: TextReader, names: list[str], cache: TextCache) -> dict[str, Overlap]:
        stride = 1 + max(self.missed[name].entry.rows for name in names) // _MOST_COMPARED
        stored = {
            name: [
                _sample(_stored_keys(self.missed[name].text, side, self.ignored, cache), stride)
                for side in _SIDES
            ]
            for name in names
        }
        wanted = _sample((keys for sides in stored.values() for keys in sides), 1)
        tally = _Hits(wanted, np.zeros(len(wanted), np.int64))
        for passage in read():
            keys = _keys(passage.texts)
            tally.add(keys[keys % stride == 0])
        return {name: tally.overlap(sides) for name, sides in stored.items()}


@dataclass
class _Hits:
    """Counts how often an input has each of some keys."""

    wanted: Array  # distinct, and in order
    counts: Array
    texts: int = 0
    first_key: int = NO_KEY

    def add(self, keys: Array) -> None:
        if len(keys) and not self.texts:
            self.first_key = keys[0]
        self.texts += len(keys)
        places = self.wanted.searchsorted(keys)
        is_inside = places < len(self.wanted)
        places = places[is_inside]
        np.add.at(self.counts, places[self.wanted[places] == keys[is_inside]], 1)

    def overlap(self, sides: list[Array]) -> Overlap:
        """Compare the input with an entry, given the keys of its two sides."""
        keys = _sample(sides, 1)
        counts = self._counts_of(keys)
        return Overlap(
            of_old=np.count_nonzero(counts) / max(len(keys), 1),
            of_new=int(counts.sum()) / max(self.texts, 1),
            has_a_side=any(len(side) and self._counts_of(side).all() for side in sides),
            starts_alike=self.first_key in keys,
        )

    def _counts_of(self, keys: Array) -> Array:
        return self.counts[self.wanted.searchsorted(keys)]


def _sample(batches: Iterable[Array], stride: int) -> Array:
    """Give the distinct keys that `stride` divides, in order."""
    chosen = (keys[keys % stride == 0] for keys in batches)
    return np.unique(np.concatenate([np.zeros(0, np.int64), *chosen]))

"""Looking through inputs with unknown content, so that the plan knows what they are.

Each is streamed once, to count its rows and to try the sketches of the entries that are missed. A
sketch is the smallest few keys of each side of an entry. An input that may be one of those entries is
streamed again, and compared with that entry's stored rows. So are all of them together, if an entry
may have been split among them. Nothing is written.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array, bounded_ranges
from alignlib.engine.base import no_progress
from alignlib.errors import InputError
from alignlib.runs.comparing import SIDES, Comparison, StoredKeys, distinct, keys_of
from alignlib.runs.identity import LEAST_TO_TELL, RESEMBLES, Hint, Survey, Surveyed
from alignlib.runs.ledger import Entry
from alignlib.runs.sources import TextReader
from alignlib.runs.stored_text import StoredText
from alignlib.runs.work import Work
from alignlib.storage.inputs import Input
from alignlib.storage.s3_client import ForbiddenError

_SKETCH_KEYS = 4  # of each side
_TASK_BYTES = 2**22
_TASK_ROWS = 100_000


class Missed(NamedTuple):
    """An entry whose content no input has, with the way to its stored rows."""

    entry: Entry
    text: StoredText


class _Task(NamedTuple):
    read: TextReader
    hinted: list[str]  # entries to compare it with, whatever their sketches


class _Finding(NamedTuple):
    surveyed: Surveyed
    hits: Array  # the positions of the sketches' keys that the input has


def survey(
    readers: Mapping[Input, TextReader],
    hints: Mapping[Input, Mapping[str, Hint]],
    missed: Mapping[str, Missed],
    recut: Sequence[str],
    work: Work,
) -> Survey:
    """Survey the inputs. `recut` are texts that corrections have made, which stand in no file."""
    if not readers:
        return Survey()
    recut_keys = keys_of(pa.array(recut, pa.string()))
    tasks = [_Task(read, list(hints[source])) for source, read in readers.items()]
    sizes = np.array([source.size + 2000 for source in readers], np.int64)
    batches = [tasks[first:stop] for first, stop in bounded_ranges(sizes, _TASK_BYTES)]
    with work.stages.run("compare with the stored rows") as stage:
        sketches = _sketches(missed, recut_keys, work)
        surveyor = _Surveyor.of(missed, sketches, recut_keys)
        results = work.each_input(surveyor.survey, batches, stage.tick)
        findings = [finding for batch in results for finding in batch]
        shares = _joint_shares(surveyor, surveyor.maybe_split(findings), batches, work)
    surveyed = dict(zip(readers, (finding.surveyed for finding in findings), strict=True))
    split = [name for name, share in shares.items() if share == 1]
    scattered = [name for name, share in shares.items() if RESEMBLES <= share < 1]
    return Survey(surveyed, sketches, split, scattered)


def _sketches(missed: Mapping[str, Missed], recut: Array, work: Work) -> dict[str, str]:
    sketches = {name: entry.sketch for name, (entry, _) in missed.items()}
    lacking = [name for name, sketch in sketches.items() if sketch is None]
    sizes = np.array([missed[name].entry.rows for name in lacking], np.int64)
    batches = [
        [missed[name].text for name in lacking[first:stop]]
        for first, stop in bounded_ranges(sizes, _TASK_ROWS)
    ]
    made = work.engine.map(_sketch_each, recut, batches, no_progress)
    sketches.update(zip(lacking, (sketch for batch in made for sketch in batch), strict=True))
    return {name: sketch or "" for name, sketch in sketches.items()}


def _sketch_each(recut: Array, texts: list[StoredText]) -> list[str]:
    stored = StoredKeys(recut)

    def smallest(text: StoredText, side: str) -> str:
        firsts = (keys[:_SKETCH_KEYS] for keys in stored.of_side(text, side))
        return distinct(firsts)[:_SKETCH_KEYS].astype(">i8").tobytes().hex()

    return ["".join(smallest(text, side) for side in SIDES) for text in texts]


@dataclass(frozen=True)
class _Surveyor:
    missed: Mapping[str, Missed]
    recut: Array
    keys: Array  # of all the sketches, in order
    owners: Array  # for each of those, its entry's position in `missed`

    @staticmethod
    def of(missed: Mapping[str, Missed], sketches: Mapping[str, str], recut: Array) -> "_Surveyor":
        packed = [bytes.fromhex(sketches[name]) for name in missed]
        keys = np.frombuffer(b"".join(packed), ">i8").astype(np.int64)
        owners = np.repeat(np.arange(len(packed)), [len(sketch) // 8 for sketch in packed])
        return _Surveyor(missed, recut, keys, owners)

    def survey(self, tasks: list[_Task]) -> list[_Finding]:
        return list(map(partial(self._survey_one, StoredKeys(self.recut)), tasks))

    def maybe_split(self, findings: list[_Finding]) -> list[str]:
        """Name the corpora of which the inputs together may have more than any one has shown."""
        surveys = [finding.surveyed for finding in findings]
        if any(surveyed.fault for surveyed in surveys):
            return []
        overlaps = [item for surveyed in surveys for item in surveyed.overlaps.items()]
        held_whole = {name for name, overlap in overlaps if overlap.has_all}
        resembled = {name for name, overlap in overlaps if overlap.of_old >= RESEMBLES}
        shares = self._shares(distinct(finding.hits for finding in findings))
        names = []
        for (name, (entry, text)), share in zip(self.missed.items(), shares, strict=True):
            if text.is_of_documents or entry.rows < LEAST_TO_TELL or name in held_whole:
                continue
            may_have_all = share == 1 and len(surveys) > 1
            if may_have_all or (share >= RESEMBLES and name not in resembled):
                names.append(name)
        return names

    def seen_of(self, names: list[str], tasks: list[_Task]) -> list[Array]:
        """Give `Comparison.seen` for each of these entries, after all these inputs."""
        comparison = self._compared(names, (task.read for task in tasks), StoredKeys(self.recut))
        return [comparison.seen(name) for name in names]

    def _survey_one(self, stored: StoredKeys, task: _Task) -> _Finding:
        try:
            rows, hits = self._skim(task.read)
        except (InputError, ForbiddenError) as error:
            return _Finding(Surveyed(fault=str(error)), np.zeros(0, np.int64))
        names = list(dict.fromkeys([*task.hinted, *self._likely(hits)]))
        if not names:
            return _Finding(Surveyed(rows), hits)
        comparison = self._compared(names, [task.read], stored)
        return _Finding(Surveyed(rows, {name: comparison.overlap(name) for name in names}), hits)

    def _skim(self, read: TextReader) -> tuple[int, Array]:
        """Count an input's rows, and give the positions of the sketches' keys that it has."""
        rows = 0
        is_hit = np.zeros(len(self.keys), np.bool_)
        for passage in read():
            rows += passage.rows
            if len(self.keys):
                is_hit |= np.isin(self.keys, keys_of(passage.texts))
        return rows, np.flatnonzero(is_hit)

    def _shares(self, hits: Array) -> Array:
        """Give for each entry the share of its sketch that is hit."""
        sizes = np.bincount(self.owners, minlength=len(self.missed))
        return np.bincount(self.owners[hits], minlength=len(self.missed)) / np.maximum(sizes, 1)

    def _likely(self, hits: Array) -> list[str]:
        """Name the entries whose whole sketch is hit, or else the one with most of it."""
        shares = self._shares(hits)
        best = shares.max(initial=0)
        chosen = np.flatnonzero(shares == best) if best else np.zeros(0, np.int64)
        names = list(self.missed)
        return [names[number] for number in (chosen if best == 1 else chosen[-1:])]

    def _compared(
        self, names: list[str], readers: Iterable[TextReader], stored: StoredKeys
    ) -> Comparison:
        comparison = Comparison({name: self.missed[name].text for name in names}, stored)
        for read in readers:
            for passage in read():
                comparison.add(passage)
        return comparison


def _joint_shares(
    surveyor: _Surveyor, names: list[str], batches: list[list[_Task]], work: Work
) -> dict[str, float]:
    """Give for each of these entries the share of its texts and pairs that are in some input."""
    if not names:
        return {}
    by_batch = work.each_input(partial(surveyor.seen_of, names), batches)
    by_entry = zip(names, zip(*by_batch, strict=True), strict=True)
    return {name: float(reduce(np.logical_or, seen).mean()) for name, seen in by_entry}

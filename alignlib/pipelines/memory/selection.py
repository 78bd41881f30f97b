"""From a run's links to units: filter, remove duplicates across all shards, and format.

A shard that has verdicts is not judged again, and is formatted only if one of them changes.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy
from alignlib.engine.base import Gather, Keyed
from alignlib.formats.exports.tmx import format_units
from alignlib.formats.exports.tsv import format_rows
from alignlib.formats.files import read_table, write_table
from alignlib.formats.lines import write_lines
from alignlib.formats.stored.results import OK, id_texts
from alignlib.formats.stored.verdicts import DUPLICATE, Summary, read_summary, write_verdicts
from alignlib.formats.units import COLUMN
from alignlib.pipelines.memory.duplicates import change_times, pair_digests
from alignlib.pipelines.memory.filters import LOW_SCORE, Judge
from alignlib.pipelines.report.sample import sample_table
from alignlib.pipelines.stages.dealing import MOST_BUCKETS, dealt, rows_by_shard, stacked
from alignlib.pipelines.stages.origins import Origins
from alignlib.runs.layout import shard_name
from alignlib.runs.work import Work
from alignlib.storage.files import writing
from alignlib.storage.paths import AnyPath

REJECTED_COLUMNS = ["reason", "origin", "id", "score", "source", "target"]
# The columns of the matrix that is shuffled to find duplicates. Its rows are sorted by them.
_DIGEST_1, _DIGEST_2, _AGE, _PLACE, _WAS_REPEAT = _SHUFFLED = range(5)
_AFTER_ALL_DATES = 1  # an age is minus a date, so none is above 0
_ROW_BITS = 32  # a place is a shard's number, and below it a position in that shard


class SelectedShard(NamedTuple):
    """What became of a shard's rows."""

    summary: Summary
    is_formatted: bool  # its text is in scratch files, and not in the earlier run's

    @property
    def has_units(self) -> bool:
        return OK in self.summary.verdicts


@dataclass(frozen=True)
class Selection:
    """The tasks that judge the rows, find duplicates and format units. Shards go by their numbers."""

    links: list[AnyPath]
    standing_verdicts: Mapping[int, AnyPath]  # the earlier run's, for the shards where they hold
    has_earlier_text: bool  # the earlier run's files still have those shards' units
    judge: Judge
    keeps_duplicates: bool
    origins: Origins
    codes: tuple[str, str]
    scratch: AnyPath
    out: AnyPath

    @property
    def buckets(self) -> int:
        return min(len(self.links), MOST_BUCKETS)

    def scratch_file(self, number: int, kind: str) -> AnyPath:
        """Name the file of a shard's `judged` rows, or of its formatted `units` or `rejected` rows."""
        return self.scratch / f"{number:06}.{kind}"

    def verdict_file(self, number: int, is_formatted: bool = True) -> AnyPath:
        if not is_formatted:
            return self.standing_verdicts[number]
        return self.out / "verdicts" / shard_name(number)

    def run(self, work: Work) -> list[SelectedShard]:
        numbers = range(len(self.links))

        def judge() -> None:
            unjudged = [number for number in numbers if number not in self.standing_verdicts]
            with work.stages.run("filter", len(unjudged)) as stage:
                work.engine.map(Selection._judge, self, unjudged, stage.tick)

        def format_shards() -> list[SelectedShard]:
            work.checkpoints.value("filtering", judge)
            with work.stages.run("find duplicates and format units") as stage:
                steps = (
                    Gather(Selection._find_repeats, self.buckets),
                    Gather(Selection._format, len(numbers)),
                )
                shards = work.engine.shuffle(Selection._digests, steps, self, numbers, stage.tick)
                duplicates = (shard.summary.verdicts.get(DUPLICATE, 0) for shard in shards)
                stage.facts["duplicates"] = sum(duplicates)
            return shards

        stored = work.checkpoints.value("formatting the units", format_shards)
        return [SelectedShard(Summary(*summary), is_formatted) for summary, is_formatted in stored]

    def _judge(self, number: int) -> None:
        results = read_table(self.links[number])
        reasons, passes_but_for_score = self.judge.verdicts(results)
        compared = [name for name in ("source", "target", COLUMN) if name in results.column_names]
        digests = np.zeros((len(results), 2), np.int64)
        digests[passes_but_for_score] = pair_digests(
            results.select(compared).filter(passes_but_for_score), self.codes
        )
        columns = {
            "row": results["row"],
            "verdict": pa.array(reasons, pa.string()),
            "digest_1": digests[:, 0],
            "digest_2": digests[:, 1],
            "changed": change_times(results),
            "counted": passes_but_for_score,  # `_format` takes the duplicates out of these
        }
        write_table(self.scratch_file(number, "judged"), pa.table(columns))

    def _judged(self, number: int) -> pa.Table:
        if number in self.standing_verdicts:
            return read_table(self.standing_verdicts[number]).drop_columns("bytes")
        return read_table(self.scratch_file(number, "judged"))

    def _digests(self, numbers: Iterator[int]) -> Keyed:
        """Deal out the rows that have a digest, so that equal ones meet.

        Low scores sort last, so they displace no unit. They are here for the report's count.
        """
        if self.keeps_duplicates:
            return
        for number in numbers:
            judged = self._judged(number)
            rows = np.flatnonzero(to_numpy(judged["digest_1"]) | to_numpy(judged["digest_2"]))
            judged = judged.take(rows)
            has_low_score = to_numpy(pc.equal(judged["verdict"], LOW_SCORE))
            matrix = np.empty((len(rows), len(_SHUFFLED)), np.int64)
            matrix[:, _DIGEST_1] = to_numpy(judged["digest_1"])
            matrix[:, _DIGEST_2] = to_numpy(judged["digest_2"])
            newest_first = -to_numpy(judged["changed"])
            matrix[:, _AGE] = np.where(has_low_score, _AFTER_ALL_DATES, newest_first)
            matrix[:, _PLACE] = number << _ROW_BITS | rows
            matrix[:, _WAS_REPEAT] = ~to_numpy(judged["counted"])
            yield from dealt(matrix, matrix[:, _DIGEST_1], self.buckets)

    def _find_repeats(self, _: int, pieces: list[Array]) -> Keyed:
        """Give, by shard, the rows that are to become duplicates or to stop being so."""
        matrix = stacked(pieces, len(_SHUFFLED))
        matrix = matrix[np.lexsort(matrix.T[::-1])]
        digests = matrix[:, [_DIGEST_1, _DIGEST_2]]
        is_repeat = np.zeros(len(matrix), np.bool_)
        is_repeat[1:] = (digests[1:] == digests[:-1]).all(axis=1)
        places = np.sort(matrix[is_repeat != matrix[:, _WAS_REPEAT], _PLACE])
        yield from rows_by_shard(places, _ROW_BITS)

    def _format(self, number: int, rows_to_toggle: list[Array]) -> SelectedShard:
        """Write a shard's text and verdicts. Each row to toggle becomes a duplicate, or stops being one."""
        if number in self.standing_verdicts and self.has_earlier_text and not rows_to_toggle:
            summary, _ = read_summary(self.standing_verdicts[number])
            return SelectedShard(summary, is_formatted=False)
        results = read_table(self.links[number])
        judged = self._judged(number)
        reasons = to_numpy(judged["verdict"])
        is_counted = to_numpy(judged["counted"])
        for rows in rows_to_toggle:
            is_counted[rows] ^= True
            good_rows = rows[reasons[rows] != LOW_SCORE]
            reasons[good_rows] = np.where(is_counted[good_rows], OK, DUPLICATE)
        summary, unit_bytes = self._write_text(number, results, reasons)
        position = judged.column_names.index("verdict")
        judged = judged.set_column(position, "verdict", pa.array(reasons, pa.string()))
        judged = judged.drop_columns("counted").append_column("counted", [is_counted])
        judged = judged.append_column("bytes", [unit_bytes])
        sample = sample_table(results, number, reasons, is_counted, self.judge.accepted(results))
        write_verdicts(self.verdict_file(number), judged, summary, sample.to_json())
        return SelectedShard(summary, is_formatted=True)

    def _write_text(self, number: int, results: pa.Table, reasons: Array) -> tuple[Summary, Array]:
        """Write a shard's units and rejected rows. Also returns the size of each row's unit."""
        is_unit = reasons == OK
        origins = self.origins.describe(results)
        units, forbidden = format_units(
            results.filter(is_unit), origins.filter(is_unit), self.codes
        )
        columns = [pa.array(reasons, pa.string()), origins, id_texts(results)]
        columns += [results["score"], results["source"], results["target"]]
        rejected = format_rows(pa.table(columns, REJECTED_COLUMNS).filter(~is_unit))
        for kind, lines in (("units", units), ("rejected", rejected)):
            with writing(self.scratch_file(number, kind)) as stream:
                write_lines(lines, stream)
        unit_bytes = np.zeros(len(results), np.int32)
        unit_bytes[is_unit] = _line_bytes(units)
        summary = Summary(
            verdicts=dict(Counter(reasons.tolist())),
            forbidden_characters=forbidden,
            unit_bytes=int(unit_bytes.sum()),
            rejected_bytes=int(_line_bytes(rejected).sum()),
        )
        return summary, unit_bytes


def _line_bytes(lines: pa.StringArray) -> Array:
    return to_numpy(pc.binary_length(lines)) + len("\n")

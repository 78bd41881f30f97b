"""From a run's links to units: filter, remove duplicates across all shards, and format.

A shard that has verdicts is not judged again, and is formatted only if one of them changes.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy
from alignlib.engine.base import Gather, Keyed
from alignlib.filters.classifier.coverage import Coverage
from alignlib.formats.exports.tmx import format_units
from alignlib.formats.exports.tsv import format_rows
from alignlib.formats.files import read_table, write_table
from alignlib.formats.lines import write_lines
from alignlib.formats.stored.results import OK, id_texts
from alignlib.formats.stored.verdicts import DUPLICATE, Summary, read_summary, write_verdicts
from alignlib.formats.units import COLUMN
from alignlib.options import Deduplicating
from alignlib.pipelines.memory import repeats
from alignlib.pipelines.memory.duplicates import change_times, pair_digests
from alignlib.pipelines.memory.filters import LOW_SCORE, Judge
from alignlib.pipelines.report.sample import sample_table
from alignlib.pipelines.stages.dealing import MOST_BUCKETS, dealt, rows_by_shard, stacked
from alignlib.pipelines.stages.origins import Origins
from alignlib.runs.layout import shard_name
from alignlib.runs.work import Work
from alignlib.storage.files import writing
from alignlib.storage.paths import AnyPath
from alignlib.words.model import WordModel

REJECTED_COLUMNS = ["reason", "origin", "id", "score", "source", "target", "detail"]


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
    deduplicating: Deduplicating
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

    def run(self, model: WordModel, work: Work) -> list[SelectedShard]:
        """Select the units. The `model` that aligned the rows explains their low scores."""
        numbers = range(len(self.links))

        def judge() -> None:
            unjudged = [number for number in numbers if number not in self.standing_verdicts]
            with work.stages.run("filter", len(unjudged)) as stage:
                if unjudged:
                    work.engine.map(_judge, (self, Coverage.of(model)), unjudged, stage.tick)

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

    def write_judged(self, number: int, coverage: Coverage) -> None:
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
            "detail": pa.array(self.judge.details(results, reasons, coverage), pa.string()),
        }
        if self.deduplicating.goes_by_score:
            is_accepted = self.judge.accepted(results)
            columns |= repeats.columns_by_score(
                results, passes_but_for_score, is_accepted, self.codes
            )
        write_table(self.scratch_file(number, "judged"), pa.table(columns))

    def _judged(self, number: int) -> pa.Table:
        if number in self.standing_verdicts:
            return read_table(self.standing_verdicts[number]).drop_columns("bytes")
        return read_table(self.scratch_file(number, "judged"))

    def _digests(self, numbers: Iterator[int]) -> Keyed:
        """Deal out the rows that have a digest, so that those which are alike meet."""
        options = self.deduplicating
        if options.keep_duplicates and not options.goes_by_score:
            return
        for number in numbers:
            matrix, keys = repeats.matrix_of(self._judged(number), number, options)
            yield from dealt(matrix, keys, self.buckets)

    def _find_repeats(self, _: int, pieces: list[Array]) -> Keyed:
        """Give, by shard, the rows that are to give way to others or to stop doing so."""
        matrix = stacked(pieces, repeats.width_for(self.deduplicating))
        changes = repeats.changed_outcomes(matrix, self.deduplicating)
        yield from rows_by_shard(changes, repeats.ROW_BITS + repeats.OUTCOME_BITS)

    def _format(self, number: int, changes: list[Array]) -> SelectedShard:
        """Write a shard's text and verdicts, with the new outcomes that the shuffle has found."""
        if number in self.standing_verdicts and self.has_earlier_text and not changes:
            summary, _ = read_summary(self.standing_verdicts[number])
            return SelectedShard(summary, is_formatted=False)
        results = read_table(self.links[number])
        judged = self._judged(number)
        reasons = to_numpy(judged["verdict"])
        is_counted = to_numpy(judged["counted"])
        for changed in changes:
            rows, outcomes = np.divmod(changed, 2**repeats.OUTCOME_BITS)
            verdicts = np.array(repeats.OUTCOMES, object)[outcomes]
            is_counted[rows] = verdicts == OK
            reasons[rows] = np.where(reasons[rows] == LOW_SCORE, LOW_SCORE, verdicts)
        details = judged["detail"] if "detail" in judged.column_names else [""] * len(judged)
        summary, unit_bytes = self._write_text(number, results, reasons, details)
        position = judged.column_names.index("verdict")
        judged = judged.set_column(position, "verdict", pa.array(reasons, pa.string()))
        judged = judged.drop_columns("counted").append_column("counted", [is_counted])
        judged = judged.append_column("bytes", [unit_bytes])
        sample = sample_table(results, number, reasons, is_counted, self.judge.accepted(results))
        write_verdicts(self.verdict_file(number), judged, summary, sample.to_json())
        return SelectedShard(summary, is_formatted=True)

    def _write_text(
        self, number: int, results: pa.Table, reasons: Array, details: Sequence[str]
    ) -> tuple[Summary, Array]:
        """Write a shard's units and rejected rows. Also returns the size of each row's unit."""
        is_unit = reasons == OK
        origins = self.origins.describe(results)
        units, forbidden = format_units(
            results.filter(is_unit), origins.filter(is_unit), self.codes
        )
        columns = [pa.array(reasons, pa.string()), origins, id_texts(results)]
        columns += [results["score"], results["source"], results["target"], details]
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


def _judge(shared: tuple[Selection, Coverage], number: int) -> None:
    selection, coverage = shared
    selection.write_judged(number, coverage)


def _line_bytes(lines: pa.StringArray) -> Array:
    return to_numpy(pc.binary_length(lines)) + len("\n")

"""From a run's links to units: filter, remove duplicates across all shards, and format.

A shard that has verdicts is not judged again, and is formatted only if one of them changes.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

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
from alignlib.pipelines.memory.filters import LOW_SCORE, Judge, change_times, pair_digests
from alignlib.pipelines.report.sample import sample_table
from alignlib.pipelines.stages.dealing import MOST_BUCKETS, dealt, stacked
from alignlib.pipelines.stages.origins import Origins
from alignlib.runs.layout import shard_name
from alignlib.runs.work import Work
from alignlib.storage.files import writing
from alignlib.storage.paths import AnyPath

REJECTED_COLUMNS = ["reason", "origin", "id", "score", "source", "target"]


@dataclass(frozen=True)
class Selection:
    """The steps of the tasks. Shards go by their numbers."""

    links: list[AnyPath]
    judged: Mapping[int, AnyPath]  # the earlier run's verdicts, for the shards where they hold
    has_earlier_text: bool  # the earlier run's files still have those shards' units
    judge: Judge
    origins: Origins
    codes: tuple[str, str]
    scratch: AnyPath
    out: AnyPath

    @property
    def buckets(self) -> int:
        return min(len(self.links), MOST_BUCKETS)

    def text(self, number: int, kind: str) -> AnyPath:
        """The scratch file of a formatted shard's `units` or `rejected` rows."""
        return self.scratch / f"{number:06}.{kind}"

    def verdicts(self, number: int) -> AnyPath:
        """Of a formatted shard."""
        return self.out / "verdicts" / shard_name(number)

    def run(self, work: Work) -> list[tuple[Summary, bool]]:
        """Each shard's summary, and whether it was formatted."""
        every = range(len(self.links))

        def judge() -> None:
            new = [number for number in every if number not in self.judged]
            with work.stages.run("filter", len(new)) as stage:
                work.engine.map(Selection._judge, self, new, stage.tick)

        def settle() -> list[tuple[Summary, bool]]:
            work.checkpoints.value("filtering", judge)
            with work.stages.run("find duplicates and format units") as stage:
                steps = (
                    Gather(Selection._repeats, self.buckets),
                    Gather(Selection._format, len(every)),
                )
                found = work.engine.shuffle(Selection._digests, steps, self, every, stage.tick)
                stage.facts["duplicates"] = sum(own.verdicts.get(DUPLICATE, 0) for own, _ in found)
            return found

        found = work.checkpoints.value("formatting the units", settle)
        return [(Summary(*summary), is_formatted) for summary, is_formatted in found]

    def _judge(self, number: int) -> None:
        results = read_table(self.links[number])
        reasons, passed = self.judge.verdicts(results)
        digests = np.zeros((len(results), 2), np.int64)
        texts = results.select(
            [name for name in ("source", "target", COLUMN) if name in results.column_names]
        )
        digests[passed] = pair_digests(texts.filter(passed), self.codes)
        columns = {"verdict": reasons, "digest_1": digests[:, 0], "digest_2": digests[:, 1]}
        columns["changed"] = change_times(results)
        columns["counted"] = passed
        write_table(self.text(number, "judged"), pa.table({"row": results["row"], **columns}))

    def _judged(self, number: int) -> pa.Table:
        if number not in self.judged:
            return read_table(self.text(number, "judged"))
        return read_table(self.judged[number]).drop_columns("bytes")

    def _digests(self, numbers: Iterator[int]) -> Keyed:
        """Of the rows that have one: the digest, the age, the place, and whether it is a repeat now.

        Low scores come last, so they displace no unit. They are here for the report's count.
        """
        for number in () if self.judge.asked.keep_duplicates else numbers:
            table = self._judged(number)
            rows = np.flatnonzero(to_numpy(table["digest_1"]) | to_numpy(table["digest_2"]))
            own = table.take(rows)
            digests = [to_numpy(own[name]) for name in ("digest_1", "digest_2")]
            age = np.where(
                to_numpy(pc.equal(own["verdict"], LOW_SCORE)), 1, -to_numpy(own["changed"])
            )
            passed = np.column_stack(
                [*digests, age, number << 32 | rows, ~to_numpy(own["counted"])]
            )
            yield from dealt(passed, digests[0], self.buckets)

    def _repeats(self, _: int, pieces: list[Array]) -> Keyed:
        """By shard, the rows that are to become duplicates or to stop being so."""
        passed = stacked(pieces, 5)
        passed = passed[np.lexsort(passed.T[::-1])]
        is_repeat = np.zeros(len(passed), np.bool_)
        is_repeat[1:] = (passed[1:, :2] == passed[:-1, :2]).all(1)
        places = np.sort(passed[is_repeat != passed[:, 4], 3])
        for own in (
            np.split(places, np.flatnonzero(np.diff(places >> 32)) + 1) if len(places) else ()
        ):
            yield int(own[0] >> 32), own & 0xFFFFFFFF

    def _format(self, number: int, turned: list[Array]) -> tuple[Summary, bool]:
        if number in self.judged and self.has_earlier_text and not turned:
            return read_summary(self.judged[number])[0], False
        results, judged = read_table(self.links[number]), self._judged(number)
        reasons, counted = to_numpy(judged["verdict"]), to_numpy(judged["counted"])
        for rows in turned:
            counted[rows] ^= True
            units = rows[reasons[rows] != LOW_SCORE]
            reasons[units] = np.where(counted[units], OK, DUPLICATE)
        verdict, keep = pa.array(reasons, pa.string()), reasons == OK
        origins, sizes = self.origins.describe(results), np.zeros(len(results), np.int32)
        xml, removed = format_units(results.filter(keep), origins.filter(keep), self.codes)
        sizes[keep] = to_numpy(pc.binary_length(xml)) + 1
        columns = [verdict, origins, id_texts(results), *(results[n] for n in REJECTED_COLUMNS[3:])]
        rejected = format_rows(pa.table(columns, REJECTED_COLUMNS).filter(~keep))
        for kind, lines in (("units", xml), ("rejected", rejected)):
            with writing(self.text(number, kind)) as stream:
                write_lines(lines, stream)
        rejected_bytes = int(to_numpy(pc.binary_length(rejected)).sum()) + len(rejected)
        summary = Summary(
            dict(Counter(reasons.tolist())), removed, int(sizes.sum()), rejected_bytes
        )
        judged = judged.set_column(1, "verdict", verdict).drop_columns("counted")
        judged = judged.append_column("counted", [counted]).append_column("bytes", [sizes])
        sample = sample_table(results, number, reasons, counted, self.judge.accepted(results))
        write_verdicts(self.verdicts(number), judged, summary, sample.to_json())
        return summary, True

"""The rows that a run already holds, when more are added or all are trained on again."""

import logging
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alignlib.arrays import Array, to_numpy
from alignlib.formats.files import read_table
from alignlib.formats.stored.results import OK, pairs_of_results, write_results
from alignlib.formats.stored.shards import StoredShard
from alignlib.options import Tokenizing
from alignlib.pipelines.prepare import Prepared, tokenize_shard
from alignlib.pipelines.tokenizing import Tally
from alignlib.runs.folder import Run
from alignlib.runs.ledger import Ledger
from alignlib.runs.manifest import Counts, Manifest, SkippedRows
from alignlib.storage.paths import AnyPath

log = logging.getLogger(__name__)

Span = tuple[int, int]


@dataclass(frozen=True)
class StoredRows:
    run: Run
    manifest: Manifest
    files: list[AnyPath]
    starts: list[int]

    @staticmethod
    def of(run: Run) -> "StoredRows":
        assert run.base
        manifest, files = run.base.manifest, run.base.links()
        if not (starts := manifest.shard_starts):  # version 1 did not record them
            found = run.work.engine.map(_first_row, manifest.ledger.next_row, files, lambda: None)
            starts = list(accumulate(reversed(found), min))[::-1]
        return StoredRows(run, manifest, files, starts)

    def settle_namesakes(self, new: Prepared) -> Prepared:
        """A file replaces its namesake from elsewhere only if it has that one's rows.

        Most of them will do where a version 1 run did not note the folder of its file.
        """
        replaced = []
        for name, other in self.run.review.namesakes.items():
            old, span = self.manifest.ledger.entries[other], new.ledger.entries[name].span
            stored = (self.files[k] for k in _shards_of(old.span, self.starts))
            before = _texts(
                (read_table(file, ["row", "source", "target"]) for file in stored), old.span
            )
            now = _texts((new.shards[k].read_rows() for k in _shards_of(span, new.starts)), span)
            if before <= now or (not old.place and 2 * len(before & now) > len(before)):
                log.info("%s has the rows of the earlier %s, and replaces it", name, other)
                replaced.append(other)
            else:
                log.warning(
                    "%s is taken for a new file, so the rows of the earlier %s stay", name, other
                )
        return replace(new, ledger=new.ledger.without(replaced))

    def _dropped(self, ledger: Ledger) -> list[Span]:
        """The rows of a file that has changed go. Those of one that is gone or has failed stay."""
        for name, entry in self.manifest.ledger.entries.items():
            if name in ledger.entries and entry.rows and not ledger.entries[name].rows:
                log.warning(
                    "%s now has no text, so its %s rows are dropped", name, f"{entry.rows:,}"
                )
        return ledger.dropped_since(self.manifest.ledger)

    def carry_over(self, new: Manifest) -> tuple[Manifest, list[AnyPath], frozenset[int]]:
        """The whole run's manifest from its new rows'; the earlier shards' files, and which lost rows."""
        work, dropped, folder = self.run.work, self._dropped(new.ledger), self.run.out / "links"
        touched = sorted({k for span in dropped for k in _shards_of(span, self.starts)})
        with work.stages.run("carry over", len(touched)) as stage:
            shared, files = (_bounds(dropped), folder), [self.files[k] for k in touched]
            gone = work.checkpoints.value(
                "carrying over", lambda: work.engine.map(_thin, shared, files, stage.tick)
            )
            known = self.run.review.before.entries
            changed = sum(name in known for name in self.run.review.pending.values())
            stage.facts.update(
                changed_files=changed, new_files=len(self.run.review.pending) - changed
            )
        old, statuses = self.manifest.counts, Counter[str]()
        statuses.update(
            {OK: old["pairs"], **{name: own["rows"] for name, own in old["skipped"].items()}}
        )
        for _, own in gone:
            statuses.subtract(own)
        counts = _with_earlier(new.counts, +statuses, len(self.files))
        counts["links"] += old["links"] - sum(links for links, _ in gone)
        del counts["cells"]  # known for the new rows only
        files = [folder / file.name if k in touched else file for k, file in enumerate(self.files)]
        whole = replace(new, counts=counts, shard_starts=self.starts + new.shard_starts)
        return whole, files, frozenset(touched)

    def before(self, new: Prepared) -> Prepared:
        """These rows, tokenised again, and then the new ones."""
        work, bounds = self.run.work, _bounds(self._dropped(new.ledger))
        shards = [
            StoredShard(work.scratch / "stored", f"{k:06}", k) for k in range(len(self.files))
        ]

        def restore() -> dict[str, Any]:
            with work.stages.run("read the stored rows", len(shards)) as stage:
                tasks = zip(shards, self.files, strict=True)
                tally = Tally.sum(
                    work.engine.map(_restore, (bounds, new.tokenizing), tasks, stage.tick)
                )
                stage.facts.update(rows=tally.rows, pairs=tally.pairs)
            if not new.counts["pairs"]:
                tally.require_pairs(str(self.run.path))
            return {"statuses": {OK: tally.pairs, **tally.skipped}, "cells": tally.cells}

        found = work.checkpoints.value("reading the stored rows", restore)
        counts = _with_earlier(new.counts, Counter(found["statuses"]), len(shards))
        counts["cells"] += found["cells"]
        return replace(
            new, shards=shards + new.shards, counts=counts, starts=self.starts + new.starts
        )


def _with_earlier(new: Counts, statuses: Counter[str], shards: int) -> Counts:
    skipped = dict(new["skipped"])
    for reason in (own for own in statuses if own != OK):
        own = skipped.get(reason, SkippedRows(rows=0, first=[]))
        skipped[reason] = SkippedRows(rows=own["rows"] + statuses[reason], first=own["first"])
    rows, pairs = new["rows"] + statuses.total(), new["pairs"] + statuses[OK]
    return new | Counts(rows=rows, pairs=pairs, skipped=skipped, shards=new["shards"] + shards)


def _shards_of(span: Span, starts: list[int]) -> range:
    return range(max(bisect_right(starts, span[0]) - 1, 0), bisect_left(starts, span[1]))


def _bounds(spans: list[Span]) -> Array:
    return np.array(spans, np.int64).ravel()


def _inside(bounds: Array, table: pa.Table) -> Array:
    return bounds.searchsorted(to_numpy(table["row"]), "right") % 2 == 1


def _texts(tables: Iterable[pa.Table], span: Span) -> set[int]:
    """A hash of each pair in the span."""
    found: set[int] = set()
    for table in tables:
        own = table.filter(_inside(_bounds([span]), table))
        found.update(
            map(hash, zip(own["source"].to_pylist(), own["target"].to_pylist(), strict=True))
        )
    return found


def _first_row(if_empty: int, file: AnyPath) -> int:
    return int(to_numpy(read_table(file, ["row"])["row"]).min(initial=if_empty))


def _thin(shared: tuple[Array, AnyPath], file: AnyPath) -> tuple[int, dict[str, int]]:
    """Write the shard without those rows. Returns their links, and their number by status."""
    (bounds, folder), table = shared, read_table(file)
    write_results(folder / file.name, table.filter(~(is_gone := _inside(bounds, table))))
    gone = table.filter(is_gone)
    links = pc.sum(pc.list_value_length(gone["links"])).as_py() or 0
    return links, dict(Counter(gone["status"].to_pylist()))


def _restore(shared: tuple[Array, Tokenizing], task: tuple[StoredShard, AnyPath]) -> Tally:
    (bounds, tokenizing), (shard, file) = shared, task
    pairs = pairs_of_results(read_table(file))
    shard.write_rows(pairs := pairs.filter(~_inside(bounds, pairs)))
    return tokenize_shard(tokenizing, shard, pairs)

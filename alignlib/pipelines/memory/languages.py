"""Settling a memory's languages, and keeping the rows that are no translations out of its training."""

from dataclasses import dataclass, replace
from typing import Any

import pyarrow.compute as pc

from alignlib.arrays import to_numpy
from alignlib.filters.candidates import Candidates
from alignlib.filters.languages import are_no_translations
from alignlib.formats.stored.results import OK
from alignlib.formats.stored.shards import StoredShard
from alignlib.pipelines.stages.identifying import Sample
from alignlib.pipelines.stages.prepare import Prepared
from alignlib.pipelines.stages.tokenizing import Tally
from alignlib.runs.manifest import Counts
from alignlib.runs.plan import ModelSource
from alignlib.runs.run import Run
from alignlib.storage.paths import AnyPath
from alignlib.text.identifier.relatives import contradicts
from alignlib.text.languages import Languages

_SET_ASIDE = "other_language"  # a status that no model learns from


@dataclass(frozen=True)
class LanguageCheck:
    """The stage between reading a memory's rows and learning from them."""

    keeps_other_languages: bool

    def __call__(self, prepared: Prepared, run: Run) -> Prepared:
        settled = run.work.checkpoints.value(
            "identifying the languages", lambda: self._settle(prepared, run)
        )
        source, target = settled["languages"]
        prepared = replace(prepared, languages=(source, target))
        if settled["checked"]:
            counts = prepared.counts | Counts(checked_languages=list(settled["checked"]))
            prepared = replace(prepared, counts=counts)
        if run.plan.model == ModelSource.STORED or not prepared.counts["pairs"]:
            return prepared
        return replace(prepared, training=_translations_of(prepared, run))

    def _settle(self, prepared: Prepared, run: Run) -> dict[str, Any]:
        """Give the run's languages, and those of them that rows are checked against.

        That is decided with the model, so that a small increment cannot change it.
        """
        languages = prepared.languages
        checked: Languages | None = None  # as long as no row has been looked at
        if prepared.counts["pairs"]:
            sample = Sample.drawn_from(prepared, run.work.engine)
            languages = sample.completed(languages)
            checked = sample.understood(languages)
            if self.keeps_other_languages and any(map(contradicts, sample.languages, languages)):
                checked = sample.languages  # or else hardly a row would be learned from
        earlier = run.plan.base
        if earlier and not run.plan.learns_anew and "checked_languages" in earlier.counts:
            stored = checked_languages(earlier.counts)
            new = checked or stored
            source, target = (
                stored[side] if earlier.languages[side] else new[side] for side in (0, 1)
            )
            checked = source, target
        return {"languages": languages, "checked": checked}


def checked_languages(counts: Counts) -> Languages:
    """Give the languages against which a memory's rows are judged."""
    source, target = counts.get("checked_languages", (None, None))
    return source, target


def _translations_of(prepared: Prepared, run: Run) -> Prepared | None:
    """Give the rows without copies and those in other languages, unless that would leave none."""
    work = run.work
    folder = work.scratch / "training"

    def set_aside() -> list[int]:
        with work.stages.run("check the languages", len(prepared.shards)) as stage:
            shared = checked_languages(prepared.counts), folder
            tally = Tally.sum(work.engine.map(_set_aside, shared, prepared.shards, stage.tick))
            stage.facts["set_aside"] = prepared.counts["pairs"] - tally.pairs
        return [tally.pairs, tally.cells]

    pairs, cells = work.checkpoints.value("checking the languages", set_aside)
    if not pairs:
        return None
    shards = [_copy_of(shard, folder) for shard in prepared.shards]
    return replace(
        prepared, shards=shards, counts=prepared.counts | Counts(pairs=pairs, cells=cells)
    )


def _copy_of(shard: StoredShard, folder: AnyPath) -> StoredShard:
    return StoredShard(folder, f"{shard.number:06}", shard.number)


def _set_aside(shared: tuple[Languages, AnyPath], shard: StoredShard) -> Tally:
    """Write the shard's tokens again, with a status that skips the rows which are no translations."""
    languages, folder = shared
    tokenized = shard.read_tokens()
    is_pair = to_numpy(pc.equal(tokenized.status, OK))
    is_wrong = is_pair & are_no_translations(Candidates(shard.read_rows(), languages=languages))
    tokenized = replace(tokenized, status=pc.if_else(is_wrong, _SET_ASIDE, tokenized.status))
    _copy_of(shard, folder).write_tokens(tokenized)
    return Tally.of(tokenized)

"""The stages that `align` and `memory` share: get a model, and link the rows that need it."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any, Protocol

from alignlib.errors import InputError
from alignlib.formats.stored.shards import StoredShard
from alignlib.options import Training
from alignlib.pipelines.aligner import Aligner
from alignlib.pipelines.corpus_job import Write, manifest_of, write_links
from alignlib.pipelines.em import TrainingText
from alignlib.pipelines.gold import fit, labelled_pairs
from alignlib.pipelines.prepare import Prepared
from alignlib.pipelines.train import Recipe, train
from alignlib.pipelines.words.increment import StoredRows
from alignlib.pipelines.words.request import WordJob
from alignlib.runs.folder import Repeat, Run
from alignlib.runs.layout import shard_name
from alignlib.runs.manifest import Manifest
from alignlib.runs.work import Work
from alignlib.storage.paths import AnyPath
from alignlib.words.bitext import Bitext
from alignlib.words.joint.model import JointModel
from alignlib.words.model import Aligned


@dataclass(frozen=True)
class Linked:
    """All of a run's rows, with their links."""

    manifest: Manifest
    aligner: Aligner
    files: list[AnyPath]  # a shard each
    fresh: list[StoredShard]  # those that were aligned now, which are the last
    kept: tuple[str, ...] = ()  # of the earlier run
    thinned: frozenset[int] = frozenset()  # earlier shards that have lost rows


class Aligning(Protocol):
    def align(self, batch: Bitext) -> Aligned: ...


# Given the run's aligner and the rows that it is about to align: what aligns and scores them.
Scoring = Callable[[Aligner, Prepared, Run], Aligning]


def link_rows(
    job: WordJob, new: Prepared, run: Run, scoring: Scoring = lambda own, *_: own
) -> Linked:
    if not run.base:
        return _link_all(job, new, run, scoring)
    stored = StoredRows.of(run)
    new = stored.settle_namesakes(new)
    if run.repeat == Repeat.RETRAIN:
        return _link_all(job, stored.before(new), run, scoring)
    return _link_new(job, new, stored, scoring)


def _link_all(job: WordJob, prepared: Prepared, run: Run, scoring: Scoring) -> Linked:
    aligner = job.given_aligner or trained(job, prepared, run.work)
    aligner.save(run.out / "model")
    return _linked(aligner, prepared, run, scoring)


def _link_new(job: WordJob, new: Prepared, stored: StoredRows, scoring: Scoring) -> Linked:
    run = stored.run
    aligner = Aligner.load(run.path / "model")
    if job.growing.fold and new.counts["pairs"]:
        aligner = _folded(aligner, new, run.work)
        aligner.save(run.out / "model")
    linked = _linked(aligner, new, run, scoring)
    manifest, files, thinned = stored.carry_over(linked.manifest)
    return Linked(manifest, aligner, files + linked.files, new.shards, ("links", "model"), thinned)


def _linked(aligner: Aligner, prepared: Prepared, run: Run, scoring: Scoring) -> Linked:
    folder, shards = run.out / "links", prepared.shards
    links = run.work.checkpoints.value(
        "aligning",
        lambda: align_shards(
            scoring(aligner, prepared, run), shards, write_links, folder, run.work
        ),
    )
    manifest = manifest_of(prepared, ["links", "model"], settings_of(aligner), {"links": links})
    return Linked(manifest, aligner, [folder / shard_name(own.number) for own in shards], shards)


def link_aside(aligner: Aligner, prepared: Prepared, work: Work) -> list[AnyPath]:
    """Results in scratch files, for a job whose output is something else."""
    align_shards(aligner, prepared.shards, write_links, folder := work.scratch / "links", work)
    return [folder / shard_name(own.number) for own in prepared.shards]


def settings_of(aligner: Aligner) -> dict[str, Any]:
    return {"method": aligner.method, "decoding": asdict(aligner.decoding)}


def trained(job: WordJob, prepared: Prepared, work: Work) -> Aligner:
    gold = job.gold_links
    labelled = labelled_pairs(prepared.shards, gold) if gold else None
    aligner = _train(prepared, job.recipe, work)
    aligner = replace(aligner, tokenize_was_given=job.corpus.tokenize_was_given)
    return fit(aligner, *labelled, work.stages) if labelled else aligner


def _folded(aligner: Aligner, new: Prepared, work: Work) -> Aligner:
    if not isinstance(aligner.model, JointModel):
        raise InputError(f"--fold works with joint models only, not with {aligner.method}")
    recipe = Recipe(Training(), aligner.decoding, [], base=aligner.model)
    return replace(aligner, model=_train(new, recipe, work).model)


def _train(prepared: Prepared, recipe: Recipe, work: Work) -> Aligner:
    text = TrainingText(prepared.shards, prepared.counts["pairs"], prepared.counts["cells"])
    folder = work.checkpoints.under("training").folder
    return train(text, prepared.tokenizing, recipe, work.engine, work.stages, folder)


def align_shards(
    aligner: Aligning, shards: list[StoredShard], write: Write, folder: AnyPath, work: Work
) -> int:
    """Returns how many links there are."""
    with work.stages.run("align", len(shards)) as stage:
        links = sum(work.engine.map(_align_shard, (aligner, write, folder), shards, stage.tick))
        stage.facts["links"] = links
    return links


def _align_shard(shared: tuple[Aligning, Write, AnyPath], shard: StoredShard) -> int:
    aligner, write, folder = shared
    return write(shard, aligner.align, folder)

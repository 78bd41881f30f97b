"""The stages that `align` and `memory` share: get a model, and link the rows that need it."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Protocol

from alignlib.errors import InputError
from alignlib.formats.stored.shards import StoredShard
from alignlib.options import Training
from alignlib.pipelines.stages.aligner import Aligner
from alignlib.pipelines.stages.corpus_input import manifest_of
from alignlib.pipelines.stages.em import Shard, TrainingText
from alignlib.pipelines.stages.fresh_order import in_fresh_order
from alignlib.pipelines.stages.gold_fitting import fit, labelled_pairs
from alignlib.pipelines.stages.link_writing import WriteLinks, write_links
from alignlib.pipelines.stages.prepare import Prepared
from alignlib.pipelines.stages.stored_rows import StoredRows
from alignlib.pipelines.stages.train import Recipe, train
from alignlib.pipelines.stages.word_job import WordJob
from alignlib.runs.layout import shard_name
from alignlib.runs.manifest import Manifest
from alignlib.runs.plan import ModelSource
from alignlib.runs.run import Run
from alignlib.runs.work import Work
from alignlib.storage.paths import AnyPath
from alignlib.words.bitext import Bitext
from alignlib.words.model import Aligned


@dataclass(frozen=True)
class Linked:
    """All of a run's rows, with their links."""

    manifest: Manifest
    aligner: Aligner
    files: list[AnyPath]  # a shard each
    kept: list[str]  # files and folders of the earlier run that are this one's too
    untouched: list[int]  # the stored shards that stay as they are


class Aligning(Protocol):
    def align(self, batch: Bitext) -> Aligned: ...


# Given the run's aligner and the rows that it is about to align: what aligns and scores them.
Scoring = Callable[[Aligner, Prepared, Run], Aligning]


# Given the rows that are about to be aligned: the same, with what is known before learning from them.
Checking = Callable[[Prepared, Run], Prepared]


def link_rows(
    job: WordJob,
    new: Prepared,
    run: Run,
    checking: Checking = lambda prepared, _: prepared,
    scoring: Scoring = lambda aligner, *_: aligner,
) -> Linked:
    """Link the rows that were read, and the stored ones too if the plan says so."""
    plan = run.plan
    stored = StoredRows.of(run, new.ledger)
    prepared = checking(stored.before(new) if plan.aligns_stored_rows else new, run)
    aligner = _aligner_for(job, prepared, run)
    kept = []
    if plan.model == ModelSource.STORED:
        kept.append("model")
    else:
        aligner.save(run.out / "model")

    def align() -> int:
        aligning = scoring(aligner, prepared, run)
        return align_shards(aligning, prepared.shards, write_links, run.out / "links", run.work)

    links = run.work.checkpoints.value("aligning", align)
    manifest = manifest_of(prepared, ["links", "model"], settings_of(aligner), {"links": links})
    files = [run.out / "links" / shard_name(shard.number) for shard in prepared.shards]
    learned_from = prepared.counts["rows"] if plan.learns_anew else run.stored.manifest.learned_from
    manifest = replace(manifest, learned_from=learned_from)
    if plan.aligns_stored_rows or not plan.shards:
        return Linked(manifest, aligner, files, kept, [])
    kept += [f"links/{shard_name(number)}" for number in stored.untouched]
    return Linked(
        stored.carry_over(manifest), aligner, stored.carried + files, kept, stored.untouched
    )


def _aligner_for(job: WordJob, prepared: Prepared, run: Run) -> Aligner:
    source = run.plan.model
    if source == ModelSource.TRAINED:
        return trained(job, prepared, run.work, in_fresh_order(prepared.for_learning, run.plan))
    if source == ModelSource.GIVEN:
        assert job.given_aligner
        return job.given_aligner
    aligner = Aligner.load(run.stored.file("model"))
    if source == ModelSource.FOLDED and prepared.counts["pairs"]:
        return _folded(aligner, prepared.for_learning, run.work)
    return aligner


def link_aside(aligner: Aligner, prepared: Prepared, work: Work) -> list[AnyPath]:
    """Write results to scratch files, for a job whose output is something else."""
    folder = work.scratch / "links"
    align_shards(aligner, prepared.shards, write_links, folder, work)
    return [folder / shard_name(shard.number) for shard in prepared.shards]


def settings_of(aligner: Aligner) -> dict[str, Any]:
    return {"method": aligner.method, "decoding": asdict(aligner.decoding)}


def trained(
    job: WordJob, prepared: Prepared, work: Work, shards: Sequence[Shard] | None = None
) -> Aligner:
    """Train on the prepared rows. `shards` may stand in for their shards, with other numbers."""
    gold = job.gold_links
    labelled = labelled_pairs(prepared.shards, gold) if gold else None
    aligner = _train(prepared.for_learning, shards or prepared.shards, job.recipe, work)
    aligner = replace(aligner, tokenize_was_given=job.corpus.tokenize_was_given)
    return fit(aligner, *labelled, work.stages) if labelled else aligner


def _folded(aligner: Aligner, new: Prepared, work: Work) -> Aligner:
    if not aligner.model.is_adaptable:
        raise InputError(f"--fold works with joint models only, not with {aligner.method}")
    recipe = Recipe(Training(), aligner.decoding, [], base=aligner.model)
    return replace(aligner, model=_train(new, new.shards, recipe, work).model)


def _train(prepared: Prepared, shards: Sequence[Shard], recipe: Recipe, work: Work) -> Aligner:
    text = TrainingText(shards, prepared.counts["pairs"], prepared.counts["cells"])
    checkpoints = work.checkpoints.under("training")
    return train(text, prepared.tokenizing, recipe, work.engine, work.stages, checkpoints)


def align_shards(
    aligner: Aligning, shards: list[StoredShard], write: WriteLinks, folder: AnyPath, work: Work
) -> int:
    """Align and write each shard, and return how many links there are."""
    with work.stages.run("align", len(shards)) as stage:
        links = sum(work.engine.map(_align_shard, (aligner, write, folder), shards, stage.tick))
        stage.facts["links"] = links
    return links


def _align_shard(shared: tuple[Aligning, WriteLinks, AnyPath], shard: StoredShard) -> int:
    aligner, write, folder = shared
    return write(shard, aligner.align, folder)

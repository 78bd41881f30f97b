"""The main job from end to end: prepare, train and align, as far as the command asks."""

from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from alignlib.engine.base import Engine
from alignlib.errors import InputError
from alignlib.formats.corpus import Corpus, digest
from alignlib.formats.model_folder import MANIFEST as MODEL_MANIFEST
from alignlib.formats.shards import StoredShard
from alignlib.links import Links
from alignlib.options import Decoding, Training, flag
from alignlib.pipelines.aligner import Aligner, model_folder
from alignlib.pipelines.corpus_job import CorpusInput, given, write_links
from alignlib.pipelines.em import TrainingText
from alignlib.pipelines.gold import fit, labelled_pairs
from alignlib.pipelines.link_files import read_gold
from alignlib.pipelines.prepare import Prepared
from alignlib.pipelines.progress import Stages
from alignlib.pipelines.run_folder import RunFolder, fingerprint
from alignlib.pipelines.train import Recipe, train


@dataclass(frozen=True)
class WordJob:
    command: Literal["prepare", "train", "align"]
    corpus: CorpusInput
    training: Training = field(default_factory=Training)
    decoding: Decoding = field(default_factory=Decoding)
    model: Path | None = None
    dictionaries: list[Path] = field(default_factory=list)
    gold: Path | None = None

    def __post_init__(self) -> None:
        learning = {**given(self.training), "dictionary": self.dictionaries, "gold": self.gold}
        for name, value in learning.items():
            if self.model and value:
                raise InputError(
                    f"{flag(name)} is for training, and --model aligns without training"
                )
        if self.gold and self.training.method not in (None, "joint"):
            raise InputError("--gold works with --method joint only")


def run_word_job(
    job: WordJob, output: Path, overwrite: bool, engine: Engine, stages: Stages, keep: bool = True
) -> None:
    """Write the run to `output`. Unless it is to `keep`, write no more than the bare links."""
    aligner = Aligner.load(job.model).decoded_as(job.decoding) if job.model else None
    recipe = Recipe.read(job.training, job.decoding, job.dictionaries, job.corpus.reading)
    gold = read_gold(job.gold) if job.gold else None
    if job.command == "prepare" and job.corpus.is_run:
        raise InputError(f"{job.corpus.paths[0]} is a run, not a corpus to prepare")
    source = job.corpus.open(output)
    run = RunFolder(output, _describe(job, source, recipe, gold) if keep else {"input": None})
    with run.open(overwrite):
        if run.is_done:
            return
        tokenizing = (
            job.corpus.tokenizing.over(aligner.inherited) if aligner else job.corpus.tokenizing
        )
        prepared = replace(job.corpus, tokenizing=tokenizing).prepared(
            source, run.scratch, engine, stages, keep
        )
        labelled = labelled_pairs(prepared.shards, gold, str(job.gold)) if gold else None
        run.begin()
        if job.command == "prepare":
            run.scratch.rename(run.path / "shards")
            run.finish(job.corpus.record(prepared, ["shards"], {}, engine, stages))
            return
        if aligner is None:
            text = TrainingText(prepared.shards, prepared.counts["pairs"], prepared.counts["cells"])
            aligner = train(
                text, prepared.tokenizing, recipe, engine, stages, run.checkpoints if keep else None
            )
            aligner = replace(aligner, tokenize_was_given=job.corpus.tokenize_was_given)
            aligner = fit(aligner, *labelled, stages) if labelled else aligner
        if keep:
            aligner.save(run.path / "model")
        outputs, counts = ["model"], {}
        if job.command == "align":
            with stages.run("align", len(prepared.shards)) as stage:
                shared = (aligner, run.path / "links", keep)
                stage.facts["links"] = sum(
                    engine.map(_align_shard, shared, prepared.shards, stage.tick)
                )
            outputs, counts = ["links", "model"], stage.facts
        settings = {"method": aligner.method, "decoding": asdict(aligner.decoding)}
        run.finish(job.corpus.record(prepared, outputs, settings, engine, stages, **counts))


def _describe(
    job: WordJob, source: Corpus | Prepared, recipe: Recipe, gold: Links | None
) -> dict[str, Any]:
    """What identifies the job: its files by their content, and the options that were given."""
    return {
        "command": job.command,
        "input": job.corpus.digest(source),
        "settings": given(job.corpus.reading, job.corpus.tokenizing, job.training, job.decoding),
        "model": job.model and digest([model_folder(job.model) / MODEL_MANIFEST]),
        "dictionary": fingerprint(recipe.glossary) if recipe.glossary else None,
        "gold": gold and fingerprint([gold.keys().tolist(), gold.sure.tolist()]),
    }


def _align_shard(shared: tuple[Aligner, Path, bool], shard: StoredShard) -> int:
    aligner, folder, in_full = shared
    return write_links(
        shard, lambda batch: aligner.model.align(batch, aligner.decoding), folder, in_full
    )

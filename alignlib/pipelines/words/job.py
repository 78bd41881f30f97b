"""The main job from end to end: prepare, train and align, as far as the command asks."""

import logging
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from alignlib.engine.base import Engine
from alignlib.errors import InputError, NoInputError
from alignlib.formats.pairs.corpus import Corpus
from alignlib.formats.stored.model import MODEL_FILE
from alignlib.formats.stored.shards import StoredShard
from alignlib.links import Links
from alignlib.options import Decoding, Growing, Training, flag
from alignlib.pipelines.aligner import Aligner, model_folder
from alignlib.pipelines.corpus_job import CorpusInput, given, write_links
from alignlib.pipelines.em import TrainingText
from alignlib.pipelines.gold import fit, labelled_pairs
from alignlib.pipelines.link_files import read_gold
from alignlib.pipelines.prepare import Prepared
from alignlib.pipelines.train import Recipe, train
from alignlib.pipelines.words.increment import carry_over, start_after
from alignlib.runs.folder import MANIFEST, RunFolder, fingerprint, pending, read_run
from alignlib.runs.progress import Stages
from alignlib.storage.files import Digests, copy_folder, digest
from alignlib.storage.paths import AnyPath
from alignlib.words.joint.model import JointModel

log = logging.getLogger(__name__)

Source = TypeVar("Source")


@dataclass(frozen=True)
class WordJob:
    command: str  # prepare and train stop early
    corpus: CorpusInput
    training: Training = field(default_factory=Training)
    decoding: Decoding = field(default_factory=Decoding)
    model: AnyPath | None = None
    dictionaries: list[AnyPath] = field(default_factory=list)
    gold: AnyPath | None = None
    growing: Growing = field(default_factory=Growing)

    def __post_init__(self) -> None:
        learning = {**given(self.training), "dictionary": self.dictionaries, "gold": self.gold}
        for name, value in learning.items():
            if self.model and value:
                raise InputError(
                    f"{flag(name)} is for training, and --model aligns without training"
                )
        for name, value in {"gold": self.gold, "fold": self.growing.fold}.items():
            if value and self.training.method not in (None, "joint"):
                raise InputError(f"{flag(name)} works with --method joint only")
        if self.growing.incremental and self.corpus.reading.limit:
            raise InputError("--incremental takes whole files, so it cannot go with --limit")

    @cached_property
    def given_aligner(self) -> Aligner | None:
        return Aligner.load(self.model).decoded_as(self.decoding) if self.model else None

    @cached_property
    def recipe(self) -> Recipe:
        return Recipe.read(self.training, self.decoding, self.dictionaries, self.corpus.reading)

    @cached_property
    def gold_links(self) -> Links | None:
        return read_gold(self.gold) if self.gold else None

    def describe(self, input_digest: str | None) -> dict[str, Any]:
        """What identifies the job: its files by their content, and the options that were given."""
        corpus, gold, dictionary = self.corpus, self.gold_links, self.recipe.dictionary
        model = self.model if self.given_aligner else None
        return {
            "command": self.command,
            "input": input_digest,
            "settings": given(corpus.reading, corpus.tokenizing, self.training, self.decoding),
            "model": model and digest([model_folder(model) / MODEL_FILE]),
            "dictionary": fingerprint(dictionary) if dictionary else None,
            "gold": gold and fingerprint([gold.keys().tolist(), gold.sure.tolist()]),
        }

    def growing_files(self, digests: Digests) -> Digests | None:
        if self.growing.incremental and digests.combined is None:
            raise InputError("--incremental needs files, not a stream or prepared shards")
        return digests if self.growing.incremental else None

    def unless_emptied(self, opener: Callable[[AnyPath], Source], output: AnyPath) -> Source | None:
        """Open the input. None if this is an increment, and the files that it had are all gone."""
        try:
            return opener(output)
        except NoInputError as error:
            is_extending = self.growing.incremental and (output / MANIFEST).is_file()
            if not is_extending or read_run(output)["corpus"] != list(map(str, self.corpus.paths)):
                raise
            log.warning("nothing is new: %s", error)
            return None

    def stored_aligner(self, run: RunFolder) -> Aligner | None:
        return Aligner.load(run.path / "model") if run.previous else self.given_aligner


def run_word_job(
    job: WordJob,
    output: AnyPath,
    overwrite: bool,
    engine: Engine,
    stages: Stages,
    keep: bool = True,
) -> None:
    """Write the run to `output`. Unless it is to `keep`, write no more than the bare links."""
    if (source := job.unless_emptied(job.corpus.open, output)) is None:
        return
    if job.command == "prepare" and isinstance(source, Prepared):
        raise InputError(f"{job.corpus.paths[0]} is a run, not a corpus to prepare")
    digests = digests_of_source(source) if keep else Digests({}, None)
    run = RunFolder(output, job.describe(job.corpus.digest(source) if keep else None))
    with run.open(overwrite, stages, job.growing_files(digests)):
        if run.is_done:
            return
        record, _ = run_steps(job, what_is_new(source, run), run, engine, stages, keep)
        if job.command == "align":
            record, _ = carry_over(run, with_digests(record, digests), engine, stages)
        run.finish(record, engine, stages)


def digests_of_source(source: Corpus | Prepared) -> Digests:
    return source.digests if isinstance(source, Corpus) else Digests({}, None)


def what_is_new(source: Corpus | Prepared, run: RunFolder) -> Corpus | Prepared:
    if not run.previous or isinstance(source, Prepared):
        return source
    return source.only(pending(run.previous, source.digests), run.previous["languages"])


def with_digests(record: dict[str, Any], digests: Digests) -> dict[str, Any]:
    """So that a later run can tell which files are new."""
    known = {name: {"digest": own} for name, own in digests.by_name.items()}
    return record | {
        "files": {name: own | known.get(name, {}) for name, own in record["files"].items()}
    }


def run_steps(
    job: WordJob,
    source: Corpus | Prepared,
    run: RunFolder,
    engine: Engine,
    stages: Stages,
    keep: bool = True,
) -> tuple[dict[str, Any], Aligner | None]:
    """In an open run. Returns what goes into its manifest, and the model that was used."""
    aligner, corpus, gold = job.stored_aligner(run), job.corpus, job.gold_links
    if aligner:
        inherited = aligner.tokenizing if run.previous and not job.model else aligner.inherited
        corpus = replace(corpus, tokenizing=corpus.tokenizing.over(inherited))
    start = start_after(run.previous)
    prepared = corpus.prepared(source, run.scratch, run.checkpoints, engine, stages, keep, start)
    labelled = (
        labelled_pairs(prepared.shards, gold, str(job.gold)) if gold and not aligner else None
    )
    run.begin()
    if job.command == "prepare":
        copy_folder(prepared.shards[0].folder, run.path / "shards")
        return corpus.record(prepared, ["shards"], {}), None
    text = TrainingText(prepared.shards, prepared.counts["pairs"], prepared.counts["cells"])
    checkpoints, stored = run.checkpoints.under("training").folder, aligner
    if aligner is None:
        aligner = train(text, prepared.tokenizing, job.recipe, engine, stages, checkpoints)
        aligner = replace(aligner, tokenize_was_given=job.corpus.tokenize_was_given)
        aligner = fit(aligner, *labelled, stages) if labelled else aligner
    elif run.previous and job.growing.fold and text.pairs:
        if not isinstance(aligner.model, JointModel):
            raise InputError(f"--fold works with joint models only, not with {aligner.method}")
        recipe = Recipe(Training(), aligner.decoding, [], base=aligner.model)
        folded = train(text, prepared.tokenizing, recipe, engine, stages, checkpoints)
        aligner = replace(aligner, model=folded.model)
    if keep and not (run.previous and aligner is stored):
        aligner.save(run.out / "model")
    settings = {"method": aligner.method, "decoding": asdict(aligner.decoding)}
    if job.command == "train":
        return corpus.record(prepared, ["model"], settings), aligner

    def align() -> int:
        with stages.run("align", len(prepared.shards)) as stage:
            shared = (aligner, run.out / "links", keep)
            stage.facts["links"] = links = sum(
                engine.map(_align_shard, shared, prepared.shards, stage.tick)
            )
        return links

    links = run.checkpoints.value("aligning", align)
    return corpus.record(prepared, ["links", "model"], settings, links=links), aligner


def _align_shard(shared: tuple[Aligner, AnyPath, bool], shard: StoredShard) -> int:
    aligner, folder, in_full = shared
    return write_links(
        shard, lambda batch: aligner.model.align(batch, aligner.decoding), folder, in_full
    )

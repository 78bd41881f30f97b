"""The main job from end to end: prepare, train and align, as far as the command asks."""

import logging
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

import pyarrow as pa

from alignlib.engine.base import Engine
from alignlib.errors import InputError
from alignlib.formats.corpus import Corpus, digest
from alignlib.formats.model_folder import MANIFEST as MODEL_MANIFEST
from alignlib.formats.results import write_results
from alignlib.formats.shards import StoredShard
from alignlib.options import Decoding, Reading, Tokenizing, Training, flag
from alignlib.pipelines.aligner import Aligner, model_folder
from alignlib.pipelines.em import TrainingText
from alignlib.pipelines.gold import fit, labelled_pairs
from alignlib.pipelines.link_files import read_gold
from alignlib.pipelines.prepare import Prepared, prepare, resolve_tokenizing
from alignlib.pipelines.progress import Stages
from alignlib.pipelines.run_folder import MANIFEST, RunFolder, read_run
from alignlib.pipelines.train import Recipe, train

log = logging.getLogger(__name__)

_OUTPUTS = {"prepare": ["shards"], "train": ["model"], "align": ["links", "model"]}


@dataclass(frozen=True)
class WordJob:
    command: Literal["prepare", "train", "align"]
    corpus: list[Path]
    reading: Reading = field(default_factory=Reading)
    tokenizing: Tokenizing = field(default_factory=Tokenizing)
    training: Training = field(default_factory=Training)
    decoding: Decoding = field(default_factory=Decoding)
    model: Path | None = None
    dictionaries: list[Path] = field(default_factory=list)
    gold: Path | None = None

    def __post_init__(self) -> None:
        learning = {**_given(self.training), "dictionary": self.dictionaries, "gold": self.gold}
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
    recipe = Recipe.read(job.training, job.decoding, job.dictionaries, job.reading.encoding)
    gold = read_gold(job.gold) if job.gold else None
    source = _open_input(job, output)
    run = RunFolder(output, _describe(job, source) if keep else {"input": None})
    with run.open(overwrite):
        if run.is_done:
            log.info("%s already holds this run; --overwrite makes it again", output)
            return
        if isinstance(source, Corpus):
            limit = aligner.tokenizing.max_length if aligner else None
            tokenizing = resolve_tokenizing(job.tokenizing, source.is_table, limit)
            source = prepare(source, tokenizing, run.scratch, engine, stages, keep)
        if aligner is None and job.command != "prepare":
            text = TrainingText(source.shards, source.counts["pairs"], source.counts["cells"])
            labelled = labelled_pairs(text, gold, str(job.gold)) if gold else None
            run.begin()
            checkpoints = run.checkpoints if keep else None
            aligner = train(text, source.tokenizing, recipe, engine, stages, checkpoints)
            aligner = fit(aligner, *labelled, stages) if labelled else aligner
        else:
            run.begin()
        if aligner is None:
            run.scratch.rename(run.path / "shards")
        elif keep:
            aligner.save(run.path / "model")
        counts = source.counts
        if aligner and job.command == "align":
            with stages.run("align", len(source.shards)) as stage:
                shared = (aligner, run.path / "links", keep)
                links = sum(engine.map(_align_shard, shared, source.shards, stage.tick))
                stage.facts.update(pairs=counts["pairs"], links=links)
            counts = {**counts, "links": links}
        settings: dict[str, Any] = {"tokenizing": asdict(source.tokenizing)}
        if aligner:
            settings |= {"method": aligner.method, "decoding": asdict(aligner.decoding)}
        run.finish(
            {
                "corpus": list(map(str, job.corpus)),
                "outputs": _OUTPUTS[job.command],
                "settings": settings,
                "counts": counts,
                "engine": engine.name,
                "stages": stages.finished,
            }
        )


def _open_input(job: WordJob, output: Path) -> Corpus | Prepared:
    """The corpus, or the shards that `alignlib prepare` made of one."""
    folder = job.corpus[0]
    if len(job.corpus) > 1 or not (folder / MANIFEST).is_file():
        corpus = Corpus.open(job.corpus, job.reading)
        if folder.is_dir() and output.resolve().is_relative_to(folder.resolve()):
            raise InputError(
                f"{output} lies inside the corpus, where it would be read as more pairs"
            )
        return corpus
    manifest = read_run(folder)
    if "shards" not in manifest["outputs"] or job.command == "prepare":
        raise InputError(
            f"{folder} is a run of `alignlib {manifest['job']['command']}`, not a corpus"
        )
    if folder.resolve() == output.resolve():
        raise InputError(f"{folder} holds the prepared corpus; use another -o")
    for name in _given(job.reading) | _given(job.tokenizing):
        raise InputError(
            f"{folder} is already prepared, so {flag(name)} belongs to `alignlib prepare`"
        )
    counts, shards = manifest["counts"], (folder / "shards").resolve()
    stored = [StoredShard(shards, f"{number:06}") for number in range(counts["shards"])]
    return Prepared(stored, Tokenizing(**manifest["settings"]["tokenizing"]), counts)


def _describe(job: WordJob, source: Corpus | Prepared) -> dict[str, Any]:
    """What identifies the job: its files by their content, and the options that were given."""
    options = (job.reading, job.tokenizing, job.training, job.decoding)
    gold = job.gold and (job.gold / MANIFEST if job.gold.is_dir() else job.gold)
    return {
        "command": job.command,
        "input": digest(source.files if isinstance(source, Corpus) else [job.corpus[0] / MANIFEST]),
        "settings": {name: value for group in options for name, value in _given(group).items()},
        "model": job.model and digest([model_folder(job.model) / MODEL_MANIFEST]),
        "dictionary": digest(job.dictionaries) if job.dictionaries else None,
        "gold": gold and digest([gold]),
    }


def _given(options: Any) -> dict[str, Any]:
    return {name: value for name, value in asdict(options).items() if value is not None}


def _align_shard(shared: tuple[Aligner, Path, bool], shard: StoredShard) -> int:
    aligner, folder, in_full = shared
    tokenized = shard.read_tokens()
    if in_full:
        results = aligner.results(shard.read_rows(), tokenized)
    else:
        links = aligner.model.align(tokenized.bitext(), aligner.decoding).links
        results = pa.table({"row": tokenized.rows, "links": links.to_arrow()})
    write_results(folder / f"{shard.name}.parquet", results)
    return len(results["links"].combine_chunks().values)

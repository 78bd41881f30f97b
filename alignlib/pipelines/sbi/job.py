"""The SBI jobs: gather what the sources know about a corpus, then align it or fit weights."""

from dataclasses import asdict, dataclass

from alignlib.engine.base import Engine
from alignlib.errors import InputError
from alignlib.evaluation import LinkScores
from alignlib.formats.stored.model import MODEL_FILE
from alignlib.formats.stored.shards import StoredShard
from alignlib.formats.stored.weights import write_weights
from alignlib.options import Decoding, Fitting
from alignlib.pipelines.sbi.gathering import Bill, Gatherer, Tables, table_for
from alignlib.pipelines.sbi.sources import BilingualSources
from alignlib.pipelines.stages.corpus_input import (
    CorpusInput,
    given,
    manifest_of,
)
from alignlib.pipelines.stages.gold_fitting import labelled_pairs
from alignlib.pipelines.stages.gold_links import Gold
from alignlib.pipelines.stages.link_writing import (
    WriteLinks,
    print_pharaoh,
    write_links,
    write_pharaoh,
)
from alignlib.runs.folder import Output, open_folder
from alignlib.runs.manifest import MANIFEST, Job, fingerprint
from alignlib.runs.plan import Mode, Request
from alignlib.runs.progress import Stages
from alignlib.runs.work import Work
from alignlib.sbi.model import SbiModel
from alignlib.sbi.weights import Weights
from alignlib.storage.inputs import digest
from alignlib.storage.paths import AnyPath


@dataclass(frozen=True)
class SbiJob:
    """Everything that the user has asked of the SBI aligner."""

    corpus: CorpusInput
    sources: BilingualSources
    weights: Weights
    decoding: Decoding
    budget: int | None = None

    def shards(self, work: Work, keep_text: bool = False) -> list[StoredShard]:
        """Read the corpus into scratch files, for a job that writes no run."""
        return self.corpus.read(self.corpus.open(work), work, keep_text=keep_text).shards

    def gatherer(self, shards: list[StoredShard], work: Work) -> Gatherer:
        return Gatherer(self.sources, self.weights.longest, shards, work)


def dry_run(job: SbiJob, work: Work) -> list[Bill]:
    return job.gatherer(job.shards(work), work).bills()


def run_align(job: SbiJob, output: Output, engine: Engine, stages: Stages) -> None:
    request = Request(_describe(job), ["links"])
    with open_folder(output, Mode.of(output.overwrite), engine, stages) as folder:
        source, sources = job.corpus.open_for(folder, request.job)
        if not (run := folder.start(request, sources)):
            return
        prepared = job.corpus.read_into(source, run)
        links = _align(job, prepared.shards, write_links, run.out / "links", run.work)
        settings = {"method": "sbi", "sources": job.sources.names, "decoding": asdict(job.decoding)}
        run.finish(manifest_of(prepared, ["links"], settings, {"links": links}))


def print_links(job: SbiJob, work: Work) -> None:
    shards = job.shards(work)
    _align(job, shards, write_pharaoh, work.scratch, work)
    print_pharaoh(shards, work.scratch, None)


def _align(
    job: SbiJob, shards: list[StoredShard], write: WriteLinks, folder: AnyPath, work: Work
) -> int:
    tables = job.gatherer(shards, work).tables(job.budget)
    with work.stages.run("align", len(shards)) as stage:
        links = sum(work.engine.map(_align_shard, (tables, job, write, folder), shards, stage.tick))
        stage.facts["links"] = links
    return links


def _align_shard(shared: tuple[Tables, SbiJob, WriteLinks, AnyPath], shard: StoredShard) -> int:
    tables, job, write, folder = shared
    model = SbiModel(table_for(tables, [shard]), job.weights, job.sources.spelling)
    return write(shard, lambda batch: model.align(batch, job.decoding), folder)


def _describe(job: SbiJob) -> Job:
    sources = job.sources
    manifests = [path / name for path in sources.phrases for name in (MANIFEST, MODEL_FILE)]
    return {
        "command": "sbi align",
        "settings": given(job.corpus.reading, job.corpus.tokenizing, job.decoding),
        "sources": [
            sources.names,
            digest(sources.dictionaries),
            digest([file for file in manifests if file.exists()]),
        ],
        "weights": fingerprint(job.weights.flat().tolist()),
    }


def train(
    job: SbiJob,
    gold_path: AnyPath,
    training: Fitting,
    output: AnyPath,
    work: Work,
) -> LinkScores | None:
    """Write weights fitted on all the gold pairs. Returns the cross-validated scores, if asked for."""
    from alignlib.sbi.training import Trainer

    given_gold = Gold.read(gold_path)
    if (training.folds or 0) > len(given_gold.links):
        raise InputError(
            f"--folds {training.folds} is more than the {len(given_gold.links)} pairs of {gold_path}"
        )
    shards = job.shards(work, keep_text=True)  # gold may name its rows by their ids
    batch, gold = labelled_pairs(shards, given_gold)
    table = table_for(job.gatherer(shards, work).tables(job.budget), shards)
    with work.stages.run("fit weights") as stage:
        model = SbiModel(table, job.weights, job.sources.spelling)
        if not model.matches_anything(batch):
            raise InputError(
                "the sources match nothing in the gold pairs, so there is nothing to fit"
            )
        trainer = Trainer(model, batch, gold, training, job.decoding)
        fitted_on = {
            "pairs": len(gold),
            "gold": "/".join(gold_path.resolve().parts[-2:]),
            "sources": job.sources.names,
        }
        write_weights(output, trainer.weights(), fitted_on | given(training, job.decoding))
        stage.facts["pairs"] = len(gold)
    if not training.folds:
        return None
    with work.stages.run(f"cross-validate, {training.folds} folds"):
        return LinkScores.of(gold, trainer.cross_validated(training.folds))

"""The jobs `prepare`, `train` and `align`, each from end to end."""

from collections.abc import Mapping

from alignlib.engine.base import Engine, no_progress
from alignlib.errors import InputError
from alignlib.formats.stored.shards import KeptShard, StoredShard
from alignlib.options import Decoding
from alignlib.pipelines.stages.corpus_input import manifest_of
from alignlib.pipelines.stages.link_writing import print_pharaoh, write_pharaoh
from alignlib.pipelines.stages.linking import align_shards, link_rows, settings_of, trained
from alignlib.pipelines.stages.prepare import Prepared
from alignlib.pipelines.stages.word_job import WordJob
from alignlib.runs.folder import Output, open_folder
from alignlib.runs.plan import Request
from alignlib.runs.progress import Stages
from alignlib.runs.work import Work
from alignlib.storage.paths import AnyPath


def run_prepare(job: WordJob, output: Output, engine: Engine, stages: Stages) -> None:
    request = Request(job.describe("prepare"), ["shards"])
    with open_folder(output, job.mode(output.overwrite), engine, stages) as folder:
        source, sources = job.corpus.open_for(folder, request.job)
        if isinstance(source, Prepared):
            raise InputError(f"{job.corpus.paths[0]} is a run, not a corpus to prepare")
        if not (run := folder.start(request, sources)):
            return
        prepared = job.corpus.read_into(source, run)
        engine.map(_keep_shard, run.out / "shards", prepared.shards, no_progress)
        run.finish(manifest_of(prepared, ["shards"], {}, {}))


def _keep_shard(folder: AnyPath, shard: StoredShard) -> None:
    kept = KeptShard(folder, f"{shard.number:06}")
    kept.write_rows(shard.read_rows())
    kept.write_tokens(shard.read_tokens())


def run_train(job: WordJob, output: Output, engine: Engine, stages: Stages) -> None:
    request = Request(job.describe("train"), ["model"])
    with open_folder(output, job.mode(output.overwrite), engine, stages) as folder:
        source, sources = job.corpus.open_for(folder, request.job)
        if not (run := folder.start(request, sources)):
            return
        prepared = job.corpus.read_into(source, run)
        aligner = trained(job, prepared, run.work)
        aligner.save(run.out / "model")
        run.finish(manifest_of(prepared, ["model"], settings_of(aligner), {}))


def run_align(job: WordJob, output: Output, engine: Engine, stages: Stages) -> None:
    request = Request(job.describe("align"), ["links", "model"], folds=bool(job.growing.fold))
    with open_folder(output, job.mode(output.overwrite), engine, stages) as folder:
        source, sources = job.corpus.open_for(folder, request.job)
        if not (run := folder.start(request, sources)):
            return
        new = job.corpus_for(run.plan).read_into(source, run)
        linked = link_rows(job, new, run)
        run.finish(linked.manifest, linked.kept)


def print_links(job: WordJob, outputs: Mapping[AnyPath, Decoding], work: Work) -> None:
    """Write no run, but Pharaoh lines to each output, decoded as it says."""
    prepared = job.corpus_for(None).read(job.corpus.open(work), work, keep_text=bool(job.gold))
    aligner = job.given_aligner or trained(job, prepared, work)
    for output, decoding in outputs.items():
        align_shards(
            aligner.decoded_as(decoding), prepared.shards, write_pharaoh, work.scratch, work
        )
        print_pharaoh(prepared.shards, work.scratch, output)

"""What limits a cluster: python -m benchmarks.serial [PART ...]

The parts are driver, night, requests and allocation. All use a folder of Hansards pairs as Parquet.
"""

import json
import os
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import psutil
import pyarrow as pa
import pyarrow.parquet as pq

from alignlib.cli.main import main as run
from alignlib.engine.session import start_spark
from alignlib.engine.spark import SparkEngine
from alignlib.pipelines.memory.job import run_memory_job
from alignlib.pipelines.memory.request import MemoryJob
from alignlib.pipelines.stages.word_job import WordJob
from alignlib.pipelines.words.job import run_align, run_train
from alignlib.runs.folder import Output
from alignlib.runs.progress import Stages
from alignlib.storage.files import copy_folder
from alignlib.storage.paths import as_path
from alignlib.storage.s3_client import client
from benchmarks.common import ALIGNLIB, DATA, GoldSet, measure, require_data, row
from benchmarks.documents import split_pairs
from benchmarks.loopback import NO_REAL_AWS, aws_mock, standalone_cluster

_FILE_ROWS = 100_000
_SMALL = 40_000
_LARGE = 200_000
_LANGUAGES = "--source-lang", "en", "--target-lang", "fr"


def corpus(scratch: Path, size: int, first: int = 0) -> Path:
    folder = scratch / f"corpus-{first}-{size}"
    if not folder.exists():
        folder.mkdir()
        pairs = split_pairs(GoldSet("hansards-en-fr", first + size).lines("train")[first:])
        table = pa.table(list(zip(*pairs, strict=True)), ["source", "target"])
        for k in range(0, size, _FILE_ROWS):
            pq.write_table(table[k : k + _FILE_ROWS], folder / f"{first + k:08}.parquet", 20_000)
    return folder


def _model(scratch: Path) -> Path:
    measure(*ALIGNLIB, "train", corpus(scratch, _SMALL), "-q", "-o", scratch / "model")
    return scratch / "model"


def _spent() -> tuple[float, float, int]:
    """CPU seconds of the driver's Python and of the tasks' Python, and the bytes that the former has read."""
    driver = psutil.Process()
    tasks = 0.0
    for process in driver.children(recursive=True):
        with suppress(psutil.Error):
            tasks += sum(process.cpu_times()[:4]) * (process.name() != "java")
    return time.process_time(), tasks, driver.io_counters().read_chars


def driver(scratch: Path) -> None:
    """From the difference between a small and a large run on a local master, whose JVM is left out."""
    context = start_spark("local[2]", scratch)
    engine = SparkEngine(lambda: context, None)
    saved = {"model": _model(scratch)}
    memory = saved | {"source_lang": "en", "target_lang": "fr", "split_mb": 50}
    jobs = {
        "align --model": lambda corpus_folder, out: run_align(
            WordJob.of(corpus_folder, saved), Output(out, overwrite=True), engine, Stages()
        ),
        "memory --model --no-glossary --split-mb": lambda corpus_folder, out: run_memory_job(
            MemoryJob.of(corpus_folder, memory | {"glossary": False}),
            Output(out, overwrite=True),
            engine,
            Stages(),
        ),
        "train": lambda corpus_folder, out: run_train(
            WordJob.of(corpus_folder, {}), Output(out, overwrite=True), engine, Stages()
        ),
        "memory --model --split-mb": lambda corpus_folder, out: run_memory_job(
            MemoryJob.of(corpus_folder, memory), Output(out, overwrite=True), engine, Stages()
        ),
    }
    row(
        "job",
        "the driver's share of further CPU, %",
        "further core-seconds a million pairs",
        "MB that the driver reads: small, large",
    )
    for number, (name, job) in enumerate(jobs.items()):
        costs = []
        for k, size in enumerate((2000, _SMALL, _LARGE)):  # the first only loads the code
            folder = corpus(scratch, size)
            before = _spent()
            job([folder], scratch / f"run-{number}-{k}")
            costs.append([b - a for a, b in zip(before, _spent(), strict=True)])
        driver, tasks, _ = (b - a for a, b in zip(*costs[1:], strict=True))
        read = ", ".join(f"{cost[2] / 1e6:.1f}" for cost in costs[1:])
        row(
            name,
            f"{100 * driver / (driver + tasks):.2f}",
            (driver + tasks) * 1e6 / (_LARGE - _SMALL),
            read,
        )
    context.stop()


def night(scratch: Path) -> None:
    inbox = corpus(scratch, 1_000_000)
    new = corpus(scratch, 10_000, 1_000_000)
    command = (
        *ALIGNLIB,
        "memory",
        inbox,
        *_LANGUAGES,
        "--no-glossary",
        "--incremental",
        "-q",
        "-o",
        scratch / "nightly",
    )
    first = measure(*command)
    copy_folder(new, inbox)
    later = measure(*command)
    row("a million pairs", first, "10,000 more", later, f"{later.seconds / first.seconds:.1%}")


def requests(scratch: Path) -> None:
    seen = Counter[str]()
    with aws_mock() as mock:
        os.environ.update(NO_REAL_AWS, AWS_ENDPOINT_URL=mock.url)
        client(mock.url).create_bucket(Bucket="bucket")
        for size in (_SMALL, 2 * _SMALL):
            copy_folder(corpus(scratch, size), as_path(f"s3://bucket/{size}"))
        mock.fault = lambda request, _: seen.update(
            ["reads" if request.method in ("GET", "HEAD") else "writes"]
        )
        saved = ("--model", str(_model(scratch)))
        terms = ("--dictionary", str(DATA / "dictionaries" / "en-fr.tsv"))
        jobs = [
            ("train",),
            ("align", *saved),
            ("sbi", "align", *terms),
            ("memory", *saved, "--no-glossary", *_LANGUAGES),
            ("lexicon", *_LANGUAGES),
        ]
        row("job", "further reads a million pairs", "further writes and deletes")
        for number, job in enumerate(jobs):
            found = []
            for size in (_SMALL, 2 * _SMALL):
                seen.clear()
                if run(
                    [*job, f"s3://bucket/{size}", "-q", "-o", f"s3://bucket/run-{number}-{size}"]
                ):
                    sys.exit(1)
                found.append(seen.copy())
            row(
                job[0],
                *(
                    (found[1][kind] - found[0][kind]) * 10**6 // _SMALL
                    for kind in ("reads", "writes")
                ),
            )


def allocation(scratch: Path) -> None:
    (events := scratch / "events").mkdir()
    with standalone_cluster(scratch, {}) as cluster:
        dynamic = {"enabled": "true", "shuffleTracking.enabled": "true", "initialExecutors": "1"}
        logged = {
            "enabled": "true",
            "dir": str(events),
            "compress": "false",
            "rolling.enabled": "false",
        }
        cluster.settings |= {
            f"spark.dynamicAllocation.{name}": value for name, value in dynamic.items()
        }
        cluster.settings |= {f"spark.eventLog.{name}": value for name, value in logged.items()} | {
            "spark.executor.cores": "1"
        }
        job = corpus(scratch, _LARGE), "--model", _model(scratch), "-o", scratch / "allocated"
        if cluster.run(Path(__file__).parents[1] / "jobs" / "align.py", *job)[0]:
            sys.exit((scratch / "driver.log").read_text()[-4000:])
    logs = (json.loads(line) for file in events.iterdir() for line in file.read_text().splitlines())
    tasks = Counter(
        event["Task Info"]["Executor ID"]
        for event in logs
        if event["Event"] == "SparkListenerTaskEnd"
    )
    row("tasks of each one-core executor", *tasks.values())


def main() -> None:
    require_data()
    parts = {part.__name__: part for part in (driver, night, requests, allocation)}
    for part in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as name:
            parts[part](Path(name))


if __name__ == "__main__":
    main()

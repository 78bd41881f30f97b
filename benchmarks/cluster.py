"""Jobs on a standalone Spark cluster, with kills: python -m benchmarks.cluster FOLDER [JOB ...]

FOLDER holds what deploy/pack.sh wrote. The cluster's own Python has none of alignlib's libraries,
and all data is on an S3 mock. Each job runs three times there: unbroken, with an executor killed,
and with the driver killed after every stage. Each must give the files that it gives in process.
The first two ship the archive. Unpacking it would be most of the third's many starts, so that runs
on a copy that is unpacked already.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from alignlib.storage.files import copy_folder, files_under
from alignlib.storage.paths import AnyPath, as_path, relative_name
from alignlib.storage.s3_client import client
from benchmarks.common import ALIGNLIB, DATA, GoldSet, require_data, row
from benchmarks.loopback import NO_REAL_AWS, Cluster, Mock, aws_mock, standalone_cluster

_PYTHON = "./environment/bin/python"


def contents(run: AnyPath) -> dict[str, Any]:
    """Every file of a run by name; of its manifest, the counts."""
    files = {relative_name(file, run): file.read_bytes() for file in files_under(run)}
    return files | {"run.json": json.loads(files["run.json"])["counts"]}


def executor_killer(cluster: Cluster, after: str, reads: int) -> Callable[..., None]:
    """A fault for the mock: kills an executor as it asks for a shard, in the middle of a stage.

    That is the given number of shard reads after something with `after` in its name was written.
    """
    seen = Counter[str]()

    def fault(request: Any, _: object) -> None:
        seen["written"] += request.method == "PUT" and after in request.path
        if seen["written"] and request.method == "GET" and ".tokens." in request.path:
            seen["reads"] += 1
            if seen["reads"] == reads:
                cluster.kill_an_executor(int(request.environ["REMOTE_PORT"]))

    return fault


def killed_after_each_stage(cluster: Cluster, script: Path, command: Sequence[object]) -> int:
    """Kill the job whenever it finishes a new stage, and start it again. Returns the kills."""
    reached: set[str] = set()

    def is_new(message: dict[str, Any]) -> bool:
        if "stage" not in message or message["stage"] in reached:
            return False
        reached.add(message["stage"])
        return True

    while cluster.run(script, *command, stop=is_new)[0] is None:
        pass
    return len(reached)


def _jobs(bucket: AnyPath, scratch: Path) -> dict[str, list[object]]:
    (home := scratch / "data").mkdir()
    GoldSet("hansards-en-fr", 45_000).write(home / "corpus.txt")
    shutil.copy(DATA / "dictionaries" / "en-fr.tsv", home / "terms.tsv")
    copy_folder(home, bucket)
    corpus = bucket / "corpus.txt"
    languages = ["--source-lang", "en", "--target-lang", "fr"]
    return {
        "train": ["train", corpus],
        "align": ["align", corpus, "--model", bucket / "train" / "in process"],
        "sbi": ["sbi", "align", corpus, "--dictionary", bucket / "terms.tsv", "--spelling"],
        "lexicon": ["lexicon", corpus, *languages, "--rounds", 2],
        "memory": ["memory", corpus, *languages],
    }


def _check(
    cluster: Cluster, mock: Mock, script: Path, job: list[object], out: AnyPath
) -> list[str]:
    subprocess.run([*ALIGNLIB, *map(str, job), "-q", "-o", str(out / "in process")], check=True)
    expected = contents(out / "in process")

    def verdict(name: str) -> str:
        if not (out / name / "run.json").is_file() or contents(out / name) != expected:
            said = (cluster.folder / "driver.log").read_text()[-4000:]
            sys.exit(f"{said}\n{out / name} differs from the run in process")
        return "same"

    cluster.run(script, *job, "-o", out / "unbroken")
    found = [verdict("unbroken")]
    before = cluster.killed
    mock.fault = executor_killer(cluster, "training/5/" if job[0] in ("train", "memory") else "", 2)
    cluster.run(script, *job, "-o", out / "executor")
    mock.fault = None
    found.append(f"{verdict('executor')} ({cluster.killed - before} killed)")
    python = str(cluster.folder / "driver" / _PYTHON)
    unpacked = replace(
        cluster, settings={}, environment=cluster.environment | {"PYSPARK_PYTHON": python}
    )
    kills = killed_after_each_stage(unpacked, script, [*job, "-o", out / "driver"])
    return [*found, f"{verdict('driver')} ({kills} kills)"]


def main() -> None:
    require_data()
    packed = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as name, aws_mock() as mock:
        os.environ.update(NO_REAL_AWS, AWS_ENDPOINT_URL=mock.url)
        client(mock.url).create_bucket(Bucket="bucket")
        bucket = as_path("s3://bucket")
        scratch = Path(name)
        jobs = _jobs(bucket, scratch)
        subprocess.run(
            [sys.executable, "-m", "venv", "--without-pip", scratch / "bare"], check=True
        )
        extra = {
            "AWS_ENDPOINT_URL": mock.url,
            "PATH": f"{scratch / 'bare' / 'bin'}{os.pathsep}{os.environ['PATH']}",
            "PYSPARK_PYTHON": _PYTHON,
            "PYSPARK_DRIVER_PYTHON": _PYTHON,
        }
        with standalone_cluster(scratch, extra) as cluster:
            archive = packed / "environment.tar.gz"
            cluster.settings["spark.archives"] = f"{archive}#environment"
            (
                environment_folder := scratch / "driver" / "environment"
            ).mkdir()  # Spark unpacks it for executors
            subprocess.run(["tar", "-xzf", archive, "-C", environment_folder], check=True)
            row("job", "unbroken", "an executor killed", "the driver killed after each stage")
            for job in sys.argv[2:] or jobs:
                row(job, *_check(cluster, mock, packed / "run.py", jobs[job], bucket / job))


if __name__ == "__main__":
    main()

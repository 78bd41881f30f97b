"""A master and two workers as processes, with all data on an S3 mock. The quick form of
`benchmarks.cluster`, without the packed archive."""

import pytest

from alignlib.storage.files import copy_folder
from benchmarks.cluster import contents, executor_killer
from benchmarks.loopback import standalone_cluster
from tests.support import ROOT, manifest_of, synthetic


@pytest.fixture(scope="module")
def cluster(aws_server, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    with standalone_cluster(folder, {"AWS_ENDPOINT_URL": aws_server.url}) as started:
        yield started


@pytest.mark.thorough
def test_a_memory_survives_the_loss_of_an_executor_and_the_driver(
    cli, aws, cluster, bucket, tmp_path
):
    file = synthetic(21_000, words=500).write(tmp_path / "corpus.txt")
    file.write_text(file.read_text() * 2)  # every pair again, in another shard
    copy_folder(tmp_path, bucket)
    job = bucket / "corpus.txt", "--method", "hmm", "--ibm1-iterations", 1, "--iterations", 1
    job += "--no-glossary", "-o"
    script = ROOT / "jobs" / "memory.py"
    aws.fault = executor_killer(cluster, "training/1/", 2)
    status, _ = cluster.run(script, *job, bucket / "run", stop=lambda m: m.get("stage") == "align")
    assert (status, cluster.killed) == (None, 1)
    assert cli("export", bucket / "run").refused("not finished")
    status, messages = cluster.run(script, *job, bucket / "run")
    assert status == 0
    assert "resuming after iteration 2" in [record["message"] for record in messages]
    assert "spark://" in manifest_of(bucket / "run")["engine"]
    assert cli("memory", *job, tmp_path / "run").status == 0
    assert contents(bucket / "run") == contents(tmp_path / "run")

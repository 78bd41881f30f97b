import os
import re
import uuid
from dataclasses import dataclass

import pytest
from hypothesis import settings

from alignlib.cli.main import main
from alignlib.storage.paths import as_path
from alignlib.storage.s3_client import client
from benchmarks.common import DATA
from benchmarks.loopback import NO_REAL_AWS, QUICK_JVM, aws_mock
from tests.support import CASES, rows_of, segments_of, synthetic, tsv_of

# No test may reach anything but loopback.
os.environ.update(NO_REAL_AWS, SPARK_LOCAL_IP="127.0.0.1", SPARK_SUBMIT_OPTS=QUICK_JVM)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip(f"no evaluation data in {DATA}; set ALIGNLIB_DATA (see docs/figures.md)")
    return DATA


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """Where the evaluation data is known to be there, a test on it must not skip."""
    report = yield
    if report.skipped and "data" in item.fixturenames and os.environ.get("ALIGNLIB_NEEDS_DATA"):
        report.outcome = "failed"
        report.longrepr = f"skipped, though the data is there: {report.longrepr}"
    return report


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def lines(self):
        assert self.status == 0, self.err
        return self.out.split("\n")[:-1]

    def refused(self, *words):
        """Whether this was a usage error whose message has all these words."""
        return self.status == 2 and all(str(word) in self.err for word in words)


@pytest.fixture
def cli(capfd):
    def run(*args):
        capfd.readouterr()
        try:
            status = main([str(arg) for arg in args])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capfd.readouterr())

    return run


@pytest.fixture(scope="session")
def corpus():
    return synthetic(600)


@pytest.fixture
def corpus_file(corpus, tmp_path):
    return corpus.write(tmp_path / "corpus.txt")


@pytest.fixture(scope="session")
def aws_server():
    with aws_mock() as mock:
        yield mock


@pytest.fixture
def aws(aws_server, monkeypatch):
    """Every AWS client goes to the mock. Retries do not wait."""
    monkeypatch.setenv("AWS_ENDPOINT_URL", aws_server.url)
    monkeypatch.setattr("botocore.retries.standard.ExponentialBackoff.delay_amount", lambda *_: 0)
    yield aws_server
    aws_server.fault = None


@pytest.fixture
def bucket(aws):
    name = uuid.uuid4().hex
    client(aws.url).create_bucket(Bucket=name)
    return as_path(f"s3://{name}")


@pytest.fixture
def case(cli, tmp_path, monkeypatch):
    """Runs `memory` inside a folder of `tests/cases`, and reads what it made."""

    def run(name, arguments, glossary=False):
        monkeypatch.chdir(CASES / name)
        folder = tmp_path / "run"
        flags = [] if glossary else ["--no-glossary"]
        done = cli(
            "memory", *arguments.split(), *flags, "--overwrite", "--workers", 1, "-o", folder
        )
        if not done.status:
            done.run = folder
            done.tmx = (folder / "memory.tmx").read_text()
            done.pairs = [(row["source"], row["target"]) for row in rows_of(folder)]
            done.units = segments_of(folder / "memory.tmx")
            done.reasons = [row["reason"] for row in tsv_of(folder / "rejected.tsv")]
            done.languages = " ".join(dict.fromkeys(re.findall('xml:lang="(.*?)"', done.tmx)))
        return done

    return run

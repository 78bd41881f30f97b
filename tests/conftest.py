import os
from dataclasses import dataclass

import pytest
from hypothesis import settings

from alignlib.cli.main import main
from benchmarks.common import DATA
from tests.support import synthetic

# No test may reach anything but loopback.
os.environ.update(
    SPARK_LOCAL_IP="127.0.0.1",
    AWS_EC2_METADATA_DISABLED="true",
    AWS_ACCESS_KEY_ID="dummy",
    AWS_SECRET_ACCESS_KEY="dummy",
    AWS_DEFAULT_REGION="us-east-1",
    AWS_ENDPOINT_URL="http://127.0.0.1:9",
    no_proxy="127.0.0.1",
)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip(f"no evaluation data in {DATA}; set ALIGNLIB_DATA (see docs/figures.md)")
    return DATA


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

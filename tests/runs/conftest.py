import pytest

from alignlib.storage.files import write_bytes
from tests.runs import nights


class Home:
    """A folder, on a disk or on S3, with an inbox `in` and a nightly run `run`."""

    def __init__(self, cli, path):
        self.cli = cli
        self.path = path
        self.run = path / "run"

    def __truediv__(self, name):
        return self.path / name

    def put(self, name, numbers, *languages):
        """Write a new file, which takes the place of any that is there."""
        write = nights.tmx if name.endswith(".tmx") else nights.table
        write_bytes(self / name, write(numbers, languages or ("en", "de")))

    def put_documents(self, source, target, numbers):
        write_bytes(self / source, nights.document(numbers, "en"))
        write_bytes(self / target, nights.document(numbers, "de"))

    def attempt(self, *flags, inputs=("in",), command="memory"):
        quick = ["--no-glossary"] if command == "memory" and "--glossary" not in flags else []
        return self.cli(command, *(self / name for name in inputs), *quick, *flags, "-o", self.run)

    def night(self, *flags, **how):
        """Run an increment that must succeed, and return what it said."""
        done = self.attempt("--incremental", *flags, **how)
        assert done.status == 0, done.err
        return done.err

    @property
    def held(self):
        return nights.held(self.run)


@pytest.fixture
def home(cli, tmp_path):
    return Home(cli, tmp_path)


@pytest.fixture(params=["disk", "s3"])
def any_home(request, cli, tmp_path):
    return Home(cli, request.getfixturevalue("bucket") if request.param == "s3" else tmp_path)

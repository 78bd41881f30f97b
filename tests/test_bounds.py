"""The declared versions of the dependencies. `make test-lowest` runs all tests on the lowest."""

from importlib.metadata import version

import pytest
from packaging.requirements import Requirement

from tests.lowest import lower_bounds, user_requirements

REQUIREMENTS = {
    requirement.name: requirement.specifier for requirement in map(Requirement, user_requirements())
}


def test_each_dependency_has_a_lower_bound():
    # protobuf serves SentencePiece and Spark Connect, whose releases choose its version.
    assert REQUIREMENTS.keys() - lower_bounds().keys() == {"protobuf"}


@pytest.mark.parametrize(
    ("name", "release"),
    [
        ("lxml", "6.1.2"),
        ("numpy", "1.26.4"),
        ("simplemma", "1.1.0"),
        ("stopwordsiso", "0.6.1"),
        ("urllib3", "2.0.1"),
    ],
)
def test_a_release_that_is_known_to_fail_is_ruled_out(name, release):
    assert release not in REQUIREMENTS[name]


def test_numba_is_held_below_its_next_minor_release():
    assert version("numba") in REQUIREMENTS["numba"]
    assert "0.69.0" not in REQUIREMENTS["numba"]


def test_a_memory_with_an_empty_lexicon(cli, tmp_path):
    rows = "en\tde\nOpen the valve.\tVentil öffnen.\nClose that lid.\tDeckel schließen.\n"
    (tmp_path / "in.tsv").write_text(rows)
    done = cli("memory", tmp_path / "in.tsv", "-o", tmp_path / "run")
    assert done.status == 0, done.err

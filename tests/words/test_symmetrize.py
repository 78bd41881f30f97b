import pytest
from hypothesis import given
from hypothesis import strategies as st

from alignlib.options import SYMMETRIZATIONS
from alignlib.words.symmetrize import symmetrize
from tests.support import lines_of, links_of

GRID = st.sets(st.tuples(st.integers(0, 6), st.integers(0, 6)), max_size=10)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("forward", "0-0 1-1 4-4"),
        ("reverse", "0-0 0-3 4-6"),
        ("intersect", "0-0"),
        ("union", "0-0 0-3 1-1 4-4 4-6"),
        ("grow-diag", "0-0 1-1"),
        ("grow-diag-final", "0-0 0-3 1-1 4-4 4-6"),
        ("grow-diag-final-and", "0-0 1-1 4-4"),
    ],
)
def test_worked_example(method, expected):
    forward, reverse = links_of("0-0 1-1 4-4", ""), links_of("4-6 0-0 0-3", "")
    assert lines_of(symmetrize(forward, reverse, method)) == [expected, ""]


@given(GRID, GRID)
def test_each_method_lies_between_its_neighbours(forward, reverse):
    both = [links_of(" ".join(f"{i}-{j}" for i, j in grid)) for grid in (forward, reverse)]
    order = ["intersect", "grow-diag", "grow-diag-final-and", "union"]
    a, b, c, d = (set(symmetrize(*both, method).keys()) for method in order)
    assert a <= b <= c <= d
    assert (len(a), len(d)) == (len(forward & reverse), len(forward | reverse))


@pytest.mark.parametrize("method", SYMMETRIZATIONS)
def test_equal_to_atools(cli, data, method):
    folder = data / "symmetrize"
    ours = cli("symmetrize", folder / "forward.txt", folder / "reverse.txt", "--method", method)
    theirs = (folder / f"{method}.txt").read_text().splitlines()
    assert [set(line.split()) for line in ours.lines] == [set(line.split()) for line in theirs]

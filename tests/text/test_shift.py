import re

import numpy as np
import pytest

from alignlib.text.shift import ShiftFinder
from benchmarks.common import SMALL_SETS, write_lines


def found_in(source, target, batch):
    finder = ShiftFinder()
    for at in range(0, min(len(source), len(target)), batch):
        size = min(batch, len(target) - at)
        finder.add(source[at : at + size], target[at : at + size])
    return finder.found


@pytest.mark.parametrize("batch", [700, 5000])
@pytest.mark.parametrize(("lost", "lag"), [(1, -1), (3, -3), (60, None)])
def test_lost_lines_are_placed(batch, lost, lag):
    rng = np.random.default_rng(0)
    source = rng.gamma(3, 35, 3000) + 5
    target = source * rng.normal(1.1, 0.12, 3000)
    assert found_in(source, target, batch) is None
    found = found_in(source, np.delete(target, range(1390, 1390 + lost)), batch)
    assert found.lag == lag
    assert abs(found.row - 1390) <= 8


def test_the_warning_names_the_line(cli, corpus, tmp_path):
    target = [*corpus.target[:300], "one line too many", *corpus.target[300:-1]]
    files = write_lines(tmp_path / "a", corpus.source), write_lines(tmp_path / "b", target)
    said = cli("prepare", *files, "-o", tmp_path / "run").err
    line = re.search(r"shifted from about .* line (\d+) on: .* target 1 later", said)
    assert abs(int(line[1]) - 301) <= 3


@pytest.mark.parametrize("gold_set", SMALL_SETS, ids=lambda gold_set: gold_set.name)
def test_real_corpora_raise_no_alarm(data, gold_set):
    sizes = [[len(side.encode()) for side in line.split("|||")] for line in gold_set.lines("train")]
    assert found_in(*np.array(sizes).T, 20_000) is None

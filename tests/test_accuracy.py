"""Real gold data, with default settings."""

import json

import pytest

from benchmarks.common import SMALL_SETS

# The best that eflomal reaches on each set, tuned for that set.
EFLOMAL = (6.6, 19.1, 14.5, 19.5, 34.9, 12.9, 21.1)


@pytest.mark.parametrize(("gold_set", "peer"), list(zip(SMALL_SETS, EFLOMAL, strict=True)))
def test_defaults_beat_tuned_eflomal(cli, data, tmp_path, gold_set, peer):
    cli("align", gold_set.write(tmp_path / "corpus"), "-o", tmp_path / "run")
    scores = json.loads(cli("evaluate", gold_set.gold(), tmp_path / "run", "--json").out)
    assert 100 * scores["aer"] < peer - 0.5

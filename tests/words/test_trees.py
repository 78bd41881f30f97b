import numpy as np
import pytest
from sklearn.ensemble import HistGradientBoostingClassifier

from alignlib.words.trees import Trees


@pytest.mark.parametrize(("depth", "rows"), [(1, 0), (1, 31), (3, 32), (6, 1001)])
def test_arrays_give_the_boosters_log_odds(depth, rows):
    rng = np.random.default_rng(depth)
    x = rng.normal(size=(1001, 9)).round(1).astype(np.float32)
    y = x[:, 2] * x[:, 7] + rng.normal(size=len(x)) > x[:, 0]
    booster = HistGradientBoostingClassifier(
        max_iter=12, max_depth=depth, early_stopping=False, random_state=0
    )
    trees = Trees.from_table(Trees.fit(x, y, 12, depth).to_table())
    expected = booster.fit(x, y).decision_function(x)[:rows]
    np.testing.assert_allclose(trees.log_odds(x[:rows]), expected, atol=1e-5)

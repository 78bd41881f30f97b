"""The order in which filters, the user's functions and reviewers have their say."""

import pyarrow as pa
import pytest

from alignlib.formats.stored.corrections import Corrections
from alignlib.pipelines.memory.filters import Judge
from alignlib.pipelines.memory.user_filters import UserFilters
from alignlib.registries import FILTERS


def no_cats(source, _):
    return "cat" if "cat" in source else None


@pytest.mark.parametrize(
    ("pair", "score", "review", "reason", "passes_but_for_score"),
    [
        (("a dog", "ein Hund"), 0.9, None, "ok", True),
        (("a dog", " "), 0.9, None, "empty", False),
        (("a dog", "ein Hund"), 0.1, None, "low_score", True),
        (("3 dogs", "4 Hunde"), 0.1, None, "low_score", False),
        (("3 cats", "4 Katzen"), 0.9, None, "numbers", False),
        (("a cat", "eine Katze"), 0.9, None, "cat", False),
        (("a cat", "eine Katze"), 0.1, None, "low_score", False),
        (("a cat", "a cat"), 0.1, True, "ok", True),
        (("a dog", "ein Hund"), 0.9, False, "rejected", False),
    ],
)
def test_a_row_has_the_first_reason_against_it(pair, score, review, reason, passes_but_for_score):
    filters = {name: kind() for name, kind in FILTERS.items()}
    verdicts = {} if review is None else {pair: review}
    judge = Judge(filters, True, UserFilters([no_cats]), Corrections(verdicts))
    results = pa.table({"source": pair[:1], "target": pair[1:], "status": ["ok"], "score": [score]})
    judged = judge.verdicts(results)
    assert (judged.reasons[0], judged.passes_but_for_score[0]) == (reason, passes_but_for_score)
    assert judge.accepted(results)[0] == bool(review)

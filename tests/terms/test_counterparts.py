"""What translates a span of the source, worked by hand from word links."""

from functools import partial

import numpy as np
import pytest

from alignlib.terms.counterparts import IN_LONGER, UNTRANSLATED, counterparts
from alignlib.terms.language import Language
from tests.terms.support import links_with_probability, tagged_in

LANGUAGE = Language(None, frozenset({"the", "of", "de", "la", "的"}), frozenset(), frozenset())
tagged = partial(tagged_in, LANGUAGE)


@pytest.mark.parametrize(
    ("source", "words", "target", "pharaoh", "expected"),
    [
        ("pump runs", 1, "la pompe marche", "0-1 1-2", "pompe"),
        ("pump runs", 1, "la pompe marche", "0-0 1-2", UNTRANSLATED),
        ("drain plug", 2, "bouchon de vidange", "0-2 1-0", "bouchon de vidange"),
        ("water pump", 1, "Wasserpumpe", "0-0 1-0", IN_LONGER),
        ("water pump", 2, "pompe , eau", "0-2 1-0", IN_LONGER),
        # A word with no link needs room in the target.
        ("water pump", 2, "Wasserpumpe", "1-0", "Wasserpumpe"),
        ("water pump", 2, "Pumpe", "1-0", IN_LONGER),
        ("water pump", 2, "pompe hydraulique", "1-0 1-1", "pompe hydraulique"),
        # A Chinese sign or a piece of katakana with no link belongs to its neighbour.
        ("server starts", 1, "服务 器 启动", "0-0 1-2", "服务 器"),
        ("server starts", 1, "服务 器 启动", "0-0 1-1", "服务"),
        ("server starts", 1, "服务 的 启动", "0-0 1-2", "服务"),
        ("server starts", 1, "服务 启动", "0-0", "服务"),
        ("filesystem", 1, "ファイル システム", "0-1", "ファイル システム"),
        ("file system", 1, "ファイル システム", "0-0 1-1", "ファイル"),
    ],
)
def test_the_counterpart_of_the_first_words(source, words, target, pharaoh, expected):
    links = links_with_probability(1, pharaoh)
    found = counterparts(tagged(source), tagged(target), links, np.array([0]), np.array([words]))
    (start,), (size,) = found.start, found.size
    assert (" ".join(target.split()[start : start + size]) if size > 0 else size) == expected

"""Sentences with another language's function words, and the reasons given for low scores."""

import numpy as np
import pyarrow as pa
import pytest

from alignlib.filters.classifier.explaining import _Gaps, _worded
from alignlib.filters.classifier.foreign import SideLanguage
from alignlib.filters.classifier.mismatches import lacking
from alignlib.text.identifier.model import known_languages
from alignlib.text.tokenize import tokenize
from alignlib.words.bitext import Side
from tests.texts import GARDEN

FUNCTION_WORDS = {"de": "der die das und im in zu ist nicht", "ru": "и в не на для"}


def side_of(text):
    return Side.of(tokenize(pa.array([text]), raw=True))


@pytest.mark.parametrize(
    ("source", "target", "language", "is_foreign"),
    [
        (GARDEN["en"][2], GARDEN["fr"][2], "de", True),
        (GARDEN["en"][2], GARDEN["de"][2], "de", False),
        pytest.param("Website", "Web Site", "de", False, id="a label"),
        pytest.param("Areas (CA, ME, SA, SE)", "Gebiete (CA, ME, SA, SE)", "de", False, id="codes"),
        pytest.param(
            "Trip to Playa de las Rocas", "Reise: Playa de las Rocas", "de", False, id="a name"
        ),
        pytest.param(
            "You lack this folder", "У вас нет этой папки", "ru", False, id="own rare words"
        ),
    ],
)
def test_a_stop_list_and_the_identifier_have_to_agree(source, target, language, is_foreign):
    own = SideLanguage(
        pa.array(FUNCTION_WORDS[language].split()), known_languages().index(language)
    )
    np.testing.assert_array_equal(own.is_foreign(side_of(target), side_of(source)), [is_foreign])


def test_a_word_that_the_other_side_has_is_not_said_to_lack_there():
    source, target = side_of("Run ssh now"), side_of("SSH starten")
    among = np.array([False, True, True])
    assert lacking(source, target, among).tolist() == [False, False, True]


TRANSLATED = _Gaps(4, 0.0, [], has_known_word=False, is_foreign=False, copied=[], characters=20)


@pytest.mark.parametrize(
    ("of_target", "reason"),
    [
        ({"is_foreign": True}, "the target has function words of another language"),
        (
            {"copied": ["play", "stop"]},
            'the target repeats words of the source, such as "play", "stop"',
        ),
        ({"copied": ["play"], "characters": 45}, "do not fit: 20 characters against 45"),
    ],
)
def test_the_reason_where_every_word_has_a_counterpart(of_target, reason):
    assert reason in _worded(TRANSLATED, TRANSLATED._replace(**of_target))

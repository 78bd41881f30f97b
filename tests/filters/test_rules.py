"""The filters that need no model, at their boundaries."""

import numpy as np
import pyarrow as pa
import pytest

from alignlib.filters.candidates import Candidates
from alignlib.filters.copies import Copy
from alignlib.filters.lengths import LengthRatio
from alignlib.filters.mojibake import Mojibake
from alignlib.filters.numbers import Numbers
from alignlib.filters.score import LowScore
from alignlib.filters.states import Unapproved
from alignlib.filters.urls import Urls
from tests.filters.support import rejected


def test_a_copy_has_the_same_letters_and_digits():
    pairs = [("Open it!", "OPEN IT"), ("Page 1", "Page 2"), ("a, b, c, d, e", "a b c d e")]
    assert rejected(Copy(), pairs) == [True, False, True]
    assert not any(rejected(Copy(keep_copies=True), pairs))


def test_lengths_are_compared_with_ten_characters_added_to_each():
    pairs = [("a" * 50, "b" * 10), ("a" * 51, "b" * 10), ("a" * 10, "b " * 51)]
    assert rejected(LengthRatio(), pairs) == [False, True, True]
    assert rejected(LengthRatio(max_ratio=2.9), pairs) == [True, True, True]


def test_numbers_are_compared_even_if_only_one_side_has_any():
    pairs = [("No digit", "Keine"), ("In 1984", "Damals"), ("Then", "Um 1984"), ("7 m", "7 m")]
    assert rejected(Numbers(), pairs) == [False, True, True, False]
    assert not any(rejected(Numbers(keep_number_mismatches=True), pairs))


@pytest.mark.parametrize(
    ("options", "are_scored", "verdicts"),
    [
        ({}, True, [True, False, False, True]),
        ({}, False, [False, False, False, False]),
        ({"min_score": 0.7}, False, [True, True, False, True]),
        ({"min_score": 0}, True, [False, False, False, False]),
        ({"keep_copies": True}, True, [True, False, False, False]),
    ],
)
def test_the_cut_off_for_scores(options, are_scored, verdicts):
    pairs = [("a", "b"), ("a", "b"), ("a", "b"), ("a", "a")]
    assert rejected(LowScore(**options), pairs, are_scored, score=[0.5, 0.6, None, 0.1]) == verdicts


def test_a_state_counts_only_beside_a_translation_tools_unit():
    pairs = [("a", "b")] * 3
    states = ["fuzzy", "translated", "fuzzy"]
    units = pa.array([{"tuid": "1"}, {"tuid": "2"}, None])
    assert rejected(Unapproved(), pairs, state=states, tmx=units) == [True, False, False]
    assert not any(rejected(Unapproved(keep_unapproved=True), pairs, state=states, tmx=units))
    assert not any(rejected(Unapproved(), pairs, state=states, tmx=["x"] * 3))
    assert not any(rejected(Unapproved(), pairs, state=states))
    assert not any(rejected(Unapproved(), pairs, tmx=units))


@pytest.mark.parametrize(
    ("text", "is_garbled"),
    [
        ("le 8 fÃ©vrier", True),
        ("itâ€™s here", True),
        ("РџСЂРёРІРµС‚", True),
        ("Gr\ufffd\ufffde", True),
        ("hv?zdi?kové hotely", True),
        ("RozmÄ ry", True),
        ("wi─Öc tak", True),
        ("п÷п╬я┤п╣п╪я┐", True),
        ("╨Э╨░╨▓╨╡╤А", True),
        ("Datei ├╢ffnen", True),
        ("SkƒÖd to", True),
        ("na poczÄ…tku", True),
        ("вЕМЩЕ НБЗЙ", True),
        ("Zwyci?stwo!", True),
        ("├─src │Name│ ──はい", False),
        ("мРНК и 5 кВт", False),
        ("—él dijo: «AQUÍ» KOŃ…", False),
        ("MatnáŠedá (”é“)", False),
        ("NÃO É VERDADE", False),
        ("Å være på vei", False),
        ("« Ça va ? » à l’été… où ?", False),
        ("Größe: „groß“ – 5 °C", False),
        ("Россия — «страна»", False),
        ("index.php?page", False),
        ("the sign \ufffd", False),
    ],
)
def test_mojibake(text, is_garbled):
    assert rejected(Mojibake(), [("a", text), (text, "a")]) == [is_garbled] * 2
    assert rejected(Mojibake(keep_mojibake=True), [("a", text)]) == [False]


@pytest.mark.parametrize(
    ("source", "target", "differ"),
    [
        ("See https://a.org/pump.", "Siehe <http://www.A.org/pump/>", False),
        ("See https://a.org/pump", "Siehe https://a.org/valve", True),
        ("See https://a.org/pump", "Siehe https://b.org/pump", True),
        ("See https://a.org/en/pump#use", "Siehe https://a.org/de/pump#gebrauch", False),
        ("See https://en.a.org/?lang=en", "Siehe https://de.a.org/", False),
        ("See www.shop.com", "Siehe www.shop.de", False),
        ("See www.shop.com", "Siehe shop.com", False),
        ("See www.shop.com", "Siehe unsere Seite", True),
        ("See https://a.org", "Siehe https://a.org, Fehler an https://b.org", False),
        ("See https://a.org/x", "https://a.org/xを参照", False),
        ("Use http://host[:port]/file", "Nimm http://Rechner[:Port]/Datei", False),
        ("Use http://location.", "Nimm http://Ort.", False),
        ("Use http://[user@]my.proxy/", "Nimm http://[Name@]mein.proxy/", False),
        ("Such as https://www.example.com/shop", "Etwa https://www.beispiel.de/laden", False),
        ("See https://example.com/pump", "Siehe https://example.com/valve", True),
        ("As https://USER@example.com/", "Wie https://NAME@beispiel.de/", False),
        ("See https://myexample.com/pump", "Siehe https://b.org/pump", True),
        ("Start it with http://", "Mit http:// beginnen", False),
    ],
)
def test_web_addresses(source, target, differ):
    assert rejected(Urls(), [(source, target), (target, source)]) == [differ] * 2
    assert rejected(Urls(keep_url_mismatches=True), [(source, target)]) == [False]


def test_a_small_number_on_one_side_counts_against_a_doubtful_pair():
    table = pa.table({"source": ["3 cats"] * 2, "target": ["Katzen"] * 2, "score": [0.8, 0.9]})
    every = np.ones(2, np.bool_)
    assert Numbers().rejects(Candidates(table, are_classified=True), every).tolist() == [
        True,
        False,
    ]
    assert not Numbers().rejects(Candidates(table), every).any()


@pytest.mark.parametrize(
    ("source", "target", "language", "word"),
    [
        ("They will rule", "Oni bêd¹ w³adaæ.", "pl", "bêd¹"),
        ("The user", "U¿ytkownik", "pl", "U¿ytkownik"),
        ("Blood flowed", "Kan aktý", "tr", "aktý"),
        ("Say hello", "ñêàæè ïðèâåò", "ru", "ñêàæè"),
        ("They will rule", "Oni bêd¹ w³adaæ.", None, None),
        ("A crepe", "To crêpe", "pl", None),
        ("A pancake", "Naleśnik, czyli crêpe", "pl", None),
        ("Of Munoz", "Od Muñoza", "pl", None),
        ("5 cc", "5 cm³", "pl", None),
        ("The time", "»čas«", "sl", None),
        ("Match file?name", "Finde file?name", "de", None),
    ],
)
def test_mojibake_that_takes_the_language_or_the_other_side_to_tell(source, target, language, word):
    rows = Candidates(
        pa.table({"source": [source], "target": [target]}), languages=("en", language)
    )
    assert Mojibake().rejects(rows, np.ones(1, np.bool_)).tolist() == [bool(word)]
    assert Mojibake().details(rows) == [f'as in "{word}"' if word else ""]

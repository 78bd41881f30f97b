import shutil

import pytest

import alignlib
from alignlib.translators.apertium import Apertium

needs_apertium = pytest.mark.skipif(not shutil.which("apertium"), reason="install apertium-eng-spa")


@needs_apertium
def test_no_word_crosses_between_sub_segments_or_is_lost():
    texts = [
        "the red",
        "house is",
        "of the",
        "[ 3/4 ] ^ $ \\ <b> {@}",
        ".",
        "a\0b",
        "the red house",
    ]
    found = [" ".join(text.lower().split()) for text in Apertium("eng-spa").translate(texts)]
    assert found[:5] == ["el rojo", "la casa es", "del", texts[3], "."]
    assert found[6] == "la casa roja"


@needs_apertium
def test_one_raw_pair(tmp_path):
    aligner = alignlib.SbiAligner(apertium="eng-spa", cache=tmp_path)
    words = aligner.align("The red house, again.", "La casa roja, otra vez.").words()
    assert {("red", "roja"), ("house", "casa"), ("again", "vez"), (",", ",")} <= set(words)
    with pytest.raises(alignlib.InputError, match=r"no mode '-l'; it has: .*eng-spa"):
        alignlib.SbiAligner(apertium="-l")


def test_a_missing_program_is_an_error(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(alignlib.SourceError, match="is it installed"):
        list(Apertium("eng-spa").translate(["house"]))

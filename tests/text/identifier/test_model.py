"""Our scoring of words, against py3langid's own."""

import numpy as np
import pyarrow as pa
import pytest
from py3langid.langid import MODEL_FILE, LanguageIdentifier

from alignlib.text.identifier.model import known_languages, log_likelihoods, word_scores
from alignlib.text.identifier.words import word_bags


def test_the_kernel_gives_the_librarys_scores():
    """No byte sequence of these words is repeated, which the library would count less than twice."""
    words = [" pump ", " über ", " que ", " żółw "]
    library = LanguageIdentifier.from_model_file(MODEL_FILE)
    priors = dict(zip(library.nb_classes, library.nb_pc, strict=True))
    for word, scores in zip(words, log_likelihoods(pa.array(words)), strict=True):
        theirs = dict(library.rank(word))
        for code in ("en", "de", "pl", "ja"):
            ours = scores[known_languages().index(code)] + priors[code]
            assert ours == pytest.approx(theirs[code], abs=0.1)


def test_no_word_counts_for_more_than_a_few_nats():
    scores = word_scores(pa.array(["donaudampfschifffahrtsgesellschaft", "ありがとう"]))
    assert scores.min() == pytest.approx(np.log(0.01), abs=0.01)
    assert scores.max() == pytest.approx(np.log(len(known_languages())), abs=0.05)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Open, open (the) valve!", "open the valve"),
        ("Or_dner &Datei", "ordner datei"),
        ("run --force on /etc/hosts or %s, {name} at a@b.org", "run on or at"),
        ("see example.com and myValue 3rd", "see and"),
        ("l'eau 'so' u\u0308ber", "l'eau so über"),
        ("ファイル%sを開きます", "ファイル を開きま す"),
    ],
)
def test_the_words_that_tell_a_language(text, words):
    assert word_bags(pa.array([text])).words.to_pylist() == words.split()

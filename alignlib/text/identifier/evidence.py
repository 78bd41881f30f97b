"""What the words of texts say about their language, and when that is enough to decide."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array
from alignlib.text.identifier.model import (
    KANJI_DOUBT,
    OTHER_SCRIPT_COST,
    known_languages,
    word_scores,
)
from alignlib.text.identifier.relatives import (
    code_of,
    columns_of,
    has_other_script_than,
    is_close_to,
    is_minor,
    is_widespread,
)
from alignlib.text.identifier.words import WordBags, word_bags

_NAME_WEIGHT = 0.75  # of a word with a capital
# A text is in another language if that leads by this much, and by this much more for each word.
_LEAD, _LEAD_PER_WORD = 3.0, 0.15
_RARE_LANGUAGE_COST, _RARE_LANGUAGE_COST_PER_WORD = 3.0, 0.5
_TOO_SHORT = 2  # words
_TWO_NAMES = 2 * _NAME_WEIGHT
_STRANGE_CHARACTERS = 1.5  # that a text may have, of Han characters that its language lacks
# A text's fit is its best language's score for each word. Real prose has 2 to 4.9 in its language,
# while names, random letters and most languages that the model lacks stay below 2.
_POOR_FIT, _GOOD_FIT = 1.4, 1.9
_LEAD_OF_A_SCRIPT = 1.5  # for each word; a text with some words in the right script stays below it
_CLEAR_LEAD = 0.9  # for each word, over all but close relatives; it makes up for a middling fit
_LEAD_OVER_RELATIVES = 0.25  # for each word
_FEWEST_WORDS = 4  # for a text's fit to mean something
_FEWEST_TEXTS = 5
_WELL_FITTING_SHARE = 0.25


@dataclass(frozen=True)
class Evidence:
    """Some texts' scores for each language: the sums of their words' scores."""

    scores: Array  # float32[texts, languages]
    words: Array  # float32[texts]: how many have counted

    @staticmethod
    def of(texts: list[str]) -> "Evidence":
        bags = word_bags(pa.array(texts, pa.string()))
        return Evidence.of_weights(word_weights(bags), word_scores(bags.words))

    @staticmethod
    def of_weights(weights: Any, scores: Array) -> "Evidence":
        return Evidence(weights @ scores, weights.sum(1))

    @staticmethod
    def concatenate(parts: list["Evidence"]) -> "Evidence":
        return Evidence(
            np.concatenate([part.scores for part in parts]),
            np.concatenate([part.words for part in parts]),
        )

    def take(self, texts: Array) -> "Evidence":
        return Evidence(self.scores[texts], self.words[texts])

    def pooled(self) -> "Evidence":
        """Take all the texts as one."""
        return Evidence(
            self.scores.sum(0, np.float64, keepdims=True),
            self.words.sum(0, np.float64, keepdims=True),
        )

    def score(self, code: str) -> Array:
        """Give each text's score for that language, or for a close relative if that is higher."""
        return self.scores[:, is_close_to(code)].max(1)

    def is_other_than(self, tag: str | None) -> Array:
        """Tell for each text whether it is clearly in some language that this one is not close to."""
        code = code_of(tag)
        if not code:
            return np.zeros(len(self.words), np.bool_)
        is_other = self.is_rather(self._with_priors().max(1), than=self.score(code))
        return is_other | self._is_in_other_script(code) | self._has_strange_han(code)

    def _is_in_other_script(self, code: str) -> Array:
        """Tell for each text whether it is in a script that the language does not use.

        It need not fit any language well: English jargon is poor English, but still no Japanese.
        """
        leads = self.scores[:, has_other_script_than(code)].max(1) - self.score(code)
        return (leads > _LEAD + _LEAD_OF_A_SCRIPT * (self.words - 1)) & (self.words > _TWO_NAMES)

    def _has_strange_han(self, code: str) -> Array:
        """Tell for each text, however short, whether it has Han characters that the language lacks.

        One is not enough, as names and Hong Kong's spelling borrow from the other scripts.
        """
        if code not in ("ja", "zh-Hans", "zh-Hant"):
            return np.zeros(len(self.words), np.bool_)
        named = self.scores[:, known_languages().index(code)]
        as_chinese = self.scores[:, np.isin(known_languages(), columns_of("zh"))].max(1)
        doubt = KANJI_DOUBT * self.words if code == "ja" else 0
        return as_chinese - named - doubt > _STRANGE_CHARACTERS * OTHER_SCRIPT_COST

    def is_rather(self, scores: Array, than: Array) -> Array:
        """Tell for each text whether the first score is a good one, and clearly above the second.

        The better the second fits, the more that takes: "Open the door" is good Dutch, word by word.
        """
        second_fit = np.maximum(than, 0) / np.maximum(self.words, 1)
        leads = scores - than > _LEAD + _LEAD_PER_WORD * self.words + second_fit
        return leads & (scores > _POOR_FIT * self.words) & (self.words > _TOO_SHORT)

    def _with_priors(self) -> Array:
        cost = _RARE_LANGUAGE_COST + _RARE_LANGUAGE_COST_PER_WORD * self.words
        return self.scores - np.outer(cost, ~is_widespread())

    def likeliest(self) -> list[str]:
        """Give the language that fits each text best, however little that may say."""
        return _best_languages(self._with_priors())

    def language(self) -> str | None:
        """Give the language of the texts as a whole, or None if that is in doubt.

        One that has two scripts comes with its script, unless that is in doubt.
        """
        whole = self.pooled()
        (tag,) = _best_languages(whole.scores)
        (scores,), (words,) = whole.scores, whole.words
        code = tag.split("-")[0]
        is_it = np.isin(known_languages(), columns_of(code))
        score = scores[is_it].max()
        lead = score - scores[~is_close_to(code)].max()
        fits = score > _GOOD_FIT * words or (
            score > _POOR_FIT * words and lead > _CLEAR_LEAD * words
        )
        margin = _LEAD_OVER_RELATIVES * words
        stands_out = scores[~is_it & ~is_minor()].max() < score - margin
        is_a_dialect = scores[is_minor()].max() > score + margin
        if not (fits and lead > _LEAD and stands_out) or is_a_dialect:
            return None
        return tag if score - scores[is_it].min() > max(margin, _LEAD) else code

    def is_understood_as(self, tag: str | None) -> bool:
        """Tell whether the model can judge these texts, which are said to be in that language.

        It cannot if it lacks the language, or if the texts fit neither that nor, one by one, any other.
        """
        code = code_of(tag)
        if not code:
            return False
        is_long = self.words >= _FEWEST_WORDS
        whole = self.pooled()
        fits_best = whole.score(code) >= max(whole.scores.max(), _POOR_FIT * whole.words[0])
        if fits_best or is_long.sum() < _FEWEST_TEXTS:
            return True
        return bool(self.fits_well()[is_long].mean() > _WELL_FITTING_SHARE)

    def fits_well(self) -> Array:
        """Tell for each text whether it reads like one of the model's languages."""
        return self.scores.max(1) > _GOOD_FIT * self.words


def _best_languages(scores: Array) -> list[str]:
    columns = np.where(is_minor(), -np.inf, scores).argmax(1)
    return [known_languages()[column] for column in columns.tolist()]


def word_weights(bags: WordBags) -> Any:
    """Give a sparse matrix of how much each word counts in each text."""
    return _NAME_WEIGHT * bags.present + (1 - _NAME_WEIGHT) * bags.small

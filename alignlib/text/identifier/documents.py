"""The languages of whole documents, and the parting of one that has two."""

import math
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeVar

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array
from alignlib.text.identifier.evidence import Evidence
from alignlib.text.identifier.model import word_scores
from alignlib.text.identifier.relatives import are_close, code_of, is_close_to
from alignlib.text.identifier.words import word_bags
from alignlib.text.languages import Languages

_SAMPLE = 60  # sentences of a document
_SOME = 0.05  # of its words; with so much in the right language, a document is of use
_IN_DOUBT = 1.5  # a lead that decides nothing, as that of a name or a number
_PARAGRAPHS_SAY = 3.0  # the most that a paragraph's lead adds to each of its sentences'
_UNEVEN_CUT = 3.0  # what it costs to give one language a line more than half of a cue
_TELLING = 3.0  # the lead of a word that clearly belongs to one of two languages
_FEWEST_MIXED, _MIXED_SHARE = 3, 0.25  # of such words, for a sentence to be partly in a language
_CUES_SAMPLE = 500
_BILINGUAL_SHARE = 0.6  # of a file's cues

Item = TypeVar("Item")


def spread_sample(items: list[Item], size: int = _SAMPLE) -> list[Item]:
    """Take at most so many, evenly from the whole list."""
    return items[:: max(math.ceil(len(items) / size), 1)]


class DocumentLanguage(NamedTuple):
    """What a sample of a document's sentences says."""

    sentences: Evidence

    @staticmethod
    def of_each(documents: list[list[str]]) -> list["DocumentLanguage"]:
        samples = list(map(spread_sample, documents))
        evidence = Evidence.of([sentence for sample in samples for sentence in sample])
        bounds = pairwise(accumulate(map(len, samples), initial=0))
        return [DocumentLanguage(evidence.take(np.arange(*bound))) for bound in bounds]

    @property
    def main(self) -> str | None:
        """The language of the document as a whole, if it has one."""
        return self.sentences.language()

    @property
    def likeliest(self) -> str | None:
        """The language that fits best, if the document reads like any. It may be a close relative."""
        whole = self.sentences.pooled()
        return self.main or (whole.likeliest()[0] if whole.fits_well()[0] else None)

    def instead_of(self, tag: str | None) -> str | None:
        """Give the language that the document is in, if clearly next to nothing is in this one."""
        code = code_of(tag)
        if not code:
            return None
        evidence = self.sentences
        is_right = evidence.score(code) >= evidence.scores.max(1)
        is_wrong = evidence.is_other_than(tag)
        words = evidence.words.sum()
        if (
            evidence.words[is_right].sum() > _SOME * words
            or evidence.words[is_wrong].sum() <= words / 2
        ):
            return None
        wrong = evidence.take(is_wrong)
        is_a_language = wrong.pooled().fits_well()[0]
        return wrong.pooled().likeliest()[0] if is_a_language else None


def _leads(scores: Array, languages: Languages) -> Array:
    """Say how much likelier each text or word is in the first language than in the second.

    A language that the model lacks is taken to be the best of all but the other.
    """
    codes = list(map(code_of, languages))
    best = []
    for code, other in zip(codes, codes[::-1], strict=True):
        assert code or other
        columns = is_close_to(code) if code else ~is_close_to(other)
        best.append(scores[:, columns].max(1))
    return best[0] - best[1]


def _are_mixed(texts: list[str], languages: Languages) -> Array:
    """Tell for each text whether a good part of it is in each of the two languages."""
    bags = word_bags(pa.array(texts, pa.string()))
    word_leads = _leads(word_scores(bags.words), languages)
    in_first = bags.small @ (word_leads > _TELLING)
    in_second = bags.small @ (word_leads < -_TELLING)
    enough = np.maximum(_MIXED_SHARE * (in_first + in_second), _FEWEST_MIXED)
    return np.minimum(in_first, in_second) >= enough


def can_tell_apart(languages: Languages) -> bool:
    return any(map(code_of, languages)) and not (
        are_close(*languages) or are_close(*languages[::-1])
    )


def sentences_in(paragraphs: list[list[str]], languages: Languages) -> Array:
    """Mark the sentences of a bilingual text that are in the first of its two languages.

    One that could be in either, such as a number, is marked. So is one that has both, such as a line
    read across two columns, which thus ends as a copy. But none is marked, if few are sure.
    """
    sentences = [sentence for paragraph in paragraphs for sentence in paragraph]
    sentence_leads = _leads(Evidence.of(sentences).scores, languages)
    paragraph_of = np.repeat(np.arange(len(paragraphs)), list(map(len, paragraphs)))
    paragraph_leads = np.bincount(paragraph_of, sentence_leads).clip(
        -_PARAGRAPHS_SAY, _PARAGRAPHS_SAY
    )
    leads = sentence_leads + paragraph_leads[paragraph_of]
    has_the_language = (leads > _IN_DOUBT + _PARAGRAPHS_SAY).sum() > _SOME * len(leads)
    return ((leads > -_IN_DOUBT) | _are_mixed(sentences, languages)) & has_the_language


def lines_in(cues: list[list[str]], languages: Languages) -> list[list[str]] | None:
    """If most cues show two languages, one above the other, give each one's lines in the first of these.

    Where that language is not known, they are the lines that are not in the second.
    """
    stacked = [lines for lines in cues if len(lines) > 1]
    if not cues or len(stacked) < _BILINGUAL_SHARE * len(cues):
        return None
    (top,), (bottom,) = (
        Evidence.of(spread_sample([lines[end] for lines in stacked], _CUES_SAMPLE))
        .pooled()
        .likeliest()
        for end in (0, -1)
    )
    wanted, other = languages
    is_on_top = are_close(wanted, top) or (not code_of(wanted) and are_close(other, bottom))
    is_below = are_close(wanted, bottom) or (not code_of(wanted) and are_close(other, top))
    if is_on_top == is_below or not can_tell_apart((top, bottom)):
        return None
    leads = _line_leads([line for lines in cues for line in lines], (top, bottom))
    by_cue = np.split(leads, np.cumsum(list(map(len, cues)))[:-1])
    if sum(cue[0] > 0 > cue[-1] for cue in by_cue if len(cue)) < _BILINGUAL_SHARE * len(stacked):
        return None
    cuts = map(_lines_on_top, by_cue)
    return [
        lines[:cut] if is_on_top else lines[cut:] for lines, cut in zip(cues, cuts, strict=True)
    ]


def _line_leads(lines: list[str], languages: Languages) -> Array:
    """Give each line's lead, in which words with capitals count too little to move a line of names."""
    without_names = [" ".join(filter(_is_small, line.split())) for line in lines]
    of_all_words = _leads(Evidence.of(lines).scores, languages)
    of_small_words = _leads(Evidence.of(without_names).scores, languages)
    return of_small_words + of_all_words.clip(-_IN_DOUBT, _IN_DOUBT)


def _is_small(word: str) -> bool:
    return word == word.lower()


def _lines_on_top(leads: Array) -> int:
    """Find how many of a cue's lines are in the upper language. In doubt each language has half."""
    cuts = np.arange(len(leads) + 1)
    fit = np.append(0, leads.cumsum()) - _UNEVEN_CUT * abs(cuts - len(leads) / 2)
    return int(fit.argmax())

"""The languages of a text's two sides, with the words that both have kept apart.

Those are mostly names and codes, which belong to no language. But where they are most of a side, and
ordinary words, that side has been left untranslated.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from alignlib.arrays import Array
from alignlib.text.identifier.evidence import Evidence, word_weights
from alignlib.text.identifier.model import word_scores
from alignlib.text.identifier.relatives import code_of, is_close_to
from alignlib.text.identifier.words import WordBags, word_bags
from alignlib.text.languages import Languages

_MOSTLY = 0.6  # of a side's words
_FEWEST_COPIED = 4  # words
# In a swapped pair, the other side's language leads by this much on each side, and on both in sum.
_SWAPPED_LEAD_ON_EACH = 1.5
_SWAPPED_LEAD_IN_SUM = 7.0


@dataclass(frozen=True)
class SideEvidence:
    """What one side of some pairs says of its language."""

    unshared: Evidence
    copied: Evidence  # of the shared words without a capital; none unless they are most of the side

    def is_left_untranslated(self, tag: str | None, other_tag: str | None) -> Array:
        """Tell for each pair whether this side is mostly the other again, in the other's language."""
        code = code_of(tag)
        other = code_of(other_tag)
        if not other:
            return self.copied.is_other_than(tag)
        # If the side's own language is unknown, the other's has to beat all that are known.
        rivals = is_close_to(code) if code else ~is_close_to(other)
        rival = self.copied.scores[:, rivals].max(1)
        return self.copied.is_rather(self.copied.score(other), than=rival)


def are_swapped(source: Evidence, target: Evidence, languages: Languages) -> Array:
    """Tell for each pair whether both sides read like the other's language.

    Two sides that agree on that say more than either would, so short ones count too.
    """
    source_code, target_code = map(code_of, languages)
    if not (source_code and target_code):
        return np.zeros(len(source.words), np.bool_)
    source_lead = source.score(target_code) - source.score(source_code)
    target_lead = target.score(source_code) - target.score(target_code)
    leads_on_each = np.minimum(source_lead, target_lead) > _SWAPPED_LEAD_ON_EACH
    return leads_on_each & (source_lead + target_lead > _SWAPPED_LEAD_IN_SUM)


def evidence_of_pairs(sources: pa.StringArray, targets: pa.StringArray) -> list[SideEvidence]:
    """Give the evidence of the sources, and that of the targets."""
    bags = word_bags(pa.concat_arrays([sources, targets]))
    scores = word_scores(bags.words)
    source = bags.of_texts(slice(len(sources)))
    target = bags.of_texts(slice(len(sources), None))
    shared = source.present * target.present

    def of_side(side: WordBags) -> SideEvidence:
        weights = word_weights(side)
        copied = side.small * shared
        is_mostly_shared = shared.sum(1) >= _MOSTLY * side.present.sum(1)
        counts = is_mostly_shared & (copied.sum(1) >= _FEWEST_COPIED)
        copied.data *= np.repeat(counts, np.diff(copied.indptr))
        return SideEvidence(
            Evidence.of_weights(weights - weights * shared, scores),
            Evidence.of_weights(copied, scores),
        )

    return [of_side(source), of_side(target)]

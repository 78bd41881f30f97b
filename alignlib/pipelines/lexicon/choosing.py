"""Choosing the linker's link types: the expressions of each side, the user's verdicts, the rounds."""

import logging
from collections.abc import Sequence
from itertools import compress

import pyarrow as pa

from alignlib.linker.expressions import LONGEST_PHRASE, Expressions
from alignlib.linker.linking import LinkTypes
from alignlib.linker.profile import Profile
from alignlib.linker.ranking import ACCEPTED, Choice, Chosen, Pair, Ranker
from alignlib.linker.settings import LinkerSettings
from alignlib.pipelines.lexicon.expressions import find_expressions
from alignlib.pipelines.lexicon.results import Rounds
from alignlib.pipelines.lexicon.rounds import Round, run_rounds
from alignlib.pipelines.stages.prepare import Prepared
from alignlib.runs.work import Work
from alignlib.text.tokenize import tokenize
from alignlib.words.counts import keys_of

log = logging.getLogger(__name__)


def link_rounds(
    prepared: Prepared,
    settings: LinkerSettings,
    work: Work,
    profiles: Sequence[Profile | None],
    terms: Sequence[list[str]],
    verdicts: dict[tuple[str, str], bool],
) -> Rounds:
    """Run the rounds. `profiles` and `terms` are what the user has given for each side."""
    accepted_terms = (
        term for pair, is_accepted in verdicts.items() if is_accepted for term in pair
    )
    _warn_of_long_terms([*accepted_terms, *terms[0], *terms[1]])
    sides, used_profiles = find_expressions(
        prepared.shards, prepared.languages, profiles, terms, settings, work.engine, work.stages
    )
    accepted, rejected = _judged_pairs(verdicts, sides)
    source, target = sides
    finders = source.finder(), target.finder()
    first = Round(0, LinkTypes.of(accepted), finders, settings, keys_of(rejected), work.scratch)
    relations = source.relations(), target.relations()
    ranker = Ranker(settings, relations, prepared.counts["pairs"], rejected)
    last, chosen = run_rounds(first, ranker, prepared.shards, work)
    return Rounds(last, chosen | accepted, sides, used_profiles)


def _warn_of_long_terms(terms: list[str]) -> None:
    tokens = tokenize(pa.array(terms, pa.string()), raw=True).lengths
    if long_terms := list(compress(terms, tokens > LONGEST_PHRASE)):
        log.warning(
            "terms of over %d tokens are not looked for: %s, such as %r",
            *(LONGEST_PHRASE, f"{len(long_terms):,}", long_terms[0][:60]),
        )


def _judged_pairs(
    verdicts: dict[tuple[str, str], bool], sides: list[Expressions]
) -> tuple[Chosen, set[Pair]]:
    """Number the accepted and the rejected pairs. An accepted term becomes an expression."""
    numbers = []
    for side, expressions in enumerate(sides):
        expressions.require([pair[side] for pair, is_accepted in verdicts.items() if is_accepted])
        numbers.append(expressions.numbers([pair[side] for pair in verdicts]))
    numbered = {
        (source, target): is_accepted
        for source, target, is_accepted in zip(*numbers, verdicts.values(), strict=True)
        if source is not None and target is not None
    }

    def spaces(pair: Pair) -> int:
        return sum(side.texts[number].count(" ") for side, number in zip(sides, pair, strict=True))

    accepted = [pair for pair, is_accepted in numbered.items() if is_accepted]
    rejected = {pair for pair, is_accepted in numbered.items() if not is_accepted}
    longest_first = sorted(accepted, key=spaces, reverse=True)
    return dict.fromkeys(longest_first, Choice(ACCEPTED, 0.0)), rejected

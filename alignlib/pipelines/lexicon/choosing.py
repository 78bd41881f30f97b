"""Choosing the linker's link types: the expressions of each side, the user's verdicts, the rounds."""

from collections.abc import Sequence

from alignlib.linker.expressions import Expressions
from alignlib.linker.linking import LinkTypes
from alignlib.linker.profile import Profile
from alignlib.linker.ranking import ACCEPTED, Choice, Chosen, Pair, Ranker
from alignlib.linker.settings import LinkerSettings
from alignlib.pipelines.lexicon.expressions import find_expressions
from alignlib.pipelines.lexicon.results import Rounds
from alignlib.pipelines.lexicon.rounds import Round, run_rounds
from alignlib.pipelines.stages.prepare import Prepared
from alignlib.runs.work import Work
from alignlib.words.counts import keys_of


def link_rounds(
    prepared: Prepared,
    settings: LinkerSettings,
    work: Work,
    profiles: Sequence[Profile | None],
    terms: Sequence[list[str]],
    verdicts: dict[tuple[str, str], bool],
) -> Rounds:
    """Run the rounds. `profiles` and `terms` are what the user has given for each side."""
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

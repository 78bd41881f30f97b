"""The lexicon job from end to end."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass

from alignlib.engine.base import Engine
from alignlib.errors import InputError
from alignlib.formats.exports.glossary import GLOSSARY_FILES, write_glossary
from alignlib.formats.exports.lexicon import LEXICON_FILES, write_lexicon
from alignlib.formats.lines import numbered_lines
from alignlib.formats.stored.corrections import Corrections
from alignlib.formats.stored.profile import (
    profile_values,
    read_profile,
    shipped_profile,
    was_shipped,
    write_profile,
)
from alignlib.linker.expressions import Expressions
from alignlib.linker.linking import LinkTypes
from alignlib.linker.profile import Profile
from alignlib.linker.ranking import ACCEPTED, Found, Pair, Ranker
from alignlib.linker.settings import LinkerSettings
from alignlib.pipelines.glossary.extraction import (
    LinkedShard,
    extract,
    glossary_table,
    languages_for,
)
from alignlib.pipelines.lexicon.expressions import find_expressions
from alignlib.pipelines.lexicon.results import Rounds, link_and_list
from alignlib.pipelines.lexicon.rounds import Round, run_rounds
from alignlib.pipelines.stages.corpus_input import CorpusInput, given, manifest_of, require_outside
from alignlib.pipelines.stages.linking import link_aside, trained
from alignlib.pipelines.stages.prepare import Prepared
from alignlib.pipelines.stages.word_job import WordJob
from alignlib.runs.finished import FinishedRun
from alignlib.runs.folder import Output, open_folder
from alignlib.runs.layout import PROFILES
from alignlib.runs.manifest import Counts, fingerprint
from alignlib.runs.plan import Mode, Request
from alignlib.runs.progress import Stages
from alignlib.runs.work import Work
from alignlib.storage.paths import AnyPath
from alignlib.words.counts import keys_of

_OUTPUTS = ["links", *LEXICON_FILES, *GLOSSARY_FILES, *PROFILES]


@dataclass(frozen=True)
class LexiconJob:
    corpus: CorpusInput
    settings: LinkerSettings
    profiles: tuple[AnyPath | None, AnyPath | None]
    terms: tuple[AnyPath | None, AnyPath | None]
    corrections: list[AnyPath]


def run_lexicon_job(job: LexiconJob, output: Output, engine: Engine, stages: Stages) -> None:
    reading, settings = job.corpus.reading, job.settings
    languages = reading.source_lang, reading.target_lang
    shipped = map(shipped_profile, languages)
    given_profiles = [
        read_profile(own, reading.encoding) if own else read_profile(ours) if ours else None
        for own, ours in zip(job.profiles, shipped, strict=True)
    ]
    terms = [
        [line for _, line in numbered_lines(f, reading.encoding) if line.strip()] if f else []
        for f in job.terms
    ]
    if any(job.terms) and not settings.phrases:
        raise InputError("--source-terms and --target-terms need the phrase module; give --phrases")
    for file in job.corrections:
        require_outside(file, output.path, _OUTPUTS)
    verdicts = Corrections.read(job.corrections, reading.encoding).terms
    description = {
        "command": "lexicon",
        "settings": given(reading, job.corpus.tokenizing) | asdict(settings),
        "profiles": _fingerprint_of(given_profiles),
        "terms": fingerprint(terms),
        "corrections": fingerprint(list(verdicts.items())),
    }
    with open_folder(output, Mode.of(output.overwrite), engine, stages) as folder:
        if folder.earlier and folder.mode == Mode.REPEAT:
            as_then = _as_then(job, given_profiles, folder.earlier)
            description["profiles"] = _fingerprint_of(as_then)
        source, sources = job.corpus.open_for(folder, description)
        if not (run := folder.start(Request(description, _OUTPUTS), sources)):
            return
        prepared = job.corpus.read_into(source, run)
        with stages.as_one("choose link types"):
            linked = link_rounds(prepared, settings, run.work, given_profiles, terms, verdicts)
        lexicon, links = link_and_list(linked, prepared.shards, run.out / "links", engine, stages)
        with stages.run("write the lexicon"):
            write_lexicon(run.out, lexicon, prepared.languages)
            for name, profile in zip(PROFILES, linked.profiles, strict=True):
                write_profile(run.out / name, profile)
        with stages.within("glossary"):
            aligner = trained(WordJob(job.corpus), prepared, run.work)
            shards = list(map(LinkedShard, link_aside(aligner, prepared, run.work)))
            known = languages_for(prepared.languages, aligner.model.vocabularies)
            entries = extract(shards, known, prepared.counts["pairs"], lexicon, verdicts, run.work)
        write_glossary(run.out, glossary_table(entries), prepared.languages)
        used = {"method": "linker", **asdict(settings)}
        counts = Counts(links=links, link_types=len(lexicon), terms=len(entries))
        run.finish(manifest_of(prepared, ["links", "lexicon", "glossary"], used, counts))


def _fingerprint_of(profiles: Iterable[Profile | None]) -> str:
    return fingerprint([profile and profile_values(profile) for profile in profiles])


def _as_then(
    job: LexiconJob, profiles: Sequence[Profile | None], earlier: FinishedRun
) -> Iterator[Profile | None]:
    """Give the shipped profiles as the earlier run's release had them, so that it is the same job."""
    for asked, profile, name in zip(job.profiles, profiles, PROFILES, strict=True):
        is_shipped = profile and not asked and earlier.file(name).is_file()
        used = read_profile(earlier.file(name)) if is_shipped else None
        yield used if used and was_shipped(used) else profile


def link_rounds(
    prepared: Prepared,
    settings: LinkerSettings,
    work: Work,
    profiles: Sequence[Profile | None],
    terms: Sequence[list[str]],
    verdicts: dict[tuple[str, str], bool],
) -> Rounds:
    sides, used = find_expressions(
        prepared.shards, prepared.languages, profiles, terms, settings, work.engine, work.stages
    )
    accepted, rejected = _judged(verdicts, sides)
    finders = sides[0].finder(), sides[1].finder()
    first = Round(0, LinkTypes.of(accepted), finders, settings, keys_of(rejected), work.scratch)
    relations = sides[0].relations(), sides[1].relations()
    ranker = Ranker(settings, relations, prepared.counts["pairs"], rejected)
    last, chosen = run_rounds(first, ranker, prepared.shards, work)
    return Rounds(last, chosen | accepted, sides, used)


def _judged(
    verdicts: dict[tuple[str, str], bool], sides: list[Expressions]
) -> tuple[Found, set[Pair]]:
    """The accepted and the rejected pairs. An accepted term becomes an expression if it is none yet."""
    for side, expressions in enumerate(sides):
        expressions.require([pair[side] for pair, is_right in verdicts.items() if is_right])
    numbers = [
        expressions.numbers([pair[side] for pair in verdicts])
        for side, expressions in enumerate(sides)
    ]
    latest = {
        (s, t): ok
        for s, t, ok in zip(*numbers, verdicts.values(), strict=True)
        if s is not None and t is not None
    }

    def words(pair: Pair) -> int:
        return sides[0].texts[pair[0]].count(" ") + sides[1].texts[pair[1]].count(" ")

    longest_first = sorted(
        (pair for pair, is_right in latest.items() if is_right), key=words, reverse=True
    )
    return dict.fromkeys(longest_first, (ACCEPTED, 0.0)), {
        pair for pair, is_right in latest.items() if not is_right
    }

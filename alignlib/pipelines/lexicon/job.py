"""The lexicon job from end to end."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass

from alignlib.engine.base import Engine
from alignlib.errors import InputError
from alignlib.formats.exports.glossary import GLOSSARY_FILES, OMEGAT_GLOSSARY
from alignlib.formats.exports.lexicon import LEXICON_FILES
from alignlib.formats.lines import numbered_lines
from alignlib.formats.stored.corrections import Corrections
from alignlib.formats.stored.profile import (
    profile_values,
    read_profile,
    shipped_profile,
    was_shipped,
    write_profile,
)
from alignlib.linker.profile import Profile
from alignlib.linker.settings import LinkerSettings
from alignlib.pipelines.glossary.corpus import LinkedCorpus
from alignlib.pipelines.glossary.job import make_glossary
from alignlib.pipelines.lexicon.choosing import link_rounds
from alignlib.pipelines.lexicon.results import link_and_list
from alignlib.pipelines.stages.corpus_input import CorpusInput, given, manifest_of, require_outside
from alignlib.pipelines.stages.word_job import WordJob
from alignlib.runs.finished import FinishedRun
from alignlib.runs.folder import Output, open_folder
from alignlib.runs.layout import PROFILES
from alignlib.runs.manifest import Counts, fingerprint
from alignlib.runs.plan import Mode, Request
from alignlib.runs.progress import Stages
from alignlib.storage.paths import AnyPath
from alignlib.text.languages import Languages

_OUTPUTS = ["links", *LEXICON_FILES, *GLOSSARY_FILES, OMEGAT_GLOSSARY, *PROFILES]


@dataclass(frozen=True)
class LexiconJob:
    """Everything that the user has asked of `lexicon`."""

    corpus: CorpusInput
    settings: LinkerSettings
    profiles: tuple[AnyPath | None, AnyPath | None]
    terms: tuple[AnyPath | None, AnyPath | None]
    corrections: list[AnyPath]

    def read_profiles(self, languages: Languages) -> list[Profile | None]:
        """Read each side's profile: the user's, or else the shipped one for its language."""
        reading = self.corpus.reading
        profiles: list[Profile | None] = []
        for given_file, language in zip(self.profiles, languages, strict=True):
            if given_file:
                profiles.append(read_profile(given_file, reading.encoding))
            else:
                shipped_file = shipped_profile(language)
                profiles.append(read_profile(shipped_file) if shipped_file else None)
        return profiles

    def read_terms(self) -> list[list[str]]:
        """Read each side's multi-word terms."""
        encoding = self.corpus.reading.encoding
        sides = (numbered_lines(file, encoding) if file else () for file in self.terms)
        terms = [[line for _, line in lines if line.strip()] for lines in sides]
        if any(self.terms) and not self.settings.phrases:
            raise InputError(
                "--source-terms and --target-terms need the phrase module; give --phrases"
            )
        return terms


def run_lexicon_job(job: LexiconJob, output: Output, engine: Engine, stages: Stages) -> None:
    profiles = job.read_profiles(job.corpus.reading.languages)
    terms = job.read_terms()
    for file in job.corrections:
        require_outside(file, output.path, _OUTPUTS)
    verdicts = Corrections.read(job.corrections, job.corpus.reading.encoding).terms
    description = {
        "command": "lexicon",
        "settings": given(job.corpus.reading, job.corpus.tokenizing) | asdict(job.settings),
        "profiles": _fingerprint_of(profiles),
        "terms": fingerprint(terms),
        "corrections": fingerprint(list(verdicts.items())),
    }
    with open_folder(output, Mode.of(output.overwrite), engine, stages) as folder:
        if folder.earlier and folder.mode == Mode.REPEAT:
            description["profiles"] = _fingerprint_of(
                _profiles_of_earlier_release(job, profiles, folder.earlier)
            )
        source, sources = job.corpus.open_for(folder, description)
        run = folder.start(Request(description, _OUTPUTS), sources)
        if not run:
            return
        prepared = job.corpus.read_into(source, run)
        profiles = job.read_profiles(prepared.languages)  # which the files may have stated
        with stages.as_one("choose link types"):
            rounds = link_rounds(prepared, job.settings, run.work, profiles, terms, verdicts)
        lexicon, links = link_and_list(rounds, prepared.shards, run.out / "links", engine, stages)
        with stages.within("glossary"):
            linked = LinkedCorpus.of_prepared(prepared, WordJob(job.corpus), run.work)
            glossary = make_glossary(linked, verdicts, run.work, lexicon)
        with stages.run("write the lexicon"):
            glossary.write(run.out, linked.languages)
            for name, profile in zip(PROFILES, rounds.profiles, strict=True):
                write_profile(run.out / name, profile)
        settings = {"method": "linker", **asdict(job.settings)}
        counts = Counts(links=links) | glossary.counts
        run.finish(manifest_of(prepared, ["links", "lexicon", "glossary"], settings, counts))


def _fingerprint_of(profiles: Iterable[Profile | None]) -> str:
    return fingerprint([profile and profile_values(profile) for profile in profiles])


def _profiles_of_earlier_release(
    job: LexiconJob, profiles: Sequence[Profile | None], earlier: FinishedRun
) -> Iterator[Profile | None]:
    """Give the shipped profiles as the earlier run's release had them, so that it is the same job."""
    for asked, profile, name in zip(job.profiles, profiles, PROFILES, strict=True):
        is_shipped = profile and not asked and earlier.file(name).is_file()
        used = read_profile(earlier.file(name)) if is_shipped else None
        yield used if used and was_shipped(used) else profile

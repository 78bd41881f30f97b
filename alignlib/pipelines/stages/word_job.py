"""What the user asks of a job that trains or aligns, and what follows from that."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from alignlib.errors import InputError
from alignlib.options import Decoding, Growing, Reading, Tokenizing, Training, flag
from alignlib.pipelines.stages.aligner import Aligner, model_digest
from alignlib.pipelines.stages.corpus_input import CorpusInput, given
from alignlib.pipelines.stages.gold_links import Gold
from alignlib.pipelines.stages.train import Recipe
from alignlib.runs.manifest import Job, fingerprint
from alignlib.runs.plan import Mode, Plan
from alignlib.storage.paths import AnyPath


@dataclass(frozen=True)
class WordJob:
    """A corpus, and how its words are to be aligned."""

    corpus: CorpusInput
    training: Training = field(default_factory=Training)
    decoding: Decoding = field(default_factory=Decoding)
    model: AnyPath | None = None
    dictionaries: list[AnyPath] = field(default_factory=list)
    gold: AnyPath | None = None
    growing: Growing = field(default_factory=Growing)

    @staticmethod
    def of(paths: list[AnyPath], asked: Mapping[str, Any]) -> "WordJob":
        """Make the job from flags or keywords, by their names."""
        is_frame = bool(asked.get("is_frame"))
        return WordJob(
            corpus=CorpusInput(
                paths, Reading.pick(asked), Tokenizing.pick(asked), is_frame=is_frame
            ),
            training=Training.pick(asked),
            decoding=Decoding.pick(asked),
            model=asked.get("model"),
            dictionaries=asked.get("dictionary", []),
            gold=asked.get("gold"),
            growing=Growing.pick(asked),
        )

    def __post_init__(self) -> None:
        learning = {**given(self.training), "dictionary": self.dictionaries, "gold": self.gold}
        for name, value in learning.items():
            if self.model and value:
                raise InputError(
                    f"{flag(name)} is for training, and --model aligns without training"
                )
        for name, value in {"gold": self.gold, "fold": self.growing.fold}.items():
            if value and self.training.method not in (None, "joint"):
                raise InputError(f"{flag(name)} works with --method joint only")
        if self.growing.incremental and self.corpus.reading.limit:
            raise InputError("--incremental takes whole files, so it cannot go with --limit")

    @property
    def first_flag_for_linking(self) -> str | None:
        """Name an option that was given for getting a model or links, which a run has already."""
        files = {"model": self.model, "dictionary": self.dictionaries, "gold": self.gold}
        names = [*given(self.training, self.decoding), *filter(files.get, files)]
        return min(names, default=None)

    @cached_property
    def given_aligner(self) -> Aligner | None:
        return Aligner.load(self.model).decoded_as(self.decoding) if self.model else None

    @cached_property
    def recipe(self) -> Recipe:
        return Recipe.read(self.training, self.decoding, self.dictionaries, self.corpus.reading)

    @cached_property
    def gold_links(self) -> Gold | None:
        return Gold.read(self.gold) if self.gold else None

    def describe(self, command: str) -> Job:
        """Describe the job by the options that were given, and by the content of its files."""
        corpus = self.corpus
        dictionary = self.recipe.dictionary
        return {
            "command": command,
            "settings": given(corpus.reading, corpus.tokenizing, self.training, self.decoding),
            "model": model_digest(self.model if self.given_aligner else None),
            "dictionary": fingerprint(dictionary) if dictionary else None,
            "gold": _fingerprint_of(self.gold_links) if self.gold_links else None,
        }

    def mode(self, overwrite: bool) -> Mode:
        if overwrite and self.growing.retrain:
            raise InputError("--retrain keeps the run's rows and --overwrite drops them; give one")
        if overwrite:
            return Mode.OVERWRITE
        if self.growing.retrain:
            return Mode.RETRAIN
        return Mode.EXTEND if self.growing.incremental else Mode.REPEAT

    def corpus_for(self, plan: Plan | None) -> CorpusInput:
        """Give the corpus, tokenised as the given model's text was, or else as the plan says."""
        tokenizing = self.corpus.tokenizing
        if self.given_aligner:
            tokenizing = tokenizing.over(self.given_aligner.inherited)
        if plan and plan.base:
            stored = Tokenizing(**plan.base.settings["tokenizing"])
            tokenizing = tokenizing.over(replace(stored, tokenize=plan.is_raw))
        return replace(self.corpus, tokenizing=tokenizing)


def _fingerprint_of(gold: Gold) -> str:
    return fingerprint([gold.links.keys().tolist(), gold.links.sure.tolist(), *(gold.names or ())])

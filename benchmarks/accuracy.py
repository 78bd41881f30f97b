"""AER, calibration, pair scores and each component's share: python -m benchmarks.accuracy

`--part dev` scores the dev sets, which are the ones to choose settings on.
"""

import argparse
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from scipy.stats import mannwhitneyu

from alignlib.arrays import Array
from alignlib.engine.local import LocalEngine
from alignlib.evaluation import LinkScores
from alignlib.options import DEFAULT_MAX_LENGTH, Decoding, Reading, Tokenizing, Training
from alignlib.pipelines.stages.em import TrainingText, count_words, iterate
from alignlib.pipelines.stages.gold_links import Gold
from alignlib.pipelines.stages.train import Recipe, train
from alignlib.pipelines.words.in_memory import training_text
from alignlib.runs.progress import Stages
from alignlib.words.bitext import Bitext
from alignlib.words.joint.fitting import fit_to_gold
from alignlib.words.joint.model import JointModel
from alignlib.words.model import WordModel
from benchmarks.common import DATA, HANSARDS, SMALL_SETS, GoldSet, require_data, row

TOKENIZING = Tokenizing(False, DEFAULT_MAX_LENGTH)
FITTED_ON_DEV = ("kftt-en-ja", "czenali-en-cs", "europarl-en-sv")
WITHOUT: dict[str, dict[str, Any]] = {
    "stems": {"stems": ()},
    "spelling": {"spelling_prior": 0.0, "spelling_boost": 0.0},
    "leaving out": {"leave_out": 0.0},
    "words' own NULL rates": {"null_power": 0.0},
    "words' own jumps": {"jump_words": 0},
    "flattened jumps": {"jump_power": 1.0},
    "joining neighbours": {"join_next": 1.0, "join_previous": 1.0},
}


def text_of(lines: list[str]) -> TrainingText:
    source, target = zip(*(line.split("|||") for line in lines), strict=True)
    return training_text(pa.table({"source": source, "target": target}), TOKENIZING, LocalEngine())


@dataclass
class Task:
    """A corpus whose first rows have gold links."""

    gold_set: GoldSet
    part: str

    def __post_init__(self) -> None:
        self.text = text_of(self.gold_set.corpus(self.part))
        self.gold = Gold.read(self.gold_set.gold(self.part)).links
        self.batch = self.text.shards[0].load().take(np.arange(len(self.gold)))

    def train(self, text: TrainingText | None = None, **settings: Any) -> Any:
        text = text or self.text
        engine = LocalEngine()
        stages = Stages()
        start = JointModel.start(count_words(text.shards, engine, stages), Training(), **settings)
        *_, model = iterate(start, start.schedule(Training()), 0, text, engine, stages)
        return model

    def aer(self, model: WordModel, threshold: float | None = None) -> float:
        return (
            100 * LinkScores.of(self.gold, model.align(self.batch, Decoding(threshold)).links).aer
        )

    def auc(self, model: WordModel) -> str:
        """Of the pair score, against the same pairs with their targets shuffled."""
        order = np.random.default_rng(0).permutation(len(self.batch))
        shuffled = Bitext(
            order, self.batch.source.take(order), self.batch.target.take(np.roll(order, 1))
        )
        true, false = (model.align(batch, Decoding()).scores for batch in (self.batch, shuffled))
        return f"{mannwhitneyu(true, false).statistic / len(true) ** 2:.4f}"

    def aer_with_gold(self, model: JointModel) -> float:
        """With the dev gold, or else two-fold: each half of the gold pairs is aligned with what was
        fitted on the other.
        """
        if self.gold_set.folder_name in FITTED_ON_DEV and self.part == "test":
            return self._aer_with_dev_gold()
        half = len(self.gold) // 2
        total = len(self.gold)
        folds = [
            (self.batch.take(np.arange(*s)), self.gold.rows(*s)) for s in ((0, half), (half, total))
        ]
        found = []
        for (batch, _), other in zip(folds, reversed(folds), strict=True):
            fitted, threshold = fit_to_gold(model, *other)
            found.append(fitted.align(batch, Decoding(threshold)).links)
        return 100 * LinkScores.of(self.gold, self.gold.concatenate(found)).aer

    def _aer_with_dev_gold(self) -> float:
        lines = [line for part in ("test", "dev", "train") for line in self.gold_set.lines(part)]
        model = self.train(text := text_of(lines))
        gold = Gold.read(self.gold_set.gold("dev")).links
        rows = len(self.gold_set.lines("test")) + np.arange(len(gold))
        return self.aer(*fit_to_gold(model, text.shards[0].load().take(rows), gold))

    def aer_with_dictionary(self) -> float | str:
        dictionary = DATA / "dictionaries" / f"{self.gold_set.folder_name[-5:]}.tsv"
        if not dictionary.exists():
            return ""
        recipe = Recipe.read(Training(), Decoding(), [dictionary], Reading())
        return self.aer(train(self.text, TOKENIZING, recipe, LocalEngine(), Stages()).model)


def print_calibration(given: Array, right: Array) -> None:
    row("probability", "links", "mean given", "right")
    for tenth in range(1, 10):
        chosen = np.minimum(given * 10, 9).astype(int) == tenth
        shares = (f"{values[chosen].mean():.2f}" for values in (given, right))
        row(f"{tenth / 10:.1f} to {(tenth + 1) / 10:.1f}", f"{chosen.sum():,}", *shares)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=("test", "dev"), default="test")
    part = parser.parse_args().part
    require_data()
    tasks = [
        Task(gold_set, part)
        for gold_set in (HANSARDS, *SMALL_SETS, *map(GoldSet, FITTED_ON_DEV[:2]))
        if gold_set.has(part)
    ]
    given = []
    right = []
    row("set", "AER", "with --gold", "with --dictionary", "AUC", "AUC of unseen pairs")
    for task in tasks:
        model = task.train()
        unseen = task.train(text_of(task.gold_set.lines("train")))
        helped = task.aer_with_gold(model), task.aer_with_dictionary()
        row(
            task.gold_set.name, f"{task.aer(model):.2f}", *helped, task.auc(model), task.auc(unseen)
        )
        if task.gold_set.folder_name.startswith("czenali"):  # its gold is too sparse for that
            continue
        links = model.align(task.batch, Decoding(0)).links
        given.append(links.probability)
        right.append(np.isin(links.keys(), task.gold.keys()))
    print_calibration(np.concatenate(given), np.concatenate(right))
    row("without", *(task.gold_set.name for task in tasks[1:]))
    for component, settings in WITHOUT.items():
        row(component, *(task.aer(task.train(**settings)) for task in tasks[1:]))


if __name__ == "__main__":
    main()

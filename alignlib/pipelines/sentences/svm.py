"""The SVM aligner's two phases."""

from alignlib.options import Decoding, Training
from alignlib.pipelines.sentences.passes import Knowledge, Passes
from alignlib.pipelines.stages.train import Recipe
from alignlib.sentences.svm.aligner import SvmAligner
from alignlib.sentences.svm.classifier import Classifier
from alignlib.words.classic.model import ClassicModel
from alignlib.words.model import Vocabularies

_TRUSTED = 0.9  # the probability at which a pair is learned from
_LAST_PASS, _SETTLED = 4, 0.03  # the table is learned again until that few beads change
_IBM1 = Recipe(Training("ibm1", 5, unknown_singletons=True), Decoding(), [], {"null": False})


def align(passes: Passes, known: Knowledge) -> int:
    vocabularies = passes.vocabularies()
    if (table := phase_one(passes, known.classifiers[0], vocabularies)) is None:
        return 1
    for number in range(2, _LAST_PASS + 1):
        text, _, changed = passes.run(
            number, SvmAligner(known.classifiers[1], vocabularies, table), _TRUSTED
        )
        if number == _LAST_PASS or changed < _SETTLED:
            break
        learned = passes.learn(number, text, _IBM1)
        table = learned if isinstance(learned, ClassicModel) else table
    return number


def phase_one(
    passes: Passes, classifier: Classifier, vocabularies: Vocabularies
) -> ClassicModel | None:
    """The IBM1 table that its pairs give, if any pair scores high enough."""
    text, _, _ = passes.run(1, SvmAligner(classifier, vocabularies, None), _TRUSTED)
    table = passes.learn(1, text, _IBM1)
    return table if isinstance(table, ClassicModel) else None

"""The SVM aligner's two phases."""

from alignlib.options import Decoding, Training
from alignlib.pipelines.sentences.passes import Knowledge, Passes
from alignlib.pipelines.train import Recipe
from alignlib.sentences.svm.aligner import SvmAligner
from alignlib.sentences.svm.classifier import Classifier
from alignlib.words.classic.model import ClassicModel
from alignlib.words.model import Vocabularies

_TRUSTED = 0.9  # the probability at which a pair is learned from
_IBM1 = Recipe(Training("ibm1", 5, unknown_singletons=True), Decoding(), [], {"null": False})


def align(passes: Passes, known: Knowledge) -> int:
    vocabularies = passes.vocabularies()
    if (table := phase_one(passes, known.classifiers[0], vocabularies)) is None:
        return 1
    passes.run(2, SvmAligner(known.classifiers[1], vocabularies, table), _TRUSTED)
    return 2


def phase_one(
    passes: Passes, classifier: Classifier, vocabularies: Vocabularies
) -> ClassicModel | None:
    """The IBM1 table that its pairs give, if any pair scores high enough."""
    text, _, _ = passes.run(1, SvmAligner(classifier, vocabularies, None), _TRUSTED)
    table = passes.learn(1, text, _IBM1)
    return table if isinstance(table, ClassicModel) else None

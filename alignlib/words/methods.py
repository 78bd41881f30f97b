"""The model class behind each `--method`."""

from alignlib.options import METHODS
from alignlib.words.classic.model import ClassicModel
from alignlib.words.joint.model import JointModel
from alignlib.words.model import WordModel

MODELS: dict[str, type[WordModel]] = {
    method: JointModel if method == "joint" else ClassicModel for method in METHODS
}

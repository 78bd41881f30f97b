"""The model class behind each `--method`."""

from alignlib.words.joint.model import JointModel
from alignlib.words.model import WordModel

MODELS: dict[str, type[WordModel]] = {"joint": JointModel}

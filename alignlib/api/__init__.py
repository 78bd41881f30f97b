"""The Python API."""

from alignlib.api.pairs import Alignment, Link
from alignlib.api.sbi import SbiAligner
from alignlib.api.words import Model, load, train

__all__ = ["Alignment", "Link", "Model", "SbiAligner", "load", "train"]

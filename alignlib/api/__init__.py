"""The Python API."""

from alignlib.api.jobs import Bead, align_sentences, build_memory, extract_glossary
from alignlib.api.pairs import Alignment, Link
from alignlib.api.sbi import SbiAligner
from alignlib.api.words import Model, load, train

__all__ = [
    "Alignment",
    "Bead",
    "Link",
    "Model",
    "SbiAligner",
    "align_sentences",
    "build_memory",
    "extract_glossary",
    "load",
    "train",
]

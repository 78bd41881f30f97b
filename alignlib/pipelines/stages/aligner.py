"""A trained model together with the settings that make it repeat its training run's links."""

from dataclasses import asdict, dataclass, replace

import pyarrow as pa

from alignlib.errors import InputError
from alignlib.formats.stored.model import MODEL_FILE, read_model, write_model
from alignlib.formats.stored.results import result_table
from alignlib.formats.stored.shards import Tokenized
from alignlib.options import Decoding, Tokenizing
from alignlib.registries import WORD_METHODS
from alignlib.runs.finished import current
from alignlib.storage.inputs import digest
from alignlib.storage.paths import AnyPath
from alignlib.words.bitext import Bitext
from alignlib.words.model import Aligned, WordModel


@dataclass(frozen=True)
class Aligner:
    method: str
    model: WordModel
    tokenizing: Tokenizing
    decoding: Decoding
    # Whether training was told to tokenise or not. If so, other corpora are read the same way.
    tokenize_was_given: bool = False

    @property
    def inherited(self) -> Tokenizing:
        """Give the settings that stand for any which a later job leaves out."""
        if self.tokenize_was_given:
            return self.tokenizing
        return replace(self.tokenizing, tokenize=None)

    def decoded_as(self, decoding: Decoding) -> "Aligner":
        return replace(self, decoding=decoding.over(self.decoding))

    def align(self, batch: Bitext) -> Aligned:
        return self.model.align(batch, self.decoding)

    def results(self, pairs: pa.Table, tokenized: Tokenized) -> pa.Table:
        aligned = self.align(tokenized.bitext())
        return result_table(pairs, tokenized.tokens, tokenized.status, aligned)

    def save(self, folder: AnyPath) -> None:
        values, tables = self.model.save()
        settings = {
            "tokenizing": asdict(self.tokenizing),
            "tokenize_was_given": self.tokenize_was_given,
            "decoding": asdict(self.decoding),
        }
        write_model(folder, {"method": self.method, **settings, "model": values}, tables)

    @staticmethod
    def load(folder: AnyPath) -> "Aligner":
        values, tables = read_model(model_folder(folder))
        if values["method"] not in WORD_METHODS.names:
            raise InputError(f"{folder}: the method {values['method']!r} needs a later alignlib")
        model = WORD_METHODS[values["method"]].restore(values["model"], tables)
        tokenizing = Tokenizing(**values["tokenizing"])
        decoding = Decoding(**values["decoding"])
        return Aligner(values["method"], model, tokenizing, decoding, values["tokenize_was_given"])


def model_folder(folder: AnyPath) -> AnyPath:
    """Give the folder itself, or the model inside it if it is a run."""
    inner = current(current(folder) / "model")
    return inner if (inner / MODEL_FILE).is_file() else current(folder)


def model_digest(folder: AnyPath | None) -> str | None:
    return digest([model_folder(folder) / MODEL_FILE]) if folder else None

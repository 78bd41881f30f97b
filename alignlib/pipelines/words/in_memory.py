"""Training on and aligning tables that are already in memory."""

import pyarrow as pa

from alignlib.arrays import whole
from alignlib.engine.base import no_progress
from alignlib.engine.local import LocalEngine
from alignlib.formats.stored.results import token_columns
from alignlib.options import Tokenizing
from alignlib.pipelines.stages.aligner import Aligner
from alignlib.pipelines.stages.em import TrainingText
from alignlib.pipelines.stages.prepare import cut_shards
from alignlib.pipelines.stages.tokenizing import Tally, tokenize_pairs
from alignlib.text.tokenize import tokenize
from alignlib.words.bitext import Bitext


def training_text(pairs: pa.Table, tokenizing: Tokenizing, engine: LocalEngine) -> TrainingText:
    shards = engine.map(_tokenize, tokenizing, cut_shards([pairs]), no_progress)
    tally = Tally.sum(tally for _, tally in shards)
    tally.require_pairs("the training data")
    return TrainingText([bitext for bitext, _ in shards], tally.pairs, tally.cells)


def _tokenize(tokenizing: Tokenizing, pairs: pa.Table) -> tuple[Bitext, Tally]:
    tokenized = tokenize_pairs(pairs, tokenizing)
    return tokenized.bitext(), Tally.of(tokenized)


def align_table(aligner: Aligner, pairs: pa.Table, engine: LocalEngine) -> pa.Table:
    if not len(pairs):
        return align_rows(aligner, pairs.append_column("row", pa.array([], pa.int64())))
    shards = cut_shards([pairs])
    return pa.concat_tables(engine.map(align_rows, aligner, shards, no_progress))


def align_rows(aligner: Aligner, pairs: pa.Table) -> pa.Table:
    return aligner.results(pairs, tokenize_pairs(pairs, aligner.tokenizing))


def token_table(pairs: pa.Table, tokenizing: Tokenizing) -> pa.Table:
    """Tokenise the pairs, into the columns in which results hold tokens and their offsets."""
    columns: dict[str, pa.Array] = {}
    for side in ("source", "target"):
        columns |= token_columns(side, tokenize(whole(pairs[side]), bool(tokenizing.tokenize)))
    return pa.table(columns)

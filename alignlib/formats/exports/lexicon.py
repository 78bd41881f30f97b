"""The lexicon as TSV, Parquet and TBX."""

from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.formats.exports.tbx import write_tbx
from alignlib.formats.exports.tsv import write_tsv
from alignlib.formats.files import write_table
from alignlib.storage.paths import AnyPath

LEXICON_FILES = ("lexicon.tsv", "lexicon.parquet", "lexicon.tbx")


def write_lexicon(folder: AnyPath, lexicon: pa.Table, languages: Sequence[str | None]) -> None:
    tsv, parquet, tbx = (folder / name for name in LEXICON_FILES)
    write_table(parquet, lexicon)
    write_tsv(tsv, lexicon.column_names, [lexicon])
    notes = pc.binary_join_element_wise(
        lexicon["count"].cast(pa.string()), " links; rule: ", lexicon["rule"], ""
    )
    write_tbx(tbx, lexicon, notes, languages)

"""The lexicon as TSV, Parquet and TBX, and the corrections that come back."""

from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.formats.exports.tbx import write_tbx
from alignlib.formats.exports.tsv import write_tsv
from alignlib.formats.files import write_table
from alignlib.formats.pairs.terms import term_rows
from alignlib.options import Reading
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


def read_corrections(path: AnyPath, encoding: str | None) -> dict[tuple[str, str], bool]:
    """Whether each judged pair is accepted, from a lexicon.tsv or `source, target, verdict` rows."""
    rows = term_rows(path, Reading(encoding=encoding), verdicts=True)
    return {(source, target): verdict for source, target, verdict in rows if verdict is not None}

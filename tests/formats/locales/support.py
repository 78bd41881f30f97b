"""Reading locale files that a test writes."""

from alignlib.formats.pairs.corpus import Corpus
from alignlib.options import Reading
from tests.formats.pairs.support import written


def write_all(folder, files):
    return [written(folder / name, text) for name, text in files.items()]


def rows_at(*paths, **flags):
    batches = Corpus.open(paths, Reading(**flags)).batches()
    return [row for _, batch in batches for row in batch.pairs.to_pylist()]


def pairs_at(*paths, **flags):
    return [(row["source"], row["target"]) for row in rows_at(*paths, **flags)]


def by_key(rows):
    return {row["id"]: (row["source"], row["target"]) for row in rows}


def android(body):
    return f'<?xml version="1.0" encoding="utf-8"?>\n<resources>\n{body}\n</resources>\n'

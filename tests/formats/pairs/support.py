"""Running one reader of pairs on a file."""

from alignlib.options import Reading


def written(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def read_with(reader, path, text, **flags):
    return list(reader(written(path, text), Reading(**flags)))


def rows_in(batches):
    return [row for batch in batches for row in batch.pairs.to_pylist()]


def pairs_in(batches):
    return [(row["source"], row["target"]) for row in rows_in(batches)]

"""Helpers shared by the tests."""

import csv
import json
import random
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from translate.storage.tmx import tmxfile
from werkzeug import Response

from alignlib.engine.local import LocalEngine
from alignlib.formats.exports.pharaoh import format_pharaoh, parse_pharaoh
from alignlib.formats.pairs.corpus import Corpus
from alignlib.options import Reading, Tokenizing
from alignlib.pipelines.words.in_memory import training_text
from alignlib.storage.files import files_under
from alignlib.storage.paths import relative_name
from benchmarks.documents import write_documents

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
EXAMPLE = ROOT / "examples" / "en-es.txt"


def links_of(*lines):
    return parse_pharaoh(pa.array(lines, pa.string()), Path("test"))


def lines_of(links):
    return format_pharaoh(links).to_pylist()


def text_of(source, target):
    """Already tokenised sentences, ready to train on."""
    pairs = pa.table({"source": source, "target": target})
    return training_text(pairs, Tokenizing(False, 1024), LocalEngine(1))


def pairs_of(path, **flags):
    batches = Corpus.open([path], Reading(**flags)).batches()
    return [
        (row["source"], row["target"]) for _, batch in batches for row in batch.pairs.to_pylist()
    ]


def folder_bytes(folder):
    files = files_under(folder)
    assert files
    return {relative_name(file, folder): file.read_bytes() for file in files}


@dataclass
class Synthetic:
    """Text drawn from a known model: a word-for-word lexicon, and neighbours that swap."""

    source: list[str]
    target: list[str]
    gold: list[str]
    lexicon: dict[str, str]

    def write(self, path):
        lines = (f"{e} ||| {f}\n" for e, f in zip(self.source, self.target, strict=True))
        path.write_text("".join(lines), encoding="utf-8")
        return path


def synthetic(pairs, words=120, swap=0.15, seed=0):
    """The two languages share no letter, so spelling gives nothing away."""
    rng = random.Random(seed)

    def language(letters):
        forms = dict.fromkeys("".join(rng.choices(letters, k=6)) for _ in range(2 * words))
        return list(forms)[:words]

    lexicon = dict(zip(language("abdefglm"), language("noprtuvx"), strict=True))
    weights = 1 / np.arange(3, words + 3)
    corpus = Synthetic([], [], [], lexicon)
    for _ in range(pairs):
        sentence = rng.choices(list(lexicon), weights, k=rng.randint(4, 12))
        order = list(range(len(sentence)))
        at = 0
        while at < len(order) - 1:
            swapped = sentence[at] != sentence[at + 1] and rng.random() < swap
            if swapped:
                order[at : at + 2] = order[at + 1], order[at]
            at += 1 + swapped
        corpus.source.append(" ".join(sentence))
        corpus.target.append(" ".join(lexicon[sentence[i]] for i in order))
        corpus.gold.append(" ".join(f"{i}-{order.index(i)}" for i in range(len(order))))
    return corpus


def documents(folder, pairs=400, count=3):
    """Folders of source, target and gold beads, cut from a synthetic corpus. One sentence a line."""
    corpus = synthetic(pairs * count)
    both = [(f"{e} .", f"{f} .") for e, f in zip(corpus.source, corpus.target, strict=True)]
    for k in range(count):
        folders = write_documents(folder, both[k::count], f"text{k}.txt", seed=k)
    return folders


def manifest_of(run):
    return json.loads((run / "run.json").read_bytes())


def results_of(run):
    """Every file of a run by name. Of the manifest, only what does not depend on the clock."""
    files = folder_bytes(run)
    manifest = json.loads(files.pop("run.json"))
    stages = {stage.pop("stage"): stage | {"seconds": 0} for stage in manifest["stages"]}
    return files | {"stages": stages} | {k: manifest[k] for k in ("counts", "files", "outputs")}


def rows_of(run, part="links"):
    return [row for f in sorted((run / part).iterdir()) for row in pq.read_table(f).to_pylist()]


def tsv_of(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream, delimiter="\t"))


def failure(status, code):
    return Response(f"<Error><Code>{code}</Code><Message>injected</Message></Error>", status)


def units_of(*files):
    parsed = (tmxfile.parsestring(file.read_bytes()) for file in files)
    return [(unit.source, unit.target) for memory in parsed for unit in memory.units]


def segments_of(file):
    """Each unit's first two segments, as the XML that is in the file."""
    units = file.read_text().split("<tu ")[1:]
    return [tuple(re.findall("<seg>(.*?)</seg>", unit, re.S)[:2]) for unit in units]


def thorough(*values):
    return pytest.param(*values, marks=pytest.mark.thorough)

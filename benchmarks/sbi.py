"""The SBI aligner's accuracy and speed: python -m benchmarks.sbi [PART ...]

The parts are paper, accuracy, speed, cache and weights; the last two run only if named.
Needs Debian's apertium-eng-spa. `weights` fits the shipped weights again.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

import alignlib
from alignlib.formats.stored.translation_cache import TranslationCache
from alignlib.formats.stored.weights import DEFAULT_WEIGHTS
from benchmarks.common import (
    ALIGNLIB,
    DATA,
    HANSARDS,
    GoldSet,
    measure,
    milliseconds_a_pair,
    require_data,
    row,
    scores,
    write_lines,
)

EPPS = GoldSet("epps-en-es")
XLWA = GoldSet("xlwa-en-es")
APERTIUM: list[object] = ["--apertium", "eng-spa"]
SPANISH, FRENCH = (DATA / "dictionaries" / f"en-{language}.tsv" for language in ("es", "fr"))
ALL_THREE = [*APERTIUM, "--dictionary", SPANISH, "--spelling"]
SBI = [*ALIGNLIB, "sbi"]


def aligned(folder: Path, gold_set: GoldSet, *flags: object) -> float:
    measure(*SBI, "align", "-q", gold_set.folder / "test.txt", *flags, out=folder / "links")
    return scores(gold_set.gold(), folder / "links")["aer"]


def cross_validated(folder: Path, *flags: object) -> float:
    command = [
        *SBI,
        "train",
        "-q",
        EPPS.folder / "test.txt",
        "--gold",
        EPPS.gold(),
        "--folds",
        10,
        "--json",
    ]
    measure(*command, "-o", folder / "weights", "--overwrite", *flags, out=folder / "scores")
    return 100 * json.loads((folder / "scores").read_text())["aer"]


def paper(folder: Path) -> None:
    def three_ways(*flags: object) -> list[float]:
        trained = (
            cross_validated(folder, *flags, "--no-context", "--objective", o)
            for o in ("likelihood", "aer")
        )
        return [aligned(folder, EPPS, *flags, "--weights", "pressure"), *trained]

    row("L", "pressure", "likelihood", "AER-trained")
    for longest in range(1, 6):
        row(longest, *three_ways(*ALL_THREE, "--max-segment", longest))


def accuracy(folder: Path) -> None:
    measure(*ALIGNLIB, "align", "-q", EPPS.folder / "train.txt", "-o", folder / "run")
    row("sources", "pressure", "trained")
    for label, flags in {
        "Apertium": APERTIUM,
        "and the dictionary and spelling": ALL_THREE,
        "and phrases": [*ALL_THREE, "--phrases", folder / "run"],
    }.items():
        row(
            label,
            aligned(folder, EPPS, *flags, "--weights", "pressure"),
            cross_validated(folder, *flags, "--per-source"),
        )
    french: list[object] = ["--dictionary", FRENCH]
    row("set", "pressure", "shipped weights")
    for gold_set, flags in (
        (XLWA, ALL_THREE),
        (HANSARDS, french),
        (HANSARDS, [*french, "--spelling"]),
    ):
        row(
            gold_set.name,
            aligned(folder, gold_set, *flags, "--weights", "pressure"),
            aligned(folder, gold_set, *flags),
        )


def speed(folder: Path) -> None:
    lines = HANSARDS.corpus()
    corpus = write_lines(folder / "corpus", lines)
    flags = ["--dictionary", FRENCH, "--spelling"]
    aligned(folder, HANSARDS, *flags)  # fills the kernel cache
    cost = measure(*SBI, "align", "-q", corpus, *flags)
    row(
        "all of Hansards, dictionary and spelling",
        cost,
        f"{len(lines) / cost.seconds:,.0f} pairs a second",
    )
    aligner = alignlib.SbiAligner(dictionary=FRENCH, spelling=True)
    row(
        "one pair, dictionary and spelling",
        f"{milliseconds_a_pair(aligner, lines[1000:3000]):.2f} ms",
    )
    aligned(folder, EPPS, *APERTIUM)
    aligner = alignlib.SbiAligner(apertium="eng-spa")
    row(
        "one pair, warm cache",
        f"{milliseconds_a_pair(aligner, EPPS.lines('test'), tokenize=False):.2f} ms",
    )


def cache(folder: Path) -> None:
    """Apertium would take a day over Hansards, so this cache holds each sub-segment as its own
    translation. It has the size of a real one.
    """
    corpus = write_lines(folder / "corpus", lines := HANSARDS.corpus())
    _fill_cache(corpus, folder)
    cost = measure(*SBI, "align", "-q", folder / "shards", *APERTIUM, "--cache", folder / "cache")
    row("all of Hansards, warm cache", cost, f"{len(lines) / cost.seconds:,.0f} pairs a second")


def _fill_cache(corpus: Path, folder: Path) -> None:
    from alignlib.formats.stored.shards import KeptShard
    from alignlib.pipelines.sbi.segments import distinct_segments

    measure(*ALIGNLIB, "prepare", "-q", corpus, "-o", folder / "shards")
    names = sorted(file.name.partition(".")[0] for file in folder.glob("shards/shards/*.tokens.*"))
    for side, mode in enumerate(("eng-spa", "spa-eng")):
        seen = np.array([np.iinfo(np.int64).max])
        for name in names:
            found = distinct_segments(
                KeptShard(folder / "shards" / "shards", name).read_tokens(), side, 5, True
            )
            found = found.drop_null().sort_by("key")
            keys = found["key"].to_numpy()
            places = seen.searchsorted(keys)
            is_new = seen[places] != keys
            seen = np.insert(seen, places[is_new], keys[is_new])
            texts = found["text"].filter(is_new).to_pylist()
            TranslationCache(folder / "cache" / f"apertium-{mode}").add(texts, texts, [])


def weights(folder: Path) -> None:
    command = [*SBI, "train", EPPS.folder / "test.txt", "--gold", EPPS.gold(), *ALL_THREE]
    measure(*command, "-o", DEFAULT_WEIGHTS, "--overwrite")


if __name__ == "__main__":
    require_data()
    parts = {part.__name__: part for part in (paper, accuracy, speed, cache, weights)}
    for part in sys.argv[1:] or ["paper", "accuracy", "speed"]:
        with tempfile.TemporaryDirectory() as scratch:
            parts[part](Path(scratch))

"""How much of each kind of noise a memory's default filter keeps: python -m benchmarks.memory

The filter's constants were chosen with the argument `dev`, which takes other rows and other noise.
"""

import csv
import random
import re
import string
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks.common import ALIGNLIB, DATA, GoldSet, measure, require_data, row, write_lines
from benchmarks.documents import split_pairs

Pair = tuple[str, str]
SOUND = "sound"


def noise_makers(
    pairs: list[Pair], foreign: list[list[str]], rng: random.Random
) -> dict[str, Callable[[str, str], Pair]]:
    """`foreign` has the sentences of some other languages."""

    def letters(like: str) -> str:
        return " ".join(
            "".join(rng.choices(string.ascii_lowercase, k=rng.randint(3, 9))) for _ in like.split()
        )

    def unrelated(*_: str) -> Pair:
        one, other = rng.sample(foreign, 2)
        return rng.choice(one), rng.choice(other)

    def changed(source: str, _: str) -> Pair:
        words = source.split()
        for k in rng.sample(range(len(words)), 2):
            words[k] = rng.choice(rng.choice(pairs)[0].split())
        return source, " ".join(words)

    return {
        "mismatched pair": lambda e, _: (e, rng.choice(pairs)[1]),
        "two unrelated sentences in other languages": unrelated,
        "target in a third language": lambda e, _: (e, rng.choice(rng.choice(foreign))),
        "random letters on both sides": lambda e, f: (letters(e), letters(f)),
        "the source again, with two words changed": changed,
        "target cut in half": lambda e, f: (e, " ".join(f.split()[: len(f.split()) // 2])),
        "an unrelated sentence added to the target": lambda e, f: (
            e,
            f"{f} {rng.choice(pairs)[1]}",
        ),
    }


def with_noise(
    pairs: list[Pair], foreign: list[list[str]], each: int, seed: int
) -> list[tuple[str, Pair]]:
    """Each row with its kind. Rows of six words or more are spoilt, and their sound form is gone."""
    rng = random.Random(seed)
    rows = [(SOUND, pair) for pair in pairs]
    makers = noise_makers(pairs, foreign, rng)
    long = [k for k, pair in enumerate(pairs) if min(len(text.split()) for text in pair) >= 6]
    for k, kind in zip(rng.sample(long, each * len(makers)), list(makers) * each, strict=True):
        rows[k] = kind, makers[kind](*pairs[k])
    return rows


def filtered(run: Path) -> dict[int, str]:
    """Each rejected row's reason. A duplicate's first occurrence is kept, so nothing is lost there."""
    with (run / "rejected.tsv").open(encoding="utf-8", newline="") as stream:
        rows = csv.DictReader(stream, delimiter="\t")
        return {
            int(rejected["id"]): rejected["reason"]
            for rejected in rows
            if rejected["reason"] != "duplicate"
        }


def kept_shares(rows: list[tuple[str, Pair]], folder: Path) -> dict[str, float]:
    """In percent, by kind."""
    corpus = write_lines(folder / "corpus.txt", [f"{e} ||| {f}" for _, (e, f) in rows])
    measure(*ALIGNLIB, "memory", corpus, "-o", folder / "run", "--no-glossary", "--overwrite", "-q")
    removed = filtered(folder / "run")
    kept = dict[str, list[bool]]()
    for k, (kind, _) in enumerate(rows):
        kept.setdefault(kind, []).append(k not in removed)
    return {kind: 100 * sum(verdicts) / len(verdicts) for kind, verdicts in sorted(kept.items())}


def corpora(is_dev: bool) -> dict[str, tuple[list[Pair], int]]:
    """With how many rows of each kind they get."""
    first, part = (300_000, "dev") if is_dev else (600_000, "test")
    hansards = split_pairs(GoldSet("hansards-en-fr", first + 30_000).lines("train")[first:])
    japanese = split_pairs(GoldSet("kftt-en-ja").lines("train"))
    sides = (
        (DATA / "tags" / f"{part}-eurlex.{language}").read_text("utf-8").splitlines()
        for language in ("en", "hu")
    )
    legal = [(_spaced(e), _spaced(f)) for e, f in zip(*sides, strict=True)]
    legal = [
        pair for pair in legal if re.search(r"[a-z]{3} [a-z]{3}", pair[0])
    ]  # not tables' figures
    hungarian = split_pairs(GoldSet("xlwa-en-hu").corpus()) + legal
    return {
        "Hansards": (hansards, 200),
        "en-hu": (hungarian[:2000], 40),
        "en-ja": (japanese[:15_000] if is_dev else japanese[15_000:], 100),
    }


def _spaced(tagged: str) -> str:
    return " ".join(re.findall(r"\w+|\S", re.sub(r"<[^>]*>", "", tagged)))


def foreign_sentences() -> list[list[str]]:
    others = ("xlwa-en-es", "xlwa-en-nl", "xlwa-en-ru", "europarl-en-sv", "czenali-en-cs")
    return [[f for _, f in split_pairs(GoldSet(name, 1000).lines("train"))] for name in others]


def main() -> None:
    require_data()
    is_dev = sys.argv[1:] == ["dev"]
    foreign = foreign_sentences()
    with tempfile.TemporaryDirectory() as name:
        found = {
            corpus: kept_shares(with_noise(pairs, foreign, each, is_dev), Path(name))
            for corpus, (pairs, each) in corpora(is_dev).items()
        }
    row("kept, %", *found)
    for kind in found["Hansards"]:
        row(kind, *(shares[kind] for shares in found.values()))


if __name__ == "__main__":
    main()

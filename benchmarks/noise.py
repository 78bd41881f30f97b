"""The memory's filter on real noise, and on text that has none: python -m benchmarks.noise

The argument `dev` scores the even rows of ParaCrawl's judged pairs, on which the filter's constants
were chosen. OpusFilter is run beside it if its command is on the path. Install it in an environment of
its own, with py3langid 0.3, as it fails with the later one that alignlib has.
"""

import json
import random
import shutil
import sys
import tempfile
from collections import Counter, defaultdict
from itertools import chain
from pathlib import Path

import polib

from benchmarks.common import ALIGNLIB, DATA, GoldSet, measure, require_data, row, write_lines
from benchmarks.documents import split_pairs
from benchmarks.memory import Pair, filtered

_LABELS = {"V": "valid", "A": "misaligned", "L": "wrong language"}
_LOCALES = Path("/usr/share/locale")  # from Debian's libgtk-3-common, libglib2.0-data and apt
_CATALOGUES = "gtk30", "glib20", "apt"
_ROWS = 6000  # of a corpus with untranslated rows


def rejections(pairs: list[Pair], folder: Path, *flags: str) -> tuple[dict[int, str], float]:
    """Give each rejected row's reason, and the seconds that the whole job took."""
    lines = [json.dumps({"source": source, "target": target}) for source, target in pairs]
    corpus = write_lines(folder / "corpus.jsonl", lines)
    shutil.rmtree(folder / "run", ignore_errors=True)
    options = "--no-glossary", "-q", *flags
    cost = measure(*ALIGNLIB, "memory", corpus, "-o", folder / "run", *options)
    return filtered(folder / "run"), cost.seconds


def opusfilter_rejections(pairs: list[Pair], language: str, folder: Path) -> tuple[set[int], float]:
    """Run OpusFilter's usual rules, with their default settings where they have one."""
    pairs = [(source.strip(), target.strip()) for source, target in pairs]
    inputs = [write_lines(folder / name, texts) for name, *texts in zip("ab", *pairs, strict=True)]
    outputs = [folder / "a.kept", folder / "b.kept"]
    filters = [
        {"LengthFilter": {}},
        {"LengthRatioFilter": {"threshold": 3}},
        {"LongWordFilter": {}},
        {"HtmlTagFilter": {}},
        {"CharacterScoreFilter": {"scripts": ["Latin", "Latin"]}},
        {"TerminalPunctuationFilter": {}},
        {"NonZeroNumeralsFilter": {}},
        {"LangidFilter": {"languages": ["en", language]}},
    ]
    files = {"inputs": list(map(str, inputs)), "outputs": list(map(str, outputs))}
    steps = [{"type": "filter", "parameters": {**files, "filters": filters}}]
    configuration = write_lines(folder / "steps.yaml", [json.dumps({"steps": steps})])
    cost = measure("opusfilter", "--overwrite", configuration)
    kept = set(zip(*(file.read_text("utf-8").split("\n") for file in outputs), strict=True))
    return {number for number, pair in enumerate(pairs) if pair not in kept}, cost.seconds


def judged_pairs(language: str) -> tuple[list[Pair], list[str]]:
    """Give the pairs, and the label that people gave each."""
    lines = (DATA / "noise" / f"paracrawl-en-{language}.jsonl").read_bytes().splitlines()
    rows = list(map(json.loads, lines))
    return [(judged["en"], judged[language]) for judged in rows], [
        judged["label"] for judged in rows
    ]


def crawl(folder: Path, is_dev: bool) -> None:
    kept = defaultdict[tuple[str, str], list[bool]](list)
    seconds = defaultdict[str, float](float)
    for language in ("cs", "de", "es", "fr"):
        pairs, labels = judged_pairs(language)
        reasons, spent = rejections(pairs, folder, "--source-lang", "en", "--target-lang", language)
        results = {"alignlib": (set(reasons), spent)}
        if shutil.which("opusfilter"):
            results["OpusFilter"] = opusfilter_rejections(pairs, language, folder)
        for tool, (rejected, spent) in results.items():
            seconds[tool] += spent
            for number in range(0 if is_dev else 1, len(pairs), 2):
                kept[tool, labels[number]].append(number not in rejected)
    row("kept, %", *_LABELS.values(), "seconds")
    for tool, spent in seconds.items():
        row(
            tool,
            *(100 * sum(kept[tool, label]) / len(kept[tool, label]) for label in _LABELS),
            spent,
        )


def catalogue_pairs(language: str, name: str) -> list[Pair]:
    catalogue = polib.mofile(str(_LOCALES / language / "LC_MESSAGES" / f"{name}.mo"))
    return [(entry.msgid, entry.msgstr) for entry in catalogue if entry.msgstr]


def catalogues(folder: Path) -> None:
    row("rejected for score or language, %", *_CATALOGUES, "all three as one")
    for language in ("de", "ja", "ru", "ar"):
        each = [catalogue_pairs(language, name) for name in _CATALOGUES]
        shares = []
        together = list(chain.from_iterable(each))
        for pairs in (*each, together):
            reasons, _ = rejections(pairs, folder, "--source-lang", "en", "--target-lang", language)
            counts = Counter(reasons.values())
            shares.append(100 * (counts["low_score"] + counts["language"]) / len(pairs))
        row(language, *shares)


def with_untranslated(pairs: list[Pair], share: float) -> tuple[list[Pair], list[int]]:
    """Give the rows, and the numbers of those still translated. Half of the copies lack a word."""
    rng = random.Random(0)
    rows = []
    sound = []
    for number, (source, target) in enumerate(pairs):
        if rng.random() >= share:
            sound.append(number)
            rows.append((source, target))
        else:
            rows.append((source, source.split(" ", number % 2)[-1]))
    return rows, sound


def untranslated(folder: Path, is_dev: bool) -> None:
    first = 0 if is_dev else 15_000
    pairs = split_pairs(GoldSet("epps-en-es").lines("train"))[first:]
    pairs = [pair for pair in pairs if all(pair)][:_ROWS]
    shares = 0, 0.3, 0.6, 0.9
    lost = []
    for share in shares:
        rows, sound = with_untranslated(pairs, share)
        reasons, _ = rejections(rows, folder)
        lost.append(100 * len(reasons.keys() & sound) / len(sound))
    row("untranslated rows", *(f"{share:.0%}" for share in shares))
    row("sound pairs lost, %", *lost)


def main() -> None:
    require_data()
    is_dev = sys.argv[1:] == ["dev"]
    with tempfile.TemporaryDirectory() as name:
        crawl(Path(name), is_dev)
        untranslated(Path(name), is_dev)
        if not is_dev:
            catalogues(Path(name))


if __name__ == "__main__":
    main()

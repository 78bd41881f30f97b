"""The hybrid linker, by the measures of its paper's Table 4: python -m benchmarks.lexicon [hansards]"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

import pyarrow.compute as pc
import pyarrow.parquet as pq

from alignlib.formats.pairs.dictionary import read_dictionary
from alignlib.options import Reading
from alignlib.pipelines.stages.gold_links import Gold
from alignlib.pipelines.stages.link_files import link_tables
from benchmarks.common import ALIGNLIB, DATA, HANSARDS, GoldSet, measure, require_data, row, scores

SWEDISH = GoldSet("europarl-en-sv")


def measures(run: Path, gold: Path, dictionary: Path) -> dict[str, object]:
    lexicon = pq.read_table(run / "lexicon.parquet", columns=["source", "target"]).to_pydict()
    best: dict[str, str] = {}
    for source, target in zip(lexicon["source"], lexicon["target"], strict=True):
        best.setdefault(source.casefold(), target.casefold())
    frequency: Counter[str] = Counter()
    linked = 0
    for table in link_tables(run, ["source_tokens", "segments"]):
        for found in pc.value_counts(pc.list_flatten(table["source_tokens"])).to_pylist():
            frequency[found["values"].casefold()] += found["counts"]
        spans = table["segments"].combine_chunks().flatten()
        linked += pc.sum(
            pc.subtract(spans.field("source_end"), spans.field("source_start"))
        ).as_py()
    labelled = next(link_tables(run, ["source_tokens", "links"]))[
        : len(Gold.read(gold).links)
    ].to_pylist()
    in_gold = sum(len({link["source"] for link in pair["links"]}) for pair in labelled)
    common, rare = (
        [w in best for w, n in frequency.items() if (n >= 3) == often] for often in (True, False)
    )
    found = {
        "linked source expressions": f"{len(best):,}",
        "of those, multi-word": f"{sum(' ' in source for source in best):,}",
        "link types": f"{len(lexicon['source']):,}",
        "link precision, gold pairs": scores(gold, run)["precision"],
        "source tokens linked, gold pairs": 100
        * in_gold
        / sum(len(p["source_tokens"]) for p in labelled),
        "source tokens linked, all": 100 * linked / frequency.total(),
        "type recall, frequency 3 or more": 100 * sum(common) / len(common),
        "type recall, frequency 1 or 2": 100 * sum(rare) / len(rare),
    }
    if dictionary.exists():
        entries = {
            (e["source"].casefold(), e["target"].casefold())
            for t in read_dictionary(dictionary, Reading())
            for e in t.to_pylist()
        }
        sources, targets = (set(side) for side in zip(*entries, strict=True))
        judged = [
            pair in entries for pair in best.items() if pair[0] in sources and pair[1] in targets
        ]
        found["best targets that the dictionary confirms"] = 100 * sum(judged) / len(judged)
    return found


def main() -> None:
    require_data()
    with tempfile.TemporaryDirectory() as name:
        corpus = Path(name) / "corpus"
        run = Path(name) / "run"
        command = [*ALIGNLIB, "lexicon", "-q", corpus, "-o", run, "--overwrite"]
        SWEDISH.write(corpus)
        measure(*command)  # fills the kernel cache
        for gold_set in (SWEDISH, HANSARDS)[: 1 + (sys.argv[1:] == ["hansards"])]:
            gold_set.write(corpus)
            language = gold_set.folder_name[-2:]
            columns = {}
            languages = ["--source-lang", "en", "--target-lang", language]
            derived = ["--preset", "AM"]
            runs: dict[str, list[str]] = {
                preset: ["--preset", preset, *languages] for preset in ("B", "AM-W", "AM")
            }
            for label, flags in (
                {"AM, derived profiles": derived} | runs if gold_set == SWEDISH else runs
            ).items():
                cost = measure(*command, *flags)
                columns[label] = measures(
                    run, gold_set.gold(), DATA / "dictionaries" / f"en-{language}.tsv"
                ) | {"cost": cost}
            row(gold_set.name, *columns)
            for label in columns["AM"]:
                row(label, *(column[label] for column in columns.values()))
            if gold_set == SWEDISH:
                entries = (
                    pq.read_table(run / "lexicon.parquet")
                    .sort_by([("count", "descending")])
                    .to_pylist()
                )
                for entry in [
                    e
                    for e in entries
                    if " " in e["source"] and " " not in e["target"] and e["class"] == "open"
                ][:12]:
                    row(entry["source"], entry["target"], entry["count"])


if __name__ == "__main__":
    main()

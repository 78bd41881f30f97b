"""How long the review pages take for a document of many unaligned sentences: python -m benchmarks.review

The run is laid out by hand. Its one document has a pair for each unaligned sentence.
"""

import tempfile
import time
from pathlib import Path

import pyarrow as pa

from alignlib.formats.files import write_json, write_table
from alignlib.pipelines.review.job import write_review
from alignlib.runs.layout import UNALIGNED, shard_name
from alignlib.runs.manifest import Manifest
from benchmarks.common import row, write_lines

SIZES = (2_000, 8_000, 32_000)


def write_run(folder: Path, unaligned: int) -> None:
    numbers = range(unaligned)
    pairs = {
        "document": ["manual"] * unaligned,
        "source": [f"Open valve {number}." for number in numbers],
        "target": [f"Öffnen Sie Ventil {number}." for number in numbers],
        "source_sentences": [[2 * number] for number in numbers],
        "target_sentences": [[number] for number in numbers],
    }
    write_table(folder / "pairs" / shard_name(0), pa.table(pairs))
    lines = [f"manual\tsource\t{2 * number + 1}\t1\tSee figure {number}." for number in numbers]
    write_lines(folder / UNALIGNED, ["document\tside\tsentence\tconfidence\ttext", *lines])
    manifest = Manifest(
        outputs=["pairs"],
        languages=("en", "de"),
        settings={},
        counts={"shards": 1, "documents": 1},
        job={"command": "sentences", "settings": {}},
        corpus=["manual"],
    )
    write_json(folder / "run.json", manifest.to_json())


def main() -> None:
    row("unaligned sentences", "CPU seconds")
    for unaligned in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            write_run(Path(folder), unaligned)
            started = time.process_time()
            write_review(Path(folder), None)
            row(f"{unaligned:,}", time.process_time() - started)


if __name__ == "__main__":
    main()

"""What `align` shuffles, broadcasts and holds on a cluster: python -m benchmarks.sizing

It runs on a standalone cluster of two one-core workers on loopback, with files on the local disk.
"""

import json
import tempfile
import threading
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.common import HANSARDS, require_data, row, write_lines
from benchmarks.loopback import Cluster, standalone_cluster
from benchmarks.scale import write_grown

# Spark's event log does not have the sizes of Python's broadcasts, so the driver notes them.
_DRIVER = """
import os, pyspark
from alignlib.cli.main import run

def noted(context, value, broadcast=pyspark.SparkContext.broadcast):
    made = broadcast(context, value)
    with open("broadcasts", "a") as notes:
        print(os.path.getsize(made._path), file=notes)
    return made

pyspark.SparkContext.broadcast = noted
run()
"""


def _watch(cluster: Cluster, peaks: Counter[str], ended: threading.Event) -> None:
    """The most resident memory of any one process of each kind."""
    while not ended.wait(0.25):
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                words = " ".join(process.cmdline())
                if "pyspark.daemon" in words:
                    kind = "a task's Python"
                elif str(cluster.folder / "driver.py") in words:
                    kind = f"the driver's {'JVM' if process.name() == 'java' else 'Python'}"
                else:
                    continue
                peaks[kind] = max(peaks[kind], process.memory_info().rss)


def _megabytes(size: int) -> str:
    return f"{size / 1e6:,.0f} MB"


def _size(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())


def measured(cluster: Cluster, corpus: Path, tasks: int) -> dict[str, str]:
    run, events = (cluster.folder / f"{name}-{corpus.name}-{tasks}" for name in ("run", "events"))
    events.mkdir()
    cluster.settings["spark.eventLog.dir"] = str(events)
    peaks, ended, scratch = Counter[str](), threading.Event(), list[int]()
    threading.Thread(target=_watch, args=(cluster, peaks, ended), daemon=True).start()

    def note_scratch(message: dict[str, object]) -> bool:
        if message.get("stage") == "read and tokenise":
            scratch.append(_size(run / ".alignlib-work" / "scratch"))
        return False

    started, job = time.perf_counter(), ("align", corpus, "--workers", tasks, "-o", run)
    status, messages = cluster.run(cluster.folder / "driver.py", *job, stop=note_scratch)
    seconds = time.perf_counter() - started
    ended.set()
    if status:
        raise RuntimeError((cluster.folder / "driver.log").read_text()[-4000:])
    (log,) = events.iterdir()
    with log.open() as lines:
        metrics = [own for line in lines if (own := json.loads(line).get("Task Metrics"))]
    shuffled = sum(own["Shuffle Write Metrics"]["Shuffle Bytes Written"] for own in metrics)
    notes = cluster.folder / "driver" / "broadcasts"
    broadcasts = list(map(int, notes.read_text().split()))
    notes.unlink()
    stages = {own["stage"]: own for own in messages if "stage" in own}
    read, words, *_, last_pass, align = stages.values()
    sizes = {
        "shuffled": shuffled,
        "sent to the driver": sum(own["Result Size"] for own in metrics),
        "broadcast, in all": sum(broadcasts),
        "the largest broadcast": max(broadcasts),
        **dict(sorted(peaks.items())),
        "input": corpus.stat().st_size,
        "scratch files": scratch[0],
        "the run folder": _size(run),
    }
    return {
        "pairs": f"{read['rows']:,}",
        "tasks a stage": str(tasks),
        "words": f"{words['source_words'] + words['target_words']:,}",
        "model entries": f"{last_pass['entries']:,}",
        **{name: _megabytes(size) for name, size in sizes.items()},
        "seconds: reading, the full pass, aligning": ", ".join(
            f"{own['seconds']:.0f}" for own in (read, last_pass, align)
        ),
        "seconds in all": f"{seconds:.0f}",
    }


def main() -> None:
    require_data()
    with tempfile.TemporaryDirectory() as name:
        folder, lines = Path(name), [line.lower() for line in HANSARDS.corpus()]
        once, ten = write_lines(folder / "once", lines), write_grown(folder / "ten", lines)
        del lines
        (folder / "driver.py").write_text(_DRIVER)
        with standalone_cluster(folder, {}) as cluster:
            cluster.settings |= {
                "spark.driver.memory": "2g",
                "spark.executor.memory": "2g",
                "spark.eventLog.enabled": "true",
                "spark.eventLog.compress": "false",
                "spark.eventLog.rolling.enabled": "false",
            }
            found = [measured(cluster, *case) for case in ((once, 2), (once, 16), (ten, 16))]
    for label in found[0]:
        row(label, *(own[label] for own in found))


if __name__ == "__main__":
    main()

"""What each command does with its parsed arguments."""

import json
import logging
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import IO

from alignlib.cli.console import progress_bars
from alignlib.engine.session import open_engine
from alignlib.errors import InputError
from alignlib.formats.files import writing
from alignlib.options import Decoding, Reading, Running, Tokenizing, Training
from alignlib.pipelines import link_files
from alignlib.pipelines.progress import Stages
from alignlib.pipelines.word_job import WordJob, run_word_job

log = logging.getLogger(__name__)


def word_job(args: Namespace) -> None:
    given = vars(args)
    job = WordJob(
        args.command,
        args.corpus,
        Reading.pick(given),
        Tokenizing.pick(given),
        Training.pick(given),
        Decoding.pick(given),
        given.get("model"),
        given.get("dictionary", []),
        given.get("gold"),
    )
    stages, running = Stages(progress_bars(args.quiet)), Running.pick(given)
    with open_engine(running) as engine:
        if args.output:
            run_word_job(job, args.output, args.overwrite, engine, stages)
            log.info("the run is in %s", args.output)
            return
        if not engine.is_one_machine:
            raise InputError("on a cluster, give -o with a folder that every machine can reach")
        with tempfile.TemporaryDirectory(prefix="alignlib-") as folder:
            run_word_job(job, Path(folder), False, engine, stages, keep=False)
            link_files.export(Path(folder), "pharaoh", None, sys.stdout.buffer)


def export(args: Namespace) -> None:
    threshold = Decoding(threshold=args.threshold).threshold
    with _output(args.output) as out:
        link_files.export(args.run, args.format, threshold, out)


def symmetrize(args: Namespace) -> None:
    with _output(args.output) as out:
        link_files.symmetrize_files(args.forward, args.reverse, args.method, out)


def evaluate(args: Namespace) -> None:
    scores = link_files.evaluate(args.gold, args.predicted, args.sure_only)
    rates = {name: getattr(scores, name) for name in ("precision", "recall", "f1", "aer")}
    if args.json:
        print(json.dumps({**rates, **asdict(scores)}))
        return
    for label, rate in zip(("precision", "recall", "F", "AER"), rates.values(), strict=True):
        print(f"{label:<10}{100 * rate:6.2f}%")
    print(
        f"{scores.pairs:,} pairs, {scores.predicted:,} predicted links, {scores.sure:,} sure gold links"
    )


def _output(path: Path | None) -> AbstractContextManager[IO[bytes]]:
    return nullcontext(sys.stdout.buffer) if path in (None, Path("-")) else writing(path)


COMMANDS: dict[str, Callable[[Namespace], None]] = {
    "align": word_job,
    "train": word_job,
    "prepare": word_job,
    "export": export,
    "symmetrize": symmetrize,
    "evaluate": evaluate,
}

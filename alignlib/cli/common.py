"""What several commands do alike."""

import json
import logging
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

from alignlib.cli.console import progress_bars
from alignlib.engine.base import Engine
from alignlib.engine.session import open_engine
from alignlib.errors import InputError
from alignlib.evaluation import LinkScores
from alignlib.options import Reading, Running, Tokenizing
from alignlib.pipelines.corpus_job import CorpusInput
from alignlib.pipelines.link_files import export
from alignlib.pipelines.progress import Stages

log = logging.getLogger(__name__)


def corpus_input(args: Namespace) -> CorpusInput:
    return CorpusInput(args.corpus, Reading.pick(vars(args)), Tokenizing.pick(vars(args)))


@contextmanager
def running(args: Namespace) -> Iterator[tuple[Engine, Stages]]:
    with open_engine(Running.pick(vars(args))) as engine:
        yield engine, Stages(progress_bars(args.quiet))


def run_or_print(args: Namespace, job: Callable[[Path, bool, Engine, Stages, bool], None]) -> None:
    """Run the job into `-o`, or into a temporary folder whose links are then printed."""
    with running(args) as (engine, stages):
        if args.output:
            job(args.output, args.overwrite, engine, stages, True)
            log.info("the run is in %s", args.output)
            return
        if not engine.is_one_machine:
            raise InputError("on a cluster, give -o with a folder that every machine can reach")
        with tempfile.TemporaryDirectory(prefix="alignlib-") as folder:
            job(Path(folder), False, engine, stages, False)
            export(Path(folder), "pharaoh", None, sys.stdout.buffer)


def print_scores(scores: LinkScores, as_json: bool) -> None:
    rates = {name: getattr(scores, name) for name in ("precision", "recall", "f1", "aer")}
    if as_json:
        print(json.dumps({**rates, **asdict(scores)}))
        return
    for label, rate in zip(("precision", "recall", "F", "AER"), rates.values(), strict=True):
        print(f"{label:<10}{100 * rate:6.2f}%")
    print(
        f"{scores.pairs:,} pairs, {scores.predicted:,} predicted links, {scores.sure:,} sure gold links"
    )

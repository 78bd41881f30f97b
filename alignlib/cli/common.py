"""What several commands do alike."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict

from alignlib.cli.console import progress_bars
from alignlib.cli.summary import summarize
from alignlib.engine.base import Engine
from alignlib.engine.session import open_engine
from alignlib.errors import InputError
from alignlib.evaluation import BeadScores, LinkScores
from alignlib.options import Reading, Running, Tokenizing
from alignlib.pipelines.stages.corpus_input import CorpusInput
from alignlib.pipelines.stages.word_job import WordJob
from alignlib.runs.folder import Output
from alignlib.runs.progress import Stages
from alignlib.runs.work import Work, temporary_work
from alignlib.storage.paths import STANDARD_STREAM, AnyPath, as_text
from alignlib.terminal import escaped


def corpus_input(args: Namespace) -> CorpusInput:
    return CorpusInput(args.corpus, Reading.pick(vars(args)), Tokenizing.pick(vars(args)))


def word_job_of(args: Namespace) -> WordJob:
    return WordJob.of(args.corpus, vars(args))


@contextmanager
def open_engine_and_stages(args: Namespace) -> Iterator[tuple[Engine, Stages]]:
    with open_engine(Running.pick(vars(args))) as engine:
        yield engine, Stages(progress_bars(args.quiet or args.log_format == "json"))


@contextmanager
def open_scratch_work(args: Namespace, near: AnyPath | None = None) -> Iterator[Work]:
    """Open the engine and a scratch folder, for a job that writes no run."""
    with (
        open_engine_and_stages(args) as (engine, stages),
        temporary_work(near, engine, stages) as work,
    ):
        yield work


def write_run(args: Namespace, job: Callable[[Output, Engine, Stages], None]) -> None:
    is_dry_run = vars(args).get("dry_run")
    output = Output(args.output, args.overwrite, _print_line if is_dry_run else None)
    with open_engine_and_stages(args) as (engine, stages):
        job(output, engine, stages)
    if not is_dry_run:
        summarize(args.output)


def _print_line(line: str) -> None:
    print_text(escaped(as_text(line)))


def print_scores(scores: LinkScores | BeadScores, as_json: bool) -> None:
    labels = {"precision": "precision", "recall": "recall", "f1": "F", "aer": "AER"}
    rates = {name: getattr(scores, name) for name in labels if hasattr(scores, name)}
    if as_json:
        counts = asdict(scores)
        if isinstance(scores, LinkScores):
            del counts["by_pair"]
            counts["aer_interval"] = scores.aer_interval()
        print(json.dumps(rates | counts))
        return
    for name, rate in rates.items():
        print(f"{labels[name]:<10}{100 * rate:6.2f}%")
    if isinstance(scores, BeadScores):
        sizes = {
            "documents": scores.documents,
            "predicted beads": scores.predicted,
            "gold beads": scores.gold,
        }
    else:
        sizes = {
            "pairs": scores.pairs,
            "predicted links": scores.predicted,
            "sure gold links": scores.sure,
        }
    print(", ".join(f"{size:,} {name}" for name, size in sizes.items()))
    if isinstance(scores, LinkScores):
        print("95% interval of the AER: {:.2%} to {:.2%}".format(*scores.aer_interval()))


def print_text(text: str) -> None:
    """Print in UTF-8, like all results, whatever the locale."""
    sys.stdout.buffer.write(f"{text}\n".encode())


def require_free(args: Namespace) -> None:
    """Refuse to replace an output that is one file, without --overwrite."""
    if (
        args.output
        and args.output != STANDARD_STREAM
        and args.output.exists()
        and not args.overwrite
    ):
        raise InputError(f"{args.output} exists; give --overwrite to replace it")

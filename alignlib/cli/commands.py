"""What each command does with its parsed arguments."""

import logging
import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import IO

from alignlib.cli import sbi
from alignlib.cli.common import corpus_input, print_scores, run_or_print, running
from alignlib.formats.files import writing
from alignlib.linker.settings import LinkerSettings
from alignlib.options import Decoding, Linking, Training
from alignlib.pipelines import link_files
from alignlib.pipelines.lexicon.job import LexiconJob, run_lexicon_job
from alignlib.pipelines.word_job import WordJob, run_word_job


def word_job(args: Namespace) -> None:
    given = vars(args)
    job = WordJob(
        args.command,
        corpus_input(args),
        Training.pick(given),
        Decoding.pick(given),
        given.get("model"),
        given.get("dictionary", []),
        given.get("gold"),
    )
    run_or_print(args, partial(run_word_job, job))


def lexicon(args: Namespace) -> None:
    profiles, terms = (
        (args.source_profile, args.target_profile),
        (args.source_terms, args.target_terms),
    )
    job = LexiconJob(
        corpus_input(args),
        LinkerSettings.of(Linking.pick(vars(args))),
        profiles,
        terms,
        args.corrections,
    )
    with running(args) as (engine, stages):
        run_lexicon_job(job, args.output, args.overwrite, engine, stages)
    logging.getLogger(__name__).info("the glossary is %s", args.output / "lexicon.tsv")


def export(args: Namespace) -> None:
    threshold = Decoding(threshold=args.threshold).threshold
    with _output(args.output) as out:
        link_files.export(args.run, args.format, threshold, out)


def symmetrize(args: Namespace) -> None:
    with _output(args.output) as out:
        link_files.symmetrize_files(args.forward, args.reverse, args.method, out)


def evaluate(args: Namespace) -> None:
    scores = link_files.evaluate(args.gold, args.predicted, args.sure_only)
    print_scores(scores, args.json)


def _output(path: Path | None) -> AbstractContextManager[IO[bytes]]:
    return nullcontext(sys.stdout.buffer) if path in (None, Path("-")) else writing(path)


COMMANDS: dict[str, Callable[[Namespace], None]] = {
    "align": word_job,
    "train": word_job,
    "prepare": word_job,
    "sbi align": sbi.align,
    "sbi train": sbi.train,
    "lexicon": lexicon,
    "export": export,
    "symmetrize": symmetrize,
    "evaluate": evaluate,
}

"""What the commands on word links do with their parsed arguments."""

import logging
import shutil
from argparse import Namespace
from functools import partial

from alignlib.cli.common import (
    corpus_input,
    print_scores,
    print_text,
    run_or_print,
    running,
    word_job_of,
)
from alignlib.linker.settings import LinkerSettings
from alignlib.options import Decoding, Linking
from alignlib.pages.grid import draw_pair
from alignlib.pipelines import link_files
from alignlib.pipelines.lexicon.job import LexiconJob, run_lexicon_job
from alignlib.pipelines.report.gather import report_run
from alignlib.pipelines.report.show import find_pair
from alignlib.pipelines.sentences.gold import evaluate_beads, holds_beads
from alignlib.pipelines.words.job import run_word_job
from alignlib.runs.folder import REPORT
from alignlib.storage.files import output_stream


def word_job(args: Namespace) -> None:
    run_or_print(args, partial(run_word_job, word_job_of(args)))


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
    link_files.export(
        args.run, args.format, threshold, args.output, (args.source_lang, args.target_lang)
    )


def symmetrize(args: Namespace) -> None:
    with output_stream(args.output) as out:
        link_files.symmetrize_files(args.forward, args.reverse, args.method, out)


def evaluate(args: Namespace) -> None:
    if holds_beads(args.gold):
        print_scores(evaluate_beads(args.gold, args.predicted), args.json)
    else:
        print_scores(link_files.evaluate(args.gold, args.predicted, args.sure_only), args.json)


def show(args: Namespace) -> None:
    print_text(draw_pair(find_pair(args.run, args.id), shutil.get_terminal_size((120, 40)).columns))


def report(args: Namespace) -> None:
    output = args.output or args.run / REPORT
    with running(args) as (engine, _):
        report_run(args.run, output, engine)
    logging.getLogger(__name__).info("the report is %s", output)

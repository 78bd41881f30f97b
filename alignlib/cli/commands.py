"""What the commands on word links do with their parsed arguments."""

import logging
import shutil
from argparse import Namespace
from functools import partial

from alignlib.cli.common import (
    corpus_input,
    open_engine_and_stages,
    open_scratch_work,
    print_scores,
    print_text,
    require_free,
    word_job_of,
    write_run,
)
from alignlib.errors import InputError
from alignlib.linker.settings import LinkerSettings
from alignlib.options import Decoding, LinkerOptions
from alignlib.pages.grid import draw_pair
from alignlib.pipelines.check import job as checking
from alignlib.pipelines.evaluate.job import evaluate as evaluate_links
from alignlib.pipelines.export import job as exporting
from alignlib.pipelines.lexicon.job import LexiconJob, run_lexicon_job
from alignlib.pipelines.memory.job import run_memory_job
from alignlib.pipelines.memory.request import MemoryJob
from alignlib.pipelines.project import job as projection
from alignlib.pipelines.report.job import report_run
from alignlib.pipelines.report.show import find_pair
from alignlib.pipelines.review.job import write_review
from alignlib.pipelines.sentences.gold import evaluate_beads, holds_beads
from alignlib.pipelines.symmetrize.job import symmetrize_files
from alignlib.pipelines.words import job as words
from alignlib.runs.layout import REPORT
from alignlib.runs.ownership import is_our_report
from alignlib.storage.files import output_stream
from alignlib.storage.paths import STANDARD_STREAM
from alignlib.text.plurals import counted


def prepare(args: Namespace) -> None:
    write_run(args, partial(words.run_prepare, word_job_of(args)))


def train(args: Namespace) -> None:
    write_run(args, partial(words.run_train, word_job_of(args)))


def align(args: Namespace) -> None:
    job = word_job_of(args)
    if args.output:
        write_run(args, partial(words.run_align, job))
    elif job.growing.is_on or args.dry_run:
        raise InputError("--incremental, --retrain and --dry-run need -o, the folder of a run")
    else:
        with open_scratch_work(args) as work:
            words.print_links(job, {STANDARD_STREAM: Decoding()}, work)


def lexicon(args: Namespace) -> None:
    job = LexiconJob(
        corpus=corpus_input(args),
        settings=LinkerSettings.of(LinkerOptions.pick(vars(args))),
        profiles=(args.source_profile, args.target_profile),
        terms=(args.source_terms, args.target_terms),
        corrections=args.corrections,
    )
    write_run(args, partial(run_lexicon_job, job))


def memory(args: Namespace) -> None:
    write_run(args, partial(run_memory_job, MemoryJob.of(args.corpus, vars(args))))


def review(args: Namespace) -> None:
    logging.getLogger(__name__).info("open %s", write_review(args.run, args.output))


def check(args: Namespace) -> None:
    require_free(args)
    with open_scratch_work(args, args.output) as work:
        found = checking.check(
            word_job_of(args), args.glossary, args.output, work, args.ignore or ()
        )
    summary = counted(found.total(), "finding")
    if found:
        summary += f" ({', '.join(f'{kind} {count:,}' for kind, count in found.items())})"
    if found and args.fail_on_findings:
        logging.getLogger(__name__).error("%s", summary)
        raise SystemExit(1)
    logging.getLogger(__name__).info("%s", summary)


def project(args: Namespace) -> None:
    require_free(args)
    with open_scratch_work(args, args.output) as work:
        projection.project(word_job_of(args), args.spans, args.output, work)


def export(args: Namespace) -> None:
    threshold = Decoding(threshold=args.threshold).threshold
    languages = args.source_lang, args.target_lang
    exporting.export(
        args.run,
        args.format,
        args.output,
        threshold=threshold,
        asked=languages,
        kept_only=args.kept,
        sentencepiece=args.sentencepiece,
    )


def symmetrize(args: Namespace) -> None:
    with output_stream(args.output) as out:
        symmetrize_files(args.forward, args.reverse, args.method, out)


def evaluate(args: Namespace) -> None:
    if holds_beads(args.gold):
        print_scores(evaluate_beads(args.gold, args.predicted), args.json)
    else:
        print_scores(evaluate_links(args.gold, args.predicted, args.sure_only), args.json)


def show(args: Namespace) -> None:
    print_text(draw_pair(find_pair(args.run, args.id), shutil.get_terminal_size((120, 40)).columns))


def report(args: Namespace) -> None:
    output = args.output or args.run / REPORT
    if not args.output and output.exists() and not is_our_report(output):
        raise InputError(f"{output} is no report of alignlib's; move it, or give -o")
    with open_engine_and_stages(args) as (engine, _):
        report_run(args.run, output, engine)
    logging.getLogger(__name__).info("the report is %s", output)

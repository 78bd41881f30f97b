"""The commands that start from documents: `sentences`, `train-sentences` and `memory`."""

import logging
from argparse import Namespace

from alignlib.cli.common import running, word_job_of
from alignlib.errors import InputError
from alignlib.options import Filtering, MemoryFiles, Reading, Splitting
from alignlib.pipelines.memory.job import MemoryJob, run_memory_job
from alignlib.pipelines.sentences.collection import Collection
from alignlib.pipelines.sentences.gold import fit_classifiers
from alignlib.pipelines.sentences.job import SentenceJob, SentenceMethod, run_sentence_job

log = logging.getLogger(__name__)


def sentences(args: Namespace) -> None:
    method = SentenceMethod(Splitting.pick(vars(args)), args.method, args.classifier)
    job = SentenceJob(args.corpus, Reading.pick(vars(args)), method, args.dictionary, args.model)
    with running(args) as (engine, stages):
        run_sentence_job(job, args.output, args.overwrite, engine, stages)
    log.info("the run is in %s", args.output)


def train_sentences(args: Namespace) -> None:
    if args.folds is not None and args.folds < 2:
        raise InputError(f"--folds must be at least 2, not {args.folds}")
    if args.output.exists() and not args.overwrite:
        raise InputError(f"{args.output} exists; give --overwrite to replace it")
    collection = Collection.open(args.corpus, Reading.pick(vars(args)))
    with running(args) as (engine, stages):
        found = fit_classifiers(
            collection, args.presplit, args.gold, args.output, args.folds, engine, stages
        )
    for features, accuracy in found.items():
        print(f"{features:<25}{100 * accuracy:6.2f}%")


def memory(args: Namespace) -> None:
    given = vars(args)
    method = SentenceMethod(Splitting.pick(given), args.sentence_method, args.classifier)
    if args.documents is False and method != SentenceMethod():
        raise InputError(
            "with --no-documents, the flags for splitting and aligning sentences have no use"
        )
    job = MemoryJob(
        word_job_of(args), method, args.documents, Filtering.pick(given), MemoryFiles.pick(given)
    )
    with running(args) as (engine, stages):
        run_memory_job(job, args.output, args.overwrite, engine, stages)
    log.info("the memory is in %s; start with its report.html", args.output)

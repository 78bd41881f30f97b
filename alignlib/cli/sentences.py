"""The `sentences` and `train-sentences` commands."""

import logging
from argparse import Namespace

from alignlib.cli.common import running
from alignlib.errors import InputError
from alignlib.options import Fitting, Reading, Splitting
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
    folds = Fitting(folds=args.folds).folds
    if args.output.exists() and not args.overwrite:
        raise InputError(f"{args.output} exists; give --overwrite to replace it")
    collection = Collection.open(args.corpus, Reading.pick(vars(args)))
    with running(args) as (engine, stages):
        found = fit_classifiers(
            collection, args.presplit, args.gold, args.output, folds, engine, stages
        )
    for features, accuracy in found.items():
        print(f"{features:<25}{100 * accuracy:6.2f}%")

"""The `sentences` and `train-sentences` commands."""

from argparse import Namespace
from functools import partial

from alignlib.cli.common import open_scratch_work, require_free, write_run
from alignlib.options import Fitting, Reading
from alignlib.pipelines.sentences.collection import Collection
from alignlib.pipelines.sentences.job import SentenceJob, SentenceMethod, run_sentence_job
from alignlib.pipelines.sentences.svm_fitting import fit_classifiers


def sentences(args: Namespace) -> None:
    method = SentenceMethod.of(args.method, vars(args))
    job = SentenceJob(args.corpus, Reading.pick(vars(args)), method, args.dictionary, args.model)
    write_run(args, partial(run_sentence_job, job))


def train_sentences(args: Namespace) -> None:
    folds = Fitting(folds=args.folds).folds
    require_free(args)
    with open_scratch_work(args, args.output) as work:
        collection = Collection.open(args.corpus, Reading.pick(vars(args)), work)
        found = fit_classifiers(collection, args.presplit, args.gold, args.output, folds, work)
    for features, accuracy in found.items():
        print(f"{features:<25}{100 * accuracy:6.2f}%")

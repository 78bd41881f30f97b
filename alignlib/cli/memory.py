"""The `memory` command."""

import logging
from argparse import Namespace

from alignlib.cli.common import running, word_job_of
from alignlib.errors import InputError
from alignlib.options import Filtering, MemoryFiles, Splitting
from alignlib.pipelines.memory.job import MemoryJob, run_memory_job
from alignlib.pipelines.sentences.job import SentenceMethod

log = logging.getLogger(__name__)


def memory(args: Namespace) -> None:
    given = vars(args)
    method = SentenceMethod(
        Splitting.pick(given),
        args.sentence_method,
        args.classifier,
        args.abbreviations,
        args.srx,
        args.pairs,
    )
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

"""The `sbi` commands."""

from argparse import Namespace
from dataclasses import replace
from functools import partial

from alignlib.cli.common import corpus_input, open_scratch_work, print_scores, write_run
from alignlib.errors import InputError
from alignlib.options import Decoding, Fitting, SbiSources
from alignlib.pipelines.sbi import job as jobs
from alignlib.pipelines.sbi.sources import BilingualSources, load_weights
from alignlib.pipelines.stages.gold_links import Gold


def _job(args: Namespace, weights: str | None) -> jobs.SbiJob:
    asked = SbiSources.pick(vars(args))
    corpus = corpus_input(args)
    reading = corpus.reading
    if asked.amazon or asked.libretranslate:
        source_lang, target_lang = corpus.stated_languages()
        reading = replace(reading, source_lang=source_lang, target_lang=target_lang)
    sources = BilingualSources.open(asked, args.dictionary, args.phrases, args.cache, reading)
    loaded = load_weights(weights, asked.max_segment, args.s3_endpoint)
    return jobs.SbiJob(corpus, sources, loaded, Decoding.pick(vars(args)), asked.budget)


def align(args: Namespace) -> None:
    job = _job(args, args.weights)
    if args.dry_run:
        _print_bills(args, job)
    elif args.output:
        write_run(args, partial(jobs.run_align, job))
    else:
        with open_scratch_work(args) as work:
            jobs.print_links(job, work)


def train(args: Namespace) -> None:
    job = _job(args, "pressure")
    training = Fitting.pick(vars(args))
    if job.decoding.threshold is not None:
        raise InputError("--threshold belongs to `sbi align`")
    if not job.corpus.is_run and args.limit is None:  # only the gold pairs need translating
        reading = replace(job.corpus.reading, limit=Gold.read(args.gold).first_rows)
        job = replace(job, corpus=replace(job.corpus, reading=reading))
    if args.dry_run:
        _print_bills(args, job)
        return
    if args.output.exists() and not args.overwrite:
        raise InputError(f"{args.output} exists; give --overwrite to replace it")
    with open_scratch_work(args, args.output) as work:
        scores = jobs.train(job, args.gold, training, args.output, work)
    if scores:
        print_scores(scores, args.json)


def _print_bills(args: Namespace, job: jobs.SbiJob) -> None:
    with open_scratch_work(args, args.output) as work:
        bills = jobs.dry_run(job, work)
    for bill in bills:
        print(f"{bill.name}: {bill.segments:,} new sub-segments, {bill.characters:,} characters")
    print(f"to be billed: {sum(bill.characters for bill in bills if bill.is_billed):,} characters")

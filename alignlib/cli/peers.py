"""The commands that stand in for fast_align and eflomal."""

from argparse import Namespace
from dataclasses import replace
from functools import partial

from alignlib.cli.common import run_or_print, running
from alignlib.errors import InputError
from alignlib.options import Decoding, Reading, Tokenizing, Training
from alignlib.pipelines.corpus_job import CorpusInput
from alignlib.pipelines.link_files import export
from alignlib.pipelines.words.job import WordJob, run_word_job
from alignlib.storage.files import STDIN, temporary_folder
from alignlib.storage.paths import AnyPath


def _corpus(*paths: AnyPath) -> CorpusInput:
    return CorpusInput(list(paths), Reading(input_format="text"), Tokenizing(tokenize=False))


def fast_align(args: Namespace) -> None:
    decoding = Decoding(symmetrize="reverse" if args.reverse else "forward")
    job = WordJob("align", _corpus(args.input), Training(iterations=args.iterations), decoding)
    run_or_print(Namespace(**vars(args), output=None), partial(run_word_job, job))


def eflomal(args: Namespace) -> None:
    """One model gives both directions."""
    if bool(args.input) == bool(args.source or args.target) or bool(args.source) != bool(
        args.target
    ):
        raise InputError("give either -i, or both -s and -t")
    asked = {"forward": args.forward_links, "reverse": args.reverse_links}
    if not (outputs := {direction: file for direction, file in asked.items() if file}):
        raise InputError("give -f, -r or both, to say where the links go")
    inputs = [args.input] if args.input else [args.source, args.target]
    for file in outputs.values():
        if [own.resolve() for own in (*inputs, *outputs.values())].count(
            file.resolve()
        ) > 1 and file != STDIN:
            raise InputError(f"{file} is named twice")
        if file.is_file() and not args.overwrite:
            raise InputError(f"{file} exists; give --overwrite to replace it")
    args.quiet |= not args.verbose
    with running(args) as (engine, stages), temporary_folder(None) as scratch:
        run_word_job(
            WordJob("prepare", _corpus(*inputs)), scratch / "shards", False, engine, stages
        )
        job = WordJob("train", CorpusInput([scratch / "shards"], Reading(), Tokenizing()))
        run_word_job(job, scratch / "model", False, engine, stages)
        for direction, file in outputs.items():
            align = replace(
                job,
                command="align",
                model=scratch / "model",
                decoding=Decoding(symmetrize=direction),
            )
            run_word_job(align, scratch / direction, False, engine, stages, keep=False)
            export(scratch / direction, "pharaoh", None, file)

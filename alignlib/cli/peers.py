"""The commands that stand in for fast_align and eflomal."""

from argparse import Namespace
from collections import Counter

from alignlib.cli.common import open_scratch_work
from alignlib.errors import InputError
from alignlib.options import Decoding, Reading, Tokenizing, Training
from alignlib.pipelines.stages.corpus_input import CorpusInput
from alignlib.pipelines.stages.word_job import WordJob
from alignlib.pipelines.words.job import print_links
from alignlib.storage.paths import STANDARD_STREAM, AnyPath


def _corpus(*paths: AnyPath, keeps_spaces: bool = False) -> CorpusInput:
    return CorpusInput(
        list(paths), Reading(input_format="text"), Tokenizing(tokenize=False), keeps_spaces
    )


def fast_align(args: Namespace) -> None:
    decoding = Decoding(symmetrize="reverse" if args.reverse else "forward")
    job = WordJob(
        _corpus(args.input, keeps_spaces=True), Training(iterations=args.iterations), decoding
    )
    with open_scratch_work(args) as work:
        print_links(job, {STANDARD_STREAM: decoding}, work)


def eflomal(args: Namespace) -> None:
    """Write the links of either direction or both, from one model."""
    has_one_file = args.input and not (args.source or args.target)
    has_two_files = args.source and args.target and not args.input
    if not (has_one_file or has_two_files):
        raise InputError("give either -i, or both -s and -t")
    asked = {"forward": args.forward_links, "reverse": args.reverse_links}
    if not (outputs := {direction: file for direction, file in asked.items() if file}):
        raise InputError("give -f, -r or both, to say where the links go")
    inputs = [args.input] if args.input else [args.source, args.target]
    named = Counter(file.resolve() for file in (*inputs, *outputs.values()))
    for file in outputs.values():
        if named[file.resolve()] > 1 and file != STANDARD_STREAM:
            raise InputError(f"{file} is named twice")
        if file.is_file() and not args.overwrite:
            raise InputError(f"{file} exists; give --overwrite to replace it")
    args.quiet |= not args.verbose
    with open_scratch_work(args) as work:
        decodings = {file: Decoding(symmetrize=direction) for direction, file in outputs.items()}
        print_links(WordJob(_corpus(*inputs)), decodings, work)

"""The commands and their flags. Nothing heavy is imported, so that `--help` is quick."""

import argparse
from functools import partial
from typing import Any

from alignlib.cli.arguments import (
    add_command,
    add_corpus,
    add_flags,
    add_group,
    add_options,
    add_output_file,
    add_some,
    add_training,
    path,
)
from alignlib.cli.cloud_parser import add_cloud
from alignlib.cli.peer_parser import add_peers
from alignlib.cli.usage import Parser, list_by_task
from alignlib.options import (
    SYMMETRIZATIONS,
    Decoding,
    Deduplicating,
    Fitting,
    Growing,
    LinkerOptions,
    MemoryFiles,
    Reading,
    Running,
    SbiSources,
    Splitting,
)
from alignlib.registries import EXPORTERS, FILTERS, SENTENCE_METHODS
from alignlib.version import __version__

_FINDINGS = (
    *("forbidden", "replaced", "inconsistent", "placeholders"),
    *("numbers", "urls", "conflict", "untranslated", "missing", "doubtful"),
)
_RUN_OR_LINES = "write a run folder, not Pharaoh lines on standard output"


def build_parser() -> argparse.ArgumentParser:
    parser = Parser(
        prog="alignlib",
        description="Align parallel text, from a laptop to a Spark cluster.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"alignlib {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    command = partial(add_command, commands)
    align = command("align", "link the words of each sentence pair, training first if need be")
    add_corpus(align, _RUN_OR_LINES)
    add_flags(align, "--model")
    add_training(align)
    _add_increments(align)

    train = command("train", "train a model")
    add_corpus(train, "the run folder; the model goes into RUN/model", output_required=True)
    add_training(train)

    prepare = command("prepare", "tokenise a corpus once, for several runs to take as CORPUS")
    add_corpus(prepare, "the folder for the shards", output_required=True)

    export = command("export", "write a run's links in another format, in input order")
    export.add_argument("run", type=path, metavar="RUN")
    export.add_argument(
        "--format", choices=EXPORTERS.names, default="pharaoh", help="default: pharaoh"
    )
    export.add_argument(
        "--sentencepiece", type=path, metavar="MODEL", help="link this model's pieces, not words"
    )
    export.add_argument(
        "--kept", action="store_true", help="only a memory's units, or else only aligned rows"
    )
    add_some(export, Decoding, "threshold", help="leave out less probable links")
    add_some(export, Reading, "source_lang", "target_lang", help="default: the run's")
    add_output_file(export)

    symmetrize = command("symmetrize", "combine the Pharaoh links of two directions")
    symmetrize.add_argument("forward", type=path, metavar="FORWARD")
    symmetrize.add_argument("reverse", type=path, metavar="REVERSE", help="also as source-target")
    symmetrize.add_argument(
        "--method",
        choices=SYMMETRIZATIONS,
        default=SYMMETRIZATIONS[-1],
        help="default: %(default)s",
    )
    add_output_file(symmetrize)

    evaluate = command(
        "evaluate", "score links or beads against gold: precision, recall, F and AER"
    )
    evaluate.add_argument(
        "gold",
        type=path,
        metavar="GOLD",
        help="a Pharaoh or NAACL file, or a file or folder of beads",
    )
    evaluate.add_argument(
        "predicted",
        type=path,
        metavar="PREDICTED",
        help="such a file, or a run; its first rows count",
    )
    evaluate.add_argument(
        "--sure-only", action="store_true", help="ignore predicted possible links"
    )
    add_flags(evaluate, "--json")
    _add_sbi(commands)
    _add_lexicon(commands)
    _add_check(commands)
    _add_project(commands)
    _add_sentences(commands)
    _add_memory(commands)
    _add_seeing(commands)
    add_cloud(commands)
    add_peers(commands)
    list_by_task(parser, commands)
    return parser


def _add_increments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("increments")
    add_options(group, Growing)
    add_flags(group, "--dry-run", help="print what would be read, kept and learned; write nothing")


def _add_lexicon(commands: Any) -> None:
    lexicon = add_command(
        commands, "lexicon", "extract a glossary with multi-word terms, to check and correct"
    )
    add_corpus(lexicon, "the run folder; the glossary is RUN/glossary.tsv", output_required=True)
    group = lexicon.add_argument_group("linking")
    add_options(group, LinkerOptions)
    add_flags(group, "--source-profile", "--target-profile", "--source-terms", "--target-terms")
    add_flags(group, "--corrections")


def _add_project(commands: Any) -> None:
    project = add_command(
        commands, "project", "put the sources' tags, or labelled spans, into the targets"
    )
    add_corpus(
        project, "a line a row, or XLIFF for XLIFF (default: standard output)", output_name="FILE"
    )
    project.add_argument(
        "--spans",
        metavar="COLUMN",
        help="carry this column's spans of characters, and write JSON Lines",
    )
    add_flags(project, "--model")
    add_training(project)


def _add_check(commands: Any) -> None:
    check = add_command(
        commands, "check", "list where a corpus departs from a glossary, or from itself"
    )
    add_corpus(check, "the table of findings (default: standard output)", output_name="FILE")
    check.add_argument(
        "--glossary",
        type=path,
        metavar="FILE",
        help="without it, terms that are translated inconsistently are listed",
    )
    check.add_argument(
        "--ignore",
        action="append",
        choices=_FINDINGS,
        metavar="KIND",
        help=f"do not list findings of this kind; may be repeated: {', '.join(_FINDINGS)}",
    )
    check.add_argument(
        "--fail-on-findings", action="store_true", help="exit with 1 if anything is listed"
    )
    add_flags(check, "--model")


def _add_sbi(commands: Any) -> None:
    text = "align with dictionaries and machine translation, with no training corpus"
    steps = add_group(commands, "sbi", text)
    align = add_command(steps, "align", text, "sbi")
    add_corpus(align, _RUN_OR_LINES)
    align.add_argument(
        "--weights",
        metavar="FILE",
        help="from `sbi train`, or the word pressure (default: shipped)",
    )
    train = add_command(steps, "train", "fit the SBI aligner's weights to gold links", "sbi")
    add_corpus(train, "the weights file", output_required=True, output_name="WEIGHTS")
    add_flags(train, "--gold", required=True)
    add_flags(train, "--json")
    add_options(train.add_argument_group("training"), Fitting)
    for parser in (align, train):
        group = parser.add_argument_group("sources")
        add_flags(group, "--dictionary")
        add_flags(group, "--phrases")
        add_options(group, SbiSources)
        add_flags(group, "--cache", "--dry-run")
        add_options(parser.add_argument_group("decoding"), Decoding)


def _add_sentences(commands: Any) -> None:
    documents = (
        "DOCUMENTS",
        "two documents or two folders of them (PDF, Word, HTML, text and more), or a table",
    )
    sentences = add_command(commands, "sentences", "align the sentences of documents")
    add_corpus(sentences, "the run folder", True, corpus=documents, reading=(Reading, Splitting))
    group = sentences.add_argument_group("aligning")
    _add_sentence_method(group, "--method")
    add_flags(group, "--dictionary")
    add_flags(group, "--model")

    fit = add_command(commands, "train-sentences", "fit the SVM sentence aligner to gold beads")
    add_corpus(fit, "the classifier file", True, "CLASSIFIER", documents, (Reading,))
    add_flags(fit, "--gold", required=True, metavar="BEADS")
    add_some(fit, Splitting, "presplit")
    add_some(fit, Fitting, "folds")


def _add_sentence_method(group: Any, name: str) -> None:
    group.add_argument(name, choices=SENTENCE_METHODS.names, help="default: banded")
    add_flags(group, "--classifier", "--abbreviations", "--srx", "--pairs")


def _add_memory(commands: Any) -> None:
    memory = add_command(
        commands, "memory", "build a TMX translation memory, a glossary and a report"
    )
    either = ("INPUT", "documents, as for `sentences`, or a corpus, as for `align`")
    add_corpus(memory, "the run folder; the memory is RUN/memory.tmx", True, corpus=either)
    group = memory.add_argument_group("documents")
    group.add_argument(
        "--documents",
        action=argparse.BooleanOptionalAction,
        help="whether the input's sentences have yet to be paired (default: detected)",
    )
    add_options(group, Splitting)
    _add_sentence_method(group, "--sentence-method")
    add_options(memory.add_argument_group("memory"), *FILTERS.values(), Deduplicating, MemoryFiles)
    add_flags(memory, "--model", "--corrections", "--exclude")
    add_training(memory)
    _add_increments(memory)


def _add_seeing(commands: Any) -> None:
    show = add_command(commands, "show", "draw a pair's links in the terminal")
    show.add_argument("run", type=path, metavar="RUN")
    show.add_argument("--id", metavar="N", help="the pair's id, or row number (default: the first)")
    review = add_command(commands, "review", "write pages in which to check and correct a run")
    review.add_argument("run", type=path, metavar="RUN")
    review.add_argument("-o", "--output", type=path, metavar="FOLDER", help="default: RUN/review")
    report = add_command(commands, "report", "write a run's report as one HTML file")
    report.add_argument("run", type=path, metavar="RUN")
    report.add_argument(
        "-o", "--output", type=path, metavar="FILE", help="default: RUN/report.html"
    )
    add_options(report.add_argument_group("engine"), Running)

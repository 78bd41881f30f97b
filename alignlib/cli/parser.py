"""The commands and their flags. Nothing heavy is imported, so that `--help` is quick."""

import argparse
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

from alignlib import __version__
from alignlib.options import (
    EXPORT_FORMATS,
    SYMMETRIZATIONS,
    Decoding,
    Linking,
    Options,
    Reading,
    Running,
    SbiSources,
    SbiTraining,
    Tokenizing,
    Training,
    flag,
)

_RUN_OR_LINES = "write a run folder, not Pharaoh lines on standard output"
_CORPUS = (
    "a file of `source ||| target` lines (- for standard input), two line-parallel files, "
    "or a Parquet file or folder; text may be gz, xz, bz2 or zst"
)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="alignlib",
        description="Align parallel text, from a laptop to a Spark cluster.",
        epilog="Start with: alignlib align corpus.txt > links.txt",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"alignlib {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    command = partial(_add_command, commands)
    align = command("align", "link the words of each sentence pair, training first if need be")
    _add_corpus(align, _RUN_OR_LINES)
    align.add_argument("--model", type=path, metavar="FOLDER", help="align with a saved model")
    _add_training(align)

    train = command("train", "train a model")
    _add_corpus(train, "the run folder; the model goes into RUN/model", output_required=True)
    _add_training(train)

    prepare = command("prepare", "tokenise a corpus once, for several runs to take as CORPUS")
    _add_corpus(prepare, "the folder for the shards", output_required=True)

    export = command("export", "write a run's links in another format, in input order")
    export.add_argument("run", type=path, metavar="RUN")
    export.add_argument(
        "--format", choices=EXPORT_FORMATS, default="pharaoh", help="default: pharaoh"
    )
    export.add_argument(
        "--threshold", type=float, metavar="P", help="leave out less probable links"
    )
    _add_output_file(export)

    symmetrize = command("symmetrize", "combine the Pharaoh links of two directions")
    symmetrize.add_argument("forward", type=path, metavar="FORWARD")
    symmetrize.add_argument("reverse", type=path, metavar="REVERSE", help="also as source-target")
    symmetrize.add_argument(
        "--method",
        choices=SYMMETRIZATIONS,
        default=SYMMETRIZATIONS[-1],
        help="default: %(default)s",
    )
    _add_output_file(symmetrize)

    evaluate = command("evaluate", "score links against gold: precision, recall, F and AER")
    evaluate.add_argument("gold", type=path, metavar="GOLD", help="a Pharaoh or NAACL file")
    evaluate.add_argument(
        "predicted",
        type=path,
        metavar="PREDICTED",
        help="such a file, or a run; its first rows count",
    )
    evaluate.add_argument(
        "--sure-only", action="store_true", help="ignore predicted possible links"
    )
    evaluate.add_argument("--json", action="store_true", help="print JSON")
    _add_sbi(commands)

    lexicon = command("lexicon", "extract a glossary with multi-word terms, to check and correct")
    _add_corpus(lexicon, "the run folder; the glossary is RUN/lexicon.tsv", output_required=True)
    group = lexicon.add_argument_group("linking")
    _add_options(group, Linking)
    for side in ("source", "target"):
        profile = f"a language profile (default: by --{side}-lang, or derived from the corpus)"
        group.add_argument(f"--{side}-profile", type=path, metavar="FILE", help=profile)
        group.add_argument(
            f"--{side}-terms", type=path, metavar="FILE", help="multi-word units, one a line"
        )
    _add_paths(group, "--corrections", "FILE", "pairs with the verdict accept or reject")
    return parser


def _add_command(commands: Any, name: str, text: str, group: str = "") -> argparse.ArgumentParser:
    parser = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
    parser.add_argument("-q", "--quiet", action="store_true", help="say only what goes wrong")
    parser.set_defaults(command=f"{group} {name}".strip())
    return parser


def _add_sbi(commands: Any) -> None:
    text = "align with dictionaries and machine translation, with no training corpus"
    steps = commands.add_parser("sbi", help=text, description=text).add_subparsers(
        required=True, metavar="COMMAND"
    )
    align = _add_command(steps, "align", text, "sbi")
    _add_corpus(align, _RUN_OR_LINES)
    align.add_argument(
        "--weights",
        metavar="FILE",
        help="from `sbi train`, or the word pressure (default: shipped)",
    )
    train = _add_command(steps, "train", "fit the SBI aligner's weights to gold links", "sbi")
    _add_corpus(train, "the weights file", output_required=True, output_name="WEIGHTS")
    train.add_argument(
        "--gold", type=path, metavar="FILE", required=True, help="links for the first rows"
    )
    train.add_argument(
        "--json", action="store_true", help="print the cross-validated scores as JSON"
    )
    _add_options(train.add_argument_group("training"), SbiTraining)
    for parser in (align, train):
        group = parser.add_argument_group("sources")
        _add_paths(group, "--dictionary", "FILE", "a dictionary or phrase table")
        _add_paths(group, "--phrases", "RUN", "take phrase pairs from a run's links, or a model's")
        _add_options(group, SbiSources)
        group.add_argument(
            "--cache",
            type=path,
            metavar="FOLDER",
            help="for translations (default: ~/.cache/alignlib/translations)",
        )
        group.add_argument(
            "--dry-run", action="store_true", help="count what would be translated, and stop"
        )
        _add_options(parser.add_argument_group("decoding"), Decoding)


def _add_paths(group: Any, name: str, metavar: str, text: str) -> None:
    group.add_argument(
        name,
        type=path,
        action="append",
        default=[],
        metavar=metavar,
        help=f"{text}; may be repeated",
    )


def path(text: str) -> Path:
    if "://" in text:
        raise argparse.ArgumentTypeError(f"{text}: URLs are not supported; give a file path")
    if not text:
        raise argparse.ArgumentTypeError("the path is empty")
    return Path(text)


def _add_corpus(
    parser: argparse.ArgumentParser,
    output: str,
    output_required: bool = False,
    output_name: str = "RUN",
) -> None:
    parser.add_argument("corpus", type=path, nargs="+", metavar="CORPUS", help=_CORPUS)
    parser.add_argument(
        "-o", "--output", type=path, metavar=output_name, required=output_required, help=output
    )
    parser.add_argument(
        "--overwrite", action="store_true", help=f"replace an earlier {output_name}"
    )
    _add_options(parser.add_argument_group("input"), Reading, Tokenizing)
    _add_options(parser.add_argument_group("engine"), Running)


def _add_training(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("training")
    _add_options(group, Training)
    _add_paths(group, "--dictionary", "FILE", "a glossary to use as a prior")
    group.add_argument(
        "--gold",
        type=path,
        metavar="FILE",
        help="fit the decoding to gold links for the first rows",
    )
    _add_options(parser.add_argument_group("decoding"), Decoding)


def _add_output_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=path, metavar="FILE", help="default: standard output"
    )


def _add_options(group: Any, *classes: type[Options]) -> None:
    for spec in (spec for options in classes for spec in fields(options)):
        about = spec.metadata
        if about["kind"] is bool:
            how: dict[str, Any] = {"action": argparse.BooleanOptionalAction}
        else:
            how = {"type": about["kind"], "choices": about.get("choices"), "metavar": about["name"]}
        group.add_argument(flag(spec.name), default=spec.default, help=about["help"], **how)

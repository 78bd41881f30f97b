"""The commands and their flags. Nothing heavy is imported, so that `--help` is quick."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import Any

from alignlib import __version__
from alignlib.options import (
    EXPORT_FORMATS,
    SYMMETRIZATIONS,
    Decoding,
    Options,
    Reading,
    Running,
    Tokenizing,
    Training,
    flag,
)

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
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, text: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        added.add_argument("-q", "--quiet", action="store_true", help="say only what goes wrong")
        return added

    align = command("align", "link the words of each sentence pair, training first if need be")
    _add_corpus(align, "write a run folder, not Pharaoh lines on standard output")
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
    return parser


def path(text: str) -> Path:
    if "://" in text:
        raise argparse.ArgumentTypeError(f"{text}: URLs are not supported; give a file path")
    if not text:
        raise argparse.ArgumentTypeError("the path is empty")
    return Path(text)


def _add_corpus(
    parser: argparse.ArgumentParser, output: str, output_required: bool = False
) -> None:
    parser.add_argument("corpus", type=path, nargs="+", metavar="CORPUS", help=_CORPUS)
    parser.add_argument(
        "-o", "--output", type=path, metavar="RUN", required=output_required, help=output
    )
    parser.add_argument("--overwrite", action="store_true", help="replace an earlier run in RUN")
    _add_options(parser.add_argument_group("input"), Reading, Tokenizing)
    _add_options(parser.add_argument_group("engine"), Running)


def _add_training(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("training")
    _add_options(group, Training)
    group.add_argument(
        "--dictionary",
        type=path,
        action="append",
        default=[],
        metavar="FILE",
        help="a glossary to use as a prior; may be repeated",
    )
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

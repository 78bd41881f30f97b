"""The arguments that several commands share."""

import argparse
from dataclasses import fields
from typing import Any

from alignlib.errors import InputError
from alignlib.options import Decoding, Options, Reading, Running, Tokenizing, Training, flag
from alignlib.storage.paths import AnyPath, as_path

_CORPUS = (
    "a file of `source ||| target` lines (- for standard input), two line-parallel files, or TSV, "
    "CSV, xlsx, JSON Lines, Parquet, TMX or XLIFF files, folders or globs; local or s3://"
)


def add_command(commands: Any, name: str, text: str, group: str = "") -> argparse.ArgumentParser:
    parser = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
    general = parser.add_argument_group("general")
    general.add_argument("-q", "--quiet", action="store_true", help="say only what goes wrong")
    general.add_argument(
        "--log-format", choices=("text", "json"), help="of messages (default: text)"
    )
    general.add_argument("--config", type=path, metavar="FILE", help="a TOML file of options")
    general.add_argument("--s3-endpoint", metavar="URL", help="of an S3-compatible store")
    parser.set_defaults(command=f"{group} {name}".strip())
    return parser


def add_group(commands: Any, name: str, text: str) -> Any:
    """A command that has commands of its own."""
    parser = commands.add_parser(name, help=text, description=text)
    return parser.add_subparsers(required=True, metavar="COMMAND")


def add_paths(group: Any, name: str, metavar: str, text: str) -> None:
    group.add_argument(
        name,
        type=path,
        action="append",
        default=[],
        metavar=metavar,
        help=f"{text}; may be repeated",
    )


def path(text: str) -> AnyPath:
    try:
        return as_path(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_corpus(
    parser: argparse.ArgumentParser,
    output: str,
    output_required: bool = False,
    output_name: str = "RUN",
    corpus: tuple[str, str] = ("CORPUS", _CORPUS),
    reading: tuple[type[Options], ...] = (Reading, Tokenizing),
) -> None:
    parser.add_argument("corpus", type=path, nargs="+", metavar=corpus[0], help=corpus[1])
    parser.add_argument(
        "-o", "--output", type=path, metavar=output_name, required=output_required, help=output
    )
    parser.add_argument(
        "--overwrite", action="store_true", help=f"replace an earlier {output_name}"
    )
    parser.add_argument(
        "--skip-if-busy", action="store_true", help="exit with 0 if another run is writing to -o"
    )
    add_options(parser.add_argument_group("input"), *reading)
    add_options(parser.add_argument_group("engine"), Running)


def add_training(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("training")
    add_options(group, Training)
    add_paths(group, "--dictionary", "FILE", "a glossary to use as a prior")
    group.add_argument(
        "--gold",
        type=path,
        metavar="FILE",
        help="fit the decoding to gold links for the first rows",
    )
    add_options(parser.add_argument_group("decoding"), Decoding)


def add_output_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=path, metavar="FILE", help="default: standard output"
    )


def add_options(group: Any, *classes: type[Options]) -> None:
    group.set_defaults(option_classes=(*(group.get_default("option_classes") or ()), *classes))
    for spec in (spec for options in classes for spec in fields(options)):
        about = spec.metadata
        if about["kind"] is bool:
            how: dict[str, Any] = {"action": argparse.BooleanOptionalAction}
        else:
            how = {"type": about["kind"], "choices": about.get("choices"), "metavar": about["name"]}
        group.add_argument(flag(spec.name), default=spec.default, help=about["help"], **how)

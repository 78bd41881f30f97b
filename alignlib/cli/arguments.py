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


def add_command(
    commands: Any, name: str, text: str, group: str = "", has_details: bool = True
) -> argparse.ArgumentParser:
    parser = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
    general = parser.add_argument_group("general")
    general.add_argument("-q", "--quiet", action="store_true", help="say only what goes wrong")
    if has_details:
        general.add_argument(
            "-v", "--verbose", dest="details", action="store_true", help="show every step"
        )
    general.add_argument(
        "--log-format", choices=("text", "json"), help="of messages (default: text)"
    )
    general.add_argument("--config", type=path, metavar="FILE", help="a TOML file of options")
    general.add_argument("--s3-endpoint", metavar="URL", help="of an S3-compatible store")
    parser.set_defaults(command=f"{group} {name}".strip())
    return parser


def add_group(commands: Any, name: str, text: str) -> Any:
    """Add a command that has commands of its own."""
    parser = commands.add_parser(name, help=text, description=text)
    return parser.add_subparsers(required=True, metavar="COMMAND")


def path(text: str) -> AnyPath:
    try:
        return as_path(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _file(text: str, metavar: str = "FILE") -> dict[str, Any]:
    return {"type": path, "metavar": metavar, "help": text}


def _files(text: str, metavar: str = "FILE") -> dict[str, Any]:
    return _file(f"{text}; may be repeated", metavar) | {"action": "append", "default": []}


# The flags that name files or steer a command. A job's settings are in `options.py`.
_FLAGS: dict[str, dict[str, Any]] = {
    "--abbreviations": _file("more words whose full stop ends no sentence, one a line"),
    "--srx": _file("split sentences by your translation tool's rules"),
    "--pairs": _file("which documents go together: two names a line, with a tab between them"),
    "--cache": _file("for translations (default: ~/.cache/alignlib/translations)", "FOLDER"),
    "--classifier": _file("for svm, from `train-sentences`"),
    "--corrections": _files(
        "a file from the review pages, or a glossary with your verdicts; they add up"
    ),
    "--dictionary": _files("translations that you know: a table, a phrase table or a memory"),
    "--dry-run": {"action": "store_true", "help": "say what would be sent, and send nothing"},
    "--exclude": _files(
        "leave out the rows that share a side with this, such as a test set", "CORPUS"
    ),
    "--gold": _file("the right links for the first rows, or the right beads, to learn from"),
    "--json": {"action": "store_true", "help": "print the scores as JSON"},
    "--model": _file("use a saved word model, and train none", "FOLDER"),
    "--overwrite": {"action": "store_true", "help": "replace an earlier output"},
    "--phrases": _files("take phrase pairs from a run's links, or a model's", "RUN"),
    **{
        f"--{side}-profile": _file(f"a language profile (default: by --{side}-lang, or derived)")
        for side in ("source", "target")
    },
    **{f"--{side}-terms": _file("multi-word terms, one a line") for side in ("source", "target")},
}


def add_flags(group: Any, *names: str, **how: Any) -> None:
    for name in names:
        group.add_argument(name, **_FLAGS[name] | how)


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
    add_flags(parser, "--overwrite")
    parser.add_argument(
        "--skip-if-busy", action="store_true", help="exit with 0 if another run is writing to -o"
    )
    add_options(parser.add_argument_group("input"), *reading)
    add_options(parser.add_argument_group("engine"), Running)


def add_training(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("training")
    add_options(group, Training)
    add_flags(group, "--dictionary", "--gold")
    add_options(parser.add_argument_group("decoding"), Decoding)


def add_output_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=path, metavar="FILE", help="default: standard output"
    )


def add_options(group: Any, *classes: type[Options]) -> None:
    """Add a flag for each field. Classes may share a field, which they inherit."""
    earlier_classes = group.get_default("option_classes") or ()
    group.set_defaults(option_classes=(*earlier_classes, *classes))
    added: set[str] = set()
    for options in classes:
        names = {spec.name for spec in fields(options)} - added
        add_some(group, options, *names)
        added |= names


def add_some(group: Any, options: type[Options], *names: str, **other: Any) -> None:
    """Add only these of a class's options. `other` replaces what argparse is told of them."""
    for spec in (spec for spec in fields(options) if spec.name in names):
        about = spec.metadata
        if about["kind"] is bool:
            how: dict[str, Any] = {"action": argparse.BooleanOptionalAction}
        else:
            how = {"type": about["kind"], "choices": about.get("choices"), "metavar": about["name"]}
        how |= {"default": spec.default, "help": about["help"]}
        group.add_argument(flag(spec.name), **how | other)

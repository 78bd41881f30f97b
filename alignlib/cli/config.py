"""The command line, completed from the TOML file that `--config` names.

Keys are the flags' names. Those at the top are for the command that is run; a table such as
`[memory]` or `[sbi.align]` is for that command alone. The command line has the last word.
"""

import argparse
import difflib
import tomllib
from argparse import Action, ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from alignlib.cli.parser import build_parser
from alignlib.errors import InputError, blaming
from alignlib.storage.paths import AnyPath
from alignlib.storage.s3 import S3Path

_parser = cache(build_parser)  # for uses that leave it as it is


def parse_arguments(argv: list[str]) -> Namespace:
    """Parse the command line, and fill in what it leaves out from any `--config`."""
    before_job = argv[: argv.index("--")] if "--" in argv else argv
    if not any(word.partition("=")[0] == "--config" for word in before_job):
        return _with_endpoint(_parser().parse_args(argv))
    given = _with_endpoint(_only_what_is_given(build_parser()).parse_args(argv))
    if "config" not in vars(given):  # it belongs to the job that `cloud` is to run
        return _with_endpoint(_parser().parse_args(argv))
    commands = dict(_commands(build_parser()))
    options = _options(commands[given.command])
    values = {action.dest: action.default for action in options.values()}
    values |= _settings(_read(given.config), given.command, commands, str(given.config))
    values |= {name: value for name, value in vars(given).items() if value not in ([], None)}
    for name, action in options.items():
        is_required = action.required and action.nargs != argparse.REMAINDER
        if is_required and values[action.dest] in ([], None):
            raise InputError(f"{given.config}: {name} is needed, there or on the command line")
    return _with_endpoint(Namespace(**{"config": None, **values}))


def _commands(parser: ArgumentParser) -> Iterator[tuple[str, ArgumentParser]]:
    if command := parser.get_default("command"):
        yield command, parser
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for inner in action.choices.values():
                yield from _commands(inner)


def _options(parser: ArgumentParser) -> dict[str, Action]:
    actions = (action for action in parser._actions if action.dest not in ("help", "config"))
    return {action.dest.replace("_", "-"): action for action in actions}


def _only_what_is_given(parser: ArgumentParser) -> ArgumentParser:
    """Change the parser so that nothing is required, and nothing has a default."""
    for _, command in _commands(parser):
        for action in command._actions:
            action.required = False
            action.default = argparse.SUPPRESS if action.option_strings else None
            if not action.option_strings and action.nargs != argparse.REMAINDER:
                action.nargs = "*" if action.nargs else "?"
    return parser


def _read(file: AnyPath) -> dict[str, Any]:
    with blaming(file):
        data = file.read_bytes()
    with blaming(file, "not TOML in UTF-8", ValueError):
        encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        return tomllib.loads(data.decode(encoding))


def _settings(
    table: dict[str, Any],
    wanted: str,
    commands: dict[str, ArgumentParser],
    file: str,
    section: str = "",
) -> dict[str, Any]:
    """Give the `wanted` command's values in a table of the file.

    The tables of other commands are checked too, so that a slip shows before their day comes.
    """
    command = section or wanted
    options = _options(commands[command]) if command in commands else {}
    values: dict[str, Any] = {}
    of_inner_tables: dict[str, Any] = {}
    for key, value in table.items():
        name = f"{section} {key}".strip()
        names_a_command = any(f"{known} ".startswith(f"{name} ") for known in commands)
        if isinstance(value, dict) and names_a_command:
            of_inner_tables |= _settings(value, wanted, commands, file, name)
        elif action := options.get(key.replace("_", "-")):
            values[action.dest] = _converted(value, action, f"{file}: {key}")
        else:
            near = difflib.get_close_matches(key, options, 1)
            advice = f"; is it {near[0]}?" if near else ""
            raise InputError(f"{file}: `{command}` has no option {key!r}{advice}")
    return (values if command == wanted else {}) | of_inner_tables


def _converted(value: Any, action: Action, place: str) -> Any:
    if action.nargs in ("+", argparse.REMAINDER) or isinstance(action, argparse._AppendAction):
        items = value if isinstance(value, list) else [value]
        return [_one(item, action, place) for item in items]
    return _one(value, action, place)


def _one(value: Any, action: Action, place: str) -> Any:
    kinds: dict[Any, tuple[tuple[type, ...], str]] = {
        bool: ((bool,), "true or false"),
        int: ((int,), "a whole number"),
        float: ((int, float), "a number"),
    }
    allowed, wording = kinds.get(bool if action.nargs == 0 else action.type, ((str, int), "text"))
    if type(value) not in allowed:
        raise InputError(f"{place} must be {wording}, not {value!r}")
    value = str(value) if str in allowed else value
    if action.choices and value not in action.choices:
        raise InputError(f"{place} must be one of {', '.join(action.choices)}, not {value!r}")
    try:
        return action.type(value) if callable(action.type) and action.nargs != 0 else value
    except argparse.ArgumentTypeError as error:
        raise InputError(f"{place}: {error}") from None


def _with_endpoint(args: Namespace) -> Namespace:
    def bound(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(bound, value))
        return replace(value, endpoint=args.s3_endpoint) if isinstance(value, S3Path) else value

    if vars(args).get("s3_endpoint"):
        return Namespace(**{name: bound(value) for name, value in vars(args).items()})
    return args

"""The entry point: runs a command, and turns its failure into a message and an exit status."""

import gc
import importlib
import logging
import os
import signal
import sys
from argparse import Namespace
from collections.abc import Sequence
from typing import NoReturn

from alignlib.cli.config import parse_arguments
from alignlib.cli.console import messages
from alignlib.errors import (
    BusyError,
    CloudError,
    EngineError,
    InputError,
    SourceError,
    StorageError,
)

log = logging.getLogger(__name__)

# Each command's module in this package, and its function. Only that module is imported.
_COMMANDS = {
    "align": "commands.align",
    "train": "commands.train",
    "prepare": "commands.prepare",
    "memory": "commands.memory",
    "lexicon": "commands.lexicon",
    "check": "commands.check",
    "project": "commands.project",
    "export": "commands.export",
    "symmetrize": "commands.symmetrize",
    "evaluate": "commands.evaluate",
    "show": "commands.show",
    "review": "commands.review",
    "report": "commands.report",
    "sentences": "sentences.sentences",
    "train-sentences": "sentences.train_sentences",
    "sbi align": "sbi.align",
    "sbi train": "sbi.train",
    "cloud submit": "cloud.submit",
    "cloud status": "cloud.status",
    "cloud cancel": "cloud.cancel",
    "cloud schedule": "cloud.schedule",
    "cloud unschedule": "cloud.unschedule",
    "fast_align": "peers.fast_align",
    "eflomal": "peers.eflomal",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Returns 0 when done, 2 for bad input or usage, and 1 for any other failure."""
    argv = list(sys.argv[1:] if argv is None else argv)
    try:
        args = parse_arguments(argv)
    except (InputError, StorageError, OSError) as error:
        with messages(quiet=True, as_json="json" in argv or "--log-format=json" in argv):
            log.error("%s", error)
        return 2 if isinstance(error, InputError) else 1
    # Only a peer's command has `verbose`, and it is quiet without that flag.
    peer_is_verbose = vars(args).get("verbose")
    is_quiet = args.quiet or peer_is_verbose is False
    shows_details = bool(vars(args).get("details") or peer_is_verbose)
    with messages(is_quiet, args.log_format == "json", shows_details):
        return _execute(args)


def _execute(args: Namespace) -> int:
    try:
        module, function = _COMMANDS[args.command].split(".")
        getattr(importlib.import_module(f"alignlib.cli.{module}"), function)(args)
        sys.stdout.flush()
    except InputError as error:
        if isinstance(error, BusyError) and args.skip_if_busy:
            log.warning("%s, so this one does nothing", error)
            return 0
        log.error("%s", error)
        return 2
    except BrokenPipeError:  # the reader, such as `head`, has what it wanted
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (EngineError, SourceError, StorageError, CloudError, OSError, MemoryError) as error:
        log.error("%s", str(error) or "out of memory")
        return 1
    except KeyboardInterrupt:
        log.error("interrupted")
        return 1
    return 0


def run(argv: Sequence[str] | None = None) -> NoReturn:
    """Run a command in a process of its own, and exit with its status."""
    # numba makes a great many lasting objects, which the collector would scan again and again.
    gc.set_threshold(200_000)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a lease is handed back
    status = main(argv)
    gc.freeze()
    sys.exit(status)


def fast_align() -> NoReturn:
    run(["fast_align", *sys.argv[1:]])


def eflomal() -> NoReturn:
    run(["eflomal", *sys.argv[1:]])

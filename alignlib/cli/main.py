"""The entry point: runs a command, and turns its failure into a message and an exit status."""

import gc
import logging
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from alignlib.cli.console import messages
from alignlib.cli.parser import build_parser
from alignlib.errors import EngineError, InputError, SourceError

log = logging.getLogger(__name__)


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0 when done, 2 for bad input or usage, and 1 for any other failure."""
    args = build_parser().parse_args(argv)
    with messages(args.quiet):
        try:
            from alignlib.cli.commands import COMMANDS

            COMMANDS[args.command](args)
            sys.stdout.flush()
        except InputError as error:
            log.error("%s", error)
            return 2
        except BrokenPipeError:  # the reader, such as `head`, has what it wanted
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except (EngineError, SourceError, OSError, MemoryError) as error:
            log.error("%s", str(error) or "out of memory")
            return 1
        except KeyboardInterrupt:
            log.error("interrupted")
            return 1
    return 0


def run() -> NoReturn:
    """`main` for a process of its own."""
    # numba makes a great many lasting objects, which the collector would scan again and again.
    gc.set_threshold(200_000)
    status = main()
    gc.freeze()
    sys.exit(status)

"""The flags of the commands that stand in for fast_align and eflomal."""

from typing import Any

from alignlib.cli.arguments import add_command, add_flags, path


def add_peers(commands: Any) -> None:
    fast_align = add_command(
        commands, "fast_align", "align with fast_align's flags and output", has_details=False
    )
    fast_align.add_argument(
        "-i", "--input", type=path, required=True, metavar="FILE", help="`source ||| target` lines"
    )
    fast_align.add_argument(
        "-r", "--reverse", action="store_true", help="link each source word at most once"
    )
    for names in (
        ("-d", "--favor_diagonal"),
        ("-o", "--optimize_tension"),
        ("-v", "--variational_bayes"),
    ):
        fast_align.add_argument(
            *names, action="store_true", help="accepted; the model has no need of it"
        )
    fast_align.add_argument("-I", "--iterations", type=int, metavar="N", help="passes of the HMM")

    eflomal = add_command(
        commands, "eflomal", "align with eflomal-align's flags and output", has_details=False
    )
    for short, name, text in (
        ("-s", "--source", "source sentences"),
        ("-t", "--target", "target sentences"),
        ("-i", "--input", "`source ||| target` lines, in place of those two"),
        ("-f", "--forward-links", "write links that use each target word at most once"),
        ("-r", "--reverse-links", "write links that use each source word at most once"),
    ):
        eflomal.add_argument(short, name, type=path, metavar="FILE", help=text)
    add_flags(eflomal, "--overwrite")
    eflomal.add_argument("-v", "--verbose", action="store_true", help="show progress")
    eflomal.add_argument(
        "-m", "--model", choices=("1", "2", "3"), help="accepted; the model is alignlib's"
    )

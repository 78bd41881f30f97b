"""Pairs as two line-parallel files, named after `-o` and each side's language."""

import logging

import pyarrow.compute as pc

from alignlib.arrays import whole
from alignlib.errors import InputError
from alignlib.formats.exports.base import Export
from alignlib.formats.exports.tmx import language_codes
from alignlib.formats.exports.tsv import LINE_ENDS
from alignlib.formats.lines import write_lines
from alignlib.storage.files import output_stream

log = logging.getLogger(__name__)


def export(run: Export) -> None:
    if not run.output:
        raise InputError(
            "--format parallel needs -o NAME, to write NAME.en and NAME.de or the like"
        )
    endings = [code.removeprefix("x-") for code in language_codes(run.languages)]
    files = [run.output.parent / f"{run.output.name}.{ending}" for ending in endings]
    with output_stream(files[0]) as source, output_stream(files[1]) as target:
        for table in run.pairs():
            for side, out in (("source", source), ("target", target)):
                write_lines(pc.replace_substring_regex(whole(table[side]), LINE_ENDS, " "), out)
    log.info("wrote %s and %s", *files)

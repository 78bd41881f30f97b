"""Reading the picture of a page with Tesseract."""

import os
import re
import shutil
import statistics
import subprocess
from collections.abc import Iterator
from functools import cache, reduce

import langcodes
import lxml.html

from alignlib.errors import InputError
from alignlib.formats.documents.pdf.bidi import RIGHT_TO_LEFT
from alignlib.formats.documents.pdf.files import PdfFile
from alignlib.formats.documents.pdf.glyphs import upright
from alignlib.formats.documents.pdf.lines import Page, Piece
from alignlib.text.scripts import space_between

_DOTS_PER_INCH = 300
_SECONDS = 300  # for a page
_LEAST_CONFIDENCE = 60  # of 100
_MOST_MODELS = 4  # that are tried together on a document whose language is unknown
_BODY_TOLERANCE = 0.25  # within which the sizes that Tesseract guesses are taken for one
_LINES = "//*[@class='ocr_line' or @class='ocr_header' or @class='ocr_caption' or @class='ocr_textfloat']"
_MISREAD_BULLET = re.compile("^(?:[*+\xa2\xb0\xae]|\xab(?!.*\xbb)) ")
# Tesseract names its models by ISO 639-2, apart from these.
_MODELS = {"zh": "chi_sim", "zh-Hant": "chi_tra", "nb": "nor", "nn": "nor", "sr-Latn": "srp_latn"}


def read_by_ocr(file: PdfFile, index: int, language: str | None) -> Page | None:
    """Read a page, unless Tesseract is unsure of most of it, as of another script or a photograph."""
    models = _models_for(language, file)
    pixels, scale = file.picture_of(index, _DOTS_PER_INCH)
    height, width = pixels.shape
    picture = b"P5 %d %d 255\n" % (width, height) + pixels.tobytes()
    # Mode 1 finds a page's columns and turns it upright, but needs a model of its own.
    mode = "1" if "osd" in _installed() else "3"
    options = ["-l", models, "--psm", mode, "--dpi", str(round(72 * scale)), "hocr"]
    try:
        markup = _run(["stdin", "stdout", *options], picture)
    except subprocess.SubprocessError:
        raise InputError(f"{file.path}: Tesseract failed on page {index + 1}") from None
    confidences = list(map(int, re.findall(rb"x_wconf (\d+)", markup)))
    if not confidences or statistics.median(confidences) < _LEAST_CONFIDENCE:
        return None
    pieces = list(_pieces(markup, scale, height))
    _level_sizes(pieces)
    if 2 * sum(bool(RIGHT_TO_LEFT.search(piece.text)) for piece in pieces) > len(pieces):
        pieces = [piece.mirrored() for piece in pieces]
    return Page(pieces, height / scale, is_scan=False)


def _run(arguments: list[str], picture: bytes = b"") -> bytes:
    # Several documents are read at once, so more threads would only be in each other's way.
    environment = {**os.environ, "OMP_THREAD_LIMIT": "1"}
    return subprocess.run(
        ["tesseract", *arguments],
        input=picture,
        env=environment,
        capture_output=True,
        check=True,
        timeout=_SECONDS,
    ).stdout


@cache
def _installed() -> list[str]:
    """List Tesseract's models, which follow a line of heading."""
    return _run(["--list-langs"]).decode().splitlines()[1:]


def _models_for(language: str | None, file: PdfFile) -> str:
    if not shutil.which("tesseract"):
        raise InputError(f"{file.path}: --ocr needs Tesseract (Debian's tesseract-ocr)")
    if not language or language == "und":
        models = [model for model in _installed() if model != "osd"]
        if not 0 < len(models) <= _MOST_MODELS:
            raise InputError(f"{file.path}: --ocr needs --source-lang and --target-lang")
        return "+".join(models)
    tag = langcodes.get(language).maximize()
    model = _MODELS.get(f"{tag.language}-{tag.script}") or _MODELS.get(tag.language or "")
    model = model or tag.to_alpha3()
    if model not in _installed():
        package = f"tesseract-ocr-{model.replace('_', '-')}"
        raise InputError(f"{file.path}: --ocr needs Tesseract's {model} (Debian's {package})")
    return model


def _properties(element: lxml.html.HtmlElement) -> dict[str, list[float]]:
    """Read the numbers in an element of hOCR, as in `bbox 0 0 9 9; x_size 40`."""
    entries = (entry.split() for entry in element.get("title", "").split(";"))
    return {name: list(map(float, numbers)) for name, *numbers in filter(None, entries)}


def _pieces(markup: bytes, scale: float, height: int) -> Iterator[Piece]:
    for line in lxml.html.fromstring(markup).xpath(_LINES):
        words = [word for word in line.find_class("ocrx_word") if word.text_content().strip()]
        if not words:
            continue
        text = reduce(_with_word, (word.text_content().strip() for word in words))
        properties = _properties(line)
        angle = round(properties.get("textangle", [0])[0])
        left, bottom, right, _ = _upright_box(line, angle)
        _, below_base = properties.get("baseline", (0, 0))
        word_left, _, word_right, _ = _upright_box(words[0], angle)
        yield Piece(
            _MISREAD_BULLET.sub("\u2022 ", text),
            left / scale,
            right / scale,
            (bottom - below_base + (0 if angle else height)) / scale,
            properties["x_size"][0] / scale,
            (word_right - word_left) / scale,
            is_bold=False,
        )


def _upright_box(element: lxml.html.HtmlElement, angle: int) -> tuple[float, float, float, float]:
    """Give an element's left, bottom, right and top, in pixels that count upwards."""
    x0, y0, x1, y1 = _properties(element)["bbox"]
    along, above = zip(upright(x0, -y0, angle), upright(x1, -y1, angle), strict=True)
    return min(along), min(above), max(along), max(above)


def _with_word(text: str, word: str) -> str:
    return text + space_between(text, word) + word


def _level_sizes(pieces: list[Piece]) -> None:
    usual = statistics.median(piece.size for piece in pieces) if pieces else 0
    for piece in pieces:
        if abs(piece.size - usual) < _BODY_TOLERANCE * usual:
            piece.size = usual

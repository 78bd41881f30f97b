"""Printing paragraphs to PDF with Chromium and LibreOffice, for PDFs whose text is known."""

import subprocess
from html import escape
from pathlib import Path
from typing import NamedTuple

RIGHT_TO_LEFT = frozenset(("ar", "fa", "he"))
_FONTS = {
    "ar": "Noto Naskh Arabic",
    "fa": "Noto Naskh Arabic",
    "he": "Noto Sans Hebrew",
    "hi": "Noto Sans Devanagari",
    "ja": "Noto Serif CJK JP",
    "ko": "Noto Serif CJK KR",
    "th": "Noto Sans Thai",
}
_LATIN_FONT = "Noto Serif"
_CHROMIUM = """chromium --headless --no-sandbox --disable-gpu --disable-quic --no-first-run
    --disable-background-networking --disable-component-update --disable-sync""".split()
_SECONDS = 300

_PAGE = """<!doctype html><html lang="{language}" dir="{direction}"><meta charset="utf-8">
<title>Guide</title><style>@page {{size: A4; margin: 2cm}}
body {{font: 11pt "{font}", "{latin_font}"; {layout}}}</style><body>{body}"""
_TWO_COLUMNS = "columns: 2; column-gap: 8mm; text-align: justify"

_ODT_NAMESPACES = " ".join(
    f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for prefix, name in {
        "office": "office",
        "style": "style",
        "text": "text",
        "fo": "xsl-fo-compatible",
    }.items()
)
_ODT = """<?xml version="1.0" encoding="UTF-8"?>
<office:document {namespaces} office:version="1.3"
 office:mimetype="application/vnd.oasis.opendocument.text">
<office:styles>
<style:style style:name="p" style:family="paragraph">
<style:paragraph-properties fo:margin-bottom="3mm" fo:text-align="{alignment}"
 style:writing-mode="{mode}"/>
<style:text-properties fo:font-family="{latin_font}" style:font-family-asian="{font}"
 style:font-family-complex="{font}" style:language-complex="{language}" fo:font-size="11pt"
 style:font-size-asian="11pt" style:font-size-complex="11pt"/></style:style>
<style:style style:name="h2" style:family="paragraph" style:parent-style-name="p">
<style:paragraph-properties fo:margin-top="4mm" fo:keep-with-next="always"/>
<style:text-properties fo:font-size="15pt" style:font-size-asian="15pt"
 style:font-size-complex="15pt" fo:font-weight="bold" style:font-weight-asian="bold"
 style:font-weight-complex="bold"/></style:style>
<text:list-style style:name="bullets">
<text:list-level-style-bullet text:level="1" text:bullet-char="\u2022">
<style:list-level-properties text:space-before="4mm" text:min-label-width="6mm"/>
</text:list-level-style-bullet></text:list-style>
</office:styles>
<office:automatic-styles><style:page-layout style:name="A4">
<style:page-layout-properties fo:page-width="21cm" fo:page-height="29.7cm" fo:margin="2cm"
 style:writing-mode="{mode}"><style:columns fo:column-count="{columns}" fo:column-gap="8mm"/>
</style:page-layout-properties></style:page-layout></office:automatic-styles>
<office:master-styles><style:master-page style:name="Standard" style:page-layout-name="A4"/>
</office:master-styles>
<office:body><office:text>{body}</office:text></office:body></office:document>"""


class Block(NamedTuple):
    """A paragraph, a heading or an item of a list."""

    tag: str  # p, h2 or li
    text: str


class Job(NamedTuple):
    """One PDF that is to be printed."""

    blocks: list[Block]
    language: str
    columns: int  # two are justified
    pdf: Path


def print_page(page: str, pdf: Path) -> Path:
    """Print HTML with Chromium, without the header and footer that it would add."""
    source = pdf.with_suffix(".html")
    source.write_text(page)
    profile = f"--user-data-dir={pdf.parent / 'chromium'}"
    output = ["--no-pdf-header-footer", f"--print-to-pdf={pdf}"]
    _run(*_CHROMIUM, profile, *output, source.as_uri())
    return pdf


def with_chromium(jobs: list[Job]) -> None:
    for job in jobs:
        page = _PAGE.format(
            language=job.language,
            direction="rtl" if job.language in RIGHT_TO_LEFT else "ltr",
            font=_FONTS.get(job.language, _LATIN_FONT),
            latin_font=_LATIN_FONT,
            layout=_TWO_COLUMNS if job.columns == 2 else "",
            body="\n".join(map(_as_html, job.blocks)).replace("</ul>\n<ul>", ""),
        )
        print_page(page, job.pdf)


def with_libreoffice(jobs: list[Job]) -> None:
    """Print the jobs in one start of the program. Their PDFs have to be in one folder."""
    sources = [job.pdf.with_suffix(".fodt") for job in jobs]
    for job, source in zip(jobs, sources, strict=True):
        document = _ODT.format(
            namespaces=_ODT_NAMESPACES,
            language=job.language,
            mode="rl-tb" if job.language in RIGHT_TO_LEFT else "lr-tb",
            font=_FONTS.get(job.language, _LATIN_FONT),
            latin_font=_LATIN_FONT,
            alignment=_alignment(job),
            columns=job.columns,
            body="\n".join(map(_as_odt, job.blocks)),
        )
        source.write_text(document)
    folder = jobs[0].pdf.parent
    profile = f"-env:UserInstallation={(folder / 'libreoffice').as_uri()}"
    _run("soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", folder, *sources)


def _alignment(job: Job) -> str:
    if job.columns == 2:
        return "justify"
    return "end" if job.language in RIGHT_TO_LEFT else "start"  # to LibreOffice, "end" is right


def _as_html(block: Block) -> str:
    element = f"<{block.tag}>{escape(block.text)}</{block.tag}>"
    return f"<ul>{element}</ul>" if block.tag == "li" else element


def _as_odt(block: Block) -> str:
    style = "h2" if block.tag == "h2" else "p"
    element = f'<text:p text:style-name="{style}">{escape(block.text)}</text:p>'
    if block.tag != "li":
        return element
    item = f"<text:list-item>{element}</text:list-item>"
    return f'<text:list text:style-name="bullets">{item}</text:list>'


def _run(*command: str | Path) -> None:
    subprocess.run(command, check=True, capture_output=True, timeout=_SECONDS)

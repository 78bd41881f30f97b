"""Small PDF files, and pieces of lines as if they were read from one."""

from alignlib.formats.documents.pdf.lines import Piece

PICTURE = "q 800 0 0 800 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G ID x EI Q "
_ANY = (
    "/Type/Font/Subtype/Type0/BaseFont/Any/Encoding/Identity-H/ToUnicode/Identity-H"
    "/DescendantFonts[<</Type/Font/Subtype/CIDFontType2/BaseFont/Any/DW 600>>]"
)


def piece(text, left=50, base=400):
    """Make a piece in Courier of size 10, whose characters are 6 wide."""
    return Piece(text, left, left + 6 * len(text), base, 10, 6 * len(text.split()[0]), False)


def drawn(text, x=50, y=400, size=10, font="Plain"):
    """Draw text in Courier, whose characters are 0.6 of its size wide."""
    return f"BT /{font} {size} Tf {x} {y} Td ({text}) Tj ET\n"


def shown(text, x=50, y=400, size=10):
    """Draw any characters from left to right, each 0.6 of the size wide."""
    return f"BT /Any {size} Tf {x} {y} Td <{text.encode('utf-16-be').hex()}> Tj ET\n"


def stream(content, entries=""):
    return f"<</Length {len(content)}{entries}>>stream\n{content}\nendstream"


def write_pdf(path, *pages, font="", resources="", catalog="", page_entries="", objects=()):
    """Write a PDF. `font` has the entries of /Other, and `objects` are numbered from 100."""
    numbered = dict(enumerate(objects, 100))
    kids = " ".join(f"{5 + 2 * number} 0 R" for number in range(len(pages)))
    objects = [
        f"<</Type/Catalog/Pages 2 0 R{catalog}>>",
        f"<</Type/Pages/Kids[{kids}]/Count {len(pages)}>>",
        "<</Type/Font/Subtype/Type1/BaseFont/Courier>>",
        "<</Type/Font/Subtype/Type1/BaseFont/Courier-Bold>>",
    ]
    for number, page in enumerate(pages):
        objects.append(
            f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 800 800]/Contents {6 + 2 * number} 0 R"
            f"{page_entries}/Resources<<{resources}/Font<</Plain 3 0 R/Bold 4 0 R/Any<<{_ANY}>>"
            f"/Other<</Type/Font{font}>>>>>>>>"
        )
        objects.append(stream(page))
    numbered.update(enumerate(objects, 1))
    body = "".join(f"{number} 0 obj\n{text}\nendobj\n" for number, text in numbered.items())
    path.write_text(f"%PDF-1.4\n{body}trailer<</Root 1 0 R>>\n%%EOF\n")
    return path

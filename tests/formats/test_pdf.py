import pytest

from alignlib.errors import InputError
from alignlib.pipelines.sentences.splitter import Splitter
from benchmarks.books import BOOK, chapters
from tests.formats.documents.support import read_paragraphs


def write_pdf(path, pages, trailer=""):
    """Each page is a list of x, y and text, drawn in that order in Courier of size 10.

    What is between ^ and $ is smaller, and raised.
    """
    kids = " ".join(f"{4 + 2 * k} 0 R" for k in range(len(pages)))
    objects = [
        "<</Type/Catalog/Pages 2 0 R>>",
        f"<</Type/Pages/Kids[{kids}]/Count {len(pages)}>>",
        "<</Type/Font/Subtype/Type1/BaseFont/Courier>>",
    ]
    for k, page in enumerate(pages):
        text = "".join(f"BT /F 10 Tf {x} {y} Td ({line}) Tj ET\n" for x, y, line in page)
        text = text.replace("^", ") Tj /F 7 Tf 3.5 Ts (").replace("$", ") Tj /F 10 Tf 0 Ts (")
        objects.append(
            "<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]/Contents "
            f"{5 + 2 * k} 0 R/Resources<</Font<</F 3 0 R>>>>>>"
        )
        objects.append(f"<</Length {len(text)}>>stream\n{text}endstream")
    body = "".join(
        f"{number} 0 obj\n{content}\nendobj\n" for number, content in enumerate(objects, 1)
    )
    path.write_text(f"%PDF-1.4\n{body}trailer<</Root 1 0 R{trailer}>>\n%%EOF\n")
    return path


LEFT = [
    "The pump moves water from the well",
    "to the tank when the level is low,",
    "and it stops when the tank is com-",
    "pletely full or when the well runs",
]
RIGHT = [
    "dry, which can happen in a summer.",
    "It starts again after ten minutes,",
    "unless you have switched it off or",
    "pulled the plug, in which case the",
]


def test_columns_pages_hyphens_and_furniture(tmp_path):
    across = [
        (x, 700 - 12 * k, lines[k]) for k in range(4) for x, lines in ((50, LEFT), (310, RIGHT))
    ]
    second = [(50, 700, "lamp goes out."), (50, 660, "Care . . . . . . . . . . . . 12")]
    pages = [
        [(50, 800, "Pump manual"), *lines, (290, 30, str(number + 1))]
        for number, lines in enumerate([across, second])
    ]
    whole = " ".join([*LEFT, *RIGHT, "lamp goes out."]).replace("com- ", "com")
    assert [
        paragraph.text for paragraph in read_paragraphs(write_pdf(tmp_path / "a.pdf", pages))
    ] == [
        whole,
        "Care",
    ]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["16A fuses.", "16A is the limit.", "50Hz", "1Password keeps it."], None),
        (["It lasts 10^6$ cycles at 10^-3$ bar."], ["It lasts 10⁶ cycles at 10⁻³ bar."]),
        (["Take 9 m^2$, 5 ft^3$ or 1 inch^2$."], ["Take 9 m², 5 ft³ or 1 inch²."]),
        (["It turns at 900 min^-1$ now."], ["It turns at 900 min⁻¹ now."]),
        (["^14$C decays, and so does ^40$K."], ["¹⁴C decays, and so does ⁴⁰K."]),
        (["Then add ^1$/2 cup."], ["Then add 1/2 cup."]),
        (["It rose in 2019^4$ again."], ["It rose in 2019⁴ again."]),
        (["Open it.^12$ Wait^4,5$ and stop^6$."], ["Open it. Wait and stop."]),
        (
            ["The pump^1$ fills the tank^2$.", "^1$A small one.", "^2$ In the yard."],
            ["The pump fills the tank.", "A small one.", "In the yard."],
        ),
    ],
)
def test_note_marks_go_and_every_other_number_keeps_its_value(tmp_path, lines, expected):
    page = [(50, 600 - 40 * k, line) for k, line in enumerate(lines)]
    found = read_paragraphs(write_pdf(tmp_path / "a.pdf", [page]))
    assert [paragraph.text for paragraph in found] == (expected or lines)


def test_a_scan_and_an_encrypted_file_are_named_as_such(tmp_path):
    with pytest.raises(InputError, match="a scan"):
        read_paragraphs(write_pdf(tmp_path / "a.pdf", [[]]))
    lock = f"/ID[<00><00>]/Encrypt<</Filter/Standard/V 1/R 2/P -4/O({'o' * 32})/U({'u' * 32})>>"
    with pytest.raises(InputError, match="encrypted"):
        read_paragraphs(write_pdf(tmp_path / "b.pdf", [[(50, 700, "Text")]], lock))


@pytest.mark.skipif(not chapters("en"), reason="debian-reference-en is not installed")
def test_a_real_book_gives_the_sentences_of_its_html():
    def letters(file):
        sentences = Splitter(languages=("en", None)).sentences(file, 0)
        return {
            "".join(filter(str.isalnum, sentence.text)): len(sentence.text.split())
            for sentence in sentences
        }

    long = {text for file in chapters("en") for text, words in letters(file).items() if words >= 8}
    assert len(long & letters(BOOK / "debian-reference.en.pdf").keys()) > 0.9 * len(long)

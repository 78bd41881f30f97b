"""Labels, initials, loose lines and spaced letters, on pages of Courier."""

import pytest

from tests.formats.documents.pdf.support import drawn, shown, write_pdf
from tests.formats.documents.support import read_paragraphs, texts_of

LINES = [
    "the pump moves the water up to",
    "the tank on the hill, and from",
    "there it runs to all the plots",
]


@pytest.fixture
def read(tmp_path):
    return lambda *pages: texts_of(read_paragraphs(write_pdf(tmp_path / "a.pdf", *pages)))


def lines(texts, x=50, draw=drawn):
    return "".join(draw(text, x, 400 - 12 * row) for row, text in enumerate(texts))


def test_a_loose_line_between_full_ones_is_one_line(read):
    loose = drawn("the", y=388) + drawn("big", 128, 388) + drawn("tank", 206, 388)
    content = drawn(LINES[0]) + loose + drawn(LINES[1], y=376)
    assert read(content) == [f"{LINES[0]} the big tank {LINES[1]}"]


def test_a_table_as_wide_as_the_text_keeps_its_cells(read):
    rows = "".join(drawn("pump", y=y) + drawn("tank", 206, y) for y in (340, 328))
    assert read(drawn(LINES[0]) + rows)[1:] == ["pump", "tank"] * 2


@pytest.mark.parametrize("label", ["(a)", "iv.", "4.1", "B.", "[12]"])
def test_a_hanging_label_opens_its_item(read, label):
    content = lines(LINES, x=90) + drawn(label) + drawn(label, y=376)
    assert read(content) == [f"{label} {LINES[0]} {LINES[1]}", f"{label} {LINES[2]}"]


@pytest.mark.parametrize(
    "bullet",
    [
        *(lambda y, mark=mark: shown(mark, y=y) for mark in "\u2022\uf0a8o\u27a2"),
        lambda y: f"60 {y + 1} 4 4 re f ",
    ],
)
def test_a_bullet_of_any_kind_opens_an_item_and_is_no_text(read, bullet):
    content = lines(LINES, x=75) + bullet(400) + bullet(376)
    assert read(content) == [f"{LINES[0]} {LINES[1]}", LINES[2]]


@pytest.mark.parametrize("x", [20, 250])
def test_numbers_of_lines_are_left_out(read, x):
    assert read(lines(LINES) + lines("789", x)) == [" ".join(LINES)]


def test_numbers_of_a_table_stay(read):
    rows = (drawn(row, y=400 - 12 * row) + drawn("Pump", 90, 400 - 12 * row) for row in (1, 2, 3))
    assert read("".join(rows)) == ["1", "Pump", "2", "Pump", "3", "Pump"]


def test_a_drop_capital_opens_its_word(read):
    beside = lines(["he pump moves water up into", "the tank on the hill, where"], x=68)
    content = drawn("T", y=388, size=28) + beside + drawn("it stays.", y=376)
    assert read(content) == ["The pump moves water up into the tank on the hill, where it stays."]


@pytest.mark.parametrize(
    ("operations", "expected"),
    [
        ("3 Tc (GARDEN RULES) Tj", "GARDEN RULES"),
        ("3 Tc [(GARDEN) -400 (RULES)] TJ", "GARDEN RULES"),
        ("(It is ) Tj 2 Tc (very) Tj 0 Tc ( dry) Tj", "It is very dry"),
        ("[(x) -300 (+) -300 (y) -300 (=) -300 (z)] TJ", "x + y = z"),
        ("[(1) -300 (2) -300 (3) -300 (4) -300 (5)] TJ", "1 2 3 4 5"),
    ],
)
def test_letters_that_are_spaced_out_make_words(read, operations, expected):
    assert read(f"BT /Plain 10 Tf 50 400 Td {operations} ET") == [expected]


def test_a_watermark_on_each_page_is_left_out(read):
    watermark = f"q 0.7 0.7 -0.7 0.7 300 0 cm {drawn('DRAFT', 100, 100)} Q "
    assert read(drawn("One pump.") + watermark, drawn("Two tanks.") + watermark) == [
        "One pump.",
        "Two tanks.",
    ]


def test_korean_lines_are_joined_as_the_document_spaces_its_words(read):
    texts = [
        "물을 줍니다 물을 줍니다 꽃에 물을 줍",
        "니다 물을 줍니다 꽃에 물을 줍니다 물을",
        "줍니다",
    ]
    assert read(lines(texts, draw=shown)) == [f"{texts[0]}{texts[1]} {texts[2]}"]


@pytest.mark.parametrize(
    ("start", "rest"), [("https:", "//a.org/b"), ("https://lists.", "a.org/b")]
)
def test_an_address_goes_on_in_the_next_line(read, start, rest):
    assert read(lines([f"The rules are at {start}", rest])) == [f"The rules are at {start}{rest}"]


def test_headings_lose_their_numbers_however_far_apart(read):
    items = "".join(drawn("Wait.", y=650 - 25 * row) for row in range(15))
    texts = read(drawn("1. Use", y=680, font="Bold") + items + drawn("2. Care", y=200, font="Bold"))
    assert (texts[0], texts[-1]) == ("Use", "Care")


def test_an_address_keeps_its_hyphen_at_the_end_of_a_line(read):
    texts = ["See https://example.org/water-", "pumps for more."]
    assert read(lines(texts)) == ["See https://example.org/water-pumps for more."]


def test_a_caption_does_not_take_the_rest_of_a_sentence(read):
    first_page = lines(LINES[:2]) + drawn("Fig. 3. Pumps", y=600)
    assert read(first_page, lines(["there."])) == [f"{LINES[0]} {LINES[1]} there.", "Fig. 3. Pumps"]


def test_cells_that_nearly_touch_stay_apart(read):
    left, right = ["one big", "red old", "pump"], ["two new", "steel", "tanks"]
    assert read(lines(left) + lines(right, x=95)) == [" ".join(left), " ".join(right)]


def test_two_lines_beside_a_centred_cell_keep_all_their_letters(read):
    content = drawn("Use") + drawn("water the", 120, 405.5) + drawn("later one", 120, 394.5)
    assert read(content) == ["Use", "water the later one"]


def test_a_path_that_fills_its_line_is_parted_from_the_next_word(read):
    assert read(lines(["/etc/apt/sources.list", "holds it."])) == [
        "/etc/apt/sources.list holds it."
    ]


def test_items_with_long_dashes_stay_apart(read):
    items = [f"\u2014 {line}" for line in LINES]
    assert read(lines(items, draw=shown)) == items

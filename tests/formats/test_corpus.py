"""Every format and every untidy way of writing it gives the pairs of the clean file."""

import csv
import io
import json
import unicodedata
from xml.sax.saxutils import escape

import docx
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import manifest_of, pairs_of, rows_of

PAIRS = [
    ('"An open quote, and a café', "Un guillemet; ouvert, à l'été"),
    ("NA", "null"),
    ("007", "1e3"),
    ("a\u2028b\x85c <b> & d", "e f"),
    ('It is 5" long, he said.', 'Il mesure 5", dit-il.'),
]


def as_tsv(pairs, head=("source", "target")):
    return "".join("\t".join(row) + "\n" for row in [head, *pairs] if row)


def as_csv(pairs, head=("source", "target"), **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows([head, *pairs] if head else pairs)
    return out.getvalue()


def as_jsonl(pairs):
    return "".join(
        json.dumps({"source": e, "target": f}, ensure_ascii=False) + "\n" for e, f in pairs
    )


def as_tmx(pairs, codes=("en", "fr")):
    units = "".join(
        "<tu>"
        + "".join(
            f'<tuv xml:lang="{code}"><seg>{escape(text)}</seg></tuv>'
            for code, text in zip(codes, pair, strict=True)
        )
        + "</tu>\n"
        for pair in pairs
    )
    return f'<tmx version="1.4"><header srclang="{codes[0]}"/><body>\n{units}</body></tmx>\n'


def as_xliff(pairs):
    units = "".join(
        f'<unit id="{k}"><segment><source>{escape(e)}</source><target>{escape(f)}</target>'
        "</segment></unit>\n"
        for k, (e, f) in enumerate(pairs)
    )
    return f'<xliff version="2.0" srcLang="en" trgLang="fr"><file>{units}</file></xliff>\n'


def write_xlsx(path, *sheets):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"page{number}")
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


WRITERS = {"tsv": as_tsv, "csv": as_csv, "jsonl": as_jsonl, "tmx": as_tmx, "xlf": as_xliff}


def texts(more=""):
    return st.text(f"ab é北😀,;|'\"\\<&=\u2028\x85{more}", max_size=8).map(lambda text: f"x{text}y")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corpus")

    def read(name, data, **flags):
        (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return pairs_of(folder / name, **flags)

    return read


@pytest.mark.parametrize(
    ("kind", "more"),
    [("tsv", "\f"), ("csv", "\f\t\n"), ("jsonl", "\f\t\n\r\0"), ("tmx", "\t\n"), ("xlf", "\t\n")],
)
@given(data=st.data(), encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]))
def test_any_text_is_read_back(read, kind, more, data, encoding):
    pairs = data.draw(st.lists(st.tuples(texts(more), texts(more)), min_size=1, max_size=5))
    mark = "\ufeff" if encoding == "utf-16-be" else ""
    text = mark + WRITERS[kind](pairs)
    assert read(f"a.{kind}", text.encode(encoding)) == pairs


@given(st.lists(st.tuples(texts("\t\n"), texts()), min_size=1, max_size=5))
def test_any_text_is_read_back_from_xlsx(tmp_path_factory, pairs):
    file = tmp_path_factory.getbasetemp() / "any.xlsx"
    assert pairs_of(write_xlsx(file, [("source", "target"), *pairs])) == pairs


@pytest.mark.parametrize("kind", WRITERS)
def test_line_ends_and_a_wrong_name_change_nothing(read, kind):
    text = WRITERS[kind](PAIRS).replace("\r\n", "\n")
    for untidy in (text.replace("\n", "\r\n"), text.rstrip(), text.replace("\n", "\n\n")):
        assert read(f"a.{kind}", untidy) == PAIRS
    assert read("export.txt", text) == PAIRS


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.tsv", as_tsv(PAIRS, None)),
        ("a.tsv", "My corpus, 2020\n\n" + as_tsv(PAIRS, (" SOURCE", "Target "))),
        ("a.tsv", as_tsv([(f, str(k), e) for k, (e, f) in enumerate(PAIRS)], ("tgt", "n", "src"))),
        ("a.tsv", as_csv(PAIRS, delimiter="\t")),
        ("a.csv", as_csv(PAIRS, None)),
        ("a.csv", as_csv(PAIRS, delimiter=";")),
        ("a.csv", "sep=;\n" + as_csv(PAIRS, ("en-GB", "fr"), delimiter=";")),
        ("a.csv", "Title;\n;\n" + as_csv(PAIRS, ("English", "French"), delimiter=";") + ";\n"),
        ("a.csv", as_csv(PAIRS, quoting=csv.QUOTE_ALL)),
    ],
)
def test_tables_as_people_keep_them(read, name, text):
    assert read(name, text) == PAIRS


def test_a_workbook_with_a_title_numbers_and_two_sheets(tmp_path, caplog):
    first = [["Our terms"], [], [None, "EN", "FR"], [None, "NA", 42], [], [None, "=1", "#N/A"]]
    file = write_xlsx(tmp_path / "a.xlsx", [["A cover"]], first, [("source", "target"), *PAIRS])
    assert pairs_of(file) == [("NA", "42"), ("", "#N/A")]
    assert "--sheet" in caplog.text
    assert pairs_of(file, sheet="page2") == PAIRS


@pytest.mark.parametrize(
    ("name", "data", "words", "flags"),
    [
        ("a.csv", "source,target\ncafé,b\n".encode("cp1252"), "line 2", ["--encoding", "cp1252"]),
        ("a.tmx", as_tmx([("café", "b")]).encode("cp1252"), "line 2", ["--encoding", "cp1252"]),
        ("a.tsv", "café\tb\n".encode("utf-16-le"), "UTF-16", ["--encoding", "utf-16-le"]),
        ("a.csv", "café;b,b\n".encode(), "cut at", ["--delimiter", ";"]),
        (
            "a.tsv",
            "x\tcafé\tb\n".encode(),
            "text columns",
            ["--source-column", 2, "--target-column", 3],
        ),
    ],
)
def test_an_unclear_file_names_the_flag_that_settles_it(cli, tmp_path, name, data, words, flags):
    (tmp_path / name).write_bytes(data)
    command = "align", tmp_path / name, "-o", tmp_path / "run"
    assert cli(*command).refused(name, words, flags[0])
    assert cli(*command, *flags).status == 0
    assert [row["source"] for row in rows_of(tmp_path / "run")] == ["café"]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.csv", 'source,target\na,b\n"c,d\ne,f\n', ["line 3", "quote"]),
        ("a.jsonl", '{"source": "a", "target": "b"}\n{"source": \n', ["line 2", "JSON"]),
        ("a.jsonl", '{"source": "\\ud800", "target": "b"}\n', ["line 1", "surrogate"]),
        ("a.jsonl", "[" * 100_000, ["line 1", "JSON"]),
        ("a.tmx", as_tmx(PAIRS)[:-30], ["line 6", "XML"]),
        ("a.xlf", "<html/>", ["not XLIFF"]),
        ("a.xlsx", "source,target\n", ["not an xlsx"]),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_broken_file_is_refused_with_its_place(cli, tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    assert cli("align", tmp_path / name).refused(name, *words)


def test_rows_that_do_not_fit_are_kept_and_marked(cli, tmp_path):
    (tmp_path / "a.tsv").write_text("source\ttarget\na\tb\nalone\nc\td\te\nf\tg\n")
    cli("align", tmp_path / "a.tsv", "-o", tmp_path / "run")
    assert [(row["source"], row["status"]) for row in rows_of(tmp_path / "run")] == [
        *(("a", "ok"), ("alone", "missing_cells"), ("c\td\te", "extra_cells"), ("f", "ok"))
    ]


def test_a_folder_of_mixed_files_gives_the_links_of_one(cli, corpus, corpus_file, tmp_path):
    accented = corpus_file.read_text().replace("a", "ä").replace("o", "ô")
    corpus_file.write_text(accented)
    pairs = [tuple(line.split(" ||| ")) for line in accented.splitlines()]
    (folder := tmp_path / "in").mkdir()
    for k, (kind, write) in enumerate(WRITERS.items()):
        text = unicodedata.normalize("NFD" if k % 2 else "NFC", write(pairs[100 * k :][:100]))
        (folder / f"{k}.{kind}").write_text(text)
    (folder / "5.tmx").write_text(as_tmx([pair[::-1] for pair in pairs[500:550]], ("FR", "EN-GB")))
    write_xlsx(folder / "6.xlsx", [("fr", "en"), *(pair[::-1] for pair in pairs[550:])])
    (folder / "README.md").write_text("Our files.")
    docx.Document().save(folder / "notes.docx")
    (folder / "6.xlsx").rename(folder / "6")
    done = cli("align", folder, "-o", tmp_path / "run")
    assert "README.md, notes.docx" in done.err
    assert cli("export", tmp_path / "run").lines == cli("align", corpus_file).lines
    assert manifest_of(tmp_path / "run")["languages"] == ["en", "fr"]
    assert len(pairs_of(folder / "*.tmx")) == 150


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_dictionaries_and_gold_files_may_be_untidy_too(cli, tmp_path, encoding):
    (corpus := tmp_path / "corpus").write_text("NA café x ||| y thé null\n")
    terms = "Terms;\r\n\r\nTARGET;Source\r\nnull;NA\r\n;\r\nthe\u0301;cafe\u0301\r\ny;x"
    (tmp_path / "terms.csv").write_bytes(terms.encode(encoding))
    done = cli(
        "sbi", "align", corpus, "--dictionary", tmp_path / "terms.csv", "--weights", "pressure"
    )
    assert done.lines == ["0-2 1-1 2-0"]
    (tmp_path / "gold").write_bytes("0-2 1-1\r\n\r\n2-0".encode(encoding))
    (tmp_path / "links").write_text("0-2 1-1\n\n2-0\n")
    assert (
        json.loads(cli("evaluate", tmp_path / "gold", tmp_path / "links", "--json").out)["f1"] == 1
    )


@pytest.mark.parametrize("cell", ["x" * 3000, '"' + "x\n" * 1500 + '"'], ids=["a line", "lines"])
def test_a_cell_over_the_limit_is_refused_with_its_line(cli, tmp_path, monkeypatch, cell):
    for module in ("lines", "pairs.cells"):
        monkeypatch.setattr(f"alignlib.formats.{module}.MAX_LINE_BYTES", 2000)
    monkeypatch.setattr("alignlib.formats.lines.read_blocks.__defaults__", (1000,))
    monkeypatch.setattr("alignlib.formats.pairs.cells._SNIFFED", 100)
    (tmp_path / "a.csv").write_text(f"source,target\na,b\nc,{cell}\n")
    limit = csv.field_size_limit(2000)
    try:
        assert cli("align", tmp_path / "a.csv").refused("a.csv, line 3", "over")
    finally:
        csv.field_size_limit(limit)


def test_markup_with_no_unit_is_refused_before_it_fills_the_memory(cli, tmp_path):
    (tmp_path / "a.tmx").write_text("<tmx><body>" + "<a/>" * 1_100_000)
    assert cli("align", tmp_path / "a.tmx").refused("a.tmx", "1,000,000 tags")

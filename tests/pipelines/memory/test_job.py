import re
from xml.etree import ElementTree

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from lxml import etree

from alignlib.pipelines.stages import prepare
from tests.support import documents, manifest_of, rows_of, tsv_of, units_of

LANGUAGES = "--source-lang", "en", "--target-lang", "pt-BR"


@pytest.fixture
def memory(cli, tmp_path):
    def run(pairs, *flags):
        table = pa.table(list(zip(*pairs, strict=True)), ["source", "target"])
        pq.write_table(table, tmp_path / "pairs.parquet")
        flags = *LANGUAGES, "--overwrite", *flags
        done = cli("memory", tmp_path / "pairs.parquet", "-o", tmp_path / "run", *flags)
        assert done.status == 0, done.err
        return tmp_path / "run"

    return run


@pytest.fixture
def good(corpus):
    return list(zip(corpus.source, corpus.target, strict=True))


def test_each_fault_has_its_reason_and_the_counts_add_up(memory, corpus, good, monkeypatch):
    monkeypatch.setattr(prepare, "SHARD_ROWS", 250)  # so the duplicate is in another shard
    e, f = max(good, key=lambda pair: len(pair[0]))
    faults = {
        "empty": (e, " "),
        "copy": (e, f"{e.upper()}!"),
        "length_ratio": (e, f[:6]),
        "low_score": (e, good[3][1]),
        "numbers": (f"{e} 15", f"{f} 51"),
        "duplicate": (good[0][0].replace(" ", "  "), good[0][1]),
    }
    run = memory(good + list(faults.values()))
    rejected = tsv_of(run / "rejected.tsv")
    assert [(row["reason"], row["origin"]) for row in rejected] == [
        (reason, f"pairs.parquet:{k}") for k, reason in enumerate(faults, 601)
    ]
    assert units_of(run / "memory.tmx") == good
    funnel = manifest_of(run)["counts"]["funnel"]
    assert [(step["in"], step["out"]) for step in funnel] == [(606, 605), (605, 601), (601, 600)]
    assert all(step["in"] - sum(step["dropped"].values()) == step["out"] for step in funnel)
    glossary = {(row["source"], row["target"]) for row in tsv_of(run / "lexicon.tsv")}
    assert len(glossary & corpus.lexicon.items()) > 100

    keep = "--keep-copies", "--keep-number-mismatches", "--keep-duplicates", "--no-glossary"
    run = memory(good + list(faults.values()), *keep, "--min-score", 0, "--max-ratio", 99)
    assert [row["reason"] for row in tsv_of(run / "rejected.tsv")] == ["empty"]
    assert not (run / "lexicon.tsv").exists()


AWKWARD = [
    ('  <b>Bold</b> &amp; "more" ]]> ', " </seg><seg>Negrito\r\n&\tmais\u2028"),
    ("e\u0301 bell\x07\x00 😀", "é sino\ufffe 😀"),
]


def test_text_is_untouched_but_for_what_xml_forbids(cli, memory, good):
    run = memory(good + AWKWARD, "--min-score", 0, "--no-glossary", "--keep-placeholder-mismatches")
    assert units_of(run / "memory.tmx")[-2:] == [AWKWARD[0], ("e\u0301 bell 😀", "é sino 😀")]
    assert manifest_of(run)["counts"]["forbidden_characters"] == 3
    first = ElementTree.parse(run / "memory.tmx").find("body/tu")
    properties = {element.get("type"): element.text for element in first.findall("prop")}
    assert properties["x-links"] == cli("export", run).lines[0]
    assert float(properties["x-score"]) == pytest.approx(rows_of(run)[0]["score"], abs=1e-4)
    assert properties["x-origin"] == "pairs.parquet:1"
    assert [*(v for variant in first.findall("tuv") for v in variant.attrib.values())] == [
        "en",
        "pt-BR",
    ]
    assert cli("export", run, "--format", "tmx", "-o", run.parent / "all.tmx").status == 0
    assert (run.parent / "all.tmx").read_bytes() == (run / "memory.tmx").read_bytes()


def test_the_memory_is_valid_by_the_dtd(data, memory, good):
    run = memory(good + AWKWARD, "--min-score", 0, "--no-glossary")
    etree.DTD(str(data / "tmx" / "tmx14.dtd")).assertValid(etree.parse(run / "memory.tmx"))


def test_split_files_keep_to_their_size(memory, good, monkeypatch):
    monkeypatch.setattr(prepare, "SHARD_ROWS", 250)
    files = sorted(memory(good, "--split-mb", 0.05, "--no-glossary").glob("*.tmx"))
    assert all(49_000 < file.stat().st_size <= 50_000 for file in files[:-1])
    assert (len(files) > 3, units_of(*files)) == (True, good)
    assert [file.name for file in memory(good, "--no-glossary").glob("*.tmx")] == ["memory.tmx"]


def test_from_documents_every_sentence_is_kept_or_rejected(cli, tmp_path):
    source, target, _ = documents(tmp_path, 200)
    (source / "alone.txt").write_text("Text.")
    run = tmp_path / "run"
    assert cli("memory", source, target, "--presplit", *LANGUAGES, "-o", run).status == 0
    units = units_of(run / "memory.tmx")
    rejected = tsv_of(run / "rejected.tsv")
    assert len(units) > 450
    assert "unaligned" in {row["reason"] for row in rejected}
    written = " ".join([e for e, _ in units] + [row["source"] for row in rejected])
    read = " ".join(file.read_text() for file in source.glob("text*"))
    assert sorted(written.split()) == sorted(read.split())
    assert tsv_of(run / "skipped.tsv")[0]["document"] == "alone.txt"
    assert re.search(r'"x-origin">text0 \[\d+, \d+]:\[\d+]<', (run / "memory.tmx").read_text())


def test_a_bad_language_code_is_refused_before_the_work(cli, corpus_file, tmp_path):
    assert cli("memory", corpus_file, "--source-lang", 'e"n', "-o", tmp_path / "run").refused('e"n')
    assert not (tmp_path / "run").exists()

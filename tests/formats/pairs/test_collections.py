"""Several files, in folders and archives, read as one corpus."""

from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from alignlib.errors import InputError, LanguageError
from alignlib.formats.archives import members_of
from alignlib.formats.pairs.corpus import Corpus
from alignlib.formats.pairs.parts import here, warn_of_others
from alignlib.formats.pairs.splits import split_corpus
from alignlib.formats.pairs.zipped import pair_files
from alignlib.options import Reading
from tests.formats.documents.support import write_zip
from tests.formats.pairs.support import pairs_in, rows_in, written

JOINED = "a ||| b\n"
PO = 'msgid "a"\nmsgstr "b"\n'


@pytest.fixture
def folder_of(tmp_path):
    def corpus(files, **flags):
        for name, text in files.items():
            written(tmp_path / name, text)
        return Corpus.open([tmp_path], Reading(**flags))

    return corpus


def batches_of(corpus):
    return [batch for _, batch in corpus.batches()]


def test_each_line_without_exactly_one_separator_is_kept_whole_and_marked(folder_of):
    rows = rows_in(batches_of(folder_of({"a": "a ||| b\n \nc \nd|||e|||f\n|||\n"})))
    assert [tuple(row.values()) for row in rows] == [
        ("a", "b", None),
        (" ", None, None),
        ("c ", None, "no_separator"),
        ("d|||e|||f", None, "many_separators"),
        ("", "", None),
    ]


@pytest.mark.parametrize(
    ("files", "traits"),
    [
        ({"a": JOINED, "b": JOINED}, set()),
        ({"a": JOINED, "b.tsv": "a\tb"}, {"is_raw", "is_mixed"}),
        ({"a": JOINED, "b.po": PO}, {"is_raw", "is_mixed", "has_units"}),
    ],
)
def test_one_file_can_make_a_collection_raw_or_mixed(folder_of, files, traits):
    corpus = folder_of(files)
    assert {name for name in ("is_raw", "is_mixed", "has_units") if getattr(corpus, name)} == traits
    assert corpus.is_collection
    assert corpus.name.endswith("a and 1 more files")


def test_mixed_files_keep_their_other_columns_as_json(folder_of):
    corpus = folder_of({"a.csv": "id,source,target,state\n7,a,b,é", "b.po": f"#, fuzzy\n{PO}"})
    kept = [(row["id"], row["state"], row["other"]) for row in rows_in(batches_of(corpus))]
    assert kept == [("7", None, '{"state": "é"}'), (None, "fuzzy", None)]


@pytest.mark.parametrize(("limit", "sizes"), [(1, [1]), (2, [2]), (3, [2, 1])])
def test_a_limit_counts_across_files(folder_of, limit, sizes):
    corpus = folder_of({"a": JOINED * 2, "b": JOINED * 2}, limit=limit)
    assert [len(batch.pairs) for batch in batches_of(corpus)] == sizes


def test_a_file_in_other_languages_is_left_out_only_if_both_are_given(folder_of, caplog):
    files = {"a.csv": "en,fr\na,b", "b.csv": "en,de\nc,d"}
    with pytest.raises(LanguageError, match="--target-lang leave such files out"):
        batches_of(folder_of(files, source_lang="en"))
    corpus = folder_of(files, source_lang="en", target_lang="fr")
    assert pairs_in(batches_of(corpus)) == [("a", "b")]
    assert "it is left out" in caplog.text


def test_a_flag_must_be_of_use_to_some_file(folder_of):
    with pytest.raises(InputError, match="--header has no use"):
        folder_of({"a": JOINED}, header=False)
    assert len(folder_of({"b.tsv": "a\tb"}, header=False).parts) == 2


def test_a_file_may_be_named_once_only(tmp_path):
    file = written(tmp_path / "a.tsv", "a\tb")
    with pytest.raises(InputError, match="names a file twice"):
        Corpus.open([tmp_path, file], Reading())


def test_other_spaces_can_be_kept_inside_tokens(folder_of):
    corpus = replace(folder_of({"a": "a\xa0b c ||| d\u2009e"}), keeps_spaces=True)
    assert pairs_in(batches_of(corpus)) == [("a␣b c", "d␣e")]


def test_some_inputs_can_be_read_under_new_names_after_earlier_ones(folder_of):
    corpus = folder_of({"a": JOINED, "b": JOINED, "c": "Words."}, source_lang="en")
    assert [unused.name for unused in corpus.unused] == ["c"]
    later = corpus.only({corpus.inputs[1]: "new"}, ("de", "fr"))
    assert [part.name for part in later.parts] == ["new"]
    assert (later.languages, later.unused) == (("en", "fr"), ())


@pytest.mark.parametrize(
    ("names", "said"),
    [
        ("a", "a file with no sentence pairs: a"),
        ("abcde", "5 files with no sentence pairs: a, b, c, d, e"),
        ("abcdef", "6 files with no sentence pairs: a, b, c, d, e, ..."),
    ],
)
def test_five_other_files_are_named(caplog, names, said):
    warn_of_others(Path("folder"), list(names))
    assert caplog.messages == [f"folder: left out {said}"]


@pytest.mark.parametrize(
    ("flags", "sources", "sides_left_over"),
    [
        ({}, ["a.de.txt", "z.tsv"], []),
        ({"source_lang": "en"}, ["a.en.txt", "z.tsv"], []),
        ({"source_lang": "fr"}, ["z.tsv"], ["a.de.txt", "a.en.txt"]),
    ],
)
def test_two_members_named_for_languages_are_sides(tmp_path, flags, sources, sides_left_over):
    members = dict.fromkeys(["z.tsv", "a.de.txt", "a.en.txt", "b.en", "notes"], "Words.")
    members["inner.zip"] = write_zip(tmp_path / "inner.zip", {"a.tsv": "a\tb"}).read_bytes()
    with members_of(write_zip(tmp_path / "a.zip", members)) as files:
        found, others = pair_files(files, Reading(**flags))
    assert [member.name for member in found] == sources
    assert others == [*sides_left_over, "b.en", "inner.zip", "notes"]


@pytest.mark.parametrize(("second", "is_raw"), [("b", False), ("b.po", True)])
def test_an_archive_is_a_collection_and_raw_if_a_member_is(tmp_path, second, is_raw):
    path = write_zip(tmp_path / "a.zip", {"a": JOINED, second: PO if is_raw else JOINED})
    corpus = Corpus.open([path], Reading())
    assert (corpus.is_raw, corpus.is_collection) == (is_raw, True)
    assert [row["file"] for row in rows_in(batches_of(corpus))] == ["a.zip/a", f"a.zip/{second}"]


def test_an_archive_without_pairs_is_refused_only_if_it_is_named(folder_of, tmp_path):
    path = write_zip(tmp_path / "b.zip", {"notes": "Words."})
    assert [part.name for part in folder_of({"a": JOINED}).parts] == ["a"]
    with pytest.raises(InputError, match="no file of sentence pairs; it has notes"):
        Corpus.open([path], Reading())


def write_parquet(path, **row):
    pq.write_table(pa.Table.from_pylist([row]), path)


def test_parquet_files_get_each_others_columns(folder_of, tmp_path):
    write_parquet(tmp_path / "a.parquet", source="a", target="b")
    write_parquet(tmp_path / "b.parquet", source="c", target="d", page=7)
    assert [row["page"] for row in rows_in(batches_of(folder_of({})))] == [None, 7]


@pytest.mark.parametrize(
    ("more", "message"), [({}, "no column 'target'"), ({"target": 1}, "columns do not fit")]
)
def test_a_parquet_file_that_does_not_fit_is_refused(folder_of, tmp_path, more, message):
    write_parquet(tmp_path / "a.parquet", source="a", target="b")
    write_parquet(tmp_path / "b.parquet", source="c", **more)
    with pytest.raises(InputError, match=rf"b\.parquet: .*{message}"):
        batches_of(folder_of({}))


@pytest.mark.parametrize(
    ("suffix", "size", "flags", "files_by_task"),
    [
        (".csv", 2**22, {}, [2, 1]),
        (".csv", 2**22 + 1, {}, [1, 1, 1]),
        (".csv.gz", 2**20, {}, [2, 1]),
        (".csv", 2**22, {"limit": 1}, [3]),
    ],
)
def test_a_task_gets_files_of_up_to_8_mb_of_text(tmp_path, suffix, size, flags, files_by_task):
    for name in "abc":
        with (tmp_path / f"{name}{suffix}").open("wb") as stream:
            stream.truncate(size)
    corpus = Corpus.open([tmp_path], Reading(source_lang="en", target_lang="fr", **flags))
    _, splits = split_corpus(corpus, here)
    assert list(map(len, splits)) == files_by_task

"""However a corpus is cut for tasks, its rows and its messages are those of one reader."""

import json
import random

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from alignlib.errors import InputError
from alignlib.formats.pairs import splits, tsv
from alignlib.formats.pairs.corpus import Corpus
from alignlib.formats.pairs.parts import here
from alignlib.options import Reading
from tests.formats.test_corpus import as_tmx


@pytest.fixture(scope="module", autouse=True)
def small_splits():
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {"SPLIT_BYTES": 300, "SPLIT_LINES": 37, "BLOCK_BYTES": 64}.items():
            patch.setattr(splits, name, value)
        patch.setattr(tsv, "BATCH_ROWS", 70)
        yield


def rows(batches):
    return [row for _, batch in batches for row in batch.pairs.to_pylist()]


def in_splits(*paths, **flags):
    corpus, found = splits.split_corpus(Corpus.open(paths, Reading(**flags)), here)
    return [row for split in found for row in rows(corpus.read(split))], len(found)


def lines_for(kind, rng):
    def text():
        return rng.choice(["a b", "é 北", "x" * 200, "d"]) + str(rng.random())[:5]

    usual = {
        "txt": lambda: f"{text()} ||| {text()}",
        "tsv": lambda: f"{text()}\t{text()}",
        "jsonl": lambda: json.dumps({"source": text(), "target": text()}),
    }[kind]
    odd = {
        "txt": ["", "alone"],
        "tsv": ["", "alone", '"two\nlines"\t"and\n\nthree"', '"a\tb'],
        "jsonl": [""],
    }
    head = ["A title", "source\ttarget"] if kind == "tsv" else []
    return head + [rng.choice(odd[kind]) if rng.random() < 0.01 else usual() for _ in range(400)]


@pytest.mark.parametrize("kind", ["txt", "tsv", "jsonl"])
@given(st.integers(0, 15), st.sampled_from(["\n", "\r\n"]), st.sampled_from(["utf-8", "utf-8-sig"]))
def test_a_text_file_is_cut_between_lines(tmp_path_factory, kind, seed, end, encoding):
    file, lines = (
        tmp_path_factory.getbasetemp() / f"split.{kind}",
        lines_for(kind, random.Random(seed)),
    )
    file.write_bytes((end.join(lines) + end * (seed % 2)).encode(encoding))
    found, count = in_splits(file)
    assert (found, count > 9) == (rows(Corpus.open([file], Reading()).batches()), True)
    assert len(found) == sum(bool(line) or kind == "txt" for line in lines) - 2 * (kind == "tsv")


def test_two_files_are_cut_at_the_same_lines(tmp_path):
    sides = [f"{k} " * (k % 7) for k in range(300)], [str(k) for k in range(300)]
    for name, side in zip("ef", sides, strict=True):
        (tmp_path / name).write_text("\n".join(side))
    found, count = in_splits(tmp_path / "e", tmp_path / "f")
    assert ([(row["source"], row["target"]) for row in found], count) == (
        list(zip(*sides, strict=True)),
        9,
    )
    (tmp_path / "f").write_text("\n".join(sides[1][1:]))
    with pytest.raises(InputError, match=r"300 lines but .* has 299"):
        in_splits(tmp_path / "e", tmp_path / "f")


def test_messages_count_lines_from_the_start_of_the_file(cli, tmp_path):
    lines = [b"a ||| b"] * 500
    (tmp_path / "a.txt").write_bytes(b"\n".join([*lines[:321], b"alone", *lines]))
    assert "a.txt, line 322" in cli("align", tmp_path / "a.txt").err
    (tmp_path / "a.txt").write_bytes(b"\n".join([*lines[:321], b"\xff", *lines, b"\xff"]))
    assert cli("align", tmp_path / "a.txt").refused("a.txt, line 322")


def test_utf16_is_not_cut(tmp_path):
    (tmp_path / "a.txt").write_bytes(("\u0a0a ||| b\n" * 200).encode("utf-16"))
    assert in_splits(tmp_path / "a.txt") == (
        [{"source": "\u0a0a", "target": "b", "status": None}] * 200,
        1,
    )


def test_parquet_goes_by_row_groups_and_small_files_go_together(tmp_path):
    table = pa.table({"source": list(map(str, range(60))), "target": ["x"] * 60})
    pq.write_table(table[:40], tmp_path / "a.parquet", row_group_size=5)
    for k in range(40, 60):
        pq.write_table(table[k : k + 1], tmp_path / f"b{k}.parquet")
    found, count = in_splits(tmp_path)
    assert (found, 8 < count < 28) == (table.to_pylist(), True)


def test_every_task_turns_its_files_as_the_first_file_says(tmp_path):
    (tmp_path / "0.tsv").write_text("source\ttarget\n" + "e\tf\n" * 60)
    (tmp_path / "1.tmx").write_text(as_tmx([("e", "f")] * 9))
    (tmp_path / "2.tmx").write_text(as_tmx([("f", "e")] * 9, ("fr", "en")))
    found, count = in_splits(tmp_path)
    assert ({(row["source"], row["target"]) for row in found}, count) == ({("e", "f")}, 3)

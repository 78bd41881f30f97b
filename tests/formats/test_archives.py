"""A message about a file in a ZIP archive names both."""

import zipfile

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.formats.test_corpus import write_xlsx
from tests.support import pairs_of

BROKEN_MEMBERS = {
    "a.csv": b'source,target\n"a,b\n',
    "a.tsv": b"source\ttarget\ncaf\xe9\tb\n",
    "a.tsv.gz": b"\x1f\x8b broken",
    "a.jsonl": b'{"source": \n',
    "a.json": b'[{"source": ',
    "a.tmx": b"<tmx><body>",
    "a.xlf": b"<html/>",
    "a.po": b'msgid "a"\nnonsense\n',
    "a.xlsx": b"source,target\n",
    "a.parquet": b"source,target\n",
}


def test_members_that_are_read_out_of_order_or_twice(tmp_path):
    write_xlsx(tmp_path / "a.xlsx", [("source", "target"), ("a", "b")])
    pq.write_table(pa.table({"source": ["c"], "target": ["d"]}), tmp_path / "b.parquet")
    (tmp_path / "c.json").write_text('[{"source": "e", "target": "f"}]')
    with zipfile.ZipFile(tmp_path / "in.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("a.xlsx", "b.parquet", "c.json"):
            archive.write(tmp_path / name, name)
    assert pairs_of(tmp_path / "in.zip") == [("a", "b"), ("c", "d"), ("e", "f")]


@pytest.mark.parametrize("name", BROKEN_MEMBERS)
def test_a_broken_member_is_named_with_its_archive(cli, tmp_path, name):
    with zipfile.ZipFile(tmp_path / "in.zip", "w") as archive:
        archive.writestr("good.tsv", "source\ttarget\na\tb\n")
        archive.writestr(f"inner/{name}", BROKEN_MEMBERS[name])
    done = cli("align", tmp_path / "in.zip")
    assert done.refused(f"{tmp_path}/in.zip/inner/{name}"), done.err


@pytest.mark.parametrize("name", ["a.tsv", "a.json", "a.tmx", "a.xlsx", "a.parquet"])
@pytest.mark.parametrize(
    "compression", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_LZMA]
)
def test_a_damaged_member_is_named_with_its_archive(cli, tmp_path, name, compression):
    with zipfile.ZipFile(tmp_path / "in.zip", "w", compression) as archive:
        archive.writestr(name, "".join(f"{number}\t{number}\n" for number in range(99)))
    packed = bytearray((tmp_path / "in.zip").read_bytes())
    packed[60] ^= 0xFF
    (tmp_path / "in.zip").write_bytes(packed)
    done = cli("align", tmp_path / "in.zip")
    assert done.refused(f"{tmp_path}/in.zip/{name}", "damaged"), done.err


def test_an_encrypted_member_is_named_with_its_archive(cli, tmp_path):
    with zipfile.ZipFile(tmp_path / "in.zip", "w") as archive:
        archive.writestr("a.tsv", "source\ttarget\na\tb\n")
        archive.getinfo("a.tsv").flag_bits |= 1
    done = cli("align", tmp_path / "in.zip")
    assert done.refused(f"{tmp_path}/in.zip/a.tsv", "encrypted"), done.err
    assert "ZipInfo" not in done.err

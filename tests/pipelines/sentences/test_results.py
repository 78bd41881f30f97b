"""The files that the last pass's beads become."""

import numpy as np
import pyarrow as pa
import pytest

from alignlib.beads import Beads
from alignlib.pipelines.sentences.results import bead_table, write_shard, write_unaligned
from alignlib.pipelines.sentences.shards import SENTENCES, DocumentShard
from alignlib.pipelines.sentences.splitter import Sentence
from tests.support import rows_of, tsv_of

# Each sentence's document, section, number, text and the space after it
SOURCE = [
    ("a", 0, 0, "One.", "  "),
    ("a", 0, 2, "Two.", " "),
    ("b", 1, 0, "Lone.", " "),
    ("b", 1, 1, "Three.", " "),
]
TARGET = [
    ("a", 0, 0, "Eins, zwei.", " "),
    ("a", 0, 1, "Allein.", " "),
    ("a", 0, 2, "Auch.", " "),
    ("b", 1, 0, "Drei.", " "),
]


@pytest.fixture
def shard(tmp_path):
    shard = DocumentShard(tmp_path / "scratch", "0")
    for side, sentences in enumerate((SOURCE, TARGET)):
        rows = [
            (document, section, *Sentence(*sentence, ends_paragraph=False))
            for document, section, *sentence in sentences
        ]
        columns = list(zip(*rows, strict=True))
        shard.write(side, pa.table(columns, schema=SENTENCES))
    sizes = np.array([(2, 1), (0, 1), (0, 1), (1, 0), (1, 1)])
    shard.write_beads(1, Beads(sizes.cumsum(0) - sizes, sizes, np.array([1, 0.5, 0.5, 0.25, 0.75])))
    return shard


def test_a_bead_has_its_sentences_with_the_spaces_that_stood_between_them(shard):
    columns = ["id", "source", "target", "source_sentences", "status"]
    assert [tuple(row.values()) for row in bead_table(shard, 1).select(columns).to_pylist()] == [
        ("a:0", "One.  Two.", "Eins, zwei.", [0, 2], None),
        ("a:1", "", "Allein.", [], "unaligned"),
        ("a:2", "", "Auch.", [], "unaligned"),
        ("b:0", "Lone.", "", [0], "unaligned"),
        ("b:1", "Three.", "Drei.", [1], None),
    ]


def test_pairs_and_lone_sentences_go_to_their_own_files(shard, tmp_path):
    assert write_shard((1, tmp_path), (0, shard)) == ({"a": 1, "b": 1}, 1, 2)
    assert [row["confidence"] for row in rows_of(tmp_path, "pairs")] == [1, 0.75]
    write_unaligned(tmp_path / "unaligned.tsv", [shard])
    assert [tuple(row.values()) for row in tsv_of(tmp_path / "unaligned.tsv")] == [
        ("a", "target", "1", "0.5", "Allein."),
        ("a", "target", "2", "0.5", "Auch."),
        ("b", "source", "0", "0.25", "Lone."),
    ]


def test_a_shard_gives_each_section_its_sentences(shard):
    assert shard.documents().sections == [(slice(0, 2), slice(0, 3)), (slice(2, 4), slice(3, 4))]
    assert shard.sizes(1) == {"a": 3, "b": 1}

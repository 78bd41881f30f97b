import pytest
import sentencepiece

from benchmarks.common import write_lines
from tests.support import CASES


@pytest.fixture
def run(cli, corpus_file, tmp_path):
    assert cli("align", corpus_file, "-o", tmp_path / "run").status == 0
    return tmp_path / "run"


def aer(cli, *arguments):
    return float(cli("evaluate", *arguments).lines[3].split()[1].rstrip("%"))


def test_trees_learn_a_convention_from_gold_that_names_its_rows(
    cli, corpus, corpus_file, run, tmp_path
):
    """This annotator never links the three commonest words."""
    common = list(corpus.lexicon)[:3]
    gold = [
        f"{k}\t"
        + " ".join(
            link for link in line.split() if source.split()[int(link.split("-")[0])] not in common
        )
        for k, (source, line) in enumerate(zip(corpus.source, corpus.gold, strict=True))
    ]
    seen = write_lines(tmp_path / "seen", gold[500:])
    unseen = write_lines(tmp_path / "unseen", gold[:500])
    assert cli("align", corpus_file, "--gold", seen, "-o", tmp_path / "fitted").status == 0
    assert aer(cli, unseen, tmp_path / "fitted") < 2 < 8 < aer(cli, unseen, run)
    assert (
        cli("align", corpus_file, "--model", tmp_path / "fitted").lines
        == cli("export", tmp_path / "fitted").lines
    )


def test_gold_that_teaches_nothing_changes_nothing(cli, corpus_file, run, tmp_path):
    gold = write_lines(tmp_path / "gold", cli("export", run).lines[:30])
    assert cli("align", corpus_file, "--gold", gold).lines == cli("export", run).lines


def test_the_interval_narrows_with_more_pairs(cli, tmp_path):
    def interval(pairs):
        files = (
            write_lines(tmp_path / "gold", ["0-0"] * pairs),
            write_lines(tmp_path / "found", ["0-0", "0-1"] * (pairs // 2)),
        )
        return [
            float(percentage.rstrip("%"))
            for percentage in cli("evaluate", *files).lines[-1].split()[-3::2]
        ]

    assert interval(100) == pytest.approx([40, 60], abs=1.5)
    assert interval(10_000) == pytest.approx([49, 51], abs=0.2)


def test_gold_that_counts_from_one_is_refused(cli, tmp_path):
    folder = CASES / "pairs" / "gold-from-one"
    assert cli("align", folder / "in.txt", "-o", tmp_path / "run").status == 0
    assert cli("evaluate", folder / "gold.txt", tmp_path / "run").refused("from 0")
    assert cli(
        "evaluate",
        folder / "gold.txt",
        write_lines(tmp_path / "links", cli("export", tmp_path / "run").lines),
    ).refused("from 0")


def test_links_between_pieces(cli, corpus, corpus_file, run, tmp_path):
    with (tmp_path / "pieces.model").open("wb") as out:
        sentences = iter(corpus.source + corpus.target)
        sentencepiece.SentencePieceTrainer.train(
            sentence_iterator=sentences, model_writer=out, vocab_size=60, minloglevel=2
        )
    model = sentencepiece.SentencePieceProcessor(model_file=str(tmp_path / "pieces.model"))
    e, f = (
        [k for k, word in enumerate(side[0].split()) for _ in model.encode(word)]
        for side in (corpus.source, corpus.target)
    )
    words = cli("export", run).lines[0].split()
    expected = [
        f"{i}-{j}" for i in range(len(e)) for j in range(len(f)) if f"{e[i]}-{f[j]}" in words
    ]
    assert (
        cli("export", run, "--sentencepiece", tmp_path / "pieces.model").lines[0].split()
        == expected
    )


def test_lexical_tables(cli, corpus, run, tmp_path):
    assert cli("export", run, "--format", "lex", "-o", tmp_path / "lex").status == 0
    source, target = next(iter(corpus.lexicon.items()))
    for name, given, best in (("s2t", source, target), ("t2s", target, source)):
        rows = [
            cells
            for cells in map(str.split, (tmp_path / f"lex.{name}").read_text().splitlines())
            if cells[1] == given
        ]
        assert (rows[0][0], sum(float(cells[2]) for cells in rows)) == (
            best,
            pytest.approx(1, abs=1e-5),
        )

import json
import random

import numpy as np
import pytest
from sklearn.ensemble import HistGradientBoostingClassifier

from alignlib.pipelines.report.sample import stored_sample
from alignlib.words.trees import Trees
from benchmarks.common import HANSARDS_10K, write_lines
from benchmarks.documents import split_pairs
from benchmarks.memory import SOUND, filtered, foreign_sentences, with_noise
from benchmarks.noise import judged_pairs
from tests.support import manifest_of, rows_of, synthetic, tsv_of


def kept_by_kind(cli, folder, rows):
    corpus = write_lines(folder / "corpus.txt", [f"{e} ||| {f}" for _, (e, f) in rows])
    assert cli("memory", corpus, "--no-glossary", "-o", folder / "run").status == 0
    removed = filtered(folder / "run")
    kinds = np.array([kind for kind, _ in rows])
    is_kept = ~np.isin(np.arange(len(rows)), list(removed))
    return {kind: is_kept[kinds == kind].mean() for kind in set(kinds)}


def test_each_kind_of_noise_goes_from_real_text(cli, data, tmp_path):
    rows = with_noise(split_pairs(HANSARDS_10K.lines("train")), foreign_sentences(), 70, 0)
    kept = kept_by_kind(cli, tmp_path, rows)
    assert kept.pop(SOUND) > 0.95
    assert max(kept.pop(kind) for kind in list(kept) if "half" in kind or "added" in kind) <= 0.15
    assert max(kept.values()) <= 0.03
    scores = [row["score"] for row in rows_of(tmp_path / "run") if row["score"]]
    assert np.diff(np.quantile(scores, [0.1, 0.9])) > 0.1


def test_rows_do_not_vouch_for_themselves(cli, tmp_path):
    corpus = synthetic(900)
    rng = random.Random(0)
    foreign = [
        [
            " ".join("".join(rng.choices("абвгдежзиклмнопрстуф", k=7)) for _ in range(8))
            for _ in range(99)
        ]
    ] * 2
    rows = with_noise(list(zip(corpus.source, corpus.target, strict=True)), foreign, 10, 0)
    kept = kept_by_kind(cli, tmp_path, rows)
    assert kept.pop(SOUND) > 0.96
    assert max(kept.values()) <= 0.2


def test_trees_as_arrays_give_what_scikit_learn_gives():
    x = np.random.default_rng(0).normal(size=(700, 4)).astype(np.float32)
    y = x[:, 0] * x[:, 1] + x[:, 2] > 0
    theirs = HistGradientBoostingClassifier(max_iter=9, max_depth=4, random_state=0).fit(x, y)
    ours = Trees.from_table(Trees.fit(x, y, 9, 4).to_table())
    np.testing.assert_allclose(ours.log_odds(x), theirs.decision_function(x), atol=1e-5)


def test_the_report_counts_what_a_lower_cut_off_would_keep(cli, corpus, tmp_path, monkeypatch):
    """Each mismatched pair stands in several shards."""
    monkeypatch.setattr("alignlib.pipelines.stages.prepare.SHARD_ROWS", 150)
    lines = [f"{e} ||| {f}" for e, f in zip(corpus.source[:600], corpus.target, strict=False)]
    lines[::10] = [f"{corpus.source[k % 9]} ||| {corpus.target[k % 9 + 50]}" for k in range(60)]
    command = "memory", write_lines(tmp_path / "in.txt", lines), "--no-glossary", "-o"
    assert cli(*command, tmp_path / "strict", "--min-score", 0.9).status == 0
    assert cli(*command, tmp_path / "lenient", "--min-score", 0).status == 0
    strict, lenient = (
        manifest_of(tmp_path / name)["counts"]["units"] for name in ("strict", "lenient")
    )
    files = (tmp_path / "strict" / "verdicts").glob("*.parquet")
    assert strict < sum(stored_sample(file, 0).histogram.sum() for file in files) == lenient


def test_a_low_score_comes_with_the_words_to_look_at(cli, corpus, tmp_path):
    known = list(corpus.lexicon)[10:22]
    source = " ".join(known)
    translations = [corpus.lexicon[word] for word in known]
    faulty = [
        (source, " ".join(translations[:6])),
        (" ".join(known[:6]), " ".join(translations)),
        (" ".join(known[:6]), " ".join(translations[6:])),
    ]
    pairs = [*faulty, *zip(corpus.source, corpus.target, strict=True)]
    file = write_lines(tmp_path / "in.txt", list(map(" ||| ".join, pairs)))
    assert cli("memory", file, "--no-glossary", "-o", tmp_path / "run").status == 0
    cut, lengthened, mismatched = (
        row["detail"] for row in tsv_of(tmp_path / "run" / "rejected.tsv")[:3]
    )
    assert cut.startswith("the target leaves half of the source untranslated, such as")
    assert set(cut.split('"')[1::2]) < set(known[6:])
    assert lengthened.startswith("half of the target translates nothing in the source")
    assert mismatched.startswith("hardly a word has a translation")


def test_most_of_a_crawls_noise_goes_and_few_of_its_valid_pairs(cli, data, tmp_path):
    pairs, labels = judged_pairs("cs")
    lines = [json.dumps({"en": source, "cs": target}) for source, target in pairs]
    corpus = write_lines(tmp_path / "in.jsonl", lines)
    assert cli("memory", corpus, "--no-glossary", "-o", tmp_path / "run").status == 0
    is_kept = ~np.isin(np.arange(len(pairs)), list(filtered(tmp_path / "run")))
    valid, misaligned, foreign = (is_kept[np.array(labels) == label].mean() for label in "VAL")
    assert (valid > 0.96, misaligned < 0.55, foreign < 0.35) == (True, True, True)


@pytest.mark.parametrize("is_unlike", [False, True])
def test_a_night_whose_rows_score_far_lower_is_warned_of(cli, tmp_path, is_unlike):
    corpus = synthetic(1200)
    targets = corpus.target[:900] + corpus.target[900:][:: -1 if is_unlike else 1]
    lines = list(map(" ||| ".join, zip(corpus.source, targets, strict=True)))
    command = "memory", tmp_path / "in", "--no-glossary", "--incremental", "-o", tmp_path / "run"
    (tmp_path / "in").mkdir()
    for name, rows in (("a.txt", lines[:900]), ("b.txt", lines[900:])):
        write_lines(tmp_path / "in" / name, rows)
        done = cli(*command)
    assert (done.status, "--retrain learns their words" in done.err) == (0, is_unlike)

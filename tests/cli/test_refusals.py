"""Commands that cannot be carried out end with status 2 and a message that says why."""

import shutil

import pytest

from tests.support import ROOT

FILES = {
    "pairs.txt": "the house ||| la casa\nthe cat ||| el gato\n",
    "pairs.csv": "source,target\nthe house,la casa\n",
    "twice.csv": "pt-PT,pt-BR,en\na casa,a casa,the house\n",
    "words.csv": "house\ncat\n",
    "words.tsv": "house\tcasa\n",
    "unjudged.tsv": "source\ttarget\tnote\nhouse\tcasa\taccept\n",
    "misjudged.tsv": "source\ttarget\tverdict\nhouse\tcasa\tperhaps\n",
    "empty.tsv": "",
    "en.txt": "The house is red. The cat sleeps.\n",
    "es.txt": "La casa es roja. El gato duerme.\n",
    "blank.txt": "\n",
    "picture.png": "PNG",
    "page.tmx": "<html><body/></html>",
    "numbers.json": '{"version": 1}',
    "lists.jsonl": '{"source": "a", "target": "b"}\n7\n',
    "gold.txt": "0-0 1-1\n0-0 1-1\n",
    "short.txt": "0-0 1-1\n",
    "named.txt": "a\t0-0\nb\t1-1\n",
    "named-twice.txt": "a\t0-0\na\t1-1\n",
    "rules.srx": "<srx/>",
    "gold/one.txt": "[0]:[0]\n",
    "gold/two.txt": "[0]:[0]\n",
    "beads/three.txt": "[0]:[0]\n",
    "beads/four.txt": "[0]:[0]\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "tests" / "stored" / "1-increments" / "run", "words")
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("align pairs.txt -o en.txt", "en.txt is a file, but -o names a folder"),
        ("align pairs.txt pairs.csv pairs.txt", "names a file twice"),
        ("align - -", "only one of the two files can be standard input"),
        ("align words", "is a run of `alignlib align`, not a corpus"),
        ("align . -o run", "lies inside the corpus"),
        ("align pairs.txt -o run --incremental --limit 1", "cannot go with --limit"),
        ("align pairs.txt --method ibm1 --dictionary words.tsv", "--method joint only"),
        ("align pairs.txt --dictionary empty.tsv", "empty.tsv: the dictionary has no entry"),
        ("align pairs.csv --delimiter ab", "--delimiter must be one character"),
        ("align words.csv", "words.csv, line 1: expected a source and a target cell"),
        ("align twice.csv --source-lang en --target-lang pt", "give the region too"),
        ("align page.tmx", "page.tmx: XML, but not TMX"),
        (
            "align numbers.json --input-format json",
            "numbers.json: JSON with no array of sentence pairs",
        ),
        ("align lists.jsonl", "lists.jsonl, line 2"),
        ("align pairs.txt --gold named.txt", "named.txt: the corpus has no row 'a'"),
        ("evaluate named-twice.txt words", "named-twice.txt: an id has two lines"),
        ("evaluate named.txt gold.txt", "names its rows, so it needs a run"),
        ("evaluate gold.txt short.txt", "short.txt has 1 rows"),
        ("evaluate gold beads", "has no beads named as the gold's are"),
        ("evaluate gold words", "this run has no beads"),
        ("evaluate gold missing", "missing: no such file or folder"),
        ("export words --format lex", "needs -o NAME"),
        ("export words --format parallel", "needs -o NAME"),
        ("export words --format parquet", "needs -o FILE"),
        ("memory pairs.txt -o run --source-lang en --target-lang en", "two different language"),
        ("lexicon pairs.txt -o run --no-phrases --source-terms words.csv", "give --phrases"),
        ("lexicon pairs.txt -o run --corrections unjudged.tsv", "has no verdict column"),
        ("lexicon pairs.txt -o run --corrections misjudged.tsv", "misjudged.tsv, line 2"),
        ("sentences en.txt es.txt blank.txt -o run", "two files, two folders, or one table"),
        ("sentences pairs.txt -o run", "give two documents, two folders, or one table"),
        ("sentences en.txt gold -o run", "must be two documents or two folders"),
        ("sentences en.txt missing.txt -o run", "missing.txt: no such file"),
        ("sentences en.txt blank.txt -o run", "blank.txt has no text"),
        ("sentences en.txt picture.png -o run", ".png is no kind of document"),
        ("sentences en.txt es.txt -o run --pairs missing.tsv", "missing.tsv: no such file"),
        ("sentences gold beads -o run --pairs words.csv", "words.csv, line 1: expected two names"),
        ("sentences gold beads -o run --pairs words.tsv --pair-by content", "not both"),
        ("sentences en.txt es.txt -o run --presplit --srx rules.srx", "give only one of"),
        ("sentences en.txt es.txt -o run --srx rules.srx", "rules.srx: not SRX"),
        ("sentences en.txt es.txt -o run --classifier numbers.json", "is for the method svm"),
        ("sentences en.txt es.txt -o run --model words --dictionary words.tsv", "not both"),
        ("sentences en.txt es.txt -o run --method svm --model words", "learns its own table"),
        ("train-sentences en.txt es.txt --gold gold/one.txt -o new.json", "are too few"),
    ],
)
def test_the_message_says_why(cli, command, said):
    done = cli(*command.split())
    assert done.refused(said), done.err

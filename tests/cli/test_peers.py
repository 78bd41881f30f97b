import pytest

from benchmarks.common import write_lines


def links(lines):
    return [[tuple(map(int, link.split("-"))) for link in line.split()] for line in lines]


@pytest.fixture
def lines(corpus):
    """Each target repeats its last word, so the two directions must differ."""
    pairs = zip(corpus.source, corpus.target, strict=True)
    return [f"{e} ||| {f} {f.split()[-1]}" for e, f in pairs] + ["lone ||| "]


def test_fast_align_gives_one_direction_as_source_target(cli, corpus, lines, tmp_path):
    file = write_lines(tmp_path / "text.csv", lines)  # the name means nothing to fast_align
    forward = links(cli("fast_align", "-i", file, "-d", "-o", "-v").lines)
    reverse = links(cli("fast_align", "-dovr", "-i", file).lines)
    assert forward != reverse
    for found, once in ((forward, 1), (reverse, 0)):
        assert (len(found), found[-1]) == (601, [])
        assert all(len({link[once] for link in links}) == len(links) for links in found)
        gold = links(corpus.gold)
        right = sum(len({*a} & {*b}) for a, b in zip(found, gold, strict=False))
        assert right > 0.85 * sum(map(len, gold))


def test_eflomal_writes_both_directions(cli, lines, tmp_path):
    joined = write_lines(tmp_path / "text", lines)
    sides = zip(*(line.split("|||") for line in lines), strict=True)
    source, target = map(write_lines, (tmp_path / "e", tmp_path / "f"), sides)
    forward, reverse = tmp_path / "forward", tmp_path / "reverse"
    done = cli("eflomal", "-s", source, "-t", target, "-f", forward, "-r", reverse)
    assert (done.status, done.out) == (0, "")
    assert forward.read_text() == cli("fast_align", "-i", joined).out
    expected = reverse.read_text()
    assert expected == cli("fast_align", "-i", joined, "-r").out

    reverse.write_text("mine")
    assert cli("eflomal", "-i", joined, "-r", reverse).refused("--overwrite")
    assert cli("eflomal", "-i", joined, "-r", joined, "--overwrite").refused("named twice")
    assert cli("eflomal", "-s", source, "-r", reverse).refused("both -s and -t")
    assert reverse.read_text() == "mine"
    assert cli("eflomal", "-i", joined, "-r", reverse, "--overwrite").status == 0
    assert reverse.read_text() == expected

from rich.cells import cell_len

from alignlib.pages.grid import draw_pair


def pair(source, target, *links):
    return {
        **{"id": 7, "status": "ok", "score": 0.875, "source": source, "target": target},
        **{"source_tokens": source.split(), "target_tokens": target.split()},
        "links": [{"source": i, "target": j, "sure": i != 2} for i, j in links],
    }


def test_wide_and_combining_characters_keep_the_columns():
    drawn = draw_pair(pair("北京 cafe\u0301 a", "Café Peking", (0, 1), (1, 0), (2, 0)), 80)
    assert drawn.split("\n") == [
        "id 7, score 0.88",
        "北京 cafe\u0301 a",
        "Café Peking",
        "",
        "     ┌ Café",
        "     │ ┌ Peking",
        "北京 · ■",
        "cafe\u0301 ■ ·",
        "   a □ ·",
    ]


def test_a_long_pair_is_drawn_in_parts_that_fit():
    words = " ".join(f"語{k}" for k in range(50))
    grid = draw_pair(pair(words, words, *((k, k) for k in range(3, 50))), 40).split("\n")[3:]
    assert max(map(cell_len, grid)) <= 40
    assert "".join(grid).count("■") == 47


def test_text_cannot_steer_the_terminal():
    assert not {"\x1b", "\x9b", "\u202e"} & {*draw_pair(pair("\x1b[2J \x9b1m", "\u202eab"), 80)}


def test_a_pair_is_found_by_id_or_row(cli, tmp_path):
    (tmp_path / "a.tsv").write_text("id\tsource\ttarget\nx\t\tnone\n0\ta\ta\ny\tb\tb\n")
    cli("align", tmp_path / "a.tsv", "-o", run := tmp_path / "run")
    assert cli("show", run).lines == cli("show", run, "--id", 0).lines
    assert cli("show", run, "--id", "y").lines == cli("show", run, "--id", 2).lines
    assert cli("show", run, "--id", "y").lines[-1] == "b ■"
    assert "skipped: a side is empty" in cli("show", run, "--id", "x").out
    assert cli("show", run, "--id", 9).refused("no pair", "9")

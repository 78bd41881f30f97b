"""Which rows and links of a run are exported, and what becomes of a span that is carried over."""

import pyarrow as pa
import pytest

from alignlib.errors import InputError
from alignlib.pipelines.export.job import export
from alignlib.pipelines.project.job import carried
from alignlib.projection.spans import LinkedPair
from tests.pipelines.handmade import finished_run, result_row, results


@pytest.mark.parametrize(("kept_only", "lines"), [(False, "0-0\n1-1\n"), (True, "1-1\n")])
def test_a_memorys_rejected_rows_are_left_out_only_on_request(tmp_path, kept_only, lines):
    rows = results(result_row(links="0-0"), result_row(links="1-1"))
    finished_run(tmp_path, "memory", links=[rows], verdicts=[pa.table({"verdict": ["copy", "ok"]})])
    export(tmp_path, "pharaoh", tmp_path / "out", kept_only=kept_only)
    assert (tmp_path / "out").read_text() == lines


def test_a_run_with_no_links_leaves_the_output_alone(tmp_path):
    finished_run(tmp_path, "train")
    (tmp_path / "out").write_text("mine")
    with pytest.raises(InputError, match="has no links"):
        export(tmp_path, "pharaoh", tmp_path / "out")
    assert (tmp_path / "out").read_text() == "mine"


OFFSETS = [[(0, 3), (4, 7)], [(0, 4), (5, 8)]]
RED_CAR = LinkedPair.of("red car", "Auto rot", OFFSETS, [(0, 1, 1.0), (1, 0, 1.0)])


@pytest.mark.parametrize(
    ("span", "expected"),
    [
        ((0, 3, "colour"), {"start": 5, "end": 8, "text": "rot", "label": "colour"}),
        ({"start": 4, "end": 7, "note": 1}, {"start": 0, "end": 4, "text": "Auto", "note": 1}),
    ],
)
def test_a_span_keeps_all_but_its_place(span, expected):
    assert carried(RED_CAR, span).items() >= expected.items()


@pytest.mark.parametrize("span", [(-1, 3), (4, 3), (4, 8)])
def test_a_span_must_lie_in_the_source(span):
    with pytest.raises(InputError, match="outside the source's 7 characters"):
        carried(RED_CAR, span)


def test_a_span_with_no_target_to_go_to_has_no_place():
    lone = LinkedPair.of("red car", "", [OFFSETS[0], []], [])
    assert carried(lone, (0, 3)) == {"start": None, "end": None, "confidence": 0, "text": None}

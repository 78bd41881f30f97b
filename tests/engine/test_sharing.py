import os
import pickle
import subprocess
import sys

import numpy as np
import pytest

from alignlib.engine import sharing
from alignlib.engine.spark import task_count


def test_tasks_follow_the_data_however_few_cores_there_are():
    assert [task_count(items, 1) for items in (1, 5, 120, 20_000)] == [1, 5, 60, 1250]
    assert (task_count(120, 1, merging=True), task_count(120, 100, merging=True)) == (24, 100)


@pytest.mark.skipif(not os.path.isdir("/proc/self/fd"), reason="workers meet through /proc")
def test_a_second_process_maps_the_first_ones_copy(monkeypatch):
    monkeypatch.setattr(sharing, "CHUNK_BYTES", 100_000)
    numbers = np.arange(100_001, dtype=np.int32)
    packed, chunks = sharing.pack(
        {"odd": np.ones(70_001, np.uint8), "a": numbers, "b": numbers.view(np.float32)}
    )
    chunks = list(chunks)
    assert (len(packed.pickled) < 1000, sum(map(len, chunks)) < 480_000, len(chunks) > 3) == (
        True,
        True,
        True,
    )
    value = packed.value(lambda: chunks)
    assert (value["a"].tolist(), value["a"].ctypes.data % 64) == (numbers.tolist(), 0)
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).value(None)['a'].sum())"
    other = subprocess.run(
        [sys.executable, "-c", script], input=pickle.dumps(packed), capture_output=True
    )
    assert int(other.stdout) == numbers.sum()

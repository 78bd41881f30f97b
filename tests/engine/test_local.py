import pytest

from alignlib.engine import spill
from alignlib.engine.base import Gather
from alignlib.engine.local import LocalEngine


def test_map_keeps_the_order_and_ticks_once_per_item():
    ticks = []
    results = LocalEngine(3).map(pow, 2, iter(range(50)), lambda: ticks.append(1))
    assert (results, len(ticks)) == ([2**k for k in range(50)], 50)


def test_an_error_reaches_the_caller_and_stops_the_stream():
    stream = iter(range(10**7))
    with pytest.raises(ZeroDivisionError):
        LocalEngine(2).map(divmod, 1, stream, lambda: None)
    assert next(stream, None) is not None


def test_a_shuffle_regroups_twice_also_through_its_file(monkeypatch):
    monkeypatch.setattr(spill, "_IN_MEMORY", 100)
    steps = (
        Gather(lambda _, key, values: [(sum(values) % 2, key)], 7),
        Gather(lambda _, __, values: sorted(values), 3),
    )
    found = LocalEngine(3).shuffle(
        lambda _, mine: ((k % 7, k) for k in mine), steps, None, range(100), lambda: None
    )
    assert found == [[k for k in range(7) if sum(range(k, 100, 7)) % 2 == odd] for odd in range(3)]

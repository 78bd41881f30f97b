import pytest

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

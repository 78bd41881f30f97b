import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from alignlib.errors import BusyError, StorageError
from alignlib.storage import lease
from alignlib.storage.files import names_in, write_bytes
from alignlib.storage.lease import LEASE, locked


@pytest.fixture(autouse=True)
def short_leases(monkeypatch):
    monkeypatch.setattr(lease, "SECONDS", 2.0)


def leave_a_lease(folder):
    holder = {"owner": "other", "machine": "elsewhere", "pid": 1}
    (folder / LEASE).call("put_object", Body=json.dumps(holder).encode())


def test_of_runs_that_start_together_one_gets_the_folder(bucket):
    start, refusals = threading.Barrier(4), threading.Semaphore(0)

    def run(_):
        start.wait()
        try:
            with locked(bucket / "run"):
                return all(refusals.acquire(timeout=30) for _ in range(3))
        except BusyError:
            refusals.release()
            return None

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(run, range(4)), key=bool) == [None, None, None, True]
    assert names_in(bucket) == set()


def test_a_second_run_is_refused_or_skipped(cli, bucket, corpus_file):
    with locked(bucket / "run"):
        assert cli("align", corpus_file, "-o", bucket / "run").refused("another run")
        assert cli("align", corpus_file, "-o", bucket / "run", "--skip-if-busy").status == 0
        assert names_in(bucket / "run") == {LEASE}


def test_a_crashed_machines_lease_runs_out_and_is_taken_over(cli, bucket, corpus_file):
    leave_a_lease(bucket / "run")
    done = cli("train", corpus_file, "-o", bucket / "run")
    assert (done.status, "waiting" in done.err) == (0, True)
    assert names_in(bucket / "run") == {"model", "run.json"}


def test_a_run_that_has_lost_its_lease_writes_no_more(bucket):
    folder = bucket / "run"
    with locked(folder):
        write_bytes(folder / "before", b"")
        leave_a_lease(folder)
        time.sleep(lease.SECONDS / 2)
        with pytest.raises(StorageError, match="taken over"):
            write_bytes(folder / "after", b"")
    assert names_in(folder) == {"before", LEASE}


@pytest.mark.parametrize("header", ["HTTP_IF_NONE_MATCH", "HTTP_IF_MATCH"])
def test_a_store_that_ignores_conditions_is_found_out(cli, aws, bucket, corpus_file, header):
    aws.fault = lambda request, _: request.environ.pop(header, None) and None
    done = cli("train", corpus_file, "-o", bucket / "run")
    assert (done.status, "ignores conditional writes" in done.err, names_in(bucket)) == (
        1,
        True,
        set(),
    )

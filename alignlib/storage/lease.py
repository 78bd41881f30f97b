"""Keeping two runs out of one folder, in a way that a crash never leaves locked."""

import json
import logging
import os
import socket
import sys
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import NamedTuple

from alignlib.errors import BusyError, StorageError
from alignlib.storage.paths import AnyPath
from alignlib.storage.s3 import S3Path, fences
from alignlib.storage.s3_client import ConditionError

log = logging.getLogger(__name__)

LEASE = ".alignlib-lease"
SECONDS = 60.0  # a lease that has not been renewed for this long is anyone's


def locked(folder: AnyPath) -> AbstractContextManager[None]:
    return _leased(folder) if isinstance(folder, S3Path) else _flocked(folder)


def _busy(folder: AnyPath) -> BusyError:
    return BusyError(f"{folder}: another run is writing there")


@contextmanager
def _flocked(folder: Path) -> Iterator[None]:
    """The lock dies with its process. A folder that is made for it goes if it stays empty."""
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    if sys.platform == "win32":
        yield
        return
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            is_new = False
            raise _busy(folder) from None
        except OSError:
            pass  # some network file systems have no locks
        yield
    finally:
        try:
            if is_new:
                with suppress(OSError):
                    folder.rmdir()
        finally:
            os.close(handle)


@contextmanager
def _leased(folder: S3Path) -> Iterator[None]:
    lease = _Lease(folder)
    ended = threading.Event()
    lease.take()
    lease.prove()

    def keep_alive() -> None:
        while not ended.wait(SECONDS / 6):
            with suppress(StorageError, OSError):  # the next write will find out
                lease.renew()

    renewer = threading.Thread(target=keep_alive, daemon=True)
    renewer.start()
    fences[folder] = lease.require
    try:
        yield
    finally:
        ended.set()
        renewer.join()
        del fences[folder]
        with suppress(StorageError, OSError):  # it will run out
            lease.release()


class _LeaseState(NamedTuple):
    etag: str
    holder: dict[str, object]
    age: float  # in seconds, by the store's own clock


class _Lease:
    """An object that only conditional writes change. Each renewal gives it a new ETag."""

    def __init__(self, folder: S3Path) -> None:
        self._folder = folder
        self._file = folder / LEASE
        self._owner = uuid.uuid4().hex
        self._etag = ""
        self._renewed = 0.0
        self._lock = threading.Lock()

    def _body(self) -> bytes:
        holder = {"owner": self._owner, "machine": _machine(), "pid": os.getpid()}
        return json.dumps(holder | {"nonce": uuid.uuid4().hex}).encode()

    def _put(self, **condition: str) -> bool:
        body = self._body()
        started = time.time()
        try:
            self._etag = self._file.call("put_object", Body=body, **condition)["ETag"]
        except (ConditionError, FileNotFoundError):
            # A write whose reply was lost is sent again, and then fails on its own first try.
            state = self._read()
            if state is None or state.holder.get("owner") != self._owner:
                return False
            self._etag = state.etag
        self._renewed = started
        return True

    def _read(self) -> _LeaseState | None:
        try:
            reply = self._file.call("get_object")
        except FileNotFoundError:
            return None
        now = parsedate_to_datetime(reply["ResponseMetadata"]["HTTPHeaders"]["date"])
        holder = {}
        with suppress(ValueError):
            holder = json.loads(reply["Body"].read())
        return _LeaseState(reply["ETag"], holder, (now - reply["LastModified"]).total_seconds())

    def take(self) -> None:
        """Watch another run's lease until it is renewed, which refuses us, or runs out."""
        first_etag = None
        while not self._put(IfNoneMatch="*"):
            state = self._read()
            if state is None:
                continue
            if first_etag not in (None, state.etag):
                raise _busy(self._folder)
            if state.age > SECONDS + 1 or _has_died(state.holder):
                if self._put(IfMatch=state.etag):
                    return
                raise _busy(self._folder)
            if first_etag is None:
                log.info("%s is leased; waiting to see whether that run is alive", self._folder)
            first_etag = state.etag
            time.sleep(SECONDS / 30)

    def prove(self) -> None:
        """A store that takes a write whose condition fails would give the lease to every run."""
        for condition in ({"IfNoneMatch": "*"}, {"IfMatch": f'"{uuid.uuid4().hex}"'}):
            try:
                self._file.call("put_object", Body=self._body(), **condition)
            except ConditionError:
                continue
            self._file.call("delete_object")
            raise StorageError(
                f"{self._folder}: the store ignores conditional writes, so two runs could write "
                "there at once; use a store that honours them, or a folder on a disk"
            )

    def renew(self) -> None:
        with self._lock:
            if not self._put(IfMatch=self._etag):
                self._renewed = 0
                raise StorageError(f"{self._folder}: another run has taken over, so this one stops")

    def require(self) -> None:
        """Check the lease before a write, as a process that was frozen must not carry on blindly."""
        if not 0 <= time.time() - self._renewed < SECONDS / 2:
            self.renew()

    def release(self) -> None:
        self.require()
        self._file.call("delete_object")


def _machine() -> str | None:
    """Give a name that two processes share only if they see the same process ids."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{socket.gethostname()} {boot} {os.readlink('/proc/self/ns/pid')}"
    except OSError:
        return None


def _has_died(holder: dict[str, object]) -> bool:
    if _machine() is None or holder.get("machine") != _machine():
        return False
    try:
        os.kill(int(str(holder["pid"])), 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False

"""An `s3://` URL that answers the few questions which alignlib asks of a `pathlib.Path`.

A folder is a prefix that has objects under it. An object appears whole or not at all.
"""

import io
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import IO, Any, NamedTuple

from alignlib.errors import StorageError
from alignlib.storage.s3_client import (
    ForbiddenError,
    RefusedError,
    client,
    explained,
    request,
    wants_checksums,
)

PART_BYTES = 2**26
MOST_PARTS = 10_000
_READ_AHEAD = 2**18
_READ_ATTEMPTS = 4
_KEYS_AT_ONCE = 1000

# For each folder that this process has leased: a check that raises once the lease is lost.
fences: dict["S3Path", Callable[[], None]] = {}


class Stat(NamedTuple):
    st_size: int
    etag: str


@dataclass(frozen=True, order=True)
class S3Path:
    bucket: str
    key: str  # with no slash at either end
    # These travel with the path, so executors need no setting of their own and no second request.
    endpoint: str | None = field(default=None, compare=False)
    listed: Stat | None = field(default=None, compare=False)

    def __str__(self) -> str:
        return f"s3://{self.bucket}/{self.key}".removesuffix("/")

    def __truediv__(self, name: str) -> "S3Path":
        return replace(self, key=self._prefix + name, listed=None)

    @property
    def _prefix(self) -> str:
        return self.key and f"{self.key}/"

    @property
    def name(self) -> str:
        return self.parts[-1]

    @property
    def parts(self) -> tuple[str, ...]:
        return self.bucket, *filter(None, self.key.split("/"))

    @property
    def parent(self) -> "S3Path":
        return replace(self, key=self.key.rpartition("/")[0], listed=None)

    def resolve(self) -> "S3Path":
        return self

    def is_relative_to(self, other: object) -> bool:
        return isinstance(other, S3Path) and self.parts[: len(other.parts)] == other.parts

    def call(self, operation: str, **arguments: Any) -> Any:
        """Make a request about this object."""
        return request(
            self, self.endpoint, operation, Bucket=self.bucket, Key=self.key, **arguments
        )

    def read_range(self, start: int, end: int, **conditions: str) -> bytes:
        return self.read_bytes(Range=f"bytes={start}-{end - 1}", **conditions)

    def stat(self) -> Stat:
        if self.listed:
            return self.listed
        head = self.call("head_object")
        return Stat(head["ContentLength"], head["ETag"])

    def is_file(self) -> bool:
        try:
            return bool(self.key and self.stat())
        except FileNotFoundError:
            return False
        except ForbiddenError:  # a policy for `folder/*` does not cover the name `folder` itself
            entries = next(self._pages(Prefix=self.key, MaxKeys=1)).get("Contents", ())
            if any(entry["Key"] == self.key for entry in entries):
                raise
            return False

    def is_dir(self) -> bool:
        return not self.listed and next(self._objects(page=1), None) is not None

    def exists(self) -> bool:
        return self.is_file() or self.is_dir()

    def _pages(self, **asked: Any) -> Iterator[dict[str, Any]]:
        while True:
            page = request(self, self.endpoint, "list_objects_v2", Bucket=self.bucket, **asked)
            yield page
            if not page.get("IsTruncated"):
                return
            asked["ContinuationToken"] = page["NextContinuationToken"]

    def _objects(self, page: int = _KEYS_AT_ONCE) -> Iterator["S3Path"]:
        for reply in self._pages(Prefix=self._prefix, MaxKeys=page):
            for entry in reply.get("Contents", ()):
                yield replace(self, key=entry["Key"], listed=Stat(entry["Size"], entry["ETag"]))

    def files(self) -> list["S3Path"]:
        """List all under it, but for the empty objects that some tools make to stand for folders."""
        return [file for file in self._objects() if not file.key.endswith(("/", "_$folder$"))]

    def names(self) -> set[str]:
        return {
            entry[field].removeprefix(self._prefix).strip("/")
            for page in self._pages(Prefix=self._prefix, Delimiter="/")
            for kind, field in (("CommonPrefixes", "Prefix"), ("Contents", "Key"))
            for entry in page.get(kind, ())
        }

    def read_bytes(self, **conditions: str) -> bytes:
        """botocore repeats a failed request, but not one whose body breaks off."""
        for attempt in range(1, _READ_ATTEMPTS + 1):
            body = self.call("get_object", **conditions)["Body"]
            try:
                with explained(self):
                    return bytes(body.read())
            except StorageError:
                if attempt == _READ_ATTEMPTS:
                    raise
        raise AssertionError

    def open(self, mode: str) -> IO[bytes]:
        assert mode == "rb"
        return io.BufferedReader(_ObjectReader(self), _READ_AHEAD)

    @contextmanager
    def writing(self) -> Iterator[IO[bytes]]:
        upload: Any = _Upload(self)
        try:
            yield upload
            self.require_lease()
            upload.complete()
        except BaseException:
            upload.abort()
            raise

    def remove(self) -> None:
        """Remove the object of this name, and all under it."""
        self.require_lease()
        remove_objects([self, *self._objects()])

    def require_lease(self) -> None:
        for folder, check in list(fences.items()):
            if self.is_relative_to(folder):
                check()


def remove_objects(objects: Sequence[S3Path]) -> None:
    """Delete exactly these keys, a thousand to a request. A key that is not there is no fault."""
    by_bucket = defaultdict(list)
    for path in objects:
        if path.key:
            by_bucket[path.endpoint, path.bucket].append(path)
    for paths in by_bucket.values():
        for start in range(0, len(paths), _KEYS_AT_ONCE):
            # One by one, those that are left are retried or explained.
            for path in _delete_together(paths[start : start + _KEYS_AT_ONCE]):
                path.require_lease()
                with suppress(FileNotFoundError):
                    path.call("delete_object")


def _delete_together(paths: list[S3Path]) -> list[S3Path]:
    """Delete objects of one bucket in one request, and return those that are left."""
    for path in paths:
        path.require_lease()
    first = paths[0]
    batch = {"Objects": [{"Key": path.key} for path in paths], "Quiet": True}
    try:
        reply = request(first, first.endpoint, "delete_objects", Bucket=first.bucket, Delete=batch)
    except RefusedError:  # not every store has this request, or takes its checksum
        return paths
    return [replace(first, key=failed["Key"], listed=None) for failed in reply.get("Errors", ())]


class _ObjectReader(io.RawIOBase):
    """One version of an object as a stream. A change in the meantime is an error."""

    def __init__(self, path: S3Path) -> None:
        self._path = path
        self._size, self._etag = path.stat()
        self._at = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        origin = {io.SEEK_SET: 0, io.SEEK_CUR: self._at, io.SEEK_END: self._size}[whence]
        self._at = max(origin + offset, 0)
        return self._at

    def _take(self, count: int) -> bytes:
        end = min(self._at + count, self._size)
        if end <= self._at:
            return b""
        data = self._path.read_range(self._at, end, IfMatch=self._etag)
        self._at += len(data)
        return data

    def readall(self) -> bytes:
        return self._take(self._size)

    def readinto(self, buffer: Any) -> int:
        data = self._take(len(buffer))
        buffer[: len(data)] = data
        return len(data)


@dataclass(frozen=True)
class Multipart:
    """An object in the making. All parts but the last must have one size, as Cloudflare R2 asks."""

    path: S3Path
    upload: str
    checksum: dict[str, str]

    @staticmethod
    def start(path: S3Path, is_copied: bool = False) -> "Multipart":
        """Not every store can give a copied part a checksum."""
        has_checksums = not is_copied and wants_checksums(path.endpoint)
        checksum = {"ChecksumAlgorithm": "CRC32"} if has_checksums else {}
        reply = path.call("create_multipart_upload", **checksum)
        return Multipart(path, reply["UploadId"], checksum)

    def send(self, number: int, data: bytes) -> dict[str, Any]:
        """Parts are numbered from 1. Returns what `complete` needs to know of this one."""
        part = {"UploadId": self.upload, "PartNumber": number, "Body": data}
        if self.checksum:
            sent = self.path.call("upload_part", **part, **self.checksum)
        else:  # botocore would add a checksum that the upload did not announce
            with explained(self.path):
                plain_client = client(self.path.endpoint, adds_checksums=False)
                sent = plain_client.upload_part(Bucket=self.path.bucket, Key=self.path.key, **part)
        wanted = ("ETag", "ChecksumCRC32") if self.checksum else ("ETag",)
        return {"PartNumber": number, **{name: sent[name] for name in wanted if name in sent}}

    def copy(self, number: int, source: S3Path, start: int, end: int) -> dict[str, Any]:
        """Copy a part inside the store, or through this process if the store will not."""
        origin: dict[str, Any] = {"CopySource": {"Bucket": source.bucket, "Key": source.key}}
        if (start, end) != (0, source.stat().st_size):
            origin["CopySourceRange"] = f"bytes={start}-{end - 1}"
        try:
            sent = self.path.call(
                "upload_part_copy", UploadId=self.upload, PartNumber=number, **origin
            )
        except RefusedError:
            return self.send(number, source.read_range(start, end))
        return {"PartNumber": number, "ETag": sent["CopyPartResult"]["ETag"]}

    def complete(self, parts: list[dict[str, Any]]) -> None:
        self.path.require_lease()
        self.path.call(
            "complete_multipart_upload", UploadId=self.upload, MultipartUpload={"Parts": parts}
        )

    def abort(self) -> None:
        with suppress(StorageError, OSError):
            self.path.call("abort_multipart_upload", UploadId=self.upload)


class _Upload(io.RawIOBase):
    """A stream to an object: one request if it is small, else parts, so that memory stays bounded."""

    def __init__(self, path: S3Path) -> None:
        self._path = path
        self._held = bytearray()
        self._size = 0
        self._multipart: Multipart | None = None
        self._parts: list[dict[str, Any]] = []

    def writable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._size

    def write(self, data: Any) -> int:
        before = len(self._held)
        self._held += memoryview(data)
        written = len(self._held) - before
        self._size += written
        while len(self._held) > PART_BYTES:
            self._send_part()
        return written

    def _send_part(self) -> None:
        if len(self._parts) == MOST_PARTS:
            raise StorageError(
                f"{self._path}: over {PART_BYTES * MOST_PARTS >> 30} GB in one stream"
            )
        self._multipart = self._multipart or Multipart.start(self._path)
        data = bytes(self._held[:PART_BYTES])
        self._parts.append(self._multipart.send(len(self._parts) + 1, data))
        del self._held[:PART_BYTES]

    def complete(self) -> None:
        if not self._multipart:
            self._path.call("put_object", Body=bytes(self._held))
            return
        self._send_part()
        self._multipart.complete(self._parts)

    def abort(self) -> None:
        if self._multipart:
            self._multipart.abort()

"""The errors that are shown to users as a message, without a traceback."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

# What is wrong with a file itself. Other failures of the system may pass, and blame no input.
_LASTING = (
    None,
    *(errno.ENOENT, errno.ENOTDIR, errno.EISDIR, errno.ELOOP, errno.ENAMETOOLONG),
    *(errno.EACCES, errno.EPERM, errno.EINVAL),
)


class InputError(ValueError):
    """A file, model or setting cannot be used. The message names which, and why."""


class BusyError(InputError):
    """Another run is writing to the output."""


class DamagedError(InputError):
    """A file that alignlib wrote is no longer what it wrote."""


class LanguageError(InputError):
    """A file is in other languages than those that are being read."""


class CloudError(RuntimeError):
    """AWS refused a request, or the job there failed."""


class EngineError(RuntimeError):
    """Spark could not start, or could not finish a stage."""


class SourceError(RuntimeError):
    """A machine translation system failed. What it had translated is in the cache."""


class StorageError(RuntimeError):
    """S3 refused a request or kept failing, or another run took over the output."""


class ChangedError(StorageError):
    """An input is not, or no longer, the file that the driver saw."""


def raise_if_passing(error: BaseException, path: object) -> None:
    """Raise an error that was met while reading `path`, if it is not the file's fault."""
    if isinstance(error, MemoryError):
        raise error
    if isinstance(error, OSError) and error.errno not in _LASTING:
        raise OSError(error.errno, error.strerror, str(path)) from None


@contextmanager
def blaming(path: object, cause: str = "", *kinds: type[Exception]) -> Iterator[None]:
    """Turn these errors, and the system's lasting ones, into an InputError about the file."""
    blamed: tuple[type[Exception], ...] = (OSError, *kinds)
    try:
        yield
    except (InputError, StorageError):
        raise
    except blamed as error:
        raise_if_passing(error, path)
        detail = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: {cause} ({detail})" if cause else f"{path}: {detail}") from None


@contextmanager
def damaged_if(path: object, *kinds: type[Exception]) -> Iterator[None]:
    """Turn these errors, met while making sense of a file's bytes, into a DamagedError."""
    try:
        yield
    except InputError:
        raise
    except kinds as error:
        raise DamagedError(f"{path}: damaged ({error})") from None

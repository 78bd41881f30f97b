"""The errors that are shown to users as a message, without a traceback."""


class InputError(ValueError):
    """A file, model or setting cannot be used. The message names which, and why."""


class BusyError(InputError):
    """Another run is writing to the output."""


class CloudError(RuntimeError):
    """AWS refused a request, or the job there failed."""


class EngineError(RuntimeError):
    """Spark could not start, or could not finish a stage."""


class SourceError(RuntimeError):
    """A machine translation system failed. What it had translated is in the cache."""


class StorageError(RuntimeError):
    """S3 refused a request or kept failing, or another run took over the output."""


class NoInputError(InputError):
    """Nothing to read is there, which for an increment only means that nothing is new."""

"""The errors that are shown to users as a message, without a traceback."""


class InputError(ValueError):
    """A file, model or setting cannot be used. The message names which, and why."""


class EngineError(RuntimeError):
    """Spark could not start, or could not finish a stage."""


class SourceError(RuntimeError):
    """A machine translation system failed. What it had translated is in the cache."""

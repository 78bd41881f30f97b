"""Counts in the English of messages."""


def counted(count: int, noun: str) -> str:
    """Put a count before a regular noun, as in `1 row` and `1,200 rows`."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"

"""Text that cannot steer a terminal. Nothing heavy is imported."""

import re

# Control characters, those that turn the direction of a line, and bytes that were not UTF-8.
_STEERING = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def escaped(text: str) -> str:
    """Spell out each character that could steer a terminal, as in `\\x1b`."""

    def spelt(found: re.Match[str]) -> str:
        code = ord(found[0])
        return f"\\u{code:04x}" if 0xFF < code < 0xD800 else f"\\x{code & 0xFF:02x}"

    return _STEERING.sub(spelt, text)


def blanked(text: str) -> str:
    """Replace each character that could steer a terminal by one that is harmless."""
    return _STEERING.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)

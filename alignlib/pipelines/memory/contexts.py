"""The contexts that tell units with the same source apart, such as a PO file's `msgctxt`."""

import pyarrow as pa
import pyarrow.compute as pc

from alignlib.formats.units import unit_field

CONTEXT = "x-context"
PLURAL_FORM = "x-plural"
_ESCAPES = {"&lt;": "<", "&gt;": ">", "&#13;": "\r", "&amp;": "&"}


def property_texts(results: pa.Table, kind: str) -> pa.StringArray:
    """Give the text of each row's first TMX property of that type, or an empty one."""
    pattern = f'<prop type="{kind}">(?P<text>[^<]*)</prop>'
    found = pc.extract_regex(unit_field(results, "notes"), pattern)
    texts = pc.struct_field(found, "text").fill_null("")
    for escape, character in _ESCAPES.items():
        texts = pc.replace_substring(texts, escape, character)
    return texts


def with_property(texts: list[str], results: pa.Table, kind: str) -> list[str]:
    """Add a property to each row's text. A row that lacks it keeps its text, and so its digest."""
    properties = property_texts(results, kind)
    if not pc.any(pc.not_equal(properties, "")).as_py():
        return texts
    return [
        f"{text}\x04{kind}={value}" if value else text
        for text, value in zip(texts, properties.to_pylist(), strict=True)
    ]

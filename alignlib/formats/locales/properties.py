"""Java's resource bundles, such as `messages_de.properties`."""

from alignlib.formats.locales.entries import Entry, LocaleFile, LocaleFormat
from alignlib.formats.locales.loading import fault, joined_surrogates, load_text
from alignlib.storage.paths import AnyPath


def read_properties(path: AnyPath, encoding: str | None) -> LocaleFile:
    """Read a bundle as Java does: as UTF-8 if it is that, and else as ISO 8859-1."""
    import javaproperties

    entries = []
    comments: list[str] = []  # the lines just above the next entry
    line = 1
    try:
        for part in javaproperties.parse(load_text(path, encoding or "iso-8859-1")):
            line += part.source.count("\n")
            if isinstance(part, javaproperties.Comment):
                comments.append(part.value.strip())
                continue
            if isinstance(part, javaproperties.KeyValue):
                key = joined_surrogates(part.key)
                entries.append(Entry(key, joined_surrogates(part.value), "\n".join(comments)))
            comments = []
    except javaproperties.InvalidUEscapeError:
        raise fault(path, line, "\\u is not followed by four hex digits") from None
    return LocaleFile(entries)


PROPERTIES = LocaleFormat(read_properties, (".properties",))

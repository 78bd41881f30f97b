"""The resource files of .NET, such as `Strings.de.resx`."""

from alignlib.formats.locales.entries import Entry, LocaleFile, LocaleFormat
from alignlib.formats.locales.loading import fault, load_xml
from alignlib.formats.xml import children
from alignlib.storage.paths import AnyPath


def read_resx(path: AnyPath, encoding: str | None) -> LocaleFile:
    """Read the strings. Images, sizes and the form designer's own `>>` entries are none."""
    entries = []
    for data in children(load_xml(path, encoding, "root"), "data"):
        key = data.get("name")
        if not key:
            raise fault(path, data.sourceline, "<data> has no name")
        type_name = data.get("type", "System.String").partition(",")[0]
        if type_name != "System.String" or data.get("mimetype") or key.startswith(">>"):
            continue
        values = children(data, "value")
        text = "".join(values[0].itertext()) if values else (data.text or "").strip()
        comment = data.findtext("comment")
        is_locked = "{Locked}" in (comment or "")
        entries.append(Entry(key, text, comment, is_translatable=not is_locked))
    return LocaleFile(entries)


RESX = LocaleFormat(read_resx, (".resx", ".resw"))

"""An XLIFF file held whole, so that its plain targets can be given their sources' tags."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from alignlib.errors import InputError
from alignlib.formats.lines import read_blocks
from alignlib.formats.xml import MAX_ELEMENT_BYTES, children, escaped
from alignlib.storage.paths import AnyPath

if TYPE_CHECKING:
    from lxml.etree import _Element as Element


@dataclass(frozen=True)
class XliffTargets:
    root: "Element"
    segments: list[tuple["Element", "Element"]]  # each source with its target

    @staticmethod
    def read(path: AnyPath) -> "XliffTargets":
        from lxml import etree

        parser, size = (
            etree.XMLParser(resolve_entities="internal", no_network=True, strip_cdata=True),
            0,
        )
        try:
            for block in read_blocks(path):
                if (size := size + len(block)) > MAX_ELEMENT_BYTES:
                    raise InputError(
                        f"{path}: `project` takes XLIFF files of up to {MAX_ELEMENT_BYTES >> 20} MB"
                    )
                parser.feed(block)
            root = parser.close()
        except etree.XMLSyntaxError as error:
            raise InputError(
                f"{path}, line {error.lineno or 1}: not usable XML ({error.msg})"
            ) from None
        segments = []
        for unit in root.iter("{*}trans-unit", "{*}segment"):
            for target in children(unit, "target"):
                marks = {
                    own.get("mid"): own
                    for own in unit.iterfind("{*}seg-source//{*}mrk[@mtype='seg']")
                }
                marked = [
                    (marks[own.get("mid")], own)
                    for own in target.iterfind(".//{*}mrk[@mtype='seg']")
                    if own.get("mid") in marks
                ]
                segments += marked or [(source, target) for source in children(unit, "source")]
        return XliffTargets(root, segments)

    def pairs(self) -> list[tuple[str, str]]:
        """A source keeps its tags unless its target has some already."""
        return [(escaped(_text(e)) if len(f) else _inner(e), _text(f)) for e, f in self.segments]

    def filled(self, targets: list[str]) -> bytes:
        """Given each segment's target as XML."""
        from lxml import etree

        for (source, target), xml in zip(self.segments, targets, strict=True):
            if len(source) and not len(target) and (target.text or "").strip():
                spaces = "".join(
                    f' xmlns{f":{name}" if name else ""}="{escaped(own)}"'
                    for name, own in source.nsmap.items()
                )
                new = etree.fromstring(f"<target{spaces}>{xml}</target>")
                target.text = new.text
                target.extend(new)
        return (
            bytes(etree.tostring(self.root.getroottree(), encoding="UTF-8", xml_declaration=True))
            + b"\n"
        )


def _text(element: "Element") -> str:
    return "".join(
        element.xpath(
            ".//text()[not(parent::*[contains(' ph bpt ept it ', concat(' ', local-name(), ' '))])]"
        )
    )


def _inner(element: "Element") -> str:
    from lxml import etree

    parts = (
        etree.tostring(own, encoding="unicode") if isinstance(own.tag, str) else escaped(own.tail)
        for own in element
    )
    return escaped(element.text) + re.sub(r'(<[\w:.-]+) xmlns="[^"]*"', r"\1", "".join(parts))

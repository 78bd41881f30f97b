"""The files with which users steer the splitting of sentences."""

from alignlib.errors import InputError
from alignlib.formats.lines import numbered_lines
from alignlib.formats.xml import children, file_events, local_name
from alignlib.storage.paths import AnyPath
from alignlib.text.srx import Rule, Segmentation


def read_abbreviations(path: AnyPath) -> frozenset[str]:
    """Read one a line, with or without its last full stop. A # starts a comment."""
    lines = (line.partition("#")[0].strip() for _, line in numbered_lines(path))
    return frozenset(line.lower().removesuffix(".") for line in lines if line)


def read_srx(path: AnyPath) -> Segmentation:
    """Read the rules of SRX 1.0 or 2.0."""
    import regex

    named = {}
    maps = []
    cascades = False
    for element in file_events(path, None, ("header",), ("languagerule", "languagemap")):
        kind = local_name(element)
        name = element.get("languagerulename")
        try:
            if kind == "header":
                cascades = element.get("cascade") == "yes"
            elif kind == "languagemap":
                maps.append((regex.compile(element.get("languagepattern", ""), regex.I), name))
            else:
                named[name] = tuple(
                    Rule.of(
                        rule.get("break") != "no",
                        rule.findtext("{*}beforebreak") or "",
                        rule.findtext("{*}afterbreak") or "",
                    )
                    for rule in children(element, "rule")
                )
        except regex.error as error:
            raise InputError(
                f"{path}, line {element.sourceline}: not a regular expression in {name!r} ({error})"
            ) from None
    if not maps or any(name not in named for _, name in maps):
        raise InputError(f"{path}: not SRX, or its language maps name rules that it lacks")
    return Segmentation(tuple((pattern, named[name]) for pattern, name in maps), cascades)

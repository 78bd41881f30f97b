"""The LISA compliance kit and real exports, beside a plain reading with the standard library."""

import copy
from xml.etree import ElementTree

from tests.support import pairs_of


def plain_units(file):
    for unit in ElementTree.parse(file).iter("tu"):
        texts = {}
        for variant in unit.iter("tuv"):
            segment = copy.deepcopy(variant.find("seg"))
            for code in [element for element in segment.iter() if element.tag not in ("seg", "hi")]:
                code.text, code[:] = None, []
            (tag,) = (value for name, value in variant.items() if name.endswith("lang"))
            texts[tag.lower()] = "".join(segment.itertext())
        yield texts


def unspaced(pairs):
    """A code that stands for a break adds a space."""
    return [[side and side.replace(" ", "") for side in pair] for pair in pairs]


def test_every_file_in_each_of_its_languages(data):
    files = list((data / "tmx").rglob("*.tmx"))
    assert len(files) > 20
    for file in files:
        units = list(plain_units(file))
        source, *others = dict.fromkeys(tag for unit in units for tag in unit)
        assert others, file
        for target in others:
            expected = [(unit.get(source), unit.get(target)) for unit in units]
            found = pairs_of(file, source_lang=source, target_lang=target)
            assert unspaced(found) == unspaced(expected), file
        if len(others) == 1:
            assert pairs_of(file) in (found, [pair[::-1] for pair in found]), file


def test_a_short_code_picks_one_of_many_languages(data):
    pairs = pairs_of(data / "tmx" / "dgt" / "22019D0391.tmx", source_lang="en", target_lang="fr")
    assert (len(pairs), sum(target is None for _, target in pairs)) == (25, 6)

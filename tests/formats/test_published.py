import gzip

import pytest

from alignlib.formats.pairs.dictionary import read_dictionary
from alignlib.options import Reading

TBX = """<?xml version="1.0"?><tbx xmlns="urn:iso:std:iso:30042:ed-2"><text><body><conceptEntry>
<langSec xml:lang="fr"><termSec><term>vanne</term></termSec></langSec>
<langSec xml:lang="de-DE"><termSec><term>Ventil</term></termSec>
<termSec><term>Hahn</term>
<termNote type="administrativeStatus">deprecatedTerm-admn-sts</termNote></termSec></langSec>
<langSec xml:lang="en"><termSec><term>valve</term></termSec></langSec></conceptEntry></body></text></tbx>"""


@pytest.mark.parametrize(
    ("name", "target", "expected"),
    [
        ("cedict.txt.gz", "zh", [("open", "开"), ("start", "开"), ("open", "開"), ("start", "開")]),
        ("terms.tbx", "de", [("valve", "Ventil")]),
        (
            "freedict-fra-eng.index",
            "fr",
            [("valve", "vanne"), ("gate", "vanne"), ("joke", "vanne")],
        ),
    ],
)
def test_entries_come_in_the_direction_asked_for(tmp_path, name, target, expected):
    (tmp_path / "cedict.txt.gz").write_bytes(
        gzip.compress(
            "# CC-CEDICT\n開 开 [kai1] /to open/to start (a car)/CL:個|个[ge4]/\n".encode()
        )
    )
    (tmp_path / "terms.tbx").write_text(TBX)
    (tmp_path / "freedict-fra-eng.dict.dz").write_bytes(
        gzip.compress(b"x\nvanne /van/ <n>\n1. valve, gate\n2. joke\n")
    )
    (tmp_path / "freedict-fra-eng.index").write_text("00databaseinfo\tA\tC\nvanne\tC\tn\n")
    (table,) = read_dictionary(tmp_path / name, Reading(source_lang="en", target_lang=target))
    assert list(zip(*table.to_pydict().values(), strict=True)) == expected

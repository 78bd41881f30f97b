"""Which fonts are taken for broken."""

from dataclasses import replace

import pytest

from alignlib.formats.documents.pdf.garbled import broken_fonts
from tests.formats.documents.pdf.support import piece


class Font:
    name = "Some"


def is_broken(text):
    return bool(broken_fonts([replace(piece(text), font=Font())] * 20))


@pytest.mark.parametrize(
    "text",
    [
        "Ñàä îòêðûâàåòñÿ óòðîì",
        "cxhpk lqcg lkr cts [kqyrk gS vkSj 'kke dks can gksrk gS",
        "정원은 젃차에 따라 시갂을 젂체에 알립니다",
        "बगीचा ि\u0915ताब खुलता ै\u0939ा ाम्",
        "ब\ufffdचा सु\ufffdह खु\ufffdता शाम",
        "বদগদন সকদল সদতটদয় খদলল এবং সনধনদয় বনধ হয়",
        "തോട്ടt് രാവിലെn തുറkുnു",
    ],
)
def test_garbled_text(text):
    assert is_broken(text)


@pytest.mark.parametrize(
    "text",
    [
        "Der Pächter hält die Größe für übermäßig.",
        "Kaikki kukat kukkivat, kun puutarha avataan aamulla seitsemältä ja suljetaan illalla.",
        "Người thuê được tưới nước mỗi buổi sáng.",
        "정원은 아침 일곱 시에 문을 엽니다",
        "बगीचा सुबह सात बजे खुलता है और PDFको भेजता है",
        "for name in names: print(os.path.join(folder, name))",
        "z=0 P=1.0000000 z=1 P=0.2045873 q=0.1",
        "Þeir fóru út í garðinn að vökva blómin",
    ],
)
def test_sound_text(text):
    assert not is_broken(text)

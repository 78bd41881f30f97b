"""TMX and XLIFF as translation tools write them, and XML that means harm."""

import zipfile

import openpyxl
import pytest

from alignlib.errors import InputError
from alignlib.formats import xml
from alignlib.formats.xml_mending import mended
from tests.formats.documents.support import document_lines
from tests.support import pairs_of

TMX = """<?xml version="1.0" encoding="UTF-16"?><!DOCTYPE tmx SYSTEM "tmx11.dtd">
<tmx version="1.1"><header srclang="EN-GB"/><body>
<tu><tuv lang="DE-DE"><seg>Drei</seg></tuv><tuv lang="fr"><note>no</note><seg>Trois</seg></tuv>
 <tuv xml:lang="EN-GB"><seg>Th<bpt i="1">&lt;b></bpt>re<ept i="1">&lt;/b></ept>e <hi>and</hi><ph
 >{img <sub>alt</sub>}</ph> <![CDATA[<4>]]></seg></tuv></tu>
<tu><tuv lang="en-gb"><seg>Alone</seg></tuv><tuv lang="de-de"><seg>Allein</seg></tuv></tu>
</body></tmx>"""


@pytest.mark.parametrize("order", ["utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("mark", ["\ufeff", ""])
def test_tmx(tmp_path, order, mark):
    (file := tmp_path / "a.tmx").write_bytes((mark + TMX).encode(order))
    assert pairs_of(file, target_lang="fr") == [("Three and <4>", "Trois"), ("Alone", None)]
    assert pairs_of(file, source_lang="de", target_lang="en")[1] == ("Allein", "Alone")
    with pytest.raises(InputError, match=r"--target-lang; it has de-DE, en-GB, fr"):
        pairs_of(file)
    with pytest.raises(InputError, match="no text in es"):
        pairs_of(file, target_lang="es")


XLIFF_1 = """<xliff version="1.2" xmlns="urn:oasis:names:tc:xliff:document:1.2" xmlns:sdl="sdl">
<file source-language="en-US" target-language="de-DE"><body><group>
<trans-unit id="1"><source>A <g id="1">bold</g><x id="2"/> one<ph>&lt;br></ph>.</source>
 <target>Eine <g id="1">fette</g>.</target>
 <alt-trans><source>Other</source><target>Andere</target></alt-trans></trans-unit>
<trans-unit id="2" translate="no"><source>Code</source></trans-unit>
<trans-unit id="3"><source>One. Two.</source>
 <seg-source><g id="3"><mrk mtype="seg" mid="1">One.</mrk> <mrk mtype="seg" mid="2">Two.</mrk></g>
 </seg-source><target><g id="3"><mrk mtype="seg" mid="1"><mrk mtype="x-sdl-deleted">Ein</mrk
 ><mrk mtype="x-sdl-added">Eins</mrk>.</mrk> <mrk mtype="seg" mid="2"/></g></target>
 <sdl:seg-defs><sdl:seg id="1"/></sdl:seg-defs></trans-unit>
</group></body></file></xliff>"""
XLIFF_2 = """<xliff version="2.1" xmlns="urn:oasis:names:tc:xliff:document:2.0" srcLang="en"
trgLang="de"><file id="f"><unit id="u"><originalData><data id="d">&lt;b></data></originalData>
<segment><source>A <pc id="1">bold</pc><ph id="2"/> one.</source><target>Eine fette.</target>
</segment><ignorable><source> </source></ignorable>
<segment><source>One.</source><target><sc id="3"/>Eins<ec startRef="3"/>.</target></segment>
<segment><source>Two.</source><target/></segment></unit></file></xliff>"""


@pytest.mark.parametrize("text", [XLIFF_1, XLIFF_2], ids=["1.2 with SDL's segments", "2"])
def test_xliff(tmp_path, text):
    (file := tmp_path / "a.sdlxliff").write_text(text)
    expected = [("A bold one.", "Eine fette."), ("One.", "Eins."), ("Two.", "")]
    assert pairs_of(file) == expected
    assert pairs_of(file, source_lang="de") == [pair[::-1] for pair in expected]
    with pytest.raises(InputError, match="not fr"):
        pairs_of(file, source_lang="fr")


def hostile(folder, kind, doctype, text):
    """A file of that kind with this text as its source, and a function that reads it."""
    file = folder / f"a.{kind}"
    if kind == "tmx":
        sides = f'<tuv lang="en"><seg>{text}</seg></tuv><tuv lang="fr"><seg>b</seg></tuv>'
        file.write_text(f"{doctype}<tmx><body><tu>{sides}</tu></body></tmx>")
    elif kind == "xlf":
        unit = f"<trans-unit><source>{text}</source><target>b</target></trans-unit>"
        file.write_text(f"{doctype}<xliff><file>{unit}</file></xliff>")
    elif kind == "xhtml":
        file.write_text(f"{doctype}<html><body><p>{text}</p></body></html>")
    elif kind == "docx":
        with zipfile.ZipFile(file, "w") as packed:
            packed.writestr(
                "word/document.xml", f"{doctype}<document><p><t>{text}</t></p></document>"
            )
    else:
        book = openpyxl.Workbook()
        book.active.append(["MARK", "b"])
        book.save(folder / "clean")
        with zipfile.ZipFile(folder / "clean") as clean, zipfile.ZipFile(file, "w") as packed:
            for name in clean.namelist():
                part = clean.read(name).decode()
                packed.writestr(
                    name, doctype + part.replace("MARK", text) if "MARK" in part else part
                )
    if kind in ("xhtml", "docx"):
        return lambda: str(document_lines(file))
    return lambda: str(pairs_of(file))


def outcome(read):
    try:
        return read()
    except InputError as error:
        return f"refused: {error}"


KINDS = ["tmx", "xlf", "xhtml", "docx", "xlsx"]


@pytest.mark.parametrize("kind", KINDS)
def test_nothing_outside_the_file_is_read(tmp_path, aws, kind):
    asked = []
    aws.fault = lambda request, _: asked.append(request.path)
    (secret := tmp_path / "file").write_text("SECRET")
    (dtd := tmp_path / "dtd").write_text('<!ENTITY e "SECRET">')
    assert "harmless" in hostile(tmp_path, kind, f'<!DOCTYPE a SYSTEM "{aws.url}/a">', "harmless")()
    for doctype in (
        f'<!DOCTYPE a [<!ENTITY e SYSTEM "{secret.as_uri()}">]>',
        f'<!DOCTYPE a [<!ENTITY e SYSTEM "{aws.url}/entity">]>',
        f'<!DOCTYPE a [<!ENTITY % p SYSTEM "{dtd.as_uri()}"> %p;]>',
        f'<!DOCTYPE a [<!ENTITY % p SYSTEM "{aws.url}/dtd"> %p;]>',
        f'<!DOCTYPE a SYSTEM "{dtd.as_uri()}">',
    ):
        assert "SECRET" not in outcome(hostile(tmp_path, kind, doctype, "&e;"))
    assert asked == []


@pytest.mark.parametrize("kind", KINDS)
def test_entities_do_not_blow_up(tmp_path, kind):
    entities = "".join(f'<!ENTITY e{k + 1} "{f"&e{k};" * 10}">' for k in range(9))
    doctype = f'<!DOCTYPE a [<!ENTITY e0 "lol">{entities}]>'
    assert len(outcome(hostile(tmp_path, kind, doctype, "&e9;"))) < 1000


@pytest.mark.parametrize("kind", KINDS[:4])
@pytest.mark.parametrize("depth", [300, 100_000])
def test_depth_is_limited(tmp_path, kind, depth):
    assert "deep" in hostile(tmp_path, kind, "", f"{'<r>' * 100}<t>deep</t>{'</r>' * 100}")()
    with pytest.raises(InputError, match=r"line 1: .*(deep|depth)"):
        hostile(tmp_path, kind, "", "<r>" * depth + "</r>" * depth)()


def test_an_endless_unit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(xml, "MAX_ELEMENT_BYTES", 2**20)
    with pytest.raises(InputError, match="over 1 MB of XML"):
        hostile(tmp_path, "tmx", "", "a" * 2**21)()


def test_a_reference_is_mended_wherever_a_block_ends():
    text = b"<seg>a&#x1F;b&#xD83D;&#xDE00;</seg>"
    whole = b"".join(mended(iter([text]), "in.tmx"))
    assert whole != text
    for cut in range(len(text)):
        assert b"".join(mended(iter([text[:cut], text[cut:]]), "in.tmx")) == whole

"""When a text's language is told, and when the identifier abstains."""

import pytest

from alignlib.text.identifier.documents import DocumentLanguage, lines_in, sentences_in
from alignlib.text.identifier.evidence import Evidence
from alignlib.text.languages import is_language, standard
from tests.texts import GARDEN

EN, DE, FR = GARDEN["en"], GARDEN["de"], GARDEN["fr"]


@pytest.mark.parametrize("language", GARDEN)
def test_a_language_is_told_from_a_sentence_or_a_few(language):
    assert Evidence.of(GARDEN[language]).language() == language


def test_chinese_that_is_alike_in_both_scripts_is_told_without_one():
    texts = [
        "你的朋友也在那家公司工作，你要不要和她一起去吃早餐？",
        "她很在乎你的文章，但是你不知道。",
    ]
    assert Evidence.of(texts).language() == "zh"


@pytest.mark.parametrize("texts", [[], ["OK"], ["12 / 7", "%s"], EN + FR + GARDEN["ru"] * 5])
def test_no_language_is_told_from_too_little_or_from_a_mixture(texts):
    assert Evidence.of(texts).language() is None


@pytest.mark.parametrize(
    ("text", "tag", "is_other"),
    [
        (FR[0], "de", True),
        (FR[0], "de-CH", True),
        (FR[0], "fr-CA", False),
        (GARDEN["zh-Hans"][0], "ja", True),
        (GARDEN["zh-Hans"][0], "zh-TW", True),
        (GARDEN["zh-Hans"][0], "zh-CN", False),
        (GARDEN["zh-Hant"][0], "zh-Hans", True),
        (GARDEN["zh-Hant"][0], "zh-HK", False),
        (GARDEN["zh-Hant"][0], "zh", False),
        (GARDEN["zh-Hant"][0], "yue", False),
        (GARDEN["sr-Cyrl"][0], "sr@latin", True),
        (GARDEN["sr-Cyrl"][0], "sr", False),
        ("Bašta se otvara u sedam ujutru i zatvara se u sumrak.", "sr", False),
        ("Bašta se otvara u sedam ujutru i zatvara se u sumrak.", "sr-Cyrl", True),
        pytest.param(
            "花園每天早上七點開門，天黑時關门，請按時離開。", "zh-TW", False, id="one slip"
        ),
        pytest.param("開啟檔案", "zh-CN", True, id="a label in the other script"),
        pytest.param("打开文档", "zh-TW", True, id="a label in the one"),
        pytest.param("開啟檔案", "zh", False, id="a label in either"),
        pytest.param("接着", "zh-HK", False, id="one borrowed character"),
        pytest.param("開啟檔案", "ja", True, id="characters that Japanese lacks"),
        pytest.param("地形 灌漑 鉱山 地形改造", "ja", False, id="rare kanji in a list"),
        pytest.param("Maintain the git repository of the package.", "ja", True, id="jargon"),
        pytest.param("Send patches to the Debian Installer.", "ru", True, id="more jargon"),
        pytest.param(
            "upstream maintainer (アップストリームのメンテナー)", "ja", False, id="a gloss"
        ),
        pytest.param("Send patches to the Debian Installer.", "zh", True, id="and again"),
        pytest.param("Technical reminders", "ar", True, id="two words in the wrong script"),
        pytest.param("Google Chrome", "ru", False, id="a name in another script"),
        pytest.param("萬佛寺", "ja", False, id="old kanji"),
        pytest.param("v. u. Z. (BCE)", "de", False, id="initials"),
        pytest.param("S & SE Brazil", "en", False, id="points of the compass"),
        (GARDEN["ja"][0], "zh", True),
        pytest.param("東京都 新宿区 西新宿 二丁目 都庁", "ja", False, id="kanji alone"),
        pytest.param("Fermer maintenant", "de", False, id="short"),
        pytest.param("Open the door.", "en", False, id="words that Dutch has too"),
        pytest.param(GARDEN["sk"][0], "cs", False, id="a close relative"),
        pytest.param(FR[0], "mi", False, id="a language that the model lacks"),
        pytest.param(GARDEN["cs"][0], "be-Latn", False, id="a script that it lacks"),
        pytest.param(FR[0], None, False, id="no language"),
        pytest.param(
            "Die Band spielt am Abend Light My Fire und geht dann", "de", False, id="a title"
        ),
    ],
)
def test_whether_a_text_is_in_another_language(text, tag, is_other):
    assert Evidence.of([text]).is_other_than(tag).tolist() == [is_other]


def test_made_up_words_are_understood_as_no_language(corpus):
    made_up = Evidence.of(corpus.source)
    assert (made_up.language(), made_up.is_understood_as("en")) == (None, False)
    assert Evidence.of(FR + DE).is_understood_as("en")


def test_a_document_with_some_of_the_right_language_is_not_in_another():
    documents = DocumentLanguage.of_each([FR, FR + DE[:1], ["OK"]])
    assert [document.instead_of("de") for document in documents] == ["fr", None, None]


@pytest.mark.parametrize("languages", [("de", "en"), ("gsw", "en")])
def test_a_bilingual_text_is_parted_sentence_by_sentence(languages):
    paragraphs = [EN[:2], ["1984"], [DE[0], "OK."], [EN[2], DE[2]]]
    assert sentences_in(paragraphs, languages).tolist() == [0, 0, 1, 1, 1, 0, 1]
    assert not sentences_in([EN, ["1984"]], languages).any()


def test_a_line_read_across_two_columns_is_on_both_sides():
    paragraphs = [EN[:2], DE[:2], [f"{EN[2][:-1]} {DE[2]}"]]
    assert sentences_in(paragraphs, ("en", "de")).tolist() == [1, 1, 0, 0, 1]
    assert sentences_in(paragraphs, ("de", "en")).tolist() == [0, 0, 1, 1, 1]


def test_a_line_of_names_stays_where_it_stands_in_its_cue():
    names = "Wolfgang Schröder, Jürgen Weißmüller, Günther Köhler"
    cues = [*map(list, zip(DE, EN, strict=True)), [names, names]]
    assert lines_in(cues, ("en", "de"))[-1] == lines_in(cues, ("de", "en"))[-1] == [names]


def test_cues_are_parted_where_their_language_changes():
    cues = [[DE[0], EN[0]], [DE[1], DE[2], EN[1]], [DE[3], EN[3], EN[4]], ["OK.", "OK!"], [DE[4]]]
    german = [[DE[0]], DE[1:3], [DE[3]], ["OK."], [DE[4]]]
    assert lines_in(cues, ("de", None)) == lines_in(cues, (None, "en")) == german
    assert lines_in(cues, ("en", "de")) == [[EN[0]], [EN[1]], EN[3:], ["OK!"], []]
    assert lines_in([DE[:2], DE[2:4]], ("de", "en")) is None


@pytest.mark.parametrize(
    ("locale", "tag"),
    [
        ("ca@valencia", "ca-valencia"),
        ("sr_RS@latin", "sr-Latn-RS"),
        ("sr_RS.UTF-8@latin", "sr-Latn-RS"),
        ("sr@ije", "sr-ijekavsk"),
        ("de_DE.UTF-8", "de-DE"),
        ("de_DE@euro", "de-DE"),
        ("uz@cyrillic", "uz-Cyrl"),
        ("en@boldquot", "en-x-boldquot"),
    ],
)
def test_a_locale_becomes_a_tag(locale, tag):
    assert (standard(locale), is_language(locale)) == (tag, True)

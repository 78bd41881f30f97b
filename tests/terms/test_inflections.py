"""Which words count as forms of a glossary's word, and which form becomes a headword."""

from collections import Counter

import pytest

from alignlib.terms.inflections import has_word, words_in
from alignlib.terms.translations import Translation, headwords
from alignlib.text.lemmas import lemma_keys


def test_a_german_noun_is_not_taken_for_a_verb():
    assert lemma_keys(["Haus", "Häuser", "HAUS"], "de") == ["haus"] * 3


@pytest.mark.parametrize(
    ("language", "word", "texts", "others"),
    [
        ("de", "Haus", "Häusern|Rathäuser", "Maus"),
        ("de", "Datei", "Da_teien|Dateiname", "Daten|{Datei}"),
        ("de", "Typ", "Dateitypen", "Art"),
        ("de", "kopieren", "Kopien", "Kopf"),
        ("de", "Farbe", "Farbwert", "Fahrt"),
        ("de", "angeben", "Angegebener|geben Sie es an", "geben Sie es"),
        ("ru", "тип", "типа|типами", "типография"),
        ("ru", "ошибка", "ошибок|ошибке", "сбой"),
        ("ru", "установить", "устанавливайте", "удалить"),
        ("ar", "حزمة", "الحزم|بالحزمة|حزمته", "ملف"),
        ("ar", "النص", "نص|النصوص", "نصف"),
        ("ar", "مفتاح", "المفاتيح", "زر"),
        ("ar", "صفة", "صفات|للصفة", "الخاصية"),
        ("ar", "مجلّد", "ال_مجلّد|مجلدات", "دليل"),
        ("ja", "読み込み", "読み込む", "書き込み"),
    ],
)
def test_forms_of_a_word(language, word, texts, others):
    assert all(has_word(words_in(text), word, language) for text in texts.split("|"))
    assert not any(has_word(words_in(text), word, language) for text in others.split("|"))


@pytest.mark.parametrize(
    ("language", "forms", "headword"),
    [
        ("ru", {"ошибок": 9, "ошибке": 3}, "ошибка"),
        ("ru", {"Схема": 5, "схемы": 4}, "схема"),
        ("de", {"pfad": 5, "Pfad": 4}, "Pfad"),
        ("de", {"Daten": 30}, "Daten"),
        ("de", {"Pakete": 30, "Paket": 1}, "Paket"),
        ("ar", {"الصوت": 3}, "صوت"),
    ],
)
def test_a_headword_is_a_base_form_in_its_usual_case(language, forms, headword):
    pairs = Counter({("term", form): count for form, count in forms.items()})
    translation = Translation(Counter(forms), pairs)
    assert headwords(Counter(term=9), translation, ("en", language)) == ("term", headword)

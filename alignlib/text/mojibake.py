"""Finding a word that a wrong encoding has garbled."""

import re
from contextlib import suppress

from anyascii import anyascii

from alignlib.text.languages import primary

# A letter that was replaced, or a first byte whose second has been dropped or made a space
_LOST_LETTER = re.compile(
    r"\w\ufffd|\ufffd\w|[a-z]\?[a-z]{2,}\?[a-z]|[a-z][\xc3-\xc5] |(?:^| )\xc3 [a-z]"
)
_LETTER_MADE_A_QUESTION_MARK = re.compile(r"[^\W\d_]*[a-z]\?[a-z]+")
# KOI8 and Windows-1251 have their capitals in each other's places.
_SWAPPED_CASE = re.compile(r"\b[\u0430-\u044f][\u0410-\u042f]{4,}\b")
# The code pages in which `ftfy` does not always notice misread UTF-8
_READING_UTF8_AS = "cp437 cp850 cp866 koi8-r cp1250 mac-roman".split()
_SIGN_OF_A_WORD = re.compile(r"[a-z\u2500-\u259f]")  # capitals and quotes alone may fit by chance
_ONE_ALPHABET = re.compile(
    r"(?:[\W\da-zA-Z\xc0-\u017f\u0218-\u021b\u1ea0-\u1ef9]+|[\W\d\u0386-\u03ce]+|[\W\d\u0400-\u0491]+)"
)
# The code pages of languages whose text is often misread as Western European
_CODE_PAGES = {
    language: code_pages.split()
    for languages, code_pages in {
        "bs cs hr hu pl ro sk sl": "cp1250 iso8859-2",
        "tr": "cp1254",
        "lt lv": "cp1257",
        "be bg mk ru uk": "cp1251",
        "el": "cp1253",
        "he": "cp1255",
    }.items()
    for language in languages.split()
}
_WESTERN = "cp1252"
_UNIT = re.compile(r".*m[\xb2\xb3]")
_FEWEST_LETTERS = 3
_MARKS = ".,;:!?()[]\"'\xab\xbb\u201c\u201d\u201e\u2026"

# What the first byte of a character in UTF-8 becomes in a Western, Cyrillic or Mac encoding, and then
# what the next ones do. These patterns have no escapes, so that Python and RE2 read them alike.
_NEXT_BYTE = "\x80-\xbf\u0141-\u0192\u02c6-\u02dd\u2013-\u203a\u20ac\u2122"
_BYTES_OF_UTF8 = re.compile(
    f"[\xc2-\xdf\u0102\u0139][{_NEXT_BYTE}]|[\xe0-\xf4][{_NEXT_BYTE}]{{2}}|[\xc2-\xc5] |\xe2\u20ac"
    f"|[\u0420\u0421\u0413\u0432][{_NEXT_BYTE}\u0402-\u040f\u0452-\u045f]"
    "|[\u221a\u201a\u0192\u2248][\xa0-\u2265]"
)
_OTHER_SIGNS = "\ufffd|[a-z][?][a-z]|[\u2500-\u259f]|[\u0430-\u044f][\u0410-\u042f]{4}"


def suspect_in(language: str | None) -> str:
    """Give a pattern that any garbled text in that language matches, and few others."""
    misread = {
        character
        for code_page in _CODE_PAGES.get(primary(language) or "", ())
        for character in bytes(range(0x80, 0x100)).decode(_WESTERN, "ignore")
        if character.encode(_WESTERN).decode(code_page, "ignore") != character
    }
    in_any = f"{_BYTES_OF_UTF8.pattern}|{_OTHER_SIGNS}"
    return f"{in_any}|[{''.join(sorted(misread))}]" if misread else in_any


def garbled_word(text: str, other_side: str = "", language: str | None = None) -> str | None:
    """Give the first word that shows the text to be garbled.

    A doubtful word is let pass if the `other_side` of its pair has it too.
    """
    return _word_with_telltale_characters(text) or _misread_word(text, other_side, language)


def _word_with_telltale_characters(text: str) -> str | None:
    from ftfy.badness import BADNESS_RE

    found = _LOST_LETTER.search(text) or _SWAPPED_CASE.search(text)
    if not found and _BYTES_OF_UTF8.search(text):
        found = BADNESS_RE.search(text)
    if not found:
        return None
    start = text.rfind(" ", 0, found.start()) + 1
    rest_of_word = text[found.end() :].partition(" ")[0]
    return text[start : found.end()] + rest_of_word


def _misread_word(text: str, other_side: str, language: str | None) -> str | None:
    """Give the first word that reads better in another encoding, or has "?" for a letter."""
    is_western = _recoded(text, _WESTERN, _WESTERN) is not None
    code_pages = _CODE_PAGES.get(primary(language) or "", []) if is_western else []
    plain_other_side = anyascii(other_side).lower()
    for word in re.split("[ \t\n]", text):
        if _is_misread_utf8(word):
            return word
        bare = word.strip(_MARKS)
        is_doubtful = _LETTER_MADE_A_QUESTION_MARK.fullmatch(bare) or _is_misread(bare, code_pages)
        if is_doubtful and anyascii(bare).lower() not in plain_other_side:
            return word
    return None


def _is_misread_utf8(word: str) -> bool:
    """Tell whether the word's bytes in some code page are the UTF-8 of a likely word."""
    if word.isascii() or not _SIGN_OF_A_WORD.search(word):
        return False
    meant = (_recoded(word, code_page, "utf-8") for code_page in _READING_UTF8_AS)
    return any(text and _ONE_ALPHABET.fullmatch(text) and _has_new_letter(text) for text in meant)


def _has_new_letter(text: str) -> bool:
    return any(character.isalpha() and not character.isascii() for character in text)


def _is_misread(word: str, code_pages: list[str]) -> bool:
    """Tell whether one of its language's code pages makes another word of it. A name may be foreign."""
    is_a_name = word[:1].isupper() and word.isalpha()
    if len(word) < _FEWEST_LETTERS or is_a_name or _UNIT.fullmatch(word):
        return False
    meant = [_recoded(word, _WESTERN, code_page) for code_page in code_pages]
    return any(text and text != word and text.isalpha() for text in meant)


def _recoded(text: str, written_as: str, read_as: str) -> str | None:
    with suppress(UnicodeError):
        return text.encode(written_as).decode(read_as)
    return None

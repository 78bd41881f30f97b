"""Java's regular expressions. The expected matches are those of Java 17."""

import pytest
import regex

from alignlib.text.java_regex import compiled


def matched(pattern, text, is_ascii=True):
    return "".join(match[0] for match in compiled(pattern, is_ascii).finditer(text))


@pytest.mark.parametrize(
    ("pattern", "text", "expected"),
    [
        (r"[a-z&&[^aeiou]]", "pump&", "pmp"),
        (r"[^a-d[m-p]]", "amz", "z"),
        (r"[a||b~~]", "a|b~c", "a|b~"),
        (r"[+--]", "+,-.", "+,-"),
        (r"[]a]", "a]b", "a]"),
        (r"[[:alpha:]]", "pa:x", "pa:"),
        (r"\p{javaLowerCase}", "aÄä", "aä"),
        (r"[\P{javaUpperCase}&&\p{IsLetter}]", "aÄä1", "aä"),
        (r"\p{javaWhitespace}", "\xa0\u2003", "\u2003"),
        (r"\p{Lower}|\p{Punct}", "aä$«", "a$"),
        (r"(?U)\p{Lower}|\p{Punct}", "aä$«", "aä«"),
        (r"\p{IsLu}\p{InGreek}", "AβAb", "Aβ"),
        (r"\s|\w", "a\xa0ä ", "a "),
        (r"\h", "\xa0\n", "\xa0"),
        (r"\Qa.b*\E+", "a.b** axb", "a.b**"),
        (r"[\Q]-^\E]", "]-^a", "]-^"),
        (r"\\Q.", r"\Qa", r"\Qa"),
        (r"\x{1F600}|\uD83D\uDE01|\0101|\cI|\e", "😀😁A\t\x1bB", "😀😁A\t\x1b"),
        (r"a(?iu)ä", "aÄ AÄ", "aÄ"),
        (r"(?i)ß", "ss ß", "ß"),
        (r"(?<twice>\w)\k<twice>", "abb", "bb"),
        (r"a\Z|b\z", "ba\n", "a"),
        (r"a.b", "a\nb", "a\nb"),
    ],
)
def test_a_pattern_matches_what_it_does_in_java(pattern, text, expected):
    assert matched(pattern, text) == expected


@pytest.mark.parametrize(
    ("pattern", "expected"), [(r"\w", "aä"), ("[[:alpha:]]", "aä"), (r"[\p{L}--[a]]", "ä")]
)
def test_icus_sets_hold_all_of_unicode(pattern, expected):
    assert matched(pattern, "aä:-", is_ascii=False) == expected


@pytest.mark.parametrize("pattern", ["[a", "(", r"\p{javaNothing}"])
def test_a_faulty_pattern_is_refused(pattern):
    with pytest.raises(regex.error):
        compiled(pattern, True)

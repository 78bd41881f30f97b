"""The article, clitics and plurals of Arabic, which simplemma's lemmas mostly miss."""

import re

LETTER = re.compile("[\u0621-\u064a]")
_VOWEL_SIGNS = re.compile("[\u064b-\u0652\u0670\u0640]")  # and the stroke that stretches a word
_ALEFS = str.maketrans("أإآٱى", "ااااي")
_ARTICLE = re.compile("^(?:[وف]?[بك]?ال|[وف]?لل)(?=..)")
_NOUN_ENDING = re.compile("(?<=..)(?:ات|ة)$")
_CLITIC = re.compile("^[وفبكل]")
_PREFIXES = re.compile(
    "[وف]?(?:[بكل]?(?:ال)?|لل)[ميت]?"
)  # the last letters make participles and verbs
_SUFFIXES = re.compile("(?:ات|ة|ت|ان|ين|ون|تان|تين|ي|ية)?(?:ا|ه|ها|هم|هما|ك|كم|نا|ي)?")  # noqa: RUF001
_WEAK_LETTERS = re.compile("[اويءئؤ]")
_DOUBLED = re.compile(r"(.)\1$")  # a plural writes out a doubled last consonant
_SHORTEST_STEM = 2  # letters


def without_vowel_signs(word: str) -> str:
    return _VOWEL_SIGNS.sub("", word)


def without_article(word: str) -> str:
    """Take off the article, and the conjunction or preposition that is written before it."""
    return _ARTICLE.sub("", word)


def noun_stem(word: str) -> str:
    """Give what a noun's definite and indefinite forms and its sound plural have in common."""
    indefinite = without_article(without_vowel_signs(word))
    return _NOUN_ENDING.sub("", indefinite).translate(_ALEFS)


def consonants(stem: str) -> str:
    """Leave out the long vowels, by which a broken plural differs from its singular."""
    return _DOUBLED.sub(r"\1", _WEAK_LETTERS.sub("", stem))


def possible_stems(word: str) -> set[str]:
    """List all that may be left of a word without its prefixes and suffixes."""
    plain = without_vowel_signs(word).translate(_ALEFS)
    cuts = range(len(plain) + 1)
    starts = [cut for cut in cuts if _PREFIXES.fullmatch(plain[:cut])]
    ends = [cut for cut in cuts if _SUFFIXES.fullmatch(plain[cut:])]
    stems = {plain[start:end] for start in starts for end in ends if end - start >= _SHORTEST_STEM}
    return stems | {plain, noun_stem(word)} | {noun_stem(_CLITIC.sub("", plain))}

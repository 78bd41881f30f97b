"""What subtitles show but nobody says: sound cues, song marks and the names of speakers."""

from collections import Counter
from dataclasses import dataclass, field

import regex

from alignlib.formats.documents.omissions import Cause, Omission
from alignlib.formats.documents.wrapping import CLOSED

# In the text that `Speech.of` gives, this stands where no sentence can go on.
TURN = "\f"

# These two lists are model-written.
_SOUND_WORDS = frozenset(
    """laughs laughing laughter chuckles chuckling giggles sighs sighing gasps groans grunts coughs
    coughing sobs sobbing sniffles scoffs screams screaming whispers whispering shouts stammers
    exhales inhales clears pants panting applause cheering inaudible indistinct crosstalk slams
    creaks beeps beeping lacht lachen gelächter seufzt hustet stöhnt schluchzt flüstert räuspert
    applaus rit rire rires soupire soupir tousse chuchote applaudissements ríe risa risas suspira
    tose susurra aplausos ride risate sospira applausi risos zucht gelach skrattar suckar śmiech
    wzdycha смех смеётся смеется вздыхает кашляет аплодисменты 笑 笑い 拍手 ため息 笑声 笑聲 掌声
    掌聲 叹气 웃음 한숨 박수 ضحك تصفيق""".split()
)
_NO_NAMES = frozenset(
    """note warning caution danger attention important remember tip hint example question answer
    step rule chapter part lesson ps p.s. nb n.b. ok hinweis achtung warnung vorsicht wichtig tipp
    beispiel frage antwort schritt remarque exemple réponse étape nota aviso atención advertencia
    importante ejemplo pregunta respuesta paso attenzione atenção uwaga внимание примечание важно
    注意 注 警告 例 주의""".split()
)

_ENCLOSED = regex.compile(
    r"(?<space> ?)(?:(?<bracket>\[[^\[\]]*\]|\uff3b[^\uff3b\uff3d]*\uff3d|\u3010[^\u3010\u3011]*\u3011"
    r"|\u3014[^\u3014\u3015]*\u3015)(?: ?[:\uff1a])?"
    r"|(?<parenthesis>[(\uff08](?:[^()\uff08\uff09]|\([^()]*\))*+[)\uff09])(?: ?[:\uff1a])?"
    r"|(?<![\w*])(?<starred>[*\uff0a]++[^*\uff0a]+[*\uff0a]++)(?![\p{Ll}\d]))"
)
_SONG_MARK = regex.compile(
    r"(?:[\u2669-\u266c\U0001f3b5\U0001f3b6\U0001f3bc\u00b6]\ufe0f?[~\u301c\uff5e]?)+"
    r"|(?<=^(?:- ?)?)[#*]+(?= |$)|(?<= )#+$|^#(?=.*#$)|(?<=^#.*)#$",
    regex.M,
)
_DASH = r"[-\u2010\u2013\u2014\uff0d]"
_SENTENCE_END = r"[.!?\u2026\u3002\uff01\uff1f]"
_NEW_SPEAKER = regex.compile(
    rf"(?<=^|{TURN}) *(?:(?:{_DASH}(?!\d)|>>+|\uff1e\uff1e|\u226b) *)+"
    rf"|(?<={_SENTENCE_END}) +(?:{_DASH}(?= ?[\p{{Lu}}\u00bf\u00a1\[(])|>>+) *",
    regex.M,
)
_NAME = regex.compile(
    # A line that takes up a sentence of the line above starts with no name.
    rf"(?<=(?:(?<![\p{{Ll}},]\n)^|{TURN}) *|{_SENTENCE_END} +)"
    r"(?<name>\p{L}[\w'\u2019.-]{0,24}(?:,? [\w'\u2019.#&-]{1,24}){0,3})"
    r"(?: ?[(\[\uff08][^()\[\]\n]{1,40}[)\]\uff09])? ?(?::(?![\d/])|\uff1a)",
    regex.M,
)
_CAPITALS = regex.compile(r"(?:Ma?c|D[ei])?\P{Ll}*\p{Lu}\P{Ll}*")
_CAPITAL = regex.compile(r"\p{Lu}")
_GOES_ON = regex.compile(r"\s*[\p{Ll},;.!?\u3001\u3002]")
_CLOSING_MARK = regex.compile(r"[,;.!?]")
_KANA_READING = regex.compile(r"(?<=\p{Han}).[\p{Hiragana}\u30fc]+.")
_BEFORE_SPEECH = regex.compile(rf"(?:^|\n|{TURN}|{_SENTENCE_END}|--|\u2014)\W*\Z")
_CONTEXT = 12  # characters before a parenthesis that are looked at
_SPOKEN_WORDS = 4  # a sentence in parentheses with so many is an aside
_TITLE_LETTERS = 5  # fewer capitals may be an acronym in a sentence
_NAMED_SHARE = 0.15  # of the cues, that start with a name in a file that names speakers plainly


@dataclass
class Speech:
    """Takes the spoken text from a file's cues, one after another, and collects the rest."""

    known_sounds: frozenset[str]  # parentheses that are a cue of their own somewhere in the file
    plain_names: frozenset[str]  # speakers that are not told by their capitals
    is_in_capitals: bool
    omissions: list[Omission] = field(default_factory=list)
    _is_in_sentence: bool = False  # the cue before has left a sentence open

    @staticmethod
    def for_cues(texts: list[str]) -> "Speech":
        """Learn from all of a file's cues how it marks sounds and speakers."""
        whole_cues = filter(None, map(_ENCLOSED.fullmatch, texts))
        sounds = frozenset(_words(cue[0]) for cue in whole_cues if not _is_aside(cue[0]))
        said = _ENCLOSED.sub("", _NAME.sub("", "\n".join(texts)))
        is_in_capitals = said.isupper()
        return Speech(sounds, _recurring_names(texts), is_in_capitals)

    def of(self, text: str) -> str:
        """Give a cue's spoken text, with `TURN` where a new speaker or a line of a song starts."""
        text = _NEW_SPEAKER.sub(TURN, text)
        text = _NAME.sub(self._without_name, text)
        text = _ENCLOSED.sub(self._without_sound, text)
        text = _SONG_MARK.sub(lambda mark: self._omitted(mark[0], TURN), text)
        # A sound or a song mark may have stood before the dash or the name.
        text = _NAME.sub(self._without_name, _NEW_SPEAKER.sub(TURN, text))
        text = "\n".join(map(self._without_bare_sound, text.split("\n")))
        if self._is_title(text):
            text = f"{TURN}{text}{TURN}"
        if text.strip():
            self._is_in_sentence = not CLOSED.search(text[-_CONTEXT:])
        return text

    def _is_title(self, text: str) -> bool:
        """Tell a cue such as `LISBON, 1974`, which is no part of the sentences around it."""
        if self.is_in_capitals or CLOSED.search(text) or text.endswith(","):
            return False
        return text.isupper() and len(_CAPITAL.findall(text)) >= _TITLE_LETTERS

    def _omitted(self, text: str, instead: str, cause: Cause = Cause.SOUNDS) -> str:
        self.omissions.append(Omission(cause, text))
        return instead

    def _without_name(self, label: "regex.Match[str]") -> str:
        name = label["name"]
        if not _may_be_name(label):
            return str(label[0])
        # Where all is in capitals, a longer phrase before a colon is likelier to be speech.
        is_told_by_capitals = _CAPITALS.fullmatch(name) and not (
            self.is_in_capitals and len(name.split()) > 2
        )
        if is_told_by_capitals or name in self.plain_names:
            return self._omitted(label[0], TURN)
        return str(label[0])

    def _without_sound(self, enclosed: "regex.Match[str]") -> str:
        text: str = enclosed[0]
        if _KANA_READING.fullmatch(enclosed.string, *enclosed.span()):
            return self._omitted(text, "", Cause.RUBY)
        if enclosed["bracket"] or self._is_sound(enclosed):
            is_before_mark = _CLOSING_MARK.match(enclosed.string, enclosed.end())
            return self._omitted(text, "" if is_before_mark else enclosed["space"])
        return text

    def _is_sound(self, enclosed: "regex.Match[str]") -> bool:
        """Tell a sound from words in parentheses or asterisks that are spoken."""
        text = enclosed[0]
        words = _words(text)
        if _is_aside(text) or regex.fullmatch(r"[a-z]|[\d ]+", words):
            return False
        if words in self.known_sounds or _names_a_sound(words):
            return True
        start, end = enclosed.span()
        before = enclosed.string[max(start - _CONTEXT, 0) : start]
        if not _BEFORE_SPEECH.search(before):
            return False
        if not _GOES_ON.match(enclosed.string, end):
            return True
        is_in_sentence = not CLOSED.search(before) if before.strip() else self._is_in_sentence
        return not (enclosed["starred"] or (is_in_sentence and TURN not in before))

    def _without_bare_sound(self, line: str) -> str:
        """Leave out a line such as `DOOR SLAMS` among cues that are not in capitals."""
        is_bare = line.isupper() and not self.is_in_capitals and not CLOSED.search(line)
        if is_bare and _names_a_sound(_words(line)):
            return self._omitted(line, "")
        return line


def _words(text: str) -> str:
    return " ".join(regex.findall(r"\w+", text.lower()))


def _names_a_sound(words: str) -> bool:
    listed = words.split()
    return len(listed) < _SPOKEN_WORDS and not _SOUND_WORDS.isdisjoint(listed)


def _is_aside(enclosed: str) -> bool:
    """Tell whether a parenthesis holds a question, a cry, or a longer sentence."""
    last_mark = enclosed[:-1].rstrip()[-1:]
    if last_mark in ("?", "!", "\uff1f", "\uff01", "\u061f", "\u3002"):
        return True
    return last_mark == "." and len(enclosed.split()) >= _SPOKEN_WORDS


def _may_be_name(label: "regex.Match[str]") -> bool:
    return label["name"].split()[0].lower() not in _NO_NAMES


def _recurring_names(texts: list[str]) -> frozenset[str]:
    """Find the names in a file where many cues start like `Anna:`, in any case or script."""
    labels = (label for text in texts for label in _NAME.finditer(_NEW_SPEAKER.sub(TURN, text)))
    counts = Counter(label["name"] for label in labels if _may_be_name(label))
    names = [name for name in counts if not any(word.islower() for word in name.split())]
    recurring = [name for name in names if counts[name] > 1 and not name.isupper()]
    if len(recurring) < 2 or sum(map(counts.__getitem__, recurring)) < _NAMED_SHARE * len(texts):
        return frozenset()
    return frozenset(names)

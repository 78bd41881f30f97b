"""Small texts for the sentence aligners' tests."""

import numpy as np
import pyarrow as pa

from alignlib.sentences.documents import Documents, Section, Text, sentence_tokens


def text_of(sentences, paragraph_ends=()):
    strings = pa.array(sentences, pa.string())
    ends_paragraph = np.isin(np.arange(len(sentences)), paragraph_ends)
    return Text.of(sentence_tokens(strings), strings, ends_paragraph)


def documents_of(source, target):
    whole = Section(slice(0, len(source)), slice(0, len(target)))
    return Documents(text_of(source), text_of(target), [whole])

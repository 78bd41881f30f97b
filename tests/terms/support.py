"""Tagged text and links for the tests of terms."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from alignlib.terms.language import TaggedTokens
from tests.support import links_of


def tagged_in(language, *texts):
    """Tag texts that came tokenised."""
    span = pa.struct({"start": pa.int32(), "end": pa.int32()})
    no_offsets = pa.nulls(len(texts), pa.list_(span))
    table = pa.table({"source_tokens": list(map(str.split, texts)), "source_offsets": no_offsets})
    return TaggedTokens.of(table, "source", language)


def links_with_probability(probability, *lines):
    links = links_of(*lines)
    return replace(links, probability=np.full(len(links.source), probability, np.float32))

"""Which sentences of a document each row has, once its rows are cut anew."""

from itertools import accumulate, pairwise


def renumbered(
    old_texts: list[str], old_numbers: list[list[int]], new_texts: list[str], counts: list[int]
) -> list[list[int]]:
    """Deal one side's numbers to the new rows, which say in `counts` how many sentences they have.

    A sentence that is cut in two is in both rows.
    """
    new_spans = _spans(new_texts)
    dealt: list[list[int]] = [[] for _ in new_texts]
    for (start, end), numbers in zip(_spans(old_texts), old_numbers, strict=True):
        taken = 0
        for row, (new_start, new_end) in enumerate(new_spans):
            if max(start, new_start) >= min(end, new_end):
                continue
            share = max(counts[row] - len(dealt[row]), 1)
            first = min(taken, len(numbers) - 1)
            if new_end == end:  # counted from the end, its first may be the second half of one
                first = max(min(first, len(numbers) - share), 0)
            taken = len(numbers) if new_end >= end else first + share
            dealt[row] += [number for number in numbers[first:taken] if number not in dealt[row]]
    return dealt


def _spans(texts: list[str]) -> list[tuple[int, int]]:
    """Give where each text starts and ends among all of them, spaces aside."""
    lengths = (len("".join(text.split())) for text in texts)
    return list(pairwise(accumulate(lengths, initial=0)))

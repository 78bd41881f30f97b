"""The score of a memory's rows: a classifier that is fitted to the corpus in hand."""

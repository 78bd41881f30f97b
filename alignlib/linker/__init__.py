"""The hybrid linker (Ahrenberg, Andersson and Merkel 1998): a lexicon from co-occurrences."""

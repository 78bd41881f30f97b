"""Making a glossary, for `memory`, `lexicon`, `check` and the Python API."""

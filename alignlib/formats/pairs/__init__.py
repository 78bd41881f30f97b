"""Sentence pairs and dictionaries as users give them: a reader per format."""

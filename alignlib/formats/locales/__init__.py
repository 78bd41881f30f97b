"""Locale files: an app's strings in one language, each under a key."""

"""Markdown, as the makers of sites extend it."""

"""Carrying tags and labelled spans from a source to its translation."""

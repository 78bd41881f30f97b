"""Seeing a run: its report, and single pairs."""

"""Subtitles: SRT, WebVTT and ASS or SSA."""

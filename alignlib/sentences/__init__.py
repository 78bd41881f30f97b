"""Sentence alignment: the default dynamic programme, and the SVM aligner."""

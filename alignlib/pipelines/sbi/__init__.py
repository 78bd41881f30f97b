"""The SBI aligner's dataflow."""

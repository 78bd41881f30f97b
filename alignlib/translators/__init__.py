"""Machine translation systems, as sources for the SBI aligner."""

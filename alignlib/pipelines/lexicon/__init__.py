"""The hybrid linker's dataflow."""

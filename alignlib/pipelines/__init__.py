"""Each job's dataflow, written once against the engine."""

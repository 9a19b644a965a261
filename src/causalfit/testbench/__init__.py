"""Benches that compare the raw data, the model and its netlists in the time domain."""

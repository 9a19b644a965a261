"""Transient responses without a simulator: recursive convolution of a model, direct convolution of data."""

"""Figures of the data other than causality, and the gate on all of them."""

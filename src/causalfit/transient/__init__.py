"""Transient responses without a simulator: recursive convolution of a model, direct convolution of data."""

from causalfit.transient.direct import DirectConvolution, simulate_data
from causalfit.transient.recursive import RecursiveConvolution
from causalfit.transient.solver import simulate
from causalfit.transient.terminations import Termination

__all__ = ["DirectConvolution", "RecursiveConvolution", "Termination", "simulate", "simulate_data"]

"""The algebra of a block of time steps, which turns the work of many into a few matrix products.

A convolution is stepped a block at a time: outputs = `kernel` * inputs + `history()`, and then `advance(inputs)`. Its
`kernel` (L, P, P) is the start of the discrete impulse response, and L is the length of a block.
"""

import numpy as np

from causalfit.core.arrays import Real

_BLOCK_UNKNOWNS = 192


def block_length(ports: int) -> int:
    return max(1, _BLOCK_UNKNOWNS // max(ports, 2))


def toeplitz(kernel: Real, length: int) -> Real:
    """The matrix that convolves `length` stacked inputs with a causal kernel (K, outputs, inputs)."""
    padded = np.zeros((length + 1, *kernel.shape[1:]))
    padded[: min(length, len(kernel))] = kernel[:length]
    lags = np.subtract.outer(np.arange(length), np.arange(length))
    blocks = padded[np.where(lags < 0, length, lags)]
    return np.asarray(blocks.transpose(0, 2, 1, 3).reshape(length * kernel.shape[1], length * kernel.shape[2]))

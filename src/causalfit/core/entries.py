"""The independent entries of a scattering matrix, as rows of an array."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from causalfit.core.arrays import Complex, Indices, Mask, spans


@dataclass(frozen=True, eq=False)
class Entries:
    """Which M entries a model holds. Where `symmetric`, each stands for its mirror image too."""

    ports: int
    rows: Indices
    columns: Indices
    symmetric: bool

    @classmethod
    def of(cls, ports: int, symmetric: bool) -> Entries:
        rows, columns = np.triu_indices(ports) if symmetric else np.indices((ports, ports)).reshape(2, -1)
        return cls(ports, rows, columns, symmetric)

    def only(self, kept: Mask | Indices) -> Entries:
        """The same matrix with the other entries held at zero."""
        return Entries(self.ports, self.rows[kept], self.columns[kept], self.symmetric)

    @property
    def places(self) -> Indices:
        """(M,) how often each stands in the matrix."""
        return np.asarray(1 + self.symmetric * (self.rows != self.columns))

    def pack(self, matrices: Complex) -> Complex:
        """(K, P, P) to (M, K), averaging mirror images where symmetric."""
        values = np.empty((len(self.rows), len(matrices)), np.result_type(matrices, np.float32))
        for some in spans(len(matrices), self.ports**2):
            part = (matrices[some] + matrices[some].swapaxes(1, 2)) / 2 if self.symmetric else matrices[some]
            values[:, some] = part[:, self.rows, self.columns].T
        return values

    def unpack(self, values: Complex) -> Complex:
        """(M, K) to (K, P, P), among zeros."""
        matrices = np.zeros((values.shape[1], self.ports, self.ports), values.dtype)
        for some in spans(len(matrices), self.ports**2):
            matrices[some, self.rows, self.columns] = values[:, some].T
            if self.symmetric:
                matrices[some, self.columns, self.rows] = values[:, some].T
        return matrices

    def gradient(self, left: Complex, right: Complex) -> Complex:
        """For C pairs of vectors, the (C, M) derivative of left^H S right by each entry."""
        left = left.conj()
        slopes = left[:, self.rows] * right[:, self.columns]
        if self.symmetric:
            slopes += (self.rows != self.columns) * left[:, self.columns] * right[:, self.rows]
        return np.asarray(slopes)

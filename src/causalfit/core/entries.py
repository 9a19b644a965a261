"""The independent entries of a scattering matrix, as rows of an array."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from causalfit.core.arrays import CACHED_VALUES, Complex, Indices, Mask

_FEWEST_AT_ONCE = 8  # frequencies; fewer would waste most of each cache line of the transposed array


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
        flat = matrices.reshape(len(matrices), self.ports**2)
        values = np.empty((len(self.rows), len(flat)), np.result_type(flat, np.float32))
        for some in self._chunks(len(flat)):
            part = flat[some].take(self._flat_indices[0], axis=1)
            values[:, some] = (
                (part + flat[some].take(self._flat_indices[1], axis=1)) / 2 if self.symmetric else part
            ).T
        return values

    def unpack(self, values: Complex) -> Complex:
        """(M, K) to (K, P, P), among zeros."""
        matrices = np.empty((values.shape[1], self.ports**2), values.dtype)
        for some in self._chunks(len(matrices)):
            padded = np.zeros((len(matrices[some]), len(values) + 1), values.dtype)
            padded[:, :-1] = values[:, some].T
            padded.take(self._sources, axis=1, out=matrices[some], mode="clip")
        return matrices.reshape(-1, self.ports, self.ports)

    @cached_property
    def _flat_indices(self) -> tuple[Indices, Indices]:
        """Where each entry and its mirror image stand in a flattened matrix."""
        return self.rows * self.ports + self.columns, self.columns * self.ports + self.rows

    @cached_property
    def _sources(self) -> Indices:
        """The entry that each place of a flattened matrix holds, or M for none."""
        sources = np.full(self.ports**2, len(self.rows))
        for places in self._flat_indices[: 1 + self.symmetric]:
            sources[places] = np.arange(len(self.rows))
        return sources

    def _chunks(self, count: int) -> list[slice]:
        size = max(CACHED_VALUES // self.ports**2, _FEWEST_AT_ONCE)
        return [slice(start, start + size) for start in range(0, count, size)]

    def gradient(self, left: Complex, right: Complex) -> Complex:
        """For C pairs of vectors, the (C, M) derivative of left^H S right by each entry."""
        left = left.conj()
        slopes = left[:, self.rows] * right[:, self.columns]
        if self.symmetric:
            slopes += (self.rows != self.columns) * left[:, self.columns] * right[:, self.rows]
        return np.asarray(slopes)

"""Weights by entry and frequency, in the form that least squares can afford for any number of ports."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from causalfit.core.arrays import Indices, Real
from causalfit.fitting import policy
from causalfit.fitting.weights.uncertainty import window_of


@dataclass(frozen=True, eq=False)
class WeightClasses:
    """Entry m has the weights scales[m] x profiles[g] (K,), where m is one of members[g].

    The entries of a class share one factorisation, since a scale changes no entry's own least-squares solution.
    """

    members: tuple[Indices, ...]
    scales: Real
    profiles: Real
    allowance: Real

    @classmethod
    def of(cls, allowance: Real, most: int = policy.MOST_CLASSES, spread: float = policy.CLASS_SPREAD) -> WeightClasses:
        """Classes for the inverse of an (M, K) allowance, by farthest-point clustering of its logarithm.

        T. F. Gonzalez, "Clustering to minimize the maximum intercluster distance", 1985.
        """
        logs = -np.log(allowance)
        levels = logs.mean(axis=1, dtype=float)
        shapes = logs[:, :: window_of(logs.shape[1]) // 2 + 1] - levels[:, None]
        distances = [np.mean((shapes - shapes.mean(axis=0)) ** 2, axis=1)]
        if distances[0].max() > (spread / 2) ** 2:
            distances = [np.mean((shapes - shapes[distances[0].argmax()]) ** 2, axis=1)]
            while len(distances) < most and (nearest := np.min(distances, axis=0)).max() > spread**2:
                distances.append(np.mean((shapes - shapes[nearest.argmax()]) ** 2, axis=1))
        labels = np.argmin(distances, axis=0)
        members = tuple(np.flatnonzero(labels == label) for label in np.unique(labels))
        scales, profiles = np.empty(len(levels)), []
        for own in members:
            middle = np.median(levels[own])
            scales[own] = np.exp(levels[own] - middle)
            profiles.append(np.exp(logs[own].mean(axis=0, dtype=float) - levels[own].mean() + middle))
        return cls(members, scales, np.array(profiles), allowance)

    @classmethod
    def uniform(cls, scales: Real, profile: Real) -> WeightClasses:
        """One class for all the entries."""
        return cls((np.arange(len(scales)),), scales, profile[None], 1 / np.outer(scales, profile))

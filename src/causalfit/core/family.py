"""Models on a grid of parameters, and the model at any value between them.

    S(s, θ) = Σ w_k(θ) S_k(s c(θ) / c_k),

over the corners k of the cell that holds θ. The frequency scale c slides their features onto one another before they
are mixed. The weights w are multilinear ones times c_k^tilt, brought to a sum of 1. None is negative, so S is passive
and stable wherever each S_k is. F. Ferranti, L. Knockaert and T. Dhaene, "Passivity-preserving parametric
macromodeling by means of scaled and shifted state-space systems", 2011.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, reduce
from numbers import Real as Number
from typing import Any

import numpy as np

from causalfit.core.arrays import Real
from causalfit.core.model import Model, stated
from causalfit.core.provenance import Provenance
from causalfit.errors import InputError


@dataclass(frozen=True, eq=False)
class Dimension:
    """One parameter: its rising `values`, and the frequency scale that goes with each.

    Between them the scale, raised to `power`, follows a cubic spline.
    """

    name: str
    values: Real
    scales: Real
    power: float

    def __post_init__(self) -> None:
        rising = len(self.values) > 1 and np.all(np.diff(self.values) > 0)
        if not (re.fullmatch(r"[A-Za-z]\w*", self.name, re.ASCII) and rising and self.power and self.scales.min() > 0):
            raise InputError("a parameter needs a plain name, rising values and positive scales")

    @cached_property
    def law(self) -> Any:
        from scipy.interpolate import CubicSpline

        return CubicSpline(self.values, self.scales**self.power)

    def __str__(self) -> str:
        return f"{self.name} from {self.values[0]:.12g} to {self.values[-1]:.12g}"


@dataclass(frozen=True, eq=False, repr=False)
class Family:
    """`models` lie on the grid of the `dimensions`, whose last runs fastest.

    `departures` are the factors of their scales that the dimensions' own leave over. `provenance` is as a model's.
    """

    dimensions: tuple[Dimension, ...]
    models: tuple[Model, ...]
    departures: Real
    tilt: float = 0.0
    provenance: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        first, sizes = self.models[:1], [len(one.values) for one in self.dimensions]
        alike = all(np.array_equal(model.z0, first[0].z0) and not model.delayed for model in self.models)
        if not (sizes and np.prod(sizes) == len(self.models) and alike and np.all(self.departures > 0)):
            raise InputError("a family needs a model at each point, all on the same ports and without delays")

    def __repr__(self) -> str:
        return (
            f"<Family: {self.models[0].ports} ports, {len(self.models)} points, {', '.join(map(str, self.dimensions))}>"
        )

    @property
    def facts(self) -> Provenance:
        return Provenance.read(self.provenance)

    @property
    def parameters(self) -> dict[str, tuple[float, ...]]:
        """The values at which there was data, by name."""
        return {one.name: tuple(one.values.tolist()) for one in self.dimensions}

    @property
    def defaults(self) -> dict[str, float]:
        """The point in the middle of the grid, which a netlist takes unless it is given another."""
        return {name: values[len(values) // 2] for name, values in self.parameters.items()}

    @property
    def scales(self) -> Real:
        """The c_k."""
        return np.asarray(reduce(np.kron, [one.scales for one in self.dimensions]) * self.departures)

    def at(self, **values: float) -> Model:
        """The model at a value of every parameter. One outside its range raises `InputError`."""
        if values.keys() != self.parameters.keys():
            raise InputError(f"the parameters are {', '.join(self.parameters)}; got {', '.join(values) or 'none'}")
        weights, scale = np.ones(1), 1.0
        for one in self.dimensions:
            value = values[one.name]
            if not (isinstance(value, Number) and one.values[0] <= value <= one.values[-1]):
                raise InputError(f"{one.name}={value} is not in the family, which has {one}; nothing is extrapolated")
            weights = np.kron(weights, [np.interp(value, one.values, row) for row in np.eye(len(one.values))])
            scale *= float(one.law(value)) ** (1 / one.power)
        slowed = scale * np.prod(self.departures**weights) / self.scales
        weights = weights / slowed**self.tilt / np.sum(weights / slowed**self.tilt)
        corners = [(self.models[k], weights[k], slowed[k]) for k in np.flatnonzero(weights)]
        first = corners[0][0]
        if len(corners) == 1:
            return first
        return Model(
            np.concatenate([model.poles / by for model, _, by in corners]),
            np.concatenate([model.residues * weight / by for model, weight, by in corners]),
            np.sum([model.constant * weight for model, weight, _ in corners], axis=0),
            first.z0,
            first.port_names,
            provenance={**self.provenance, "block": place(values), "reading": stated(first).reading},
        )


def place(values: Mapping[str, float]) -> str:
    """As "length=12, width=0.8"."""
    return ", ".join(f"{name}={value:.12g}" for name, value in values.items())

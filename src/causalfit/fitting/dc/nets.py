"""Nets, the groups of ports that conduct to one another at DC: what an ohmmeter reads on them, and the words for it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from causalfit.core.arrays import Real
from causalfit.core.units import MOST_LISTED, engineering
from causalfit.fitting.dc import policy
from causalfit.fitting.dc.network import GROUND, Branches, Group, Wiring, groups, modes_of, ohmmeter, wiring_of
from causalfit.fitting.policy import FINEST_CHANGE

Range = tuple[float, float]


@dataclass(frozen=True)
class Net:
    """Zero-based `ports`, with at most `resistance` ohms between two of them while the others are open.

    `ground` is the least resistance from one of them to ground, likewise, and None if they float. `wires`
    are its parts, if it is several conductors with only leakage between them. A value that is only a guess has the
    range that the data allows, whose upper end may be infinite.
    """

    ports: tuple[int, ...]
    resistance: float
    ground: float | None
    wires: tuple[Net, ...] = ()
    resistance_range: Range | None = None
    ground_range: Range | None = None

    @property
    def name(self) -> str:
        return port_list(self.ports, "-")

    def __str__(self) -> str:
        between = _figure(self.resistance, self.resistance_range, "up to " * (len(self.ports) > 2 and not self.wires))
        ground = [] if self.ground is None else [f"to ground ({_figure(self.ground, self.ground_range)})"]
        if self.wires:
            return " and ".join([f"{', '.join(map(str, self.wires))}, leaking to each other ({between})", *ground])
        return f"{self.name} {' and '.join([f'wired ({between})'] * (len(self.ports) > 1) + ground) or 'blocked'}"

    def guesses(self) -> Iterator[tuple[float, Range]]:
        for value, limits in ((self.resistance, self.resistance_range), (self.ground, self.ground_range)):
            if limits and value is not None:
                yield value, limits

    def to_dict(self) -> dict[str, Any]:
        return {
            "ports": [port + 1 for port in self.ports],
            "resistance": self.resistance if len(self.ports) > 1 else None,
            "ground_resistance": self.ground,
            "wires": [[port + 1 for port in wire.ports] for wire in self.wires],
            "resistance_range": _listed(self.resistance_range),
            "ground_resistance_range": _listed(self.ground_range),
        }


def nets_of(matrix: Real, z0: Real, wiring: Wiring | None = None) -> tuple[Net, ...]:
    """Of S at DC. Without a `wiring` it may be any matrix, and a port that follows another inverted is turned over."""
    if wiring is None:
        reflections, modes = modes_of(matrix)
        opens, z = modes[:, reflections > 1 - FINEST_CHANGE], (1 + reflections) / (1 + FINEST_CHANGE - reflections)
        impedance = abs((modes * (z + policy.RESISTANCE_RANGE)) @ modes.T)
        shared = impedance / np.sqrt(np.outer(impedance.diagonal(), impedance.diagonal())) - np.eye(len(z0))
        least = policy.SHARED_RETURN * np.sqrt(abs(np.outer(shared.max(axis=1), shared.max(axis=1))))
        wiring = wiring_of(abs(opens @ opens.T), shared > np.maximum(least, policy.WEAKEST_LINK), z0)
        signs = np.ones(len(z0))
        for first, *others in wiring:
            signs[others] = np.where(matrix[first, others] < -policy.SAME_CIRCUIT, -1, 1)
        matrix = matrix * np.outer(signs, signs)
    return tuple(_net(ohmmeter(matrix, z0, net, grounded), net, grounded, z0) for net, grounded in wiring.items())


def _net(readings: Real, ports: Group, grounded: bool, z0: Real) -> Net:
    between, wires = readings[:-1, :-1], []
    if between.max() > policy.LEAKAGE * z0.max():
        parts = groups(between < between.max() / policy.LEAKAGE)
        if 1 < len(parts) <= MOST_LISTED and min(map(len, parts)) > 1:
            wires = [Net(tuple(ports[k] for k in part), float(between[part][:, part].max()), None) for part in parts]
    return Net(ports, float(between.max()), float(readings[-1, :-1].min()) if grounded else None, tuple(wires))


def with_ranges(net: Net, z0: Real, matrices: Sequence[Real], error: float, stated: Branches) -> Net:
    """With what the readings of the other `matrices` allow, and an `error` of the first one's reflections."""
    shifted = [matrices[0] + sign * error * np.eye(len(z0)) for sign in (-1, 1)]
    readings = np.array([ohmmeter(matrix, z0, net.ports, net.ground is not None) for matrix in (*shifted, *matrices)])

    def limits(value: float, others: Real) -> Range | None:
        """Widened in R / (R + z0), so that an open is not infinitely far."""
        ohms = float(z0[list(net.ports)].mean())
        own, shares = value / (value + ohms), others / (others + ohms)
        doubt = abs(shares[:2] - own).max() + policy.CLEAR * np.ptp(shares[2:])
        low, high = (
            ohms * end / (1 - end) if end < 1 - policy.LEAST_ERROR else math.inf
            for end in own + doubt * np.array([-1, 1])
        )
        return (max(float(low), 0.0), float(high)) if high - low > 2 * policy.SHOWN * value else None

    links = [(other == GROUND, ohms is None) for (port, other), ohms in stated.items() if port in net.ports]
    between = ground = None
    if len(net.ports) > 1 and (not links or (False, True) in links):
        between = limits(net.resistance, readings[:, :-1, :-1].max(axis=(1, 2)))
    if net.ground is not None and (not links or (True, True) in links):
        ground = limits(net.ground, readings[:, -1, :-1].min(axis=1))
    return replace(net, resistance_range=between, ground_range=ground)


def describe(nets: Sequence[Net]) -> str:
    """As "1-2 wired (0.42 ohm), 3-4 wired (0.43 ohm), nothing to ground"."""
    blocked = [net.ports[0] for net in nets if len(net.ports) == 1 and net.ground is None]
    paths = [net for net in nets if len(net.ports) > 1 or net.ground is not None]
    grounded = sum(net.ground is not None for net in nets)
    if not paths:
        return "the port is blocked" if len(nets) == 1 else "all ports blocked, nothing to ground"
    parts = [str(net) for net in paths]
    if len(paths) > MOST_LISTED:
        more = paths[MOST_LISTED // 2 :]
        values = [net.resistance if len(net.ports) > 1 else net.ground or 0 for net in more]
        least, most = _ohms(min(values)), _ohms(max(values))
        guessed = ", some guessed" * any(any(net.guesses()) for net in more)
        parts[-len(more) :] = [f"{len(more)} more nets ({least}{f' to {most}' * (least != most)}{guessed})"]
        parts += [f"{grounded} of the nets to ground"] * bool(grounded)
    if blocked:
        parts.append(f"{port_list(blocked, ', ')} blocked")
    return ", ".join(parts + ["nothing to ground"] * (not grounded))


def in_words(wiring: Wiring) -> str:
    """As "1-2 wired and to ground, 3 blocked"."""
    kinds = {(True, True): "wired and to ground", (True, False): "wired", (False, True): "to ground"}
    parts = [f"{port_list(net, '-')} {kinds.get((len(net) > 1, reach), 'blocked')}" for net, reach in wiring.items()]
    return ", ".join(parts[:MOST_LISTED] + ["..."] * (len(parts) > MOST_LISTED))


def port_list(ports: Sequence[int], joint: str) -> str:
    numbers = [str(port + 1) for port in ports]
    if len(numbers) <= 2 * MOST_LISTED:
        return joint.join(numbers)
    return f"{joint.join([*numbers[:2], '...', numbers[-1]])} ({len(numbers)} ports)"


def _figure(value: float, limits: Range | None, most: str = "") -> str:
    if limits is None:
        return most + _ohms(value)
    low, high = limits
    if high == math.inf:
        return f"{f'over {_ohms(low)}' if low else 'unknown'}, guessed as {_ohms(value)}"
    guess = f", guessed as {_ohms(value)}" * (value > policy.MATTERS * high)
    return f"{f'{_ohms(low)} to' if low else 'under'} {_ohms(high)}{guess}"


def _ohms(value: float) -> str:
    if value < policy.NO_RESISTANCE:
        return "0 ohm"
    return f"{value:.2g} ohm" if 0.01 <= value < 10 else engineering(value, "ohm", 2 if value < 10 else 3)


def _listed(limits: Range | None) -> list[float | None] | None:
    return None if limits is None else [end if end < math.inf else None for end in limits]

"""A network of resistors between the ports and ground, and how one is read from S at 0 Hz."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from scipy import linalg
from scipy.sparse.csgraph import connected_components

from causalfit.core.arrays import Indices, Mask, Real, part_above
from causalfit.fitting.dc import policy
from causalfit.fitting.policy import FINEST_CHANGE
from causalfit.passivity.policy import MOST_ITERATIONS

GROUND = -1

Group = tuple[int, ...]
Wiring = dict[Group, bool]
"""Each net's zero-based ports, with whether it reaches ground."""
Branches = Mapping[tuple[int, int], float | None]
"""Resistors between two ports, or a port and GROUND, in ohms; None where the data is to say."""


def groups(linked: Mask) -> list[Indices]:
    """The connected components of a (P, P) graph, in the order of their first ports."""
    count, labels = connected_components(linked, directed=False)
    return [np.flatnonzero(labels == label) for label in range(count)]


def modes_of(matrix: Real) -> tuple[Real, Real]:
    """The passive reflections of its symmetric part, and their waves as columns."""
    reflections, modes = np.linalg.eigh((matrix + matrix.T) / 2)
    return reflections.clip(-1, 1), modes


def wiring_of(shares: Real, coupled: Mask, z0: Real) -> Wiring:
    """The floating nets are those that best match `shares`, the projector on the waves that draw no current.

    The other ports reach ground, and are one net where they are `coupled` (P, P).
    """
    volt = z0**-0.5
    floats = shares @ volt > volt / 2
    joined = np.where(floats, shares > np.sqrt(np.outer(shares.diagonal(), shares.diagonal())) / 2, coupled)
    return {tuple(net.tolist()): not floats[net[0]] for net in groups(joined & (floats == floats[:, None]))}


def floating_in(wiring: Wiring) -> list[Group]:
    return [net for net, grounded in wiring.items() if not grounded]


def beyond_resistors(matrix: Real, z0: Real) -> float:
    """How far S is from what resistors give: equal both ways, and each voltage from zero to the driven port's."""
    volts = (np.eye(len(z0)) + matrix) * np.sqrt(z0[:, None] / z0)
    return float(max(abs(matrix - matrix.T).max() / 2, -volts.min(), (volts - volts.diagonal()).max()))


def without_leaks(limit: Real, above: Real, error: float) -> tuple[Real, Real]:
    """S at DC with every mode opened whose conductance is in doubt, and the projector on those modes.

    `above` is S at a small real frequency δ, where a capacitor conducts δC. In Y w = μ (Y(δ) + error) w, a mode with
    μ < 1/2 conducts less than the error, or than a dielectric of loss tangent δ would at the lowest sample.
    """

    def admittance(matrix: Real) -> Real:
        reflections, modes = modes_of(matrix)
        return np.asarray((modes * (1 - reflections) / (1 + reflections + 2 * error)) @ modes.T)

    identity, y = np.eye(len(limit)), admittance(limit)
    doubt = admittance(above) + error * identity
    shares, modes = linalg.eigh(y, doubt)
    opens = modes[:, shares < 1 / 2]
    y = y - (doubt @ opens * shares[shares < 1 / 2]) @ (doubt @ opens).T
    waves = np.linalg.qr(opens)[0]
    return np.linalg.solve(identity + y, identity - (1 + 2 * error) * y), waves @ waves.T


def equal_voltages(nets: list[Group], z0: Real) -> Real:
    """The (P, N) unit waves of one voltage on each net."""
    waves = np.zeros((len(z0), len(nets)))
    for wave, net in zip(waves.T, nets, strict=True):
        wave[list(net)] = z0[list(net)] ** -0.5
    return np.asarray(waves / np.linalg.norm(waves, axis=0))


def rewired(matrix: Real, z0: Real, wiring: Wiring) -> Real:
    """S with a capacitor in each path that the wiring lacks, and a short for each that the matrix lacks.

    The first is the Schur complement of I - S on the floating nets, which keeps the resistances within them.
    """
    waves = equal_voltages(floating_in(wiring), z0)
    currents = np.eye(len(z0)) - matrix
    leaks, modes = np.linalg.eigh(waves.T @ currents @ waves)
    drawn = currents @ waves @ modes[:, leaks > FINEST_CHANGE]
    matrix = matrix + (drawn / leaks[leaks > FINEST_CHANGE]) @ drawn.T
    reflections, modes = modes_of(matrix - waves @ waves.T)
    unseen = modes[:, reflections > 1 - FINEST_CHANGE]
    return np.asarray(matrix - 2 * unseen @ unseen.T)


def afloat(matrix: Real, z0: Real, nets: list[Group]) -> Real:
    """The nearest S in which these nets draw no current at all."""
    waves = equal_voltages(nets, z0)
    rest = np.eye(len(z0)) - waves @ waves.T
    return np.asarray(waves @ waves.T + rest @ matrix @ rest)


def ohmmeter(matrix: Real, z0: Real, net: Group, grounded: bool) -> Real:
    """(n + 1, n + 1) ohms between each two of a net's n ports and, last, ground, with the rest of them open.

    A floating net's equal voltages are given the references' impedance, which changes nothing within it.
    """
    block, z0 = matrix[np.ix_(net, net)], z0[list(net)]
    if not grounded:
        wave = equal_voltages([tuple(range(len(net)))], z0)
        block = afloat(block, z0, [tuple(range(len(net)))]) - wave @ wave.T
    reflections, modes = modes_of(block)
    z, volts = (1 + reflections) / np.maximum(1 - reflections, FINEST_CHANGE), np.sqrt(z0)[:, None] * modes
    return _between((volts * np.maximum(z, policy.RESISTANCE_RANGE * max(z.max(), 1))) @ volts.T)


def resistor_network(matrix: Real, z0: Real, wiring: Wiring, stated: Branches) -> Real:
    """S of the resistors, within each net and to ground, on which an ohmmeter reads most nearly as on `matrix`.

    A net with `stated` branches has only those.
    """
    result = np.eye(len(z0))
    for net, grounded in wiring.items():
        nodes, block, own = [*net, GROUND], np.ix_(net, net), z0[list(net)]
        present, fixed = ~np.eye(len(nodes), dtype=bool), np.zeros((len(nodes), len(nodes)))
        present[-1] = present[:, -1] = present[-1] & grounded
        if links := [([*map(nodes.index, ends)], ohms) for ends, ohms in stated.items() if max(ends) in net]:
            present[:] = False
            for ends, ohms in links:
                present[ends, ends[::-1]] = True
                fixed[ends, ends[::-1]] = 0 if ohms is None else 1 / max(ohms, policy.RESISTANCE_RANGE * own.max())
        floating = [tuple(range(len(net)))] * (not grounded)
        gauge = len(floating) * np.outer(1 / own, 1 / own) / (1 / own).sum()
        y = _nodal(_conductances(ohmmeter(matrix, z0, net, grounded), present, fixed, gauge))
        y *= np.sqrt(np.outer(own, own))
        s = afloat(2 * np.linalg.inv(np.eye(len(net)) + y) - np.eye(len(net)), own, floating)
        result[block] = s - part_above(s, 1)
    return result


def _conductances(readings: Real, present: Mask, fixed: Real, gauge: Real) -> Real:
    """Branches g ≥ 0 that minimise Σ g R - log det Y(g), so that each one in use reads R across it.

    Each step is g ← g R(g) / R, the multiplicative algorithm of optimal design (S. D. Silvey, D. H. Titterington and
    B. Torsney, 1978), from the exact branches wherever those are positive. `gauge` holds a floating net's voltage.
    """
    y = np.linalg.inv((readings[:-1, -1:] + readings[-1:, :-1] - readings[:-1, :-1]) / 2) - gauge
    readings = readings + np.eye(len(readings))
    exact = -np.block([[y, -y.sum(axis=1)[:, None]], [-y.sum(axis=0), 0]])
    seed = policy.BRANCH_TOLERANCE / len(readings)
    siemens = np.where(fixed > 0, fixed, (exact * readings).clip(seed, 1) / readings * present)
    for _ in range(MOST_ITERATIONS):
        ratios = np.where(present & (fixed == 0), _between(np.linalg.inv(_nodal(siemens) + gauge)) / readings, 1)
        siemens = siemens * ratios
        if (abs(ratios - 1) * siemens * readings).max() < policy.BRANCH_TOLERANCE:
            break
    return siemens


def _nodal(siemens: Real) -> Real:
    return np.asarray((np.diag(siemens.sum(axis=1)) - siemens)[:-1, :-1])


def _between(impedance: Real) -> Real:
    z = np.pad(impedance, (0, 1))
    return np.asarray((z.diagonal()[:, None] + z.diagonal() - z - z.T).clip(0))

"""Differential pairs, recognised from the data, and the mixed-mode transmissions between them."""

from itertools import combinations, permutations

import numpy as np

from causalfit.core.arrays import Complex, Real
from causalfit.core.entries import Entries
from causalfit.fitting import policy
from causalfit.passivity.policy import MANY_PORTS

Pair = tuple[int, int]


def find_pairs(s: Complex, likeness: float = policy.PAIR_COUPLING, most_ports: int = MANY_PORTS) -> list[Pair]:
    """Disjoint pairs of ports of (K, P, P) data, which stand side by side at one end of a link.

    Ports a and b are a pair, and so are c and d, where S_ca is like S_db. Of the two ways to group such ports, the
    one with the larger transmissions in the lowest tenth of the sweep runs along the link.
    """
    ports = s.shape[1]
    if not 4 <= ports <= most_ports:
        return []
    values = abs(s[:: 1 + len(s) // 200]).reshape(-1, ports * ports)
    products = (values.T @ values).reshape(ports, ports, ports, ports)
    power, low = np.einsum("ijij->ij", products), values[: 1 + len(values) // 10].mean(axis=0).reshape(ports, ports)
    links = [
        (min(low[c, a], low[d, b]), (a, b), (c, d))
        for (a, c), (b, d) in combinations(combinations(range(ports), 2), 2)
        if len({a, b, c, d}) == 4
        and power[c, a] + power[d, b] - 2 * products[c, a, d, b] < likeness**2 * min(power[c, a], power[d, b])
    ]
    pairs: list[Pair] = []
    for _, near, far in sorted(links, reverse=True):
        if not {*near, *far} & {port for pair in pairs for port in pair}:
            pairs += [near, far]
    return pairs


def weak_modes(
    s: Complex, entries: Entries, share: float = policy.WEAK_MODE, weakest: float = policy.WEAKEST_LEVEL
) -> Real:
    """The (Q, M) sums of entries that give Sdd, Sdc, Scd and Scc between pairs, where those are weak.

    A mode is weak if it is under `share` of the entries in it, since their errors would then hide it.
    D. E. Bockelman and W. R. Eisenstadt, "Combined differential and common-mode scattering parameters: theory and
    simulation", 1995.
    """
    signs = np.array([[1, -1], [1, 1]]) / np.sqrt(2)
    found, pairs = [np.empty((0, len(entries.rows)))], find_pairs(s)
    for out, into in (combinations if entries.symmetric else permutations)(pairs, 2):
        left, right = np.zeros((2, 4, entries.ports))
        left[:, out], right[:, into] = np.repeat(signs, 2, axis=0), np.tile(signs, (2, 1))
        modes = entries.gradient(left, right)
        values = entries.pack(s)
        sizes, parts = abs(modes @ values), abs(modes) @ abs(values)
        weak = (np.linalg.norm(sizes, axis=1) < share * np.linalg.norm(parts, axis=1)) & (sizes.max(axis=1) > weakest)
        found.append(modes[weak])
    return np.vstack(found)

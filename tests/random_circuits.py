"""Random RLC circuits, grown by splitting and bridging branches, whose DC circuit follows from their graph."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

F = np.geomspace(1e6, 1e9, 121)


@dataclass(frozen=True)
class RandomCircuit:
    """`branches` are (node, node, kind, ohms at its corner, corner in hertz). Node 0 is ground; the ports come next."""

    ports: int
    nodes: int
    branches: tuple

    @classmethod
    def of(cls, seed, lowest_corner=F[0] / 3):
        rng = np.random.default_rng(seed)
        ports = int(rng.integers(2, 5))
        nodes, ends = ports + 1, [(port, port + 1) for port in range(1, ports)]
        for _ in range(rng.integers(1, 5)):
            a, b = ends[index := rng.integers(len(ends))]
            if rng.random() < 0.4:
                ends[index : index + 1], nodes = [(a, nodes), (nodes, b)], nodes + 1
            else:
                ends.append((a, int(rng.choice([node for node in (0, 0, *range(nodes)) if node != a]))))
        sizes = np.exp(rng.uniform(np.log([20, lowest_corner]), np.log([150, F[-1] / 3]), (len(ends), 2)))
        kinds = rng.choice(list("RLC"), len(ends))
        return cls(
            ports, nodes, tuple((*pair, kind, *size) for pair, kind, size in zip(ends, kinds, sizes, strict=True))
        )

    def scattering(self, f):
        """On 50 ohm. Coils have the skin effect, and capacitors a constant loss tangent."""
        y = np.zeros((len(f), self.nodes, self.nodes), complex)
        for a, b, kind, ohms, corner in self.branches:
            x = 1j * np.asarray(f) / corner
            siemens = {"R": 1 + 0 * x, "L": 1 / (x + 0.005 * np.sqrt(1 + x)), "C": x**0.997 / (1 + 0.003 * x)}[kind]
            y[np.ix_(range(len(f)), [a, b], [a, b])] += np.multiply.outer(siemens / ohms, [[1, -1], [-1, 1]])
        loads = np.where(np.arange(1, self.nodes) <= self.ports, 1 / 50, 1e-14)
        return np.linalg.inv(y[:, 1:, 1:] + np.diag(loads))[:, : self.ports, : self.ports] / 25 - np.eye(self.ports)

    def measured(self, f, seed):
        """With a tracking error, an offset that grows towards DC, and noise."""
        rng, shape = np.random.default_rng(seed), (self.ports, self.ports)
        tracking = 1 + 4e-4 * rng.normal(size=self.ports)
        drift = 6e-4 * (rng.normal(size=(*shape, 2)) @ [1, 1j]) * (f[0] / f[:, None, None]) ** 0.8
        noise = 1e-4 * rng.normal(size=(len(f), *shape, 2)) @ [1, 1j]
        return self.scattering(f) * np.outer(tracking, tracking) + drift + noise

    @property
    def dc(self):
        return self.scattering([0.0])[0].real

    @property
    def nets(self):
        """Each group of zero-based ports, with whether it reaches ground."""
        joined = np.zeros((self.nodes, self.nodes), bool)
        for a, b, kind, *_ in self.branches:
            joined[a, b] = joined[b, a] = joined[a, b] or kind != "C"
        labels = connected_components(joined[1:, 1:])[1]
        groups = {
            label: tuple(np.flatnonzero(labels[: self.ports] == label).tolist()) for label in labels[: self.ports]
        }
        return {ports: bool(joined[0, 1:][labels == label].any()) for label, ports in groups.items()}


def as_paths(nets):
    chains = [[port + 1 for port in ports] + [0] * grounded for ports, grounded in nets.items()]
    return ",".join("-".join(map(str, chain)) for chain in chains if len(chain) > 1) or "none"


def voltage_ratios(s):
    """Column j: each port's voltage over port j's, when that is driven and the others have 100 kohm."""
    identity = np.eye(len(s))
    volts = np.linalg.solve((identity - s) + 5e-4 * (identity + s), identity + s)
    return volts / volts.diagonal()

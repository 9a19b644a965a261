"""Too much de-embedding: the delay, capacitance or inductance at a port that would make the data causal again."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, NamedTuple, get_args

import numpy as np

from causalfit.causality.checks.examination import RESOLVED_SHARE, Examination
from causalfit.causality.diagnosis.faults import CURED
from causalfit.causality.result import CheckResult, Finding
from causalfit.core.arrays import Complex, Real
from causalfit.core.units import engineering, entry_name

Kind = Literal["delay", "capacitance", "inductance"]

_MOST_ENTRIES = 16  # The worst, which bound the work to a few pairs of ports.
_STEP = 2.5  # Between the sizes that are tried.
_MOST_STEPS = 9  # From a faint fault to a corner at the low end of three decades.
_HALVINGS = 7  # Of the last step: within 1%.
_LONE_ELEMENT = 0.05  # Of what conjugation changes: the most that a part may differ from that element.
_CLEARLY_LESS = 0.9  # Of the change, for a remedy to be preferred to an earlier, plainer one.


class Remedy(NamedTuple):
    """A shunt capacitor, a series inductor or a matched line, of a `size` in SI units, at each of some ports."""

    kind: Kind
    ports: tuple[int, ...]
    size: float

    def times(self, factor: float) -> Remedy:
        return self._replace(size=self.size * factor)

    def applied(self, f: Real, s: Complex, z0: Real) -> Complex:
        """S (K, P, P) behind a two-port that reflects r and transmits t: S + S_ip r S_pj / (1 - r S_pp), and so on."""
        for port in self.ports:
            half = 1j * np.pi * f * self.size * (z0[port] if self.kind == "capacitance" else 1 / z0[port])
            t = np.exp(-2j * np.pi * f * self.size) if self.kind == "delay" else 1 / (1 + half)
            r = {"delay": 0 * t, "capacitance": t - 1, "inductance": 1 - t}[self.kind]
            s = s + s[:, :, port, None] * s[:, None, port] * (r / (1 - r * s[:, port, port]))[:, None, None]
            s[:, port] *= t[:, None]
            s[:, :, port] *= t[:, None]
            s[:, port, port] += r
        return s


class _Pair:
    """An entry's one or two ports, with the others in their references."""

    def __init__(self, examination: Examination, entry: tuple[int, int]) -> None:
        self.examination, self.ports = examination, sorted(set(entry))
        self.f, self.z0 = examination.sweep.f, examination.samples.z0[self.ports]
        self.s = examination.samples.s[:, self.ports][:, :, self.ports][examination.sweep.kept]

    def units(self, kind: Kind) -> list[Remedy]:
        """Remedies whose time constant is a radian at the top frequency, the plainest first."""
        both, singles = [tuple(range(len(self.ports)))], [(0,), (1,)] * (len(self.ports) - 1)
        size = {"delay": 1, "capacitance": 2 / self.z0.mean(), "inductance": 2 * self.z0.mean()}[kind]
        choices = both + singles if kind == "delay" else singles + both
        return [Remedy(kind, ports, float(size / (2 * np.pi * self.f[-1]))) for ports in choices]

    def departure(self, remedy: Remedy, s: Complex) -> float:
        return float(np.linalg.norm(remedy.applied(self.f, self.s, self.z0) - s))

    def distance(self, remedy: Remedy) -> float:
        """Even and odd modes count too: it is they that tell a capacitor from a coil, and both from a line."""
        scales = self.examination.columns.scales.reshape(self.examination.samples.s.shape[1:])
        s = remedy.applied(self.f, self.s, self.z0) / scales[np.ix_(self.ports, self.ports)]
        mean, through = (s[:, 0, 0] + s[:, -1, -1]) / 2, (s[:, 0, -1] + s[:, -1, 0]) / 2 * (len(self.ports) - 1)
        columns = np.c_[s[:, 0, 0], s[:, -1, -1], mean + through, mean - through]
        return float(self.examination.distances(columns).max())

    def placed(self, remedy: Remedy) -> Remedy:
        return remedy._replace(ports=tuple(self.ports[port] for port in remedy.ports))


def overreach(
    result: CheckResult, search: Callable[[Examination, tuple[int, int]], Remedy | None]
) -> tuple[Finding, ...]:
    """What the ports of the entries that are far from causal lack, if something cures each of the worst."""
    found: dict[int, Finding] = {}
    settled: set[int] = set()
    for entry in result.worst_entries(_MOST_ENTRIES) if result.parameter == "S" else []:
        if result.distances[entry] <= result.tolerance or settled & set(entry):
            continue
        partner = abs(result.examination.samples.s[:, entry[0]]).mean(axis=0)
        partner[entry[0]] = 0
        pair = entry if entry[0] != entry[1] or not partner.any() else (entry[0], int(partner.argmax()))
        if not (remedy := search(result.examination, pair)):
            return ()
        settled |= set(pair)
        found |= {port: _lacking(remedy, port, entry_name(*entry)) for port in remedy.ports}
    return tuple(found.values())


def _lacking(remedy: Remedy, port: int, name: str) -> Finding:
    names, undo = tuple(dict.fromkeys([entry_name(port, port), name])), "or run `causalfit enforce --undo`."
    if remedy.kind == "delay":
        advice = (
            f"{name} comes early, as if at least {engineering(remedy.size, 's', 2)} too much was de-embedded at port "
            f"{port + 1}, each way: shorten the port extension, {undo}"
        )
        return Finding("advance", advice, names, port + 1, 2 * remedy.size)
    shunt = remedy.kind == "capacitance"
    advice = (
        f"{name} is as a {'shunt' if shunt else 'series'} {remedy.kind} of "
        f"-{engineering(remedy.size, 'F' if shunt else 'H', 2)} or more at port {port + 1} would make it, "
        f"which too much de-embedding leaves: check the {'open' if shunt else 'short'} standard, {undo}"
    )
    if shunt:
        return Finding("negative-capacitance", advice, names, port + 1, capacitance=remedy.size)
    return Finding("negative-inductance", advice, names, port + 1, inductance=remedy.size)


def find_remedy(examination: Examination, entry: tuple[int, int]) -> Remedy | None:
    """Of those that make an entry's ports causal, the one that changes the data least."""
    pair, best, least = _Pair(examination, entry), None, np.inf
    fault = pair.distance(Remedy("delay", (), 0))
    for unit in (unit for kind in get_args(Kind) for unit in pair.units(kind)):
        remedy = _smallest(pair, unit, fault, least)
        if remedy and (change := pair.departure(remedy, pair.s)) < _CLEARLY_LESS * least:
            best, least = pair.placed(remedy), change
    return best


def reversed_element(examination: Examination, entry: tuple[int, int]) -> Remedy | None:
    """A lone negative element is the conjugate of a positive one, so twice its remedy conjugates the data."""
    pair = _Pair(examination, entry)

    def misfit(remedy: Remedy) -> float:
        return pair.departure(remedy.times(2), pair.s.conj())

    found = []
    for unit in (pair.units(kind)[0] for kind in get_args(Kind)):
        remedy = min((unit.times(_STEP**power) for power in range(-3, _MOST_STEPS)), key=misfit)
        for halving in range(1, _HALVINGS + 1):
            remedy = min((remedy.times(_STEP ** (sign / 2**halving)) for sign in (0, -1, 1)), key=misfit)
        found.append(remedy)
    best = min(found, key=misfit)
    return pair.placed(best) if misfit(best) < _LONE_ELEMENT * misfit(best.times(0)) else None


def _smallest(pair: _Pair, unit: Remedy, fault: float, most_change: float) -> Remedy | None:
    """The least multiple of a remedy that cures, if it does so suddenly: enough of anything would hide any fault.

    No time constant below the fault itself can. And a true cure takes a share of the fault away at each step.
    """
    cured, remedy, halved = min(RESOLVED_SHARE * pair.examination.tolerance, CURED**2 * fault), unit.times(fault), 0
    for _ in range(_MOST_STEPS):
        if (distance := pair.distance(remedy)) <= cured:
            break
        halved += distance < fault / 2
        if halved > 1 or distance > fault * (1 + CURED) or pair.departure(remedy, pair.s) > most_change:
            return None
        remedy = remedy.times(_STEP)
    else:
        return None
    for halving in range(1, _HALVINGS + 1):
        smaller = remedy.times(_STEP ** (-1 / 2**halving))
        remedy = smaller if pair.distance(smaller) <= cured else remedy
    return remedy

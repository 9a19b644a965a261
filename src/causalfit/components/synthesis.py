"""The search for the network with the fewest elements.

It grows by the section that gains most for its elements, wherever in the network that belongs, until every sample is
within what is allowed or nothing more is gained. Then it loses each element that it can do without. Sections are
ranked by orthogonal least squares (Chen, Billings and Luo, 1989) on the network's linearisation.
"""

import math
from collections.abc import Callable, Iterator
from itertools import count, islice

import numpy as np

from causalfit.components.tuning import Aim, Tuned, damped
from causalfit.core.arrays import TINY, Real
from causalfit.core.lumped import POWERS, Joint, Lump, Lumped, dc_resistance, elements, joined, nodes_of

MOST_ELEMENTS = 40
_CORNERS_PER_DECADE = 3
_BEYOND = 3.0  # Corners are tried this far outside the band.
_QS = (1.5, 6.0, 24.0)
_RESONANCES = 24  # tried where the errors are largest
_MOST_JOINTS = 6  # that take whole sections: the outermost. Single elements are tried at every node.
_TRIED = 4
_READABLE = 12  # A network this small is worth a second search, from another start, for a smaller one.
_PASSES = 2  # The second grows under weights that have moved to the worst errors.
_GLANCE, _SETTLE, _LEVELLING = 5, 25, 12  # steps of tuning
_LEAST_GAIN = 0.03  # of the cost, for each element: about what Schwarz's criterion asks of a few hundred samples
_AS_GOOD = 1.03  # A misfit this near the best is worth no more elements.
_NEGLIGIBLE = 1e-4  # A starting element with this share of the impedance is there only for the sake of DC.
_UNSEEN = 1e-6  # of the cost: elements that add less than this to it are equally free to go
_DUAL = {"R": "R", "L": "C", "C": "L"}

Allowed = Callable[[Lumped], bool]
Section = dict[str, float]
"""Elements in parallel, by their kinds, each with its |Z / s^power|. Its dual has them in series, with those |Y|."""


def synthesise(aim: Aim, blocks: bool, most_order: float = math.inf) -> Tuned:
    """A network that blocks DC or else has a resistance there, and whose operating point any SPICE can find."""

    def allowed(network: Lumped) -> bool:
        lumps, ohms = elements(network), dc_resistance(network)
        small = len(lumps) <= MOST_ELEMENTS and sum(lump.kind != "R" for lump in lumps) <= most_order
        return small and ohms > 0 and (ohms == math.inf) == blocks and not any(map(_singular, nodes_of(network)))

    starts = [Tuned(start, aim).tune(_SETTLE) for start in _starts(aim, blocks) if allowed(start)]
    first, *others = sorted(starts, key=lambda one: (not one.sound, one.cost))
    found = [_searched(first, allowed)]
    if found[0].misfit > 1 or len(found[0].leaves) <= _READABLE:
        found += [_searched(start, allowed) for start in others[:1]]
    limit = _limit(min(one.misfit for one in found))
    best = min((one for one in found if one.misfit <= limit), key=lambda one: (len(one.leaves), one.misfit))
    # Least squares is nearer the truth behind noise than the least worst error is.
    plain = Tuned(best.network, aim).tune(_SETTLE)
    return plain if plain.misfit <= max(1, best.misfit) and plain.sound else best


def _limit(least: float) -> float:
    return 1 if least <= 1 else _AS_GOOD * least


def _searched(grown: Tuned, allowed: Allowed) -> Tuned:
    best = grown
    for _ in range(_PASSES):
        while best.misfit > 1 and (larger := _grown(grown, allowed)):
            grown = larger
            best = min(best, grown.levelled(_LEVELLING * (grown.misfit < 2)), key=lambda one: one.misfit)
        grown = grown.levelled(2 * _LEVELLING)
        best = min(best, grown, key=lambda one: one.misfit)
    limit = _limit(best.misfit)
    while smaller := _pruned(best, allowed, limit):
        best = smaller
    return best


def _singular(node: Lumped) -> bool:
    """Whether at DC it leaves a node floating between capacitors, or closes a loop of inductors."""
    return isinstance(node, Joint) and [*map(dc_resistance, node.parts)].count(math.inf if node.series else 0) > 1


def _starts(aim: Aim, blocks: bool) -> Iterator[Lumped]:
    """The data sheets' circuits, each element as large as the impedance anywhere lets it be."""
    omega, size = aim.s.imag[aim.below :], np.exp(aim.log_z.real[aim.below :])
    least = (Lump("R", size.min()), Lump("L", (size / omega).min()), Lump("C", 1 / (size * omega).min()))
    most = (Lump("R", size.max()), Lump("L", (size / omega).max()), Lump("C", 1 / (size * omega).max()))
    blocker = Lump("C", least[2].value / _NEGLIGIBLE)
    if blocks:
        yield from (least[2], joined(True, *least), joined(False, most[2], joined(True, *least)))
        yield joined(True, blocker, joined(False, *most))
    else:
        resistor = Lump("R", aim.dc or size[0] * max(math.cos(aim.log_z[aim.below].imag), _NEGLIGIBLE))
        winding = joined(True, resistor, most[1])
        yield from (least[0], joined(True, *least[:2]), joined(False, winding, most[0], most[2]))
        choke = joined(True, resistor, Lump("L", most[1].value / _NEGLIGIBLE)) if aim.dc else winding
        yield joined(False, choke, joined(True, *least))
        yield joined(True, joined(False, resistor, blocker), joined(False, *most))


def _grown(now: Tuned, allowed: Allowed) -> Tuned | None:
    def gain(larger: Tuned) -> float:
        return math.log(now.cost / (larger.cost + TINY)) / (len(larger.leaves) - len(now.leaves))

    proposals = (Tuned(network, now.aim).tune(_GLANCE) for network in _additions(now) if allowed(network))
    for steps in (0, 0, _SETTLE, _SETTLE):  # Before giving up, look further, and longer at each.
        tried = [one.tune(steps) for one in islice(proposals, _TRIED)]
        best = next((one for one in sorted(tried, key=gain, reverse=True) if one.sound), None)
        if best and gain(best.tune(_SETTLE)) > _LEAST_GAIN and best.sound:
            return best
    return None


def _additions(now: Tuned) -> Iterator[Lumped]:
    """The network with one more section, the most promising first: the best of each kind at each place."""
    aim, network, shares = now.aim, now.network, now.sensitivities()
    basis = np.linalg.qr(now.jacobian().T)[0]
    left = now.errors * aim.weights
    left = left - basis @ (left @ basis)
    sections = _sections(aim, abs(left.view(complex)))
    shapes = np.array([1 / sum(aim.s ** -POWERS[kind] / size for kind, size in each.items()) for each in sections])
    counts = np.array([len(each) for each in sections])
    outermost = sorted(range(len(now.nodes)), key=lambda index: -len(elements(now.nodes[index])))[:_MOST_JOINTS]
    found = []
    for index in range(len(now.nodes)):
        for series in (True, False):
            effect = shares[index] * (1 / now.z[index] if series else -now.z[index])
            columns = (shapes[: None if index in outermost else len(POWERS)] * effect).view(float) * now.weights
            whole = np.einsum("ij,ij->i", columns, columns)
            new = np.maximum(whole - np.sum((columns @ basis) ** 2, axis=1), 1e-10 * whole + TINY)
            amounts = -(columns @ left) / new
            gains = np.where(amounts > 0, amounts**2 * new, 0)
            for size in np.unique(counts[: len(gains)]):
                if gains[pick := int(np.argmax(gains * (counts[: len(gains)] == size)))] > 0:
                    # A section that the others can nearly stand in for would start far outside the linearisation.
                    amount = min(amounts[pick], 0.3 / abs(shapes[pick] * effect).max())
                    found.append((gains[pick] / math.sqrt(size), index, series, sections[pick], amount))
    for _, index, series, section, amount in sorted(found, key=lambda one: -one[0]):
        lumps = [_lump(kind, size * amount, series) for kind, size in section.items()]
        yield _with(network, index, lambda node: joined(series, node, joined(not series, *lumps)))  # noqa: B023


def _sections(aim: Aim, errors: Real) -> list[Section]:
    """Single elements first; then corners across the band, and resonances where the errors are."""
    omega, errors = aim.s.imag[aim.below :], errors[aim.below :]
    low, high = omega[0] / _BEYOND, omega[-1] * _BEYOND
    corners = np.geomspace(low, high, int(_CORNERS_PER_DECADE * np.log10(high / low)) + 2)
    mass = np.cumsum(errors**2)
    centres = np.unique(omega[np.searchsorted(mass, mass[-1] * (np.arange(_RESONANCES) + 0.5) / _RESONANCES)])
    sections: list[Section] = [{kind: 1.0} for kind in POWERS]
    sections += [{"R": 1.0, kind: corner ** -POWERS[kind]} for kind in "LC" for corner in corners]
    return sections + [{"R": q, "L": 1 / centre, "C": centre} for centre in (*centres, high) for q in _QS]


def _lump(kind: str, size: float, in_parallel: bool) -> Lump:
    kind, size = (kind, size) if in_parallel else (_DUAL[kind], 1 / size)
    return Lump(kind, 1 / size if kind == "C" else size)


def _pruned(now: Tuned, allowed: Allowed, limit: float) -> Tuned | None:
    """Without one element, if the rest can then be tuned to within the limit. The least missed are tried."""
    jacobian, network = now.jacobian(), now.network
    freedom = np.linalg.inv(damped(jacobian @ jacobian.T, _UNSEEN)).diagonal()
    smaller = (_with(network, now.leaves[leaf], lambda node: None) for leaf in np.argsort(-freedom))
    for each in islice(filter(allowed, smaller), _TRIED) if len(now.leaves) > 1 else ():
        tuned = Tuned(each, now.aim).tune(_SETTLE)
        if (tuned := tuned.levelled(_LEVELLING * (tuned.misfit < 2 * limit), limit)).misfit <= limit and tuned.sound:
            return tuned
    return None


def _with(network: Lumped, index: int, change: Callable[[Lumped], Lumped | None]) -> Lumped:
    """With the node of this index changed, or removed."""

    def rebuilt(node: Lumped) -> Lumped | None:
        if next(counter) == index:
            return change(node)
        return joined(node.series, *filter(None, map(rebuilt, node.parts))) if isinstance(node, Joint) else node

    counter = count()
    return rebuilt(network) or network

"""What a model is held to at 0 Hz, where that comes from, and how to say it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Literal

from causalfit.core.arrays import Complex, Real
from causalfit.core.references import renormalise
from causalfit.core.samples import Samples
from causalfit.core.units import MOST_LISTED, engineering
from causalfit.errors import InputError
from causalfit.fitting.dc import policy
from causalfit.fitting.dc.explanations import Explanation
from causalfit.fitting.dc.inference import Inference, blocked, infer
from causalfit.fitting.dc.low_end import LowEnd
from causalfit.fitting.dc.nets import Net, describe, in_words, nets_of, with_ranges
from causalfit.fitting.dc.network import Branches
from causalfit.fitting.dc.paths import GuessedPaths, StatedPaths, parse_paths, paths_text
from causalfit.fitting.policy import GAP_SHARE, GAP_STEPS, LONGEST_GAP_STEP, NEAR_DC

Origin = Literal["sample", "file", "stated", "inferred", "assumed", "none"]

_ADVICE = "state the paths with --dc-paths, or give a DC solution with --dc, if bias flows through it"


@dataclass(frozen=True, eq=False)
class DcCircuit:
    """`matrix` is the real S (P, P) at 0 Hz on the samples' references, or None for no constraint.

    `sentence` says it in a user's words. `rivals` are the other paths that the data allows, as `dc_paths` states them.
    `contradictions` are those of the `warnings` in which the data shows other paths than were stated.
    """

    matrix: Real | None = None
    origin: Origin = "none"
    sentence: str = "left to the fit"
    nets: tuple[Net, ...] = ()
    rivals: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    contradictions: tuple[str, ...] = ()
    given: Complex | None = field(default=None, repr=False)
    """The sample at 0 Hz as the data or the DC solution has it."""
    explanation: Explanation | None = field(default=None, repr=False)
    """Of the low end, which leads from the sweep towards `matrix`."""

    def to_dict(self) -> dict[str, Any]:
        nets = [net.to_dict() for net in self.nets]
        return {"origin": self.origin, "sentence": self.sentence, "nets": nets, "rivals": list(self.rivals)}


def dc_circuit(
    samples: Samples, *, solution: Samples | None = None, paths: str | None = None, active: bool = False
) -> DcCircuit:
    """From a separate `solution`, else a sample at 0 Hz, else the stated `paths`, else the low end of the sweep."""
    stated = None if paths is None else parse_paths(paths, samples.ports, samples.source)
    sweep = samples.at(slice(int(samples.f[0] == 0), None))
    if solution is not None:
        return _given(_on_references(solution, sweep), "file", sweep, stated, active)
    if samples.f[0] == 0:
        return _given(samples.s[0], "sample", sweep, stated, active)
    if stated and isinstance(paths, GuessedPaths):
        return _assumed(replace(infer(LowEnd.of(sweep), stated.wiring), sure=False))
    if stated is not None:
        return _stated(stated, (blocked if active else infer)(LowEnd.of(sweep), stated.wiring))
    if paths is not None or active:
        far = sweep.f[0] >= NEAR_DC * sweep.f[-1]
        warning = f"the data starts at {_lowest(sweep)}, so the model's DC resistances are a guess; {_ADVICE}"
        why = "as asked" if paths else "since an active part's data does not show its bias paths"
        return DcCircuit(sentence=f"left to the fit, {why}", warnings=(warning,) * bool(far))
    inference = infer(LowEnd.of(sweep))
    return _read(inference, "inferred", "inferred", {}) if inference.sure else _assumed(inference)


def _on_references(solution: Samples, sweep: Samples) -> Complex:
    if solution.ports != sweep.ports:
        raise InputError(f"the DC solution has {solution.ports} ports, and the data {sweep.ports}", solution.source)
    if solution.f[0] > policy.AS_GOOD_AS_DC * sweep.f[0]:
        raise InputError(f"a DC solution needs a sample at 0 Hz; its lowest is {solution.f[0]:g} Hz", solution.source)
    return renormalise(solution.s[0], solution.z0, sweep.z0)


def _given(sample: Complex, origin: Origin, sweep: Samples, stated: StatedPaths | None, active: bool) -> DcCircuit:
    source = "from the sample at 0 Hz" if origin == "sample" else "from the DC solution"
    if active:
        return DcCircuit(sample.real, origin, f"small-signal response {source}", given=sample)
    nets = nets_of(sample.real, sweep.z0)
    unused = (f"--dc-paths is not used, since DC is taken {source}",) * (stated is not None)
    circuit = DcCircuit(sample.real, origin, f"{describe(nets)}; {source}", nets, warnings=unused, given=sample)
    if _is_one_more_step(sample, sweep):
        return circuit
    inference = infer(LowEnd.of(sweep))
    if inference.sure and abs(inference.best.matrix - sample.real).max() > policy.SAME_CIRCUIT + inference.doubt:
        warning = f"DC is taken {source}, but {_shows(inference)}; the model changes over below that"
        circuit = replace(circuit, warnings=(*unused, warning))
    return replace(circuit, explanation=inference.best.explanation)


def _is_one_more_step(sample: Complex, sweep: Samples) -> bool:
    """Whether the sweep reaches it in a few steps, moving as it does in its first: then there is no gap to explain."""
    if len(sweep.f) == 1:
        return True
    steps = sweep.f[0] / (sweep.f[1] - sweep.f[0])
    expected = (1 + GAP_SHARE) * steps * abs(sweep.s[1] - sweep.s[0]).max() + policy.MOST_DRIFT
    return bool(steps < GAP_STEPS and abs(sweep.s[0] - sample).max() < min(expected, LONGEST_GAP_STEP))


def _read(inference: Inference, origin: Origin, source: str, branches: Branches) -> DcCircuit:
    """The inference's circuit, with the range of each resistance that is a guess."""
    sweep, best = inference.low.sweep, inference.best
    if not branches and (matrix := inference.beyond_resistors()) is not None:
        nets = nets_of(matrix, sweep.z0)
        own = {net.ports: net.ground is not None for net in nets}
        if inference.wiring == own or (inference.wiring == best.wiring and origin != "stated"):
            sentence = f"{describe(nets)}, coupled as no resistors can be, like the first samples; {source}"
            return DcCircuit(matrix, origin, sentence, nets, explanation=best.explanation)
    matrix, others = inference.resistors(branches), [one.matrix for one in inference.readings]
    nets = tuple(
        with_ranges(net, sweep.z0, others, best.error, branches) for net in nets_of(matrix, sweep.z0, inference.wiring)
    )
    unsure = [net for net in nets if _matters(net, inference.low)]
    warnings = tuple(
        f"data from {_lowest(sweep)} does not show the DC resistance of {net}"
        f"{f' and {len(unsure) - 1} more' * (len(unsure) > 1)}; if bias flows there, state it, "
        f"as in --dc-paths {_example(inference, net)}"
        for net in unsure[:1]
    )
    return DcCircuit(matrix, origin, f"{describe(nets)}; {source}", nets, (), warnings, explanation=best.explanation)


def _matters(net: Net, low: LowEnd) -> bool:
    """Whether its guesses leave the share of a bias that a load gets in doubt. Only a line's load is its reference."""
    ports = list(net.ports)
    line = abs(low.sweep.s[:, ports, ports]).max() < policy.MATCHED
    load = policy.RAIL_LOAD if low.is_rail else 2 * low.sweep.z0[ports].mean() if line else policy.SUPPLY_LOAD
    shares = (abs(load / (load + end) - load / (load + value)) for value, limits in net.guesses() for end in limits)
    return bool(max(shares, default=0) > policy.MATTERS)


def _example(inference: Inference, net: Net) -> str:
    """The same paths, with a place for the net's resistance."""
    others = paths_text({ports: grounded for ports, grounded in inference.wiring.items() if ports != net.ports})
    own = [paths_text({net.ports: False}) + ":OHMS" * bool(net.resistance_range)] * (len(net.ports) > 1)
    own += [f"{net.ports[0] + 1}-0" + ":OHMS" * bool(net.ground_range)] * (net.ground is not None)
    return ",".join(own + [others] * (others != "none"))


def _assumed(inference: Inference) -> DcCircuit:
    circuit = _read(inference, "assumed", "assumed, since the data cannot tell", {})
    taken = paths_text(inference.wiring)
    rivals = {paths_text(wiring): wiring for wiring in inference.rivals if wiring != inference.wiring}
    assumption = f"it is taken as {describe(circuit.nets)}" if circuit.explanation else "no path is assumed"
    others = [f"{in_words(wiring)} (--dc-paths {paths})" for paths, wiring in rivals.items()][:MOST_LISTED]
    warning = (
        f"the data starts at {_lowest(inference.low.sweep)} and does not show its DC circuit, so the model's is a "
        f"guess: {assumption} (--dc-paths {taken}){'; the data also allows ' * bool(others)}{', or '.join(others)}; "
        f"{_ADVICE}"
    )
    return replace(circuit, rivals=tuple(rivals), warnings=(warning,))


def _stated(stated: StatedPaths, inference: Inference) -> DcCircuit:
    circuit, best = _read(inference, "stated", "as stated", stated.branches), inference.best
    changed = stated.branches or stated.wiring != best.wiring
    if not (inference.sure and changed and abs(circuit.matrix - best.matrix).max() > inference.doubt):
        return circuit
    found = (
        f"the data contradicts --dc-paths {stated.text}: {_shows(inference)}. "
        "The model has the stated paths at DC, and changes over below that",
    )
    return replace(circuit, warnings=found + circuit.warnings, contradictions=found)


def _shows(inference: Inference) -> str:
    own = _read(replace(inference, wiring=inference.best.wiring), "inferred", "", {})
    return f"down to {_lowest(inference.low.sweep)} the sweep shows {describe(own.nets)}"


def _lowest(sweep: Samples) -> str:
    return engineering(sweep.f[0], "Hz")

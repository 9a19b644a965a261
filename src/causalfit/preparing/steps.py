"""What the user asks to have done to the data, and doing it in order."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from causalfit.core.lumped import Lump
from causalfit.core.ports import listed_ports, mode_basis, mode_references, parse_modes, select_ports
from causalfit.core.references import propagated
from causalfit.core.samples import Samples
from causalfit.core.setting import setting
from causalfit.errors import GateError, InputError
from causalfit.io.reading import NetworkData, ReadOptions, read_data
from causalfit.options import ModelOptions
from causalfit.preparing.loads import PortLoad, parse_loads
from causalfit.preparing.merging import merged
from causalfit.quality.completeness import complete

_MODES_IN_COMMENTS = [re.compile(rf"(?i)(?<![a-z])S_?{kind}(?![a-z])") for kind in ("dd", "cc")]
_MAY_BE_MODES = (
    "the comments name Sdd and Scc, so the ports may be modes and not pins; "
    'state their order, as in --mode-order "D1,3 D2,4 C1,3 C2,4", or "S1 S2 S3 S4" to keep them as they are'
)


@dataclass(frozen=True)
class Preparation:
    """Ports are numbered as in the file, or for modes as their pins are. From Python, `merge` may hold networks."""

    mode_order: str | None = setting(
        None,
        "data",
        "The file holds these modes, written as in Touchstone 2; the model gets their pins.",
        metavar="MODES",
        example="D1,3 D2,4 C1,3 C2,4",
    )
    merge: tuple[Path, ...] = setting(
        (), "data", "Another sweep of the same part, to join to this one.", metavar="FILE", example=["low_band.s2p"]
    )
    terminate: tuple[PortLoad, ...] = setting(
        (),
        "data",
        "End these ports in loads and remove them: open, short, 50, 2nH, 1pF, a one-port file, or a series with +.",
        metavar="PORTS=LOAD",
        example="3=short,4=1pF",
    )

    @classmethod
    def of(cls, mode_order: str | None = None, merge: Any = None, terminate: Any = None) -> Preparation:
        """From the arguments of a public function."""
        sweeps = () if merge is None else tuple(merge) if isinstance(merge, list | tuple) else (merge,)
        return cls(mode_order, sweeps, parse_loads(terminate or (), Path()))

    @property
    def files(self) -> list[Path]:
        return [*self.merge, *(path for load in self.terminate for path in load.files)]

    def recorded(self, folder: Path) -> Mapping[str, Any]:
        """As a settings file in `folder` would hold it."""
        merge = [os.path.relpath(path, folder) for path in self.merge]
        return {"mode_order": self.mode_order, "merge": merge, "terminate": [o.written(folder) for o in self.terminate]}


def prepared(
    given: NetworkData | Samples,
    steps: Preparation,
    reading: ReadOptions,
    options: ModelOptions,
    ports: str | None = None,
) -> Samples:
    """The samples after every step, with a sentence for each in `prepared`. `reading` is for the merged files."""
    samples = _on_pins(given, steps.mode_order, options)
    others = (_on_pins(opened(each, replace(reading, select=())), steps.mode_order, options) for each in steps.merge)
    try:
        for other in sorted(others, key=lambda sweep: abs(np.log1p(sweep.f[-1]) - np.log1p(samples.f[-1]))):
            samples = merged(samples, other)
        if steps.terminate:
            return _terminated(samples, steps.terminate, ports, options)
    except InputError as error:  # One that names no file is about the data's own.
        raise (error if error.path else InputError(error.cause, samples.source)) from None
    return samples if ports is None else select_ports(samples, ports)


def opened(source: Any, reading: ReadOptions) -> NetworkData | Samples:
    """A path or a `skrf.Network`."""
    if isinstance(source, str | os.PathLike):
        return read_data(source, reading)
    if not all(hasattr(source, name) for name in ("f", "s", "z0")):
        raise InputError(f"expected a skrf.Network or a path, not {type(source).__name__}")
    return Samples.from_network(source)


def _on_pins(given: NetworkData | Samples, order: str | None, options: ModelOptions) -> Samples:
    """As in Touchstone 2, one reference R for all is the pins': 2 R for a differential mode, R / 2 for a common."""
    samples = given.to_samples() if isinstance(given, NetworkData) else given
    stated, comments = (given.mixed_mode_order, given.comments) if isinstance(given, NetworkData) else ((), ())
    if order is None:
        if stated or samples.ports == 1 or not all(any(map(name.search, comments)) for name in _MODES_IN_COMMENTS):
            return samples
        return replace(
            samples, notes=(*samples.notes, _MAY_BE_MODES), prepared=("the ports may be modes, and not pins",)
        )
    modes = parse_modes(str(order), samples.ports, "--mode-order", samples.source)
    if stated not in ((), modes):
        raise InputError(f"the file states another order of modes: {' '.join(map(str, stated))}", samples.source)
    if stated or all(mode.ports == (port,) for port, mode in enumerate(modes)):
        return samples
    samples, basis = _whole(samples, options), mode_basis(modes)
    pins, scales = samples.z0.copy(), mode_references(modes, np.ones(samples.ports))
    if np.ptp(pins):  # Then each is its mode's own.
        for mode, ohms in sorted(zip(modes, samples.z0 / scales, strict=True), key=lambda pair: pair[0].kind):
            pins[list(mode.ports)] = ohms
        samples = samples.renormalised(mode_references(modes, pins))
    references = ", ".join(dict.fromkeys(f"{ohms:g}" for ohms in pins))
    return replace(
        samples,
        s=basis.T @ samples.s @ basis,
        z0=pins,
        port_names=(),
        noise=None,
        rounding=None if samples.rounding is None else propagated(basis.T, samples.rounding, basis),
        prepared=(*samples.prepared, f"the modes {' '.join(map(str, modes))} became pins on {references} ohm"),
    )


def _terminated(samples: Samples, loads: tuple[PortLoad, ...], ports: str | None, options: ModelOptions) -> Samples:
    from causalfit.preparing.termination import listed, reflections, terminated

    groups = [listed_ports(samples, load.ports) for load in loads]
    ended = [port for group in groups for port in group]
    kept = listed_ports(samples, ports) if ports else sorted(set(range(samples.ports)) - set(ended))
    if not kept:
        raise InputError("--terminate leaves no port")
    inside = (samples.f >= (options.fmin or 0)) & (samples.f <= (options.fmax or np.inf))
    if any(not isinstance(part, Lump) for load in loads for _, part in load.parts) and inside.any():
        samples = samples.at(inside)
    chosen = select_ports(samples, listed([*kept, *ended]))
    unnamed = f"the {samples.ports - chosen.ports} ports that are not named end in their reference resistances"
    notes = (unnamed,) * (chosen.ports < samples.ports) + ("the noise data is left out",) * bool(samples.noise)

    def read(part: Any) -> Samples:
        load = _on_pins(opened(part, ReadOptions()), None, options)
        heard.extend(f"{Path(load.source).name}: {note}" for note in load.notes)
        return load

    heard: list[str] = []
    chosen = _whole(replace(chosen, notes=samples.notes + notes), options)
    each = [reflections(load, chosen.f, samples.z0[group], read) for load, group in zip(loads, groups, strict=True)]
    sentence = f"ended {', '.join(load.written() for load in loads)}; the ports are the file's {listed(kept)}"
    return replace(
        terminated(chosen, np.hstack(each)), notes=(*chosen.notes, *heard), prepared=(*chosen.prepared, sentence)
    )


def _whole(samples: Samples, options: ModelOptions) -> Samples:
    """Mixing the entries would hide any that were never measured, so their gate comes first."""
    completion = complete(samples, options.complete)
    if completion.failures:
        raise GateError("; ".join(completion.failures))
    filled = completion.samples
    return replace(
        filled, notes=(*filled.notes, *completion.warnings), prepared=(*filled.prepared, *completion.warnings)
    )

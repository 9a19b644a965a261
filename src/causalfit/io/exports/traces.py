"""One block of an export as named traces, and the network that they make."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from causalfit.core.arrays import Complex, Indices, Real
from causalfit.core.samples import COMMON_REFERENCE, NoiseParameters
from causalfit.core.units import entry_name
from causalfit.errors import InputError
from causalfit.io.parsing.convert import scattering_error, to_complex, to_scattering
from causalfit.io.parsing.data import NetworkData
from causalfit.io.parsing.digits import written_rounding
from causalfit.io.parsing.limits import MAX_NUMBERS, MAX_POINTS, MAX_PORTS
from causalfit.io.parsing.sweep import mended_sweep, require_finite

REFERENCE = "PortZ"


class TraceName(NamedTuple):
    """An entry of the "S", "Y", "Z", "G" or "H" matrix, or a port's `REFERENCE` impedance; indices count from zero."""

    parameter: str
    row: int
    column: int

    def __str__(self) -> str:
        if self.parameter == REFERENCE:
            return f"{REFERENCE}[{self.row + 1}]"
        return entry_name(self.row, self.column, self.parameter)


ALL_PORTS = TraceName(REFERENCE, -1, -1)
"""A reference that names no port."""


class Trace(NamedTuple):
    """(K, 2) numbers in the form "RI", "MA" or "DB", with angles in degrees."""

    pairs: Real
    form: str

    @property
    def values(self) -> Complex:
        return to_complex(self.pairs, self.form)[:, 0]


@dataclass(eq=False)
class TraceSet:
    """The traces at frequencies `f` (K,) in hertz, which stand on `lines` (K,) of the file.

    `variables` tells the block from the file's others. `resistance` is a reference that the file states for all
    ports, and `normalised` whether impedances were divided by it.
    """

    f: Real
    lines: Indices
    traces: dict[TraceName, Trace]
    variables: dict[str, str] = field(default_factory=dict)
    resistance: float | None = None
    normalised: bool = False
    noise: NoiseParameters | None = None
    notes: tuple[str, ...] = ()

    @property
    def parameter(self) -> str | None:
        """The matrix to read. A simulator that writes several fills those that do not exist with zeros."""
        given = [kind for kind in "SYZHG" if any(quantity.parameter == kind for quantity in self.traces)]
        filled = {quantity.parameter for quantity, trace in self.traces.items() if trace.pairs.any()}
        return next((kind for kind in given if kind in filled or kind == "S"), given[0] if given else None)

    def to_data(self, resistance: float | None = None) -> NetworkData:
        """S-parameters on the stated references, or else on `resistance`. Entries of S that are absent are zero."""
        parameter, notes = self.parameter, list(self.notes)
        assert parameter is not None
        entries = {(row, column): trace for (kind, row, column), trace in self.traces.items() if kind == parameter}
        ports = 1 + max(map(max, entries))
        if ports > MAX_PORTS or len(self.f) > MAX_POINTS or 2 * len(self.f) * ports**2 > MAX_NUMBERS:
            raise InputError(f"{ports:,} ports at {len(self.f):,} frequencies pass the limits", line=int(self.lines[0]))
        s, absent = np.zeros((len(self.f), ports, ports), complex), np.ones((ports, ports), bool)
        for (row, column), trace in entries.items():
            s[:, row, column], absent[row, column] = trace.values, False
        require_finite(s, self.lines)
        rounding, z0 = _rounding(entries, s.shape), self._references(ports, resistance, notes)
        if parameter != "S":
            if lacking := [entry_name(row, column, parameter) for row, column in np.argwhere(absent)]:
                cause = f"the {parameter} matrix lacks {lacking[0]}, and so has no S-parameters"
                raise InputError(cause, line=int(self.lines[0]))
            if parameter in "GH" and ports != 2:
                raise InputError(f"{parameter}-parameters exist only for two ports", line=int(self.lines[0]))
            z0 = z0[0].real if np.all(z0 == z0[0].real) else np.full(ports, COMMON_REFERENCE)
            references = None if self.normalised else z0
            s = to_scattering(s, parameter, references)
            rounding = None if rounding is None else scattering_error(rounding, s, parameter, references)
        elif absent.any():
            notes.append(f"the file gives {len(entries)} of the {ports**2} entries of S; the others are read as zero")
        f, s, z0, rounding = mended_sweep(self.f, s, z0, rounding, self.lines, notes)
        return NetworkData(
            f,
            s,
            z0,
            parameter=parameter,
            comments=tuple(f"{name} = {value}" for name, value in self.variables.items()),
            noise=self.noise if ports == 2 else None,
            notes=tuple(notes),
            rounding=rounding,
            absent=absent if absent.any() else None,
        )

    def _references(self, ports: int, given: float | None, notes: list[str]) -> Complex:
        """(K, P) impedances: each port's own, or else the one for all."""
        own = [self.traces.get(TraceName(REFERENCE, port, port), self.traces.get(ALL_PORTS)) for port in range(ports)]
        common = self.resistance or given
        if common is None and self.parameter == "S" and None in own:
            notes.append(f"the file states no reference impedance: {COMMON_REFERENCE:g} ohm is assumed; --z0 sets it")
        z0 = np.stack([t.values if t else np.full(len(self.f), common or COMMON_REFERENCE, complex) for t in own], 1)
        if not (usable := (np.isfinite(z0) & (z0.real > 0)).all(axis=1)).all():
            raise InputError("a port's reference needs a positive real part", line=int(self.lines[usable.argmin()]))
        return z0


def _rounding(entries: dict[tuple[int, int], Trace], shape: tuple[int, ...]) -> Real | None:
    rounding = np.zeros(shape, np.float32)
    for form in {trace.form for trace in entries.values()}:
        alike = {entry: trace.pairs for entry, trace in entries.items() if trace.form == form}
        if (found := written_rounding(np.hstack(list(alike.values())), form)) is not None:
            rows, columns = np.transpose(list(alike))
            rounding[:, rows, columns] = found
    return rounding if rounding.any() else None

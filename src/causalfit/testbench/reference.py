"""The data that a model is held to, and how far from it a sound model may be.

Only the data and what was asked of the fit count here. Nothing is taken from the model's coefficients or from
its stated error, or a wrong model would set its own limits.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import uniform_filter1d

from causalfit.causality.projection import Projection, ridge_for
from causalfit.causality.sweep import FEWEST_POINTS, Sweep
from causalfit.core.arrays import Real, entry_rms, largest_singular_values
from causalfit.core.provenance import Provenance
from causalfit.core.samples import Samples
from causalfit.fitting.dc.circuit import DcCircuit, dc_circuit
from causalfit.options import ModelOptions
from causalfit.quality.noise import noise_level
from causalfit.testbench.bench import is_number

# The causes of an allowance, as a result names them.
TOLERANCE = "the tolerance"
FLOOR = "the data's noise, non-causality and non-passivity"

# A default fit stops where more poles cost more than they gain, which may be this many tolerances from the data.
_KNEE = 3.0
# A distance to causal or passive data bounds a model's error from below; a model that is both lies farther off.
_ABOVE_FLOOR = 4.0
_FINEST_PROJECTION = 1e-3  # The causal projection then moves sound data by less than any default fit does.
_SHARED_FAULT = 0.5  # of the worst entry's: the entries have their poles and their passivity in common
_NEIGHBOURHOOD = 1 / 20  # of the samples: a rational model spreads a local fault of its data about this far
_CLEAR_GAIN = 1.5  # No fault of calibration takes a passive part this far.
_SINGULAR_VALUE_WORK = 2e8  # frequencies times ports cubed, about a second


@dataclass(frozen=True, eq=False)
class ReferenceData:
    """`samples` are on the model's band and references. `tolerance` is the RMS error in S that was asked for.

    An `active` part may keep its gain; any other is to be passive, whatever its data does.
    """

    samples: Samples
    tolerance: float
    active: bool
    origin: Provenance
    dc_solution: Samples | None

    @classmethod
    def of(cls, samples: Samples, origin: Provenance, tolerance: float | None, dc: Samples | None) -> "ReferenceData":
        """Without a `tolerance` it is the one that the fit was asked for, or else the default."""
        asked = origin.option("tolerance")
        tolerance = tolerance or (asked if is_number(asked) and asked > 0 else ModelOptions().tolerance)
        gain = bool(origin.active or abs(samples.s).max() > _CLEAR_GAIN)
        return cls(samples, tolerance, gain and origin.option("device") != "passive", origin, dc)

    def on_ports(self, ports: list[int]) -> Samples:
        samples = self.samples
        return Samples(samples.f, samples.s[np.ix_(range(len(samples.f)), ports, ports)], samples.z0[ports])

    def asked(self, ports: list[int]) -> Real:
        """(K, p, p): the error in S that the tolerance permits. An entry with gain counts relative to that gain."""
        s = self.on_ports(ports).s
        return np.asarray(_KNEE * self.tolerance * np.maximum(np.maximum(abs(s), entry_rms(s)), 1))

    def floor(self, ports: list[int]) -> Real:
        """(K, p, p): the error in S that the data forces on any causal, passive model.

        It is the larger of the noise and of a multiple of √(anticausal² + excess²), where the anticausal part is
        what the projection on causal data removes, and the excess is how far the largest singular value is above 1.
        """
        part = self.on_ports(ports)
        squares = _anticausal(part) ** 2 + self._excess[:, None, None] ** 2
        nearby = uniform_filter1d(squares, 1 + 2 * int(len(squares) * _NEIGHBOURHOOD), axis=0)
        faults = np.sqrt(np.maximum(nearby, squares.mean(axis=0)))
        gains = np.maximum(entry_rms(part.s), 1)
        shared = _SHARED_FAULT * gains * (entry_rms(faults) / gains).max()
        return np.asarray(np.maximum(noise_level(part), _ABOVE_FLOOR * np.maximum(faults, shared)))

    @cached_property
    def dc_circuit(self) -> DcCircuit | None:
        """What a fit of this data is held to at 0 Hz; None if that was a DC solution which is not at hand."""
        if self.origin.dc_sample and self.dc_solution is None and self.samples.f[0] > 0:
            return None
        paths = self.origin.option("dc_paths")
        paths = paths if isinstance(paths, str) and paths != "fit" else None
        return dc_circuit(self.samples, solution=self.dc_solution, paths=paths, active=self.active)

    @cached_property
    def _excess(self) -> Real:
        f, ports = self.samples.f, self.samples.ports
        if self.active:
            return np.zeros(len(f))
        some = slice(None, None, 1 + int(len(f) * ports**3 / _SINGULAR_VALUE_WORK))
        return np.asarray(np.interp(f, f[some], np.maximum(largest_singular_values(self.samples.s[some]) - 1, 0)))


def _anticausal(samples: Samples) -> Real:
    """The size of each value's anticausal part, or zero for a sweep too short to tell.

    The projection may explain a fault by a huge response outside the band, which no passive model has. So it is
    repeated with that response penalised in proportion to the fault that the first pass found.
    """
    if len(samples.f) < FEWEST_POINTS:
        return np.zeros(samples.s.shape)
    # Centred on its own band, the sweep assumes nothing about the gap down to DC.
    sweep = Sweep.of(samples.f, mirrored=False)
    values = samples.s[sweep.kept].reshape(len(sweep.f), -1)
    bound = max(1.0, abs(values).max())
    part = Projection(sweep, ridge_for(_FINEST_PROJECTION, bound)).error(values) / 2
    if (fault := _ABOVE_FLOOR * entry_rms(part).max()) > _FINEST_PROJECTION:
        part = Projection(sweep, ridge_for(fault, bound)).error(values) / 2
    nearest = np.minimum(np.searchsorted(sweep.f, samples.f), len(sweep.f) - 1)
    return np.asarray(abs(part)[nearest].reshape(samples.s.shape))

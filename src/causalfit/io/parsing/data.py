"""What a file of network data holds."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from causalfit.core.arrays import Complex, Mask, Real, frozen
from causalfit.core.ports import PortMode, mode_basis, mode_references
from causalfit.core.references import propagated, renormalise
from causalfit.core.samples import COMMON_REFERENCE, NoiseParameters, Samples
from causalfit.core.units import engineering
from causalfit.errors import InputError
from causalfit.io.parsing.sweep import make_dc_real

if TYPE_CHECKING:
    import skrf


@dataclass(frozen=True, eq=False)
class NetworkData:
    """A file's network as S-parameters on the file's own references, with all that came with it.

    `z0` (K, P) holds the single-ended ports' references, which may be complex; `waves` is then their wave
    definition: "traveling", "pseudo" or "power". Where `mixed_mode_order` is set, the rows and columns of `s`
    are those modes. `version` and `parameter` are the file's; `notes` says what was mended or assumed.
    `noise`, `rounding` and `absent` are as in `Samples`.
    """

    f: Real
    s: Complex
    z0: Complex
    waves: str = "power"
    version: str = "1.0"
    parameter: str = "S"
    port_names: tuple[str, ...] = ()
    comments: tuple[str, ...] = ()
    information: tuple[str, ...] = ()
    noise: NoiseParameters | None = None
    mixed_mode_order: tuple[PortMode, ...] = ()
    source: str = ""
    sha256: str = ""
    notes: tuple[str, ...] = ()
    rounding: Real | None = None
    absent: Mask | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "f", frozen(self.f, float))
        object.__setattr__(self, "s", frozen(self.s, complex))
        object.__setattr__(self, "z0", np.broadcast_to(self.z0, self.s.shape[:2]))

    def to_samples(self) -> Samples:
        """Single-ended ports on real, constant references: 50 ohm where the file's are not."""
        s, z0, notes, rounding = self.s, self.z0[0].real, list(self.notes), self.rounding
        if self.mixed_mode_order:
            basis = mode_basis(self.mixed_mode_order)
            s = basis.T @ s @ basis
            rounding = None if rounding is None else propagated(basis.T, rounding, basis)
            notes.append("the file's mixed-mode data was converted to single-ended ports")
        if np.any(self.z0 != z0):
            s, z0 = self._on_common_reference(s), np.full(len(z0), COMMON_REFERENCE)
            rounding = None
            notes.append(f"references are complex or vary with frequency: renormalised to 50 ohm ({self.waves} waves)")
            if self.z0[0].imag.any():
                make_dc_real(self.f, s, notes)
        extras = self.noise, rounding, self.absent
        return Samples(self.f, s, z0, self.port_names, self.source, self.sha256, tuple(notes), *extras)

    def to_network(self) -> skrf.Network:
        """The network on the file's references.

        Mixed-mode data stays so, laid out as scikit-rf does: a pair's differential mode takes the lower
        of its two port numbers and its common mode the higher.
        """
        import skrf

        s, z0, modes = self.s, self.z0, self.mixed_mode_order
        if modes:
            order = np.argsort([max(mode.ports) if mode.kind == "C" else min(mode.ports) for mode in modes])
            modes = tuple(modes[index] for index in order)
            s, z0 = s[:, order[:, None], order], mode_references(modes, z0)
        network = skrf.Network(s_def=self.waves, name=Path(self.source).stem or None, comments="\n".join(self.comments))
        # Assigned and not passed in, because the constructor makes several copies of each.
        network.frequency = skrf.Frequency.from_f(self.f, unit="Hz")
        network.s, network.z0 = s, z0
        network.port_names = [str(mode) for mode in modes] or list(self.port_names) or None
        if modes:
            network.port_modes = np.array([mode.kind for mode in modes])
        if self.noise:
            self.noise.attach_to(network)
        return network

    def _on_common_reference(self, s: Complex) -> Complex:
        unusable = self.z0 == 0 if self.waves == "traveling" else self.z0.real <= 0
        if unusable.any():
            point, port = np.argwhere(unusable)[0]
            place = f"port {port + 1} at {engineering(self.f[point], 'Hz')}"
            cause = f"{place} has a reference of {self.z0[point, port]:g} ohm, on which {self.waves} waves do not exist"
            raise InputError(f"{cause}; export the data renormalised to 50 ohm", self.source)
        try:
            with np.errstate(all="ignore"):
                return renormalise(s, self.z0.astype(complex), COMMON_REFERENCE, self.waves)
        except InputError as error:
            raise InputError(error.cause, self.source) from None

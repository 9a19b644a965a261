"""What a fit returns."""

from dataclasses import asdict, dataclass
from typing import Any

from causalfit.core.certificate import PassivityCertificate, StabilityCertificate
from causalfit.core.model import Model
from causalfit.fitting.noise.waves import NoiseFit
from causalfit.fitting.stopping import StopReason


@dataclass(frozen=True)
class Fit:
    """A fitted model, and the same before passivity was enforced.

    `stop` and `stop_clause` say what ended the search for poles, and `trace` holds the order and RMS error of each
    fit on the way. An `active` device keeps its gain, and has its `stability` enforced instead.
    """

    model: Model
    unenforced: Model
    passivity: PassivityCertificate
    stop: StopReason
    active: bool
    reciprocal: bool
    enforcement_rounds: int
    stop_clause: str = ""
    trace: tuple[tuple[int, float], ...] = ()
    stability: StabilityCertificate | None = None
    noise: NoiseFit | None = None
    blames_causality: bool = False

    def to_dict(self) -> dict[str, Any]:
        return {
            "order": self.model.order,
            "delays": [term.delay for term in self.model.delayed],
            "stop": self.stop,
            "stop_explanation": self.stop_clause,
            "trace": [{"order": order, "error": error} for order, error in self.trace],
            "active": self.active,
            "reciprocal": self.reciprocal,
            "passivity": asdict(self.passivity) | {"enforcement_rounds": self.enforcement_rounds},
            "stability": asdict(self.stability) if self.stability else None,
            "noise": self.noise.to_dict() if self.noise else None,
        }

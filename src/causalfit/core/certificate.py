"""What is known about a model's passivity, or about the stability of one with gain."""

from dataclasses import dataclass
from typing import Literal

Test = Literal["hamiltonian", "half-size hamiltonian", "structured hamiltonian", "adaptive sampling"]


@dataclass(frozen=True)
class PassivityCertificate:
    """The verdict, the test that gave it, and the largest singular value with its frequency in hertz.

    `frequency` is None when the largest value is the one at infinity.
    """

    passive: bool
    test: Test
    sigma: float
    frequency: float | None


@dataclass(frozen=True)
class StabilityCertificate:
    """What is known of an active model's stability with passive loads on its separate ports.

    `shown` says that from DC to infinity the model keeps the limits that its data sets, and `unconditional` that
    no such loads can then make it oscillate. `conditional_bands` are where the data itself is only conditionally
    stable, in hertz. `scaled_gain` is the largest found in the model, and is at most 1 if it is unconditionally stable.
    """

    shown: bool
    unconditional: bool
    conditional_bands: tuple[tuple[float, float], ...]
    scaled_gain: float
    data_scaled_gain: float
    sentence: str

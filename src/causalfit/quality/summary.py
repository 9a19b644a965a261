"""Passivity, reciprocity, noise, sampling and IEEE 370 figures of the data."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from causalfit.core.arrays import Real, frozen, largest_singular_values
from causalfit.core.samples import Samples
from causalfit.quality.differences import column_chunks
from causalfit.quality.noise import noise_level
from causalfit.quality.sampling import Sampling, assess_sampling

PASSIVITY_SLACK = 1e-6
RECIPROCITY_SLACK = 1e-2


@dataclass(frozen=True, eq=False)
class DataQuality:
    """`singular_values` (K,) is the largest at each frequency, `asymmetry` the largest |Sij - Sji|,
    and `noise` (P, P) the RMS noise of each entry."""

    samples: Samples
    singular_values: Real
    asymmetry: float
    noise: Real
    sampling: Sampling

    @property
    def singular_value(self) -> float:
        return float(self.singular_values.max())

    @property
    def singular_value_frequency(self) -> float:
        return float(self.samples.f[self.singular_values.argmax()])

    @property
    def passive(self) -> bool:
        return self.singular_value <= 1 + PASSIVITY_SLACK

    @property
    def reciprocal(self) -> bool:
        return self.asymmetry <= RECIPROCITY_SLACK

    @cached_property
    def ieee370(self) -> Mapping[str, float | None]:
        """The frequency-domain scores in percent, None where one is undefined. Imports scikit-rf."""
        from skrf.calibration.deembedding import IEEEP370_FD_QM

        network, metrics = self.samples.to_network(), IEEEP370_FD_QM()
        scores: dict[str, float | None] = dict.fromkeys(("causality", "passivity", "reciprocity"))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            for name in scores:
                if len(network) > 2 and (name == "causality" or self.samples.ports > 1):
                    score = float(getattr(metrics, f"check_{name}")(network))
                    scores[name] = score if np.isfinite(score) else None
        return scores

    def to_dict(self, ieee370: bool = False) -> dict[str, Any]:
        """The figures as JSON data. The IEEE 370 scores are slow, and null unless asked for."""
        return {
            "passivity": {
                "passive": self.passive,
                "singular_value": self.singular_value,
                "frequency": self.singular_value_frequency,
            },
            "reciprocity": {"reciprocal": self.reciprocal, "asymmetry": self.asymmetry},
            "noise": float(self.noise.max()),
            "sampling": asdict(self.sampling),
            "ieee370": dict(self.ieee370) if ieee370 else None,
        }


def measure(samples: Samples) -> DataQuality:
    """Everything about the data but its causality."""
    f, s = samples.f, samples.s
    stretches = [s[rows] for rows in column_chunks(samples.ports**2, len(f))]
    singular_values = largest_singular_values(s)
    asymmetry = max(float(np.abs(part - part.swapaxes(1, 2)).max()) for part in stretches)
    sampling = assess_sampling(f, s)
    return DataQuality(
        samples, frozen(singular_values, float), asymmetry, frozen(noise_level(samples), float), sampling
    )

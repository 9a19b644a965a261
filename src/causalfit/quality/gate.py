"""Limits that data must meet before it is worth fitting."""

from __future__ import annotations

from causalfit.core.units import beside_limit, frequency_within
from causalfit.options import Gates
from causalfit.quality.summary import DataQuality


def failures(gates: Gates, verdict: str, summary: str, quality: DataQuality) -> tuple[str, ...]:
    """A sentence for each gate that fails. `verdict` and `summary` are those of the causality check."""
    found = []
    if gates.causality and (verdict == "noncausal" or (gates.strict and verdict == "inconclusive")):
        found.append(summary)
    if (limit := gates.max_singular_value) is not None and quality.singular_value > limit:
        size = beside_limit(quality.singular_value, limit, 6)
        place = frequency_within(quality.singular_value_frequency, *quality.samples.f[[0, -1]])
        found.append(f"passivity: a singular value of {size} at {place} is above {limit:.15g}")
    if (limit := gates.max_asymmetry) is not None and quality.asymmetry > limit:
        found.append(f"reciprocity: |Sij - Sji| reaches {beside_limit(quality.asymmetry, limit, 3)}, above {limit:g}")
    for name in ("causality", "passivity", "reciprocity"):
        limit = getattr(gates, f"min_ieee370_{name}")
        score = None if limit is None else quality.ieee370[name]
        if limit is not None and score is not None and score < limit:
            found.append(f"IEEE 370 {name}: the score of {beside_limit(score, limit, 4)}% is below {limit:g}%")
    return tuple(found)

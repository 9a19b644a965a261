"""Where a model came from, and what was measured on it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

_LARGEST_FIGURE = 1e300  # leaves room to compute with a figure, and rules out infinity


@dataclass(frozen=True)
class _Origin:
    """Facts about the data or the request, which hold whatever becomes of the model."""

    source: str | None = None
    sha256: str | None = None
    causalfit: str | None = None
    options: Mapping[str, Any] | None = None
    reading: Mapping[str, Any] | None = None
    block: str | None = None
    ports: str | None = None
    prepared: str | None = None
    band: tuple[float, float] | None = None
    verdict: str | None = None
    repaired: bool | None = None
    active: bool | None = None
    noise_block: bool | None = None
    edited: bool | None = None
    assumed: str | None = None
    failed_gates: str | None = None
    fixture: str | None = None


@dataclass(frozen=True)
class Provenance(_Origin):
    """The typed form of `Model.provenance`; docs/model-file.md explains each field. None means unknown.

    Its own fields are claims that hold only for the coefficients on which they were measured.
    """

    checksum: str | None = None
    part: str | None = None
    accuracy: str | None = None
    error: float | None = None
    peak_error: float | None = None
    swing: float | None = None
    omitted_couplings: str | None = None
    passive: bool | None = None
    singular_value: float | None = None
    passivity_test: str | None = None
    stability: str | None = None
    noise: str | None = None
    dc_sample: bool | None = None
    dc: str | None = None

    @classmethod
    def read(cls, stated: Mapping[str, Any]) -> Provenance:
        """A value of the wrong kind counts as unknown."""
        return cls(**{item.name: _typed(stated.get(item.name), str(item.type)) for item in fields(cls)})

    def to_dict(self) -> dict[str, Any]:
        """What is known, as JSON data."""
        known = {key: value for key, value in vars(self).items() if value is not None}
        return known | ({"band": list(self.band)} if self.band else {})

    def option(self, name: str) -> Any:
        """An option that the model was made with, as it is stored; None if unknown."""
        return (self.options or {}).get(name)

    @property
    def passivity_word(self) -> str:
        if self.passive:
            return "passive"
        if self.active:
            return "active"
        if self.passive is None:
            return "not checked"
        # A test can run out of samples without having met a violation.
        return "NOT SHOWN PASSIVE" if self.singular_value is not None and self.singular_value <= 1 else "NOT PASSIVE"

    @property
    def passivity(self) -> str:
        """The verdict with its grounds, as every summary, header and report words it."""
        if self.passivity_word == "active":
            return "active, any gain is kept"
        if self.passive is None or not self.passivity_test:
            return self.passivity_word
        test = self.passivity_test.replace("hamiltonian", "Hamiltonian test")
        return f"{self.passivity_word}, by {test}"


class TiedProvenance(dict[str, Any]):
    """Provenance that remembers the `checksum` of the coefficients that it describes, even if it has no such key."""

    checksum: str


def tied(stated: Mapping[str, Any], checksum: str) -> TiedProvenance:
    """The provenance for these coefficients. If it was tied to others, it loses what was measured on them."""
    described = stated.get("checksum") or getattr(stated, "checksum", checksum)
    moved = described != checksum
    provenance = TiedProvenance(after_an_edit(stated) if moved else stated)
    provenance.checksum = checksum
    return provenance


def after_an_edit(stated: Mapping[str, Any]) -> dict[str, Any]:
    """What still holds once the coefficients have changed."""
    measured = Provenance.__annotations__
    return {key: value for key, value in stated.items() if key not in measured} | {"edited": True}


def malformed_keys(stated: Mapping[str, Any]) -> list[str]:
    """The known keys whose values are of the wrong kind."""
    return [
        key for key, value in vars(Provenance.read(stated)).items() if value is None and stated.get(key) is not None
    ]


def _typed(value: Any, annotation: str) -> Any:
    match annotation.partition(" ")[0].partition("[")[0], value:
        case ("str", str()) | ("bool", bool()) | ("Mapping", Mapping()):
            return value
        case "float", int() | float() if not isinstance(value, bool) and 0 <= value < _LARGEST_FIGURE:
            return float(value)
        case "tuple", [_, _] if None not in (band := tuple(_typed(end, "float") for end in value)):
            return band if band[0] <= band[1] else None
    return None

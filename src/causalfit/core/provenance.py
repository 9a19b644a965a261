"""Where a model came from, and what was measured on it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

_LARGEST_FIGURE = 1e300  # leaves room to compute with a figure, and rules out infinity


def _text(value: object) -> str | None:
    return value if isinstance(value, str) else None


def _truth(value: object) -> bool | None:
    return value if isinstance(value, bool) else None


def _figure(value: object) -> float | None:
    number = isinstance(value, int | float) and not isinstance(value, bool)
    return float(value) if number and 0 <= value < _LARGEST_FIGURE else None  # type: ignore[arg-type, operator]


def _band(value: object) -> tuple[float, float] | None:
    match value:
        case [first, last] if (low := _figure(first)) is not None and (high := _figure(last)) is not None:
            return (low, high) if low <= high else None
    return None


def _table(value: object) -> Mapping[str, Any] | None:
    return value if isinstance(value, Mapping) else None


def _origin(read: Callable[[object], Any]) -> Any:
    """A fact about the data or the request, which holds whatever becomes of the model."""
    return field(default=None, metadata={"read": read, "measured": False})


def _measured(read: Callable[[object], Any]) -> Any:
    """A claim that holds only for the coefficients on which it was measured."""
    return field(default=None, metadata={"read": read, "measured": True})


@dataclass(frozen=True)
class Provenance:
    """The typed form of `Model.provenance`; docs/model-file.md explains each field. None means unknown."""

    source: str | None = _origin(_text)
    sha256: str | None = _origin(_text)
    causalfit: str | None = _origin(_text)
    options: Mapping[str, Any] | None = _origin(_table)
    reading: Mapping[str, Any] | None = _origin(_table)
    block: str | None = _origin(_text)
    ports: str | None = _origin(_text)
    prepared: str | None = _origin(_text)
    band: tuple[float, float] | None = _origin(_band)
    verdict: str | None = _origin(_text)
    repaired: bool | None = _origin(_truth)
    active: bool | None = _origin(_truth)
    noise_block: bool | None = _origin(_truth)
    edited: bool | None = _origin(_truth)
    assumed: str | None = _origin(_text)
    failed_gates: str | None = _origin(_text)
    fixture: str | None = _origin(_text)
    checksum: str | None = _measured(_text)
    part: str | None = _measured(_text)
    accuracy: str | None = _measured(_text)
    error: float | None = _measured(_figure)
    peak_error: float | None = _measured(_figure)
    swing: float | None = _measured(_figure)
    omitted_couplings: str | None = _measured(_text)
    passive: bool | None = _measured(_truth)
    singular_value: float | None = _measured(_figure)
    passivity_test: str | None = _measured(_text)
    stability: str | None = _measured(_text)
    noise: str | None = _measured(_text)
    dc_sample: bool | None = _measured(_truth)
    dc: str | None = _measured(_text)

    @classmethod
    def read(cls, stated: Mapping[str, Any]) -> Provenance:
        """A value of the wrong kind counts as unknown."""
        return cls(**{item.name: item.metadata["read"](stated.get(item.name)) for item in fields(cls)})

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
    measured = {item.name for item in fields(Provenance) if item.metadata["measured"]}
    return {key: value for key, value in stated.items() if key not in measured} | {"edited": True}


def malformed_keys(stated: Mapping[str, Any]) -> list[str]:
    """The known keys whose values are of the wrong kind."""
    return [
        key for key, value in vars(Provenance.read(stated)).items() if value is None and stated.get(key) is not None
    ]

"""What a user may choose about a model and its gates. The defaults need no changing."""

# ruff: noqa: RUF009  (`setting` returns a dataclass field)

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

from causalfit.core.setting import COUNT, NOT_NEGATIVE, PERCENT, POSITIVE, Hertz, setting, validate
from causalfit.errors import InputError

Engine = Literal["native", "skrf"]
Weighting = Literal["auto", "uniform", "relative"]
Device = Literal["auto", "passive", "active"]
Fixture = Literal["auto", "series", "shunt", "reflection"]
Filling = Literal["symmetric", "zero"]

DELAY_TOLERANCE = 5e-3  # delays are asked for to get a small model, and every faint echo takes poles
COMPONENT_TOLERANCE = 0.01  # of the impedance: finer than parts are made, or than most fixtures measure
COMPONENT_GATE = 0.1  # at the worst frequency: the usual tolerance of a capacitor or a coil


class _Default(float):
    """Tells a value that was left alone from the same value chosen."""


_TOLERANCE, _MAX_ERROR = _Default(1e-3), _Default(0.05)
_model = partial(setting, only="model")


@dataclass(frozen=True)
class ModelOptions:
    """Options of the stages from the check to the passive model; docs/fitting.md explains each."""

    tolerance: float = _model(
        _TOLERANCE,
        "fit",
        "The RMS error to aim for. With delay, the default is five times as large; for a component it is 1% of Z.",
        range=POSITIVE,
    )
    causality_tolerance: float = setting(
        0.025, "check", "The largest error that counts as causal.", range=POSITIVE, aliases={"check": "--tolerance"}
    )
    max_error: float = _model(
        _MAX_ERROR,
        "gates",
        "Fail a model whose RMS error against the raw data is above this. "
        "For a component it is the worst relative error of Z, and twice as large by default.",
        range=POSITIVE,
    )
    order: int | None = _model(
        None, "fit", "Fit this many poles. Unset, the order chooses itself.", example=40, range=COUNT
    )
    max_order: int | None = _model(None, "fit", "Stop adding poles here.", example=100, range=COUNT)
    fmin: float | None = _model(
        None, "data", "Ignore data below this frequency.", example="10MHz", kind=Hertz, range=NOT_NEGATIVE
    )
    fmax: float | None = _model(
        None, "data", "Ignore data above this frequency.", example="20GHz", kind=Hertz, range=POSITIVE
    )
    weighting: Weighting = _model("auto", "fit", "How much each value counts in the fit.")
    engine: Engine = _model("native", "fit", "The vector fitter.")
    device: Device = _model(
        "auto",
        "fit",
        "Whether the device has gain.",
        switches={"active": "The device has gain: keep it.", "passive": "The device has no gain: enforce passivity."},
    )
    repair: bool = _model(True, "fit", "Repair noncausal data before the fit.")
    delay: bool = _model(False, "fit", "Extract propagation delays, for long channels.")
    force: bool = _model(False, "gates", "Write the model despite failed gates, and exit with 0.")
    dc_paths: str | None = _model(
        None,
        "fit",
        "The paths at DC: 1-2 is a wire, 1-2:25m one of 25 milliohms, 1-0 a path to ground, none a blocked part, "
        "and fit no constraint. Unset, they are inferred.",
        metavar="PATHS",
        example="1-2,3-4",
    )
    complete: Filling | None = setting(
        None, "data", "How to fill entries that were never measured.", example="symmetric"
    )
    require_dc: bool = _model(False, "gates", "Fail a model whose DC circuit is assumed, or left to the fit.")
    component: Fixture | None = _model(
        None, "fit", "Make a two-terminal part of positive R, L and C, measured this way.", example="auto"
    )

    def __post_init__(self) -> None:
        if not self.tolerance_given:
            default = COMPONENT_TOLERANCE if self.component else DELAY_TOLERANCE if self.delay else _TOLERANCE
            object.__setattr__(self, "tolerance", _Default(default))
        if not self.max_error_given:
            object.__setattr__(self, "max_error", _Default(COMPONENT_GATE) if self.component else _MAX_ERROR)
        validate(self)
        if self.fmin is not None and self.fmin >= (self.fmax or math.inf):
            raise InputError(f"fmin must be below fmax, not {self.fmin}")
        if self.order and self.max_order and self.order > self.max_order:
            raise InputError(f"order {self.order} is above max_order {self.max_order}")
        if self.delay and self.engine != "native":
            raise InputError("delay extraction needs the native engine")
        if self.component and (self.delay or self.order or self.engine != "native" or self.device == "active"):
            raise InputError("a component is a passive network: it takes no delay, order, engine or active")

    @property
    def tolerance_given(self) -> bool:
        return not isinstance(self.tolerance, _Default)

    @property
    def max_error_given(self) -> bool:
        return not isinstance(self.max_error, _Default)

    def to_dict(self) -> dict[str, Any]:
        return {name: float(value) if isinstance(value, _Default) else value for name, value in vars(self).items()}


def _least_score(name: str, example: int) -> Any:
    help = f"Fail data whose IEEE 370 {name} score is below this."
    return setting(None, "gates", help, metavar="PERCENT", example=example, range=PERCENT)


@dataclass(frozen=True)
class Gates:
    """Limits that the data must meet; one of None is not applied. `causality` fails a noncausal verdict."""

    causality: bool = True
    strict: bool = setting(False, "gates", "Fail an inconclusive verdict too, and DC paths that the data contradicts.")
    max_singular_value: float | None = setting(
        None, "gates", "Fail data with a singular value above this.", example=1.01, range=NOT_NEGATIVE
    )
    max_asymmetry: float | None = setting(
        None, "gates", "Fail data in which Sij and Sji differ by more than this.", example=0.01, range=NOT_NEGATIVE
    )
    min_ieee370_causality: float | None = _least_score("causality", 50)
    min_ieee370_passivity: float | None = _least_score("passivity", 99)
    min_ieee370_reciprocity: float | None = _least_score("reciprocity", 99)

    def __post_init__(self) -> None:
        validate(self)

"""Turn raw S-parameters into causal, passive SPICE models.

The names in `__all__` are public. Every submodule is private, and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from causalfit.errors import CausalfitError, GateError, InputError
from causalfit.version import __version__

if TYPE_CHECKING:
    from causalfit.api import build_model, check, emit, enforce, read
    from causalfit.causality import CheckResult, Repair
    from causalfit.core.family import Family
    from causalfit.core.model import Model
    from causalfit.flow.family import build_family
    from causalfit.io.model_file import load_family, load_model, save_model
    from causalfit.results import ModelResult

__all__ = [
    "CausalfitError",
    "CheckResult",
    "Family",
    "GateError",
    "InputError",
    "Model",
    "ModelResult",
    "Repair",
    "__version__",
    "build_family",
    "build_model",
    "check",
    "emit",
    "enforce",
    "load_family",
    "load_model",
    "read",
    "save_model",
]

_HOMES = {
    "api": ("build_model", "check", "emit", "enforce", "read"),
    "causality": ("CheckResult", "Repair"),
    "core.family": ("Family",),
    "core.model": ("Model",),
    "flow.family": ("build_family",),
    "io.model_file": ("load_family", "load_model", "save_model"),
    "results": ("ModelResult",),
}


def __getattr__(name: str) -> Any:
    """Load on first use, so that the command line starts without NumPy."""
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"causalfit.{module}"), name)
    raise AttributeError(f"module 'causalfit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

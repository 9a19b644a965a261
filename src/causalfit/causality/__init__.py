"""Certify, diagnose and repair the causality of sampled data."""

from causalfit.causality.certify import check
from causalfit.causality.checks.examination import DEFAULT_TOLERANCE, Method
from causalfit.causality.checks.parameters import Parameter
from causalfit.causality.impulse import impulse_response
from causalfit.causality.repair.enforcement import Repair, enforce
from causalfit.causality.repair.mending import RepairMethod
from causalfit.causality.result import CheckResult, Finding

__all__ = [
    "DEFAULT_TOLERANCE",
    "CheckResult",
    "Finding",
    "Method",
    "Parameter",
    "Repair",
    "RepairMethod",
    "check",
    "enforce",
    "impulse_response",
]

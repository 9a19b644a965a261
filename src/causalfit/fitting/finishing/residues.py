"""The final residues over fixed poles, with the DC value held exactly."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from causalfit.core.arrays import Complex, Real
from causalfit.core.entries import Entries
from causalfit.core.model import Model
from causalfit.fitting.poles.basis import basis, order_of, real_count, to_term
from causalfit.fitting.poles.least_squares import Trial, entry_coefficients
from causalfit.passivity.parameterisation import EntryBlock, Parameterisation
from causalfit.passivity.policy import MARGIN_SHARE


def parameterise(
    trial: Trial, values: Complex, entries: Entries, z0: Real, unit: float, error: float
) -> Parameterisation:
    """The fit of `values`, the M entries and then any modes, over the trial's poles, as a block for each weight class.

    Enforcement then pays for a change by the same weights as the fit. `error` is the weighted RMS error, of which its
    margin may cost a share.
    """
    problem, coefficients = trial.problem, entry_coefficients(trial, values)
    classes, rows, blocks = problem.classes, partial(basis, trial.poles), []
    held = [members[members < len(entries.rows)] for members in classes.members]
    for members, directions in zip(held, trial.inverse_factors, strict=True):
        if not len(members):
            continue
        block = EntryBlock(
            entries.only(members), rows, coefficients[:, members], directions, 1 / classes.scales[members]
        )
        blocks.append(block.pinned(values[members, 0].real) if problem.has_dc else block)

    def build(parts: Sequence[Real]) -> Model:
        joined = np.hstack(parts)[:, np.argsort(np.concatenate(held))]
        term = to_term(trial.poles, joined, entries, unit)
        return Model(term.poles, term.residues, term.constant, z0)

    allowance = MARGIN_SHARE * error * np.sqrt(len(problem.omega) / len(trial.rows))
    low_pass = _low_pass(trial.poles) if problem.has_dc else np.zeros(len(trial.rows))
    lossy = None if low_pass is None else [np.outer(low_pass, values[own, 0].real) for own in held if len(own)]
    return Parameterisation(blocks, build, allowance, trial.poles, unit, lossy=lossy)


def _low_pass(poles: Complex) -> Real | None:
    """The coefficients of a / (s + a), for the slowest real pole; None without one."""
    if not real_count(poles):
        return None
    return np.asarray(np.eye(order_of(poles) + 1)[0] * -poles[0].real / 2)

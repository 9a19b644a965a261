"""The quadratic programme that gives the cuts' multipliers."""

import numpy as np
from scipy.linalg import lapack

from causalfit.core.arrays import Indices, Real
from causalfit.passivity import policy


def nonnegative_minimum(
    gram: Real,
    violation: Real,
    start: Real,
    most_exchanges: int = policy.MOST_ITERATIONS,
    tolerance: float = policy.SLOPE_TOLERANCE,
    rounding: float = policy.CUT_RIDGE,
) -> Real:
    """Minimise x^T gram x / 2 - violation^T x over x >= 0, starting from the variables that are non-zero in `start`.

    `gram` (C, C) is positive definite with a unit diagonal. This is the active-set method of Lawson and
    Hanson ("Solving Least Squares Problems", 1974), but it exchanges many variables at once while that
    descends. SciPy's `nnls` takes no warm start, and would redo all of the last round's work.
    """
    x, value = _positive_minimum(gram, violation, np.flatnonzero(start))
    for _ in range(most_exchanges):
        slope = violation - gram @ x
        wanted = np.flatnonzero((x == 0) & (slope > rounding * x.sum() + tolerance * abs(violation)))
        wanted = wanted[np.argsort(-slope[wanted], kind="stable")]
        while len(wanted):
            moved, lower = _positive_minimum(gram, violation, np.r_[np.flatnonzero(x), wanted])
            if lower >= value and len(wanted) == 1:
                moved, lower = _careful_step(gram, violation, x, wanted[0])
            if lower < value:
                x, value = moved, lower
                break
            wanted = wanted[: (len(wanted) + 2) // 4]
        else:
            break
    return x


def _solved(gram: Real, violation: Real, free: Indices) -> Real:
    """The minimum over the free variables; all zero if rounding makes the system indefinite."""
    _, goal, failed = lapack.dposv(gram.take(free, 0).take(free, 1).T, violation[free], overwrite_a=True)
    return np.zeros(len(free)) if failed else np.asarray(goal)


def _positive_minimum(gram: Real, violation: Real, free: Indices) -> tuple[Real, float]:
    """Drop every variable that comes out negative, until none does."""
    x = np.zeros(len(violation))
    while len(free):
        goal = _solved(gram, violation, free)
        if (goal > 0).all():
            x[free] = goal
            break
        free = free[goal > 0]
    return x, float(-violation @ x / 2)


def _careful_step(gram: Real, violation: Real, x: Real, entering: int) -> tuple[Real, float]:
    """Lawson and Hanson's step, which drops one variable at a time and always descends."""
    x, free = x.copy(), np.r_[np.flatnonzero(x), entering]
    while len(free):
        goal, here = _solved(gram, violation, free), x[free]
        shares = np.divide(here, here - goal + np.finfo(float).tiny, out=np.full(len(free), np.inf), where=goal <= 0)
        if shares.min() > 1:
            x[free] = goal
            break
        x[free] = np.where(shares == shares.min(), 0, np.maximum(here + shares.min() * (goal - here), 0))
        free = free[x[free] > 0]
    return x, float(x @ gram @ x / 2 - violation @ x)

"""The one figure by which fits of different orders are compared: the less the better.

    score = loss(E) + a rms loss(R) + b rms loss(Y) + c sqrt(order + n0),    loss(x) = log(1 + (x / x0)^4) / 4

E is the worst entry's RMS error over the tolerance, R each entry's RMS error over its allowance, and Y each
immittance's peak error over its goal. So the loss is the log of an error that misses its goal, and fades smoothly to
nothing for one that meets it. The errors are those expected at samples left out, by generalised cross-validation
(P. Craven and G. Wahba, "Smoothing noisy data with spline functions", 1979).
"""

import numpy as np

from causalfit.core.arrays import Real
from causalfit.fitting import policy
from causalfit.fitting.task import FitTask
from causalfit.fitting.weights.objective import Excess


def score(task: FitTask, excess: Excess, order: int) -> float:
    inflation = 1 / (1 - min(order * task.freedom_of_a_pole, policy.MOST_FREEDOM))

    def loss(ratios: Real) -> float:
        losses = np.log1p((inflation * ratios / policy.ENOUGH) ** 4) / 4
        return float(np.sqrt(losses @ losses / max(len(ratios), 1)))

    others = policy.RELATIVE_SHARE * loss(excess.relatives) + policy.IMMITTANCE_SHARE * loss(excess.immittances)
    # The scatter is a reason to take fewer poles, but not to miss a tolerance that was met.
    missed = 2 * policy.SCATTER * (excess.absolute > 1)
    if task.options.tolerance_given:
        missed = policy.URGENCY * missed + past_limit(excess.absolute)
    return loss(np.array([excess.absolute])) + others + missed + price(order) * (not task.options.order)


def price(order: int) -> float:
    return policy.PRICE * float(np.sqrt(size_of(order)))


def size_of(order: int) -> int:
    return order + policy.FREE_POLES


def past_limit(ratio: float) -> float:
    """What is added for a figure that stands at this `ratio` to a limit of the user's."""
    return policy.URGENCY * float(np.log(max(ratio, 1)))

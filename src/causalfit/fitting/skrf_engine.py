"""scikit-rf's `VectorFitting` as the source of the poles."""

import inspect
import warnings
from dataclasses import replace

import numpy as np

from causalfit.core.arrays import Complex
from causalfit.errors import GateError
from causalfit.fitting import policy
from causalfit.fitting.finishing.candidate import Candidate
from causalfit.fitting.finishing.refining import refined
from causalfit.fitting.poles.basis import order_of
from causalfit.fitting.poles.ladder import Rung, SearchRecord
from causalfit.fitting.poles.least_squares import solve
from causalfit.fitting.poles.pruning import widened
from causalfit.fitting.poles.relocation import admissible
from causalfit.fitting.task import FitTask


def fit_skrf(task: FitTask) -> tuple[Candidate, SearchRecord]:
    """Its poles take the place of the ladder. They were sought without weights, so the residues are too."""
    problem = task.problem(task.objective.ceiling)
    found, capped = _poles(task)
    choices = [admissible(_within_order(found / task.unit, task.most_poles), problem)]
    # scikit-rf has not seen an inferred DC value, and leaves no poles below the band to reach it with.
    bridged = np.r_[choices[0], problem.omega[problem.first] * np.array(policy.SKRF_BRIDGE_POLES)]
    choices += [bridged] * bool(problem.has_dc and task.raw.f[0] > 0 and order_of(bridged) <= task.most_poles)
    level = max(solve(replace(problem, level=1), choices[-1]).error, 1)
    rungs = (Rung.of(task, widened(solve(replace(problem, level=level), poles))) for poles in choices)
    best = refined(task, min(rungs, key=lambda rung: rung.score))
    return best, SearchRecord(((best.model.order, best.error),), capped)


def _poles(task: FitTask) -> tuple[Complex, bool]:
    """And whether the limit on the order ended its search, as it does when one more round of additions would pass."""
    from skrf.vectorFitting import VectorFitting

    fitting, order = VectorFitting(task.samples.to_network()), task.options.order
    defaults = {name: one.default for name, one in inspect.signature(VectorFitting.auto_fit).parameters.items()}
    try:
        # It warns of non-passivity and of slow convergence, both of which are measured here anyway.
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            if order:
                fitting.vector_fit(n_poles_real=order % 2, n_poles_cmplx=order // 2)
            else:
                most = min(task.options.max_order or defaults["model_order_max"], task.most_poles)
                start = min(defaults["n_poles_init_cmplx"], max(most // 3, 1))
                fitting.auto_fit(start, start, model_order_max=most, target_error=task.target)
    except (ValueError, IndexError, np.linalg.LinAlgError) as error:
        raise GateError(f"scikit-rf's fit failed ({error}); try the native engine") from error
    poles = np.asarray(fitting.poles, complex)
    return poles, order_of(poles) + 4 * defaults["n_poles_add"] > task.most_poles


def _within_order(poles: Complex, most: int) -> Complex:
    """`auto_fit` may overshoot its limit by a round of additions; the poles farthest out go first."""
    poles = poles[np.argsort(abs(poles))]
    kept = poles[np.cumsum(1 + (poles.imag != 0)) <= most]
    return kept if len(kept) else -abs(poles[:1]).astype(complex)

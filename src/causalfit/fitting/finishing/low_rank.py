"""Low-rank residues: a pole of rank r needs r states and 2 r P couplings, not P and P^2.

Each residue is cut to its leading singular triplets, which is its best approximation of that rank (C. Eckart and
G. Young, "The approximation of one matrix by another of lower rank", 1936), and the others are refitted.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from causalfit.core.arrays import Complex, Indices, Real
from causalfit.core.entries import Entries
from causalfit.fitting import policy
from causalfit.fitting.finishing.candidate import Candidate, passivate
from causalfit.fitting.poles.basis import flat, row_pairs
from causalfit.fitting.score import score
from causalfit.fitting.task import FitTask
from causalfit.fitting.weights.objective import Excess
from causalfit.passivity.grid import phase_grid
from causalfit.passivity.parameterisation import EntryBlock
from causalfit.passivity.policy import MOST_MARGIN


def shrunk(task: FitTask, candidate: Candidate) -> Candidate:
    """The candidate with low-rank residues, made passive again, if that keeps it accurate."""
    ports, before, whole = task.samples.ports, candidate.excess, candidate.parameterisation
    sparse = len(task.entries.rows) < len(Entries.of(ports, task.reciprocal).rows)
    if ports <= policy.MOST_PORTS_KEPT_WHOLE or sparse or before.absolute > 1:
        return candidate

    order = candidate.model.order

    def keeps(after: Excess) -> bool:
        return score(task, after, order) <= score(task, before, order) + policy.SCATTER / 2

    fitted = zip(whole.blocks, candidate.enforced.coefficients, strict=True)
    blocks = [replace(block, coefficients=values) for block, values in fitted]
    for share in (policy.NEGLIGIBLE, policy.NEGLIGIBLE**2):  # of the allowance
        reduced = truncated(blocks, whole.poles, share**2 * len(task.raw.f))
        if reduced is None:
            break
        if keeps(task.measure(whole.build([block.coefficients for block in reduced]))[0]):
            smaller = passivate(task, replace(whole, blocks=reduced, lossy=None))
            if smaller.sound and keeps(smaller.excess):
                return replace(smaller, unenforced=candidate.unenforced)
    return candidate


def truncated(blocks: Sequence[EntryBlock], poles: Complex, budget: float) -> list[EntryBlock] | None:
    """The blocks with as many low-rank residues as `budget`, each entry's spare weighted squared error, pays for.

    The residues nearest to rank one go first. Those not yet truncated are refitted after each truncation, and only
    they stay free to move. None if no residue can be truncated.
    """
    moving = [_stiffened(block, poles, budget) for block in blocks]
    spare = [budget * np.broadcast_to(block.inverse_weights, len(block.entries.rows)) ** 2 for block in blocks]
    rows = [np.unique(pair) for pair in row_pairs(poles)]
    spectra = [np.linalg.svd(_residue(blocks, own), compute_uv=False) for own in rows]
    waiting, done = sorted(range(len(poles)), key=lambda n: spectra[n][1:].sum() / (spectra[n][0] or 1)), []
    for place, index in enumerate(waiting):
        steps = _truncation(moving, rows[index], [part / np.sqrt(len(waiting) - place) for part in spare])
        if steps is None:
            continue
        moved = (
            replace(one, coefficients=one.coefficients + one.directions @ step)
            for one, step in zip(moving, steps, strict=True)
        )
        moving = [block.holding(rows[index]) for block in moved]
        spare = [part - (step**2).sum(axis=0) for part, step in zip(spare, steps, strict=True)]
        done.append(rows[index])
    if not done:
        return None
    held = np.concatenate(done)
    return [replace(old.holding(held), coefficients=new.coefficients) for old, new in zip(blocks, moving, strict=True)]


def _stiffened(block: EntryBlock, poles: Complex, budget: float, change: float = MOST_MARGIN) -> EntryBlock:
    """The block with a `change` beyond the band as dear as `budget`, so that passivity barely suffers."""
    omega, _ = phase_grid(poles, 1 / 2)
    outside = flat(block.rows(omega[omega > 1])).T @ block.directions
    metric = np.eye(outside.shape[1]) + budget / change**2 * outside.T @ outside
    return replace(block, directions=np.linalg.solve(np.linalg.cholesky(metric), block.directions.T).T)


def _residue(blocks: Sequence[EntryBlock], rows: Indices) -> Complex:
    parts = np.array([1, 1j])[: len(rows)] if len(rows) == 2 else np.ones(1)
    return np.asarray(sum(block.entries.unpack((parts @ block.coefficients[rows])[:, None])[0] for block in blocks))


def _truncation(blocks: Sequence[EntryBlock], rows: Indices, budgets: Sequence[Real]) -> list[Real] | None:
    """Each block's step to the least rank, under half the ports, that one residue can have within the budgets."""
    left, values, right = np.linalg.svd(_residue(blocks, rows))
    steerings = [np.linalg.pinv(block.directions[rows]) for block in blocks]
    metrics = [steering.T @ steering for steering in steerings]
    found, low, high = None, 0, (len(values) - 1) // 2
    while low <= high:
        rank = high if found is None else (low + high) // 2
        tail = ((left[:, rank:] * values[rank:]) @ right[rank:])[None]
        changes = [-flat(block.entries.pack(tail)).T[: len(rows)] for block in blocks]
        costs = (
            np.einsum("am,am->m", metric @ change, change) for metric, change in zip(metrics, changes, strict=True)
        )
        if all(np.all(cost <= budget) for cost, budget in zip(costs, budgets, strict=True)):
            found, high = changes, rank - 1
        elif found is None:
            break
        else:
            low = rank + 1
    return found and [steering @ change for steering, change in zip(steerings, found, strict=True)]

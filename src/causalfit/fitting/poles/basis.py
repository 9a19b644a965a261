"""Real partial-fraction bases.

Frequencies and poles are in units of the top angular frequency. A pole set holds its real poles
first, then the upper member of each pair. Its basis has a row u = 1/(s - p) + 1/(s - p*) for every
pole, then a row v = j/(s - p) - j/(s - p*) for every pair, then the constant: order + 1 rows.
"""

import numpy as np

from causalfit.core.arrays import CACHED_VALUES, Complex, Indices, Real
from causalfit.core.entries import Entries
from causalfit.core.model import Term


def arranged(poles: Complex) -> Complex:
    return np.asarray(poles[np.lexsort((-poles.real, poles.imag))], complex)


def real_count(poles: Complex) -> int:
    return int(np.count_nonzero(poles.imag == 0))


def order_of(poles: Complex) -> int:
    return 2 * len(poles) - real_count(poles)


def row_pairs(poles: Complex) -> Indices:
    """Each pole's two basis rows, as (N, 2); a real pole's one row stands twice."""
    first = np.arange(len(poles))
    return np.column_stack([first, first + (poles.imag > 0) * (len(poles) - real_count(poles))])


def basis(poles: Complex, omega: Real) -> Complex:
    """The (order + 1, K) basis at angular frequencies, which may include infinity."""
    omega = np.minimum(omega, 1e60)
    rows = np.empty((order_of(poles) + 1, len(omega)), complex)
    block = max(1, CACHED_VALUES // (4 * len(omega))) if len(omega) else len(poles)
    count, reals = len(poles), real_count(poles)
    for first in range(0, count, block):
        last = min(first + block, count)
        damping, centre = -poles.real[first:last, None], poles.imag[first:last, None]
        # (s - p)(s - p*), written so that nothing cancels near a resonance.
        real, imag = (centre - omega) * (centre + omega) + damping**2, 2 * damping * omega
        scale = 2 / (real * real + imag * imag)
        real *= scale
        imag *= scale
        rows.real[first:last] = damping * real + omega * imag
        rows.imag[first:last] = omega * real - damping * imag
        if last > reals:
            pairs = slice(max(reals - first, 0), None)
            lower = rows[count + max(first - reals, 0) : count + last - reals]
            lower.real, lower.imag = -centre[pairs] * real[pairs], centre[pairs] * imag[pairs]
    rows[-1] = 1
    return rows


def fractions(poles: Complex, s: Complex) -> Complex:
    """The same anywhere in the plane, at half the speed."""
    upper, lower = np.reciprocal(s - poles[:, None]), np.reciprocal(s - poles.conj()[:, None])
    return np.vstack([upper + lower, 1j * (upper - lower)[real_count(poles) :], np.ones(len(s))])


def flat(values: Complex) -> Real:
    """Real and imaginary parts interleaved along the last axis, so that products give real inner products."""
    return np.ascontiguousarray(values, complex).view(float)


def combine(coefficients: Real, rows: Complex) -> Complex:
    """The (M, K) responses of (n, M) real coefficients over (n, K) rows."""
    return np.asarray(coefficients.T @ flat(rows)).view(complex)


def inner_products(poles: Complex, rows: Complex, multipliers: Complex) -> Real:
    """For each of R multipliers h (K,), the matrix Re sum_k conj(rows[m]) h rows[n], as (R, n, n).

    On the imaginary axis, conj(1 / (s - p)) / (s - q) = -(conj(1 / (s - p)) + 1 / (s - q)) / (p* + q). So the matrices
    follow from the sums against single rows: O(K n) work where the plain product takes O(K n^2).
    """
    count, reals = len(poles), real_count(poles)
    sums = flat(np.vstack([multipliers.conj(), multipliers])) @ flat(rows).T
    right, left = sums.reshape(2, len(multipliers), -1)
    singles = sums[:, :count].astype(complex)
    singles.imag[:, reals:] = sums[:, count:-1]
    mirrored, beta = singles.reshape(2, len(multipliers), count)
    direct = -1 / (poles.conj()[:, None] + poles)
    mirror = -1 / (poles[:, None] + poles).conj()
    products = np.empty((len(multipliers), len(rows), len(rows)))
    step = max(1, CACHED_VALUES // max(4 * count**2, 1))
    for some in (slice(first, first + step) for first in range(0, len(products), step)):
        same = (beta[some, :, None] + mirrored[some, None].conj()) * direct
        opposite = (beta[some, :, None] + mirrored[some, None]) * mirror
        np.add(same.real, opposite.real, out=products[some, :count, :count])
        np.subtract(opposite.imag[:, :, reals:], same.imag[:, :, reals:], out=products[some, :count, count:-1])
        np.add(same.imag[:, reals:], opposite.imag[:, reals:], out=products[some, count:-1, :count])
        np.subtract(
            same.real[:, reals:, reals:], opposite.real[:, reals:, reals:], out=products[some, count:-1, count:-1]
        )
    products[:, -1, :], products[:, :, -1] = right, left
    return products


def zeros(poles: Complex, coefficients: Real) -> Complex:
    """The zeros of one response c (sI - A)^-1 b + d, as the eigenvalues of A - b c / d; one of each conjugate pair.

    B. Gustavsen and A. Semlyen, "Rational approximation of frequency domain responses by vector fitting", 1999,
    appendix B.
    """
    count, reals = len(poles), real_count(poles)
    u, v = np.arange(reals, count), np.arange(count, 2 * count - reals)
    matrix = np.diag(np.concatenate([poles.real, poles.real[reals:]]))
    matrix[u, v], matrix[v, u] = poles.imag[reals:], -poles.imag[reals:]
    matrix[:count] -= 2 * coefficients[:-1] / coefficients[-1]
    values = np.linalg.eigvals(matrix).astype(complex)
    return np.asarray(values[values.imag >= 0])


def to_term(poles: Complex, coefficients: Real, entries: Entries, unit: float, delay: float = 0.0) -> Term:
    """The term of (order + 1, M) coefficients; `unit` is the top angular frequency in rad/s."""
    count, reals = len(poles), real_count(poles)
    residues = coefficients[:count].astype(complex)
    residues[:reals] *= 2
    residues.imag[reals:] = coefficients[count:-1]
    constant = entries.unpack(coefficients[-1:].T)[0]
    return Term(poles * unit, entries.unpack(residues.T * unit), constant, delay / unit)

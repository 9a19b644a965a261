"""Changing the reference impedances of S-parameters."""

import numpy as np
from numpy.typing import ArrayLike

from causalfit.core.arrays import Complex, Real, spans
from causalfit.errors import InputError


def renormalise(s: Complex, old: ArrayLike, new: ArrayLike, waves: str = "power") -> Complex:
    """S (P, P) or (K, P, P) on the real resistances `new`, from S on the impedances `old`.

    Each is in ohms: one for all ports, (P,) or (K, P). `waves` is "power", "pseudo" or "traveling", and matters only
    where `old` is complex. With V and I the port voltages and currents of unit incident waves,
    S' = R^(-1/2) (V - R I) (V + R I)^-1 R^(1/2), which also holds for the shorts, opens and throughs that have no
    Z or Y. The waves are those of R. B. Marks and D. F. Williams, "A general waveguide circuit theory", 1992, and
    K. Kurokawa, "Power waves and the scattering matrix", 1965.
    """
    ports = s.shape[-1]
    stack = s.reshape(-1, ports, ports)
    old, new = (np.broadcast_to(z0, stack.shape[:2])[:, :, None] for z0 in (old, new))
    result = np.empty(stack.shape, np.result_type(s, old, float))
    identity = np.eye(ports)
    for rows in spans(len(stack), ports**2):
        z, resistance = old[rows], new[rows]
        scale = 1 / np.sqrt((z if waves == "traveling" else z.real) * resistance)
        if waves == "pseudo":
            scale = scale * abs(z) / z
        voltage = scale * ((z.conj() if waves == "power" else z) * identity + z * stack[rows])
        drop = resistance * scale * (identity - stack[rows])
        result[rows] = solve((voltage + drop).swapaxes(1, 2), (voltage - drop).swapaxes(1, 2)).swapaxes(1, 2)
    return result.reshape(s.shape)


def renormalise_error(error: Real, renormalised: Complex, old: Real, new: Real) -> Real:
    """The RMS errors of `renormalised`, from independent ones of S on the real (P,) references `old`.

    dS' = (I + S' Γ) K dS K (I + Γ S'), with diagonal Γ = (new - old) / (new + old) and K² = 1 / (1 - Γ²).
    """
    step, identity = (new - old) / (new + old), np.eye(len(old))
    scale = (new + old) / (2 * np.sqrt(new * old))
    left, right = (identity + renormalised * step) * scale, scale[:, None] * (identity + step[:, None] * renormalised)
    return propagated(left, error, right)


def propagated(left: Complex, error: Real, right: Complex) -> Real:
    """The RMS of each entry of `left` E `right`, where the entries of E are independent with RMS `error`."""
    variance = np.square(error, dtype=float) * np.ones((left.shape[-1], right.shape[-2]))
    return np.asarray(np.sqrt(abs(left) ** 2 @ variance @ abs(right) ** 2))


def solve(matrices: Complex, right: Complex) -> Complex:
    """The last step of any conversion to S-parameters, where a singular matrix is the data's fault."""
    try:
        return np.linalg.solve(matrices, right)
    except np.linalg.LinAlgError:
        raise InputError("the data has no S-parameters: at some frequency it cancels its own references") from None

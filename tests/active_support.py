"""Parts with gain from closed forms, and measures of their stability that share no code with the product."""

import numpy as np
from fitting_support import laplace

from causalfit.core.samples import NoiseParameters


def two_port(*entries):
    return np.stack(np.broadcast_arrays(*entries), axis=-1).reshape(-1, 2, 2).astype(complex)


def from_admittance(y):
    unit = np.eye(y.shape[1])
    return np.linalg.solve(unit + 50 * y, unit - 50 * y)


def transistor(f, gm=0.07, cgs=4e-13, cgd=4e-14, rds=220.0, rg=3.0, lg=3e-10, ld=2e-10, g_in=0.0):
    """A hybrid-pi stage behind its leads: a FET, or with an input conductance a bipolar transistor."""
    s = laplace(f)
    core = two_port(g_in + s * (cgs + cgd), -s * cgd, gm - s * cgd, 1 / rds + s * (cgd + 1e-13))
    leads = two_port(rg + s * lg, 0, 0, 2 + s * ld)
    return from_admittance(np.linalg.solve(np.eye(2) + core @ leads, core))


def gain_block(f, gain=10.0, corner=4e9, delay=8e-11):
    """Unconditionally stable, behind blocking capacitors."""
    s = laplace(f)
    passed, rolled, late = s / (s + 1e9), 1 / (1 + s / (2 * np.pi * corner)), np.exp(-s * delay)
    mismatch = 1 - passed + 0.15 * (1 - rolled) * late
    return two_port(mismatch, 0.3 / gain * passed**2 * late, -gain * passed**2 * rolled * late, mismatch)


def differential(odd, even):
    """Ports 1 and 3 are the inputs, 2 and 4 the outputs."""
    return np.block([[even + odd, even - odd], [even - odd, even + odd]]) / 2


def tunnel_diode(f):
    s = laplace(f)
    z = 6 + s * 1e-10 + 1 / (-1 / 120 + s * 4e-13)
    return ((z - 50) / (z + 50))[:, None, None]


def balanced_gain(s):
    """A two-port's largest singular value with |S12| and |S21| made equal."""
    ratio = np.sqrt((abs(s[:, 1, 0]) + 1e-30) / (abs(s[:, 0, 1]) + 1e-30))
    return np.linalg.svd(two_port(s[:, 0, 0], s[:, 0, 1] * ratio, s[:, 1, 0] / ratio, s[:, 1, 1]), compute_uv=False)[
        :, 0
    ]


def everywhere(f):
    return np.r_[0, np.geomspace(f[f > 0][0] / 1e5, f[-1] * 1e4, 6000)]


def transistor_noise(f, transit=40e9, rg=6.0, lead=3e-10):
    """The noise parameters of a warm gate resistance and a hot drain conductance, seen through a lead."""
    omega = 2 * np.pi * f
    current = 0.04 * (f / transit) ** 2  # the equivalent noise conductance in series form
    optimum = np.sqrt(rg**2 + rg / current) + 1j * (1 / (omega * 4e-13) - omega * lead)
    reflection = (optimum - 50) / (optimum + 50)
    figure = 10 * np.log10(1 + 2 * current * (rg + optimum.real))
    return NoiseParameters(
        f, figure, abs(reflection), np.angle(reflection, deg=True), current * abs(optimum) ** 2, 50.0
    )


def noise_factor(noise, admittance):
    least = 10 ** (noise.minimum_figure_db / 10)
    return least + noise.resistance / admittance.real * abs(admittance - optimum_admittance(noise)) ** 2


def optimum_admittance(noise):
    """Yopt in siemens."""
    return (1 - noise.optimum_reflection) / (1 + noise.optimum_reflection) / noise.reference

"""The device's way of stepping, in circuits where it shows: tanks, an oscillator and a switching converter."""

import numpy as np
import pytest
from circuit_support import bounces, ideal_line
from hypothesis import given
from hypothesis import strategies as st
from netlist_decks import emitted, simulate
from numpy.polynomial import Polynomial

from causalfit.core.model import Model
from causalfit.netlist import NetlistOptions
from causalfit.netlist.circuit import Circuit
from causalfit.netlist.device import Device

S = Polynomial([0, 1])
STEP = "pwl 0 0 1e-9 0 2e-9 1"
METHODS = pytest.mark.parametrize("method", ["trap", "gear"])


def in_series(numerator, denominator, top):
    """The two-port of an impedance between 50 ohm ports, from its polynomials in s."""
    through, whole = 100 * denominator, numerator + 100 * denominator
    poles = whole.roots().astype(complex)
    for _ in range(3):
        poles -= whole(poles) / whole.deriv()(poles)
    poles = poles[poles.imag >= 0]
    constant = through.coef[-1] / whole.coef[-1] * (through.degree() == whole.degree())
    pattern = np.array([[-1.0, 1], [1, -1]])
    residues = (through(poles) / whole.deriv()(poles))[:, None, None] * pattern
    return Model(poles, residues, np.eye(2) + constant * pattern, 50, provenance={"band": [0, top]})


def crystal(henries, holder=4e-12):
    """Resonant at 10 MHz, with 20 ohm in its arm."""
    arm = henries * (S**2 + (2e7 * np.pi) ** 2) + 20 * S
    return in_series(arm, S + S * holder * arm, 1e8)


def echoing_channel(delay=4e-9, top=10e9):
    """A lossy matched line made of poles alone, forty periods of its band's top long."""
    poles = 2j * np.pi * np.arange(int(2.6 * top * delay)) / (2 * delay) - 2 / delay
    residues = np.exp(-poles * delay - (poles.imag / (np.pi * top)) ** 2) / (2 * delay) * 0.8
    residues[0] = residues[0].real
    return Model(poles, residues[:, None, None] * np.eye(2)[::-1], np.zeros((2, 2)), 50, provenance={"band": [0, top]})


WINDING = 0.02 + 4.7e-6 * S
PARTS = {
    "holder": crystal(1e-2),
    "crystal": crystal(1e-3),
    "coil": in_series(WINDING, 1 + WINDING * (2e-4 + 5e-12 * S), 1e9),
    "bypass": in_series(1 + 2e-5 * S * (0.003 + 5e-10 * S), 2e-5 * S, 1e9),
    "line": ideal_line(1e-8),
    "channel": echoing_channel(),
}


@pytest.fixture(scope="module")
def netlists(tmp_path_factory):
    folder = tmp_path_factory.mktemp("parts")
    formats = ("osdi", "spice", "vacask")
    return {(name, each): emitted(folder, model, each, name) for name, model in PARTS.items() for each in formats}


@pytest.fixture(params=["vacask", "ngspice-osdi"])
def run(request, netlists):
    """The rows (time, volts at b) of a transient, with the parts as devices or as subcircuits."""
    vacask = request.param == "vacask"

    def transient(circuit, step, stop, method="trap", device=True):
        format = "osdi" if device else "vacask" if vacask else "spice"
        first, *others = (netlists[line.split()[-1], format] for line in circuit if line[0] == "X")
        ending = (".inc" if vacask else ".sp") * device
        extra = [f'{"." * (not vacask)}include "{path}{ending}"' for path in others]
        return simulate(request.param, first, circuit, [f"tran {step} {stop} {step}"], ["b"], extra, method)[0]

    return transient


def amplitude(rows):
    return np.ptp(rows[rows[:, 0] > 0.9 * rows[-1, 0], 1]) / 2


def test_a_tank_on_a_crystals_holder_keeps_its_q(run):
    rows = run([f"V1 s 0 {STEP}", "L1 s b 15e-6", "R1 b 0 1e6", "X1 b 0 holder"], 1e-9, 4e-6)
    assert amplitude(rows) == pytest.approx(np.exp(-3.6e-6 / (2 * 1e6 * 4e-12)), rel=0.01)


@pytest.mark.parametrize("henries", [1e-4, 1e-3, 1e-1])
def test_a_lossless_line_stays_lossless_in_steps_shorter_and_longer_than_it(run, henries):
    period = 2 * np.pi * np.sqrt(henries * 1e-8 / 50)
    ramp = f"pwl 0 0 {period / 50} 0 {period / 25} 1"
    rows = run([f"V1 s 0 {ramp}", f"L1 s a {henries}", "X1 a b line", "R1 b 0 1e12"], period / 100, 40 * period)
    assert amplitude(rows) == pytest.approx(1, abs=0.01)


@METHODS
def test_a_pierce_oscillator_starts_and_settles_as_with_the_subcircuit(run, method):
    circuit = ["V1 s 0 pwl 0 0 1e-8 0 2e-8 1 6e-8 1 7e-8 0", "R1 s a 1e5", "X1 a b crystal", "C1 a 0 2e-11"]
    circuit += ["C2 b 0 2e-11", "G1 b 0 a 0 5e-3", "R2 b 0 1e4", "D1 b 0", "D2 0 b"]
    device, plain = (run(circuit, 1e-9, 4e-5, method, compiled) for compiled in (True, False))
    assert amplitude(plain) > 0.5
    for share in (0.3, 0.6, 1):
        sizes = [amplitude(rows[rows[:, 0] <= share * 4e-5]) for rows in (device, plain)]
        assert sizes[0] == pytest.approx(sizes[1], rel=0.01)


@METHODS
@pytest.mark.parametrize("on", [270e-9, 50e-9], ids=["continuous", "discontinuous"])
def test_a_buck_converter_does_not_ring_from_step_to_step(run, method, on):
    corners = [(0, -3), (5e-9, 12), (5e-9 + on, 12), (1e-8 + on, -3)]
    drive = " ".join(f"{(k + 0.1) * 1e-6 + time:.9g} {volts}" for k in range(4) for time, volts in corners)
    circuit = [f"V1 s 0 pwl 0 -3 {drive}", "D1 s a", "D2 0 a", "X1 a b coil", "X2 b 0 bypass", "R1 b 0 3.3"]
    device, plain = (run(circuit, 1e-8, 4e-6, method, compiled) for compiled in (True, False))
    fine = run(circuit, 5e-10, 4e-6, "gear", device=False)
    t, volts = device[(device[:, 0] > 3.45e-6) & (device[:, 0] < 3.95e-6)].T
    miss = volts - np.interp(t, *fine.T)
    assert np.ptp(miss) < 2e-4
    assert abs(miss).max() < 0.02 * fine[-1, 1]
    assert len(device) < 1.3 * len(plain)


@METHODS
def test_a_long_lossy_channel_is_not_dispersed(run, method):
    """The simulator's own rule would delay this pulse's top frequencies by radians."""
    circuit = ["V1 s 0 pwl 0 0 1e-10 0 2e-10 1 3e-10 0", "R1 s a 50", "X1 a b channel", "R2 b 0 50"]
    t = np.arange(2**16) * 1e-12
    pulse = np.fft.rfft(np.interp(t, [1e-10, 2e-10, 3e-10], [0, 0.5, 0]))
    true = np.fft.irfft(pulse * PARTS["channel"].evaluate(np.fft.rfftfreq(len(t), 1e-12))[:, 1, 0])
    rows = run(circuit, 1e-11, 5e-9, method)
    assert abs(rows[:, 1] - np.interp(rows[:, 0], t, true)).max() < 0.005 * true.max()


def test_steps_that_overfill_a_lines_record_lose_nothing(run):
    circuit = [f"V1 s 0 {STEP}", "R1 s a 20", "X1 a b line", "R2 b 0 200"]
    rows = run(circuit, 5e-13, 3.5e-8)
    assert 2 * device_of(PARTS["line"]).records < 1e-8 / 5e-13
    true = bounces(rows[:, 0], lambda time: np.clip(time / 1e-9 - 1, 0, 1), 1e-8, 20, 200)[:, 1]
    assert abs(rows[:, 1] - true).max() < 2e-3


def device_of(model):
    return Device(model, Circuit(model, NetlistOptions()), "dut")


@given(st.floats(-2, 3), st.floats(-11, -7))
def test_convolution_is_kept_to_steps_where_it_adds_little_loss(log_ohms, log_henries):
    """Its response is the model's at all aliases, weighted by the spectrum of a triangle."""
    model = in_series(10**log_ohms + 10**log_henries * S, Polynomial([1]), 1e10)
    one_port = Model(model.poles, model.residues[:, :1, :1], model.constant[:1, :1], 50, provenance=model.provenance)
    step = min(device_of(one_port).longest_exact_step, 1.0)
    f = np.geomspace(1e-3, 1, 30) * min(1e10, 0.19 / (2 * np.pi * step))
    aliases = f[:, None] + np.arange(-300, 301) / step
    s = one_port.evaluate(abs(aliases).ravel()).reshape(aliases.shape)
    departure = np.where(aliases < 0, s.conj(), s) - one_port.constant[0, 0]
    stepped = one_port.constant[0, 0] + (np.sinc(aliases * step) ** 2 * departure).sum(axis=1)
    own_loss = 1 - abs(s[:, 300]) ** 2
    assert ((1 - abs(stepped) ** 2) < 1.11 * own_loss).all()

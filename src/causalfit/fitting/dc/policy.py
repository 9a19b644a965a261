"""The thresholds of the DC inference, each with its reason. Frequencies are in units of the sweep's lowest."""

# The low end of the sweep
REACHES = (3.0, 10.0, 30.0, 100.0)  # of the windows; beyond the last, samples say more about the band than about DC
MOST_SAMPLES = 24  # of a window, spread evenly in ratio; more would average noise below any instrument's drift
FEWEST_SAMPLES = 8  # a coarse sweep is read beyond the reach
SHORTEST_SPAN = 3.0  # in ratio: over less, a level, a square root and a slope look alike
NOISE_PEAK = 4.0  # times its RMS: the most that noise reaches in any entry of a window, since a fit must explain all
CALIBRATION_OVER_NOISE = 100.0  # an instrument drifts this far beyond its noise; a solver has neither
USUAL_CALIBRATION = 3e-3  # of S: what a calibrated analyser leaves at its low end
HIDDEN_FAULTS = 4.0  # times the misfit that no circuit explains: most of a fault looks like a circuit
MOST_DRIFT = 0.03  # of S: no calibration is blamed for more, be it a misfit or an asymmetry
CLEAR = 3.0  # times the doubt about it: a difference this large is the part's own
LEAST_ERROR = 1e-6  # of S: solvers and passivity enforcers leave this much loss everywhere

# Explanations
MOST_ORDER = 10  # a window that needs more poles holds the band's resonances
SETTLED = 0.02  # of each pole: a relocation that moves none further is the last
ENTRIES_PER_PORT = 6  # the strongest, which show every element; the rest would only cost time
DISPERSION = 5e-4  # of the response's change: what skin effect, dielectrics and interpolation may add to a few poles
CLOSER = 20.0  # times less than that is asked of a close fit
POLE_WORTH = 0.25  # in log misfit: a pole that gains less follows the data's faults
SLOW_CORNER = 0.3  # a pole below this shows little but its tail

# From an explanation to a circuit
LOSS_TANGENT = 0.03  # no usual dielectric loses more, so a smaller leak beside a capacitor is no resistor
SAME_CIRCUIT = 0.1  # of S: two DC matrices this near have the same paths
OUTVOTED = 0.25  # of the commonest reading's support: a rarer one is named, and not taken
BULK_CAPACITANCE = 1e-3  # farads, which a power rail may well have
SKIN_SHARE = 0.05  # of a rail's resistance at such a sample: the skin effect leaves more at DC
BYPASSED = 0.5  # of a rail's inductance: neither the skin effect nor a core takes so much away at milliohms
NARROW_ORDER = 2  # a narrow band is continued to DC only if this many poles explain it

# Resistances
RESISTANCE_RANGE = 1e-10  # the least of a net over its largest, or its reference: rounding hides a smaller one
BRANCH_TOLERANCE = 1e-4  # relative change of a reading, at which that fit stops
SHOWN = 0.25  # of a resistance: with more doubt, it is printed as a range
MATTERS = 0.01  # of a bias: a guess that may move it further gets a warning
MATCHED = 0.5  # a net that never reflects more is a line, between a source and a load of its reference
SUPPLY_LOAD = 10.0  # ohms, 0.5 A at 5 V: what a coil, a bead or a filter may feed
RAIL_LOAD = 0.1  # ohms, 10 A at 1 V: what a power rail may

# Words
WEAKEST_LINK = 1e-5  # of the voltage, 100 dB down: no attenuator passes less
SHARED_RETURN = 0.3  # of two ports' strongest couplings: less is a return path that two nets share, and no wire
LEAKAGE = 20.0  # times the reference, and times the wires' own resistance: what joins them so is no wire
NO_RESISTANCE = 1e-7  # ohms, below which a short is written as 0

# Given solutions
AS_GOOD_AS_DC = 1e-3  # solvers often give "DC" at 1 Hz or so

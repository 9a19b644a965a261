"""Every threshold of the fitter, with its reason.

The DC inference, the delays, the noise fit and passivity keep theirs in the `policy.py` of their own folders.
"""

# --- The goals

HEADROOM = 0.9  # of a limit is aimed for, so that a small change of the data does not cross it
GAIN_EMPHASIS = 5.0  # a gain is what its part is for, so it gets this much less than the tolerance of its size
WEAKEST_LEVEL = 1e-4  # -80 dB: no circuit notices a smaller entry, or a smaller shift at DC
RELATIVE_FROM = 0.1  # -20 dB: above this the tolerance is already 1% of the entry
RELATIVE_EXPONENT = 0.87  # lets that 1% widen to 2.5% at -80 dB, where a decibel costs far more poles
PAIR_COUPLING = 0.5  # two transmissions this alike, as a share of their size, are the halves of a pair
WEAK_MODE = 0.3  # of the entries that it is made of: a mode this weak gets a goal of its own
IMMITTANCE_GOAL = 0.01  # of Yii and Zii; Zij and Q, which each depend on two such values, follow from it
DISTRIBUTED_LOOSENING = 3.0  # for lines and boards, whose Y and Z are worst at resonances that any load damps
HIGHEST_IMPEDANCE = 500.0  # ohms; with the other ports open, more is a stray capacitance that no load leaves alone
LOWEST_IMPEDANCE = 1e-4  # ohms; 10 A through less is under a millivolt
FURTHEST_FROM_REFERENCE = 100.0  # a higher impedance is within 2% of an open, where solvers do not keep S accurate
HIGHEST_Q = 300.0  # above this the loss is less than that of any solder joint
RAIL_IMPEDANCE = 5.0  # ohms; ports that are typically below this are a power rail's
IMMITTANCE_POINTS = 1200  # frequencies at which Y and Z are measured, over the root of the number of ports
LUMPED_PORTS = 4  # components have no more
LUMPED_TURNS = 3  # of phase across the band; more is a line, whose Q nobody asks for

# --- What the data can show

UNCERTAINTY_MULTIPLE = 1.5  # a residual holds the data's error and the model's, so it cannot be asked to equal either
NOISE_BLOCK = 32  # samples in one noise estimate, which is then good to about a fifth
FINEST_CHANGE = 1e-8  # of S: no file's digits are trusted below this
SHORT_SWEEP = 150  # samples; with fewer, the device's own detail looks like noise
NEAR_DC = 0.05  # a sweep that starts below this share of its top frequency is extrapolated to DC

# --- The device

ONE_WAY_GAIN = 1.05  # an isolator always loses a little, so calibration does not lift its singular values this far
ONE_WAY = 0.3  # of S, between a transmission and its reverse: no noise or leakage parts them so far
UNMISTAKABLE_GAIN = 1.5  # poor calibration takes passive singular values to 1.15, and never this far
NEGLIGIBLE = 0.3  # of an error that is there anyway: a second one this small adds under 5% to it
MOST_PORTS_KEPT_WHOLE = 8  # above this, couplings are most of a netlist, and those that matter least are left out

# --- Weights, and the way from the sweep to DC

MOST_CLASSES = 4  # of entries that share a weight over frequency; each costs a factorisation at every step
CLASS_SPREAD = 0.5  # RMS log ratio; weights this alike fit alike
SKETCHED_RESPONSES = 8  # sums of entries that poles are sought for; a sum has every pole of its parts
DC_EMPHASIS = 100.0  # on the DC value, so that holding it exactly afterwards changes little
GAP_SHARE = 0.3  # of the way from DC to the first sample: how far the model may stray in between
GAP_SETTLED = 0.03  # of that way: nearer to DC than this, nothing is left to happen
MOST_GAP_SLACK = 0.05  # of S: a long line goes far from its DC value, but on a known way
LONGEST_GAP_STEP = 0.5  # of S: over a longer step, the way between two points is not their chord
GAP_STEPS = 3  # a first sample within this many steps of a DC sample leaves no gap
JOIN_SHARE = 0.1  # of the error allowed at the first sample: what a change of paths below the sweep may add

# --- Poles

MOST_POLES = 2000  # beyond this neither the fit nor a simulation ends in useful time
MOST_FREEDOM = 0.85  # of the numbers in the data may be poles and residues; with all, they would interpolate
FARTHEST_POLE = 100.0  # times the top frequency; further out a pole is a constant
NARROWEST_POLE = 1e-3  # of its distance from the next sample, which could not tell a narrower one
STARTING_WIDTH = 1 / 6  # of the room between its neighbours: a new pair overlaps them, and is not like them
SUPPORT = 30.0  # times the local squared error: what the other samples must lose without a sharp resonance
SWING_OF_ERROR = 2.0  # between samples a model may stray by this many times its peak error at them
SWING_OF_SIZE = 0.02  # and by this share of the largest entry, as smooth curves do from their chords

# --- The penalty outside the band

FIRST_ERROR = 0.03  # of S: the error that the penalty is set for before any fit is known
LEAST_LEVEL = 0.003  # of the allowance: the penalty follows the error down to here, and keeps the problem well posed
FREE_BEYOND = 4.5  # poles' spacings past the band; forced to fall sooner, a lossless response overshoots 1 instead
OUTSIDE_POINTS = 24  # at which the penalty acts

# --- Least squares and relocation

RIDGE = 1e-13  # on unit-norm rows: above the rounding of a Gram matrix, and a brake on cancelling residues
RIDGE_SHARE = 0.01  # of the squared error or allowance: the most that it may cost before QR takes over
FINE_RIDGE = 1e-22  # the ridge of a QR factorisation, which keeps twice the digits
NORMAL_EQUATIONS_RANGES = (3e3, 1e5)  # of response to allowance, at low and at high order: beyond them, QR
HIGH_ORDER = 150  # from here on each fit is dear, so fewer are made, and none by QR unless it must be
DAMPINGS = (0.3, 10.0, 300.0)  # of a Gauss-Newton step, tried in turn
SETTLING_STEPS = 6  # relocations at one order; vector fitting does most of its work in the first few
SETTLED_GAIN = 0.05  # of the squared error: a step that saves less is the last
SUB_BAND_POLES = 20  # pairs that move together at high order; the eigenvalues of this many take a millisecond
SAMPLES_PER_POLE = 2.5  # for relocation: five equations for each unknown of a response
SPREAD_SAMPLES = 200  # and this many more, which find what the poles have missed

# --- The order: see `score.py`

ENOUGH = 0.65  # of a goal: below this, less error soon counts for nothing
RELATIVE_SHARE = 0.4  # of the RMS error's weight, for the errors over each value's own allowance
IMMITTANCE_SHARE = 0.25  # the same for the peaks of Y, Z and Q, which scatter more
PRICE = 0.19  # of the root of the size: twice the poles must gain 0.16 in the score at 10, and 0.74 at 100
FREE_POLES = 20  # added to the order to give its size: a simulator notices no difference among so few
SCATTER = 0.07  # of the score between fits of one order to nearly the same data
URGENCY = 10.0  # an error past a gate, or past a tolerance that the user chose, counts this many times
GROWTH = 0.22  # of the size, added at each rung of the ladder, unless the goals are nearer
LEAST_PRUNING = 0.015  # of the size: fewer poles are not worth another fit
COHERENT = 0.6  # likeness of neighbouring residuals above which they are a delay, and not noise

# --- Refining under the constraints

REFINING_WORK = 800  # rounds of enforcement times ports, after which a model is left as it is: a second or two
STIFFNESS = 20.0  # of the restraint over its multiplier, at first; a step that fails multiplies it by as much
DEAR_CONSTRAINTS = 0.3  # in the score, or a third more error: so high a cost is worth a new start from a higher rung
# In units of the top frequency. Real ones continue a lossless reactance, and pairs turn the response past the band.
SPARE_POLES = (-1.4, -3.5, -0.05 + 1.05j, -0.3 + 1.3j)
# In units of the lowest frequency: one for a change of paths that the band must not see, and the rest span the gap.
SKRF_BRIDGE_POLES = (-1e-5, -0.05, -0.3, -0.2 + 0.35j, -0.2 + 0.75j)

# --- What is reported

EXPLAINS = 0.71  # a floor of this share of the error is half its square: most of it
RESOLVED = 30.0  # times its uncertainty: such a value is known to 0.3 dB, and its relative error is reported
GROSS_IMMITTANCE = 0.5  # a resolved impedance that is this far off fails the gate

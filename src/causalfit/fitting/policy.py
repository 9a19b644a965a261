"""Every threshold of the fitter, with its reason. The numerical routines take these as arguments.

The DC inference and passivity enforcement keep theirs in `dc/policy.py` and `passivity/policy.py`.
"""

# --- What counts as accurate

HEADROOM = 0.9  # of the tolerance is aimed for; the rest is left to passivity enforcement
GAIN_EMPHASIS = 3.0  # a gain is what its part is for, so it gets this much less than the tolerance of its size
WEAKEST_LEVEL = 1e-4  # -80 dB: an entry below this counts as if it were this large
RELATIVE_FROM = 0.1  # -20 dB: above this the tolerance is already 1% of the entry
RELATIVE_EXPONENT = 0.87  # lets that 1% widen to 2.5% at -80 dB, where a decibel costs far more poles
ENVELOPE_SHARE = 0.02  # of the sweep: wide enough to bridge a ripple's nulls, narrow enough to follow a skirt
ENVELOPE_POINTS = 5  # the same for short sweeps
UNCERTAINTY_MULTIPLE = 1.5  # a residual holds the data's error and the model's, so it cannot be asked to equal either
NOISE_BLOCK = 32  # samples in one noise estimate, which is then good to about a fifth
NOISE_DIFFERENCE_ORDER = 8  # suppresses a ripple of six samples a turn a hundredfold
NOISE_QUANTILE = 0.4  # below the median, so that a resonance inside a block is not taken for noise
NOISE_MISTAKEN = 3.0  # times the noise in a residual: so high an estimate was the signal's own detail
NOISE_MATTERS = 0.1  # of the allowance: less noise sets no goal aside
PAIR_COUPLING = 0.5  # two transmissions this alike, as a share of their size, are the halves of a pair
WEAK_MODE = 0.3  # of the entries that it is made of: a mode this weak gets a goal of its own
MOST_PAIRED_PORTS = 16  # beyond this the pairs of a bus are no longer told apart

IMMITTANCE_GOALS = {  # largest relative errors; a rail loaded by resonant capacitors magnifies them
    "admittance": 0.01,
    "impedance": 0.01,
    "transfer": 0.02,
    "q": 0.007,
}
RAIL_ADMITTANCE_GOAL = 0.01  # capacitors nearly short the other ports of a rail, and resonate with it at a Q near 7
IMMITTANCE_WARNING = 0.02  # an error in Y or Z that a designer would notice
PEAK_TO_RMS = 2.0  # the immittance goals limit peaks, and least squares limits the RMS
RESOLVING_ROOM = 2.0  # times the allowance for uncertainty: the peaks of noise use up a goal with less room
REPORTED_WEIGHT = 0.5  # of its goal: where less than this holds, an immittance is not reported
FINEST_CHANGE = 1e-8  # of S: no file's digits are trusted below this
HIGHEST_IMPEDANCE = 500.0  # ohms; with the other ports open, more is a stray capacitance that no load leaves alone
LOWEST_IMPEDANCE = 1e-5  # ohms; with the other ports shorted, less is an ideal wire
FURTHEST_FROM_REFERENCE = 100.0  # a higher impedance is within 2% of an open, where solvers do not keep S accurate
DISTRIBUTED_LOOSENING = 3.0  # for lines and boards, whose Y and Z are worst at resonances that any load damps
HIGHEST_Q = 300.0  # above this the loss is less than that of any solder joint
LOWEST_TRANSFER = 1e-4  # ohms; 10 A through less is under a millivolt
RAIL_IMPEDANCE = 5.0  # ohms; ports that are typically below this are a power rail's
IMMITTANCE_WORK = 4e6  # frequencies x ports^3 that are inverted, about a tenth of a second
FEWEST_IMMITTANCE_POINTS = 64  # enough to land near each resonance of a plane
MOST_IMMITTANCE_POINTS = 1000  # denser sweeps repeat themselves
LUMPED_PORTS = 4  # components have no more
LUMPED_TURNS = 3  # of phase across the band; more is a line, whose Q nobody asks for

# --- Weights

MOST_CLASSES = 4  # of entries that share a weight over frequency; each costs a factorisation at every step
CLASS_SPREAD = 0.5  # RMS log ratio; weights this alike fit alike
RELAXATION = 0.5  # power of its lag by which a region that stays behind is relieved; 1 would ignore it
LASTING_NOISE_SHARE = 0.15  # of the sweep: a shorter stretch of scatter may be detail, and keeps its weight
MOST_EMPHASIS = 6.0  # on the samples where an immittance is worst; more would cost the others their goal
MOST_EXCESS = 2.0  # a region that stays further than this behind the rest stops pulling on the poles
SKETCHED_RESPONSES = 8  # sums of entries that poles are sought for; a sum has every pole of its parts
MOST_DECORRELATED = 300  # entries of a class; so many cannot cancel in a sum, and their components take too long
DC_EMPHASIS = 100.0  # on the DC value, so that holding it exactly afterwards changes little
GAP_SHARE = 0.3  # of the way from DC to the first sample: how far the model may stray in between
BUMP_POINTS = 12  # looked at below the sweep, besides the poles' own frequencies
LEAST_BUMP = 2e-3  # of S: no circuit notices a smaller one
CALMING_STEPS = 4  # poles that are taken away, one by one, to cure a swing
FEWER_POLES = 0.6  # of the order of a fit that fails a gate, for the next try
FEWER_POLES_TRIES = 5  # down to a tenth of it
CALMING_LOSS = 1.5  # times the error, or the tolerance: what that may cost
FAULTY_SAMPLE = 0.1  # of S: and how far it may leave one sample, which those poles may have been following
JOIN_SHARE = 0.1  # of the error allowed at the first sample: what a change of paths below the sweep may add
GAP_STEPS = 3  # a first sample within this many steps of a DC sample leaves no gap
GAP_DEPTH = 30.0  # times lower than the last change, where a slow pole could still hide a bump
GUESS_SLACK = 1.0  # of S, on the way to a DC value that no circuit explains
GAP_SETTLED = 0.03  # of that way: nearer to DC than this, nothing is left to happen

# --- The device

ONE_WAY_GAIN = 1.05  # an isolator always loses a little, so calibration does not lift its singular values this far
CLEAR_TRANSMISSION = 0.3  # a weaker one may differ from its reverse by noise or leakage alone
UNMISTAKABLE_GAIN = 1.5  # poor calibration takes passive singular values to 1.15, and never this far
ONE_WAY = 0.5  # an amplifier's reverse transmission is far below this share of its forward one
LASTING_GAIN_SHARE = 0.01  # of the sweep: fewer samples with gain are an instrument's or a solver's fault
LASTING_GAIN_POINTS = 3  # the same for short sweeps
LASTING_REFLECTION_SHARE = 0.1  # reflection gain is rarer than bad samples, so it has to last longer
NOISE_PEAK = 3.0  # times its RMS, noise alone lifts a lossless singular value above 1
ASYMMETRY_OF_TOLERANCE = 0.5  # an asymmetry below this share of the tolerance is not worth twice the residues
ASYMMETRY_OF_FLOOR = 1 / 3  # nor is one that adds 5% to the data's other faults
ASYMMETRY_OF_NOISE = 0.9  # independent noise alone gives 0.71
MOST_PORTS_KEPT_WHOLE = 8  # above this, couplings under WEAKEST_LEVEL are most of a netlist, and are left out
OMITTED_OF_TOLERANCE = 0.3  # a tighter tolerance keeps them

# --- Poles

MOST_POLES = 2000  # beyond this neither the fit nor a simulation ends in useful time
POLES_PER_SAMPLE = 1.2  # poles and residues stay fewer than the numbers in the data, or they would interpolate
POLES_PER_SAMPLE_ONE_PORT = 0.9  # the same, with only one response to share the poles
FARTHEST_POLE = 100.0  # times the top frequency; further out a pole is a constant
NARROWEST_POLE = 1e-3  # in sweep steps; no sample could tell a narrower one
LEAST_DAMPING_OUTSIDE = 1e-3  # of its distance from the band: a sharper resonance there is a guess
STARTING_WIDTH = 1 / 6  # of the room between its neighbours: a new pair overlaps them, and is not like them
SHARP = 0.5  # in sweep steps: a narrower resonance can hide between two samples
SUPPORT = 30.0  # times the local squared error: what the other samples must lose without a sharp resonance
SUPPORT_POINTS = 8  # on each side, over which that error is taken
SWING_OF_PEAK_ERROR = 2.0  # between samples a model may stray by this many times its error at them
SWING_OF_SIZE = 0.02  # and by this share of the largest entry, as smooth curves do from their chords
SWING_POINTS = 3  # looked at inside each step, besides the peaks of the resonances
SWING_REACH = 4.0  # steps: a model whose poles are all further from a step is straight across it
TAIL_TO_ERROR = 3.0  # a real resonance stands this far above the error at the samples beyond the nearest two

# --- Regularisation outside the band

REGULARISATION = 0.1  # a response of size 1 out there costs 1% of the squared error
OVERSHOOT = 2.0  # times the data's largest singular value: more outside the band is dear to remove later
FALSE_PEAK = 8.0  # accuracy that leans on so much gain outside the band does not survive enforcement
FREE_BEYOND = 3.0  # poles' spacings past the band; forced to fall sooner, a lossless response overshoots 1 instead
EDGE_SHARE = 0.5  # of the band; its mean is what the response outside is drawn towards
OUTSIDE_POINTS = 24  # at which the penalty acts
OUTSIDE_REACH = 300.0  # times the top frequency, beyond the farthest pole
NEAR_DC = 0.05  # a sweep that starts below this share of its top frequency is extrapolated to DC
FIRST_ERROR = 0.1  # of S: the error that the penalty is set for before any fit is known
LEAST_LEVEL = 0.01  # of the allowance: the penalty follows the error down to here, and keeps the problem well posed
MANY_PORT_LEVEL = 3.0  # the same for many ports: spare accuracy is spent here, where it saves enforcement most

# --- Least squares and relocation

RIDGE = 1e-13  # on unit-norm rows: above the rounding of a Gram matrix, and a brake on cancelling residues
RIDGE_SHARE = 0.01  # of the squared error or allowance: the most that it may cost a fit of few poles
FINE_RIDGE = 1e-22  # the same for QR factorisation
NORMAL_EQUATIONS_RANGES = (3e3, 1e5)  # of response to allowance: squaring loses the far poles, and then the error
CHEAP_QR_ORDER = 44  # up to here the first range holds; a sub-band has more poles, and QR would be most of its time
DAMPINGS = (0.3, 10.0, 300.0)  # of a Gauss-Newton step, tried in turn
LEAST_SIGMA_CONSTANT = 1e-8  # keeps the zeros of the weighting function finite
SETTLING_STEPS = 6  # relocations at one order; vector fitting does most of its work in the first few
FAR = 10.0  # times the allowance: so far off, more poles help more than better ones
SUB_BAND_POLES = 20  # pairs that move together at high order; the eigenvalues of this many take a millisecond
SUB_BAND_MARGIN = 6  # pairs on each side, beyond which a pole's move changes only a smooth background
FEWEST_SUB_BANDS = 3  # with fewer, the margins cost what the split saves
SAMPLES_PER_POLE = 2.5  # for relocation: five equations for each unknown of a response
SPREAD_SAMPLES = 200  # and this many more, which find what the poles have missed
THINNED_BELOW = 0.6  # of the samples: a smaller saving does not pay for the last solution on all of them
FAR_STEPS = 2  # relocations when that far off
SETTLED_ERROR = 0.3  # of the allowance in the typical entry: the worst is then likely to be within it
LEVEL_STEP = 3.0  # the penalty is lowered once the error has fallen this many times
POLISHING_STEPS = 10  # at an order that the user chose, which more poles cannot help
POLISHED_GAIN = 0.01  # of the squared error: a step that saves less ends that polishing
SETTLED_GAIN = 0.05  # the same during the search

# --- Order

PRICE = 0.45  # of log error for each doubling of size: so that 2.5 times less error is worth 3 times the poles
INSISTENT_PRICE = 0.14  # for a tolerance that the user chose: half as many poles again must gain 7%
MOST_PRICE = 1.4  # a fourfold gain is worth any order
NEAR_FLOOR = 0.5  # of the worst entry's error: an entry under this has nothing left to gain
SECONDARY_WORTH = 0.7  # of a gain in relative or immittance error, against the same gain in RMS error
CHEAP_GROWTH = 2.0  # meeting the tolerance is always worth this many times the size
SIZE_OFFSET = 10  # poles added to the order wherever it is grown by a share, so that small fits move too
FREE_POLES = 20  # the same wherever it is priced: a simulator notices no difference among so few
LOOKAHEAD = 1.35  # times the size of the best fit so far is searched for a better one: one full step
FAR_LOOKAHEAD = 2.0  # the same for a fit that is far off, which may be on a plateau
GROWTH = (0.08, 0.42)  # least and most share of poles added at once
LEAST_RATE = 0.3  # of the mean: one step that gains little near the goal is no reason to leap past it
GROWTH_AIM = 1.3  # beyond the goal, since the error's fall slows
COHERENT = 0.6  # likeness of neighbouring residuals above which they are a delay, and not noise
FEW_POLES = 150  # a sweep too short for more is searched to its end: it fits badly until the poles suffice
LEAST_SPARE_SHARE = 0.1  # bounds the cross-validation factor where the poles use up the samples
PRUNED_SINGLY_UP_TO = 24  # poles; this few are relocated after each removal
SMALL_FIT_ROOM = 0.4  # of the allowance: so few poles cost nothing, and are not traded for the last of it
STAND_IN_POLE = -5.0  # where a real pole starts that is tried in place of a pair
PRUNED_UP_TO = 0.8  # of the allowance; the rest is left to passivity
WEAK_PEAK = (
    4.0  # times its allowance, pruning or enforcement may leave a weak value off in one place: above the peaks of noise
)
PRUNING_SLACK = 1.03  # the rise in error that a first batch of removals may cost

# --- Finishing

MARGIN_ERROR = 0.03  # of the allowance: the least error that passivity's margin is a share of
FEW_PORTS = 16  # above this sampling alone proves passivity, and needs a margin of the whole allowance
SPARE_POLES = (  # in units of the top frequency, added in turn where passivity is dear
    (-1.4, -3.5),  # continue a lossless inductance or capacitance, as a port's own does
    (-0.05 + 1.05j, -0.3 + 1.3j, -15.0),  # let the response turn just past the band, and level off far from it
)
SPARE_FROM_ORDER = 20  # from here on the first of them cost less than a second enforcement, and are added at once
SPARE_GAIN = 1e-3  # above the data's own, outside the band: less is cheap to remove
SPARE_SPREAD = 2.5  # two real poles stand this far on each side of gain below the band
SPARE_PROBES = 12  # frequencies at which that gain is looked for
MANY_PORT_STIFFNESS = 2.0  # the penalty while many ports are made passive; with less, the splitting takes far longer
MOST_RETRIES = 8  # of passivity enforcement with moved poles
RETRY_LOSS = 0.22  # of log error: enforcement that costs less is not tried again
MANY_PORT_RETRY_LOSS = 0.5  # the same where a retry takes as long as the rest of the run
MISSED_TOLERANCE = 0.5  # of log error: what it counts for if enforcement loses a tolerance that was met
GATE_URGENCY = 10.0  # near the gate a hundredth less error is worth what a tenth is elsewhere
MOST_SPARING = 4.0  # bounds the weight that one retry shifts between entries to a factor of two
RETRY_GAIN = 0.04  # a retry that gains less has missed
RETRY_PATIENCE = 2  # misses in a row that end the retries; one fewer at high order
HIGH_ORDER = 60  # from here on a retry is dear
NEAR_GATE = 0.9  # of the largest error allowed
RETRY_GROWTH = 0.12  # share of poles added to shape the response outside the band
ANCHOR_REGULARISATION = 3.0  # holds that response near the passive model's
SKRF_REGULARISATIONS = (0.1, 1.0, 10.0)  # tried in turn, since scikit-rf's poles cannot be moved
# In units of the lowest frequency: one for a change of paths that the band must not see, and the rest span the gap.
SKRF_BRIDGE_POLES = (-1e-5, -0.05, -0.3, -0.2 + 0.35j, -0.2 + 0.75j)
SKRF_ROUND = 12  # poles that one round of its search can add and then skim off
SKRF_MOST_POLES = 100  # scikit-rf's own default

FEWEST_LOW_RANK_PORTS = 12  # with fewer, the factors of a residue save few elements
WORTHWHILE_RANK = 0.4  # of the ports; at a half the factors are as large as the matrix
LOW_RANK_SHARES = (0.3, 0.03)  # of the squared allowance, tried in turn
LOW_RANK_LOSS = 0.05  # of log error, on any goal: what a smaller netlist may cost
LOW_RANK_OUTSIDE_CHANGE = 2e-2  # beyond the band; more would cost enforcement the accuracy again

# --- What is reported

EXPLAINS = 0.71  # a floor of this share of the error is half its square: most of it
LIKELY = 0.4  # a floor of this share is named as likely
TELLING_DISTANCE = 0.1  # of the error: enforcement moves no poles, and so lands several distances from the data
NOTABLE_DC_SHIFT = 1e-4  # of S: 10 milliohms in a 50 ohm through path
NOTABLE_GAIN = 0.87  # of the error: more poles that reach this have helped
SURE_NOISE = 0.8  # of its estimate, the noise is there for certain, and stays in any fit's error
RESOLVED = 30.0  # times its uncertainty: such a value is known to 0.3 dB, and its relative error is reported
BLOCKED = 1e-8  # normalised conductance below which a port is reported open at DC

# --- Delays. Times are in periods of the top frequency.

ARRIVAL_WINDOW = 12  # over which an echo's energy is summed
SHORTEST_DELAY = 2  # a line saves no poles below this
SHARED_DELAY = 6  # arrivals this close share a line
ARRIVAL_LEAD = 0.25  # a line ends this early, so that no part of the edge comes before it
ARRIVAL_TAPER = 9.0  # Kaiser shape: side lobes under -60 dB do not pass for echoes
ECHO_JUMP = 10.0  # in energy, from before an echo to after it
FAINTEST_ONSET = 0.1  # of the tolerance: a first arrival starts where this much has come
FAINTEST_ECHO = 0.3  # of the tolerance: a fainter echo gets no line
NOISE_OVER_MEDIAN = 5.0  # in energy: what noise and non-causality reach anywhere in an impulse response
MOST_ARRIVALS = 6  # in one entry; each repeats its residues
LATEST_ARRIVAL = 0.9  # of the sweep's period; what comes after it is the wrapped-around past
TYPICAL_STEP = 0.9  # quantile of the steps that sets the even grid: a few wide ones do not
MOST_TIME_POINTS = 2**16  # bounds the even grid of a logarithmic sweep
DELAYED_FARTHEST_POLE = 3.0  # passivity has to be sampled up to the highest pole, at the pace of the longest delay
DELAYED_REGULARISATION = 1.0  # terms that cancel at one frequency add up at the next
DELAYED_RIDGE = 1e-9  # delayed copies of a slow pole are nearly alike
DELAYED_GOAL_SHARES = (1.0, 0.4)  # of the tolerance, tried in turn; the second leaves more to passivity
DELAYED_SLOW_POLES = (0.5, 4.0)  # over the longest delay: they bring in loss within the first ripple
DELAYED_EDGE_POLES = (-0.1 + 1.05j, -0.3 + 1.3j)  # and these take down the overshoot where the response rolls off
DELAYED_ORDER_SHARE = 0.6  # of the poles that the delay alone costs a plain fit; each is repeated for every line
DELAYED_LOSS = 2.0  # times the tolerance, or the error without them: what lines may cost
DELAYED_GROWTH = (0.06, 0.3)  # least and most share of poles added at once; each pole is repeated for every delay
DELAYED_PRUNING_SHARE = 0.1  # of the squared goal: what even a well-fitted entry may give up to lose residues
DELAYED_WATCH = 1.5  # times the highest pole: beyond this every term is falling

"""Every threshold of passivity assessment and enforcement, with its reason.

Phases are radians of all-pass phase (see `grid.py`), in which each pole counts for pi.
"""

# Work
MANY_PORTS = 16  # with more, the cube of the ports is most of any cost, and methods that spare it take over
MOST_ITERATIONS = 80  # of any loop that converges: several times what real files take
AT_ONCE = 32  # matrices, roots or columns in one step: enough to pay for the step, few enough to stay in cache
INFINITE_FREQUENCY = 1e60  # beyond any pole, and its fourth power is finite

# Assessment: which test decides
PASSIVE_LEVEL = 1 + 1e-10  # rounding alone lifts a lossless model this far
LARGEST_DENSE = 1200  # rows of a dense eigenproblem; about a second
STRUCTURED_FROM = 44  # rows for each port above which the Ehrlich-Aberth iteration is the faster solver
LARGEST_STRUCTURED = 12_000  # states; several seconds
SAMPLES_PER_STATE = 25  # cost as much as the eigenvalues and their verification
MOST_COLUMNS = 4_000_000  # of S that a proof by sampling may take: what memory holds, and under a minute

# Assessment: sampling
GRID_STEP = 0.7  # phase; a peak between two samples shows as at least 0.98 of its height
GRID_RATIO = 5.0  # by which a grid advances towards DC or infinity, where the phase has nearly stopped
TAIL_STARTS = (1.1, 95.0, 12)  # first, last and number of the multiples of the highest pole tried as the end of a scan
CLIMBED_PEAKS = 6  # the highest peak is not always beside the highest sample
PEAK_PRECISION = 3e-4  # share of its distance from 1 by which the true peak may be above the one reported
HOPED_CLEARANCE = 0.85  # of that between an interval's ends; leaves room for the new samples to be a little higher
MOST_PIECES = 6  # of an interval at a time, as its ends may say little about its middle

# Assessment: eigenvalues
HALF_SIZE_RANGE = 1e5  # the half-size form squares the poles, and loses those this far below the highest
ROOT_ROUNDING = 1e-6  # of a root's size: rounding may move it this far
ROOT_PRECISION = 1e-4  # of a root's distance from the axis; at 1e-2, roots that start close stop before they part
LOST_IN_ROUNDING = 0.05  # relative error of the determinant at which a root stops: further steps would be random
LARGEST_OFFSET = 0.7  # of a pole's damping, so that no root starts on the axis
START_SCATTER = 1e-2  # of the offset; parts equal starts without spoiling them
ON_AXIS = 1e-2  # radians from an axis, within which a root may truly lie on it
VERIFYING_STEP = 2.4  # phase; lets the verified ratio vary twofold, with under two samples for each eigenvalue

# Enforcement: the margin left below a singular value of 1
MARGIN_SHARE = 0.06  # of the fit's own error may be spent on a margin; in quadrature that adds 0.2%
LEAST_MARGIN = 1e-9  # above rounding, and gives a floating port a DC path
LOSSLESS = 1e-8  # a gain this near 1 is that of a wire or an open port, but for rounding and the least margin
MOST_MARGIN = 0.003  # enough for sampling to prove passivity in a few halvings
ACCEPTED_MARGIN = 0.12  # steps near a round bound only gradually, so a peak passes with this share of its margin

# Enforcement: cuts
WATCHED_SIGMA = 0.8  # with delays the grid is long, and frequencies that start lower are left to the final proof
MOST_NEW_CUTS = 400  # in a round; the dual's cost grows with the cube of their number
MEMORY = 3  # rounds, after which a slack cut or an old multiplier says little about the next
DAMPING_GROWTH = 1.5  # of the steps, after a round that does not lower the violation by as much
CUT_RIDGE = 1e-12  # on a unit diagonal; keeps a factorisation clear of rounding when cuts repeat
SLOPE_TOLERANCE = 1e-6  # of a cut's own violation; a smaller slope is not worth a factorisation

# Enforcement: operator splitting
PENALTY_GROWTH = 1.3  # each step; a plane is then passive in about twenty, and faster growth costs accuracy
MOST_SPLIT_STEPS = 40  # the penalty has then frozen the steps, and what is left suits cuts
OVER_RELAXATION = 1.7  # the usual choice, which saves a third of the steps

# Stability
WEAKEST_COUPLING = 1e-14  # stands for an entry of zero, so that a one-way part has finite scales
SCALING_SWEEPS = 4  # for each norm, and as many norms; the scaled gain is then about 1% at most above its least
DOUBTFUL_EXCESS = (1e-5, 0.02)  # least and most that is put down to noise: rounding, and a poor calibration
EXCESS_SLACK = 1.25  # on the data's local excess over 1, so that the limit does not bind at every ripple
EXCESS_REACH = 4.0  # a part that is conditionally stable at an edge of its band may stay so for two octaves
MOST_CORNERS = 100  # of the limit within the band; each is a point of every grid
GAIN_BETWEEN_SAMPLES = 2.0  # times the largest gain: a coarse sweep may graze a true peak
DC_RISE_SLACK = 1.5  # times the decibels by which one pole would rise towards DC, as real parts have more
MOST_DC_GAIN = 30.0  # times the first sample's gain, for a bipolar transistor measured far above its corner
OPEN_LAG = 2.0  # radians; a reflection that has turned further from +1 says little about DC
OPEN_LOSS = 0.01  # losses, lags and couplings below this are lost in an analyser's calibration, and show no trend
DECISIVE = 2.0  # a limit that multiplies the error by more is one that the data contradicts

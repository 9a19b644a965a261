"""The thresholds of the noise fit, each with its reason."""

NOTABLE_ERROR_DB = 0.1  # what a noise-figure meter resolves; more draws a warning, and a negligible share is the goal
ORDERS = (0, 1, 4, 6, 8, 12, 16, 22)  # tried in turn; each pole costs about ten elements
GAIN = 0.75  # of the error: a higher order that leaves more has not earned its poles
POINTS = 100  # of the file's frequencies at most, and as many between them: the parameters are smooth
GUESS_WEIGHT = 0.18  # for each step from what the file says: enough to stop ripples, too little to force a shape
RING_RADIUS = 0.5  # of three sources around the optimum, which fix Rn and the optimum's position
OUTSIDE = (1.3, 2.0, 4.0, 30.0)  # ratios to the band's edges, where the edges' parameters are held weakly
LEAST_GAIN = 1e-3  # relative gain in the squared error at which Levenberg-Marquardt stops
LARGEST_OPTIMUM = 0.999  # a lossless source has no noise figure

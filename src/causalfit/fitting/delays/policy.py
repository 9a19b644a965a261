"""The thresholds of a fit with delays, each with its reason. Times are in periods of the top frequency."""

ARRIVAL_WINDOW = 12  # over which an echo's energy is summed; arrivals within half of it share a line
SHORTEST_DELAY = 2  # a line saves no poles below this
OVERSAMPLING = 4  # points of an impulse response to a period; a line ends one early, before any of its edge
ARRIVAL_TAPER = 9.0  # Kaiser shape: side lobes under -60 dB do not pass for echoes
ECHO_JUMP = 10.0  # in energy: how far an arrival stands above what came before it, or above the noise
MOST_ARRIVALS = 6  # in one entry; each repeats its residues
LATEST_ARRIVAL = 0.9  # of the sweep's period; what comes after it is the wrapped-around past
DELAYED_FARTHEST_POLE = 3.0  # passivity has to be sampled up to the highest pole, at the pace of the longest delay
DELAYED_RIDGE = 1e-9  # delayed copies of a slow pole are nearly alike
SLOW_POLES = (0.5, 4.0)  # over the longest delay: they bring in loss within the first ripple
LINES_LOSS = 2.0  # times the tolerance, or the error without them: what lines may cost
ORDER_SHARE = 0.6  # of the poles that the delay alone costs a plain fit; each is repeated for every line

"""The largest files that are read, and the size of the pieces that they are handled in."""

MAX_PORTS = 2048
MAX_POINTS = 10_000_000
MAX_NUMBERS = 2**29
MAX_BYTES = 2**33
MAX_LINES = 2**30
MAX_LINE_BYTES = 2**26
MAX_COMMENT_BYTES = 2**24
MAX_EXPORT_BYTES = 2**29  # The other formats are held whole in memory.
MAX_BLOCKS = 100_000

CHUNK_BYTES = 2**19

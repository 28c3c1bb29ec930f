"""The limits on what users may ask for, so that a mistake is refused before it takes all memory or time."""

MOST_BYTES = 2_000_000
MOST_LINES = 30
MOST_LEGS = 12
MOST_DIGITS = 10_000
MOST_ORDER = 50
MOST_POWER = 100
MOST_TREES = 20_000
MOST_POINTS = 1_000_000
MOST_RANK = 12  # of a numerator
MOST_INDICES = 10  # that are open
MOST_STRUCTURES = 100_000  # of a tensor; the hexagon of rank 6 has 26,000
MOST_DERIVATIVES = 12
MOST_INTEGRALS = 20_000  # in one list
MOST_SYMBOLIC = 3  # scales that a reduction keeps as symbols
MOST_SEARCH = 10_000  # the budget, and the number of regions listed

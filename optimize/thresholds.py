"""The sizes, in possible stays, at which the optimiser changes its method.

They are read as `thresholds.NAME`, so that a test can lower them and send a small case, whose
optimum is known, down the paths of the large ones.
"""

TINY = 250  # the whole MIP of so few is solved before a search has got going
MOST_FOR_WHOLE = 10_000  # under a budget, the whole MIP of more gets nowhere
# Below the first, the MIP proves as much sooner. Above the second, the Lagrangian's steps take
# time that the search uses better.
FEWEST_TO_PRICE, MOST_TO_PRICE = 5000, 500_000
MOST_FOR_EXACT_SLOTS = 1_000_000  # more are widened to a grid, which wastes bays and saves memory
LARGE = 20_000_000  # more are thinned, which may miss the optimum and saves gigabytes
# Past these no stays are listed, and each trip's path is found directly. That takes a small part of
# the time, but proves less and does not use the replay's prices.
MOST_WAYS_TO_SLEEP = 3_000_000
MOST_AT_GIVEN_SITES = 500_000
# A MIP whose rows for the bays would have more terms counts the trucks by a running balance.
MOST_TERMS_OF_SUMS = 3_000_000

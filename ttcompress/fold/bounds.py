"""Lower bounds on the rows of trips.txt, stop_times.txt and frequencies.txt."""

import numpy as np

from ttcompress.fold.folding import Folding
from ttcompress.tables.arrays import Ints


def fewest_frequency_rows(trips: Ints | int, departures: Ints, progressions: Ints) -> Ints:
    """The rows beyond those of `trips` trips, for a day whose `departures` need `progressions`.

    Each progression is a frequency row or a trip of one run. If there are more departures than trips,
    some trip has several runs; and a further trip would cost more rows than it could save.
    """
    return np.where(departures > trips, np.maximum(progressions, trips) - trips + 1, 0)


def row_bound(folding: Folding) -> int:
    """Pinned trips stay as they are, and each pattern needs a trip with its stops."""
    groups, covers = folding.groups, folding.plan.covers
    pinned, sizes = int(folding.timetable.row_counts[~folding.free].sum()), np.diff(groups.bounds)
    if folding.profile == "explicit":
        return pinned + int((sizes * (groups.stops + 1)).sum())
    group = np.searchsorted(groups.bounds, covers.owners)
    # Doubled runs can be shared out among their sets in many ways, of which one was solved.
    is_only_set = np.bincount(group)[group] == 1
    extra = fewest_frequency_rows(1, sizes[group], covers.covers.lower_bound)[is_only_set]
    return pinned + int((groups.stops + 1).sum() + extra.sum())

"""Many sets at once: greedy covers and lower bounds in NumPy, and a solver only where a gap is left."""

from ttcompress.progressions.bulk.model import Covers, OwnedCovers, Progressions, Sets
from ttcompress.progressions.bulk.solving import cover_sets

__all__ = ["Covers", "OwnedCovers", "Progressions", "Sets", "cover_sets"]

"""Integers in, arithmetic progressions out. Nothing here knows of GTFS."""

from ttcompress.progressions.model import Cover, Progression
from ttcompress.progressions.portfolio import cover
from ttcompress.progressions.similar import cover_all

__all__ = ["Cover", "Progression", "cover", "cover_all"]

"""An archive keeps like things together, where they compress best."""

from collections.abc import Mapping
from enum import IntEnum

from ttcompress.archive.codecs.streams import Coded, Source


class Part(IntEnum):
    REST = 0
    DEPARTURES = 1
    PATTERNS = 2
    PROFILES = 3
    TRIP_VALUES = 4
    SHAPES = 5


Sources = Mapping[Part, Source]


class Draft(dict[Part, list[Coded]]):
    """What has been written to each part."""

    def __init__(self) -> None:
        super().__init__({part: [] for part in Part})

    @classmethod
    def of(cls, *rest: Coded, body: tuple[Part, Coded] | None = None) -> "Draft":
        draft = cls()
        draft[Part.REST] += rest
        if body:
            draft[body[0]].append(body[1])
        return draft

    @property
    def cost(self) -> float:
        return sum(coded.cost for written in self.values() for coded in written)

    def extend(self, other: "Draft") -> None:
        for part in Part:
            self[part] += other[part]

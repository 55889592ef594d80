"""The dates that need comparing: one for each combination of services that runs in the two feeds."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from ttcompress.common.words import quoted
from ttcompress.gtfs.calendar import LAST_DAY, Service, read_services
from ttcompress.gtfs.feed import Feed
from ttcompress.tables.arrays import Ints, Mask, first_of_each, number_sequences
from ttcompress.tables.table import Column


class Days:
    """Services of both feeds get numbers that are equal exactly where their dates are.

    A service that is undefined or unreadable gets a day of its own, which only the same rows under the
    same id share.
    """

    def __init__(self, feeds: Sequence[Feed]) -> None:
        self.services = [read_services(feed) for feed in feeds]
        every = [service for side in self.services for service in side.values()]
        turns = np.unique(np.concatenate([np.zeros(0, np.int32), *(each.turning_days() for each in every)]))
        days = np.unique(turns[:, None] + np.arange(7))
        self._days = days[days <= LAST_DAY]
        self._numbers: dict[tuple[object, ...], int] = {}
        self._rows: list[bytes] = []
        self._doubts: dict[int, str] = {}

    def numbers(self, side: int, ids: Column) -> Ints:
        return ids.parsed(lambda name: self._number(name, self.services[side].get(name)))

    def each(self) -> Iterator[tuple[str, Mask]]:
        """Each day in words, and which of the services numbered so far run on it."""
        size = len(self._rows)
        if size and len(self._days):
            by_service = np.frombuffer(b"".join(self._rows), np.uint8).reshape(size, -1)
            by_day = np.packbits(np.unpackbits(by_service, axis=1)[:, : len(self._days)].T, axis=1)
            kinds = number_sequences(by_day.ravel(), np.arange(len(by_day) + 1) * by_day.shape[1])
            for day in first_of_each(kinds).tolist():
                running = np.unpackbits(by_day[day], count=size).view(np.bool_)
                yield f"on {date.fromordinal(int(self._days[day]))}", running
        for number, name in self._doubts.items():
            yield f"on service {quoted(name)}, whose dates cannot be read", np.arange(size) == number

    def _number(self, name: str, service: Service | None) -> int:
        row = np.packbits((service or Service()).runs_on_days(self._days)).tobytes()
        is_doubtful = service is None or bool(service.unreadable)
        key = (row, name, service and tuple(sorted(service.unreadable))) if is_doubtful else (row,)
        if key not in self._numbers:
            if is_doubtful:
                self._doubts[len(self._rows)] = name
            self._numbers[key] = len(self._rows)
            self._rows.append(row)
        return self._numbers[key]

"""The dates of the services that trips use, in a span of a few years, and the rows that they need."""

import numpy as np
import pyarrow as pa

from ttcompress.estimates.samples import first_rows, parsed
from ttcompress.files.members import Member
from ttcompress.gtfs.spec import WEEKDAYS
from ttcompress.tables.arrays import Ints, Mask, first_of_each, number_sequences, places_in
from ttcompress.tables.table import Column

_NUMBERS = ("start_date", "end_date", "date", "exception_type", *WEEKDAYS)
_MOST_DAYS = 7 * 156
_MOST_CELLS = 2**24  # services times days
_A_MONDAY = 4  # days after 1970-01-01


class Calendars:
    def __init__(self, calendar: Member | None, calendar_dates: Member | None, services: Column) -> None:
        """`services` holds each trip's service_id."""
        weekly, single = _rows(calendar, services.values), _rows(calendar_dates, services.values)
        starts, ends, dates = _days(weekly["start_date"]), _days(weekly["end_date"]), _days(single["date"])
        days = _span(np.concatenate([starts, ends, dates]), len(services.values))

        runs = np.zeros((len(services.values), len(days)), np.bool_)
        on_weekday = np.tile(np.column_stack([weekly[name] == 1 for name in WEEKDAYS]), len(days) // 7)
        runs[weekly["owner"]] = on_weekday & (starts[:, None] <= days) & (days <= ends[:, None])
        seen = (days[0] <= dates) & (dates <= days[-1])
        runs[single["owner"][seen], dates[seen] - days[0]] = single["exception_type"][seen] == 1

        # What a service does outside the span is not known, so it is like no other that is blank inside.
        is_known = np.zeros(len(runs), np.bool_)
        is_known[weekly["owner"]] = is_known[single["owner"]] = True
        is_known[weekly["owner"][((starts < days[0]) | (ends > days[-1])) & on_weekday.any(axis=1)]] = False
        is_known[single["owner"][~seen & (single["exception_type"] == 1)]] = False
        is_blank = ~runs.any(axis=1)
        packed = np.packbits(runs, axis=1)
        kinds = number_sequences(packed.ravel(), np.arange(len(runs) + 1) * packed.shape[1])
        own = np.where(is_blank & ~is_known, len(runs) + np.arange(len(runs)), kinds)

        self.dates: Ints = own[services.codes]
        """For each trip, a number that is equal where the dates are."""
        self.running: Mask = ~(is_blank & is_known)[services.codes]
        self.rows = _fewest_rows(runs[first_of_each(kinds)]) + int(np.count_nonzero(~seen))
        """To write each distinct set of dates once."""


def _rows(file: Member | None, services: pa.Array) -> dict[str, Ints]:
    """The readable rows of `services`, as numbers. The column "owner" is the place among them."""
    try:
        columns = parsed(first_rows(file), _NUMBERS) if file else {}
    except pa.ArrowInvalid:
        columns = {}
    owner = places_in(columns.get("service_id", services[:0]), services)
    used = np.flatnonzero(owner >= 0)
    numbers = {name: np.zeros(len(used), np.int64) for name in _NUMBERS}
    for key in numbers.keys() & columns.keys():
        if not columns[key].null_count:
            numbers[key] = np.from_dlpack(columns[key])[used].clip(0, 99_991_231).astype(np.int64)
    return {**numbers, "owner": owner[used]}


def _days(dates: Ints) -> Ints:
    """YYYYMMDD as days after 1970-01-01."""
    months = ((dates // 10_000 - 1970) * 12 + dates // 100 % 100 - 1).astype("datetime64[M]")
    return months.astype("datetime64[D]").astype(np.int64) + dates % 100 - 1


def _span(days: Ints, services: int) -> Ints:
    """Whole weeks from a Monday, around most of `days`."""
    ordered = np.sort(days) if len(days) else np.zeros(1, np.int64)
    most = max(7, min(_MOST_DAYS, _MOST_CELLS // max(services, 1)))
    first = int(max(ordered[0], ordered[(len(ordered) - 1) // 2] - most // 2))
    first -= (first - _A_MONDAY) % 7
    return np.arange(first, first + 7 * (min(int(ordered[-1]) - first, most) // 7 + 1))


def _fewest_rows(runs: Mask) -> int:
    """A weekly row from the first date to the last, with the weekdays that mostly run, and its exceptions."""
    within = np.logical_or.accumulate(runs, axis=1) & np.logical_or.accumulate(runs[:, ::-1], axis=1)[:, ::-1]
    on, days = (each.reshape(len(runs), -1, 7).sum(axis=1) for each in (runs, within))
    return int(np.minimum(on.sum(axis=1), 1 + np.minimum(on, days - on).sum(axis=1)).sum())

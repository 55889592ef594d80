"""What is left of the deflated bytes of shapes.txt after --compact, with or without a tolerance.

A row is cheap if deflate can still see its point in an earlier row, and dear otherwise. Both kinds are
counted in the whole file, and priced by a sample. Pricing the file as it stands by the same rows
cancels most of the sample's error.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ttcompress.compact.shapes.thinning import thin
from ttcompress.estimates.samples import STRONG_LEVEL, WINDOW, deflated_size, spelled, stretches, trimmed
from ttcompress.estimates.shapes.survey import DISTANCE, ID, PLACE, SEQUENCE, Survey, last_seen, some
from ttcompress.files.zip_writer import NORMAL_LEVEL
from ttcompress.gtfs.numbers import Floats
from ttcompress.tables.arrays import Ints, Mask, changes, joined, to_arrow

METRES = 1
"""The tolerance that is suggested."""

_METRES_PER_DEGREE = 111_800
_DIGITS = 5  # of a degree, that this tolerance leaves
_LAST_DIGIT = 0.15  # metres that the last digit of a distance may then stand for
_STRETCH = 50  # rows
_NEW_STRETCHES, _REPEATED_STRETCHES = 14, 5


class _Prices(NamedTuple):
    """In bytes for each row of the input."""

    new: float
    repeated: float
    text: float

    def of(self, gaps: Ints, rows: int) -> float:
        repeated = np.count_nonzero(gaps * self.text < WINDOW) / max(1, len(gaps))
        return float(rows * (self.new * (1 - repeated) + self.repeated * repeated))


class Shares(NamedTuple):
    """Of the file's bytes as they are."""

    stored_once: float
    thinned: float


def shares(survey: Survey, kept: Ints, *, is_compact: bool) -> Shares:
    """--compact would write the rows `kept`."""
    sampler, in_file = _Sampler(survey), np.empty_like(survey.points)
    in_file[survey.line] = survey.points
    level = STRONG_LEVEL if is_compact else NORMAL_LEVEL
    now = sampler.prices(sampler.as_written, level, _STRETCH).of(_gaps(in_file), len(in_file))
    rows = _gaps(survey.points[kept]), len(kept)
    return Shares(
        1 if is_compact else sampler.prices(sampler.shortened, STRONG_LEVEL, _STRETCH).of(*rows) / now,
        sampler.prices(sampler.thinned, STRONG_LEVEL, 2 * _STRETCH).of(*rows) / now,
    )


class _Sampler:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey

    def prices(self, spell: Callable[[list[Ints]], list[bytes]], level: int, length: int) -> _Prices:
        """From stretches of `length` rows, which `spell` turns into text."""
        earlier = self._survey.earlier
        new, repeated = np.flatnonzero(earlier < 0), np.flatnonzero(earlier >= 0)
        new = new[stretches(len(new), _NEW_STRETCHES, length)]
        repeated = repeated[stretches(len(repeated), _REPEATED_STRETCHES, length)]
        first_seen = np.sort(earlier[repeated])
        text, first, again = spell([new, first_seen[changes(first_seen)], repeated])
        extra = deflated_size(first + again, level) - deflated_size(first, level)
        return _Prices(
            deflated_size(text, level) / len(new), extra / max(1, len(repeated)), len(text) / len(new)
        )

    def as_written(self, samples: list[Ints]) -> list[bytes]:
        return [self._survey.text(rows) for rows in samples]

    def shortened(self, samples: list[Ints]) -> list[bytes]:
        return self._spelled(samples, {}, np.ones(sum(map(len, samples)), np.bool_))

    def thinned(self, samples: list[Ints]) -> list[bytes]:
        rows = np.concatenate(samples)
        given = {name: each[rows] for name, each in self._survey.numbers.items()}
        rounded = {name: given[name].round(_DIGITS) for name in PLACE}
        width = np.cos(np.radians(given[PLACE[0]].mean()))
        old, new = (
            _METRES_PER_DEGREE * (width * each[PLACE[1]] + 1j * each[PLACE[0]]) for each in (given, rounded)
        )
        opens = changes(rows - np.arange(len(rows))) | changes(self._survey.owner[rows])
        closes = np.roll(opens, -1)
        # A whole shape would not keep a point at both ends of each stretch.
        kept = thin(old, new, opens | closes, METRES) & (closes | ~opens)
        if DISTANCE in given:
            metres, units = (np.abs(np.diff(each))[~opens[1:]].sum() for each in (old, given[DISTANCE]))
            digits = np.ceil(np.log10(metres / units / _LAST_DIGIT)) if metres and units else 0
            rounded[DISTANCE] = given[DISTANCE].round(int(np.clip(digits, 0, 15)))
        return self._spelled(samples, rounded, kept)

    def _spelled(self, samples: list[Ints], numbers: dict[str, Floats], kept: Mask) -> list[bytes]:
        survey, rows = self._survey, np.concatenate(samples)
        owner = survey.owner[rows]
        # Sequence numbers go on from where each stretch starts in its shape.
        dropped = np.cumsum(~kept, dtype=np.int64)
        dropped -= np.maximum.accumulate(dropped * (changes(owner) | (np.diff(rows, prepend=0) < 0)))
        cells = {ID: owner + 1, SEQUENCE: rows - survey.offsets[owner] + 1 - dropped, **numbers}
        columns = survey.cells(rows[kept])
        columns |= {name: trimmed(columns[name]) for name in survey.numbers.keys() - numbers.keys()}
        columns |= {name: to_arrow(each[kept]) for name, each in cells.items()}
        lines = spelled(each for name, each in columns.items() if name != DISTANCE or name in survey.numbers)
        ends = np.append(0, np.cumsum(kept))[np.cumsum([len(each) for each in samples])].tolist()
        return [joined(lines[first:stop]) for first, stop in zip([0, *ends], ends, strict=False)]


def _gaps(points: Ints) -> Ints:
    """For a sample of the rows, how many rows back their point last stood. A window's worth if never."""
    rows = some(points)[0]
    earlier = last_seen(points[rows])
    return np.where(earlier >= 0, rows - rows[earlier], WINDOW)

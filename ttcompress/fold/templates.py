"""What a template is, what it costs, and the frequency rows that spell it."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ttcompress.progressions import Progression
from ttcompress.progressions.bulk import Progressions
from ttcompress.progressions.greedy import back_to_back
from ttcompress.tables.arrays import Ints

# end_time must lie strictly between two departures, which a headway of one second rules out.
HEADWAYS = range(2, 7201)
CAUTIOUS_RUNS = 3  # the fewest in a row under the cautious profile
_LONE_HEADWAY = 3600

Template = list[Progression]
"""Progressions in time order that do not interleave. With a single run, it is an explicit trip."""


def is_explicit(template: Template) -> bool:
    return len(template) == 1 and template[0].length == 1


def cost(templates: Iterable[Template], stops: int) -> int:
    """Rows in trips.txt, stop_times.txt and frequencies.txt."""
    return sum(stops + 1 + (0 if is_explicit(template) else len(template)) for template in templates)


def explicit(departure: int) -> Template:
    return [Progression(departure, 0, 1)]


def single_template(departures: Sequence[int]) -> Template:
    """Sorted, distinct `departures` in the fewest rows that one template allows."""
    return [
        Progression(
            departures[run[0]], departures[run[1]] - departures[run[0]] if len(run) > 1 else 0, len(run)
        )
        for run in back_to_back(departures, HEADWAYS)
    ]


def writable(progressions: Iterable[Progression]) -> Iterator[Progression]:
    """A progression whose step is no headway falls apart into single runs."""
    for progression in progressions:
        if progression.step in HEADWAYS:
            yield progression
        else:
            yield from (Progression(departure, 0, 1) for departure in progression)


def windows(rows: Progressions) -> Ints:
    """Each row ends after its last departure, before one more would leave, and by the next row's start."""
    last = rows.last
    is_followed = np.diff(rows.owner, append=-1) == 0
    room = np.where(is_followed, np.roll(rows.start, -1) - last, HEADWAYS[-1])
    # A single run has no headway of its own; the wait for the next is what a rider would expect.
    wait = np.where(is_followed, np.clip(room, HEADWAYS[0], HEADWAYS[-1]), _LONE_HEADWAY)
    headway = np.where(rows.length > 1, rows.step, wait)
    latest = last + np.minimum(headway - 1, room)
    whole_minute = latest - latest % 60
    return np.column_stack([rows.start, np.where(whole_minute > last, whole_minute, latest), headway])

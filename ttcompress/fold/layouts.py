"""Ways to lay one departure set out as templates."""

import heapq
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from ttcompress.fold.templates import (
    CAUTIOUS_RUNS,
    HEADWAYS,
    Template,
    cost,
    explicit,
    single_template,
    writable,
)
from ttcompress.progressions import Cover, Progression
from ttcompress.progressions.greedy import back_to_back

_MOST_TEMPLATES = 8
_SEARCH_WORK = 20_000  # departures looked at while moving progressions between templates


def fewest_rows(departures: Sequence[int], cover: Cover, stops: int) -> list[Template]:
    """The cheapest of one template, XCAP's progressions over a few, and mixes of the two."""
    progressions = list(writable(cover.progressions))
    layers = list(islice(_layers(progressions), _MOST_TEMPLATES - 1))
    starts: list[list[list[Progression]]] = [[progressions]]
    for kept in range(1, len(layers) + 1):
        apart = set(chain(*layers[:kept]))
        starts.append([*layers[:kept], [each for each in progressions if each not in apart]])
    groups = min(starts, key=lambda groups: sum(_price(group, stops) for group in groups))
    improved = _improved(groups, stops, tries=_SEARCH_WORK // len(departures))
    return min([single_template(departures)], _relaid(improved), key=lambda templates: cost(templates, stops))


def fewest_progressions(cover: Cover) -> list[Template]:
    """XCAP's partition itself, on as few templates as its interleaving allows."""
    templates: list[Template] = []
    free_from: list[tuple[int, int]] = []
    for progression in sorted(writable(cover.progressions), key=lambda each: each.start):
        if free_from and free_from[0][0] < progression.start:
            number = heapq.heappop(free_from)[1]
        else:
            number = len(templates)
            templates.append([])
        templates[number].append(progression)
        heapq.heappush(free_from, (progression.last, number))
    return templates


def cautious(departures: Sequence[int], cover: Cover, stops: int, *, partition_only: bool) -> list[Template]:
    """One template of rows with three or more runs each; every other run stays explicit."""
    candidates = list(cover.progressions)
    if not partition_only:
        candidates += _steady_stretches(departures)
    candidates = [each for each in candidates if each.length >= CAUTIOUS_RUNS and each.step in HEADWAYS]
    template = _heaviest_apart(candidates, run_worth=stops + 1)
    folded = set(chain(*template))
    rest = [explicit(departure) for departure in departures if departure not in folded]
    return [template, *rest] if template else rest


def _steady_stretches(departures: Sequence[int]) -> Iterator[Progression]:
    """Each stretch with one headway, with and without the end runs that it shares with its neighbours."""
    first = 0
    while first < len(departures) - 1:
        step, last = departures[first + 1] - departures[first], first + 1
        while last + 1 < len(departures) and departures[last + 1] - departures[last] == step:
            last += 1
        for start in (first, first + 1):
            yield from (Progression(departures[start], step, end - start + 1) for end in (last, last - 1))
        first = last


def _layers(progressions: list[Progression]) -> Iterator[Template]:
    """Again and again, the progressions that fit one template and hold the most runs."""
    left = [progression for progression in progressions if progression.length > 2]
    while left:
        layer = _heaviest_apart(left, run_worth=1)
        yield layer
        taken = set(layer)
        left = [progression for progression in left if progression not in taken]


def _heaviest_apart(progressions: Iterable[Progression], run_worth: int) -> Template:
    """Weighted interval scheduling, where each run earns `run_worth` and each progression costs 1."""
    by_end = sorted(progressions, key=lambda progression: progression.last)
    ends = [progression.last for progression in by_end]
    earlier = [bisect_left(ends, progression.start) for progression in by_end]
    worth = [0]
    for progression, before in zip(by_end, earlier, strict=True):
        worth.append(max(worth[-1], worth[before] + progression.length * run_worth - 1))
    chosen, size = [], len(by_end)
    while size:
        if worth[size] == worth[size - 1]:
            size -= 1
        else:
            chosen.append(by_end[size - 1])
            size = earlier[size - 1]
    return chosen[::-1]


def _relaid(groups: Iterable[list[Progression]]) -> list[Template]:
    """Each group's departures as one template, however its progressions interleave."""
    return [single_template(sorted(chain(*group))) for group in groups if group]


def _price(group: list[Progression], stops: int) -> int:
    """The cost of the group once it is relaid, without making its progressions."""
    departures = sorted(chain(*group))
    if len(departures) < 2:
        return len(departures) * (stops + 1)
    return stops + 1 + len(back_to_back(departures, HEADWAYS))


def _improved(groups: list[list[Progression]], stops: int, tries: int) -> list[list[Progression]]:
    """Move one progression at a time to another template, or a new one, while that saves rows."""
    groups = [*map(list, groups), []]
    prices = [_price(group, stops) for group in groups]
    moves = [(number, each) for number, group in enumerate(groups) for each in group]
    for home, progression in sorted(moves, key=lambda move: -move[1].length)[: tries // len(groups)]:
        without = [each for each in groups[home] if each is not progression]
        price_without = _price(without, stops)
        for other, group in enumerate(groups):
            if other == home:
                continue
            price_with = _price([*group, progression], stops)
            if price_without + price_with < prices[home] + prices[other]:
                groups[home], prices[home] = without, price_without
                groups[other], prices[other] = [*group, progression], price_with
                break
    return groups

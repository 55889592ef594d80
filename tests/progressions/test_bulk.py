import json
import random
from concurrent.futures import Executor, Future
from unittest.mock import Mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.progressions.oracle import assert_covers, number_sets, optimum, progressions_in
from tests.support import SHARED, needs_shared
from ttcompress import cover
from ttcompress.batch.processes import Processes
from ttcompress.progressions import greedy
from ttcompress.progressions.bulk import Covers, Sets, cover_sets, narrowing, prices, sharing, solving
from ttcompress.progressions.bulk.chains import find_chains
from ttcompress.progressions.bulk.greedy import back_to_back
from ttcompress.progressions.bulk.sweep import sweep
from ttcompress.progressions.chains import NumberSet

batches = st.lists(number_sets.filter(bool).map(sorted), min_size=1, max_size=5)


def covers_of(sets, *, exact=True, effort="normal", helpers=None):
    return list(cover_sets(Sets.of(sets), exact=exact, effort=effort, helpers=helpers))


def sampled(count, size, span):
    return [sorted(random.Random(seed).sample(range(span), size)) for seed in range(count)]


def terms_of(progressions, number):
    rows = zip(*progressions.take(progressions.owner == number)[1:], strict=True)
    return [[start + step * term for term in range(length)] for start, step, length in rows]


@given(batches, st.booleans())
def test_every_set_gets_its_optimum(sets, exact):
    for values, result in zip(sets, covers_of(sets, exact=exact), strict=True):
        assert_covers(result.progressions, values, exact)
        assert len(result.progressions) == result.lower_bound == optimum(values, exact)


@given(batches, st.sampled_from([None, range(2, 5)]))
def test_stretches_are_those_of_each_set_alone(sets, steps):
    flat = Sets.of(sets)
    alone = [
        first + stretch.start
        for values, first in zip(sets, flat.bounds, strict=False)
        for stretch in greedy.back_to_back(values, steps)
    ]
    assert np.flatnonzero(back_to_back(flat, steps)).tolist() == alone


@given(batches)
def test_chains_are_those_of_each_set_alone(sets):
    flat = Sets.of(sets)
    chains, undominated = find_chains(flat)
    for found, name in ((chains, "chains"), (chains.take(undominated), "undominated_chains")):
        alone = [
            [first + position for position in chain]
            for values, first in zip(sets, flat.bounds, strict=False)
            for chain in getattr(NumberSet(values), name)
        ]
        assert [part.tolist() for part in np.split(found.members, found.bounds)[1:-1]] == sorted(alone)


@given(batches, st.integers(0, 40))
def test_no_progression_costs_more_than_a_whole(sets, rounds):
    flat = Sets.of(sets)
    chains, undominated = find_chains(flat)
    chains = chains.take(undominated)
    counted = prices.counting_prices(len(flat.values), chains)
    for found in (counted, prices.relaxed_prices(chains, counted, rounds)):
        assert 0 <= found.min() <= found.max() <= prices.HALF
        for values, own in zip(sets, np.split(found, flat.bounds[1:-1]), strict=True):
            price = dict(zip(values, own, strict=True))
            assert max(sum(map(price.get, each)) for each in progressions_in(set(values))) <= prices.WHOLE


@given(batches.map(lambda sets: sets[:3]), st.integers(-1, 3), st.sampled_from([1, 10**5]))
def test_a_sweep_is_optimal_whenever_it_says_that_it_was_exhaustive(sets, spare, width):
    flat, best = Sets.of(sets), np.array([optimum(values, exact=True) for values in sets])
    free = np.zeros(len(flat.values), np.int64)  # nothing is pruned, so the search does all the work
    found, exhaustive = sweep(flat, find_chains(flat)[0], free, best + spare, width)
    assert width == 1 or exhaustive.all()
    for number, values in enumerate(sets):
        parts = terms_of(found, number)
        assert not parts or sorted(term for part in parts for term in part) == values
        assert len(parts) <= best[number] + spare
        if exhaustive[number]:
            assert len(parts) == (best[number] if spare >= 0 else 0)


@pytest.mark.parametrize("size", [63, 64, 65, 127, 128, 129])
def test_sets_at_the_edges_of_a_bit_mask(size):
    sets = sampled(4, size, 12 * size**2 // 64)
    for values, result in zip(sets, covers_of(sets), strict=True):
        alone = cover(values, exact=True)
        assert_covers(result.progressions, values, exact=True)
        assert result.lower_bound <= len(alone.progressions)
        assert alone.lower_bound <= len(result.progressions)


def test_a_cover_does_not_depend_on_the_other_sets():
    sets = sampled(10, 28, 45) + sampled(2, 70, 80)
    together = covers_of(sets)
    assert "breadth-first search" in {each.algorithm for each in together}
    assert together == [covers_of([values])[0] for values in sets]


def test_shifted_and_scaled_sets_are_solved_once(monkeypatch):
    monkeypatch.setattr(solving, "narrow", solver := Mock(wraps=narrowing.narrow))
    sets = [0, 1, 2, 7, 9], [5], [600, 660, 720, 1020, 1140]
    for values, result in zip(sets, covers_of(sets), strict=True):
        assert_covers(result.progressions, values, exact=True)
    assert len(solver.call_args.args[0]) == 2


def test_no_sets_and_sets_that_are_too_wide_or_too_large_to_list():
    assert covers_of([]) == []
    wide = [0, 1, 10**12, 2 * 10**12, 2 * 10**12 + 7, 3 * 10**12]
    [large] = sampled(1, solving.MOST_VALUES + 1, 10**5)
    for values, result in zip((wide, large), covers := covers_of([wide, large]), strict=True):
        assert_covers(result.progressions, values, exact=True)
    assert [each.lower_bound for each in covers] == [2, 2]
    assert [each.optimal for each in covers] == [True, False]


def test_covers_go_to_arrays_and_back():
    covers = [cover(values) for values in sampled(5, 9, 30)]
    assert list(Covers.of(covers)) == [Covers.of(covers)[number] for number in range(5)] == covers


class Helpers(Executor):
    """Of every three tasks, one is done, one fails and one is never started."""

    tasks = 0

    def submit(self, solve, task):
        self.tasks, future = self.tasks + 1, Future()
        if self.tasks % 3 == 0:
            future.set_result(solve(task))
        elif self.tasks % 3 == 1:
            future.set_exception(RuntimeError("killed"))
        return future


def test_helpers_change_no_cover(monkeypatch):
    monkeypatch.setitem(sharing._WORTH_SHARING, "normal", 0)
    monkeypatch.setattr(narrowing, "_MOST_VALUES", 0)
    sets = sampled(40, 9, 30)
    assert covers_of(sets, helpers=(helpers := Helpers())) == covers_of(sets)
    assert helpers.tasks >= 3
    with Processes(1) as processes:
        assert covers_of(sets, helpers=processes) == covers_of(sets)


@needs_shared
@pytest.mark.parametrize("problem", ["cap", "xcap"])
def test_real_departure_sets(problem):
    cases = [json.loads(line) for line in (SHARED / "solver_cases.jsonl").read_text().splitlines()]
    results = covers_of([sorted(case["values"]) for case in cases], exact=problem == "xcap")
    for case, result in zip(cases, results, strict=True):
        assert_covers(result.progressions, case["values"], problem == "xcap")
        assert result.lower_bound <= case[problem] <= len(result.progressions)
    assert sum(result.optimal for result in results) >= 0.98 * len(cases)

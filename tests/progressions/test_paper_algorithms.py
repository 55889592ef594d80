from itertools import combinations

import pytest
from hypothesis import given

from tests.progressions.oracle import assert_covers, number_sets, optimum
from ttcompress.progressions.chains import NumberSet
from ttcompress.progressions.paper import cap, xcap
from ttcompress.progressions.search import Budget, BudgetExhausted


def decides(values, k, exact, work=10**8):
    numbers = NumberSet(sorted(values))
    parts = (xcap.partition if exact else cap.cover)(numbers, k, Budget(work))
    if parts is not None:
        assert len(parts) <= k
        progressions = [numbers.progression(part) for part in parts]
        assert [list(each) for each in progressions] == [[numbers.values[i] for i in part] for part in parts]
        assert_covers(progressions, values, exact)
    return parts is not None


def assert_agrees_with_search(values, exact):
    best = optimum(values, exact)
    assert decides(values, best, exact)
    assert best == 0 or not decides(values, best - 1, exact)


@pytest.mark.parametrize("exact", [False, True])
@given(values=number_sets)
def test_agrees_with_exhaustive_search(values, exact):
    assert_agrees_with_search(values, exact)


@pytest.mark.parametrize("exact", [False, True])
def test_agrees_on_every_small_set(exact):
    for size in range(10):
        for rest in combinations(range(1, 10), size):
            assert_agrees_with_search({0, *rest}, exact)


@pytest.mark.parametrize(
    ("values", "k", "exact", "answer"),
    [
        pytest.param([0, 1, 2, 4, 6, 7, 10], 2, False, True, id="passes through a covered value"),
        pytest.param([0, 2, 3], 1, False, False, id="stops when no progression is left"),
        pytest.param([0, 1], 1, False, True, id="window is large enough"),
        pytest.param([0, 2, 3], 1, True, False, id="filled-in values must be in the set"),
        pytest.param([0, 3, 4, 8, 11, 12, 13, 14, 18, 23], 3, True, False, id="continuation meets another"),
        pytest.param([0, 3, 4, 8, 11, 12, 13, 14, 18], 3, True, True, id="and the partition is disjoint"),
        pytest.param([0, 1, 4, 7, 10, 11, 12, 14, 21], 3, True, True, id="grows down to a released value"),
        pytest.param([0, 3, 5, 6, 7, 8], 2, True, True, id="update removes the shared value"),
        pytest.param([0, 1, 3, 4, 6], 2, True, True, id="branches share no state"),
        pytest.param([], 0, True, True, id="empty set"),
        pytest.param([5], 0, True, False, id="no progressions"),
    ],
)
def test_counterexamples_to_the_printed_pseudocode(values, k, exact, answer):
    assert decides(values, k, exact) == answer == (optimum(values, exact) <= k)


def test_recursion_is_bounded_by_k_and_not_by_n():
    assert not decides([3**power for power in range(40)], 2, exact=False, work=1000)


@pytest.mark.parametrize("exact", [False, True])
def test_long_interleaved_progressions(exact):
    values = [*range(0, 6000, 6), *range(1, 5000, 10), *range(2, 9000, 30)]
    assert decides(values, 3, exact)
    assert not decides(values, 2, exact)


def test_a_step_far_finer_than_the_two_values_that_reveal_it():
    # The odd values are hidden at first by what looks like one long progression.
    assert decides([1, *range(2, 200), *range(201, 400, 2), *range(-100, 0, 2), 0], 2, exact=True)


@pytest.mark.parametrize("exact", [False, True])
def test_gives_up_rather_than_guess(exact):
    with pytest.raises(BudgetExhausted):
        decides([n * n for n in range(30)], 9, exact, work=100)

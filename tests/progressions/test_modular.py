import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.progressions.oracle import assert_covers, optimum, progressions_in
from ttcompress import UsageError, cover
from ttcompress.progressions.modular import preserving_prime


@pytest.mark.parametrize("method", ["auto", "milp", "below-guarantee"])
@given(values=st.sets(st.integers(-20, 40), max_size=11), modulus=st.integers(2, 19), exact=st.booleans())
def test_agrees_with_exhaustive_search(method, values, modulus, exact):
    residues = {value % modulus for value in values}
    result = cover(values, exact=exact, modulus=modulus, method=method, effort="max")
    assert_covers(result.progressions, residues, exact)
    assert result.optimal
    assert len(result.progressions) == optimum(residues, exact, modulus)


@pytest.mark.parametrize(
    ("values", "modulus"),
    [([0, 1, 3], 5), ([0, 1, 3, 5], 7), (range(7), 7), ([1, 4, 7, 10], 12), ([0, 1], 2)],
)
def test_one_progression_that_wraps_or_cycles(values, modulus):
    result = cover(values, exact=True, modulus=modulus)
    assert len(result.progressions) == 1
    assert_covers(result.progressions, values, exact=True)


@given(st.sets(st.integers(-30, 30) | st.integers(0, 2**70), max_size=8))
def test_the_prime_preserves_every_progression(values):
    prime = preserving_prime(values)
    reduced = {frozenset(term % prime for term in each) for each in progressions_in(values)}
    assert len({value % prime for value in values}) == len(values)
    assert progressions_in({value % prime for value in values}, prime) == reduced


def test_every_value_is_tried_as_the_middle_of_a_triple():
    assert (preserving_prime([0]), preserving_prime([0, 1, 3])) == (2, 7)


def test_the_fpt_algorithms_refuse_a_modulus():
    with pytest.raises(UsageError, match="do not hold modulo"):
        cover([0, 1, 3], modulus=5, method="fpt")

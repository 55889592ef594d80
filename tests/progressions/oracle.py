"""Exhaustive search, which shares no code with the solvers."""

from functools import cache
from itertools import permutations

from hypothesis import strategies as st

small_sets = st.sets(st.integers(0, 24), max_size=12)
planted_sets = st.lists(
    st.builds(
        lambda start, step, n: range(start, start + step * n, step),
        st.integers(0, 15),
        st.integers(1, 7),
        st.integers(1, 5),
    ),
    min_size=1,
    max_size=4,
).map(lambda progressions: set().union(*progressions))
number_sets = small_sets | planted_sets


def progressions_in(values, modulus=None):
    found = {frozenset([value]) for value in values}
    for first, second in permutations(values, 2):
        terms, term = [first], second
        while term in values and term not in terms:
            terms.append(term)
            found.add(frozenset(terms))
            term += second - first
            term = term % modulus if modulus else term
    return found


def fewest_sets(universe, sets, exact=False):
    @cache
    def fewest(left):
        if not left:
            return 0
        usable = (each for each in sets if min(left) in each and (not exact or each <= left))
        return 1 + min(fewest(left - each) for each in usable)

    return fewest(frozenset(universe))


def optimum(values, exact=False, modulus=None):
    return fewest_sets(values, progressions_in(set(values), modulus), exact)


def assert_covers(progressions, values, exact):
    terms = [term for progression in progressions for term in progression]
    assert set(terms) == set(values)
    assert all(len(set(progression)) == progression.length for progression in progressions)
    assert not exact or len(terms) == len(set(values))

"""Lower bounds by pricing values.

Give each value a price, so that no progression's values cost more than one whole. A cover then
needs at least as many progressions as the prices add up to. Prices are integers, in units of
1/WHOLE, so no rounding error can make a bound false.
"""

from collections.abc import Iterable, Sequence

from ttcompress.progressions.chains import NumberSet

WHOLE = 720_720 * 1000  # divisible by every length up to 16
HALF = WHOLE // 2  # the most a value can cost, as any two form a progression


def bound_from(prices: Sequence[int]) -> int:
    return -(-sum(prices) // WHOLE)


def counting_prices(numbers: NumberSet) -> list[int]:
    """Price each value at its share of the longest chain through it, then raise what has room."""
    chains = numbers.undominated_chains
    prices = [HALF] * numbers.size
    through: list[list[int]] = [[] for _ in prices]
    for number, chain in enumerate(chains):
        for position in chain:
            if not through[position]:
                prices[position] = WHOLE // len(chain)
            through[position].append(number)
    room = [WHOLE - price_of(chain, prices) for chain in chains]
    for position in sorted(range(numbers.size), key=lambda position: len(through[position])):
        rise = min(HALF - prices[position], min(map(room.__getitem__, through[position]), default=0))
        if rise:
            prices[position] += rise
            for number in through[position]:
                room[number] -= rise
    return prices


def certified_prices(numbers: NumberSet, estimates: Sequence[float]) -> list[int]:
    """Turn floating-point prices into integers that provably overprice no chain."""
    prices = [min(HALF, max(0, int(estimate * WHOLE))) for estimate in estimates]
    dearest = max((price_of(chain, prices) for chain in numbers.undominated_chains), default=0)
    return prices if dearest <= WHOLE else [price * WHOLE // dearest for price in prices]


def price_of(part: Iterable[int], prices: Sequence[int]) -> int:
    total = 0
    for position in part:  # on a few values, twice as fast as sum()
        total += prices[position]
    return total

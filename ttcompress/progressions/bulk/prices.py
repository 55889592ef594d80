"""The prices of ../bounds.py, for many sets at once.

They are worked out in floating point, by steps that round alike on every machine, and then
certified in integers.
"""

import numpy as np
from numpy.typing import NDArray

from ttcompress.progressions.bulk.chains import Chains
from ttcompress.progressions.bulk.model import Sets
from ttcompress.tables.arrays import Ints

WHOLE = 2**16
HALF = WHOLE // 2

_Floats = NDArray[np.float64]

_PRICE_STEP = 0.3  # relative to that of the shares
_OVERSHOOT = 1.7  # anything below 2 converges
_LEAST_PRICE = 1e-4  # a price of zero could not be raised


def bounds_from(sets: Sets, prices: Ints) -> Ints:
    return -(-sets.totals(prices) // WHOLE)


def counting_prices(size: int, chains: Chains) -> Ints:
    """Price each value at its share of the longest chain through it, then raise what has room."""
    longest = np.full(size, 2)
    np.maximum.at(longest, chains.members, chains.lengths[chains.chain])
    return _certified(_feasible(1 / longest, chains), chains)


def relaxed_prices(chains: Chains, start: Ints, rounds: int) -> Ints:
    return _certified(primal_dual(chains, start / WHOLE, rounds)[0], chains)


def primal_dual(chains: Chains, prices: _Floats, rounds: int) -> tuple[_Floats, _Floats]:
    """Approach CAP's linear relaxation by Pock and Chambolle's method: its prices, and the chains' shares.

    A chain's share of the cover grows while its values cost more than a whole, and a value's
    price grows while its chains' shares add up to less than one.
    """
    members, size = chains.members, len(prices)
    price_step = _PRICE_STEP / np.maximum(np.bincount(members, minlength=size), 1)
    share_step = 1 / (_PRICE_STEP * chains.lengths)
    wanted, shares = prices, np.zeros(len(chains.lengths))
    for _ in range(rounds):
        covered = np.bincount(members, shares[chains.chain], size)
        wanted = np.clip(prices + price_step * (1 - covered), 0, 0.5)
        excess = _loads(2 * wanted - prices, chains) - 1
        shares += _OVERSHOOT * np.maximum(share_step * excess, -shares)
        prices = prices + _OVERSHOOT * (wanted - prices)
    return _feasible(wanted + _LEAST_PRICE, chains), shares


def _feasible(prices: _Floats, chains: Chains) -> _Floats:
    """Divide each price by that of its dearest chain. Once leaves none above a whole; twice uses the room."""
    for _ in range(2):
        prices = prices / _dearest(prices, chains)
    return prices


def _certified(estimates: _Floats, chains: Chains) -> Ints:
    # Sums of these whole numbers are exact, and the last division rounds down.
    prices = np.ceil(estimates * WHOLE)
    return prices.astype(np.int64) * WHOLE // _dearest(prices, chains).astype(np.int64)


def _dearest(prices: _Floats, chains: Chains) -> _Floats:
    dearest = 2 * prices  # any two values form a progression
    np.maximum.at(dearest, chains.members, _loads(prices, chains)[chains.chain])
    return dearest


def _loads(prices: _Floats, chains: Chains) -> _Floats:
    return np.bincount(chains.chain, prices[chains.members]).astype(np.float64, copy=False)

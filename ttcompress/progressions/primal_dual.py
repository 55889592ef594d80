"""CAP's linear relaxation by the first-order method of Pock and Chambolle.

It comes close in few rounds, however large the program, and solves many sets as one program.
Each step rounds alike on every machine.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
_Ints = NDArray[np.integer[Any]]

_PRICE_STEP = 0.3  # relative to that of the shares
_OVERSHOOT = 1.7  # anything below 2 converges
_LEAST_PRICE = 1e-4  # a price of zero could not be raised


class Program:
    """Chains, as their members end to end. Prices are fractions of a progression."""

    def __init__(self, members: _Ints, lengths: _Ints) -> None:
        self.members = members
        self.lengths = lengths
        self.chain = np.repeat(np.arange(len(lengths)), lengths)

    def improved(self, prices: Floats, rounds: int) -> tuple[Floats, Floats]:
        """Better prices, and each chain's share of the fractional cover.

        A chain's share grows while its values cost more than one, and a value's price grows
        while its chains' shares add up to less than one.
        """
        price_step = _PRICE_STEP / np.maximum(np.bincount(self.members, minlength=len(prices)), 1)
        share_step = 1 / (_PRICE_STEP * self.lengths)
        wanted, shares = prices, np.zeros(len(self.lengths))
        for _ in range(rounds):
            covered = np.bincount(self.members, shares[self.chain], len(prices))
            wanted = np.clip(prices + price_step * (1 - covered), 0, 0.5)
            excess = self._costs(2 * wanted - prices) - 1
            shares += _OVERSHOOT * np.maximum(share_step * excess, -shares)
            prices = prices + _OVERSHOOT * (wanted - prices)
        return self.fitted(wanted + _LEAST_PRICE), shares

    def fitted(self, prices: Floats) -> Floats:
        """Divide each price by its dearest chain's. Once leaves no chain above one; twice uses the room."""
        for _ in range(2):
            prices = prices / self.dearest(prices)
        return prices

    def dearest(self, prices: Floats) -> Floats:
        """For each value, the most that a progression through it may cost."""
        dearest = 2 * prices  # any two values form one
        np.maximum.at(dearest, self.members, self._costs(prices)[self.chain])
        return dearest

    def _costs(self, prices: Floats) -> Floats:
        return np.bincount(self.chain, prices[self.members]).astype(np.float64, copy=False)

"""CAP and XCAP as linear and integer programs, on HiGHS.

There is a variable for each progression of three or more values, at cost 1, and one for each
value left to a pair, at cost 1/2. Each value must be covered: exactly once, for XCAP.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import highspy
import numpy as np

from ttcompress.progressions.bounds import certified_prices
from ttcompress.progressions.chains import NumberSet, Part
from ttcompress.progressions.search import BudgetExhausted

_STATUS = highspy.HighsModelStatus
_PRIMAL_SIMPLEX = 4  # a fifth quicker than the default on programs this small


class Relaxation(NamedTuple):
    prices: list[int]
    shares: dict[Part, float]
    """How much of each part the fractional cover takes."""


def relax(numbers: NumberSet) -> Relaxation:
    """Solve CAP's linear relaxation. Its duals are the best prices there are, and hold for XCAP too."""
    parts = _with_singles(numbers.undominated_chains, numbers.size)
    solver = _model(parts, numbers.size, exact=False, integral=False)
    solver.setOptionValue("presolve", "off")
    solver.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
    solver.run()
    solution = solver.getSolution()
    shares = {part: round(share, 6) for part, share in zip(parts, solution.col_value, strict=True) if share}
    return Relaxation(certified_prices(numbers, [dual / 2 for dual in solution.row_dual]), shares)


def cover(
    numbers: NumberSet, k: int, parts: Sequence[Part], node_limit: int, *, exact: bool
) -> list[Part] | None:
    """At most `k` progressions from `parts` and pairs that cover `numbers`, or None if there are none.

    Raises BudgetExhausted after `node_limit` branch-and-bound nodes.
    """
    parts = _with_singles(parts, numbers.size)
    solver = _model(parts, numbers.size, exact=exact, integral=True)
    columns = np.arange(len(parts), dtype=np.int32)
    solver.addRow(0, 2 * k, len(parts), columns, _doubled_costs(parts))
    solver.setOptionValue("mip_max_nodes", node_limit)
    solver.setOptionValue("mip_max_improving_sols", 1)
    solver.run()
    if solver.getModelStatus() == _STATUS.kInfeasible:
        return None
    solution = solver.getSolution()
    if not solution.value_valid:
        raise BudgetExhausted
    taken = zip(parts, solution.col_value, strict=True)
    found = numbers.completed(part for part, share in taken if share > 0.5 and len(part) > 1)
    if len(found) > k or (exact and sum(map(len, found)) != numbers.size):
        raise BudgetExhausted
    return found


def _with_singles(parts: Sequence[Part], size: int) -> list[Part]:
    return [*parts, *((position,) for position in range(size))]


def _doubled_costs(parts: Sequence[Part]) -> np.ndarray:
    # Whole-numbered costs let HiGHS round its bounds up.
    return np.array([1.0 if len(part) == 1 else 2.0 for part in parts])


def _model(parts: Sequence[Part], size: int, *, exact: bool, integral: bool) -> highspy.Highs:
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("parallel", "off")
    lengths = np.fromiter(map(len, parts), np.int32, len(parts))
    rows = np.fromiter(chain.from_iterable(parts), np.int32)
    solver.passModel(
        len(parts),
        size,
        len(rows),
        highspy.MatrixFormat.kColwise,
        highspy.ObjSense.kMinimize,
        0.0,
        _doubled_costs(parts),
        np.zeros(len(parts)),
        # An upper bound would take a share of the duals away from the values.
        np.full(len(parts), 1.0 if integral else highspy.kHighsInf),
        np.ones(size),
        np.full(size, 1.0 if exact else highspy.kHighsInf),
        np.cumsum(lengths, dtype=np.int32) - lengths,
        rows,
        np.ones(len(rows)),
        np.full(len(parts), int(integral), np.int32),
    )
    return solver

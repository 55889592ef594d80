"""The solvers on real departure sets whose optima are known."""

import json
import time
from itertools import chain

from benchmarks.harness import Targets, print_table, reference
from ttcompress import Cover, cover


def is_right(result: Cover, values: list[int], optimum: int, *, exact: bool) -> bool:
    terms = list(chain(*result.progressions))
    is_cover = set(terms) == set(values) and not (exact and len(terms) > len(values))
    # A false claim of optimality is a bound above the optimum.
    return is_cover and result.lower_bound <= optimum <= len(result.progressions)


def main() -> None:
    cases = [json.loads(line) for line in reference("solver_cases.jsonl").read_text().splitlines()]
    near_half = [case for case in cases if (len(case["values"]) + 1) // 2 - case["cap"] <= 1]
    trials = [("below-guarantee", "max", "cap", "within 1 of ceil(n/2)", near_half, 100)]
    for problem in ("cap", "xcap"):
        trials += [
            ("auto", "normal", problem, "all", cases, 95),
            ("auto", "max", problem, "all", cases, 100),
            ("fpt", "max", problem, "optimum <= 5", [case for case in cases if case[problem] <= 5], 100),
        ]

    rows, targets, wrong = [], Targets(), 0
    for method, effort, problem, description, chosen, percent in sorted(trials, key=lambda trial: trial[0]):
        start, exact = time.perf_counter(), problem == "xcap"
        results = [cover(case["values"], exact=exact, method=method, effort=effort) for case in chosen]
        name = f"{method}, {effort}, {problem.upper()}"
        proved = sum(result.optimal for result in results)
        rows.append((name, description, len(chosen), proved, time.perf_counter() - start))
        targets.at_least(f"{name}: % proved", 100 * proved / len(chosen), percent)
        for result, case in zip(results, chosen, strict=True):
            wrong += not is_right(result, case["values"], case[problem], exact=exact)
    print_table(("Method, effort, problem", "Cases", "Count", "Proved", "Seconds"), rows)
    targets.at_most("Invalid covers or false bounds", wrong, 0)
    targets.conclude()


if __name__ == "__main__":
    main()

"""Each estimate beside a run with its flags, and the share of a run's time that the estimates take.

Usage: python -m benchmarks.estimates [FEED.zip ...]; by default, the reference feeds.
"""

import sys
from functools import cache
from itertools import pairwise
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

import ttcompress
from benchmarks.harness import Targets, measure, print_table, reference_feeds

ERROR_TARGET = 0.25
TIME_TARGET = 0.1
ROUNDS = 7
RUNS = {"plain": "", "compact": "--compact"}

# The command line. Part of the estimates is made while the output is being compressed, so their cost
# shows only beside a run that makes none.
_COMMAND = """
import sys
from ttcompress.common.process import prepare_process
prepare_process()
from ttcompress.cli import main
from ttcompress.pipeline.to_gtfs import stages

if sys.argv.pop(1) == "without":
    stages.prepare = stages.estimates = lambda *arguments: []
main()
"""


class Pair(NamedTuple):
    feed: str
    flags: str
    now: int
    estimate: int
    truth: int

    @property
    def ratios(self) -> tuple[float, float]:
        """To the truth: of the bytes, and of the saving."""
        return self.estimate / self.truth, (self.now - self.estimate) / max(1, self.now - self.truth)


@cache
def run(feed: Path, flags: str) -> ttcompress.Report:
    words = flags.split()
    options = {
        "compact": "--compact" in words,
        "shape_tolerance": 1 if "--shape-tolerance" in words else None,
        "drop": [column for flag, column in pairwise(words) if flag == "--drop"],
    }
    with TemporaryDirectory() as folder:
        output = Path(folder, "out.ttc" if "ttc" in words else "out.zip")
        return ttcompress.compress(feed, output, **options).without_schedules()


def pairs(feed: Path, own: str) -> list[Pair]:
    report = run(feed, own)
    return [
        Pair(
            feed.stem,
            each.flags,
            report.after.bytes,
            each.bytes,
            run(feed, each.flags if "ttc" in each.flags else f"{own} {each.flags}".strip()).after.bytes,
        )
        for each in report.estimates
    ]


def time_share(feed: Path, flags: str) -> float:
    """Noise only adds time, and would drown a tenth of it, so the quickest run of each kind counts."""

    def seconds(kind: str) -> float:
        with TemporaryDirectory() as folder:
            arguments = ["run", feed, "-o", Path(folder, "out.zip"), *flags.split()]
            return measure([sys.executable, "-c", _COMMAND, kind, *arguments]).seconds

    with_them, without = zip(*((seconds("with"), seconds("without")) for _ in range(ROUNDS)), strict=True)
    return 1 - min(without) / min(with_them)


def main() -> None:
    feeds = [Path(name) for name in sys.argv[1:]] or list(reference_feeds())
    targets, shares = Targets(), {}
    for name, flags in RUNS.items():
        found = [pair for feed in feeds for pair in pairs(feed, flags)]
        headers = (
            f"After a {name} run",
            "Flags",
            "Now",
            "Estimate",
            "Truth",
            "Bytes / truth",
            "Saving / truth",
        )
        print_table(headers, ([*pair, *pair.ratios] for pair in found))
        for place, what in enumerate(("bytes", "saving")):
            errors = [abs(pair.ratios[place] - 1) for pair in found]
            targets.at_most(f"{name}: error in the {what}, median", median(errors), ERROR_TARGET)
            misses = sum(error > ERROR_TARGET for error in errors)
            targets.at_most(f"{name}: {what} off by more than a quarter, of {len(found)}", misses, 0)
        shares[name] = [time_share(feed, flags) for feed in feeds]
        targets.at_most(f"{name}: share of the time, median feed", median(shares[name]), TIME_TARGET)
        targets.at_most(f"{name}: share of the time, worst feed", max(shares[name]), TIME_TARGET)
    print_table(
        ("Share of the time", *RUNS), zip((feed.stem for feed in feeds), *shares.values(), strict=True)
    )
    targets.conclude()


if __name__ == "__main__":
    main()

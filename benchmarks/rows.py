"""Timetable rows after folding the reference feeds, beside their targets and gtfstidy's recorded results."""

import zipfile
from io import BytesIO
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory

import ttcompress
from benchmarks.harness import Targets, print_table, reference_feeds

DROPS = ("block_id", "trip_short_name")
COLUMNS = {
    "rows": "Input",
    "gtfstidy_rows": "gtfstidy",
    "target_rows": "Target",
    "folded": "ttcompress",
    "target_rows_dropped": "Target, drops",
    "dropped": "ttcompress, drops",
}


def rezipped_size(path: Path) -> int:
    """The same files, zipped at zlib's default level."""
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(data := BytesIO(), "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, old.read(name))
    return len(data.getvalue())


def folded(feed: Path) -> dict[str, int]:
    with TemporaryDirectory() as folder:
        report = ttcompress.compress(feed, output := Path(folder, "folded.zip"))
        dropped = ttcompress.compress(feed, Path(folder, "dropped.zip"), drop=DROPS)
        sizes = {"bytes": report.after.bytes, "zlib_bytes": rezipped_size(output)}
        return {"folded": report.after.rows, "dropped": dropped.after.rows, **sizes}


def main() -> None:
    feeds = {feed.stem: recorded | folded(feed) for feed, recorded in reference_feeds().items()}
    shared = [each for each in feeds.values() if "gtfstidy_rows" in each]

    def totals(group: list[dict[str, int]]) -> dict[str, int]:
        return {
            key: sum(each[key] for each in group) for key in COLUMNS if all(key in each for each in group)
        }

    sums = {
        f"All {len(feeds)}": totals([*feeds.values()]),
        f"The {len(shared)} that gtfstidy reads": totals(shared),
    }
    print_table(
        ("Feed", *COLUMNS.values()),
        ([name, *map(each.get, COLUMNS)] for name, each in (feeds | sums).items()),
    )

    def feeds_over(figure: str, bound: str) -> int:
        return sum(each[figure] > each[bound] for each in feeds.values())

    unchanged = [each for each in feeds.values() if each["folded"] == each["rows"]]
    targets = Targets()
    targets.at_most("Feeds over their row target", feeds_over("folded", "target_rows"), 0)
    targets.at_most("The same with both drops", feeds_over("dropped", "target_rows_dropped"), 0)
    ours, theirs = (
        geometric_mean(each["rows"] / each[key] for each in shared) for key in ("folded", "gtfstidy_rows")
    )
    targets.at_least(f"Input / folded rows, geometric mean (gtfstidy: {theirs:.2f})", ours, 3.2)
    targets.at_most("Zips larger than zlib's default", feeds_over("bytes", "zlib_bytes"), 0)
    targets.at_most(
        "Unfolded feeds that grew", sum(each["bytes"] > each["zip_bytes"] for each in unchanged), 0
    )
    targets.conclude()


if __name__ == "__main__":
    main()

"""Sizes of whole histories, and what a base costs in time and memory."""

import argparse
import csv
import json
import subprocess
import zipfile
from hashlib import sha256
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory

from benchmarks.harness import TTCOMPRESS, Targets, in_turn, measure, print_table, reference

PEERS = {
    "zip_bytes": "Zips",
    "ttc_bytes": "Separate .ttc",
    "solid_xz_bytes": "Solid xz",
    "zstd_patch_bytes": "zstd patches",
    "target_bytes": "Target",
}


def listing(path: Path) -> list[tuple[str, bytes]]:
    with zipfile.ZipFile(path) as archive:
        return [(name, sha256(archive.read(name)).digest()) for name in archive.namelist()]


def series(zips: list[Path], folder: Path) -> list[str | Path]:
    return [*TTCOMPRESS, "run", *zips, "--format", "ttc", "--series", "-o", folder]


def version_costs(feed: Path, archive: Path, base: Path, scratch: Path, rounds: int) -> tuple[float, float]:
    """The time to pack it and to restore it, each over that without a base."""
    alone = scratch / "alone.ttc"
    commands = {
        "pack alone": ["run", feed, "-o", alone],
        "pack": ["run", feed, "-o", scratch / "patch.ttc", "--base", base],
        "restore alone": ["expand", alone, "-o", scratch / "alone.zip"],
        "restore": ["expand", archive, "-o", scratch / "back.zip"],
    }
    times = in_turn({name: [*TTCOMPRESS, *each, "--force"] for name, each in commands.items()}, rounds)
    pack, restore = (times[name].seconds / times[f"{name} alone"].seconds for name in ("pack", "restore"))
    return pack, restore


def history(name: str, scratch: Path, rounds: int) -> dict[str, float]:
    zips, folder = sorted(reference(f"series/{name}").glob("*.zip")), scratch / "series"
    short, whole = measure(series(zips[:4], scratch / "short")), measure(series(zips, folder))
    again = subprocess.run(
        [*series(zips, folder), "--resume", "--report", "-"], capture_output=True, check=True
    )
    depths, costs = {None: -1}, []
    for feed, report in zip(zips, json.loads(again.stdout)["feeds"], strict=True):
        archive = Path(report["output"])
        depths[archive.name] = depths[report["base"]] + 1
        if report["base"]:
            costs.append(version_costs(feed, archive, folder / report["base"], scratch, rounds))
    return {
        "bytes": sum(archive.stat().st_size for archive in folder.glob("*.ttc")),
        "depth": max(depths.values()),
        "pack": max(pack for pack, _ in costs),
        "restore": max(restore for _, restore in costs),
        "memory": whole.peak_bytes / short.peak_bytes,
    }


def differing(name: str, scratch: Path) -> int:
    """Last of all, as the memory that it takes would count in the peaks of later children."""
    count = 0
    for feed in reference(f"series/{name}").glob("*.zip"):
        archive, back = scratch / "series" / f"{feed.stem}.ttc", scratch / "back.zip"
        count += not measure([*TTCOMPRESS, "expand", archive, "-o", back, "--force"]) or listing(
            back
        ) != listing(feed)
    return count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="the histories to measure; by default, all")
    parser.add_argument("--rounds", type=int, default=3, help="times each command runs; the median counts")
    arguments = parser.parse_args()
    with reference("series/series.tsv").open(encoding="utf-8") as file:
        recorded = {
            row["name"]: {key: int(row[key]) for key in PEERS} for row in csv.DictReader(file, delimiter="\t")
        }
    with TemporaryDirectory() as scratch:
        names = arguments.names or list(recorded)
        results = {name: history(name, Path(scratch, name), arguments.rounds) for name in names}
        wrong = sum(differing(name, Path(scratch, name)) for name in names)
    print_table(
        (
            "History",
            *PEERS.values(),
            "Series",
            "Depth",
            "Pack / alone",
            "Restore / alone",
            "Memory / 4 versions",
        ),
        ([name, *recorded[name].values(), *result.values()] for name, result in results.items()),
    )
    targets = Targets()
    targets.at_most("Versions not restored byte for byte", wrong, 0)
    for name, result in results.items():
        targets.at_most(f"{name}: bytes", result["bytes"], recorded[name]["target_bytes"])
    gains = (recorded[name]["zip_bytes"] / result["bytes"] for name, result in results.items())
    targets.at_least("Zips / series, geometric mean", geometric_mean(gains), 41)
    for key, label, bound in (
        ("pack", "Packing on a base / alone, slowest version", 2),
        ("restore", "Restoring on a base / alone, slowest version", 3),
        ("memory", "Peak memory, whole series / first four versions", 1.25),
    ):
        targets.at_most(label, max(result[key] for result in results.values()), bound)
    targets.conclude()


if __name__ == "__main__":
    main()

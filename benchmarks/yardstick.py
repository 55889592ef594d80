"""The least that any tool does to a feed: parse each table with the csv module, and zip it again."""

import argparse
import csv
from zipfile import ZIP_DEFLATED, ZipFile
from zipfile import Path as ZipPath


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("feed")
    parser.add_argument("output")
    arguments = parser.parse_args()
    as_bytes = {"encoding": "latin-1", "newline": ""}
    with ZipFile(arguments.feed) as feed, ZipFile(arguments.output, "w", ZIP_DEFLATED) as output:
        tables = [name for name in feed.namelist() if name.endswith(".txt") and "__MACOSX" not in name]
        for name in tables:
            with (
                ZipPath(feed, name).open(**as_bytes) as rows,
                ZipPath(output, name).open("w", **as_bytes) as copy,
            ):
                csv.writer(copy).writerows(csv.reader(rows))


if __name__ == "__main__":
    main()

from pathlib import Path

import pytest

import ttcompress
from tests.compact.feeds import Trip, every_hour, journeys_in, runs_by_trip, town
from tests.support import HOUR, edited, fold, records, seconds

ROWS = """trip_id,start_time,end_time,headway_secs,exact_times
trip-0,06:00:00,07:01:00,1800,1
trip-1,08:00:00,09:00:00,600,0
"""
FILES = town(
    [Trip("fri", 6 * HOUR), Trip("fri", 8 * HOUR), *every_hour("sat")],
    frequencies=ROWS,
    attributions="trip_id,organization_name\ntrip-0,Night Buses\n",
)
both_ways = pytest.mark.parametrize("compact", [False, True])


@both_ways
def test_exact_rows_are_expanded_and_none_is_written(compact):
    report, output = fold(FILES, profile="explicit", compact=compact)
    assert [row["headway_secs"] for row in records(output["frequencies.txt"])] == ["600"]
    assert journeys_in(output) == journeys_in(FILES)
    assert (report.before.trips, report.after.trips, report.frequency_rows) == (8, 10, 0)
    assert report.schedule["length"].max() == 6
    assert ttcompress.verify("feed.zip", "out.zip", compact=compact)


@both_ways
def test_a_row_that_names_a_template_and_the_id_map_follow_each_run(compact):
    _, output = fold(FILES, profile="explicit", compact=compact, id_map="ids.csv")
    trips = runs_by_trip(output)
    starts = {row["trip_id"]: trips[row["trip_id"]][2][0][0] for row in records(output["attributions.txt"])}
    assert sorted(starts.values()) == [6 * HOUR, 6.5 * HOUR, 7 * HOUR]
    mapped = [row for row in records(Path("ids.csv").read_bytes()) if row["trip_id"] == "trip-0"]
    assert {row["template_trip_id"]: seconds(row["start_time"]) for row in mapped} == starts


@both_ways
def test_a_warning_gives_the_inputs_line(compact):
    files = edited(FILES, "stop_times.txt", "trip-2,06:02:00", "trip-2,soon")
    (warning,) = fold(files, profile="explicit", compact=compact)[0].warnings
    assert "stop_times.txt line 15" in warning

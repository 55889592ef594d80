from pathlib import Path

import pytest
from hypothesis import given

import ttcompress
from tests.folding.test_fold import FREQUENCY_HEADER, departures
from tests.support import LAKE, TOWN, error_codes, feed, fold, hourly, load, records, runs_in, save


def rows_of(files, name):
    return sorted(tuple(row.items()) for row in records(files[name]))


@pytest.mark.parametrize("id_map", ["ids.csv", "ids.parquet"])
def test_the_id_map_brings_back_every_row(id_map):
    ttcompress.compress(TOWN, "folded.zip", id_map=id_map)
    ttcompress.expand("folded.zip", "explicit", id_map=id_map)
    original, explicit = load(TOWN), load("explicit")
    assert explicit.keys() == original.keys()
    assert all(rows_of(explicit, name) == rows_of(original, name) for name in original)


@given(departures)
def test_any_departures_get_their_ids_back(starts):
    fold(files := feed(starts), id_map="ids.csv")
    ttcompress.expand("out.zip", "back.zip", id_map="ids.csv", force=True)
    assert rows_of(load("back.zip"), "stop_times.txt") == rows_of(files, "stop_times.txt")


def test_the_id_map_names_each_run_as_a_realtime_feed_does():
    fold(hourly(2), id_map="ids.csv")
    assert records(Path("ids.csv").read_bytes()) == [
        {"trip_id": "t0", "template_trip_id": "t0", "start_time": "06:00:00"},
        {"trip_id": "t1", "template_trip_id": "t0", "start_time": "07:00:00"},
    ]


def test_inexact_rows_are_left_alone():
    ttcompress.expand(LAKE, "explicit.zip")
    explicit = load("explicit.zip")
    assert [row["exact_times"] for row in records(explicit["frequencies.txt"])] == ["0"]
    assert runs_in(explicit) == runs_in(load(LAKE))
    assert not error_codes("explicit.zip")


def test_a_trip_with_both_kinds_of_row_stays_the_template_of_the_inexact_one():
    files = feed(
        [0], frequencies=FREQUENCY_HEADER + "t0,06:00:00,06:15:00,600,1\nt0,08:00:00,09:00:00,600,0\n"
    )
    ttcompress.expand(save(files), "explicit.zip")
    assert [row["trip_id"] for row in records(load("explicit.zip")["trips.txt"])] == [
        "t0",
        "t0_060000",
        "t0_061000",
    ]
    assert runs_in(load("explicit.zip")) == runs_in(files)


def test_references_still_name_a_trip_and_new_ids_are_unused():
    files = feed(
        [0, 60],
        frequencies=FREQUENCY_HEADER + "t0,06:00:00,06:15:00,600,1\n",
        attributions="trip_id,organization_name\nt0,X\n",
    )
    files = {name: data.replace(b"t1,", b"t0_061000,") for name, data in files.items()}
    result = ttcompress.expand(save(files), "explicit.zip")
    assert [row["trip_id"] for row in records(load("explicit.zip")["trips.txt"])] == [
        "t0",
        "t0_061000_2",
        "t0_061000",
    ]
    assert result.warnings == (
        "attributions.txt (trip_id) names 1 template; each id now means its first run alone",
    )


def test_the_id_map_of_another_feed_is_refused():
    ttcompress.compress(TOWN, "town.zip", id_map="ids.csv")
    fold(hourly())
    with pytest.raises(ttcompress.FeedError, match="has no run of"):
        ttcompress.expand("out.zip", "explicit.zip", id_map="ids.csv")
    assert not Path("explicit.zip").exists()

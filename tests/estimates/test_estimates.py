"""Each estimate beside a run with its flags."""

import math
import random

import pytest

import ttcompress
from tests.compact.feeds import CALENDAR, POINTS, Trip, every_hour, town
from tests.support import HOUR, SHARED, TOWN, clock, edited, feed, fold, hourly, save, table, with_column
from ttcompress.estimates import findings, samples
from ttcompress.estimates.forecast import Forecast

FLAGS = {
    "--compact": {"compact": True},
    "--compact --shape-tolerance 1": {"compact": True, "shape_tolerance": 1},
    "--shape-tolerance 1": {"shape_tolerance": 1},
    "--drop block_id": {"drop": ["block_id"]},
    "--drop shape_id": {"drop": ["shape_id"]},
}


def road(seed, points=1500):
    """A winding line, with a point about every ten metres."""
    dice, lat, lon, heading = random.Random(seed), 50.0, 9.5, 0.0
    for _ in range(points):
        heading += dice.gauss(0, 0.1)
        length = dice.uniform(5e-5, 15e-5)
        lat, lon = lat + length * math.cos(heading), lon + length * math.sin(heading)
        yield round(lat, 6), round(lon, 6)


def city():
    """Three services with the same trips, in blocks, and each road drawn twice."""
    dice = random.Random(1)
    lines = {f"{copy}{number}": list(road(number)) for copy in "ab" for number in range(3)}
    starts = dice.sample(range(5 * HOUR, 23 * HOUR, 60), 500)
    runs = [(start, dice.randrange(60, 70), dice.randrange(3)) for start in starts]
    trips = [
        Trip(service, start, f"{service}-{number % 40}", f"{copy}{line}", pace)
        for service, copy in (("mon-thu", "a"), ("fri", "b"), ("sat", "a"))
        for number, (start, pace, line) in enumerate(runs)
    ]
    return town(trips, lines, stops=9)


def estimated(report):
    return {each.flags: each.bytes for each in report.estimates}


def assert_close(source, report, flags, **options):
    output, options = ("true.ttc", {}) if flags == "--format ttc" else ("true.zip", options | FLAGS[flags])
    truth = ttcompress.compress(source, output, force=True, **options).after.bytes
    estimate, now = estimated(report)[flags], report.after.bytes
    assert estimate == pytest.approx(truth, rel=0.25), flags
    assert now - estimate == pytest.approx(now - truth, rel=0.25), flags


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, ["--compact", "--compact --shape-tolerance 1", "--drop block_id"]),
        ({"compact": True}, ["--shape-tolerance 1", "--drop block_id"]),
        ({"compact": True, "shape_tolerance": 2}, ["--drop block_id"]),
        ({"profile": "explicit"}, ["--compact", "--compact --shape-tolerance 1"]),
        ({"profile": "cautious"}, ["--compact", "--compact --shape-tolerance 1"]),
    ],
)
def test_the_options_not_yet_used_are_estimated_within_a_quarter(options, expected):
    report, _ = fold(city(), **options)
    assert estimated(report).keys() - {"--drop shape_id"} == {*expected, "--format ttc"}
    assert list(estimated(report).values()) == sorted(estimated(report).values())
    for flags in estimated(report).keys() - {"--format ttc"}:
        assert_close("feed.zip", report, flags, **options)


@pytest.mark.slow
@pytest.mark.skipif(not SHARED.exists(), reason="needs the reference feeds")
@pytest.mark.parametrize("name", ["caltrain", "ctran-flex", "okayama-tram"])
def test_real_feeds(name):
    source = SHARED / "feeds" / f"{name}.zip"
    report = ttcompress.compress(source, "out.zip")
    assert {"--compact", "--format ttc"} <= estimated(report).keys()
    for flags in estimated(report):
        assert_close(source, report, flags)


def test_the_same_input_gets_the_same_estimates():
    first, second = (ttcompress.compress(TOWN, name).estimates for name in ("a.zip", "b.zip"))
    assert first
    assert first == second


def test_a_folder_gets_none():
    assert ttcompress.compress(TOWN, "out").estimates == []


def test_no_tolerance_is_suggested_without_shapes_or_with_nothing_to_thin():
    for files in (hourly(), town(every_hour("fri", shape="north"))):
        assert not any("tolerance" in flags for flags in estimated(fold(files)[0]))


def test_compact_is_not_suggested_where_no_trip_runs():
    assert list(estimated(fold(town(every_hour("never", shape="north")))[0])) == ["--format ttc"]


def test_the_start_of_a_large_file_of_shapes_stands_for_the_rest(monkeypatch):
    lines = {f"line-{number}": list(road(number)) for number in range(8)}
    files = town([Trip("fri", HOUR, shape=name) for name in lines], lines)
    monkeypatch.setattr(samples.first_rows, "__defaults__", (150_000,))
    report, _ = fold(files)
    for flags in ("--compact --shape-tolerance 1", "--format ttc"):
        assert_close("feed.zip", report, flags)


def _with_shapes(*rows, header=POINTS):
    return town(every_hour("fri", shape="a"), shapes=table([header, *rows]))


def _with_calendar(*rows):
    return town(every_hour("fri"), calendar=table([CALENDAR, *rows]))


ODD = {
    "no trips": feed([]),
    "one stop": feed([HOUR, 2 * HOUR], stops=1),
    "no stop times": feed([HOUR], stops=0),
    "a time that is none": edited(hourly(), "stop_times.txt", "06:02:00", "soon"),
    "a trip twice": edited(hourly(), "trips.txt", "t1", "t0"),
    "a line break in a cell": with_column(hourly(), "trips.txt", "note", lambda row: "a\nb"),
    "to the year 9999": _with_calendar(("fri", *"1111111", "00010101", "99991231")),
    "dates that are none": _with_calendar(("fri", *"1111111", "today", "")),
    "a service twice": _with_calendar(*[("fri", *"1111111", 20260105, 20260104)] * 2),
    "no points": _with_shapes(),
    "one point": _with_shapes(("a", 50, 9, 1)),
    "one place": _with_shapes(*(("a", 50, 9, n) for n in range(99))),
    "places that are none": _with_shapes(("a", "north", 9, 1), ("a", 50, 9, 2)),
    "places off the earth": _with_shapes(
        *(("a", far, "", n) for n, far in enumerate(["inf", 1e308, "nan", -1e308]))
    ),
    "short and long rows": _with_shapes(("a", 50), *(("a", 50, n, n) for n in range(9)), ("a", 1, 2, 3, 4)),
    "a line break in a shape's id": _with_shapes(*(("a\nb", 50, n, n) for n in range(9))),
    "no longitudes": _with_shapes(("a", 50), header=POINTS[:2]),
    "shapes of no trip": _with_shapes(*(("b", 50, n, n) for n in range(9))),
    "blank distances": _with_shapes(
        *(("a", 50, n, n, n if n % 3 else "") for n in range(50)), header=(*POINTS, "shape_dist_traveled")
    ),
    "files that are no tables": hourly(notes="\0" * 9000, transfers="", levels="x" * 9000),
}


@pytest.mark.parametrize("compact", [False, True])
@pytest.mark.parametrize("name", ODD)
def test_an_odd_feed_still_gets_its_estimates(name, compact):
    """The tests run with TTCOMPRESS_DEBUG, under which an estimate that fails would fail the run."""
    report, _ = fold(ODD[name], compact=compact)
    assert all(0 < size < report.after.bytes for size in estimated(report).values())
    assert "--format ttc" in estimated(report)


def test_an_estimate_that_fails_is_left_out(monkeypatch):
    monkeypatch.delenv("TTCOMPRESS_DEBUG")
    monkeypatch.setattr(Forecast, "archived", lambda self: 1 // 0)
    report = ttcompress.compress(save(city()), "out.zip")
    assert "--compact" in estimated(report)
    assert "--format ttc" not in estimated(report)


def test_a_count_that_fails_during_the_writing_costs_only_its_estimate(monkeypatch):
    monkeypatch.delenv("TTCOMPRESS_DEBUG")
    monkeypatch.setattr(findings, "timetable_bytes", lambda *arguments: 1 // 0)
    report = ttcompress.compress(save(city()), "out.zip")
    assert "--compact" in estimated(report)
    assert "--format ttc" not in estimated(report)


def _busy_day(name):
    """Ten routes with irregular departures. `name` is given each trip's route and minute."""
    dice = random.Random(2)
    trips = [(route, minute) for route in range(10) for minute in sorted(dice.sample(range(300, 1400), 600))]
    calls = [
        (name(*trip), *[clock(60 * (trip[1] + stop))] * 2, f"s{stop}", stop)
        for trip in trips
        for stop in (0, 1)
    ]
    return [name(*trip) for trip in trips], hourly(
        routes=table([("route_id", "route_type"), *((f"line{route}", 3) for route in range(10))]),
        trips=table(
            [("route_id", "service_id", "trip_id"), *((f"line{t[0]}", "daily", name(*t)) for t in trips)]
        ),
        stop_times=table([("trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"), *calls]),
    )


@pytest.mark.slow
def test_the_archive_is_estimated_where_transfers_name_trips_in_no_order():
    ids, files = _busy_day(lambda route, minute: f"line{route}-{minute}")
    dice = random.Random(3)
    pairs = zip(dice.sample(ids, 3000), dice.sample(ids, 3000), [4] * 3000, strict=True)
    files["transfers.txt"] = table([("from_trip_id", "to_trip_id", "transfer_type"), *pairs]).encode()
    assert_close("feed.zip", fold(files)[0], "--format ttc")


@pytest.mark.slow
def test_the_archive_is_estimated_where_ids_spell_the_time():
    _, files = _busy_day(lambda route, minute: f"line{route}-{100 * minute:06}")
    assert_close("feed.zip", fold(files)[0], "--format ttc")

"""Small inputs that once went wrong, each held to the outcome that the reference folder gives for it."""

import tracemalloc
from pathlib import Path

import pytest

import ttcompress
from tests.support import SHARED, edited, load, needs_shared, records, runs_in, save

CASES = SHARED / "cases"

pytestmark = needs_shared


def case(name):
    return CASES / f"{name}.zip"


def folded(name):
    report = ttcompress.compress(case(name), "out.zip")
    return report, load("out.zip")


def trip_ids(files):
    return [row["trip_id"] for row in records(files["trips.txt"])]


def test_the_clean_feed_folds_into_one_trip():
    assert trip_ids(folded("clean")[1]) == ["run-0"]


@pytest.mark.parametrize(
    ("name", "trip_id", "place"),
    [
        ("notice-names-trip", "run-3", "notice_assignments.txt (record_id)"),
        ("camel-case-names-trip", "run-5", "vehicle_plan.txt (tripId)"),
        ("subfolder-names-trip", "run-2", "extras/boardings.txt (trip_id)"),
    ],
)
def test_a_named_trip_stays_and_the_others_fold(name, trip_id, place):
    report, output = folded(name)
    assert trip_ids(output) == ["run-0", trip_id]
    assert {row["trip_id"] for row in records(output["frequencies.txt"])} == {"run-0"}
    assert report.unfolded == {f"named in {place}": 1}


def test_a_translation_still_matches_its_stop():
    _, output = folded("translation-with-space")
    (translation,) = records(output["translations.txt"])
    assert translation["field_value"] in [row["stop_name"] for row in records(output["stops.txt"])]


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("extension-header-case", "trips_supplement.txt"),
        ("vendor-file-with-bars", "fleet.txt"),
        ("prose-file", "readme.txt"),
    ],
)
def test_a_file_from_outside_the_spec_is_copied(name, file):
    assert folded(name)[1][file] == load(case(name))[file]


@pytest.mark.parametrize(
    "name", ["calendar-as-floats", "dates-with-slashes", "direction-as-float", "default-spelled-out"]
)
def test_is_the_same_as_the_clean_feed(name):
    assert ttcompress.verify(case(name), case("clean")) == ttcompress.Comparison(())


@pytest.mark.parametrize("name", ["index-column", "tables-named-csv"])
def test_folds_as_the_clean_feed_does(name):
    report, output = folded(name)
    assert (trip_ids(output), runs_in(output)) == (["run-0"], runs_in(load(case("clean"))))
    assert report.warnings


def test_an_archive_needs_no_agency():
    ttcompress.compress(case("no-agency"), "out.ttc")
    ttcompress.expand("out.ttc", "back.zip")
    assert load("back.zip") == load(case("no-agency"))


def test_a_transfer_names_each_run_of_its_template():
    ttcompress.expand(case("transfer-names-template"), "out.zip")
    output = load("out.zip")
    assert [row["from_trip_id"] for row in records(output["transfers.txt"])] == trip_ids(output)
    assert len(set(trip_ids(output))) == 8


@pytest.mark.parametrize("name", ["weekdays-against-weekends", "lost-reference"])
def test_differs_from_the_other(name):
    assert not ttcompress.verify(case(name), case(f"{name}.other"))
    assert not ttcompress.verify(case(f"{name}.other"), case(name))


@pytest.fixture
def little_memory():
    tracemalloc.start()
    yield
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 100 * 2**20


def test_a_member_that_understates_its_size_is_refused(little_memory):
    with pytest.raises(ttcompress.FeedError):
        ttcompress.compress(case("understated-size"), "out.zip", limits={"size": 10**6})
    assert not Path("out.zip").exists()


def test_calendars_to_the_year_9999_are_compared(little_memory):
    shorter = edited(load(case("open-ended-calendars")), "calendar.txt", "99991231", "99991230", -1)
    differences = ttcompress.verify(case("open-ended-calendars"), save(shorter)).differences
    assert "runs on 9999-12-31" in differences[0]

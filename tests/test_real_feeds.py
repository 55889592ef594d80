"""The reference feeds, where they lie beside the checkout. One batch of each format serves every test."""

import csv
import json

import pytest

import ttcompress
from tests.support import SHARED, cli, error_codes, load, needs_shared, save

pytestmark = [needs_shared, pytest.mark.slow]
INDEX = SHARED / "feeds" / "feeds.tsv"
RECORDED = list(csv.DictReader(INDEX.read_text().splitlines(), delimiter="\t")) if INDEX.exists() else []
each_feed = pytest.mark.parametrize("recorded", RECORDED, ids=lambda recorded: recorded["name"])


def batch(folder, *arguments):
    result = cli("run", INDEX.parent, *arguments, "-o", folder, "--report", "-")
    return {feed["name"]: feed for feed in json.loads(result.stdout)["feeds"]}


@pytest.fixture(scope="module")
def folded(tmp_path_factory):
    cut = tmp_path_factory.mktemp("input") / "cut.zip"
    cut.write_bytes((INDEX.parent / "bart.zip").read_bytes()[:100_000])
    return batch(tmp_path_factory.mktemp("folded"), cut)


@pytest.fixture(scope="module")
def dropped(tmp_path_factory):
    return batch(tmp_path_factory.mktemp("dropped"), "--drop", "block_id", "--drop", "trip_short_name")


@pytest.fixture(scope="module")
def compacted(tmp_path_factory):
    return batch(tmp_path_factory.mktemp("compacted"), "--compact")


@pytest.fixture(scope="module")
def thinned(tmp_path_factory):
    return batch(tmp_path_factory.mktemp("thinned"), "--compact", "--shape-tolerance", 1)


@pytest.fixture(scope="module")
def packed(tmp_path_factory):
    return batch(tmp_path_factory.mktemp("packed"), "--format", "ttc")


def test_only_a_cut_off_zip_fails_and_nearly_every_set_is_proved(folded):
    assert [name for name, feed in folded.items() if feed["error"]] == ["cut"]
    assert len(folded) == len(RECORDED) + 1
    proofs = [feed["proof"] for feed in folded.values()]
    proved = sum(sum(proof["optimal_by_method"].values()) for proof in proofs)
    assert proved >= 0.97 * sum(proof["sets"] for proof in proofs)


@each_feed
def test_rows_meet_their_targets(recorded, folded, dropped):
    name = recorded["name"]
    assert folded[name]["before"]["rows"] == int(recorded["rows"])
    assert folded[name]["after"]["rows"] <= int(recorded["target_rows"])
    assert dropped[name]["after"]["rows"] <= int(recorded["target_rows_dropped"])


@each_feed
def test_compacted_bytes_meet_their_targets(recorded, folded, compacted, thinned):
    plain, exact, within_a_metre = (each[recorded["name"]]["after"] for each in (folded, compacted, thinned))
    assert exact["bytes"] <= min(plain["bytes"], int(recorded["compact_bytes"]))
    assert within_a_metre["bytes"] <= min(exact["bytes"], int(recorded["compact_1m_bytes"]))
    assert compacted[recorded["name"]]["row_bound"] <= exact["rows"] <= int(recorded["compact_rows"])


@each_feed
def test_the_validator_finds_no_new_error(recorded, folded, compacted, thinned):
    report = folded[recorded["name"]]
    # The validator reads no further if the files lie in a folder.
    at_root = {name.rpartition("/")[2]: data for name, data in load(report["source"]).items()}
    source = save({name: data for name, data in at_root.items() if name[:1] not in ("", ".")})
    known = error_codes(source)
    for reports in (folded, compacted, thinned):
        assert not error_codes(reports[recorded["name"]]["output"]) - known


@each_feed
def test_an_archive_gives_every_byte_back(recorded, packed):
    report = packed[recorded["name"]]
    ttcompress.expand(report["output"], "back.zip")
    assert load("back.zip") == load(report["source"])


def test_the_report_names_the_column_in_the_way(folded):
    assert folded["plzen"]["hints"][0] == {"drop": ["trip_short_name"], "rows": 26_039}

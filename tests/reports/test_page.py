"""The HTML report in a real browser."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import ttcompress
from tests.support import FIXTURES, HOSTILE, SHARED, TOWN, hostile, needs_shared, save
from ttcompress.report.files import save_reports
from ttcompress.report.json_view import load_reports

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(BROWSER is None, reason="no Chromium on PATH")


@pytest.fixture(scope="module")
def browser():
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER, args=["--disable-quic"])


@pytest.fixture
def opened(browser):
    """Opens reports offline. The test fails on any error in the page, or any request for another file."""
    events, path = [], Path("report.html").absolute()

    def open_page(reports, **settings):
        save_reports(reports, path)
        page = browser.new_page(offline=True, **settings)
        page.on("pageerror", events.append)
        page.on("console", events.append)
        page.on("request", lambda request: request.url == path.as_uri() or events.append(request))
        page.goto(path.as_uri())
        return page

    yield open_page
    for context in browser.contexts:
        context.close()
    assert events == []


def test_a_tick_for_each_departure_and_a_colour_for_each_progression(opened):
    page = opened([ttcompress.compress(TOWN)])
    tram = page.locator(".route").first
    paths = tram.locator("svg").first.locator(".progression")
    drawn = paths.evaluate_all(
        "all => all.map(path => [path.getAttribute('d'), getComputedStyle(path).stroke])"
    )
    assert [d.count("V") for d, _ in drawn] == [75, 53]
    assert len({colour for _, colour in drawn}) == 2
    paths.last.hover()
    assert tram.locator(".caption").inner_text() == "06:07 to 19:07 every 15 min, 53 runs"
    tram.locator("select").select_option(index=1)
    assert paths.count() == 1
    page.fill("input", "business")
    assert page.locator(".route b").all_inner_texts() == ["2 Hospital - Business Park"]
    for words in ("named in transfers.txt", "proved optimal", "lose their ids"):
        assert words in page.inner_text(".feed")


def test_the_table_sorts_by_value_and_leads_to_each_feed(opened):
    page = opened([*load_reports(FIXTURES / "v1.json")[:2], ttcompress.compress(TOWN)])
    page.click("text=Rows in")
    assert page.locator("#feeds a").all_inner_texts() == ["eastbrook", "heron-lake", "cut"]
    page.click("text=Rows in")
    assert page.locator("#feeds a").all_inner_texts() == ["cut", "heron-lake", "eastbrook"]
    assert "not a zip" in page.inner_text("#feed-2")
    page.click("#feeds >> text=eastbrook")
    assert page.locator("#feed-3 .route").count() == 4


@pytest.mark.parametrize("text", HOSTILE)
def test_feed_text_stays_text(opened, text):
    report = ttcompress.compress(save(hostile(text)))
    page = opened([replace(report, name=text, warnings=[text])])
    shown = text.replace("\x1b", "\\x1b").replace("\x07", "\\x07")
    assert [page.inner_text(place) for place in ("h2", "li", ".route b")] == [shown] * 3
    assert page.inner_text("option") == f"6 runs: {shown}"


def test_light_dark_and_a_phone(opened):
    reports, colours = [ttcompress.compress(TOWN)], {}
    for scheme in ("light", "dark"):
        page = opened(reports, color_scheme=scheme, viewport={"width": 360, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        colours[scheme] = page.evaluate(
            "Number(getComputedStyle(document.body).backgroundColor.match(/\\d+/))"
        )
    assert colours["dark"] < 50 < 200 < colours["light"]


@needs_shared
def test_a_large_feed_gives_a_small_page(opened):
    report = ttcompress.compress(SHARED / "feeds" / "nyc-subway.zip")
    assert opened([report]).locator(".route").count() == len(report.route_savings) > 20
    assert Path("report.html").stat().st_size < 3_000_000

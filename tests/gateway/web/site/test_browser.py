"""The reader's journey in Chromium."""

import pytest

from gateway import Gateway
from gateway.federation.partners import Target, add_target
from gateway.server.http_server import serving
from tests.browser import PHONE, assert_accessible
from tests.gateway.web.site.library import TADEUSZ, fill, record_url


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """A gateway in a pale colour, with itself as one live partner and a wrong URL as another."""
    home = tmp_path_factory.mktemp("browsed")
    with Gateway(home, port=0, colour="#ffd400", live_deadline=30) as gateway:
        fill(gateway)
        with serving(gateway) as address:
            add_target(gateway, Target("mirror", f"{address}/sru", "Mirror Library"))
            add_target(gateway, Target("broken", f"{address}/nowhere", "Broken Library"))
            yield address


def test_the_journey_needs_no_javascript(open_page, address):
    page = open_page(address, javascript=False)
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.get_by_role("searchbox").fill("mickiewicz")
    page.get_by_role("button", name="Search").click()
    page.get_by_role("link", name="See all 3 results").wait_for()
    page.locator("#facets").get_by_role("link", name="Poetry 2").click()
    page.get_by_role("link", name="Latest").click()
    page.locator(".result h2 a").first.click()
    assert page.locator("h1").inner_text() == TADEUSZ["title"]
    with page.expect_download() as download:
        page.get_by_role("link", name="RIS").click()
    assert "AU  - Mickiewicz, Adam\n" in download.value.path().read_text(encoding="utf-8")
    page.locator(".languages summary").click()
    page.get_by_role("link", name="Polski").click()
    page.get_by_role("link", name="Zaawansowane").click()
    page.locator("#text2").fill("lodz")
    page.get_by_label("Od roku").fill("1922")
    page.get_by_role("button", name="Szukaj").click()
    assert page.locator("h1").inner_text() == "3 wyniki"
    assert all(url.startswith(address) for url in requests)


def test_type_ahead_works_from_the_keyboard(open_page, address):
    page = open_page(address)
    page.locator("#q").press_sequentially("son")
    page.get_by_role("option", name="Sonety krymskie").wait_for()
    page.keyboard.press("ArrowDown")
    assert_accessible(page)
    page.keyboard.press("Enter")
    page.wait_for_url("**/search?*")
    assert page.locator(".result h2").all_inner_texts() == ["Sonety krymskie"]


def test_facets_open_on_a_phone(open_page, address):
    page = open_page(f"{address}/search?q=mickiewicz", **PHONE)
    assert not page.locator("#facets").is_visible()
    page.get_by_role("link", name="Narrow the search").click()
    assert_accessible(page)
    page.get_by_role("link", name="Southern Library 1").click()
    assert page.locator("h1").inner_text() == "1 result"


@pytest.mark.parametrize(
    ("options", "paths"),
    [
        ({}, ["/search?q=mickiewicz", record_url("tadeusz"), "/advanced", "/browse", "/nowhere"]),
        (
            {**PHONE, "locale": "pl", "color_scheme": "dark"},
            [
                "/search?q=map&type=Image&page=2",
                "/search?q=krymskei",
                record_url("kalila"),
                record_url("issue"),
                record_url("map3") + "?q=map&sort=year_asc&hit=4",
                "/search/creator?language=pol",
                "/marked?ids=" + record_url("tadeusz").removeprefix("/record/"),
                record_url("dream") + "/original",
                "/partners/mirror?q=sonety",
            ],
        ),
    ],
    ids=["desktop", "phone-polish-dark"],
)
def test_pages_pass_axe(open_page, address, options, paths):
    page = open_page("about:blank", **options)
    for path in paths:
        page.goto(address + path)
        assert_accessible(page)


def test_records_are_marked_and_stepped_through_without_javascript(open_page, address):
    page = open_page(f"{address}/search?creator=Mickiewicz,+Adam,+1798-1855", javascript=False)
    page.get_by_role("button", name="Mark: Sonety").click()
    page.locator(".result h2 a").first.click()
    page.get_by_role("button", name="Mark", exact=True).click()
    page.get_by_role("link", name="Next").click()
    assert page.locator(".trail .muted").inner_text() == "2 of 2"
    page.get_by_role("link", name="Marked 2").click()
    assert page.locator(".result h2").all_inner_texts() == ["Sonety krymskie", TADEUSZ["title"]]


def test_the_browser_draws_xml_as_a_tree(open_page, address):
    for path in ("/oai?verb=Identify", "/sru?query=sonety"):
        line = open_page(address + path).locator(".pretty-print .opened").first
        assert line.evaluate("each => getComputedStyle(each).marginLeft") != "0px"

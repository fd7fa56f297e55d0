"""What the workbench is like with few rights, and when a session ends halfway through a form."""

import pytest

from gateway.access.identity import OPERATOR
from gateway.access.restrictions import set_restricted
from gateway.catalogue.identifiers import records_named
from gateway.records.membership import add_collection, put_records
from tests.browser import PHONE, assert_accessible
from tests.gateway.signing_in import PASSWORD, make_account, sign_in_browser
from tests.gateway.stocking import item, stock


@pytest.fixture(autouse=True)
def record_id(gateway):
    stock(gateway, item("lalka", title="Lalka"), source="town")
    add_collection(gateway, "maps")
    add_collection(gateway, "maps-donors", name="Bequests")
    set_restricted(gateway, "maps-donors", True, by=OPERATOR)
    return records_named(gateway, "lalka")[0].id


@pytest.mark.parametrize("guess", ["maps-donor", "Bequest", "bequests", "maps:donors"])
def test_a_near_miss_does_not_name_a_restricted_collection(signed_in, guess):
    client = signed_in("edit source:town", "manage maps")
    for url, field in (("/admin/import/", "collection"), ("/admin/collections/", "parent")):
        answer = client.post(url, data={"source": "town", "name": "New", field: guess})
        assert answer.status_code in (400, 403)
        assert "maps-donors" not in answer.text and "Bequests" not in answer.text


def test_a_restricted_record_closes_its_source_even_while_it_is_hidden(
    gateway, cli, signed_in, record_id
):
    put_records(gateway, "maps-donors", [record_id], "tests")
    cli("hide", record_id)
    client = signed_in("manage source:town")
    for action in ("remap", "remove"):
        assert client.post(f"/admin/sources/town/{action}").status_code == 403


def test_an_unknown_address_of_the_api_points_to_its_description(client):
    for answer in (client.get("/api/"), client.post("/api/search")):
        assert "/api/openapi.json" in answer.json["error"]


@pytest.mark.parametrize(
    ("right", "first", "absent"),
    [
        ("edit maps", "Records", {"Dashboard", "Import a file", "Sources", "Quality"}),
        ("edit source:town", "Dashboard", {"Collections"}),
        ("mappings", "Mappings", {"Records"}),
    ],
)
def test_the_menu_offers_no_page_that_would_be_empty(colleague, right, first, absent):
    visitor = colleague(right).open("/admin/")
    assert visitor.texts("h1") == [first]
    offered = set(visitor.texts("nav a"))
    assert first in offered and not offered & absent


def test_a_history_links_to_a_run_only_for_those_who_may_open_it(colleague, record_id):
    for right, links in (("view", 0), ("edit", 1)):
        visitor = colleague(f"{right} source:town").open(f"/admin/records/{record_id}/history")
        assert len(visitor.root.cssselect("a[href='/admin/runs/1']")) == links


def test_a_page_past_the_end_shows_the_last(librarian):
    librarian.open("/admin/synonyms/").post("/admin/synonyms/", preferred="Twain", others="Clemens")
    assert "Clemens" in librarian.open("/admin/synonyms/?page=9").text


@pytest.mark.parametrize(
    ("origin", "fields"),
    [
        ("http://elsewhere.example", {"name": "Typed"}),
        ("null", {"name": "Typed"}),
        ("http://localhost", {"name": "Typed", "password_again": PASSWORD}),
    ],
)
def test_a_foreign_form_or_a_password_is_not_handed_back(app, admin, origin, fields):
    del admin.environ_base["HTTP_X_CSRFTOKEN"]
    for client, status in ((app.test_client(), 303), (admin, 400)):
        answer = client.post("/admin/accounts", data=fields, headers={"Origin": origin})
        assert answer.status_code == status and "Typed" not in answer.text


def test_typing_outlives_the_session(gateway, serve, open_page, record_id):
    make_account(gateway, "edit source:town", name="ada", password=PASSWORD)
    url, title = serve(gateway), 'The "Doll" <b>&amp; לalka'
    page = open_page(f"{url}/admin/records/{record_id}", **PHONE)
    sign_in_browser(page, "ada")
    page.locator("[name=text]").first.fill(title)
    page.context.clear_cookies()
    page.get_by_role("button", name="Save", exact=True).last.click()
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Sign in, in a new tab").click()
    assert_accessible(page)
    sign_in_browser(opened.value, "ada")
    page.get_by_role("button", name="Send it again").click()
    page.get_by_text("You have signed in again").wait_for()
    page.get_by_role("button", name="Send it again").click()
    page.get_by_text("Saved as version 2").wait_for()
    assert gateway.attributes.title(gateway.store.records.get(record_id).record) == title

    page.goto(url)
    assert page.locator(".site-nav").bounding_box()["height"] < 60

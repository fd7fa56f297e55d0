import json

import msgspec
import pytest
from openapi_spec_validator import validate

from gateway import search
from gateway.cli.commands import search as commands
from gateway.web import create_app
from gateway.web.api.operations import answer, operation
from tests.gateway.search.asking import hide
from tests.gateway.stocking import deletion, item, stock


@pytest.fixture(scope="module")
def api(shelf):
    return create_app(shelf).test_client()


def test_search(api):
    body = api.get("/api/search?q=huckleberry+river&language=en&limit=").json
    (hit,) = body["hits"]
    assert body["total"] == 1
    assert (hit["title"], hit["year"]) == ("The adventures of Huckleberry Finn", 1885)
    assert hit["title_matches"] == [[18, 29]]
    assert hit["snippet"] == {"text": "Mississippi River", "matches": [[12, 17]]}
    assert body["facets"]["language"] == [{"value": "en", "label": "English", "count": 1}]
    assert api.get(hit["url"]).status_code == 200
    record = api.get(f"/api/records/{hit['id']}").json
    assert record["attributes"]["creator"] == [{"text": "Twain, Mark"}]


def test_the_link_header_leads_through_all_pages(api):
    url, seen = "/api/search?sort=title&limit=4&facets=none&source=town&source=college", set()
    while url:
        response = api.get(url)
        assert (response.json["total"], response.json["facets"]) == (10, {})
        seen.update(hit["id"] for hit in response.json["hits"])
        url = response.headers.get("Link", "")[1:].partition(">")[0]
    assert len(seen) == 10


def test_dictionaries(api):
    twain = [{"value": "Twain, Mark", "label": "Twain, Mark", "count": 2}]
    assert api.get("/api/browse?field=creator&start=tw").json["values"] == twain
    assert api.get("/api/suggest?q=twa").json["values"] == twain


@pytest.mark.parametrize(
    ("url", "status", "told"),
    [
        ("search?limit=9999", 400, "limit"),
        ("search?group=perhaps", 400, "group"),
        ("search?offset=99999999999999999999999", 400, "first 10000"),
        ("search?cursor=%00", 400, "cursor"),
        ("search?facets=creater", 400, "'creator'"),
        ("browse?field=subjet", 400, "'subject'"),
        ("records/%00", 404, "not found"),
    ],
)
def test_errors_are_json(api, url, status, told):
    response = api.get(f"/api/{url}")
    assert response.status_code == status
    assert told in response.json["error"]


def test_hidden_and_deleted_records(gateway, client):
    hidden, gone = stock(gateway, item("1", title="One"), item("2", title="Two"), index=False)
    hide(gateway, hidden)
    stock(gateway, deletion("2"), index=False)
    assert [client.get(f"/api/records/{each}").status_code for each in (hidden, gone)] == [404, 410]


def test_the_openapi_document_is_valid_and_covers_every_route(shelf):
    app = create_app(shelf)

    class Note(msgspec.Struct):
        text: str

    @app.put("/api/notes/<name>")
    @operation(Note, body=Note, status=201, needs_token=True)
    def put_note(name):
        """Keep a note."""
        return answer(Note(name), 201)

    document = app.test_client().get("/api/openapi.json").json
    validate(document)
    routes = {rule.rule for rule in app.url_map.iter_rules() if rule.rule.startswith("/api/")}
    assert len(document["paths"]) == len(routes - {"/api/openapi.json"})
    assert document["paths"]["/api/notes/{name}"]["put"]["security"] == [{"token": []}]


def test_the_command_gives_what_the_api_does(shelf, api, cli):
    printed = cli("search", "twain", "--year", "1880..", "--json", home=shelf.home).stdout
    served = api.get("/api/search?q=twain&year=1880..").text
    assert json.loads(printed) == json.loads(served.replace("http://localhost", ""))
    assert (commands.FACETS, commands.SORTS) == (search.FACETS, search.SORTS)


def test_commands_print_tables(shelf, cli):
    result = cli("search", "lodz", "--facets", home=shelf.home)
    assert "Łódź, ziemia obiecana" in result.stdout and "Polish" in result.stdout
    assert "Did you mean: twain" in cli("search", "twian", home=shelf.home).stderr
    assert "2        Twain, Mark" in cli("browse", "creator", "tw", home=shelf.home).stdout


def test_reindex(gateway, cli):
    stock(gateway, item("1", title="One"), index=False)
    assert cli("reindex").stdout == "1 indexed\n"


def test_searching_makes_no_home(cli, tmp_path):
    assert json.loads(cli("search", "--json", home=tmp_path / "none").stdout)["total"] == 0
    assert not (tmp_path / "none").exists()

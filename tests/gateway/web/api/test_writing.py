import pytest
from openapi_spec_validator import validate

from gateway.jobs.runner import run_waiting_jobs
from tests.gateway.editing.conftest import texts
from tests.gateway.signing_in import bearer


@pytest.fixture
def program(app, gateway):
    """Gives a client that sends the token of a new account with the given rights."""

    def client(*rights, **options):
        made = app.test_client()
        header = bearer(gateway, *rights, **options)["Authorization"]
        made.environ_base["HTTP_AUTHORIZATION"] = header
        return made

    return client


def test_the_life_of_a_record(program, client):
    api = program("sources", name="loader")
    titles = [{"text": "Faraon", "lang": "pol"}, "Pharaoh"]
    made = api.post("/api/records", json={"attributes": {"title": titles, "date": ["1897"]}})
    url = made.location
    assert made.status_code == 201
    read = client.get(url).json
    assert read["attributes"]["title"] == [{"text": "Faraon", "lang": "pl"}, {"text": "Pharaoh"}]
    assert api.put(url, json=read).json["version"] == 1

    patched = api.patch(url, json={"version": 1, "attributes": {"creator": ["Prus"], "date": []}})
    assert list(patched.json["attributes"]) == ["title", "creator"]
    assert api.put(url, json=read).status_code == 409
    replaced = api.put(url, json=read | {"version": 2}).json
    assert replaced["attributes"] == read["attributes"]

    assert api.put(f"{url}/visibility", json={"version": 3, "visibility": "hidden"}).json
    assert client.get(url).status_code == 404
    assert api.get(f"{url}/versions/current").json["visibility"] == "hidden"
    assert api.delete(f"{url}?version=3").status_code == 409
    assert api.delete(f"{url}?version=4&note=Lost").json["deleted"]
    restored = api.post(f"{url}/restore", json={"version": 5, "restore": 2}).json
    assert restored["attributes"] == api.get(f"{url}/versions/2").json["attributes"]
    versions = api.get(f"{url}/versions?limit=2").json["versions"]
    assert [each["reason"] for each in versions] == ["restored version 2", "deleted: Lost"]
    assert versions[0]["actor"].startswith("loader (token")


def test_a_correction_is_made_and_dropped(program, lalka):
    api, url = program("edit source:local"), f"/api/records/{lalka}"
    edited = api.patch(url, json={"version": 1, "attributes": {"title": ["Lalka"]}}).json
    assert edited["corrected"] == ["title"]
    assert api.delete(f"{url}/correction?version=2&attribute=title").json["corrected"] == []


def test_wrong_requests_are_named_and_change_nothing(gateway, program, lalka):
    api, url = program("admin"), f"/api/records/{lalka}"
    for body, complaint in [
        (b"", "body is wrong"),
        (b'{"version": 1, "attributes": {"title": ["\xff"]}}', "body is wrong"),
        (b'{"other": ' + b"[" * 100_000, "body is wrong"),
        (b'{"attributes": {"title": ["x"]}}', "version"),
        (b'{"version": 1, "attributes": {"titel": ["x"]}}', "Did you mean 'title'?"),
        (b'{"version": 1, "attributes": {"title": [{"text": "x", "lnag": "en"}]}}', "lnag"),
        (b'{"version": 1, "attributes": {"title": [{"text": "x", "lang": "?"}]}}', "language"),
    ]:
        response = api.patch(url, data=body)
        assert response.status_code == 400
        assert complaint in response.json["error"]
    assert "version" in api.delete(url).json["error"]
    assert api.get(f"{url}/versions/{'9' * 5000}").status_code == 404
    assert gateway.store.records.get(lalka).version == 1


def test_rights_are_those_of_the_pages(gateway, program, client, admin, lalka, secret):
    change = {"version": 1, "attributes": {"title": ["Mine"]}}
    editor, keeper = program("edit source:local"), program("edit vault")
    for asker, record_id, status in [
        (client, lalka, 401),
        (admin, lalka, 401),
        (program("view source:local"), lalka, 403),
        (program("admin", writes=False), lalka, 403),
        (keeper, lalka, 403),
        (editor, secret, 404),
        (keeper, secret, 200),
    ]:
        assert asker.patch(f"/api/records/{record_id}", json=change).status_code == status
    assert texts(gateway, lalka) == ["Lalak"]
    for path in ("versions", "versions/1", "versions/current"):
        assert editor.get(f"/api/records/{secret}/{path}").status_code == 404
    new = {"attributes": {"title": ["Mine"]}}
    assert editor.post("/api/records", json=new | {"collections": ["vault"]}).status_code == 403
    assert editor.post("/api/records", json=new | {"source": "other"}).status_code == 403
    keeper.delete(f"/api/records/{secret}?version=2")
    assert editor.post("/api/records", json=new | {"identifier": "closed"}).status_code == 409


def test_a_file_is_imported_and_the_import_undone(gateway, program, client):
    for source in ("local", "other"):
        gateway.store.sources.ensure(source)
    api, file = program("edit source:local"), b"id,title\n1,Lalka\n2,Faraon\n"
    form = "application/x-www-form-urlencoded"  # What curl calls any body.
    trial = api.post("/api/imports?dry_run=true", data=file, content_type=form)
    started = api.post("/api/imports?name=books.csv", data=file, content_type=form)
    assert (started.status_code, started.json["status"]) == (202, "queued")
    run_waiting_jobs(gateway)
    assert api.get(trial.location).json["result"]["run"] is None
    result = api.get(started.location).json["result"]
    assert result["added"] == client.get("/api/search").json["total"] == 2

    stranger = program("edit source:other")
    assert stranger.get(started.location).status_code == 404
    assert stranger.post("/api/imports", data=file).status_code == 403
    assert stranger.post(f"/api/runs/{result['run']}/undo").status_code == 403
    assert "empty" in api.post("/api/imports").json["error"]
    undoing = api.post(f"/api/runs/{result['run']}/undo")
    run_waiting_jobs(gateway)
    assert api.get(undoing.location).json["result"]["deleted"] == 2


def test_the_document_describes_it(client):
    document = client.get("/api/openapi.json").json
    validate(document)
    record = document["paths"]["/api/records/{record_id}"]
    assert {name for name, each in record.items() if "security" in each} == {
        "put",
        "patch",
        "delete",
    }
    upload = document["paths"]["/api/imports"]["post"]["requestBody"]
    assert list(upload["content"]) == ["application/octet-stream"]


def test_a_kind_that_is_sent_is_kept_or_refused(program):
    api = program("sources")
    given = {"creator": [{"text": "Znak", "kind": "body"}], "type": [{"text": "A", "kind": "map"}]}
    made = api.post("/api/records", json={"attributes": given})
    assert made.json["attributes"] == given

    def patched(name, **value):
        version = api.get(made.location).json["version"]
        return api.patch(made.location, json={"version": version, "attributes": {name: [value]}})

    assert patched("creator", text="Znak").json["attributes"] == given
    family = patched("creator", text="Znak", kind="family").json["attributes"]["creator"]
    assert family == [{"text": "Znak", "kind": "family"}]
    assert "kind" not in patched("type", text="Book", kind="map").json["attributes"]["type"][0]
    assert "'firm' is not a kind" in patched("creator", text="Znak", kind="firm").text

import json

from jsonschema import Draft7Validator
from referencing import Registry

from gateway.model.audience import Access
from gateway.records.new_files import NewFile
from tests.gateway.derivatives.making import alto, holding, opened, pdf, picture
from tests.gateway.signing_in import bearer
from tests.gateway.stocking import item, stock
from tests.shared import XSD, needs_xsd

CORS = "Access-Control-Allow-Origin"


def valid(client, url):
    schema = json.loads((XSD / "iiif-presentation-3.json").read_text(encoding="utf-8"))
    document = client.get(url).json
    Draft7Validator(schema, registry=Registry()).validate(document)
    return document


@needs_xsd
def test_manifests_collections_and_words_follow_the_official_schema(gateway, client):
    key = holding(
        gateway,
        ("a.pdf", pdf("High tide", "")),
        ("b.png", picture()),
        title="<b>Atlas</b>",
        abstract="Of the coast.",
        language="ara",
        license="https://creativecommons.org/licenses/by/4.0/",
        isPartOf="Series",
    )
    series, _ = stock(gateway, item("s", title="Series"), item("x", title="X", isPartOf="Series"))
    manifest = valid(client, f"/iiif/{key}/manifest")
    assert manifest["rights"] == "http://creativecommons.org/licenses/by/4.0/"
    assert manifest["viewingDirection"] == "right-to-left"
    assert manifest["label"] == {"none": [" <b>Atlas</b>"]}
    sizes = [(each["width"], each["height"]) for each in manifest["items"]]
    assert sizes == [(1250, 833), (1250, 833), (60, 40)]
    for canvas in manifest["items"]:
        body = canvas["items"][0]["items"][0]["body"]
        assert opened(client.get(body["id"]).data).size == (body["width"], body["height"])
        assert client.get(canvas["id"]).json["id"] == canvas["id"]
    words = valid(client, manifest["items"][0]["annotations"][0]["id"])
    assert [each["body"]["value"] for each in words["items"]] == ["High", "tide"]
    members = valid(client, f"/iiif/{series}/collection")["items"]
    assert [each["id"] for each in members] == [manifest["id"]]


def test_both_versions_of_search_box_a_phrase_on_each_of_its_lines(gateway, client):
    words = NewFile("a.xml", alto("near Łódź the old", "mills stand, by mil-", "ls"), use="ocr")
    key = holding(gateway, ("a.png", picture(size=(600, 400))), words)
    manifest = client.get(f"/iiif/{key}/manifest").json
    (old, new), canvas = manifest["service"], manifest["items"][0]["id"]
    boxes = [f"{canvas}#xywh=300,100,150,20", f"{canvas}#xywh=100,200,50,20"]

    found = client.get(new["id"], query_string={"q": '"the old mills"', "user": "x"}).json
    assert [each["target"] for each in found["items"]] == boxes
    assert found["ignored"] == ["user"]
    first, last = found["annotations"][0]["items"][0]["target"]
    assert (first["source"], last["source"]) == tuple(each["id"] for each in found["items"])
    assert first["selector"][0]["prefix"] == "near Łódź "

    found = client.get(old["@id"], query_string={"q": '"the old mills"'}).json
    assert [each["on"] for each in found["resources"]] == boxes
    assert [each["match"] for each in found["hits"]] == ["the old mills"]

    counts = {"lodz": 1, "mill": 3, "sta*": 1, '"mill"': 0, "title:old": 0, "NOT old": 0, "": 0}
    for query, count in counts.items():
        assert len(client.get(new["id"], query_string={"q": query}).json["items"]) == count, query
    assert client.get(f"{new['id']}?q=old&motivation=commenting").json["items"] == []
    assert client.get(f"{new['service'][0]['id']}?q=MI").json["items"] == [
        {"value": "mills", "total": 2}
    ]
    assert client.get(f"{old['service'][0]['@id']}?q=lo").json["terms"][0]["match"] == "łódź"


def test_search_results_come_in_pages(gateway, client):
    key = holding(gateway, ("a.pdf", pdf(*["tide"] * 21)))
    first = client.get(f"/iiif/{key}/1/search/2?q=tide").json
    second = client.get(first["next"]["id"]).json
    assert (len(first["items"]), len(second["items"]), "next" in second) == (20, 1, False)
    assert first["partOf"]["last"]["id"] == second["id"]


def test_other_sites_may_read_only_what_everybody_may(gateway, client):
    closed = NewFile("b.png", picture("blue"), access=Access.RESTRICTED)
    key = holding(gateway, ("a.png", picture()), closed)
    public = client.get(f"/iiif/{key}/manifest")
    assert (len(public.json["items"]), public.headers[CORS]) == (1, "*")
    assert client.get(f"/iiif/{key}/1/2/info.json").status_code == 404
    headers = bearer(gateway, "view source:local", writes=False)
    for path in ("manifest", "1/2/full/max/0/default.jpg"):
        own = client.get(f"/iiif/{key}/{path}", headers=headers)
        assert (own.status_code, CORS in own.headers) == (200, False)

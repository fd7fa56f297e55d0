from urllib.parse import quote

import pytest
import rdflib
from lxml import etree

from gateway.catalogue.links import link_formats
from gateway.publishing import sitemaps
from gateway.search import IndexUnavailableError
from gateway.store.sources import Source
from tests.gateway.publishing.harvesting import PREFIX
from tests.gateway.stocking import deletion, item, on_both_databases, stock

NUMBERS = [
    "ISBN 83-01-00000-7",
    "doi:10.1234/Lalka#1",
    "http://hdl.handle.net/11089/42",
    "ark:/12148/bpt6k1",
    "urn:nbn:de:101-2019",
]


@pytest.fixture
def link(gateway):
    lalka = item("oai:partner.example:a/1", title="Lalka", identifier=NUMBERS)
    review = item("review", title="A review", relation=NUMBERS, description=NUMBERS)
    return f"/record/{stock(gateway, review, lalka, deletion('gone'))[1]}"


@on_both_databases
def test_a_link_depends_on_the_key_alone(gateway):
    gateway.store.sources.add(Source("partner", "harvest", url="https://old.example/oai"))
    before = stock(gateway, item("oai:p:1", title="Lalka"), source="partner", index=False)
    gateway.store.sources.update("partner", url="https://new.example/oai")
    stock(gateway, item("oai:p:1", title="Lalka, moved"), source="partner", index=False)
    assert [row.id for row in gateway.store.records.after(0)] == before


@on_both_databases
def test_negotiation(client, link):
    for accept, media_type in [
        (None, "text/html"),
        ("*/*", "text/html"),
        ("text/html,application/xml;q=0.9,*/*;q=0.8", "text/html"),
        ("application/rdf+xml, text/html;q=0.5", "application/rdf+xml"),
        ('application/ld+json;profile="urn:x"', "application/ld+json"),
        ("application/json", "application/ld+json"),
        ("text/turtle", "text/turtle"),
        ("application/marcxml+xml", "application/marcxml+xml"),
        ("text/xml", "application/xml"),
    ]:
        response = client.get(link, headers={"Accept": accept} if accept else {})
        assert (response.status_code, response.mimetype) == (200, media_type)
        assert "Lalka" in response.text
        assert "Accept" in response.vary
    assert client.get(link, headers={"Accept": "image/png"}).status_code == 406


@on_both_databases
@pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib")
def test_suffixes(client, link):
    assert " ".join(link_formats()).startswith("rdf jsonld ttl nt marcxml mrc mods dc qdc")
    for suffix, form in link_formats().items():
        response = client.get(f"{link}.{suffix}", headers={"Accept": "text/html"})
        assert (response.mimetype, b"Lalka" in response.data) == (form.media_type, True)
        again = client.get(f"{link}.{suffix}", headers={"If-None-Match": response.headers["ETag"]})
        assert again.status_code == 304
    for suffix, syntax in {"rdf": "xml", "jsonld": "json-ld", "ttl": "turtle", "nt": "nt"}.items():
        graph = rdflib.Graph().parse(data=client.get(f"{link}.{suffix}").data, format=syntax)
        assert rdflib.Literal("Lalka") in graph.objects(rdflib.URIRef(f"http://localhost{link}"))
    assert client.get(f"{link}.html").mimetype == "text/html"
    assert client.get(f"{link}.exe").status_code == 404


@on_both_databases
def test_a_deleted_record_is_gone_and_an_unknown_one_not_found(gateway, client, link):
    stock(gateway, deletion("oai:partner.example:a/1"))
    for path in (link, f"{link}.rdf", f"{link}/content", "/resolve/oai:partner.example:a/1"):
        assert client.get(path).status_code == 410
    for path in ("/record/0123", "/record/%00.rdf", "/resolve/%00", "/resolve", "/resolve/nope"):
        assert client.get(path).status_code == 404


@on_both_databases
def test_content_leads_to_the_object(gateway, client):
    cases = [
        (["Shelf 4", "https://library.example/ł?a=1"], "https://library.example/%C5%82?a=1"),
        (["doi:10.1234/a#b"], "https://doi.org/10.1234/a%23b"),
        (["hdl:11089/42"], "https://hdl.handle.net/11089/42"),
        (["urn:nbn:de:101-2019"], "https://nbn-resolving.org/urn:nbn:de:101-2019"),
        (["javascript:alert(1)", "ISBN 83-01-00000-7"], None),
    ]
    items = (item(str(n), title="T", identifier=case[0]) for n, case in enumerate(cases))
    for id_, (_, target) in zip(stock(gateway, *items, index=False), cases, strict=True):
        response = client.get(f"/record/{id_}/content")
        assert (response.status_code, response.location) == (302 if target else 404, target)


@on_both_databases
def test_the_resolver_knows_every_identifier_in_any_spelling(client, link):
    for identifier in [
        PREFIX + link.removeprefix("/record/"),
        "oai:partner.example:a/1",
        "9788301000004",
        "urn:isbn:8301000007",
        "10.1234/lalka#1",
        "https://doi.org/10.1234/LALKA%231",
        "11089/42",
        "hdl:11089/42",
        "https://hdl.handle.net/11089/42",
        "https:/hdl.handle.net/11089/42",
        "ark:/12148/bpt6k1",
        "ark:12148/bpt6k1",
        "URN:NBN:de:101-2019",
    ]:
        for url in (f"/resolve/{quote(identifier)}", f"/resolve?id={quote(identifier)}"):
            assert client.get(url).location == f"http://localhost{link}", url


@on_both_databases
def test_a_number_that_different_works_share_leads_to_a_search(gateway, client, link):
    stock(gateway, item("copy", title="LALKA", identifier=NUMBERS[0]), source="other")
    assert "/record/" in client.get("/resolve/9788301000004").location
    stock(gateway, item("chapter", title="Chapter one", identifier=NUMBERS[0]))
    assert client.get("/resolve/9788301000004").location.endswith("/search?q=9788301000004")


@on_both_databases
def test_while_the_index_is_built_only_searches_must_wait(gateway, client, link, monkeypatch):
    def unavailable(*arguments):
        raise IndexUnavailableError("The index is being built.")

    for method in ("search", "identified_by"):
        monkeypatch.setattr(gateway.index, method, unavailable)
    assert client.get("/resolve/oai:partner.example:a/1").location.endswith(link)
    for path in ("/resolve/9788301000004", "/feed.rss"):
        response = client.get(path)
        assert (response.status_code, response.headers["Retry-After"]) == (503, "60")


@on_both_databases
def test_sitemaps_list_each_live_record_once(gateway, client, monkeypatch):
    monkeypatch.setattr(sitemaps, "PART_SIZE", 2)
    ids = stock(gateway, *(item(key, title=key) for key in "abcdefg"), index=False)
    stock(gateway, deletion("c"), deletion("d"), item("a", title="Edited"), index=False)

    def locations(url):
        return [loc.text for loc in etree.fromstring(client.get(url).data).iter("{*}loc")]

    index = client.get("/robots.txt").text.split("Sitemap: ")[1].strip()
    listed = [url for part in locations(index) for url in locations(part)]
    records = [f"http://localhost/record/{id_}" for id_ in ids[:2] + ids[4:]]
    assert sorted(listed) == sorted(["http://localhost/", *records])
    assert client.get("/sitemap-2.xml").status_code == 404

import json
import threading
import time
from urllib.parse import urlsplit

import pytest

from gateway.access import restrictions
from gateway.access.errors import AccessError
from gateway.access.identity import OPERATOR
from gateway.access.restrictions import announce, set_restricted, unannounced
from gateway.records.membership import add_collection, edit_collection, remove_collection
from gateway.server.periodic import TASKS
from gateway.web.guard.rules import rule_of
from tests.gateway.signing_in import bearer
from tests.gateway.stocking import deletion, item, on_both_databases, stock

ISBN = "9780141439518"
SECRETS = ("zanzibar", "quillfeather", "sealed papers", "restricted-one", "vault")
OAI = "/oai?metadataPrefix=oai_dc&verb="

# The public routes that show nothing of a stored record or collection, but for how many there are.
WITHOUT_RECORDS = {
    "admin.first_run.setup",
    "admin.help.start",
    "api.openapi",
    "files.download",
    "thumbnails.thumbnail",  # Walked in test_closed_files.py.
    # These need files, and are walked there too.
    *("viewer.show", "views.index", "views.show", "iiif.manifest", "iiif.canvas", "iiif.words"),
    *(f"iiif_images.{view}" for view in ("service", "info", "image")),
    *(f"iiif_search.{view}" for view in ("search", "autocomplete")),
    # Walked in test_lasting_names.py.
    *(f"lasting_names.{view}" for view in ("ark", "handle")),
    *(f"preservation.{v}" for v in ("page", "premis", "manifest", "edition_manifest", "signers")),
    "marked.change",
    "monitoring.metrics",
    "opensearch.description",
    "own_pages.show",
    "sitemaps.index",
    "site.partner",
    "theme.logo",
    "theme.stylesheet",
}


def probes(closed, twin):
    """Requests that show the restricted record to whoever may see it."""
    yield from ("/", "/search?q=atlas", "/search?q=zanzi*", "/search?q=zanzibor", "/search?q=")
    yield from ("/search/creator", "/search/subject?find=zan", "/search/collection?order=name")
    yield from (f"/marked{end}?ids={closed}" for end in ("", ".ris", ".csv"))
    yield f"/iiif/{closed}/collection"
    yield f"/record/{twin}?q=atlas&group=false&hit=1"
    yield from ("/advanced", "/browse?field=creator", "/suggest?q=zan", "/suggest?q=quil")
    yield from ("/api/search?q=atlas", "/api/search?q=zanzibor", "/api/search?limit=0")
    yield from ("/api/search?q=atlas&group=true", "/api/browse?field=creator", "/api/suggest?q=zan")
    yield from ("/feed.rss", "/feed.atom?q=atlas", "/feed.rss?collection=vault", "/sitemap-1.xml")
    yield from ("/sru?operation=searchRetrieve&version=1.2&query=atlas", "/sru?query=zanzi*")
    yield from (f"{OAI}ListRecords", f"{OAI}ListRecords&set=vault", "/oai/?verb=ListSets")
    yield from (f"{OAI}ListRecords&set=source:local", f"/oai/browse?{OAI[5:]}ListRecords")
    yield from ("/oai?verb=ListRecords&metadataPrefix=marc21",)
    yield f"{OAI}GetRecord&identifier=oai:gateway.example.org:{closed}"
    yield from ("/resolve/10.1000/182", "/resolve?id=10.1000/182")
    yield from (f"/record/{twin}", f"/api/records/{twin}", f"/api/records/{closed}")
    for part in ("", ".ttl", ".marcxml", "/content", "/cite.ris", "/original", "/original/file"):
        yield f"/record/{closed}{part}"


def workbench_pages(app, **variables):
    """Every page that needs an account and whose URL can be made from `variables`."""
    for rule in app.url_map.iter_rules():
        stated = rule_of(app, rule.endpoint)
        if "GET" in rule.methods and not stated.public and rule.arguments <= variables.keys():
            path = rule.build({name: variables[name] for name in rule.arguments})[1]
            yield from (path, f"{path}?source=local", f"{path}?source=local&q=atlas")


def leaks(client, url, closed, **options):
    response = client.get(url, **options)
    assert response.status_code < 500, url
    text = f"{response.text} {response.headers}".lower()
    # A harvester is told that the record is deleted, and so has its identifier.
    telling = SECRETS if closed in url or url.startswith("/oai") else (*SECRETS, closed)
    return [secret for secret in telling if secret in text and secret not in url]


def test_a_restricted_record_leaks_by_no_route(gateway, app, client, cli, signed_in):
    add_collection(gateway, "vault:inner", name="Sealed papers")
    edit_collection(gateway, "vault", name="Sealed papers, all")
    same_work = {"title": "Atlas of the coast", "issued": "1890"}
    links = [f"urn:isbn:{ISBN}", "doi:10.1000/182", "https://example.org/zanzibar"]
    [twin] = stock(
        gateway, item("open", creator="Burton, Richard", identifier=links[0], **same_work)
    )
    secret = item(
        "restricted-one",
        creator=["Burton, Richard", "Quillfeather"],
        subject="Zanzibar",
        description="Zanzibar",
        identifier=links,
        isPartOf=links[0],
        **same_work,
    )
    [closed] = stock(gateway, secret, collections=["vault:inner"])
    urls = list(probes(closed, twin))
    assert [url for url in urls if not leaks(client, url, closed)] == []
    routes = app.url_map.bind("")
    probed = {routes.match(urlsplit(url).path)[0] for url in urls}
    for endpoint in app.view_functions.keys() - probed - WITHOUT_RECORDS:
        rule = rule_of(app, endpoint)
        assert not rule.public or rule.impersonal or endpoint.startswith("admin.session."), endpoint

    cli("restrict", "--collection", "vault")
    cli("range", "add", "room", "192.0.2.0/24")
    cli("rights", "grant", "view", "--range", "room", "--collection", "vault")
    token = bearer(gateway, "view vault", writes=False)
    admitted = [
        (signed_in("view vault"), {}),
        (client, {"headers": token}),
        (client, {"auth": ("partner", token["Authorization"].split()[1])}),
        (client, {"environ_base": {"REMOTE_ADDR": "192.0.2.7"}}),
    ]
    # Nearly all that one can hold short of a right on the collection.
    colleague = signed_in("sources", "mappings", "dictionaries", "accounts", "groups", "settings")
    barred = [
        (client, {"headers": {"X-Forwarded-For": "192.0.2.7"}}),
        (client, {"headers": bearer(gateway, "view vault:inner", "manage source:local")}),
        (colleague, {}),
    ]
    for number, url in enumerate(urls):
        # Somebody who is let in asks first, so that any cache has the record in it.
        asker, options = admitted[number % len(admitted)]
        assert leaks(asker, url, closed, **options), url
        assert asker.get(url, **options).headers["Cache-Control"] == "private, no-store", url
        for asker, options in barred:
            assert not leaks(asker, url, closed, **options), url
    assert client.get("/api/search?q=atlas").json["records"] == 1
    assert 'source_records{source="local"} 1.0' in client.get("/metrics").text

    named = {"name": "local", "spec": "vault:inner", "number": 1, "run_id": 2}
    pages = {url for key in (closed, twin) for url in workbench_pages(app, record_id=key, **named)}
    assert {url: found for url in sorted(pages) if (found := leaks(colleague, url, closed))} == {}
    history = next(url for url in pages if "history" in url and closed in url)
    assert leaks(signed_in("edit vault"), history, closed)


@on_both_databases
def test_restricting_and_releasing_reach_an_incremental_harvester(
    gateway, client, cli, monkeypatch
):
    def harvest_after(*command):
        nonlocal clock
        clock += 60
        cli(*command)
        since = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(clock))
        text = client.get(f"{OAI}ListIdentifiers&from={since}").text
        return text.count("<identifier>"), text.count('status="deleted"')

    add_collection(gateway, "vault:inner")
    stock(gateway, item("1", title="A"), item("2", title="B"), collections=["vault:inner"])
    stock(gateway, item("3", title="C"), deletion("2"))
    clock = time.time()
    monkeypatch.setattr(time, "time", lambda: clock)
    assert harvest_after("restrict", "--collection", "vault") == (1, 1)
    assert json.loads(cli("restrict", "--json").stdout) == [{"set": "vault"}]
    assert harvest_after("release", "--collection", "vault") == (1, 0)
    assert harvest_after("restrict", "--source", "local") == (2, 2)


def test_the_worker_finishes_moving_the_datestamps(gateway, client, monkeypatch):
    monkeypatch.setattr(restrictions, "_BATCH", 2)
    keys = stock(gateway, *(item(str(n), title="A") for n in range(5)))
    set_restricted(gateway, "source:local", True, by=OPERATOR)
    assert announce(gateway, iter([False, True]).__next__) == 2
    assert {client.get(f"/record/{key}").status_code for key in keys} == {404}
    task = next(each for each in TASKS if each.name == "restrictions")
    task.turn(gateway, threading.Event())
    assert not unannounced(gateway)
    rows = gateway.store.records.many(keys).values()
    assert sorted((row.change, row.version) for row in rows) == [(n, 1) for n in range(6, 11)]


def test_nothing_opens_a_restricted_collection_in_passing(gateway):
    add_collection(gateway, "vault:inner")
    add_collection(gateway, "topics:sea", query="sea")
    stock(gateway, item("1", title="Sea"), collections=["vault:inner"])
    set_restricted(gateway, "vault", True, by=OPERATOR)
    for spec in ("vault", "vault:inner"):
        with pytest.raises(AccessError, match="public"):
            remove_collection(gateway, spec, "tests", recursive=True)
    for change in (
        lambda: set_restricted(gateway, "topics", True, by=OPERATOR),
        lambda: add_collection(gateway, "vault:sea", query="sea"),
        lambda: edit_collection(gateway, "vault", query="sea"),
    ):
        with pytest.raises(AccessError, match="follow a query"):
            change()
    [key] = stock(gateway, item("1", title="Sea, imported again with no collection"))
    assert "vault:inner" in gateway.store.records.get(key).sets

import json
import random
import socket
from dataclasses import replace

import pytest
from pyoxigraph import Store
from rdflib import Graph, Literal, URIRef
from rdflib.namespace import DC
from rdflib.plugins.stores.sparqlstore import SPARQLStore

from gateway.access.identity import OPERATOR
from gateway.access.restrictions import set_restricted
from gateway.model.audience import Access, Visibility
from gateway.records.erasure import erase_records
from gateway.records.file_erasure import erase_files
from gateway.records.membership import add_collection
from gateway.records.privacy import change_private_fields
from gateway.records.public_graph import public_graph, update_graph
from gateway.records.visibility import set_record_visibility
from gateway.relations.directory import Directory
from gateway.relations.graph import NO_BASE
from gateway.relations.links import LEDGER
from gateway.relations.vocabulary import PREFIXES
from gateway.web import create_app
from tests.browser import PHONE, assert_accessible
from tests.gateway.depositing import FAR, add
from tests.gateway.stocking import deletion, item, on_both_databases, stock

TITLES = "SELECT ?t { ?r a gateway:Record ; dc:title ?t } ORDER BY ?t"
ISSN = "ISSN 0378-5955"


@pytest.fixture
def gateway(make_gateway):
    return make_gateway(sparql=True, sparql_seconds=60)


@pytest.fixture
def journal(gateway):
    """The ids of a journal and of its three articles, which name it each in another way."""
    ids = stock(
        gateway,
        item("j", title="Baltic Review", identifier=ISSN, hasPart="a3"),
        item("a1", title="Amber", identifier=ISSN, isPartOf="urn:issn:0378-5955"),
        item("a2", title="Herring <b>", isPartOf="Baltic Review ; 2"),
        item("a3", title="Ice"),
        index=False,
    )
    update_graph(gateway)
    return ids


def ask(client, query):
    return client.post("/sparql", data={"query": query})


def column(client, query):
    rows = json.loads(ask(client, query).data)["results"]["bindings"]
    return [term["value"] for row in rows for term in row.values()]


def quads(gateway):
    """All that the graph's files hold, the ledger too."""
    update_graph(gateway)
    return set(Store.read_only(str(public_graph(gateway).snapshot().path)))


def test_the_articles_of_a_journal_are_one_query_for_rdflibs_client(gateway, journal, serve):
    url = serve(gateway)
    for options in ({}, {"method": "POST", "returnFormat": "json"}):
        graph = Graph(SPARQLStore(f"{url}/sparql", **options))
        part_of = f"<{PREFIXES['dcterms']}isPartOf> <{url}/record/{journal[0]}>"
        found = graph.query(f"SELECT ?a {{ ?a {part_of} }}")
        assert {str(row.a) for row in found} == {f"{url}/record/{each}" for each in journal[1:]}
    assert graph.value(URIRef(f"{url}/record/{journal[1]}"), DC.title) == Literal("Amber")


def test_each_format_of_answer(client, cli, journal):
    csv = client.get("/sparql", query_string={"query": TITLES}, headers={"Accept": "text/csv"})
    assert csv.text.split("\r\n")[:3] == ["t", "Amber", "Baltic Review"]
    assert json.loads(ask(client, "ASK { ?r dc:title 'Ice' }").data)["boolean"] is True
    assert cli("sparql", TITLES).stdout.splitlines()[:2] == ["?t", '"Amber"']
    described = ask(client, f"DESCRIBE <record/{journal[3]}>")
    assert described.mimetype == "text/turtle"
    assert Literal("Ice") in Graph().parse(data=described.data).objects()
    ways = ["GRAPH ?g { ?s ?p ?o }", f"GRAPH {LEDGER} {{ ?s !rdf:type ?o }}"]
    ways.append("?s ?p ?o FILTER CONTAINS(STR(?p), 'ledger')")
    ledger = f"SELECT ?o FROM {LEDGER} FROM NAMED {LEDGER} {{ {{ {'} UNION {'.join(ways)} }} }}"
    assert column(client, f"\ufeff{ledger}") == []


def test_what_other_clients_send_is_understood(gateway, client):
    update_graph(gateway)
    asked = {"Access-Control-Request-Method": "POST", "Origin": "https://editor.example.org"}
    allowed = client.options("/sparql", headers=asked).headers
    assert allowed["Access-Control-Allow-Origin"] == "*"
    assert "Content-Type" in allowed["Access-Control-Allow-Headers"]
    for query, accept, named, expected in (
        ("ASK {}", "application/xml", "", "application/sparql-results+xml"),
        ("ASK {}", "text/csv; charset=UTF-8, */*;q=0.1", "", "text/csv"),
        ("ASK {}", "*/*", "application/sparql-results xml", "application/sparql-results+xml"),
        ("DESCRIBE <x>", "application/json", "", "application/ld+json"),
    ):
        headers = {"Accept": accept, "Content-Type": "application/sparql-query; charset=UTF-8"}
        answer = client.post("/sparql", data=query, headers=headers, query_string={"format": named})
        assert (answer.status_code, answer.mimetype) == (200, expected)


def test_following_changes_gives_what_a_new_build_gives(gateway):
    chance, keys = random.Random(0), [f"k{n}" for n in range(6)]
    names = [*keys, "doi:10.1000/1", "doi:10.1000/2", "Title A", "Title B"]

    def arrival(key):
        if chance.random() < 0.2:
            return deletion(key)
        roles = chance.sample(["isPartOf", "hasPart", "references", "identifier"], 2)
        title = chance.choice([*names[-2:], f"Title {key}"])
        return item(key, title=title, **{role: chance.sample(names, 2) for role in roles})

    for turn in range(12):
        items = map(arrival, chance.sample(keys, 2))
        stock(gateway, *items, source=chance.choice(["a", "a", "b"]), index=False)
        followed = quads(gateway)
        if turn % 4 == 3:
            Directory(gateway.home).discard()
            assert followed == quads(gateway)
    links = [q for q in followed if q.graph_name != LEDGER and q.object.value.startswith(NO_BASE)]
    assert any(each.predicate.value.startswith(PREFIXES["dcterms"]) for each in links)


@on_both_databases
def test_what_was_withdrawn_is_never_answered_from_an_old_copy(gateway, client, journal):
    add_collection(gateway, "vault", name="Sealed papers")
    [sealed] = stock(
        gateway, item("s", title="Zanzibar", isPartOf="j"), collections=["vault"], index=False
    )
    update_graph(gateway)
    stock(gateway, item("new", title="Just in"), index=False)
    assert column(client, TITLES) == ["Amber", "Baltic Review", "Herring <b>", "Ice", "Zanzibar"]
    for withdraw, traces in (
        (lambda: set_record_visibility(gateway, ["a1"], Visibility.HIDDEN, ""), [journal[1]]),
        (lambda: set_restricted(gateway, "vault", True, by=OPERATOR), [sealed, "Sealed", "vault"]),
        (lambda: erase_records(gateway, ["a2"]), [journal[2], "Herring"]),
    ):
        withdraw()
        refused = ask(client, TITLES)
        assert (refused.status_code, refused.headers["Retry-After"]) == (503, "5")
        held = str(quads(gateway))
        assert "Baltic" in held and [each for each in traces if each in held] == []


def test_only_public_files_are_in_the_graph(gateway, journal):
    add(gateway, journal[1], "open ż.pdf")
    add(gateway, journal[1], "closed.pdf", access=Access.RESTRICTED)
    add(gateway, journal[1], "later.pdf", embargo=FAR)
    add(gateway, journal[1], "draft.pdf", state="draft")
    paths = [q.object.value for q in quads(gateway) if q.predicate.value.endswith(":path")]
    assert paths == ["open ż.pdf"]
    erase_files(gateway, journal[1], paths)
    assert not list(gateway.home.glob("graph/*/*"))
    assert "open" not in str(quads(gateway))


def test_a_field_that_was_just_made_private_is_never_answered(gateway):
    stock(gateway, item("1", title="Atlas", provenance="A donor"), index=False)
    assert "donor" in str(quads(gateway))
    change_private_fields(gateway, add=["provenance"])
    assert public_graph(gateway).snapshot() is None
    held = str(quads(gateway))
    assert "Atlas" in held and "donor" not in held


def test_service_and_updates_are_refused_and_nothing_is_fetched(client, journal):
    with socket.create_server(("127.0.0.1", 0)) as mock:
        iri = f"<http://127.0.0.1:{mock.getsockname()[1]}/>"
        for query in (
            f"SELECT * {{ SERVICE {iri} {{ ?s ?p ?o }} }}",
            f"ASK {{ FILTER EXISTS {{ ?s ?p 1sErViCe silent{iri}{{ }} }} }}",
            f"SELECT * {{ \\u0053ERVICE {iri} {{ ?s ?p ?o }} }}",
            f"LOAD {iri}",
        ):
            assert ask(client, query).status_code == 400, query
        assert client.post("/sparql", data={"update": "CLEAR ALL"}).status_code == 400
        assert column(client, f"SELECT ?service FROM {iri} {{ BIND('service' AS ?service) }}")
        mock.setblocking(False)
        with pytest.raises(BlockingIOError):
            mock.accept()


def test_a_query_past_a_limit_is_refused(gateway, client, monkeypatch):
    stock(gateway, item("1", title="Emma"), index=False)
    update_graph(gateway)
    cross = "{" + " ".join(f"?s{n} ?p{n} ?o{n} ." for n in range(14)) + "}"
    usual = gateway.settings
    for limit, query, cause in (
        ({"sparql_rows": 3}, "SELECT * { ?s ?p ?o }", "more than 3 rows"),
        ({"sparql_rows": 3}, "CONSTRUCT WHERE { ?s ?p ?o }", "more than 3 rows"),
        ({"sparql_seconds": 0.5}, f"SELECT (COUNT(*) AS ?n) {cross}", "longer than 0.5 seconds"),
        ({"sparql_memory": 256}, f"SELECT * {cross} ORDER BY ?o1", "256 MB"),
        ({}, "ASK {" + " " * 20_000 + "}", "20,000 characters"),
    ):
        monkeypatch.setattr(gateway, "settings", replace(usual, **limit))
        refused = ask(client, query)
        assert refused.status_code == 400 and cause in refused.text, cause


def test_when_it_is_off_nothing_is_kept(make_gateway, cli):
    gateway = make_gateway()
    update_graph(gateway)
    assert create_app(gateway).test_client().get("/sparql").status_code == 404
    assert "sparql = true" in cli("sparql", TITLES, home=gateway.home, status=1).stderr
    assert not (gateway.home / "graph").exists()


def test_the_page_runs_its_examples(gateway, journal, serve, open_page):
    page = open_page(f"{serve(gateway)}/sparql", **PHONE)
    page.get_by_role("link", name="Journals and series").click()
    assert page.locator("td").all_inner_texts()[:1] == ["Baltic Review"]
    assert "Herring <b>" in page.locator("td").all_inner_texts()
    assert_accessible(page)

import pytest

from gateway.catalogue.revisions import revise, with_values
from gateway.model.sets import FORMAT_SETS
from gateway.publishing.identity import warnings
from gateway.store.sources import Source
from gateway.web import create_app
from schemas import Header
from schemas.namespaces import QDC
from tests.gateway.publishing.harvesting import PREFIX, live, mark, seen, set_names
from tests.gateway.stocking import deletion, item, on_both_databases, stock
from tests.provider.oai_client import OaiClient
from tests.shared import CORPUS, needs_corpus

ARTICLE = {
    "title": "O nowym pierwiastku",
    "creator": "Curie, Maria",
    "issued": "1898",
    "type": "info:eu-repo/semantics/article",
    "identifier": "https://doi.org/10.1234/polon",
    "accessRights": "info:eu-repo/semantics/openAccess",
}


def books(*keys, **fields):
    return [item(key, title=f"Book {key}", **fields) for key in keys]


@on_both_databases
@pytest.mark.parametrize("prefix", ["oai_dc", "qdc", "marc21", "mods", "rdf"])
def test_every_format_lists_and_gets_the_same_record(gateway, oai, prefix):
    (id_,) = stock(gateway, item("a", title="Łódź ]]> & <b>", creator="Reymont"), index=False)
    listed = oai.ask("ListRecords", metadataPrefix=prefix)
    got = oai.ask("GetRecord", metadataPrefix=prefix, identifier=PREFIX + id_)
    assert "Łódź ]]> & <b>" in "".join(listed.one("metadata").itertext())
    assert listed.data.split(b"record>")[1:-1] == got.data.split(b"record>")[1:-1]


@on_both_databases
def test_lists_by_set_and_date(gateway, oai, clock):
    early = stock(gateway, *books("a", "b", "c", sets=["x:y"]), index=False)
    middle = mark(oai, clock)
    other = stock(gateway, *books("a", "b", "c"), source="other", index=False)
    late = mark(oai, clock)
    last = stock(gateway, *books("d", sets=["x"]), index=False)
    earliest = oai.ask("Identify").one("earliestDatestamp").text
    for arguments, expected in [
        ({"from_": earliest}, early + other + last),
        ({"from_": "0001-01-01", "until": "9999-12-31"}, early + other + last),
        ({"from_": middle, "until": middle}, other),
        ({"until": middle}, early + other),
        ({"set": "source"}, early + other + last),
        ({"set": "source:local:x"}, early + last),
        ({"set": "source:local", "until": middle}, early),
        ({"set": "source:local", "from_": late}, last),
        ({"from_": mark(oai, clock)}, []),
        ({"until": "2000-01-01"}, []),
        ({"set": "source:loc"}, []),
    ]:
        assert live(oai, "ListIdentifiers", **arguments) == expected
        sizes = {
            token.get("completeListSize")
            for page in oai.pages(**arguments)
            for token in page.all("resumptionToken")
        }
        assert sizes == ({str(len(expected))} if len(expected) > 2 else set())


@on_both_databases
def test_sources_and_partners_sets_are_listed(gateway, oai):
    gateway.store.sources.add(Source("Łódź", title="Biblioteka <Łódzka>"))
    gateway.store.documents.put("partner-sets", "Łódź", '{"maps": "Mapy", "unused": "Empty"}')
    stock(gateway, *books("a", sets=["maps:old"]), source="Łódź", index=False)
    source = "source:~C5~81~C3~B3d~C5~BA"
    assert set_names(oai) == {
        "source": "Sources",
        source: "Biblioteka <Łódzka>",
        f"{source}:maps": "Mapy",
        f"{source}:maps:old": "maps:old",
    }


@on_both_databases
def test_only_real_changes_are_harvested_again(gateway, oai, clock):
    a, b, _ = stock(gateway, *books("a", "b", "c", sets=["x"]), index=False)
    since = mark(oai, clock)
    stock(gateway, item("a", ["x"], title="New"), deletion("b"), *books("c", sets=["x"]))
    sets = ["source:local", "source:local:x"]
    assert seen(oai, from_=since, set=sets[1]) == {a: (sets, True), b: (sets, False)}
    tombstone = oai.ask("GetRecord", identifier=PREFIX + b, metadataPrefix="mods")
    assert tombstone.one("header").get("status") == "deleted"


@on_both_databases
def test_a_change_of_roles_moves_the_records_that_it_touches(gateway, cli, oai, clock):
    touched, _ = stock(gateway, item("a", title="Lalka", abstract="Wokulski"), *books("b"))
    since = mark(oai, clock)
    cli("attributes", "role", "abstract", "--none")
    assert live(oai, from_=since) == [touched]
    assert oai.pages(metadataPrefix="qdc", from_=since)[0].texts("{*}description") == ["Wokulski"]


@on_both_databases
def test_a_remap_moves_the_records_that_it_changes(gateway, cli, oai, clock, tmp_path):
    changed, _ = stock(gateway, item("a", title="Lalka", subject="Warsaw"), *books("b"))
    mapping = tmp_path / "no-subjects.toml"
    mapping.write_text('extends = "dc"\nremove = ["subject"]\n')
    since = mark(oai, clock)
    cli("remap", "local", "--mapping", mapping)
    assert live(oai, from_=since) == [changed]


@on_both_databases
@needs_corpus
def test_real_records_are_valid_in_every_format(make_gateway, cli):
    gateway = make_gateway(processes=1)
    cli("import", CORPUS / "other", CORPUS / "oai" / "zenodo-oai-dc.xml", home=gateway.home)
    oai = OaiClient(create_app(gateway))
    for prefix in oai.ask("ListMetadataFormats").texts("metadataPrefix"):
        records = live(oai, metadataPrefix=prefix)
        assert len(records) > (0 if prefix in FORMAT_SETS else 100)


@on_both_databases
def test_identifiers_that_are_not_ours_do_not_exist(gateway, oai):
    (id_,) = stock(gateway, *books("a"), index=False)
    for identifier in (id_, f"oai:other.example.org:{id_}", PREFIX, PREFIX + "' OR ł"):
        assert oai.ask("ListMetadataFormats", identifier=identifier).error == "idDoesNotExist"


@on_both_databases
def test_a_harvested_record_has_its_provenance(gateway, oai):
    earlier = (
        '<originDescription harvestDate="2019-01-01" altered="false"><baseURL>http://first.example'
        "</baseURL><identifier>oai:first:1</identifier><datestamp>2018-01-01</datestamp>"
        "<metadataNamespace>urn:x</metadataNamespace></originDescription>"
    )
    url = "https://user:secret@partner.example/oai"
    header = Header("oai:partner:1", "2020-02-03", (), False, url, QDC, earlier)
    stock(gateway, item("", title="Lalka")._replace(header=header), source="partner", index=False)
    for prefix in ("oai_dc", "qdc"):
        outer, inner = oai.pages(metadataPrefix=prefix)[0].all("{*}originDescription")
        facts = ["https://partner.example/oai", "oai:partner:1", "2020-02-03", QDC]
        assert [child.text for child in outer[:4]] == facts
        assert (outer.get("altered"), inner[1].text) == ("true", "oai:first:1")


@on_both_databases
def test_openaire_is_offered_for_the_records_that_meet_it(gateway, oai):
    first, plain, *others = stock(
        gateway,
        item("a", **ARTICLE),
        *books("b"),
        item("c", ["x"], **ARTICLE),
        item("d", ["x"], **ARTICLE),
        index=False,
    )
    openaire = {"metadataPrefix": "oai_openaire"}
    for id_, offered in ((first, True), (plain, False)):
        prefixes = oai.ask("ListMetadataFormats", identifier=PREFIX + id_).texts("metadataPrefix")
        assert ("oai_openaire" in prefixes) == offered
    refused = oai.ask("GetRecord", identifier=PREFIX + plain, **openaire)
    assert refused.error == "cannotDisseminateFormat"
    assert oai.pages(**openaire)[0].one("resumptionToken").get("completeListSize") == "3"
    assert live(oai, set="source:local:x", **openaire) == others
    assert live(oai, set="~openaire") == []

    stock(gateway, *books("a"), deletion("c"), index=False)
    for verb in ("ListRecords", "ListIdentifiers"):
        assert set(seen(oai, verb, **openaire)) == {first, *others}
        assert live(oai, verb, **openaire) == others[1:]

    values = gateway.store.records.get(others[1]).values
    revise(gateway, [plain], lambda row: with_values(row, values, gateway.attributes), None)
    assert live(oai, **openaire) == [others[1], plain]


@on_both_databases
def test_tokens_outlive_the_server_but_not_the_store(gateway, oai, make_gateway):
    ids = stock(gateway, *books("a", "b", "c"), index=False)
    token = oai.pages()[0].token
    again = OaiClient(create_app(gateway)).ask("ListRecords", resumptionToken=token)
    assert again.texts("identifier") == [PREFIX + ids[2]]
    rebuilt = OaiClient(create_app(make_gateway()))
    assert rebuilt.ask("ListRecords", resumptionToken=token).error == "badResumptionToken"


@on_both_databases
@pytest.mark.parametrize("path", ["/oai", "/library/oai"])
def test_identify_behind_a_proxy(make_gateway, path):
    base = "https://example.org/library"
    gateway = make_gateway(base_url=base + "/", friends=["https://friend.example/oai"])
    for name, visibility in (("open", 0), ("closed", 2)):
        url = f"https://{name}.example/oai"
        gateway.store.sources.add(Source(name, "harvest", url=url, visibility=visibility))
    oai = OaiClient(create_app(gateway), path)
    reply = oai.ask("Identify")
    friends = ["https://friend.example/oai", "https://open.example/oai"]
    assert reply.texts("{*}baseURL") == [f"{base}/oai", *friends]
    assert reply.texts("{*}repositoryIdentifier") == ["gateway.example.org"]
    assert reply.texts("deletedRecord") == ["persistent"]
    assert f"{base}/oai/schemas/qdc.xsd" in oai.ask("ListMetadataFormats").texts("schema")
    assert 'href="/library/oai/browse?' in oai.http.get(path, headers={"Accept": "text/html"}).text


@on_both_databases
def test_defaults_are_warned_of(make_gateway):
    assert len(warnings(make_gateway().settings)) == 2
    (warning,) = warnings(make_gateway(admin_email="oai@library.example").settings)
    assert warning.startswith("repository_identifier")


def test_a_page_costs_the_same_at_any_depth(gateway):
    """Measured in steps of SQLite's virtual machine, which do not depend on the hardware."""
    stock(gateway, *books(*map(str, range(1500))), index=False)
    stock(gateway, *books(*"abcdefg"), source="small", index=False)
    oai, steps = OaiClient(create_app(gateway)), []

    for connection in gateway.store.database.readers.idle:
        connection.set_progress_handler(lambda: steps.append(1), 1)

    for arguments in ({}, {"set": "source:small"}, {"set": "source", "from_": "2000-01-01"}):
        token = oai.ask("ListRecords", metadataPrefix="oai_dc", **arguments).token
        steps.clear()
        assert oai.ask("ListRecords", resumptionToken=token).token
        assert 0 < len(steps) < 750

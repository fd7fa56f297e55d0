import gzip

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from provider import OAI_DC, Format, Identity, Set, oai_blueprint
from schemas import GatewayError
from schemas.namespaces import QDC, XSI
from tests.provider.oai_client import OaiClient, Reply
from tests.provider.shelf import Shelf, app_for, client_for, dc, entry, ids

LIST = "verb=ListRecords&metadataPrefix=oai_dc"


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("", "badVerb"),
        ("junk", "badVerb"),
        ("verb=", "badVerb"),
        ("verb=identify", "badVerb"),
        ("verb=%00%3C%FF", "badVerb"),
        ("verb=Identify&verb=Identify", "badVerb"),
        ("verb=Identify&set=maps", "badArgument"),
        ("verb=Identify&resumptionToken=x", "badArgument"),
        ("verb=ListRecords", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc", "badArgument"),
        ("verb=GetRecord&identifier=oai:a.b:1", "badArgument"),
        ("verb=GetRecord&identifier=a%0B&metadataPrefix=oai_dc", "badArgument"),
        ("verb=ListRecords&metadataPrefix=a+b", "badArgument"),
        ("verb=ListMetadataFormats&identifier=" + "x" * 5000, "badArgument"),
        (f"{LIST}&metadataPrefix=oai_dc", "badArgument"),
        (f"{LIST}&colour=red", "badArgument"),
        (f"{LIST}&set=", "badArgument"),
        (f"{LIST}&set=a::b", "badArgument"),
        (f"{LIST}&set=maps%0A", "badArgument"),
        (f"{LIST}&from=junk", "badArgument"),
        (f"{LIST}&from=2024-02-30", "badArgument"),
        (f"{LIST}&from=2024-1-1", "badArgument"),
        (f"{LIST}&from=٢٠٢٤-01-01", "badArgument"),
        (f"{LIST}&until=2024-01-01T00:00:00", "badArgument"),
        (f"{LIST}&until=2024-01-01T00:00:00.5Z", "badArgument"),
        (f"{LIST}&from=2024-01-01&until=2024-01-02T00:00:00Z", "badArgument"),
        (f"{LIST}&from=2024-01-02&until=2024-01-01", "badArgument"),
        (f"{LIST}&resumptionToken=x", "badArgument"),
        ("verb=ListRecords&resumptionToken=junk", "badResumptionToken"),
        ("verb=ListSets&resumptionToken=%22%C5%81%3C", "badResumptionToken"),
        ("verb=ListRecords&metadataPrefix=nope", "cannotDisseminateFormat"),
        (f"verb=GetRecord&metadataPrefix=nope&identifier={ids(1)[0]}", "cannotDisseminateFormat"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=invalid%22id", "idDoesNotExist"),
        ("verb=ListMetadataFormats&identifier=oai:a.b:1", "idDoesNotExist"),
        (f"{LIST}&until=1900-01-01", "noRecordsMatch"),
        (f"{LIST}&from=9999-12-31&until=9999-12-31", "noRecordsMatch"),
        (f"{LIST}&set=unknown", "noRecordsMatch"),
    ],
    ids=lambda value: value[:80],
)
def test_errors_have_a_code_and_a_text(query, code):
    reply = client_for(Shelf()).query(query)
    assert reply.error == code
    assert reply.one("error").text
    assert bool(reply.one("request").attrib) == (code not in ("badVerb", "badArgument"))


AWKWARD = st.lists(
    st.sampled_from([*"%#:/?[]@ &<\"'\\ł1a\n\x00\ufffe²", "oai:", "http://", "%41", "::", "[::1]"])
).map("".join)
CLIENT = client_for(Shelf())


@settings(derandomize=True, deadline=None, max_examples=200, database=None)
@given(AWKWARD)
def test_any_identifier_or_token_gets_a_valid_error(text):
    assert CLIENT.ask("ListMetadataFormats", identifier=text).error
    assert CLIENT.ask("ListRecords", resumptionToken=text).error


def test_a_repository_without_sets_says_so():
    shelf = Shelf()
    shelf.known_sets = []
    client = client_for(shelf)
    assert client.ask("ListSets").error == "noSetHierarchy"
    assert client.pages(set="any")[0].error == "noSetHierarchy"


def test_identify_is_as_the_official_validator_wants():
    friend = "https://friend.example.org/oai?a=1&b=2"
    shelf = Shelf(name="Łódź <&\x0b>", domain="shelf.example.org", friends=(friend,))
    reply = client_for(shelf).query("verb=Identify", base_url="https://host.example.org/lib")
    assert reply.root.prefix is None
    assert reply.root.get(f"{{{XSI}}}schemaLocation").endswith("/OAI-PMH.xsd")
    assert reply.texts("repositoryName") == ["Łódź <& >"]
    assert reply.texts("{*}baseURL") == ["https://host.example.org/lib/oai", friend]
    assert reply.one("{*}oai-identifier").prefix is None
    assert len(reply.one("responseDate").text) == len("2024-01-01T00:00:00Z")


def test_the_base_url_is_the_one_asked_unless_one_is_set():
    asked = OaiClient(app_for(Shelf()), "/oai/").ask("Identify")
    assert asked.texts("baseURL") == ["http://localhost/oai/"]
    fixed = client_for(Shelf(), base_url="https://example.org/x/oai").ask("Identify")
    assert fixed.texts("baseURL") == fixed.texts("request") == ["https://example.org/x/oai"]


def test_post_is_answered_like_get():
    http = client_for(Shelf()).http
    form = {"verb": "GetRecord", "metadataPrefix": "oai_dc", "identifier": ids(2)[0]}
    assert Reply(http.post("/oai", data=form).data).texts("{*}title") == ["Book 2"]
    assert Reply(http.post("/oai?verb=GetRecord", data=form).data).error == "badVerb"
    assert http.post("/oai", data={"verb": "x" * 100_000}).status_code == 413


@pytest.mark.parametrize(
    ("accepted", "used"), [("gzip, br", True), ("gzip;q=0", False), ("", False)]
)
def test_gzip_on_request(accepted, used):
    response = client_for(Shelf()).http.get(f"/oai?{LIST}", headers={"Accept-Encoding": accepted})
    assert (response.content_encoding == "gzip") == used
    assert "Accept-Encoding" in response.vary
    assert len(Reply(gzip.decompress(response.data) if used else response.data).all("record")) == 7


def test_an_xml_declaration_is_kept_out_of_metadata():
    shelf = Shelf()
    declaration = b'<?xml version="1.0" encoding="UTF-8"?>\n'
    shelf.items = [
        entry(1, metadata=declaration + dc("A")),
        entry(2, metadata=b"\xef\xbb\xbf" + declaration + dc("B")),
    ]
    assert client_for(shelf).pages()[0].texts("{*}title") == ["A", "B"]


def test_illegal_identifiers_and_sets_are_not_passed_on():
    shelf = Shelf()
    shelf.items = [entry(1, identifier="oai:a.b:100% <b>&", sets=("??", "fine"))]
    (page,) = client_for(shelf).pages()
    assert page.texts("identifier") == ["oai:a.b:100%25%20%3Cb%3E&"]
    assert page.texts("setSpec") == ["fine"]


def test_formats_are_told_for_each_item_and_our_schemas_are_served():
    class TwoFormats(Shelf):
        def formats(self):
            return [OAI_DC, Format("qdc", QDC, "qdc.xsd")]

        def get(self, identifier, prefix):
            found = super().get(identifier, prefix)
            return found if prefix == "oai_dc" else found._replace(metadata=None)

    client = client_for(TwoFormats())
    served = client.http.get(client.ask("ListMetadataFormats").texts("schema")[1])
    assert QDC in served.text
    assert client.http.get("/oai/schemas/nope.xsd").status_code == 404
    item = {"identifier": ids(1)[0]}
    assert client.ask("ListMetadataFormats", **item).texts("metadataPrefix") == ["oai_dc"]
    assert client.ask("GetRecord", metadataPrefix="qdc", **item).error == "cannotDisseminateFormat"


@pytest.mark.parametrize(
    "make",
    [
        lambda: Identity("x", "admin@localhost"),
        lambda: Identity("x", "a@example.org", domain="localhost"),
        lambda: Set("łódź", "Łódź"),
        lambda: Format("a b", "urn:x", "x.xsd"),
        lambda: oai_blueprint(Shelf(), page_size=0),
    ],
)
def test_what_would_make_responses_invalid_is_refused_at_once(make):
    with pytest.raises(GatewayError):
        make()

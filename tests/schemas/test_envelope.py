import pytest

from schemas.envelope import legal_datestamp, legal_set_spec, read_piece, read_record
from schemas.namespaces import DC, DCTERMS, OAI, PROVENANCE, XSI
from schemas.xml_repair import parse_strict
from schemas.xml_salvage import salvage

HEADER = "<header><identifier> id:1 </identifier><datestamp>20210311</datestamp></header>"
PAYLOAD = '<dc:dc><dc:date xsi:type="t:W3CDTF">1851</dc:date></dc:dc>'
NEEDED = f'xmlns:t="{DCTERMS}" xmlns:xsi="{XSI}" xmlns:dc="{DC}"'


def item(body, declarations=NEEDED):
    return read_record(parse_strict(f"<p {declarations}><record>{body}</record></p>".encode())[0])


def test_an_original_keeps_the_declarations_it_needs_whatever_the_page():
    body = f"{HEADER}<metadata>\n{PAYLOAD}\n</metadata>"
    other = f'xmlns="{OAI}" xmlns:unused="urn:u" ' + " ".join(reversed(NEEDED.split()))
    assert item(body) == item(body, other)
    assert parse_strict(item(body).original.data).nsmap == {"dc": DC, "t": DCTERMS, "xsi": XSI}
    assert item(body).header[:2] == ("id:1", "2021-03-11")
    assert item(body).header.namespace == DC


def test_a_payload_does_not_take_the_namespace_of_the_envelope():
    found = item(f"{HEADER}<metadata><record><leader/></record></metadata>", f'xmlns="{OAI}"')
    assert found.original.data == b"<record><leader/></record>"


@pytest.mark.parametrize("metadata", ["", "<metadata/>", "<metadata><!-- none --></metadata>"])
def test_a_live_header_with_no_metadata_is_a_problem(metadata):
    found = item(HEADER + metadata)
    assert "no metadata" in found.problem
    assert found.header.identifier == "id:1"


def test_a_deletion_has_no_original():
    found = item(HEADER.replace("<header>", '<header status="deleted">'))
    assert (found.original, found.header.deleted, found.problem) == (None, True, None)


def test_escaped_metadata_is_read():
    found = item(f"{HEADER}<metadata>&lt;dc>&lt;title>Emma&lt;/title>&lt;/dc></metadata>")
    assert found.original.data == b"<dc><title>Emma</title></dc>"
    assert found.repairs == ("escaped-metadata",)


def test_provenance_is_kept():
    origin = "<originDescription><baseURL>http://a.example/oai</baseURL></originDescription>"
    about = f'<about><provenance xmlns="{PROVENANCE}">{origin}</provenance></about>'
    found = item(f"{HEADER}<metadata>{PAYLOAD}</metadata>{about}")
    assert (
        parse_strict(found.header.provenance.encode()).tag == f"{{{PROVENANCE}}}originDescription"
    )


def test_a_record_beyond_repair_keeps_its_header():
    data = f"<record>{HEADER}<metadata><x></y></metadata></record>".encode()
    found = read_piece(salvage(data, "record", "header").pieces[0])
    assert (found.header.identifier, found.original.data) == ("id:1", data)
    assert "mismatch" in found.problem


@pytest.mark.parametrize(
    ("text", "legal"),
    [
        ("2021-03-11", "2021-03-11"),
        ("2021-03-11Z", "2021-03-11"),
        ("2021-03-11 10:00:00", "2021-03-11T10:00:00Z"),
        ("20210311100000", "2021-03-11T10:00:00Z"),
        ("2021-03-11T10:00:00.123+02:00", "2021-03-11T08:00:00Z"),
        ("2021-13-45", None),
        ("soon", None),
    ],
)
def test_datestamps_are_made_legal(text, legal):
    assert legal_datestamp(text) == legal


def test_set_specs_are_made_legal():
    assert [legal_set_spec(s) for s in ("a:b_1", "??", ":a b::", "")] == [
        "a:b_1",
        "~3F~3F",
        "a~20b",
        "",
    ]

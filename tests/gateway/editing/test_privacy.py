"""Nothing private gets out, in any format or by any route."""

import io
import json
import re

import pytest
from alembic.migration import MigrationContext
from alembic.operations import Operations

from crosswalks.formats.marc.serialising import as_original, marc21_in
from crosswalks.privacy import BUILT_IN, cut, cutting
from gateway.ingest.importing import Inputs, import_files
from gateway.jobs.runner import run_waiting_jobs
from gateway.records.privacy import review
from gateway.search import Search
from gateway.store.migrations.format_2 import privacy
from schemas import Original
from tests.crosswalks.formats.marc.samples import iso, records_of
from tests.gateway.editing.conftest import edit
from tests.gateway.stocking import item, on_both_databases, qdc, stock
from tests.shared import needs_corpus

LOG = "Submitted by A. Xylander (ax@uni.example) on 2012-03-01T10:00:00Z"
PUBLIC = ("001 1", "245 10$aLetters", "561 1 $aKept by Lee", "856 40$uhttp://e.example/1")
MARC = iso(
    *PUBLIC,
    "541 0 $6880-01$aXylander",
    "583 1 $aappraised$xXylander",
    "852   $aStacks$xXylander",
    "856 0 $fXylander@uni.example",
    "880 1 $6541-01$aXylander",
)
DC = '<dc xmlns="http://purl.org/dc/elements/1.1/"><title>Letters</title>{}</dc>'
MODS = '<mods xmlns="http://www.loc.gov/mods/v3"><titleInfo><title>Letters</title></titleInfo>{}</mods>'
VERSION = '<datastreamVersion CREATED="{}"><xmlContent>{}</xmlContent></datastreamVersion>'
XOAI = '<element name="{}"><element name="en"><field name="value">{}</field></element></element>'
PICA = (
    '<record xmlns="info:srw/schema/5/picaXML-v1.0"><datafield tag="021A"><subfield code="a">'
    'Letters</subfield></datafield><datafield tag="{}"><subfield code="a">Xylander</subfield>'
    "</datafield></record>"
)
JATS = (
    "<article><front><article-meta><title-group><article-title>Letters</article-title></title-group>"
    "<contrib-group><contrib><name><surname>Lee</surname></name><email>Xylander@uni.example</email>"
    "</contrib></contrib-group></article-meta></front></article>"
)
FILES = {
    "iso2709": MARC,
    "marcxml": as_original(marc21_in(Original("iso2709", MARC)), Original("xml", b"")).data,
    "mrk": "=LDR  00000nam a2200000 a 4500\n=245  10$aLetters\n=542  0\\$aXylander$g1990\n",
    "unimarc": iso("001 1", "200 1 $aLetters", "830   $aXylander"),
    "oai_dc": DC.format(f"<description>{LOG}</description>"),
    "qdc": qdc(title="Letters", provenance=LOG),
    "dim": '<dim><field mdschema="dc" element="title">Letters</field>'
    '<field mdschema="dc" element="description" qualifier="provenance">Xylander</field></dim>',
    "xoai": '<metadata xmlns="http://www.lyncode.com/xoai"><element name="dc">'
    + XOAI.format("title", "Letters")
    + f'<element name="description">{XOAI.format("provenance", "Xylander")}</element>'
    + "</element></metadata>",
    "mods": MODS.format('<note type="admin">Xylander</note>'),
    "mets": f"<mets xmlns='http://www.loc.gov/METS/'><dmdSec><mdWrap><xmlData>{MODS.format('')}"
    "</xmlData></mdWrap></dmdSec><amdSec><digiprovMD>Xylander</digiprovMD></amdSec></mets>",
    "foxml": '<digitalObject PID="a:1"><objectProperties><property NAME="m#ownerId" '
    'VALUE="Xylander"/></objectProperties><datastream ID="AUDIT">Xylander</datastream>'
    '<datastream ID="DC">'
    + VERSION.format("2001", DC.format("<subject>Xylander</subject>"))
    + VERSION.format("2002", DC.format(""))
    + "</datastream></digitalObject>",
    "csv": "id,title,Staff notes\n1,Letters,Xylander\n",
    "jsonl": json.dumps({"id": "1", "title": "Letters", "more": {"internal_note": "Xylander"}}),
    "turtle": '<http://e.example/1> <http://purl.org/dc/terms/title> "Letters";'
    ' <http://e.example/depositor> [ <http://e.example/name> "Xylander" ] .',
    "ris": "TY  - JOUR\nTI  - Letters\nRN  - Ask\nXylander\nL1  - file:///C:/Users/Xylander/a.pdf\n"
    f"N1  - {LOG}\nER  - \n",
    "bibtex": "@string{t = {Letters}} @book{a, title = t, owner = {Xylander}, staff-note = "
    "{Xylander}, file = {PDF:/home/Xylander/a.pdf:application/pdf}, pdf = {:C\\:/Xylander/a.pdf}}",
    "csl": json.dumps(
        [{"id": "1", "type": "book", "title": "Letters", "custom": {"staff note": "Xylander"}}]
    ),
    "lido": '<l:lido xmlns:l="http://www.lido-schema.org"><l:lidoRecID>1</l:lidoRecID>'
    "<l:descriptiveMetadata><l:objectIdentificationWrap><l:titleWrap><l:titleSet>"
    "<l:appellationValue>Letters</l:appellationValue></l:titleSet></l:titleWrap>"
    '<l:objectDescriptionWrap><l:objectDescriptionSet l:type="internal note">'
    "<l:descriptiveNoteValue>Xylander</l:descriptiveNoteValue></l:objectDescriptionSet>"
    "</l:objectDescriptionWrap></l:objectIdentificationWrap></l:descriptiveMetadata></l:lido>",
    "ead": '<ead><archdesc><did><unittitle>Letters</unittitle></did><odd localtype="staff">'
    '<p>Xylander</p></odd><bioghist><p>Born <date audience="internal">Xylander</date></p>'
    "</bioghist></archdesc></ead>",
    "pica": PICA.format("220B"),
}


def load(gateway, data, **options):
    data = data.encode() if isinstance(data, str) else data
    import_files(gateway, Inputs([io.BytesIO(data)]), **options)
    return gateway.store.records.after(0)[-1].id


def as_if_upgraded(gateway):
    with (
        gateway.store.database.writing() as connection,
        Operations.context(MigrationContext.configure(connection)),
    ):
        privacy.upgrade()


def telling(client, record_id):
    """The routes that name the person."""
    tails = ("", "/original", "/original/file", ".marcxml", ".mrc", ".mods", "/cite.ris")
    paths = [f"/record/{record_id}{tail}" for tail in tails]
    paths += [
        f"/oai?verb=ListRecords&metadataPrefix={each}" for each in ("marc21", "oai_dc", "edm")
    ]
    paths += ["/sru?query=letters&recordSchema=marcxml", f"/api/records/{record_id}"]
    replies = {path: client.get(path) for path in paths}
    assert all(r.status_code == 200 for path, r in replies.items() if "original" not in path)
    return [path for path, reply in replies.items() if b"Xylander" in reply.data]


def test_private_fields_are_cut_out_of_every_format(gateway, client, admin):
    for name, data in FILES.items():
        record_id = load(gateway, data, source=name)
        assert gateway.store.records.get(record_id).source == name
        assert telling(client, record_id) == [], name
        assert b"Letters" in client.get(f"/record/{record_id}/original/file").data, name
        assert b"Xylander" in admin.get(f"/record/{record_id}/original/file").data, name
    assert gateway.index.search(Search("xylander")).total == 0


@pytest.mark.parametrize(
    ("field", "data"),
    [
        ("037A", PICA.format("037A")),
        ("037A$a", PICA.format("037A")),
        ("email", JATS),
        ("A2", "TY  - BOOK\nTI  - Letters\nA2  - Xylander\nER  - \n"),
        ("note", "@book{a, title = {Letters}, note = {Xylander}}"),
    ],
)
def test_the_librarys_list_holds_in_partners_formats(gateway, client, cli, field, data):
    record_id = load(gateway, data)
    assert telling(client, record_id)
    cli("private", "add", field)
    assert telling(client, record_id) == []
    assert b"Letters" in client.get(f"/record/{record_id}/original/file").data


def test_the_rest_of_marc_stays_and_exports_keep_everything(gateway, client, cli):
    record_id = load(gateway, MARC)
    expected = iso(*PUBLIC, "583 1 $aappraised", "852   $aStacks")
    assert client.get(f"/record/{record_id}.mrc").data == expected
    assert cli("export", "--to", "iso2709").stdout_bytes == MARC


@needs_corpus
def test_real_deposit_logs_go_and_other_originals_are_untouched():
    for record in records_of("oai/dspace-dim-whoas-a.xml"):
        assert b'"provenance"' not in cut(record.original, BUILT_IN).data
    for file in ("marc/loc-books-100.mrc", "oai/eprints-caltech.xml", "rdf/lobid-a.nt"):
        assert all(cut(each.original, BUILT_IN) is each.original for each in records_of(file))


@pytest.mark.parametrize(
    ("data", "is_served"),
    [
        (iso(*PUBLIC, "500   $aXylander lives here."), True),
        (DC.format("<description>Xylander lives here</description>"), True),
        ("id,title,description\n1,Letters,Xylander lives here\n", True),
        ("TY  - BOOK\nTI  - Letters\nN1  - Xylander lives\nhere\nER  - \n", True),
        ("@book{a, title = {Letters}, note = {Xylander lives {h}ere}}", True),
        (iso("001 1", "200 1 $aLetters", "300   $aXylander lives here"), False),
        (DC.format("<description>Xylander</description><!-- Xylander -->"), False),
    ],
)
def test_a_value_removed_by_hand_is_gone_from_the_original(gateway, client, cli, data, is_served):
    record_id = load(gateway, data)
    cli("record", "edit", record_id, "description=")
    assert telling(client, record_id) == []
    assert client.get(f"/record/{record_id}/original").status_code == (200 if is_served else 404)
    assert ("/original" in client.get(f"/record/{record_id}").text) == is_served


def test_a_removed_value_goes_from_the_field_that_the_own_mapping_read(
    gateway, client, cli, tmp_path
):
    mapping = tmp_path / "own.toml"
    mapping.write_text('extends = "marc21"\n[[rule]]\nrole = "abstract"\nfrom = "599a"\n')
    record_id = load(gateway, iso(*PUBLIC, "599   $aXylander"), mapping=str(mapping))
    cli("record", "edit", record_id, "abstract=")
    assert telling(client, record_id) == []
    assert b"Kept by Lee" in client.get(f"/record/{record_id}/original/file").data


def test_a_format_without_a_cutter_is_withheld_and_not_mapped(gateway, client, monkeypatch):
    monkeypatch.setattr(cutting, "_cutter", lambda _: None)
    record_id = load(gateway, f"id,title,description\n1,Letters,{LOG}\n")
    assert telling(client, record_id) == []
    assert client.get(f"/record/{record_id}/original").status_code == 404


@on_both_databases
def test_the_librarys_list_moves_datestamps_values_and_index_terms(gateway, client, cli):
    plain = load(gateway, iso("001 2", "245 10$aOther"))
    noted = load(gateway, iso(*PUBLIC, "500   $aXylander", "999   $aXylander"))
    cli("record", "edit", noted, "issued=1900")
    before = gateway.store.records.many([plain, noted])
    assert "changed: 1" in cli("private", "add", "9xx", "500").output
    assert cli("private", "list").stdout == "9xx\n500\n"
    assert gateway.store.records.get(plain) == before[plain]
    assert gateway.store.records.get(noted).change > before[noted].change
    cli("record", "restore", noted, 1)
    load(gateway, iso("001 3", "245 10$aLater", "500   $aXylander"))
    assert telling(client, noted) == []
    assert gateway.index.search(Search("xylander")).total == 0
    cli("private", "remove", "500")
    assert gateway.index.search(Search("xylander")).total == 2
    cli("private", "add", "008[06]", status=1)


@on_both_databases
def test_an_upgrade_gives_new_datestamps_only_where_something_is_private(gateway):
    plain, private = load(gateway, iso("001 2", "245 10$aOther")), load(gateway, MARC)
    edit(gateway, plain, title="Corrected")
    as_if_upgraded(gateway)
    assert (review(gateway), review(gateway)) == (1, 0)
    assert [gateway.store.records.get(each).change for each in (plain, private)] == [3, 4]


def test_serve_reviews_an_upgraded_store_before_it_listens(gateway, cli, monkeypatch):
    load(gateway, MARC)
    as_if_upgraded(gateway)
    monkeypatch.setattr("gateway.cli.kit.wait_for_stop", lambda _: None)
    monkeypatch.setenv("GATEWAY_WEB_PROCESSES", "1")
    said = cli("serve", "--port", "0", "--no-worker").output
    assert said.index("private fields") < said.index("Serving")
    assert review(gateway) == 0


@on_both_databases
def test_only_a_record_that_was_public_leaves_a_tombstone_in_a_query_set(gateway, client, cli):
    def headers(arguments=""):
        page = client.get(f"/oai?verb=ListIdentifiers&metadataPrefix=oai_dc{arguments}").text
        return [each for each in re.findall("<header.*?</header>", page) if "illness" in each]

    cli("collection", "add", "illness", "--query", "tuberculosis")
    for source, command in (("vault", "restrict"), ("attic", "hide")):
        stock(gateway, item("0", title="Plain"), source=source)
        cli(command, "--source", source)
        stock(gateway, item("1", title="Tuberculosis"), source=source)
    (seen,) = stock(gateway, item("1", title="Tuberculosis"))
    cli("hide", seen)
    assert [seen in each for each in headers()] == [True]
    assert (
        client.get("/oai?verb=ListIdentifiers&metadataPrefix=oai_dc&set=illness").text.count(
            "<header"
        )
        == 1
    )
    cli("reveal", "--source", "attic")
    cli("hide", "--source", "attic")
    assert len(headers("&set=illness")) == 2


def test_records_and_sources_are_erased_in_the_workbench(gateway, admin, signed_in):
    first, second = stock(gateway, item("1", title="One"), item("2", title="Two"))
    assert signed_in("edit source:local").post(f"/admin/records/{first}/erase").status_code == 403
    assert "Erase the record" in admin.get(f"/admin/records/{first}/availability").text
    job = admin.post(f"/admin/records/{first}/erase").location
    run_waiting_jobs(gateway)
    assert "Records erased: 1" in admin.get(job).text
    assert "erased" in admin.get(f"/admin/records/{first}/history").text
    assert not gateway.store.records.get(second).deleted
    admin.post("/admin/sources/local/erase")
    run_waiting_jobs(gateway)
    assert gateway.store.records.get(second).erased

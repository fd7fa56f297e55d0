"""METS over OAI-PMH names public files, and no others."""

from lxml import etree

from gateway.catalogue.identifiers import oai_prefix
from gateway.model.audience import Access
from gateway.records.privacy import change_private_fields, review
from tests.gateway.depositing import FAR, PNG, add, new_record
from tests.gateway.stocking import item, stock
from tests.shared import xml_schema

HREF = "{http://www.w3.org/1999/xlink}href"


def test_a_page_is_valid_and_has_only_what_is_public(gateway, client):
    [record_id] = stock(gateway, item("1", title="Atlas", provenance="A secret donor"))
    change_private_fields(gateway, add=["provenance"])
    review(gateway)
    add(gateway, record_id, "secret-main.pdf", access=Access.RESTRICTED)
    add(gateway, record_id, "scans/żółć #1.png", PNG, page=1, label="i")
    add(gateway, record_id, "secret-later.txt", b"1", embargo=FAR)
    add(gateway, record_id, "secret-licence.txt", b"2", use="licence")
    add(gateway, record_id, "secret-draft.txt", b"3", state="draft")
    new_record(gateway, "2")
    page = client.get("/oai?verb=ListRecords&metadataPrefix=mets")
    assert "secret" not in page.text
    root = etree.fromstring(page.data)
    for mets in (documents := root.findall(".//{*}mets")):
        xml_schema("mets.xsd").assertValid(mets)
    assert len(documents) == 2
    assert len(ids := root.xpath("//@ID")) == len(set(ids))
    [file] = root.iter("{*}file")
    assert client.get(file[0].get(HREF), buffered=True).data == PNG
    assert root.find(".//{*}div[@TYPE='page']").get("ORDERLABEL") == "i"
    name = oai_prefix(gateway) + record_id
    one = client.get(f"/oai?verb=GetRecord&metadataPrefix=mets&identifier={name}")
    assert etree.tostring(etree.fromstring(one.data).find(".//{*}file")) == etree.tostring(file)

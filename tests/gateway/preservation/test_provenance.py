import msgspec
from lxml import etree

from gateway import Gateway
from gateway.model.audience import STAFF, Access, Audience
from gateway.preservation.events import events_of
from gateway.preservation.keys import allowed_signers, public_keys
from gateway.preservation.premis import premis_document
from gateway.preservation.provenance import Provenance, provenance_of, restore_provenance
from gateway.records.file_access import withdraw_edition
from tests.gateway.depositing import add, new_record
from tests.gateway.stocking import on_both_databases
from tests.shared import xml_schema


@on_both_databases
def test_provenance_comes_back_in_another_home(gateway, tmp_path):
    record_id = new_record(gateway, index=False)
    add(gateway, record_id, "atlas.pdf")
    sent = msgspec.json.encode(provenance_of(gateway, record_id))
    came = msgspec.json.decode(sent, type=Provenance)
    assert [each.kind for each in came.events] == ["ingestion", "digital signature generation"]

    with Gateway(tmp_path / "other") as other:
        add(other, new_record(other, index=False), "atlas.pdf")
        for _ in range(2):
            assert restore_provenance(other, record_id, came) == []
        assert other.store.signed_manifests.of(record_id)[1:] == list(came.manifests)
        assert {e.id for e in came.events} <= {e.id for e in events_of(other, record_id)}
        signers = allowed_signers(public_keys(other).values()).splitlines()
        assert f'imported namespaces="file" {came.keys[0].ssh}' in signers


def test_a_manifest_of_other_files_is_refused(gateway, tmp_path):
    record_id = new_record(gateway, index=False)
    add(gateway, record_id, "atlas.pdf")
    with Gateway(tmp_path / "other") as other:
        add(other, new_record(other, index=False), "atlas.pdf", b"something else")
        [warning] = restore_provenance(other, record_id, provenance_of(gateway, record_id))
        assert "lists other files" in warning
        assert len(public_keys(other)) == 1


def test_premis_is_valid_and_tells_only_staff_of_closed_files(make_gateway):
    gateway = make_gateway(ark_naan="12345")
    record_id = new_record(gateway, index=False)
    add(gateway, record_id, "a & b.pdf")
    closed = add(gateway, record_id, "donor.txt", b"Anna", access=Access.PRIVATE).files[1]
    add(gateway, record_id, "elsewhere.pdf", None, url="https://example.org/a.pdf")
    stored = withdraw_edition(gateway, record_id, 3, actor="keeper") and gateway.store.records.get(
        record_id
    )
    for audience in (STAFF, Audience()):
        document = premis_document(gateway, stored, audience)
        xml_schema("premis-3-0.xsd").assertValid(etree.fromstring(document))
        assert b"a &amp; b.pdf" in document
        for secret in ("donor", closed.sha256, "keeper"):
            assert (secret.encode() in document) == (audience is STAFF)

import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crosswalks.registry import formats
from gateway import Gateway
from gateway.catalogue.arks import ark_for, ark_of, check_character
from gateway.publishing.exporting import export_records
from gateway.records.ark_changes import announce_arks
from gateway.store.sources import Source
from tests.gateway.depositing import add
from tests.gateway.stocking import deletion, item, stock

BASE = "http://localhost"
ATLAS = {
    "title": "Atlas of the coast",
    "creator": "Nowak, Anna",
    "publisher": "Town library",
    "type": "Text",
    "language": "eng",
    "date": "1902",
    "accessRights": "info:eu-repo/semantics/openAccess",
    "subject": "Coasts",
    "identifier": ["https://doi.org/10.1234/atlas"],
    "rights": "http://creativecommons.org/publicdomain/mark/1.0/",
}


@pytest.fixture
def gateway(make_gateway):
    return make_gateway(ark_naan="12345", handle_prefix="20.500.1", base_url=BASE, sparql=True)


@pytest.fixture
def atlas(gateway):
    [record_id] = stock(gateway, item("1", **ATLAS))
    return record_id, ark_for("12345", record_id)


def test_the_check_character_is_noids_and_arks_never_change():
    assert check_character("13030/xf93gt2") == "q"
    assert ark_for("12345", "0" * 19 + "1")[:-1] == "ark:/12345/00000000000000001"


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.integers(0, 16**20 - 1), st.integers(11, 27), st.sampled_from("0159bkxz"))
def test_a_slip_of_one_character_is_caught(number, place, other):
    ark = ark_for("12345", f"{number:020x}")
    wrong = ark[:place] + other + ark[place + 1 :]
    swapped = ark[:place] + ark[place + 1] + ark[place] + ark[place + 2 :]
    for each in (ark, wrong, swapped):
        assert (check_character(each[5:-1]) == each[-1]) == (each == ark)


def test_an_ark_resolves_in_every_spelling(gateway, client, cli, atlas):
    record_id, ark = atlas
    link = f"{BASE}/record/{record_id}"
    assert client.get(f"/api/records/{record_id}").json["ark"] == ark
    for spelling in (ark, ark.replace(":/", ":"), f"{ark[:15]}-{ark[15:]}", f"{ark}/", f"{ark}."):
        assert client.get(f"/{spelling}").location == link, spelling
    assert client.get(f"/{ark.upper()}").location == link
    assert client.get(f"/resolve?id=https://n2t.net/{ark}").location == link
    assert client.get(f"/{ark}/content").location == f"{link}/content"
    assert "who: Nowak, Anna\nwhat: Atlas of the coast\n" in client.get(f"/{ark}?info").text
    for wrong in (ark[:-1], ark[:-1] + "01"[ark[-1] == "0"], ark.replace("12345", "12346")):
        assert client.get(f"/{wrong}").status_code == 404
    cli("hide", ark)
    assert client.get(f"/{ark}?info").status_code == 404
    cli("reveal", ark)
    stock(gateway, deletion("1"))
    assert client.get(f"/{ark}").status_code == 410


def test_the_ark_goes_out_in_every_format(gateway, client, cli, atlas):
    record_id, ark = atlas
    add(gateway, record_id, "atlas.pdf")
    urls = [f"/record/{record_id}", "/sru?query=atlas", "/feed.rss", "/feed.atom"]
    for each in formats():
        urls += [f"/oai?verb=ListRecords&metadataPrefix={each.output_name}"] * bool(each.oai)
        urls += [f"/record/{record_id}.{each.suffix}"] * bool(each.link)
        if each.writer:
            export_records(gateway, each.output_name, output := io.BytesIO())
            assert ark.encode() in output.getvalue(), each.output_name
    assert [url for url in urls if ark not in client.get(url).text] == []
    assert record_id in cli("sparql", f'SELECT ?r {{ ?r dc:identifier "{ark}" }}').stdout


@pytest.mark.parametrize("form", ["csv", "marc21"])
def test_an_export_that_comes_back_does_not_store_the_ark(gateway, cli, atlas, tmp_path, form):
    cli("export", "--to", form, "--output", tmp_path / "export")
    cli("import", tmp_path / "export")
    assert b"ark:" not in gateway.store.records.get(atlas[0]).values_json


def test_harvesters_are_told_of_own_records_once(gateway, atlas):
    gateway.store.sources.add(Source("partner", "harvest"))
    [theirs] = stock(gateway, item("2", title="Theirs"), source="partner")
    assert ark_of(gateway, gateway.store.records.get(theirs)) is None
    before = gateway.store.changes.state().change
    with Gateway(gateway.home, ark_naan="") as off:
        assert announce_arks(off) == 0
        assert [announce_arks(gateway), announce_arks(gateway)] == [1, 0]
        assert gateway.store.records.changed_since(before, 9) == [atlas[0]]
        assert [announce_arks(off), announce_arks(off)] == [1, 0]


def test_handles_are_written_and_imported_names_go_on_resolving(gateway, client, cli, atlas):
    names = ["http://hdl.handle.net/20.500.1/77", "hdl:1721.1/5", "ark:/99999/fk4x"]
    moved, hidden = stock(gateway, item("2", title="Moved", identifier=names), item("3", title="H"))
    cli("hide", hidden)
    admin = "100 HS_ADMIN 86400 1110 ADMIN 200:111111111111:0.NA/20.500.1"
    assert cli("handles").stdout == "".join(
        f"CREATE 20.500.1/{suffix}\n{admin}\n1 URL 86400 1110 UTF8 {BASE}/record/{record_id}\n\n"
        for suffix, record_id in ((atlas[0], atlas[0]), ("77", moved))
    )
    assert cli("handles", "--modify").stdout.startswith(f"MODIFY 20.500.1/{atlas[0]}\n1 URL")
    for path in ("handle/20.500.1/77", "handle/1721.1/5", "ark:/99999/fk4-x"):
        assert client.get(f"/{path}").location == f"{BASE}/record/{moved}", path
    assert client.get(f"/handle/20.500.1/{atlas[0]}").location == f"{BASE}/record/{atlas[0]}"
    assert client.get(f"/handle/20.500.1/{hidden}").status_code == 404


def test_a_restricted_record_has_no_public_name_manifest_or_event(gateway, client, cli, atlas):
    record_id, ark = atlas
    add(gateway, record_id, "atlas.pdf")
    [signed] = gateway.store.signed_manifests.of(record_id)
    own = ["preservation", "premis.xml", "editions/1/manifest.json"]
    own += [f"manifests/{signed.name}.{suffix}" for suffix in ("json", "description.json")]
    urls = [f"/{ark}", f"/{ark}?info", f"/handle/20.500.1/{record_id}"]
    urls += [f"/record/{record_id}/{path}" for path in own]
    assert {client.get(url).status_code for url in urls} == {200, 302}
    cli("restrict", "--source", "local")
    assert {client.get(url).status_code for url in urls} == {404}

"""Packages are what other tools take, and bring a library back as it was."""

import json
import os
import shutil
import subprocess
import unicodedata
from hashlib import sha256
from urllib.parse import unquote

import bagit
import pytest
from lxml import etree

from gateway.archival.exporting import export_packages
from gateway.archival.model import EditionEntry
from gateway.archival.payload import asset_paths
from gateway.assets.store import asset_key
from gateway.catalogue.collections import Collections
from gateway.catalogue.privacy import public_original
from gateway.model.editions import File
from gateway.preservation.provenance import provenance_of
from gateway.records.membership import add_collection
from gateway.records.privacy import change_private_fields
from gateway.settings import load_settings
from gateway.store.sources import Source
from gateway.web import create_app
from tests.gateway.archival.libraries import NAMES, fill, library_of, restore
from tests.gateway.depositing import FAR, add, new_record
from tests.gateway.stocking import item, on_both_databases, stock
from tests.shared import xml_schema

HREF = "{http://www.w3.org/1999/xlink}href"


def check_round_trip(make_gateway, folder, to, seed):
    old, new = (
        make_gateway(ark_naan="12345", repository_identifier="old.example.org"),
        make_gateway(),
    )
    ids = fill(old, seed)
    assert not export_packages(old, to, folder).rejections
    report = restore(new, folder)
    assert (report.status, report.errors, report.counts.seen) == ("complete", [], len(ids))
    assert library_of(new) == library_of(old)
    assert load_settings(new.home, {}).repository_identifier == "old.example.org"
    for record_id in ids:
        was, now = provenance_of(old, record_id), provenance_of(new, record_id)
        assert {each.id for each in was.events} <= {each.id for each in now.events}
        assert set(was.manifests) <= set(now.manifests)
    assert restore(new, folder).counts.unchanged == len(ids)
    return old, new, ids


@pytest.mark.parametrize("seed", range(int(os.environ.get("ARCHIVAL_SEEDS", "1"))))
def test_any_library_comes_back_the_same(make_gateway, tmp_path, seed):
    check_round_trip(make_gateway, tmp_path / "out", ("ocfl", "bagit")[seed % 2], seed)


@on_both_databases
def test_the_public_gets_what_it_got_before(make_gateway, tmp_path):
    old, new, ids = check_round_trip(make_gateway, tmp_path / "out", "bagit", 100)
    paths = [f"/record/{each}{rest}" for each in ids for rest in ("/content", ".marcxml")]
    paths += [f"/api/records/{each}" for each in ids]

    def answers(gateway):
        client = create_app(gateway).test_client()
        return [client.get(path, buffered=True).status_code for path in paths]

    assert answers(new) == (before := answers(old))
    assert {200} < set(before)


def test_bags_are_valid_and_their_mets_names_every_file(make_gateway, tmp_path):
    check_round_trip(make_gateway, tmp_path / "out", "bagit", 1)
    bags, named = [each for each in (tmp_path / "out").iterdir() if each.is_dir()], 0
    for bag in bags:
        bagit.Bag(str(bag)).validate()
        xml_schema("mets.xsd").assertValid(mets := etree.parse(bag / "data/mets.xml"))
        xml_schema("mods-3-8.xsd").assertValid(mets.find(".//{*}mods"))
        for file in mets.iterfind(".//{*}file[@CHECKSUM]"):
            data = (bag / "data" / unquote(file[0].get(HREF))).read_bytes()
            assert sha256(data).hexdigest() == file.get("CHECKSUM")
            named += 1
        for link in mets.iterfind(".//{*}mdRef"):
            document = etree.parse(bag / "data" / link.get(HREF))
            if link.get("MDTYPE") == "PREMIS":
                xml_schema("premis-3-0.xsd").assertValid(document)
    assert named > 5


@pytest.mark.skipif(not shutil.which("ocfl-root.py"), reason="ocfl-py is not on PATH")
def test_ocfl_py_accepts_the_storage_root(gateway, tmp_path):
    fill(gateway, 1)
    count = export_packages(gateway, "ocfl", tmp_path / "out").counts.added
    command = ["ocfl-root.py", "validate", "--root", tmp_path / "out"]
    command += ["--validate-objects", "--check-digests"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    said = result.stdout + result.stderr
    assert f"{count} / {count} are VALID" in said
    assert "INVALID" not in said
    assert "[W0" not in said


@pytest.mark.skipif(not shutil.which("ssh-keygen"), reason="OpenSSH is absent")
def test_a_package_proves_itself_and_marks_what_is_closed(gateway, tmp_path):
    record_id = new_record(gateway)
    add(gateway, record_id, "open.pdf")
    add(gateway, record_id, "later.txt", b"later", embargo=FAR, state="draft")
    export_packages(gateway, "bagit", tmp_path / "out")
    data = tmp_path / "out" / record_id / "data"
    [signature] = data.glob("signatures/*.json.sig")
    command = ["ssh-keygen", "-Y", "verify", "-f", data / "signatures/allowed_signers"]
    command += ["-I", "library", "-n", "file", "-s", signature]
    subprocess.run(command, input=signature.with_suffix("").read_bytes(), check=True)
    mets = etree.parse(data / "mets.xml")
    reasons = {e.get("ID"): e.findtext(".//{*}RightsDeclaration") for e in mets.iter("{*}rightsMD")}
    assert [(f[0].get(HREF), reasons.get(f.get("ADMID"))) for f in mets.iter("{*}file")] == [
        ("editions/1/open.pdf", None),
        ("editions/1/open.pdf", "draft"),
        ("editions/2/later.txt", "draft, under embargo until 2096-10-02T07:06:40Z"),
    ]


def test_no_two_files_meet_on_a_disk_that_ignores_case():
    names = [*NAMES, "a", "a/b", "b/c", "b", "a?", "a*", "/".join(["long" * 60] * 4)]
    files = tuple(File(name, f"{n:064x}") for n, name in enumerate(names))
    paths = asset_paths([EditionEntry(1, "draft", 0, 0, "", None, files)]).values()
    folded = {each.casefold() for each in paths}
    assert len(folded) == len(names)
    assert not any(other.startswith(f"{each}/") for each in folded for other in folded)
    assert max(len(step.encode()) for each in paths for step in each.split("/")) <= 255


def test_packages_that_lay_on_a_mac_come_back(gateway, make_gateway, tmp_path):
    record_id, new = new_record(gateway, index=False), make_gateway()
    add(gateway, record_id, "cerámica/perfiliería %0A.pdf")
    add(gateway, record_id, "cerámica/żagle.txt", b"sails")
    for to, fate in (("bagit", "added"), ("ocfl", "unchanged")):
        export_packages(gateway, to, out := tmp_path / to)
        for path in sorted(out.rglob("*"), reverse=True):
            if path.is_dir():
                (path / ".DS_Store").write_bytes(b"Bud1")
            path.rename(path.with_name(unicodedata.normalize("NFD", path.name)))
        assert getattr(restore(new, out).counts, fate) == 1
    assert library_of(new) == library_of(gateway)


def test_a_partner_comes_back_without_its_secrets_or_schedule(gateway, make_gateway, tmp_path):
    options = {"prefix": "mods", "schedule": "daily", "headers": {"X-Key": "hunter2"}}
    url = "https://ann:hunter2@partner.example.org/oai"
    gateway.store.sources.add(Source("partner", "harvest", "Partner", url, options=options))
    [record_id] = stock(gateway, item("1", title="Atlas"), source="partner")
    add_collection(gateway, "atlases", query="atlas")
    export_packages(gateway, "ocfl", tmp_path / "out")
    files = (each for each in (tmp_path / "out").rglob("*") if each.is_file())
    assert not any(b"hunter2" in each.read_bytes() for each in files)
    restore(new := make_gateway(), tmp_path / "out")
    source = new.store.sources.get("partner")
    assert (source.kind, source.url) == ("harvest", "https://partner.example.org/oai")
    assert source.options == {"prefix": "mods"}
    assert Collections(new.store).get("atlases").query == "atlas"
    assert "atlases" in new.store.records.get(record_id).sets


def test_a_field_that_was_just_made_private_stays_so(gateway, make_gateway, tmp_path):
    [record_id] = stock(gateway, item("1", title="Atlas", provenance="A donor"))
    change_private_fields(gateway, add=["provenance"])
    export_packages(gateway, "bagit", tmp_path / "out")
    restore(new := make_gateway(), tmp_path / "out")
    stored = new.store.records.get(record_id)
    assert b"donor" in stored.original_data
    assert b"donor" not in stored.values_json + public_original(new, stored).data


def test_a_damaged_asset_costs_only_its_record(gateway, tmp_path):
    bad, good = new_record(gateway, "1"), new_record(gateway, "2")
    digest = add(gateway, bad, "a.pdf").files[0].sha256
    gateway.assets.write(asset_key(digest), b"rot")
    [rejection] = export_packages(gateway, "bagit", tmp_path / "out").rejections
    assert "is damaged" in rejection
    assert {each.name for each in (tmp_path / "out").iterdir()} == {good, "gateway-library.json"}


@pytest.mark.parametrize(("to", "packing"), [("bagit", "zip"), ("ocfl", "tar")])
def test_the_commands_leave_and_come_back(gateway, cli, tmp_path, to, packing):
    record_id, out, home = new_record(gateway), tmp_path / "out", tmp_path / "new"
    add(gateway, record_id, "a.pdf")
    add(gateway, record_id, "later.txt", b"later", embargo=FAR)
    assert "--output" in cli("export", "--to", to, status=2).output
    cli("export", "--to", to, "--output", out)
    assert "not an empty folder" in cli("export", "--to", to, "--output", out, status=1).output
    packed = shutil.make_archive(tmp_path / "packed", packing, out)
    for options in (["--dry-run"], []):
        report = json.loads(cli("import", packed, "--json", *options, home=home).stdout)
        assert (report["added"], report["files"]) == (1, {"stored": 2, "public": 1, "closed": 1})
    [key] = json.loads(cli("key", "list", "--json", home=home).stdout)
    assert key["state"] == "imported"
    assert "no key" in cli("key", "adopt", "nonsense", home=home, status=1).output
    cli("key", "adopt", key["id"].lower(), home=home)
    assert "retired" in cli("key", "list", home=home).stdout
    premis = etree.fromstring(cli("fixity", "premis", record_id, home=home).stdout_bytes)
    assert {"a.pdf", "later.txt", "ingestion"} <= set(premis.itertext())
    assert "1 unchanged" in cli("import", out, home=home).stdout
    assert "a.pdf" in cli("file", "list", record_id, home=home).stdout
    assert record_id in cli("search", "atlas", "--json", home=home).stdout
    cli("verify", home=home)
    cli("undo", "1", home=home)
    assert record_id not in cli("search", "atlas", "--json", home=home).stdout

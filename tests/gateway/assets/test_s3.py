import random
import socket
import time
from functools import partial
from urllib.parse import quote

import pytest
import requests

from gateway.assets.copies import LocalCopies
from gateway.assets.errors import AssetError
from gateway.assets.storage import open_storage
from gateway.assets.store import asset_key, derived_key
from gateway.preservation.audit import audit
from gateway.preservation.places import places
from gateway.records.asset_removal import collect_orphans
from gateway.records.erasure import erase_records
from gateway.records.full_text import make_searchable
from gateway.records.new_files import NewFile, receive
from gateway.web import create_app
from tests.gateway.depositing import PDF, add, holdings, new_record
from tests.gateway.derivatives.making import holding, pdf
from tests.s3_server import BUCKET, KEY, SECRET, s3_server

# Large enough to go up in parts.
LARGE = random.Random(1).randbytes(9 * 2**20)


@pytest.fixture(scope="module")
def endpoint(tmp_path_factory):
    with s3_server(tmp_path_factory.mktemp("s3")) as address:
        yield address


def url(endpoint, folder, secret=SECRET):
    return f"s3://{KEY}:{quote(secret, safe='')}@{BUCKET}/{folder}?endpoint={endpoint}"


@pytest.mark.parametrize("database", ["postgresql"])
def test_what_one_machine_deposits_another_sends(make_gateway, serve, endpoint):
    first = make_gateway(asset_url=url(endpoint, "shared"))
    second = make_gateway(
        asset_url=first.settings.asset_url, database_url=first.settings.database_url
    )
    key = new_record(first)
    digest = add(first, key, "large.bin", LARGE).edition.main.sha256
    add(first, key, "empty", b"")
    link = f"{serve(second)}/record/{key}"
    assert requests.get(f"{link}/content").content == LARGE
    assert requests.get(f"{link}/content", headers={"Range": "bytes=5-9"}).content == LARGE[5:10]
    assert requests.get(f"{link}/editions/2/files/empty").content == b""
    with second.assets.local(digest) as path:
        assert path.read_bytes() == LARGE
    first.assets.write(derived_key(digest, "text"), b"words")
    receive(first, NewFile("orphan", PDF))
    assert collect_orphans(second, grace=-60).orphans == 1
    erase_records(second, [key])
    assert list(first.assets.storage.walk("")) == []
    assert list((first.home / "assets").rglob("*")) == [first.home / "assets" / "incoming"]


def test_a_file_in_a_bucket_is_searched_and_drawn_from_one_copy(make_gateway, endpoint):
    gateway = make_gateway(asset_url=url(endpoint, "derived"))
    key = holding(gateway, ("a.pdf", pdf("tide", "walrus")))
    assert make_searchable(gateway) == []
    incoming = gateway.assets.storage.incoming
    [copy] = incoming.iterdir()
    client = create_app(gateway).test_client()
    assert "/view?page=2" in client.get("/api/search?q=walrus").text
    canvas = client.get(f"/iiif/{key}/manifest").json["items"][1]
    for address in (f"/record/{key}/thumbnail", canvas["items"][0]["items"][0]["body"]["id"]):
        assert client.get(address).mimetype == "image/jpeg"
    assert list(incoming.iterdir()) == [copy]
    erase_records(gateway, [key])
    assert [*incoming.iterdir(), *gateway.assets.storage.walk("")] == []


def test_a_local_copy_expires_but_not_under_its_reader(gateway):
    with LocalCopies(seconds=0).using("a", gateway.assets.draft) as path:
        time.sleep(0.05)
        assert path.exists()
    for _ in range(500):
        time.sleep(0.01 * path.exists())
    assert not path.exists()


def test_a_backup_of_a_folder_is_restored_into_a_bucket(gateway, cli, endpoint, tmp_path):
    key, home = new_record(gateway), tmp_path / "new"
    add(gateway, key, "a.pdf")
    cli("backup", tmp_path / "backup.zip")
    home.mkdir()
    (home / "gateway.toml").write_text(f'asset_url = "{url(endpoint, "restored")}"')
    cli("restore", tmp_path / "backup.zip", home=home)
    assert cli("file", "get", key, home=home).stdout_bytes == PDF
    assert not (home / "assets" / "sha256").exists()


def test_a_wrong_key_or_an_absent_server_deposits_nothing(make_gateway, endpoint):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        for place in (endpoint, f"http://127.0.0.1:{unheard.getsockname()[1]}"):
            gateway = make_gateway(asset_url=url(place, "x", "wrong-secret"))
            key = new_record(gateway)
            with pytest.raises(AssetError, match="s3://library/x") as refusal:
                add(gateway, key, "a.pdf")
            assert "wrong-secret" not in str(refusal.value)
            assert holdings(gateway, key) == []


@pytest.mark.parametrize(
    ("location", "problem"),
    [
        ("s3://bucket", "no keys"),
        ("s3://", "must look like"),
        ("s3://k:s@bucket?endpiont=x", "must look like"),
        ("s3://k:s@bucket?endpoint=host", "must begin with"),
        ("ftp://host/folder", "Give a folder"),
    ],
)
def test_an_unusable_address_is_refused_before_any_request(
    tmp_path, monkeypatch, location, problem
):
    monkeypatch.delenv("AWS_ACCESS_KEY_ID", raising=False)
    with pytest.raises(AssetError, match=problem):
        open_storage(location, tmp_path)


def test_a_bucket_is_a_replica_that_mends_and_is_mended(make_gateway, cli, endpoint):
    gateway = make_gateway(asset_replicas=[url(endpoint, "replica")])
    key = new_record(gateway, index=False)
    asset = asset_key(add(gateway, key, "a.pdf").edition.main.sha256)
    primary, replica = (each.assets for each in places(gateway))
    for place in (primary, replica):
        for damage in (partial(place.write, asset, b"rot"), partial(place.storage.remove, asset)):
            damage()
            report = audit(gateway, repair=True)
            assert (len(report.repaired), report.damage, place.read(asset)) == (1, [], PDF)
        assert [place.read(name) for name, _ in place.storage.walk("damaged")] == [b"rot"]
    status = cli("fixity", "status", home=gateway.home).stdout
    assert f"s3://{BUCKET}/replica" in status and "secret" not in status
    assert erase_records(gateway, [key]).warnings == []
    assert list(replica.storage.walk("")) == []

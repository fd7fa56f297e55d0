import hashlib
import json
import random
import shlex
import shutil
import socket
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from gateway import Gateway
from gateway.model.audience import Access
from gateway.preservation.audit import audit
from gateway.preservation.events import events_of
from gateway.preservation.keys import SigningError, public_keys
from gateway.preservation.signatures import are_valid, sign
from gateway.preservation.stamp_signatures import signed_statement
from gateway.preservation.upkeep import follow, stamp_manifests
from gateway.records.file_access import set_file_access
from gateway.records.full_text import make_searchable
from gateway.web import create_app
from tests.gateway.depositing import PDF, add, new_record
from tests.gateway.signing_in import bearer
from tests.gateway.stocking import item, stock


def run(folder, command, input=None):
    program, *arguments = shlex.split(command)
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    done = subprocess.run([program, *arguments], cwd=folder, input=input, capture_output=True)
    return done.returncode == 0


def test_readers_tools_accept_manifests_of_old_and_new_keys(gateway, client, cli, tmp_path):
    record_id = new_record(gateway)
    add(gateway, record_id, "żagle.pdf")
    cli("key", "rotate")
    add(gateway, record_id, "notes.txt", b"notes")
    keys = {each["id"]: each for each in json.loads(cli("key", "list", "--json").stdout)}
    (tmp_path / "signers").write_bytes(client.get("/allowed_signers").data)
    for number, state in ((1, "retired"), (2, "signing")):
        url = f"/record/{record_id}/editions/{number}/manifest"
        manifest, description = client.get(f"{url}.json"), client.get(f"{url}.description.json")
        assert manifest.json["files"][0]["sha256"] == hashlib.sha256(PDF).hexdigest()
        assert manifest.json["description_sha256"] == hashlib.sha256(description.data).hexdigest()
        assert "Atlas of the coast" in description.text
        key = keys[manifest.json["key"]]
        assert key["state"] == state
        for suffix in ("sig", "minisig"):
            (tmp_path / f"m.{suffix}").write_bytes(client.get(f"{url}.json.{suffix}").data)
        for data, is_sound in ((manifest.data, True), (manifest.data + b" ", False)):
            (tmp_path / "m").write_bytes(data)
            ssh = "ssh-keygen -Y verify -f signers -I library -n file -s m.sig"
            assert run(tmp_path, ssh, data) == is_sound
            assert run(tmp_path, f"minisign -V -P {key['minisign']} -m m") == is_sound
    assert audit(gateway).damage == []
    assert "minisign -V" in client.get(f"/record/{record_id}/preservation").text
    assert "Files deposited" in client.get(f"/record/{record_id}").text


def test_no_flipped_bit_goes_unnoticed():
    chance, key = random.Random(0), Ed25519PrivateKey.from_private_bytes(bytes(32))
    public = key.public_key().public_bytes_raw()
    for _ in range(150):
        parts = [data := chance.randbytes(chance.randint(1, 99)), *sign(key, data)]
        assert are_valid(public, *parts)
        changed = bytearray(parts[part := chance.randrange(3)])
        changed[chance.randrange(len(changed))] ^= 1 << chance.randrange(8)
        parts[part] = bytes(changed)
        assert not are_valid(public, *parts)


def test_a_file_that_is_closed_later_leaves_every_public_manifest(gateway, client):
    record_id = new_record(gateway, index=False)
    add(gateway, record_id, "atlas.pdf")
    secret = add(gateway, record_id, "donor.txt", b"Anna").files[1]
    set_file_access(gateway, record_id, ["donor.txt"], access=Access.RESTRICTED)
    start = f"/record/{record_id}"
    urls = [f"{start}/preservation", f"{start}/premis.xml", f"{start}/editions/2/manifest.json"]
    urls += [
        f"{start}/manifests/{s.name}.json" for s in gateway.store.signed_manifests.of(record_id)
    ]
    for headers, sees in (({}, False), (bearer(gateway, "view source:local", writes=False), True)):
        text = "".join(client.get(url, headers=headers).text for url in urls)
        assert ("donor" in text, secret.sha256 in text) == (sees, sees)
    public = client.get(urls[2]).json
    assert ([each["path"] for each in public["files"]], public["complete"]) == (
        ["atlas.pdf"],
        False,
    )


def test_a_new_description_is_signed_and_the_old_one_is_for_staff(gateway, client):
    record_id = new_record(gateway, index=False)
    add(gateway, record_id, "atlas.pdf")
    stock(gateway, item("1", title="Atlas of the hills"))
    for _ in range(2):
        follow(gateway)
    old, new = (
        f"/record/{record_id}/manifests/{each.name}"
        for each in gateway.store.signed_manifests.of(record_id)
    )
    assert client.get(f"{old}.json").status_code == 200
    assert client.get(f"{old}.description.json").status_code == 404
    assert "hills" in client.get(f"{new}.description.json").text
    assert [e.kind for e in events_of(gateway, record_id)].count("metadata modification") == 1


def test_derivations_are_summarised(gateway):
    record_id = new_record(gateway, index=False)
    for name in ("a.txt", "b.txt"):
        add(gateway, record_id, name, f"The text of {name}".encode())
    for _ in range(2):
        make_searchable(gateway, [record_id], again=True)
    [event] = [each for each in events_of(gateway, record_id) if each.kind == "creation"]
    assert (event.outcome, len(event.assets)) == ("success", 2)


def test_a_deposit_waits_for_no_key_and_the_audit_says_why_it_is_unsigned(make_gateway):
    gateway = make_gateway(signing_key="library.key")
    add(gateway, new_record(gateway, index=False), "atlas.pdf")
    [damage] = audit(gateway).damage
    assert "Cannot read the signing_key" in damage.problem
    assert run(gateway.home, "ssh-keygen -q -t ed25519 -N '' -f library.key")
    assert audit(gateway).damage == []
    [key] = public_keys(gateway).values()
    assert (gateway.home / "library.key.pub").read_text().startswith(key.ssh)


def test_a_restored_home_goes_on_signing_and_leaves_the_replicas_alone(make_gateway, cli, tmp_path):
    gateway = make_gateway(asset_replicas=[str(tmp_path / "replica")])
    record_id = new_record(gateway, index=False)
    add(gateway, record_id, "atlas.pdf")
    cli("backup", tmp_path / "all.zip", home=gateway.home)
    cli("restore", tmp_path / "all.zip", home=tmp_path / "restored")
    with Gateway(tmp_path / "restored") as restored:
        add(restored, record_id, "notes.txt", b"notes")
        assert public_keys(restored) == public_keys(gateway)
        assert (audit(restored).damage, restored.settings.asset_replicas) == ([], ())


@pytest.fixture
def authority(tmp_path, request):
    """`openssl ts` behind HTTP. It gives its `answer` instead, if that is set."""
    (tmp_path / "tsa.cnf").write_text(
        "[tsa]\ndefault_tsa=t\n[t]\nserial=serial\nsigner_cert=tsa.pem\nsigner_key=tsa.key\n"
        "signer_digest=sha256\ndefault_policy=1.2.3\ndigests=sha256\ncerts=other.pem\n"
        "[req]\ndistinguished_name=dn\n[dn]\n"
    )
    # Real authorities send their chain too.
    other = "-newkey ed25519 -nodes -keyout other.key -out other.pem -subj /CN=other"
    assert run(tmp_path, f"openssl req -config tsa.cnf -x509 {other}")
    assert run(
        tmp_path,
        f"openssl req -config tsa.cnf -x509 -newkey {request.param} -nodes"
        " -keyout tsa.key -out tsa.pem -subj /CN=tsa"
        " -addext extendedKeyUsage=critical,timeStamping",
    )

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            (tmp_path / "query").write_bytes(self.rfile.read(int(self.headers["Content-Length"])))
            run(tmp_path, "openssl ts -reply -config tsa.cnf -queryfile query -out reply")
            self.send_response(200)
            self.end_headers()
            self.wfile.write(server.answer or (tmp_path / "reply").read_bytes())

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.answer = None
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize(
    "authority", ["ec -pkeyopt ec_paramgen_curve:P-256", "rsa:1024"], indirect=True
)
def test_a_time_stamp_is_fetched_and_openssl_accepts_it(make_gateway, authority, tmp_path):
    gateway = make_gateway(timestamp_url=f"http://127.0.0.1:{authority.server_port}/")
    record_id = new_record(gateway, index=False)
    add(gateway, record_id, "atlas.pdf")
    authority.answer = b"<html>Closed for the night</html>"
    with pytest.raises(SigningError, match="gave no time stamp"):
        stamp_manifests(gateway)
    authority.answer = None
    assert [stamp_manifests(gateway), stamp_manifests(gateway)] == [1, 0]
    client = create_app(gateway).test_client()
    for name in ("manifest.json", "manifest.json.tsr"):
        (tmp_path / name).write_bytes(client.get(f"/record/{record_id}/editions/1/{name}").data)
    check = "openssl ts -verify -in manifest.json.tsr -CAfile tsa.pem -data"
    assert run(tmp_path, f"{check} manifest.json")
    assert not run(tmp_path, f"{check} tsa.cnf")
    assert audit(gateway).damage == []

    reply = (tmp_path / "manifest.json.tsr").read_bytes()
    statement = signed_statement(reply)
    for place in range(len(reply) - 1, 0, -7):
        rotten = reply[:place] + bytes([reply[place] ^ 1]) + reply[place + 1 :]
        assert signed_statement(rotten) in (b"", statement)
        assert signed_statement(reply[:place]) == b""
    rotten = reply[:-1] + bytes([reply[-1] ^ 1])
    gateway.store.database.execute_many("UPDATE signed_manifests SET timestamp = ?", [(rotten,)])
    assert "time stamp that does not fit" in audit(gateway).damage[0].problem
    assert audit(gateway, repair=True).damage == []
    assert gateway.store.signed_manifests.of(record_id)[0].timestamp == reply


def test_an_authority_that_is_down_holds_up_no_deposit(make_gateway):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        gateway = make_gateway(timestamp_url=f"http://127.0.0.1:{closed.getsockname()[1]}/")
        assert add(gateway, new_record(gateway, index=False), "atlas.pdf").changed
        with pytest.raises(SigningError, match="cannot be reached"):
            stamp_manifests(gateway)

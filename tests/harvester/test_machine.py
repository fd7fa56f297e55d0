"""What the client takes from the machine: logins, proxies and authorities."""

import shutil
import socket
import ssl
from base64 import b64encode
from urllib.parse import quote

import pytest

from harvester import Access
from harvester.transport import _as_sent
from tests.gateway.access.slapd import make_certificate
from tests.harvester.conftest import harvest
from tests.oai_server import OaiServer, answer


def basic(login):
    return f"Basic {b64encode(login.encode()).decode()}"


def seen(server, header):
    return {headers.get(header) for headers in server.request_headers}


@pytest.mark.parametrize(
    ("entry", "access", "sent"),
    [
        ("default", Access(), None),
        ("default", Access(auth=("own", "secret")), basic("own:secret")),
        ("machine 127.0.0.1", Access(), basic("other:word")),
        ("machine 127.0.0.1", Access(auth=("own", "secret")), basic("own:secret")),
        ("machine 127.0.0.1", Access(headers={"Authorization": "Bearer own"}), "Bearer own"),
    ],
)
def test_netrc_counts_only_for_a_named_host_with_no_login(
    server, tmp_path, monkeypatch, entry, access, sent
):
    (tmp_path / "netrc").write_text(f"{entry} login other password word\n")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    assert harvest(server, access=access).status == "complete"
    assert seen(server, "Authorization") == {sent}


@pytest.fixture
def set_proxy(monkeypatch):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    return lambda proxy: monkeypatch.setenv("http_proxy", proxy)


@pytest.mark.parametrize("password", ["made#up", "made/up", "made?up", "made@up", "made:[up"])
def test_a_proxy_gets_its_password_and_no_message_does(server, set_proxy, password):
    proxy = server.url.removeprefix("http://").removesuffix("/oai")
    with OaiServer() as behind, socket.socket() as closed:
        for spelling in (password, quote(password, safe="")):
            set_proxy(f"http://staff:{spelling}@{proxy}")
            assert harvest(behind).status == "complete"
        assert seen(server, "Proxy-Authorization") == {basic(f"staff:{password}")}
        server.fault(answer(f"Denied: {password}".encode(), 407), times=None)
        closed.bind(("127.0.0.1", 0))
        for address in (proxy, f"127.0.0.1:{closed.getsockname()[1]}", "127.0.0.1:port", ""):
            set_proxy(f"staff:{password}@{address}")
            verdict = harvest(behind, limits={"retries": 0}).verdict
            assert verdict.status != "complete"
            assert "made" not in repr(verdict)


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is absent")
@pytest.mark.parametrize("variable", ["SSL_CERT_FILE", "REQUESTS_CA_BUNDLE"])
def test_the_machines_authorities_count_unless_a_bundle_is_named(tmp_path, monkeypatch, variable):
    (tmp_path / "other").mkdir()
    certificate, other = make_certificate(tmp_path), make_certificate(tmp_path / "other")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, tmp_path / "key.pem")
    monkeypatch.setenv(variable, str(certificate))
    with OaiServer(2, context=context) as server:
        assert harvest(server).status == "complete"
        verdict = harvest(server, access=Access(ca_bundle=str(other))).verdict
        assert "cannot be verified" in verdict.problem


def test_a_redirect_keeps_the_bytes_of_its_path():
    assert _as_sent("/bücher".encode().decode("latin-1")) == "/bücher"
    assert _as_sent("/bücher?a=%20") == "/b%FCcher?a=%20"

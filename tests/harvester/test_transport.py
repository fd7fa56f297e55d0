import gzip
import shutil
import ssl
import subprocess
import zlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from harvester import Access, Client, HarvestError, base_url
from harvester.addresses import check_redirect, may_see_secrets
from harvester.transport import Transport
from tests.harvester.conftest import harvest
from tests.oai_server import OaiServer, answer, cut, error, reset, rewrite

PAGE = b"<!DOCTYPE html><html><body>Checking your browser</body></html>"
PASSING = {
    "429": answer(status=429),
    "500": answer(b"Oops", 500),
    "503": answer(status=503, Retry_After="0"),
    "reset": reset,
    "html": answer(PAGE),
    "empty": answer(),
    "cut": cut,
    "cut in transit": lambda right: replace(cut(right), headers={"Content-Length": 99999}),
    "cut gzip": lambda right: replace(right, body=gzip.compress(right.body)[:-30]),
    "damaged token": rewrite(b"<resumptionToken", b"<resump<tionToken"),
    "no list": answer(b"<OAI-PMH><responseDate/></OAI-PMH>"),
}


@pytest.fixture
def waits(monkeypatch):
    waited = []
    monkeypatch.setattr(Transport, "pause", lambda _, s: waited.append(s) if s > 0 else None)
    return waited


@pytest.mark.parametrize("fault", PASSING)
def test_a_passing_fault_is_retried(server, fault):
    server.fault(PASSING[fault], page=2, times=2)
    run = harvest(server)
    assert (run.status, run.titles, len(run.items)) == ("complete", server.live(), 10)


@pytest.mark.parametrize("fault", PASSING)
def test_a_lasting_fault_is_never_the_end_of_the_list(server, fault):
    def lasting(right):
        return PASSING[fault](right) if server.requests[1:] else right

    server.fault(lasting, times=None)
    run = harvest(server)
    assert (run.status, len(run.items), run.verdict.next_since) == ("partial", 3, None)
    assert server.url in run.verdict.problem and run.verdict.resumable


def test_a_stall_is_retried(server):
    server.fault(lambda right: replace(right, wait=60), page=2)
    assert harvest(server, limits={"timeout": 0.3, "retries": 8}).status == "complete"


def test_a_challenge_is_reported_and_not_evaded(server):
    server.fault(answer(PAGE, 403), times=None)
    run = harvest(server)
    assert (run.status, len(server.requests)) == ("failed", 1)
    assert all(part in run.verdict.problem for part in (server.url, "403", "Checking your browser"))


def test_waits_double_and_obey_retry_after(server, waits):
    server.fault(answer(status=502), page=1, times=2)
    server.fault(answer(status=503, Retry_After="30"), page=2)
    in_a_minute = format_datetime(datetime.now(UTC) + timedelta(seconds=60), usegmt=True)
    server.fault(answer(status=429, Retry_After=in_a_minute), page=3)
    assert harvest(server, limits={"backoff": 1}).status == "complete"
    assert 0.75 <= waits[0] <= 1 and 1.5 <= waits[1] <= 2 and waits[2] == 30 < waits[3] <= 60


def test_the_delay_is_kept_between_requests(server, waits):
    harvest(server, access=Access(delay=50))
    assert len(waits) == 3 and min(waits) > 40


def test_a_long_wait_defers_the_harvest(server):
    server.fault(answer(status=503, Retry_After="7200"), page=2)
    verdict = harvest(server).verdict
    assert (verdict.status, verdict.resumable) == ("deferred", True)
    assert timedelta(hours=1.9) < verdict.not_before - datetime.now(UTC) <= timedelta(hours=2)


@pytest.mark.parametrize("status", [400, 422, 500])
def test_a_protocol_error_is_read_whatever_its_status(server, status):
    server.fault(error("badResumptionToken", status), page=2)
    assert "begun again" in harvest(server).verdict.warnings[0]


@pytest.mark.parametrize(
    ("pack", "label", "mislabelled"),
    [
        (gzip.compress, "gzip", False),
        (zlib.compress, "deflate", False),
        (lambda body: zlib.compress(body, wbits=-15), "deflate", False),
        (lambda body: gzip.compress(body[:99]) + gzip.compress(body[99:]), "gzip", False),
        (gzip.compress, "identity", True),
        (bytes, "gzip", True),
        (lambda body: gzip.compress(gzip.compress(body)), "gzip", True),
    ],
)
def test_compression_is_told_from_the_bytes(server, pack, label, mislabelled):
    server.fault(lambda right: answer(pack(right.body), Content_Encoding=label)(right))
    run = harvest(server)
    assert run.titles == server.live()
    assert run.verdict.warnings == ("Responses needed repair: compression.",) * mislabelled


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_response_has_a_limit_of_size(server, pack):
    server.fault(answer(pack(b" " * 1_000_000)), verb=None, times=None)
    run = harvest(server, limits={"response_bytes": 50_000})
    assert (run.status, len(server.requests)) == ("failed", 2)
    assert "larger than the limit of 50,000 bytes" in run.verdict.problem


def test_a_response_has_a_limit_of_time(server):
    server.fault(lambda right: replace(right, drip=0.05), verb=None, times=None)
    run = harvest(server, limits={"response_time": 0.1, "retries": 0})
    assert run.status == "failed" and "more than 0.1 s" in run.verdict.problem


def test_a_base_url_keeps_its_own_query_and_drops_a_pasted_request(server):
    run = harvest(server, f" {server.url}?site=a%20b&verb=GetRecord&identifier=x#top")
    assert run.status == "complete"
    assert server.requests[0] == {"site": "a b", "verb": "ListRecords", "metadataPrefix": "oai_dc"}
    assert set(server.requests[1]) == {"site", "verb", "resumptionToken"}


@pytest.mark.parametrize("url", ["ftp://example.org/", "example.org/oai", "http://", "http://[x"])
def test_only_http_urls_are_taken(url):
    with pytest.raises(HarvestError, match="not an http or https URL"):
        base_url(url)


def test_secrets_are_kept_out_of_messages(server):
    server.fault(answer(b"Bad key sesame-123", 401))
    access = Access(headers={"X-Key": "sesame-123"})
    assert "sesame" not in harvest(server, access=access).verdict.problem + repr(access)
    for refused in (
        lambda: base_url("https://me:sesame@example.org/"),
        lambda: Access(headers={"X-Key": "sesame\n"}),
    ):
        with pytest.raises(HarvestError) as raised:
            refused()
        assert "sesame" not in str(raised.value)


def test_a_redirect_is_followed_and_reported_and_gets_no_secrets(server):
    access = Access("oai@example.org", headers={"X-Key": "sesame"}, auth=("me", "sesame"))
    with OaiServer() as old:
        old.fault(answer(status=301, Location=server.url), times=None)
        run = harvest(old, access=access)
    assert run.titles == server.live()
    assert run.verdict.warnings == (f"{old.url} redirects to {server.url}.",)
    assert {"X-Key", "Authorization", "From"} <= set(old.request_headers[0])
    assert not any({"X-Key", "Authorization"} & set(sent) for sent in server.request_headers)


def test_secrets_follow_an_upgrade_to_https_but_not_a_downgrade():
    assert may_see_secrets("http://a.example/oai", "https://a.example/oai")
    assert not may_see_secrets("https://a.example/oai", "http://a.example/oai")


def test_a_circle_of_redirects_fails(server):
    server.fault(answer(status=302, Location="/oai"), times=None)
    assert "in a circle" in harvest(server).verdict.problem


ADDRESSES = {
    "public.example": ["93.184.216.34"],
    "other.example": ["93.184.216.35"],
    "inside.example": ["10.0.0.5"],
    "mixed.example": ["93.184.216.34", "192.168.0.2"],
    "link.example": ["169.254.7.7"],
}


@pytest.mark.parametrize(
    ("source", "target", "allowed"),
    [
        ("public", "https://other.example/", True),
        ("public", "http://inside.example/", False),
        ("public", "http://mixed.example/", False),
        ("public", "http://link.example/", False),
        ("public", "http://127.0.0.1/", False),
        ("public", "http://[::ffff:10.0.0.5]/", False),
        ("public", "http://[fe80::7]/", False),
        ("public", "ftp://other.example/", False),
        ("inside", "http://10.0.0.6/", True),
        ("inside", "http://public.example/", True),
        ("inside", "http://link.example/", False),
    ],
)
def test_a_redirect_may_not_lead_inwards(source, target, allowed):
    """The decision alone: nothing is looked up and no connection is opened."""
    try:
        check_redirect(f"http://{source}.example/oai", target, ADDRESSES.__getitem__)
    except HarvestError:
        assert not allowed
    else:
        assert allowed


def test_the_client_asks_the_guard_before_it_follows(server):
    with OaiServer() as outside:
        outside.fault(answer(status=302, Location=server.url), verb="Identify")
        url = outside.url.replace("127.0.0.1", "localhost")
        client = Client(url, resolver=lambda host: ADDRESSES["public.example"])
        with client, pytest.raises(HarvestError, match="not followed"):
            client.identify()
    assert server.requests == []


def test_one_request_at_a_time_goes_to_a_host(server):
    server.fault(lambda right: replace(right, wait=0.01), times=None)
    with ThreadPoolExecutor(3) as threads:
        statuses = list(threads.map(lambda _: harvest(server).status, range(3)))
    assert (statuses, server.most_at_once) == (["complete"] * 3, 1)


def test_the_proxy_in_the_environment_is_used(server, monkeypatch):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("http_proxy", server.url.removesuffix("/oai"))
    with OaiServer() as behind:
        assert harvest(behind).titles == server.live()
    assert behind.requests == []


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is absent")
def test_a_private_authority_needs_its_bundle(tmp_path):
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    more = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", certificate, "-keyout", key]
    subprocess.run([*command.split(), *more], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with OaiServer(2, context=context) as server:
        assert "CA bundle" in harvest(server).verdict.advice
        assert harvest(server, access=Access(ca_bundle=str(certificate))).status == "complete"

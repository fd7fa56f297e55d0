import json
import socket
import ssl
import threading
import time
from contextlib import contextmanager
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from urllib.parse import quote

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from gateway.harvesting.sources import add_source
from gateway.operations import alerts
from gateway.operations.alert_channels import Alert, DeliveryError, channels
from gateway.operations.alerts import send_alerts
from gateway.operations.findings import Verification, keep_verification
from gateway.store.sources import Source
from tests.gateway.access.slapd import make_certificate
from tests.gateway.harvesting.conftest import QUICK
from tests.oai_server import OaiServer, rewrite


@contextmanager
def mail_server(**options):
    inbox = SimpleNamespace(messages=[])

    async def keep(_server, _session, envelope):
        inbox.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    with socket.create_server(("127.0.0.1", 0)) as probe:
        inbox.port = probe.getsockname()[1]
    handler = SimpleNamespace(handle_DATA=keep)
    server = Controller(
        handler, "127.0.0.1", inbox.port, server_hostname="mail", ready_timeout=30, **options
    )
    server.start()
    try:
        yield inbox
    finally:
        server.stop()


@pytest.fixture
def mail():
    with mail_server() as inbox:
        yield inbox


@pytest.fixture
def hook():
    hook = SimpleNamespace(posts=[], status=200)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if hook.status == 200:
                hook.posts.append(body)
            self.send_response(hook.status)
            self.end_headers()

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        hook.url = f"http://127.0.0.1:{server.server_port}/s3cret"
        yield hook
        server.shutdown()


@pytest.fixture
def gateway(make_gateway, mail, hook):
    return make_gateway(
        **QUICK,
        name="Biblioteka Łódzka",
        alert_emails=["keeper@example.org"],
        smtp_url=f"smtp://127.0.0.1:{mail.port}",
        alert_webhook=hook.url,
    )


def states(hook):
    return [[each["state"] for each in post["alerts"]] for post in hook.posts]


def run(gateway, status, source="partner", **details):
    store = gateway.store
    if not store.sources.find(source):
        store.sources.add(Source(source, "harvest"))
    store.runs.finish(store.runs.start("harvest", source, "tests").id, status, **details)


def test_harvests_report_a_failure_once_and_then_the_recovery(gateway, cli, mail, hook):
    with OaiServer(3) as server, socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        add_source(gateway, "partner", server.url)
        cli("harvest")
        gateway.store.sources.update("partner", url=f"http://127.0.0.1:{unheard.getsockname()[1]}")
        cli("harvest", status=1)
        cli("harvest", status=1)
        gateway.store.sources.update("partner", url=server.url)
        cli("harvest")
        cli("harvest")
    assert states(hook) == [["failed"], ["ok"]]
    assert [each["Subject"] for each in mail.messages] == [
        "[Biblioteka Łódzka] The harvest of partner failed",
        "[Biblioteka Łódzka] partner has recovered",
    ]
    assert "See `gateway runs 2`." in mail.messages[0].get_content()


def test_changes_that_come_together_share_a_message(gateway, mail, hook):
    run(gateway, "failed", "first", error="<!channel>\r\nBcc: x@example.org")
    run(gateway, "partial", "second")
    keep_verification(gateway, Verification(started=1, damaged=2))
    assert (send_alerts(gateway), send_alerts(gateway)) == (3, 0)
    assert states(hook) == [["failed", "incomplete", "damaged"]]
    assert "<!channel>" not in hook.posts[0]["text"]
    [message] = mail.messages
    assert message["Subject"].endswith("(and 2 more)") and message["Bcc"] is None
    keep_verification(gateway, Verification(started=2))
    run(gateway, "deferred", "first")
    send_alerts(gateway)
    assert [each["topic"] for each in hook.posts[1]["alerts"]] == ["verification"]


def test_a_surprise_is_reported_once_even_if_a_quiet_run_follows_it(gateway, hook):
    for surprises in (["Half is deleted."], [], ["Half is deleted."], ["All are renamed."]):
        run(gateway, "complete", surprises=surprises)
        run(gateway, "complete")
        send_alerts(gateway)
    told = [post["alerts"][0]["details"] for post in hook.posts]
    assert told == [["Half is deleted."], ["All are renamed."]]


def test_a_surprise_that_each_run_meets_again_is_reported_once(gateway, cli, hook):
    with OaiServer(9) as server:
        server.put(9, "Salt roads")
        server.tick(hours=1)
        server.fault(rewrite(b":0009<", b":0001<"), times=None)
        add_source(gateway, "partner", server.url)
        cli("harvest", status=3)
        for _ in range(2):
            cli("harvest", "--full", status=3)
    assert states(hook) == [["surprised"]]


@pytest.mark.parametrize("password", ["p@ss/word", "hasło"])
def test_a_login_follows_starttls_with_a_trusted_server(
    make_gateway, tmp_path, monkeypatch, password
):
    certificate, logins = make_certificate(tmp_path), []
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, tmp_path / "key.pem")

    def check(_server, _session, _envelope, _mechanism, given):
        logins.append((given.login.decode(), given.password.decode()))
        return AuthResult(success=logins[-1][1] == password, handled=False)

    def send(secret):
        url = f"smtp://keeper%40example.org:{quote(secret, safe='')}@127.0.0.1:{mail.port}"
        settings = make_gateway(alert_emails=["keeper@example.org"], smtp_url=url).settings
        channels(settings)["e-mail"](settings, [Alert("test", "", "ok", "A test")])

    with mail_server(tls_context=context, authenticator=check, auth_required=True) as mail:
        with pytest.raises(DeliveryError, match="certificate"):
            send(password)
        assert logins == []
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        with pytest.raises(DeliveryError, match="535"):
            send(password + "!")
        send(password)
    assert (logins[-1], len(mail.messages)) == (("keeper@example.org", password), 1)


def test_an_overdue_source_recovers_only_when_its_run_has_ended(gateway, hook, monkeypatch):
    run(gateway, "complete")
    monkeypatch.setattr(alerts, "next_run", lambda _: int(time.time()) - 7200)
    send_alerts(gateway)
    begun = gateway.store.runs.start("harvest", "partner", "tests")
    with gateway.store.claims.hold(f"run {begun.id}"):
        send_alerts(gateway)
        assert states(hook) == [["overdue"]]
        gateway.store.runs.finish(begun.id, "complete")
    monkeypatch.undo()
    send_alerts(gateway)
    assert states(hook) == [["overdue"], ["ok"]]


def test_only_the_channel_that_failed_is_tried_again(gateway, mail, hook):
    run(gateway, "failed")
    hook.status = 503
    with pytest.raises(DeliveryError, match="HTTP 503") as raised:
        send_alerts(gateway)
    assert "s3cret" not in str(raised.value)
    hook.status = 200
    send_alerts(gateway)
    assert (len(mail.messages), len(hook.posts)) == (1, 1)


def test_the_command_tries_each_channel_and_sends_no_password_in_the_clear(
    cli, make_gateway, mail, hook
):
    assert cli("alerts", "test").stderr == "Sent by e-mail.\nSent by webhook.\n"
    for password, cause in (("hunter2", "STARTTLS"), ("hunter2/x", "%2F")):
        url = f"smtp://127.0.0.1:{password}@127.0.0.1:{mail.port}"
        home = make_gateway(alert_emails=["keeper@example.org"], smtp_url=url).home
        said = cli("alerts", "test", home=home, status=1).stderr
        assert cause in said and "hunter2" not in said
    assert (len(mail.messages), len(hook.posts)) == (1, 1)
    assert "No alerts" in cli("alerts", "send", home=make_gateway().home, status=1).stderr

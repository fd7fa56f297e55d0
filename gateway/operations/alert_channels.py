"""Delivering alerts by e-mail and by webhook."""

import smtplib
from base64 import b64encode
from collections.abc import Callable, Sequence
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from typing import NamedTuple
from urllib.parse import unquote, urlsplit
from xml.sax.saxutils import escape

import requests

from gateway import __version__
from gateway.settings import Settings
from harvester.session import Session
from harvester.trust import tls_context
from schemas import GatewayError, clean_text

_TIMEOUT = 20


class DeliveryError(GatewayError):
    """A message was not accepted. The text names no password and no secret part of a URL."""


class Alert(NamedTuple):
    topic: str
    """``source``, ``surprise``, ``verification`` or ``test``."""
    source: str
    state: str
    summary: str
    details: tuple[str, ...] = ()


Channel = Callable[[Settings, Sequence[Alert]], None]


def channels(settings: Settings) -> dict[str, Channel]:
    """The channels that are set up, by name."""
    chosen = [("e-mail", settings.alert_emails, _mail), ("webhook", settings.alert_webhook, _post)]
    return {name: send for name, is_set, send in chosen if is_set}


def _text(settings: Settings, alerts: Sequence[Alert]) -> str:
    parts = ["\n  ".join(map(clean_text, (each.summary, *each.details))) for each in alerts]
    if settings.base_url:
        parts.append(f"{settings.base_url.rstrip('/')}/admin/")
    return "\n\n".join(parts)


def _mail(settings: Settings, alerts: Sequence[Alert]) -> None:
    sender = settings.alert_sender or settings.admin_email
    more = f" (and {len(alerts) - 1} more)" if len(alerts) > 1 else ""
    message = EmailMessage()
    message["Subject"] = " ".join(f"[{settings.name}] {alerts[0].summary}{more}".split())
    message["From"], message["To"] = sender, ", ".join(settings.alert_emails)
    message["Date"] = formatdate(usegmt=True)
    message["Message-ID"] = make_msgid(domain=sender.rpartition("@")[2])
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(_text(settings, alerts), cte="quoted-printable")
    try:
        _submit(settings.smtp_url, message)
    except (OSError, ValueError) as error:
        raise DeliveryError(f"The mail server of smtp_url took no message: {error}") from None


def _submit(smtp_url: str, message: EmailMessage) -> None:
    url = urlsplit(smtp_url)
    if not url.hostname:
        raise DeliveryError("alert_emails needs smtp_url, such as smtp://mail.example.org:587.")
    try:
        port = url.port or 0
    except ValueError:  # Its text would quote the password.
        raise DeliveryError(
            "smtp_url has no valid port. In a password, write /, ? and # as %2F, %3F and %23."
        ) from None
    context, is_implicit = tls_context(None), url.scheme == "smtps"
    with (
        smtplib.SMTP_SSL(url.hostname, port, timeout=_TIMEOUT, context=context)
        if is_implicit
        else smtplib.SMTP(url.hostname, port, timeout=_TIMEOUT)
    ) as server:
        # A password is never sent in the clear. A relay that needs none often has no certificate.
        if not is_implicit and (url.username or port == 587):
            server.starttls(context=context)
        if url.username:
            _log_in(server, unquote(url.username), unquote(url.password or ""))
        server.send_message(message)


def _log_in(server: smtplib.SMTP, user: str, password: str) -> None:
    if (user + password).isascii():
        server.login(user, password)
        return
    # AUTH PLAIN is UTF-8 by RFC 4616, but smtplib sends only ASCII.
    server.ehlo_or_helo_if_needed()
    login = b64encode(f"\0{user}\0{password}".encode()).decode()
    code, said = server.docmd("AUTH", f"PLAIN {login}")
    if code != 235:
        raise smtplib.SMTPAuthenticationError(code, said)


def _post(settings: Settings, alerts: Sequence[Alert]) -> None:
    # Chat services take these three characters as mark-up, and a partner wrote part of the text.
    text = escape(f"{settings.name}: {_text(settings, alerts)}")
    body = {"text": text, "gateway": settings.name, "alerts": [each._asdict() for each in alerts]}
    try:
        with (
            Session() as session,
            session.post(
                settings.alert_webhook,
                json=body,
                headers={"User-Agent": f"oai-gateway/{__version__}"},
                timeout=_TIMEOUT,
                allow_redirects=False,
                stream=True,
            ) as reply,
        ):
            problem = "" if 200 <= reply.status_code < 300 else f"HTTP {reply.status_code}"
    except requests.RequestException as error:
        problem = type(error).__name__  # Its text holds the URL, which is the webhook's secret.
    if problem:
        raise DeliveryError(f"The server of alert_webhook took no message: {problem}.")

"""Signing in through a CAS server, by versions 2 and 3 of its protocol."""

import re
from contextlib import suppress
from email.message import Message
from typing import TYPE_CHECKING
from urllib.parse import urlencode

from lxml import etree

from gateway.access.errors import SignInError, UnavailableError
from gateway.access.external_users import Person
from schemas.xml_repair import XmlError, parse_strict

if TYPE_CHECKING:
    from gateway.application import Gateway


_CAS = "{http://www.yale.edu/tp/cas}"
_VALIDATION = {2: "serviceValidate", 3: "p3/serviceValidate"}
_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*>")
_TIMEOUT_SECONDS = 10
_LARGEST_ANSWER = 1_000_000
_LONGEST_TICKET = 4096


def login_url(cas_url: str, service: str) -> str:
    return f"{cas_url.rstrip('/')}/login?{urlencode({'service': service})}"


def validate(gateway: "Gateway", service: str, ticket: str) -> Person:
    """Whom the server issued `ticket` to, for `service`. A proxy ticket is not accepted."""
    if len(ticket) > _LONGEST_TICKET:
        raise SignInError("That is not a CAS ticket. Sign in again.")
    return read_answer(_in_utf8(*_ask(gateway, {"service": service, "ticket": ticket})))


def read_answer(answer: bytes) -> Person:
    try:
        # Strictly: nobody is let in on the strength of a repaired document.
        root = parse_strict(answer.lstrip())
    except XmlError:
        raise UnavailableError("The CAS server's answer is not XML. Check cas_url.") from None
    outcomes = (
        list(root.iterchildren(etree.Element)) if root.tag == f"{_CAS}serviceResponse" else []
    )
    kinds = [outcome.tag for outcome in outcomes]
    if kinds == [f"{_CAS}authenticationFailure"]:
        code = outcomes[0].get("code", "")[:40]
        raise SignInError(f"The CAS server did not accept the ticket ({code}). Sign in again.")
    users = root.findall(f"{_CAS}authenticationSuccess/{_CAS}user")
    if len(kinds) != 1 or len(users) != 1 or len(users[0]) or not (users[0].text or "").strip():
        raise UnavailableError("The CAS server's answer names no user. Check cas_version.")
    attributes: dict[str, list[str]] = {}
    for element in outcomes[0].iterfind(f"{_CAS}attributes/*"):
        if text := (element.text or "").strip():
            attributes.setdefault(etree.QName(element).localname.lower(), []).append(text)
    return Person("cas", (users[0].text or "").strip(), attributes)


def _ask(gateway: "Gateway", parameters: dict[str, str]) -> tuple[bytes, str | None]:
    """The server's answer, and the charset that its Content-Type names."""
    from harvester.session import Session

    settings = gateway.settings
    url = f"{settings.cas_url.rstrip('/')}/{_VALIDATION[settings.cas_version]}"
    authority = str(gateway.home / settings.cas_ca_file) if settings.cas_ca_file else None
    answer = b""
    try:
        with (
            Session(authority) as session,
            session.get(url, params=parameters, timeout=_TIMEOUT_SECONDS, stream=True) as response,
        ):
            if response.status_code != 200:
                raise UnavailableError(f"{url} answered {response.status_code}. Check cas_url.")
            for chunk in response.iter_content(65_536):
                if len(answer := answer + chunk) > _LARGEST_ANSWER:
                    raise UnavailableError(f"The answer of {url} is too large. Check cas_url.")
    except (OSError, ValueError) as error:
        # The error's own text holds the ticket.
        raise UnavailableError(f"{url} cannot be reached ({type(error).__name__}).") from None
    content_type = Message()
    content_type["Content-Type"] = response.headers.get("Content-Type", "")
    return answer, content_type.get_content_charset()


def _in_utf8(answer: bytes, charset: str | None) -> bytes:
    """HTTP's charset overrules the XML declaration (RFC 7303), unless the bytes belie it."""
    if charset:
        # Servlet containers announce ISO-8859-1 for anything, and UTF-8 is never an accident.
        for encoding in ("utf-8-sig", charset):
            with suppress(LookupError, ValueError):
                return _DECLARATION.sub("", answer.decode(encoding)).encode()
    return answer

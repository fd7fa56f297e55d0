"""Checking a password against an LDAP directory: find the person's entry, then bind as it."""

import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from ldap3 import BASE, NONE, Connection, Server, Tls
from ldap3.core.exceptions import LDAPException
from ldap3.utils.conv import escape_filter_chars

from gateway.access.errors import SignInError, UnavailableError
from gateway.access.external_users import NAME_ATTRIBUTES, Person
from gateway.access.names import folded
from harvester.trust import tls_context

if TYPE_CHECKING:
    from gateway.application import Gateway


_TIMEOUT_SECONDS = 10
_FOUND = ("success", "sizeLimitExceeded")
# Active Directory calls these invalid credentials too, and gives a code in its message.
_ACCOUNT_CODE = re.compile(r"\bdata (\w+)")
_ACCOUNT_STATES = {
    "530": "the account may not sign in at this hour",
    "531": "the account may not sign in from this machine",
    "532": "the password has expired",
    "533": "the account is disabled",
    "701": "the account has expired",
    "773": "the password must be changed first",
    "775": "the account is locked",
}


class _VerifiedTls(Tls):
    """By itself ldap3 accepts any certificate, and it checks host names by code of its own."""

    def __init__(self, authority: str | None) -> None:
        super().__init__()
        self._context = tls_context(authority)

    def wrap_socket(self, connection: Any, do_handshake: bool = False) -> None:
        host = connection.server.host
        connection.socket = self._context.wrap_socket(connection.socket, server_hostname=host)


def authenticate(gateway: "Gateway", name: str, password: str, attributes: Iterable[str]) -> Person:
    """The person with this name and password, and those of `attributes` that their entry has."""
    if not password:
        # To a directory, a name with no password is an anonymous bind, which succeeds.
        raise SignInError("The password is empty.")
    key = gateway.settings.ldap_name_attribute.lower()
    with _connected(gateway) as connection:
        wanted = sorted({key, *NAME_ATTRIBUTES, *attributes})
        entry = _find(gateway, connection, name, wanted)
        found = _values(entry)
        if found.keys() - set(wanted):
            found |= _by_other_names(connection, entry["dn"], set(wanted) - found.keys())
        if key not in found:
            raise UnavailableError(f"The directory does not let {key} be read. Check ldap_bind_dn.")
        # Directories match loosely, and an entry can have aliases. One person has one account.
        if folded(found[key][0]) != name:
            raise SignInError(f"That is not the first {key} of the entry in the directory.")
        if not _bind(connection, entry["dn"], password):
            raise _refusal(connection.result, name)
    return Person("ldap", name, found)


def _values(entry: Any) -> dict[str, list[str]]:
    return {
        attribute.lower(): [value.decode(errors="replace").replace("\0", "") for value in values]
        for attribute, values in entry["raw_attributes"].items()
        if values
    }


def _by_other_names(connection: Connection, dn: str, names: set[str]) -> dict[str, list[str]]:
    """A directory answers ``uid`` when asked for ``userid``, so each is asked for by itself."""
    found = {}
    for name in names:
        connection.search(dn, "(objectClass=*)", BASE, attributes=[name])
        for entry in _entries(connection):
            if values := _values(entry):
                found[name] = values[min(values, key=len)]
    return found


def _entries(connection: Connection) -> list[Any]:
    return [each for each in connection.response or () if each["type"] == "searchResEntry"]


def _refusal(result: Any, name: str) -> SignInError:
    """Only ``invalidCredentials`` with no further reason means that the password is wrong."""
    code = _ACCOUNT_CODE.search(result["message"] or "")
    reason = _ACCOUNT_STATES.get(code[1]) if code else None
    if result["description"] == "invalidCredentials" and not reason:
        return SignInError("The directory refused: invalidCredentials.")
    return UnavailableError(f"The directory refused {name!r}: {reason or _said(result)}.")


def _said(result: Any) -> str:
    message = (result["message"] or "").strip("\0 .")[:200]
    return f"{result['description']} ({message})" if message else str(result["description"])


def _find(gateway: "Gateway", connection: Connection, name: str, attributes: list[str]) -> Any:
    settings = gateway.settings
    if settings.ldap_bind_dn and not _bind(
        connection, settings.ldap_bind_dn, settings.ldap_bind_password
    ):
        raise UnavailableError(
            "The directory refused ldap_bind_dn and ldap_bind_password: "
            f"{_said(connection.result)}."
        )
    only = settings.ldap_filter.strip()
    only = only if only.startswith("(") else f"({only})"
    wanted = f"(&{only}({settings.ldap_name_attribute}={escape_filter_chars(name)}))"
    connection.search(settings.ldap_base_dn, wanted, attributes=attributes, size_limit=2)
    if connection.result["description"] not in _FOUND:
        outcome = _said(connection.result)
        raise UnavailableError(f"Searching the directory gave {outcome}. Check ldap_base_dn.")
    entries = _entries(connection)
    if len(entries) != 1:
        raise SignInError(f"The directory has {'several entries' if entries else 'no entry'}.")
    return entries[0]


def _bind(connection: Connection, dn: str, password: str) -> bool:
    # As bytes, or ldap3 would normalise it, unlike the clients with which it was set.
    secret: Any = password.encode(errors="replace")
    return bool(connection.rebind(dn, secret, "SIMPLE", read_server_info=False))


@contextmanager
def _connected(gateway: "Gateway") -> Iterator[Connection]:
    """A connection to the first of the directories in ``ldap_url`` that answers."""
    failures = []
    for url in gateway.settings.ldap_url.replace(",", " ").split():
        with ExitStack() as stack:
            connection = None
            try:
                connection = _open(gateway, url, stack)
                yield connection
                return
            except (LDAPException, OSError, ValueError) as error:
                failures.append(f"The directory at {url} cannot be used: {error}.")
                if connection is not None:
                    break
    raise UnavailableError(f"{' '.join(failures)} Check the ldap_* settings.")


def _open(gateway: "Gateway", address: str, stack: ExitStack) -> Connection:
    settings, url = gateway.settings, urlsplit(address)
    authority = str(gateway.home / settings.ldap_ca_file) if settings.ldap_ca_file else None
    secure, start_tls = url.scheme == "ldaps", url.scheme == "ldap" and settings.ldap_start_tls
    server = Server(
        f"ldapi://{url.netloc}" if url.scheme == "ldapi" else url.hostname or "",
        url.port,
        use_ssl=secure,
        tls=_VerifiedTls(authority) if secure or start_tls else None,
        get_info=NONE,
        connect_timeout=_TIMEOUT_SECONDS,
    )
    connection = Connection(
        server,
        auto_referrals=False,  # One would take the password to a server that nobody configured.
        check_names=False,  # ldap3 refuses spellings of a name that directories take.
        read_only=True,
        receive_timeout=_TIMEOUT_SECONDS,
    )
    stack.callback(_close, connection)
    connection.open(read_server_info=False)
    if start_tls and not connection.start_tls(False):
        raise LDAPException("it refused to start TLS")
    return connection


def _close(connection: Connection) -> None:
    with suppress(LDAPException, OSError):
        connection.unbind()

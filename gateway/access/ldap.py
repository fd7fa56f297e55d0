"""Checking a password against an LDAP directory: find the person's entry, then bind as it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from ldap3 import NONE, Connection, Server, Tls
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
        entry = _find(gateway, connection, name, sorted({key, *NAME_ATTRIBUTES, *attributes}))
        found = {
            attribute.lower(): [
                value.decode(errors="replace").replace("\0", "") for value in values
            ]
            for attribute, values in entry["raw_attributes"].items()
            if values
        }
        # Directories match loosely, and an entry can have aliases. One person has one account.
        if [folded(each) for each in found.get(key, ())][:1] != [name]:
            raise SignInError(f"That is not the first {key} of the entry in the directory.")
        if not _bind(connection, entry["dn"], password):
            raise SignInError(f"The directory refused: {connection.result['description']}.")
    return Person("ldap", name, found)


def _find(gateway: "Gateway", connection: Connection, name: str, attributes: list[str]) -> Any:
    settings = gateway.settings
    if settings.ldap_bind_dn and not _bind(
        connection, settings.ldap_bind_dn, settings.ldap_bind_password
    ):
        raise UnavailableError("The directory refused ldap_bind_dn and ldap_bind_password.")
    wanted = (
        f"(&{settings.ldap_filter}({settings.ldap_name_attribute}={escape_filter_chars(name)}))"
    )
    connection.search(settings.ldap_base_dn, wanted, attributes=attributes, size_limit=2)
    if (outcome := connection.result["description"]) not in _FOUND:
        raise UnavailableError(f"Searching the directory gave {outcome}. Check ldap_base_dn.")
    entries = [each for each in connection.response or () if each["type"] == "searchResEntry"]
    if len(entries) != 1:
        raise SignInError(f"The directory has {'several entries' if entries else 'no entry'}.")
    return entries[0]


def _bind(connection: Connection, dn: str, password: str) -> bool:
    # As bytes, or ldap3 would normalise it, unlike the clients with which it was set.
    secret: Any = password.encode(errors="replace")
    return bool(connection.rebind(dn, secret, "SIMPLE", read_server_info=False))


@contextmanager
def _connected(gateway: "Gateway") -> Iterator[Connection]:
    settings = gateway.settings
    url, connection = urlsplit(settings.ldap_url), None
    authority = str(gateway.home / settings.ldap_ca_file) if settings.ldap_ca_file else None
    try:
        encrypted = url.scheme == "ldaps" or settings.ldap_start_tls
        tls = _VerifiedTls(authority) if encrypted else None
        server = Server(settings.ldap_url, tls=tls, get_info=NONE, connect_timeout=_TIMEOUT_SECONDS)
        # Following a referral would take the password to a server that nobody configured.
        connection = Connection(
            server, auto_referrals=False, read_only=True, receive_timeout=_TIMEOUT_SECONDS
        )
        connection.open(read_server_info=False)
        if url.scheme == "ldap" and settings.ldap_start_tls and not connection.start_tls(False):
            raise UnavailableError(f"{settings.ldap_url} refused to start TLS.")
        yield connection
    except (LDAPException, OSError) as error:
        raise UnavailableError(
            f"The directory at {settings.ldap_url} cannot be used: {error}. "
            "Check the ldap_* settings."
        ) from None
    finally:
        if connection is not None:
            with suppress(LDAPException, OSError):
                connection.unbind()

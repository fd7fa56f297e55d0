"""Settings for signing in, proxies and the size of requests."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta

_ATTRIBUTE = r"^([A-Za-z][A-Za-z0-9-]*|[0-9]+(\.[0-9]+)+)\Z"
_LDAP_URLS = r"(?i)^(ldap[si]?://[^\s/@,]+/?([\s,]+|\Z))*\Z"


@dataclass(frozen=True, kw_only=True)
class AccessSettings:
    session_hours: Annotated[float, Meta(gt=0, le=8760)] = 12
    """How long a sign-in lasts."""
    sign_in_attempts: Annotated[int, Meta(ge=1)] = 5
    """How many wrong passwords one address may try for one account before it has to wait."""
    sign_in_wait_minutes: Annotated[float, Meta(gt=0, le=1440)] = 15
    """How long a wrong password is counted."""
    request_bytes: Annotated[int, Meta(ge=1000)] = 8 * 2**20
    """The largest body of a form or of a request to the API."""
    upload_bytes: Annotated[int, Meta(ge=1000)] = 2**30
    """The largest upload."""
    trusted_proxies: tuple[str, ...] = ()
    """Addresses or networks whose X-Forwarded-For, -Proto and -Host headers are believed."""
    ldap_url: Annotated[str, Meta(pattern=_LDAP_URLS)] = ""
    """The directory that checks passwords, such as ldaps://ldap.example.org, and any replicas."""
    ldap_start_tls: bool = True
    """Whether an ldap:// connection is encrypted before any password is sent."""
    ldap_ca_file: str = ""
    """The certificates that the directory's must be signed by. If empty, the usual ones."""
    ldap_bind_dn: str = ""
    """The entry that the gateway looks people up as. If empty, it looks anonymously."""
    ldap_bind_password: str = ""
    """The password of `ldap_bind_dn`."""
    ldap_base_dn: str = ""
    """The entry beneath which people are looked for."""
    ldap_name_attribute: Annotated[str, Meta(pattern=_ATTRIBUTE)] = "uid"
    """The attribute that people sign in with. In Active Directory, sAMAccountName."""
    ldap_filter: Annotated[str, Meta(pattern=r"^\s*(\([\s\S]+\)|[^\s(][^()]*=[^()]+)\s*\Z")] = (
        "(objectClass=*)"
    )
    """Only people whose entries match may sign in."""
    cas_url: Annotated[str, Meta(pattern=r"^(https?://[^\s/?#@;,']+[^\s?#]*)?\Z")] = ""
    """The CAS server's address, without /login, such as https://sso.example.org/cas."""
    cas_version: Annotated[int, Meta(ge=2, le=3)] = 3
    """The version of the CAS protocol."""
    cas_ca_file: str = ""
    """The certificates that the CAS server's must be signed by. If empty, the usual ones."""

"""The certificate authorities that every outgoing TLS connection trusts."""

import os
import ssl
from contextlib import suppress
from pathlib import Path

import certifi

_VARIABLES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "LDAPTLS_CACERT", "LDAPTLS_CACERTDIR")
"""Where operators already name their authorities. OpenSSL reads ``SSL_CERT_FILE`` by itself."""


def tls_context(ca_bundle: str | None = None) -> ssl.SSLContext:
    """A context that checks certificates and host names.

    It trusts only the file or folder `ca_bundle`, if one is given. Otherwise it trusts the
    system's authorities, Mozilla's, and those that the environment names.
    """
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    # As in curl, naming a campus's intermediate authority is enough.
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    if ca_bundle:
        _load(context, ca_bundle)
        return context
    context.load_default_certs()
    for location in filter(None, [certifi.where(), *map(os.environ.get, _VARIABLES)]):
        # A variable that was left over for another program must not stop every connection.
        with suppress(OSError):
            _load(context, location)
    return context


def _load(context: ssl.SSLContext, location: str) -> None:
    with suppress(OSError):
        if Path(location).is_dir():
            return context.load_verify_locations(capath=location)
        return context.load_verify_locations(cafile=location)
    raise OSError(f"{location} is not a readable file of PEM certificates")

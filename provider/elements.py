"""The XML elements of OAI-PMH responses, joined from strings because that is fast."""

import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from functools import lru_cache

from provider.errors import ProtocolError
from provider.repository import OAI_DC, Entry, Format, Identity, Set
from provider.syntax import SET_SPEC, format_date, xml_text, xml_uri
from schemas.namespaces import DC, OAI, XSI

_PROLOGUE = re.compile(rb"(\xef\xbb\xbf)?\s*(<\?xml\s.*?\?>)?\s*", re.DOTALL)
RECORD_START = b"<record><header><identifier>"
RECORD_END = b"</metadata></record>\n"


def envelope(
    now: datetime, base_url: str, arguments: Mapping[str, str], body: Iterable[bytes]
) -> bytes:
    echo = "".join(
        f' {name}="{xml_uri(value) if name == "identifier" else xml_text(value)}"'
        for name, value in arguments.items()
    )
    start = (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f"<OAI-PMH {_declarations(OAI, OAI + 'OAI-PMH.xsd')}>\n"
        f"<responseDate>{format_date(now)}</responseDate>\n"
        f"<request{echo}>{xml_uri(base_url)}</request>\n"
    )
    return b"".join([start.encode(), *body, b"</OAI-PMH>\n"])


def error(fault: ProtocolError) -> bytes:
    return f'<error code="{fault.code}">{xml_text(str(fault))}</error>\n'.encode()


def identify(identity: Identity, base_url: str) -> bytes:
    xml = (
        f"<repositoryName>{xml_text(identity.name)}</repositoryName>\n"
        f"<baseURL>{xml_uri(base_url)}</baseURL>\n"
        "<protocolVersion>2.0</protocolVersion>\n"
        f"<adminEmail>{xml_text(identity.admin_email)}</adminEmail>\n"
        f"<earliestDatestamp>{format_date(identity.earliest)}</earliestDatestamp>\n"
        f"<deletedRecord>{identity.deleted_record}</deletedRecord>\n"
        "<granularity>YYYY-MM-DDThh:mm:ssZ</granularity>\n"
        "<compression>gzip</compression>\n"
    )
    if domain := identity.domain:
        xml += _description(
            "oai-identifier",
            OAI + "oai-identifier",
            f"<scheme>oai</scheme><repositoryIdentifier>{domain}</repositoryIdentifier>"
            "<delimiter>:</delimiter>"
            f"<sampleIdentifier>{xml_uri(f'oai:{domain}:{identity.sample}')}</sampleIdentifier>",
        )
    friends = "".join(f"<baseURL>{xml_uri(url)}</baseURL>" for url in identity.friends)
    return (xml + _description("friends", OAI + "friends/", friends)).encode()


def metadata_format(format_: Format, base_url: str) -> bytes:
    schema = format_.schema
    if "/" not in schema:
        schema = f"{base_url.rstrip('/')}/schemas/{schema}"
    return (
        f"<metadataFormat><metadataPrefix>{format_.prefix}</metadataPrefix>"
        f"<schema>{xml_uri(schema)}</schema>"
        f"<metadataNamespace>{xml_text(format_.namespace)}</metadataNamespace></metadataFormat>\n"
    ).encode()


def set_element(set_: Set) -> bytes:
    xml = f"<set><setSpec>{set_.spec}</setSpec><setName>{xml_text(set_.name)}</setName>"
    if set_.description:
        xml += (
            f'<setDescription><oai_dc:dc xmlns:oai_dc="{OAI_DC.namespace}" xmlns:dc="{DC}" '
            f'xsi:schemaLocation="{OAI_DC.namespace} {OAI_DC.schema}">'
            f"<dc:description>{xml_text(set_.description)}</dc:description>"
            "</oai_dc:dc></setDescription>"
        )
    return f"{xml}</set>\n".encode()


def resumption_token(token: str, cursor: int, size: int | None, expires: datetime) -> bytes:
    attributes = f' expirationDate="{format_date(expires)}"' if token else ""
    if size:
        attributes += f' completeListSize="{size}"'
    return f'<resumptionToken{attributes} cursor="{cursor}">{token}</resumptionToken>\n'.encode()


def headers(entries: Iterable[Entry]) -> Iterator[tuple[int, bytes]]:
    """Each entry's change number and ``header``."""
    for change, identifier, datestamp, _, sets, deleted, _ in entries:
        yield change, _header(identifier, datestamp, sets, deleted) + b"\n"


def records(entries: Iterable[Entry]) -> Iterator[tuple[int, bytes]]:
    """Each entry's change number and ``record``. Neighbours mostly share the rest of a header."""
    shared_datestamp, shared_sets, middle = None, None, b""
    for change, identifier, datestamp, metadata, sets, deleted, about in entries:
        if deleted:
            yield change, b"<record>%b</record>\n" % _header(identifier, datestamp, sets, True)
            continue
        if not metadata:
            # Passing over it would end a list early, and nobody would know.
            raise ValueError(f"The entry {identifier!r} is listed, but has no metadata.")
        if datestamp is not shared_datestamp or sets is not shared_sets:
            shared_datestamp, shared_sets = datestamp, sets
            middle = f"{header_end(datestamp, tuple(sets))}<metadata>".encode()
        if metadata[0] != 0x3C or metadata[1] == 0x3F:  # not "<", or "<?"
            metadata = _PROLOGUE.sub(b"", metadata, count=1)
        end = record_end(about)
        yield change, b"".join((RECORD_START, xml_uri(identifier).encode(), middle, metadata, end))


def record_end(about: bytes | None) -> bytes:
    return b"</metadata><about>%b</about></record>\n" % about if about else RECORD_END


def _header(identifier: str, datestamp: datetime, sets: tuple[str, ...], deleted: bool) -> bytes:
    start = '<header status="deleted">' if deleted else "<header>"
    end = header_end(datestamp, tuple(sets))
    return f"{start}<identifier>{xml_uri(identifier)}{end}".encode()


@lru_cache(maxsize=4096)
def header_end(datestamp: datetime, sets: tuple[str, ...]) -> str:
    """Cached, since records that were written together share a datestamp and their sets."""
    specs = "".join(f"<setSpec>{spec}</setSpec>" for spec in sets if SET_SPEC.fullmatch(spec))
    return f"</identifier><datestamp>{format_date(datestamp)}</datestamp>{specs}</header>"


def _description(name: str, namespace: str, content: str) -> str:
    declarations = _declarations(namespace, f"{OAI}{name}.xsd")
    return f"<description><{name} {declarations}>{content}</{name}></description>\n"


def _declarations(namespace: str, schema: str) -> str:
    return f'xmlns="{namespace}" xmlns:xsi="{XSI}" xsi:schemaLocation="{namespace} {schema}"'

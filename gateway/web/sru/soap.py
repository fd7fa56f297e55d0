"""SRU's binding to SOAP, which ZOOM clients use unless they are told otherwise."""

from lxml import etree

from crosswalks.writers.markup import DECLARATION
from schemas.envelope import local_name
from schemas.xml_repair import XmlError, parse_strict

MEDIA_TYPES = ("text/xml", "application/soap+xml")

_SOAP_1_1 = "http://schemas.xmlsoap.org/soap/envelope/"
_SOAP_1_2 = "http://www.w3.org/2003/05/soap-envelope"


def read_request(body: bytes) -> tuple[dict[str, str], str]:
    """The parameters, as a URL would give them, and the namespace of the envelope."""
    try:
        root = parse_strict(body)
    except XmlError:
        root = etree.Element("unreadable")
    namespace = _SOAP_1_2 if root.tag == f"{{{_SOAP_1_2}}}Envelope" else _SOAP_1_1
    if (request := root.find("{*}Body/*")) is None:
        return {"operation": "a body that is not a SOAP request"}, namespace
    given = {
        local_name(child.tag): child.text or ""
        for child in request.iterchildren(etree.Element)
        if not len(child)
    }
    return given | {"operation": local_name(request.tag).removesuffix("Request")}, namespace


def enveloped(document: str, namespace: str) -> str:
    body = f"<soap:Body>{document.removeprefix(DECLARATION)}</soap:Body>"
    return f'{DECLARATION}<soap:Envelope xmlns:soap="{namespace}">{body}</soap:Envelope>\n'

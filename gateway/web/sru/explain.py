"""The server's description of itself, in ZeeRex."""

from urllib.parse import urlsplit

from flask import render_template, request

from gateway.web.context import current_gateway
from gateway.web.sru.cql_to_query import CONTEXT_SETS, INDEXES, SORTS
from gateway.web.sru.parameters import DEFAULT_RECORDS, record_schemas
from schemas.text import legal_xml

ZEEREX = "http://explain.z3950.org/dtd/2.0/"


def explain_record(version: str) -> str:
    address = urlsplit(request.base_url)
    host, _, port = address.netloc.rpartition(":")
    if not port.isdecimal() or not host:
        host, port = address.netloc, "443" if address.scheme == "https" else "80"
    indexes = [(name, name, (field, False) in SORTS) for name, field in INDEXES.items()]
    indexes += [
        (each.label(), f"local.{each.name}", False) for each in current_gateway().attributes
    ]
    record = render_template(
        "explain.xml",
        namespace=ZEEREX,
        sru_version=version,
        address=address,
        host=host,
        port=port,
        context_sets=CONTEXT_SETS,
        indexes=indexes,
        schemas=record_schemas(),
        default_records=DEFAULT_RECORDS,
    )
    return legal_xml(record)

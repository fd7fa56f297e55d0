"""The searchRetrieve operation."""

from dataclasses import replace

from flask import url_for

from crosswalks.writers import WriteError, XmlWriter, writer_for
from gateway.catalogue.arks import Arks
from gateway.catalogue.file_links import linked_record
from gateway.catalogue.privacy import public_record
from gateway.search import IndexUnavailableError, Query, Results, Search, SearchError
from gateway.search.query.limits import MAX_DEPTH, MAX_PAGE_SIZE
from gateway.store.stored import StoredRecord
from gateway.web.context import current_audience, current_gateway
from gateway.web.sru.cql import parse_cql
from gateway.web.sru.cql_to_query import query_of, sort_of
from gateway.web.sru.diagnostics import Diagnostic, Fault
from gateway.web.sru.parameters import Parameters, Schema
from gateway.web.sru.responses import Envelope
from schemas import clean_text
from schemas.namespaces import DC

_SRW_DC = f'<srw_dc:dc xmlns:srw_dc="info:srw/schema/1/dc-schema" xmlns:dc="{DC}">'
_DIAGNOSTIC_SCHEMA = "info:srw/schema/1/diagnostics-v1.1"


def search_retrieve(parameters: Parameters, envelope: Envelope) -> str:
    gateway = current_gateway()
    start, schema, escaping = parameters.start, parameters.schema, parameters.escaping
    wanted = min(parameters.maximum, gateway.settings.sru_page_size, MAX_PAGE_SIZE)
    limit = max(min(wanted, MAX_DEPTH - start + 1), 0)
    results = _search(parameters, start - 1 if limit else 0, limit)
    reachable = min(results.total, MAX_DEPTH)
    problem = None
    if wanted and start > max(reachable, 1):
        problem = Diagnostic(Fault.FIRST_RECORD_POSITION_OUT_OF_RANGE, start)
    records = _records([hit.record for hit in results.hits], start, schema, escaping, envelope)
    following = start + limit if limit and start + limit <= reachable else None
    content = envelope.results(results.total, records, following)
    return envelope.document("searchRetrieve", content, problem)


def _search(parameters: Parameters, offset: int, limit: int) -> Results:
    index = current_gateway().index
    text = clean_text(parameters.query)
    query: str | Query = text
    keys = parameters.sort_keys
    if parameters.is_cql:
        tree, own_keys = parse_cql(text)
        query, keys = query_of(tree, index.knows_field), own_keys or keys
    sort = sort_of(keys, index.knows_field)
    search = Search(query, sort=sort, limit=limit, offset=offset, facets=(), highlight=False)
    # The answer has no place in which to say that other words were searched for.
    search = replace(search, match=parameters.match, correct=False)
    try:
        return index.search(search, current_audience())
    except IndexUnavailableError as error:
        raise Diagnostic(Fault.SYSTEM_TEMPORARILY_UNAVAILABLE, error) from None
    except SearchError as error:
        raise Diagnostic(Fault.QUERY_FEATURE_UNSUPPORTED, error) from None


def _records(
    rows: list[StoredRecord], start: int, schema: Schema, escaping: str, envelope: Envelope
) -> list[str]:
    gateway = current_gateway()
    writer = writer_for(schema.writer, gateway.attributes)
    assert isinstance(writer, XmlWriter)
    if writer.uses_original:
        whole = gateway.store.records.many(row.id for row in rows)
        # A record may have changed since it was found, and only what was found has been cleared.
        rows = [whole[row.id] if whole[row.id].change == row.change else row for row in rows]
    records, arks = [], Arks(gateway)
    for position, row in enumerate(rows, start):
        link = url_for("links.record", record_id=row.id, _external=True)
        record = public_record(gateway, row, writer)
        try:
            record = linked_record(row, link, writer.attributes, record, ark=arks.of(row))
            identifier, data = schema.identifier, writer.element(record, link).decode()
        except WriteError as error:
            surrogate = Diagnostic(Fault.RECORD_NOT_AVAILABLE_IN_THIS_SCHEMA, error)
            identifier, data = _DIAGNOSTIC_SCHEMA, envelope.diagnostic(surrogate)
        else:
            data = _as_srw_dc(data) if schema.name == "dc" else data
        records.append(envelope.record(identifier, data, escaping, position, link))
    return records


def _as_srw_dc(oai_dc: str) -> str:
    """The same elements in SRU's own container."""
    return f"{_SRW_DC}{oai_dc[oai_dc.index('>') + 1 : oai_dc.rindex('<')]}</srw_dc:dc>"

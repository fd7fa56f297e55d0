"""Running a SPARQL query in a child process, under limits of time, memory and rows."""

import subprocess
from typing import NamedTuple

import msgspec

from gateway.relations import query_process
from gateway.relations.graph import NO_BASE, Graph
from gateway.relations.vocabulary import PREFIXES
from gateway.settings import Settings
from gateway.system.processes import start_python
from schemas import GatewayError

LONGEST_QUERY = 20_000

ROW_FORMATS = {
    "json": "application/sparql-results+json",
    "xml": "application/sparql-results+xml",
    "csv": "text/csv",
    "tsv": "text/tab-separated-values",
}
TRIPLE_FORMATS = {
    "turtle": "text/turtle",
    "ntriples": "application/n-triples",
    "xml": "application/rdf+xml",
    "json": "application/ld+json",
}


class QueryError(GatewayError):
    """The query is wrong, not allowed, or past a limit."""


class GraphBehindError(GatewayError):
    """The graph may hold something that is no longer public."""

    def __init__(self) -> None:
        super().__init__("The graph is catching up with the records. Try again in a moment.")


class Answer(NamedTuple):
    media_type: str
    body: bytes


def run_query(
    graph: Graph, settings: Settings, query: str, for_rows: str, for_triples: str, address: str
) -> Answer:
    """`address` is where the gateway was asked, which is the base if ``base_url`` is not set."""
    if len(query) > LONGEST_QUERY:
        raise QueryError(f"The query is longer than {LONGEST_QUERY:,} characters.")
    if (snapshot := graph.snapshot()) is None:
        raise GraphBehindError
    query = query.removeprefix("\ufeff")
    is_relative = graph.base == NO_BASE
    request = query_process.Request(
        str(snapshot.path),
        snapshot.changed,
        query.replace(f"{address}/", f"{NO_BASE}/") if is_relative else query,
        PREFIXES,
        f"{graph.base}/",
        for_rows,
        for_triples,
        settings.sparql_seconds,
        settings.sparql_memory,
        settings.sparql_rows,
    )
    media_type, _, body = _output_of(request).partition(b"\n")
    if is_relative:
        body = body.replace(f"{NO_BASE}/".encode(), f"{address}/".encode())
    return Answer(media_type.decode(), body)


def _output_of(request: query_process.Request) -> bytes:
    with start_python("-m", query_process.__name__, stdout=subprocess.PIPE) as child:
        try:
            output, _ = child.communicate(msgspec.json.encode(request), request.seconds)
        except subprocess.TimeoutExpired:
            raise QueryError(
                f"The query ran for longer than {request.seconds:g} seconds. Ask for less."
            ) from None
        finally:
            child.kill()
    if child.returncode == query_process.STALE:
        raise GraphBehindError
    if child.returncode == query_process.REFUSED:
        raise QueryError(output.decode())
    if child.returncode:
        raise QueryError(
            f"The query needs more than {request.megabytes:,} MB of memory, or is nested too "
            "deeply. Ask for less."
        )
    return output

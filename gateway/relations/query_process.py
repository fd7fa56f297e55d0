"""The process that runs one SPARQL query. A query cannot be cancelled, but a process can be killed.

It reads a `Request` from standard input, and writes the answer's media type on a line and then the
answer. If it refuses, it writes the reason, and ends with `REFUSED` or `STALE`.
"""

import io
import math
import os
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from typing import Any

import msgspec
import pyoxigraph as ox

REFUSED, STALE = 3, 4
LARGEST_ANSWER = 64 * 2**20

_SERVICE = re.compile("service", re.IGNORECASE)
_ESCAPE = re.compile(r"\\u", re.IGNORECASE)
_NO_SERVICE = "SERVICE is not allowed: a query here asks this gateway's graph alone."


class Request(msgspec.Struct, frozen=True):
    path: str
    changed: list[str]
    query: str
    prefixes: dict[str, str]
    base: str
    for_rows: str
    """The media type for the answer to SELECT or ASK."""
    for_triples: str
    seconds: float
    megabytes: int
    rows: int


class _RefusedError(Exception):
    pass


class _Output(io.BytesIO):
    """It refuses to grow past the limits."""

    def __init__(self, lines: float = math.inf) -> None:
        super().__init__()
        self._lines = self._room = lines

    def write(self, data: Any) -> int:
        self._room -= bytes(data).count(b"\n")
        if self._room < 0:
            raise _too_many(int(self._lines) - 1)
        if self.tell() > LARGEST_ANSWER:
            raise _RefusedError(f"The answer is larger than {LARGEST_ANSWER >> 20} MB. Use LIMIT.")
        return super().write(data)


def _too_many(rows: int) -> _RefusedError:
    return _RefusedError(
        f"The answer has more than {rows:,} rows. Ask for it in parts, with LIMIT and OFFSET."
    )


def _has_service(node: object) -> bool:
    if getattr(node, "name", None) == "ServiceGraphPattern":
        return True
    parts = node.values() if isinstance(node, dict) else node
    return (
        isinstance(parts, Iterable) and not isinstance(parts, str) and any(map(_has_service, parts))
    )


def _refuse_service(request: Request) -> None:
    """pyoxigraph would fetch from the address after SERVICE, and has no switch for it."""
    if not (_SERVICE.search(request.query) or _ESCAPE.search(request.query)):
        return
    from rdflib.plugins.sparql.parser import parseQuery

    try:
        tree = parseQuery(request.query)
    except Exception as error:
        raise SyntaxError(str(error)) from None
    if _has_service(tree):
        raise _RefusedError(_NO_SERVICE)
    # In case the two parsers disagree: with that word misspelt, only its use as a keyword fails.
    misspelt = _SERVICE.sub(lambda word: word[0][:-1] + "z", request.query)
    ox.Store().query(misspelt, prefixes=request.prefixes, base_iri=request.base)


def _answer(store: ox.Store, request: Request) -> tuple[str, bytes]:
    _refuse_service(request)
    result = store.query(
        request.query,
        prefixes=request.prefixes,
        base_iri=request.base,
        default_graph=ox.DefaultGraph(),
        named_graphs=[],
    )
    output = _Output()
    if isinstance(result, ox.QueryTriples):
        if len(triples := list(islice(result, request.rows + 1))) > request.rows:
            raise _too_many(request.rows)
        syntax = ox.RdfFormat.from_media_type(request.for_triples)
        ox.serialize(triples, output, syntax, prefixes=request.prefixes)
        return request.for_triples, output.getvalue()
    if isinstance(result, ox.QuerySolutions):
        # Solutions can only be written whole. In TSV they can be counted on the way, a line each.
        result.serialize(counted := _Output(request.rows + 1), ox.QueryResultsFormat.TSV)
        result = ox.parse_query_results(counted.getvalue(), ox.QueryResultsFormat.TSV)
    result.serialize(output, ox.QueryResultsFormat.from_media_type(request.for_rows))
    return request.for_rows, output.getvalue()


def _limit(request: Request) -> None:
    if sys.platform != "win32":
        import resource

        os.nice(5)
        limits = {
            resource.RLIMIT_CORE: 0,
            resource.RLIMIT_DATA: request.megabytes * 2**20,
            resource.RLIMIT_CPU: math.ceil(request.seconds) + 5,  # In case the parent dies.
        }
        for kind, most in limits.items():
            with suppress(ValueError, OSError):  # The limit that is in force is lower.
                resource.setrlimit(kind, (most, most))


def _run(request: Request) -> tuple[int, bytes]:
    try:
        store = ox.Store.read_only(request.path)
    except (OSError, RuntimeError):  # It has just given way to a newer one.
        return STALE, b""
    for iri in request.changed:
        if next(store.quads_for_pattern(ox.NamedNode(iri), None, None), None):
            return STALE, b""
    try:
        media_type, body = _answer(store, request)
    except SyntaxError as error:
        problem = f"This is no SPARQL query, and updates are not accepted: {str(error)[:300]}"
    except (_RefusedError, RuntimeError, ValueError) as error:
        problem = str(error)
    else:
        return 0, media_type.encode() + b"\n" + body
    return REFUSED, problem.encode()


def main() -> None:
    request = msgspec.json.decode(sys.stdin.buffer.read(), type=Request)
    _limit(request)
    status, output = _run(request)
    sys.stdout.buffer.write(output)
    sys.stdout.buffer.flush()
    os._exit(status)


if __name__ == "__main__":
    main()

"""The JSON-LD parser, which reads a node at a time and uses bundled contexts, not remote ones."""

import json
import re
from collections.abc import Iterator
from itertools import count
from typing import Any, TextIO

import pyoxigraph

from crosswalks.formats.rdf.contexts import bundled_context
from crosswalks.formats.rdf.terms import Batch
from crosswalks.formats.rdf.turtle import syntax_problem, triples_of
from crosswalks.readers.base import ReadError, Reading
from crosswalks.readers.json_scanner import MAX_DEPTH, JsonScanner, Scanned
from schemas import GatewayError, Item, Original

_GRAPH = re.compile(r'"@graph"\s*:\s*\[')
_LONGEST_CHAIN = 16


class _NodeError(GatewayError):
    pass


class _RemoteContextError(_NodeError):
    pass


def parse_jsonld(text: TextIO, reading: Reading) -> Iterator[Batch | Item]:
    """`text` is one document, or several one after another as in a dump with one a line."""
    scanner = JsonScanner(text, reading)
    nothing_read = True
    for document in count():
        if not scanner.peek():
            return
        for context, node in _nodes(scanner):
            try:
                yield _parsed(node, context, f"-{document}")
                nothing_read = False
            except _NodeError as error:
                position = f"{reading.name}, line {node.line}"
                if nothing_read and isinstance(error, _RemoteContextError):
                    raise ReadError(f"{position}: {error}") from None
                data = node.text.encode(errors="replace")
                yield Item(Original("rdf-unread", data), position, problem=str(error))


def _nodes(scanner: JsonScanner) -> Iterator[tuple[Any, Scanned]]:
    """The top-level nodes of the next document, each with the context that it inherits."""
    if scanner.peek() == "[":
        scanner.skip(1)
        yield from ((None, node) for node in scanner.elements())
    elif opening := _before_graph(scanner):
        scanner.skip(opening[0])
        yield from ((opening[1]["@context"], node) for node in scanner.elements())
        yield from ((None, node) for node in _graph_node(scanner, opening[1]))
    else:
        yield None, scanner.value()


def _graph_node(scanner: JsonScanner, opening: dict[str, Any]) -> Iterator[Scanned]:
    """The node that holds the graph just read, if its other members say anything of it."""
    line, rest = scanner.line, []
    while (first := scanner.peek()) and first != "}":
        if first == ":":
            scanner.skip(1)
        elif (member := scanner.value()).problem:
            yield member
            return
        else:
            rest.append(member.value)
    scanner.skip(len(first))
    node = opening | dict(zip(map(str, rest[::2]), rest[1::2], strict=False))
    if node.keys() - {"@context", "@graph", "@id"}:
        yield Scanned(node, json.dumps(node, ensure_ascii=False), line)


def _before_graph(scanner: JsonScanner) -> tuple[int, dict[str, Any]] | None:
    """The length and the members of a document's opening, if only nodes of a graph follow."""
    # A dump with a document a line must not pay for a long look ahead on each.
    head = scanner.peek(128 * 1024 if scanner.line < 4 else 2048)
    for graph in _GRAPH.finditer(head):
        try:
            opening = json.loads(head[: graph.end()] + "]}")
        except (ValueError, RecursionError):
            continue
        if "@context" in opening and all(key.startswith("@") for key in opening):
            return graph.end(), opening
    return None


def _parsed(node: Scanned, context: Any, scope: str) -> Batch:
    if node.problem:
        raise _NodeError(node.problem)
    if not isinstance(node.value, dict | list):
        raise _NodeError("This is not a JSON object. Remove it and import the file again.")
    document = node.value if context is None else {"@context": context, "@graph": [node.value]}
    text = json.dumps(_offline(document, 0), ensure_ascii=False).encode(errors="replace")
    try:
        quads = pyoxigraph.parse(text, pyoxigraph.RdfFormat.JSON_LD, lenient=True)
        return Batch(triples_of(quads, scope), node.line)
    except SyntaxError as error:
        raise _NodeError(
            f"This is not valid JSON-LD: {syntax_problem(error)}. "
            "Correct it and import the file again."
        ) from None


def _offline(value: Any, depth: int) -> Any:
    """`value` with every context inline."""
    if depth > MAX_DEPTH:
        raise _NodeError(f"The JSON is nested more than {MAX_DEPTH} levels deep, the limit.")
    if isinstance(value, list):
        return [each if type(each) is str else _offline(each, depth + 1) for each in value]
    if not isinstance(value, dict):
        return value
    if "@value" in value:
        # Omeka S puts keys of its own beside a value, and the parser would then drop the value.
        value = {key: each for key, each in value.items() if key.startswith("@")}
    result = {
        key: each if type(each) is str else _offline(each, depth + 1) for key, each in value.items()
    }
    if (contexts := result.get("@context")) is not None:
        contexts = contexts if isinstance(contexts, list) else [contexts]
        result["@context"] = [_inline(each) for each in contexts]
        for context in contexts:
            if isinstance(context, dict) and len(context) > _LONGEST_CHAIN:
                _check_chains(context)
    return result


def _check_chains(context: dict[str, Any]) -> None:
    """pyoxigraph follows terms that rest on others by recursion, which can overflow the stack."""
    waiting = {}
    for term, definition in context.items():
        parts = definition.values() if isinstance(definition, dict) else [definition]
        texts = [each for each in (term, *parts) if isinstance(each, str)]
        names = {name for text in texts for name in (text, text.partition(":")[0])}
        waiting[term] = {name for name in names if name != term and name in context}
    for _ in range(_LONGEST_CHAIN):
        waiting = {term: on for term, on in waiting.items() if not waiting.keys().isdisjoint(on)}
    if waiting:
        raise _NodeError(
            f"The JSON-LD context defines {min(waiting):.80} through a circle of other terms, or "
            f"more than {_LONGEST_CHAIN} of them, the limit. Write its IRI in full."
        )


def _inline(context: Any) -> Any:
    if isinstance(context, dict) and isinstance(context.get("@import"), str):
        own = dict(context)
        return {**_inline(own.pop("@import")), **own}
    if not isinstance(context, str):
        return context
    if bundled := bundled_context(context):
        return bundled
    raise _RemoteContextError(
        f"The JSON-LD context {context:.200} is not bundled, and contexts are never fetched. "
        'Put its content in the file as "@context", or export as Turtle or N-Triples.'
    )

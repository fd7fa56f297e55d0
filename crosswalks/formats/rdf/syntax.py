"""RDF for the mapping engine: a record's fields are the statements about its first subject."""

import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from crosswalks.formats.rdf import record_types as kinds
from crosswalks.formats.rdf.export_fast_path import Untouched, read_untouched
from crosswalks.formats.rdf.exported import exported_values
from crosswalks.formats.rdf.nodes import Node, Subgraph
from crosswalks.formats.rdf.ntriples import match_triple
from crosswalks.formats.rdf.paths import key_of, parse_path
from crosswalks.formats.rdf.rdfxml import RdfXmlParser
from crosswalks.formats.rdf.record_splitting import cut
from crosswalks.formats.rdf.terms import Batch, decode
from crosswalks.formats.rdf.vocabularies import attribute_name, short_name
from crosswalks.mapping.headings import match_heading
from crosswalks.mapping.syntax import (
    Document,
    Hit,
    Part,
    PathContext,
    RecordError,
    Select,
    Selector,
    Syntax,
    XmlChoice,
)
from crosswalks.readers.base import Reading
from crosswalks.roundtrip.restoring import UNKNOWN_ATTRIBUTE
from schemas import AttributeSchema, Original, Value

if TYPE_CHECKING:
    from lxml import etree


# Every file of a folder may call its record by one of these.
_NO_IDENTIFIER = re.compile(r"\.?/?|#(?:this|it|me|id|main|record|work|item|object|)_?\d{0,4}")
_NON_FILING = re.compile(r"(?:\w{1,5} |\w{1,4}['’] ?)@(?=\w)")
_SUBTITLES = ("rdau:P60493", "isbd:P1006", "bf:subtitle", "fabio:hasSubtitle", "prism:subtitle")
_FIRST_PAGE = ("bibo:pageStart", "schema:pageStart", "prism:startingPage")
_LAST_PAGE = ("bibo:pageEnd", "schema:pageEnd", "prism:endingPage")
_TITLES = ("dc:title", "dcterms:title")
_VARIANT = re.compile(r"bf:\w+Title")
_MOST_PART_HOPS = 4
_ITSELF = "@"


class RdfDocument(Document):
    syntax = "rdf"
    mapping = "rdf"
    kind = "this RDF"

    def __init__(self, root: Node) -> None:
        self._root = root
        self._layouts = root.objects("gateway:layout")
        self.identifier = None if _NO_IDENTIFIER.fullmatch(root.iri or "") else root.iri
        if root.objects("gateway:id"):
            self.identifier = root.text("gateway:id") or None
        self._statements = [] if self._layouts else _merged(root)
        if not self._layouts:
            self.skipped = _why_skipped(root, self._statements)

    def fields(self, keys: Container[str] | None) -> Iterable[tuple[str, Any]]:
        statements = self._root.statements() if self._layouts else self._statements
        return [(_ITSELF, self._root), *((key_of(name), node) for name, node in statements)]

    def parts(self, key: str, field: Node) -> Iterable[Part]:
        return () if key == _ITSELF else _parts(field.via, field, {self._root.term})

    def exact_values(self, attributes: AttributeSchema) -> Sequence[Value] | None:
        if not self._layouts:
            return None
        values, complete = exported_values(
            self._root, self._root.text("gateway:layout"), attributes
        )
        if not complete:
            self.repairs = (*self.repairs, UNKNOWN_ATTRIBUTE)
        return values

    def named_hits(
        self, key: str, field: Node, attributes: AttributeSchema
    ) -> Iterable[tuple[str, str | Hit]]:
        prefix, _, name = key.rpartition(":")
        if key == _ITSELF or prefix not in ("", "dc", "dcterms", "local"):
            return ()
        if (target := match_heading(attribute_name(name), attributes)) is None:
            return ()
        # Beside a vocabulary that we know, a stranger's "type" or "location" may mean anything.
        # dLibra's attributes are capitalised, and a library's own are named on purpose.
        attribute = attributes.get(target.attribute)
        is_own = attribute and not attribute.role and attribute.name.casefold() == name.casefold()
        if not (prefix or is_own or name[0].isupper()) and self._has_known_title():
            return ()
        return [(target.attribute, target.applied_to(hit)) for hit in field.hits()]

    def _has_known_title(self) -> bool:
        names = (name for name, _ in self._statements if ":" in name)
        return any(name == "schema:name" or kinds.is_title(name) for name in names)


def _merged(root: Node) -> list[tuple[str, Node]]:
    """The root's statements, and those of the nodes that describe the same resource."""
    statements = list(root.statements())
    proxies = root.objects("^ore:proxyFor")
    # Europeana's own proxy repeats the provider's values as its enrichment understood them.
    for proxy in [each for each in proxies if each.text("edm:europeanaProxy") != "true"] or proxies:
        statements += (each for each in proxy.statements() if each[0] != "rdf:type")
    for aggregation in root.objects("^edm:aggregatedCHO"):
        wanted = "edm:preview" if "edm:EuropeanaAggregation" in aggregation.types() else "edm:"
        statements += (each for each in aggregation.statements() if each[0].startswith(wanted))
    titled = bool(root.objects("bf:title"))
    works = {work.term: work for work in root.objects("bf:instanceOf", "^bf:hasInstance")}
    for work in works.values():
        statements += (
            (name, node)
            for name, node in work.statements()
            if not (titled and name == "bf:title") or any(map(_VARIANT.fullmatch, node.types()))
        )
    return _with_last_page(_with_subtitle(_language_neutral(statements)))


def _language_neutral(statements: list[tuple[str, Node]]) -> list[tuple[str, Node]]:
    """dLibra repeats a value under each language of its interface. It is one, in none of them."""
    keys = [
        (name, node.term[: node.term.rindex('"') + 1] if node.term[0] == '"' else node.term)
        for name, node in statements
    ]
    counts = Counter(keys)
    if len(counts) == len(keys):
        return statements
    kept: dict[tuple[str, str], tuple[str, Node]] = {}
    for key, (name, node) in zip(keys, statements, strict=True):
        first = kept.setdefault(key, (name, node))[1]
        if first.term != node.term:
            kept[key] = name, node._replace(term=key[1])
    return list(kept.values())


def _with_subtitle(statements: list[tuple[str, Node]]) -> list[tuple[str, Node]]:
    """The first title takes in the subtitles that RDA and ISBD keep in a property of their own."""
    literals = [each for each in statements if each[1].term[0] == '"']
    subtitles = [each for each in literals if each[0] in _SUBTITLES]
    title = next((each for each in literals if each[0] in _TITLES), None)
    if not (subtitles and title):
        return statements
    head, _, tail = title[1].term.rpartition('"')
    texts = [node.term[1 : node.term.rindex('"')] for _, node in subtitles]
    head = " : ".join([head, *(text for text in texts if text not in head)])
    joined = title[0], title[1]._replace(term=f'{head}"{tail}')
    return [joined if each is title else each for each in statements if each not in subtitles]


def _with_last_page(statements: list[tuple[str, Node]]) -> list[tuple[str, Node]]:
    """A first page takes in the last: a graph has no order by which a rule could join them."""
    first, last = (
        next((each for each in statements if each[0] in names and each[1].term[0] == '"'), None)
        for names in (_FIRST_PAGE, _LAST_PAGE)
    )
    if not (first and last):
        return statements
    start, end = (node.term[1 : node.term.rindex('"')] for _, node in (first, last))
    joined = first[0], first[1]._replace(term=f'"{start}-{end}"' if start != end else f'"{end}"')
    return [joined if each is first else each for each in statements if each is not last]


def _why_skipped(root: Node, statements: list[tuple[str, Node]]) -> str | None:
    if kinds.is_auxiliary(root.types()) and not root.objects("^ore:proxyFor", "edm:aggregatedCHO"):
        return f"an RDF node of the type {root.types()[0]}"
    if not any(node.term[0] != "<" or node.term in root.graph for _, node in statements):
        return "an RDF node that has links but no description"
    return None


def _parts(path: str, field: Node, seen: set[str]) -> Iterator[Part]:
    """The label of each object, and then whatever else is said of it in words."""
    for node in field.members():
        label = node.label()
        # Beyond the record's own statements, a bare address is a link and not a text.
        if label and ("/" not in path or label.text != node.iri):
            yield Part(path, label.text)
        if node.term in seen or path.count("/") + 1 >= _MOST_PART_HOPS:
            continue
        seen.add(node.term)
        for name, inner in node.statements():
            if name != "rdf:type":
                further = _parts(f"{path}/{name}", inner, seen)
                yield from (part for part in further if not label or part.text not in label.text)


def _filing(hit: str | Hit) -> str | Hit:
    """German catalogues mark where filing begins: "Der @Herr der Ringe"."""
    if isinstance(hit, Hit) and (article := _NON_FILING.match(hit.text)):
        return hit._replace(normal=hit.text[article.end() :])
    return hit


class RdfSyntax(Syntax):
    def parse(self, original: Original, choice: XmlChoice | None = None) -> RdfDocument:
        if original.format != "ntriples":
            raise RecordError("This RDF could not be parsed. Correct the file and import it again.")
        graph: Subgraph = {}
        for line in original.data.decode(errors="replace").split("\n"):
            if triple := match_triple(line):
                subject, predicate, term = triple.groups()
                name = short_name(predicate) or predicate
                graph.setdefault(subject, []).append((name, term))
                if name in kinds.COMPANION_OF:
                    graph.setdefault(term, []).append(("^" + name, subject))
            elif line.strip():
                raise RecordError(f"A line is not a triple: {line:.200}")
        return RdfDocument(Node(graph, next(iter(graph), "_:b0")))

    def inventory(self, original: Original) -> Iterable[Part]:
        for line in original.data.decode(errors="replace").split("\n"):
            if (triple := match_triple(line)) and triple[3][0] == '"':
                yield Part(f"/{short_name(triple[2]) or triple[2]}", decode(triple[3])[0])

    def compile(self, path: str, context: PathContext) -> Selector:
        parsed = parse_path(path, context.namespaces)
        if not parsed.steps:
            return Selector((_ITSELF,), parsed.from_node)
        first = parsed.steps[0].name
        select: Select = parsed.from_statement
        if first in _TITLES:

            def select(node: Node) -> Sequence[str | Hit]:
                return [_filing(hit) for hit in parsed.from_statement(node)]

        return Selector((key_of(first),), select)

    def compile_here(self, path: str, context: PathContext) -> Select:
        return parse_path(path, context.namespaces).from_node


SYNTAX = RdfSyntax()


class _UntouchedDocument(Document):
    """A record that `read_untouched` has read. It gets a graph only if one is asked for."""

    syntax, mapping, kind = RdfDocument.syntax, RdfDocument.mapping, RdfDocument.kind

    def __init__(self, element: "etree._Element", record: Untouched) -> None:
        self._element, self._record = element, record
        self.identifier = record.identifier

    @cached_property
    def _whole(self) -> Document:
        return _from_graph(self._element)

    def exact_values(self, attributes: AttributeSchema) -> Sequence[Value] | None:
        values: Sequence[Value] | None = self._record.values(attributes)
        if values is None:
            values = self._whole.exact_values(attributes)
            self.repairs = (*self.repairs, *self._whole.repairs)
        return values

    def fields(self, keys: Container[str] | None) -> Iterable[tuple[str, Any]]:
        return self._whole.fields(keys)

    def parts(self, key: str, field: Node) -> Iterable[Part]:
        return self._whole.parts(key, field)

    def named_hits(
        self, key: str, field: Node, attributes: AttributeSchema
    ) -> Iterable[tuple[str, str | Hit]]:
        return self._whole.named_hits(key, field, attributes)


def document_from_element(element: "etree._Element") -> Document:
    """The record in an ``rdf:RDF`` element, such as a harvested payload. Of several, the first."""
    record = read_untouched(element)
    return _UntouchedDocument(element, record) if record else _from_graph(element)


def _from_graph(element: "etree._Element") -> Document:
    items = cut([Batch(RdfXmlParser().parse(element), 1)], Reading("the RDF"))
    item = next(items, None)
    if item and item.problem:
        raise RecordError(item.problem)
    document = SYNTAX.parse((item and item.original) or Original("ntriples", b""))
    if not document.skipped and next(items, None):
        document.repairs = ("first-of-several",)
    return document

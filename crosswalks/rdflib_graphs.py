"""Conversions between our records and `rdflib.Graph`."""

from collections.abc import Callable, Iterable, Iterator

import rdflib

from crosswalks.crosswalk import Crosswalk
from crosswalks.formats.rdf.description import LINK, Describer
from crosswalks.formats.rdf.record_splitting import cut
from crosswalks.formats.rdf.terms import Batch, iri, literal
from crosswalks.formats.rdf.vocabularies import EXPORT_PREFIXES
from crosswalks.outcome import Outcome
from crosswalks.readers.base import Reading
from schemas import DEFAULT_ATTRIBUTES, AttributeSchema, Record


def from_rdflib(
    graph: rdflib.Graph,
    crosswalk: Crosswalk | None = None,
    *,
    notify: Callable[[str], None] = lambda _: None,
) -> Iterator[Outcome]:
    """Map each record in `graph` as an import does. The graphs of a `Dataset` are merged.

    `notify` takes what the user should know, such as nodes that belong to no record.
    """
    items = cut(_batches(graph), Reading("the graph", notify=notify))
    return map((crosswalk or Crosswalk()).apply, items)


def to_rdflib(
    records: Iterable[Record], attributes: AttributeSchema = DEFAULT_ATTRIBUTES
) -> rdflib.Graph:
    """A graph of the statements that the RDF writers give for `records`."""
    graph = rdflib.Graph(bind_namespaces="core")
    for prefix, namespace in EXPORT_PREFIXES.items():
        graph.bind(prefix, namespace)
    describer = Describer(attributes)
    for record in records:
        uri, statements = describer.describe(record, None)
        subject = rdflib.URIRef(uri) if uri else rdflib.BNode()
        for name, text, lang in statements:
            prefix, _, local_name = name.partition(":")
            term = rdflib.URIRef(text) if lang == LINK else rdflib.Literal(text, lang)
            graph.add((subject, rdflib.URIRef(EXPORT_PREFIXES[prefix] + local_name), term))
    return graph


def _batches(graph: rdflib.Graph) -> Iterator[Batch]:
    """Subject by subject: rdflib gives one subject's statements in the order in which they were
    added, but those of a whole graph in an order that changes from run to run.
    """
    parts = sorted(graph.graphs(), key=str) if isinstance(graph, rdflib.Dataset) else [graph]
    labels: dict[object, str] = {}

    def spelled(term: object) -> str:
        if isinstance(term, rdflib.Literal):
            # rdflib lets half a surrogate pair through, which no UTF-8 can hold.
            text = str(term).encode("utf-16", "surrogatepass").decode("utf-16", "replace")
            return literal(text, term.language, term.datatype and str(term.datatype))
        if isinstance(term, rdflib.URIRef):
            return iri(str(term))
        return labels.setdefault(term, f"_:n{len(labels)}")

    for part in parts:
        for subject in sorted(part.subjects(unique=True), key=str):
            pairs = part.predicate_objects(subject)
            yield Batch([(spelled(subject), spelled(p), spelled(o)) for p, o in pairs], 1)

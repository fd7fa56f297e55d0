"""Our four RDF parsers give the graphs that rdflib's give."""

from io import BytesIO
from random import Random

import pytest
import rdflib
from rdflib.compare import isomorphic

from crosswalks.formats.rdf.iri_resolution import resolve
from crosswalks.formats.rdf.jsonld import parse_jsonld
from crosswalks.formats.rdf.ntriples import parse_ntriples
from crosswalks.formats.rdf.rdfxml_stream import parse_rdfxml
from crosswalks.formats.rdf.terms import Batch, decode
from crosswalks.formats.rdf.turtle import parse_turtle
from crosswalks.readers import Reading, detect_reader
from crosswalks.readers.decoding import open_text
from schemas.namespaces import RDF
from tests.crosswalks.formats.rdf import generated

SEEDS = 100
SYNTAXES = {
    "turtle": (parse_turtle, "turtle"),
    "ntriples": (parse_ntriples, "nt"),
    "rdfxml": (parse_rdfxml, "xml"),
    "jsonld": (parse_jsonld, "json-ld"),
}

# rdflib's own JSON-LD parser and datasets call what rdflib has deprecated.
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def literal(text, lang, datatype):
    """RDF 1.1 ignores the case of a language tag, and takes a plain literal for a string."""
    datatype = None if str(datatype) == generated.XSD + "string" else datatype
    return rdflib.Literal(text, lang and lang.lower(), datatype)


def term(spelled):
    if spelled[0] == "_":
        return rdflib.BNode(spelled)
    text, lang, datatype = decode(spelled)
    if spelled[0] == "<":
        return rdflib.URIRef(text)
    return literal(text, lang, datatype and term(datatype))


def ours(syntax, document):
    """The graph, and the problems."""
    stream, reading = BytesIO(document.encode()), Reading("test")
    source = stream if syntax == "rdfxml" else open_text(stream, reading)
    graph, problems = rdflib.Graph(), []
    for each in SYNTAXES[syntax][0](source, reading):
        if isinstance(each, Batch):
            graph += (tuple(map(term, triple)) for triple in each.triples)
        else:
            problems.append(each.problem)
    return graph, problems


def theirs(syntax, document):
    dataset, graph = rdflib.Dataset(), rdflib.Graph()
    dataset.parse(data=document, format=SYNTAXES[syntax][1])
    for s, p, o, _ in dataset.quads():
        is_literal = isinstance(o, rdflib.Literal)
        graph.add((s, p, literal(str(o), o.language, o.datatype) if is_literal else o))
    return graph


def outline(graph):
    return sorted(
        " ".join("_" if isinstance(each, rdflib.BNode) else repr(each) for each in triple)
        for triple in graph
    )


def assert_same(syntax, document, expected=None):
    (graph, problems), wanted = ours(syntax, document), theirs(syntax, expected or document)
    assert len(problems) == bool(expected), (problems, document)
    assert outline(graph) == outline(wanted), document
    assert isomorphic(graph, wanted), document


@pytest.mark.parametrize("syntax", SYNTAXES)
def test_generated_documents(syntax):
    for seed in range(SEEDS):
        document = getattr(generated, syntax)(Random(seed))
        assert detect_reader(document.encode()).name == syntax, document
        assert_same(syntax, document)


@pytest.mark.parametrize(
    "document",
    [
        "PREFIX a:\n  <urn:a:>\na:s a:p 1 .\na:t a:p 2 .\n",
        "PREFIX a: <urn:a:> a:s a:p <urn:o>\n.\na:t a:p 2 .\n",
        "<urn:s> <http://example.org/p> 1 . PREFIX a: <urn:a:>\na:s a:p 1 .\na:t a:p 2 .\n",
        "BASE # of all\n<http://example.org/>\n<s> <p> 1 .\n<t> <p> 2 .\n",
        '<urn:s> a <urn:T> .\n<urn:s> <urn:p> "x" .\n<urn:s> <urn:p> "y" .\n',
    ],
)
def test_turtle_in_any_layout(document):
    assert detect_reader(document.encode()).name == "turtle"
    assert_same("turtle", document)


def test_a_name_may_end_a_line_with_an_escaped_dot():
    graph, problems = ours("turtle", "PREFIX a: <urn:a:>\na:s a:p a:Inc\\.\n, 1 .\n")
    assert not problems and rdflib.URIRef("urn:a:Inc.") in set(graph.objects())


@pytest.mark.parametrize(
    "directive", ["PREFIX a: <urn:a:> ", "PREFIX\na:\n<urn:a:>\n", "@prefix a: <urn:a:> . "]
)
def test_a_bad_statement_does_not_take_a_directive_with_it(directive):
    bad, good = 'a:s a:p "PREFIX a: <urn:no>" oops .\n', "a:t a:p 2 .\n"
    assert_same("turtle", directive + bad + good, directive + good)


def rdfxml(content):
    return (
        f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:a="urn:a:" xml:base="http://example.org/">'
        f'<rdf:Description rdf:about="s">{content}</rdf:Description></rdf:RDF>'
    )


@pytest.mark.parametrize(
    ("content", "value"),
    [
        ('<a:p rdf:parseType="Literal">H<sub>2</sub>O</a:p>', rdflib.Literal("H2O")),
        ('<a:p rdf:datatype="t">x</a:p>', rdflib.Literal("x", None, "http://example.org/t")),
        ('<a:p rdf:resource="w/http://x/"/>', rdflib.URIRef("http://example.org/w/http://x/")),
    ],
)
def test_rdfxml_where_we_differ_from_rdflib_on_purpose(content, value):
    assert list(ours("rdfxml", rdfxml(content))[0].objects()) == [value]


@pytest.mark.parametrize("base", ["http://a/b/c/d;p?q", "http://a", "app://a/b/#f", "tag:a/b/c"])
def test_iris_resolve_as_in_turtle(base):
    """Turtle's are resolved by Oxigraph, which follows RFC 3986 where rdflib does not."""
    references = "g ./g g/ /g //g ?y g?y #s ;x . ./ .. ../g g. ..g g/./h g/../h g?y/../x g# g? a//b"
    for reference in ["", "g?u=http://x/", *references.split()]:
        if base.startswith("tag:") and reference.startswith(".."):
            continue  # The RFC gives a path with no root a root here, and libraries differ.
        graph, _ = ours("turtle", f"BASE <{base}> <urn:s> <urn:p> <{reference}> .")
        assert [resolve(base, reference)] == [str(each) for each in graph.objects()], reference

"""The four RDF syntaxes: what they parse to, and what a fault in them costs."""

import io
import random

import pytest
import rdflib
from rdflib.compare import isomorphic

from crosswalks.files import read_items
from crosswalks.formats.rdf import graph
from crosswalks.formats.rdf.rdfxml_stream import parse_rdfxml
from crosswalks.readers.base import ReadError, Reading
from schemas import DEFAULT_ATTRIBUTES
from tests.crosswalks.importing import DEFAULT, items, outcomes, problems, records, texts, titles
from tests.shared import CORPUS, manifest, needs_corpus

SYNTAXES = ("rdfxml", "turtle", "ntriples", "jsonld", "csv")
ROWS = [row for row in manifest() if row["format"] in SYNTAXES]
DC = "http://purl.org/dc/elements/1.1/"
PREFIX = f"@prefix dc: <{DC}> .\n"
ROOT = f'<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:dc="{DC}">\n'


def description(number, inner=None):
    inner = inner or f"<dc:title>T{number}</dc:title>"
    return f'  <rdf:Description rdf:about="urn:b:{number}">{inner}</rdf:Description>\n'


def triple(number, text=None):
    text = text or f"T{number}"
    return f'<urn:b:{number}> <{DC}title> "{text}" .\n'


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_real_files_give_their_count_and_first_title(row):
    found = list(read_items(CORPUS / row["file"]))
    results = [DEFAULT.apply(item) for item in found]
    live = [each.record for each in results if each.status == "live"]
    assert "quarantined" not in {each.status for each in results}
    assert len(live) == int(row["records"]) if row["records"] else live
    if row["first_title"]:
        # The manifest gives the main title, and ours goes on with the subtitle.
        assert DEFAULT_ATTRIBUTES.title(live[0]).partition(" : ")[0] == row["first_title"]
    assert list(read_items(CORPUS / row["file"])) == found


@needs_corpus
@pytest.mark.parametrize("name", ["gutenberg-20728", "dnb-herr-der-ringe", "dlibra-jbc-b"])
def test_rdfxml_parses_as_rdflib_parses_it(name):
    assert_same_graph((CORPUS / f"rdf/{name}.rdf").read_bytes())


def assert_same_graph(data):
    batches = parse_rdfxml(io.BytesIO(data), Reading("file"))
    ours = "".join(" ".join(each) + " .\n" for batch in batches for each in batch.triples)
    theirs = rdflib.Graph().parse(data=data, format="xml")
    assert isomorphic(rdflib.Graph().parse(data=ours, format="nt"), theirs)


def test_the_rdfxml_grammar_is_that_of_rdflib():
    assert_same_graph(
        f"""<!DOCTYPE rdf:RDF [<!ENTITY b "http://example.org/b/">]>{ROOT}<!-- <dc:a> -->
        <dc:Book rdf:ID="x" xml:base="http://example.org/a" xml:lang="pl" dc:title="Lalka">
          <dc:a rdf:parseType="Collection"><dc:Book rdf:about="&b;1"/><dc:Book/></dc:a>
          <dc:b rdf:parseType="Resource"><dc:c xml:lang="">"a"\\\n</dc:c></dc:b>
          <dc:d rdf:nodeID="n" dc:e="f"/><dc:g rdf:resource="../c"/><dc:h/>
          <dc:i><rdf:Seq><rdf:li>1</rdf:li><rdf:li rdf:datatype="&b;t">2</rdf:li></rdf:Seq></dc:i>
          <dc:j><![CDATA[</dc:Book>]]></dc:j>
        </dc:Book><rdf:Description rdf:nodeID="n" rdf:type="&b;T"/></rdf:RDF>""".encode()
    )


@needs_corpus
@pytest.mark.parametrize("spill", [False, True])
def test_triples_may_come_in_any_order(spill, monkeypatch):
    data = b"".join((CORPUS / f"rdf/lobid-{each}.nt").read_bytes() for each in "ab")
    expected = {record.identifier: set(record.values) for record in records(data)}
    lines = data.splitlines(keepends=True)
    random.Random(1).shuffle(lines)
    if spill:
        monkeypatch.setattr(graph, "MEMORY_BYTES", 2000)
    assert {each.identifier: set(each.values) for each in records(b"".join(lines))} == expected


def test_a_graph_on_disk_gives_the_same_items(monkeypatch):
    data = "".join(f"{triple(n)}<urn:b:{n}> <{DC}creator> _:a{n} .\n" for n in range(50))
    data += "".join(f'_:a{n} <http://xmlns.com/foaf/0.1/name> "A{n}" .\n' for n in range(50))
    in_memory = items(data)
    monkeypatch.setattr(graph, "MEMORY_BYTES", 1000)
    monkeypatch.setattr(graph, "_BUCKETS", 7)
    assert items(data) == in_memory
    assert texts(records(data)[49], "creator") == ["A49"]


def test_an_original_does_not_depend_on_the_rest_of_the_file():
    book = '<urn:b:2> dc:title "T2"; dc:creator [ <urn:x:name> "Prus" ] .\n'
    other = '<urn:b:1> dc:title "T1"; dc:creator [ <urn:x:name> "Conrad" ] .\n'
    assert items(PREFIX + other + book)[1].original == items(PREFIX + book)[0].original


BROKEN = {
    "nt-quote": (triple(1) + f'<urn:b:2> <{DC}title> "T2 .\n' + triple(3), 2),
    "nt-junk": (triple(1) + "junk\n" + triple(3), 2),
    "ttl-prefix": (PREFIX + triple(1) + '<urn:b:2> x:title "T2" .\n' + triple(3), 3),
    "ttl-stop": (PREFIX + triple(1) + '<urn:b:2>\n  dc:title "T2"\n' + triple(3), 3),
    "ttl-quote": (PREFIX + triple(1) + '<urn:b:2> dc:title "T2 .\n' + triple(3), 3),
    "ttl-long-quote": (PREFIX + triple(1) + '<urn:b:2> dc:title """T2 .\n' + triple(3), 3),
    "xml-tag": (
        ROOT + description(1) + description(2, "<dc:title>T2") + description(3) + "</rdf:RDF>",
        3,
    ),
    "xml-unclosed": (
        ROOT + description(1) + "  <rdf:Description><dc:a/>\n" + description(3) + "</rdf:RDF>",
        3,
    ),
    "jsonld-syntax": (
        f'{{"@context":{{"@vocab":"{DC}"}},"@graph":[\n{{"title":"T1"}},\n{{"title":T2}},\n'
        '{"title":"T3"}]}',
        3,
    ),
    "jsonld-grammar": (
        f'[\n{{"{DC}title":"T1"}},\n{{"@id":2}},\n{{"{DC}title":"T3"}}]',
        3,
    ),
}


@pytest.mark.parametrize(("data", "line"), BROKEN.values(), ids=BROKEN)
def test_a_fault_costs_only_its_record(data, line):
    assert titles(data) == ["T1", "T3"]
    [bad] = [item for item in items(data) if item.problem]
    assert bad.position == f"file, line {line}"
    assert DEFAULT.apply(bad._replace(problem=None)).status == "quarantined"


def test_a_bad_line_is_quarantined_with_the_rest_of_its_record():
    [item] = items(triple(1) + f"<urn:b:1> <{DC}creator> Prus .\n")
    assert "Line 2" in item.problem
    assert b"T1" in item.original.data


def test_a_repair_is_recorded_on_its_record():
    data = ROOT + description(1, "<dc:title>A & B</dc:title>") + description(2) + "</rdf:RDF>"
    assert titles(data) == ["A & B", "T2"]
    assert [each.repairs for each in outcomes(data)] == [("bare-ampersand",), ()]


@pytest.mark.parametrize(
    "data", [ROOT + description(1), f'[{{"@id":"urn:b:1","{DC}title":"T1"}},'], ids=["xml", "json"]
)
def test_a_file_that_breaks_off_gives_what_it_had_and_says_so(data):
    errors = []
    assert titles(data, on_error=errors.append) == ["T1"]
    assert "breaks off" in str(errors[0])


def test_turtle_statements_end_only_where_turtle_says():
    data = f'''PREFIX dc: <{DC}>
BASE <http://example.org/>
<a#1> dc:title """One. # no comment.
Two.""" ; # a comment.
  dc:creator 'O"Neill' . # it's "over
<b> dc:title "B" . <c> dc:title "C" .'''
    assert titles(data) == ["One. # no comment. Two.", "B", "C"]
    assert records(data)[0].identifier == "http://example.org/a#1"


@pytest.mark.parametrize(
    "data",
    [
        f'<a b|c> <{DC}title> "T" .',
        PREFIX + '<a b|c> dc:title "T" .',
        ROOT + '<rdf:Description about="a b|c"><dc:title>T</dc:title></rdf:Description></rdf:RDF>',
        f'{{"@id":"a b|c","{DC}title":"T"}}',
    ],
)
def test_invalid_and_relative_iris_are_kept_as_written(data):
    assert [record.identifier for record in records(data)] == ["a b|c"]


def test_escapes_and_graph_names():
    line = f'<urn:b:1> <{DC}title> "\\u0141\\"\\uD835\\uDD18\\\\n"@pl <urn:graph> . # note\n'
    assert titles(line) == ['Ł"𝔘\\n']


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1250"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends_change_nothing(encoding, line_end):
    text = "Zażółć gęślą jaźń, książka o Łodzi"
    for data in (
        triple(1, text) + triple(2),
        PREFIX + triple(1, text) + triple(2),
        ROOT + description(1, f"<dc:title>{text}</dc:title>") + description(2) + "</rdf:RDF>",
    ):
        assert titles(data.replace("\n", line_end).encode(encoding)) == [text, "T2"]


def test_documents_one_after_another_keep_their_blank_nodes_apart():
    line = '{"@context":"https://schema.org/","@id":"_:a","@type":"Book","name":"%s"}\n'
    assert titles(line % "T1" + line % "T2") == ["T1", "T2"]
    one = ROOT + '<rdf:Description rdf:nodeID="a" dc:title="%s"/></rdf:RDF>\n'
    assert titles(one % "T1" + one % "T2") == ["T1", "T2"]


@pytest.mark.parametrize("context", ['"%s"', '{"@import":"%s"}', '[{"a":{"@context":"%s"}}]'])
def test_a_context_is_never_fetched(context, tmp_path):
    file = tmp_path / "context.jsonld"
    file.write_text(f'{{"@context":{{"@vocab":"{DC}"}}}}')
    with pytest.raises(ReadError, match=r"context\.jsonld is not bundled"):
        items(f'{{"@context":{context % file.as_uri()},"title":"T"}}')


def test_entities_are_bounded_and_never_fetched(tmp_path):
    laughs = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    body = ROOT + description(1, "<dc:title>T &e9;</dc:title>") + "</rdf:RDF>"
    with pytest.raises(ReadError, match="entities"):
        items(f'<!DOCTYPE r [<!ENTITY e0 "ha">{laughs}]>{body}')
    file = tmp_path / "private.txt"
    file.write_text("private")
    assert titles(f'<!DOCTYPE r [<!ENTITY e9 SYSTEM "{file.as_uri()}">]>{body}') != ["T private"]


@pytest.mark.parametrize("depth", [300, 5000])
def test_nesting_is_bounded(depth):
    deep = '{"@id":"urn:b:1","a":' + '{"a":' * depth + "1" + "}" * (depth + 1)
    assert "nested" in problems(deep)[0][1]
    inner = '<dc:a rdf:parseType="Resource">' * depth + "</dc:a>" * depth
    data = ROOT + description(1, inner) + description(2) + "</rdf:RDF>"
    assert (titles(data), len(problems(data))) == (["T2"], 1)

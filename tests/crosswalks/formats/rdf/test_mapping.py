"""Which nodes are records, and what their statements become."""

import json

import pytest

from crosswalks import Crosswalk
from crosswalks.formats.rdf.vocabularies import PREFIXES
from crosswalks.mapping.loading import parse_mapping
from crosswalks.mapping.rules import MappingError
from schemas import DEFAULT_ATTRIBUTES, Attribute, AttributeSchema, Item, Original, Value
from tests.crosswalks.importing import DEFAULT, outcomes, records, texts, titles
from tests.shared import CORPUS, needs_corpus

HEAD = "".join(f"@prefix {prefix}: <{uri}> .\n" for prefix, uri in PREFIXES.items())
HEAD += "@prefix : <http://example.org/> .\n"
AUTHORS = ["Strugatsky, Boris", "Strugatsky, Arkady"]


def one(turtle, crosswalk=DEFAULT):
    [record] = records(HEAD + turtle, crosswalk)
    return record


@pytest.mark.parametrize(
    "statement",
    [
        'dc:creator "{0}", "{1}"',
        'dc:creator ("{0}" "{1}")',
        'dc:creator [ a rdf:Seq; rdf:_10 "{1}"; rdf:_2 "{0}" ]',
        'dcterms:creator [ rdf:value "{0}" ], [ rdfs:label "{1}" ]',
        'dc:creator "{1}", "{0}"; bibo:authorList ([ foaf:name "{0}" ] [ foaf:name "{1}" ])',
        'schema:author [ schema:familyName "Strugatsky"; schema:givenName "Boris" ], "{1}"',
        'schema:author [ a schema:Role; schema:author [ schema:name "{0}" ] ], "{1}"',
        'marcrel:aut "{0}"; marcrel:ill "Andriolli"; marcrel:aut "{1}"',
        'bf:contribution [ bf:role marcrel:aut; bf:agent [ rdfs:label "{1}" ] ], '
        '[ a bf:PrimaryContribution; bf:agent [ rdfs:label "{0}" ] ]',
    ],
)
def test_authors_keep_their_order_in_every_shape(statement):
    assert texts(one(f':b dc:title "T"; {statement.format(*AUTHORS)} .'), "creator") == AUTHORS


def test_a_linked_node_gives_one_label_its_iri_and_its_scheme():
    record = one("""
        :b dc:title "T"; dcterms:subject :war, [ dcam:memberOf dcterms:LCC; rdf:value "PG" ];
           marcrel:trl :w .
        :war skos:prefLabel "Krieg"@de, "War"@en . :w a foaf:Person; foaf:name "Welsh, David" .""")
    assert {
        Value("subject", "War", "en", uri="http://example.org/war"),
        Value("subject", "PG", scheme="LCC"),
        Value(
            "contributor",
            "Welsh, David",
            uri="http://example.org/w",
            qualifier="translator",
            kind="person",
        ),
    } <= set(record.values)


def test_cycles_end():
    record = one(""":b dc:title "T"; dc:creator _:l; dc:subject _:v .
        _:l rdf:first "Prus"; rdf:rest _:l . _:v rdf:value _:v .""")
    assert (texts(record, "creator"), texts(record, "subject")) == (["Prus"], [])


@pytest.mark.parametrize(
    ("turtle", "expected"),
    [
        (':a dc:title "A"; dcterms:isPartOf :j . :j dc:title "Journal" .', ["A"]),
        (':a dc:title "A"; dcterms:isPartOf :j . :j dc:title "J"; dc:date "1900" .', ["A", "J"]),
        (':a dc:title "A"; dc:relation :b . :b dc:title "B"; dc:relation :a .', ["A", "B"]),
        (':a dc:title "A"; dcterms:hasPart :b, [ dc:title "C" ] . :b dc:title "B" .', ["A", "B"]),
        (':c a dcat:Catalog; dc:title "C"; dcat:dataset [ dc:title "A" ] .', ["A"]),
        (':a dc:title "A"; dcat:distribution [ dc:title "File"; dc:date "1900" ] .', ["A"]),
        (':p dc:title "Page"; foaf:primaryTopic :a . :a dc:title "A" .', ["A"]),
        (':a dc:title "A"; foaf:primaryTopic [ a foaf:Person; foaf:name "Prus" ] .', ["A"]),
        (':a a schema:Book; schema:name "A" . :p a schema:Person; schema:name "Prus" .', ["A"]),
        (':a dc:title "A" . :photo dc:creator "Nadar"; dc:date "1860" .', ["A", None]),
        (':w a bf:Work; bf:title [ bf:mainTitle "W"; bf:subtitle "s" ] .', ["W : s"]),
        (
            ':w bf:title [ bf:mainTitle "W" ]; bf:hasInstance :i . :i a bf:Instance .'
            ':j bf:instanceOf :w; bf:title [ bf:mainTitle "J" ] .',
            ["W", "J"],
        ),
    ],
)
def test_which_nodes_are_records(turtle, expected):
    assert titles(HEAD + turtle) == expected


def test_nodes_that_reach_no_record_are_reported():
    told = []
    turtle = ':c :colour "blue" . :a dc:title "A"; :cover :c . :b :colour "red" .'
    assert titles(HEAD + turtle, notify=told.append) == ["A"]
    assert "1, such as <http://example.org/b>" in told[0]


def test_a_file_of_authorities_is_skipped_node_by_node():
    results = outcomes(HEAD + ':p a foaf:Person; foaf:name "Prus" . :s a skos:Concept .')
    assert [each.status for each in results] == ["skipped", "skipped"]
    assert "foaf:Person" in results[0].reason


def test_a_value_repeated_under_each_language_is_one():
    record = one('[] dc:title "Lalka"@pl, "The Doll"@en; dc:issued "1890"@pl, "1890"@en .')
    assert record.values == (
        Value("title", "Lalka", "pl"),
        Value("title", "The Doll", "en"),
        Value("issued", "1890", normal="1890"),
    )


def test_dlibra_names_are_matched_to_attributes():
    own = [Attribute("shelf", "Sygnatura"), Attribute("printer", "Drukarz", parent="contributor")]
    data = """<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
        xmlns:dlibra_avs="http://library.example.org/"><rdf:Description>
        <dlibra_avs:Title xml:lang="pl">Lalka</dlibra_avs:Title>
        <dlibra_avs:Author xml:lang="pl">Prus</dlibra_avs:Author>
        <dlibra_avs:Drukarz>Anczyc</dlibra_avs:Drukarz>
        <dlibra_avs:Sygnatura>A 1</dlibra_avs:Sygnatura></rdf:Description></rdf:RDF>"""
    [record] = records(data, Crosswalk(AttributeSchema([*DEFAULT_ATTRIBUTES, *own])))
    assert record.values == (
        Value("title", "Lalka", "pl"),
        Value("creator", "Prus", "pl"),
        Value("printer", "Anczyc"),
        Value("shelf", "A 1"),
    )


def test_schema_org_by_its_remote_context():
    book = {
        "@context": "https://schema.org",
        "@type": "Book",
        "name": "Lalka",
        "isbn": "0-306-40615-2",
        "keywords": "Warsaw, trade",
        "translator": {"@type": "Person", "name": "Welsh, David"},
    }
    [record] = records(json.dumps(book, indent=2))
    assert texts(record, "subject") == ["Warsaw", "trade"]
    assert (
        Value("contributor", "Welsh, David", qualifier="translator", kind="person") in record.values
    )
    assert "9780306406157" in [value.normal for value in record.values]


def test_an_edm_payload_is_described_by_its_proxy_and_aggregation():
    declared = " ".join(f'xmlns:{each}="{PREFIXES[each]}"' for each in ("rdf", "dc", "edm", "ore"))
    payload = f"""<rdf:RDF {declared}>
        <ore:Aggregation rdf:about="/a"><edm:aggregatedCHO rdf:resource="/1"/>
          <edm:isShownAt rdf:resource="https://example.org/1"/></ore:Aggregation>
        <edm:WebResource rdf:about="https://example.org/1" dc:title="Scan"/>
        <ore:Proxy rdf:about="/p" dc:title="Lalka"><ore:proxyFor rdf:resource="/1"/></ore:Proxy>
        </rdf:RDF>"""
    record = DEFAULT.apply(Item(Original("xml", payload.encode()))).record
    assert record.identifier == "/1"
    assert [value.text for value in record.values] == ["Lalka", "https://example.org/1"]


def test_a_payload_of_several_records_says_so():
    declared = f'xmlns:rdf="{PREFIXES["rdf"]}" xmlns:dc="{PREFIXES["dc"]}"'
    nodes = '<rdf:Description dc:title="A"/><rdf:Description dc:title="B"/>'
    outcome = DEFAULT.apply(
        Item(Original("xml", f"<rdf:RDF {declared}>{nodes}</rdf:RDF>".encode()))
    )
    assert (texts(outcome.record, "title"), outcome.repairs) == (["A"], ("first-of-several",))


def test_a_mapping_reads_any_vocabulary():
    mapping = parse_mapping("""
        syntax = "rdf"
        namespaces = { ex = "http://example.org/" }
        [[rule]]
        role = "title"
        from = "ex:caption"
        [[rule]]
        role = "creator"
        from = "ex:madeBy[ex:Human]/<http://example.org/calledBy>"
        """)
    turtle = ':a :caption "A"; :madeBy [ a :Human; :calledBy "Nadar" ], [ :calledBy "Kodak" ] .'
    record = one(turtle, Crosswalk(mapping=mapping))
    assert record.values == (Value("title", "A"), Value("creator", "Nadar"))


@pytest.mark.parametrize(
    ("path", "message"),
    [("dcterm:title", "'dcterms'"), ("dc:title/@di", "'@id'"), ("dc:a b", "not a property")],
)
def test_a_mistake_in_a_path_is_named(path, message):
    with pytest.raises(MappingError, match=message):
        parse_mapping(f'syntax = "rdf"\n[[rule]]\nrole = "title"\nfrom = "{path}"')


@needs_corpus
def test_gutenberg_is_the_same_in_both_syntaxes():
    [xml], [json_ld] = (
        records((CORPUS / f"rdf/gutenberg-20728.{suffix}").read_bytes())
        for suffix in ("rdf", "jsonld")
    )
    assert set(xml.values) == set(json_ld.values)
    assert texts(xml, "creator") == ["Piper, H. Beam"]


@needs_corpus
def test_a_bibframe_instance_takes_in_its_work():
    [record] = records((CORPUS / "rdf/bibframe-loc.ttl").read_bytes())
    assert texts(record, "title") == ["HBR guide to generative AI for managers"]
    assert texts(record, "creator") == ["Farri, Elisa", "Rosani, Gabriele"]
    assert texts(record, "publisher") == ["Harvard Business Review Press"]
    assert [value.text for value in record.values if value.scheme == "ISBN"] == ["9798892790482"]

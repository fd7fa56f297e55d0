from base64 import b64encode

import pytest

from crosswalks import Crosswalk
from crosswalks.inspection import coverage
from crosswalks.mapping.loading import parse_mapping
from crosswalks.mapping.rules import MappingError
from schemas import Item, Original, Value
from schemas.namespaces import DCTERMS, MODS, RDF, XSI
from tests.crosswalks.formats.xml.samples import NAMESPACES, dc, mapped, texts


def dublin_core(fields, container="oai_dc:dc", more=""):
    namespaces = f'{NAMESPACES} xmlns:dcterms="{DCTERMS}" xmlns:xsi="{XSI}" {more}'
    return mapped(f"<{container} {namespaces}>{fields}</{container}>").record


def mods(fields):
    return f'<mods xmlns="{MODS}">{fields}</mods>'


def title(text):
    return f"<titleInfo><title>{text}</title></titleInfo>"


def test_dublin_core_keeps_languages_and_schemes_and_drops_blanks():
    record = dublin_core(
        '<dc:subject xsi:type="dcterms:LCSH">Courtship</dc:subject><dc:creator> </dc:creator>'
        '<dc:title xml:lang="pl">\n Lalka </dc:title><!-- x -->'
        "<dc:rights>H<sub>2</sub>O</dc:rights>"
    )
    assert record.values == (
        Value("title", "Lalka", "pl"),
        Value("subject", "Courtship", scheme="LCSH"),
        Value("rights", "H2O"),
    )


@pytest.mark.parametrize("tag", ["dcterms:issued", "dc:issued", "dc:date.issued", "dc:Date.Issued"])
def test_refinements_in_every_spelling(tag):
    assert texts(dublin_core(f"<{tag}>1815</{tag}>"), "issued") == ["1815"]


@pytest.mark.parametrize(
    "xml",
    [
        '<thesis xmlns="http://www.ndltd.org/standards/etdms/1.0/"><title>Emma</title></thesis>',
        f"<record {NAMESPACES}><provider>A library</provider><dc:title>Emma</dc:title></record>",
        f"<wrapper {NAMESPACES}>{dc('Emma')}</wrapper>",
        "<qualifieddc><title>Emma</title></qualifieddc>",
    ],
)
def test_dublin_core_in_any_container(xml):
    assert texts(mapped(xml).record, "title") == ["Emma"]


def test_only_contentdm_splits_names_at_semicolons():
    fields = "<dc:creator>Marx; Engels</dc:creator><dc:subject>Labour; Capital;</dc:subject>"
    plain = dublin_core(fields)
    joined = dublin_core(
        fields, "q:qualifieddc", 'xmlns:q="http://worldcat.org/xmlschemas/qdc-1.0/"'
    )
    assert texts(plain, "creator") == ["Marx; Engels"]
    assert texts(joined, "creator") == ["Marx", "Engels"]
    assert texts(plain, "subject") == texts(joined, "subject") == ["Labour", "Capital"]


@pytest.mark.parametrize(
    ("identifiers", "key"),
    [
        (["https://doi.org/10.1000/ABC", "http://hdl.handle.net/1721.1/5"], "hdl:1721.1/5"),
        (["https://example.org/xmlui/handle/1721.1/5"], "hdl:1721.1/5"),
        (["doi:10.1000/ABC"], "doi:10.1000/abc"),
        (["urn:nbn:de:101-1"], "urn:nbn:de:101-1"),
        (["urn:isbn:9780141439587", "ISSN 0028-0836", "https://example.org/", "12"], None),
    ],
)
def test_only_an_identifier_of_one_record_is_a_key(identifiers, key):
    fields = "".join(f"<dc:identifier>{each}</dc:identifier>" for each in identifiers)
    assert (dublin_core(fields).identifier or None) == key


DSPACE_FIELDS = [
    ("title", "", "Emma"),
    ("title", "alternative", "Miss Woodhouse"),
    ("contributor", "author", "Austen, Jane"),
    ("contributor", "illustrator", "Thomson, Hugh"),
    ("date", "accessioned", "2020-01-01"),
    ("date", "issued", "1815"),
    ("description", "provenance", "Submitted by staff@example.org"),
    ("identifier", "uri", "https://hdl.handle.net/1/2"),
]


def _xoai(element, qualifier, text):
    inner = f'<element name="none"><field name="value">{text}</field></element>'
    inner = f'<element name="{qualifier}">{inner}</element>' if qualifier else inner
    return f'<element name="{element}">{inner}</element>'


@pytest.mark.parametrize(
    ("container", "field"),
    [
        ("<dim>{}</dim>", '<field mdschema="dc" element="{}" qualifier="{}">{}</field>'.format),
        (
            "<dublin_core>{}</dublin_core>",
            '<dcvalue element="{}" qualifier="{}">{}</dcvalue>'.format,
        ),
        ('<metadata><element name="dc">{}</element></metadata>', _xoai),
    ],
)
def test_the_dspace_formats_agree(container, field):
    record = mapped(container.format("".join(field(*each) for each in DSPACE_FIELDS))).record
    assert [(each.attribute, each.text, each.qualifier) for each in record.values] == [
        ("title", "Emma", None),
        ("alternative", "Miss Woodhouse", None),
        ("creator", "Austen, Jane", None),
        ("contributor", "Thomson, Hugh", "illustrator"),
        ("issued", "1815", None),
        ("identifier", "https://hdl.handle.net/1/2", None),
    ]
    assert record.identifier == "hdl:1/2"


def foxml(versions, state="Active", relation='<isMemberOf rdf:resource="info:fedora/a:novels"/>'):
    return mapped(f"""<digitalObject PID="a:1" {NAMESPACES} xmlns:rdf="{RDF}"><objectProperties>
      <property NAME="info:fedora/fedora-system:def/model#state" VALUE="{state}"/>
      <property NAME="info:fedora/fedora-system:def/model#label" VALUE="A label"/>
    </objectProperties><datastream ID="DC">{versions}</datastream>
    <datastream ID="RELS-EXT"><datastreamVersion><xmlContent><rdf:RDF><rdf:Description>{relation}
    </rdf:Description></rdf:RDF></xmlContent></datastreamVersion></datastream></digitalObject>""")


def test_foxml_takes_the_newest_dublin_core_and_the_relations():
    version = '<datastreamVersion CREATED="{}"><xmlContent>{}</xmlContent></datastreamVersion>'
    newest = version.format("2012-01-01T10:00:00.51Z", dc("Emma"))
    record = foxml(newest + version.format("2012-01-01T10:00:00.5Z", dc("Draft"))).record
    assert (texts(record, "title"), texts(record, "isPartOf")) == (["Emma"], ["a:novels"])
    assert record.identifier == "a:1"


def test_foxml_with_encoded_or_absent_dublin_core():
    encoded = b64encode(b"<dc><title>Emma</title></dc>").decode()
    version = f"<datastreamVersion><binaryContent>{encoded}</binaryContent></datastreamVersion>"
    assert texts(foxml(version).record, "title") == ["Emma"]
    assert texts(foxml("").record, "title") == ["A label"]


def test_foxml_states_and_system_objects():
    assert [foxml("", state).status for state in ("A", "Deleted", "I")] == [
        "live",
        *["deleted"] * 2,
    ]
    model = '<hasModel rdf:resource="info:fedora/fedora-system:ContentModel-3.0"/>'
    assert foxml("", relation=model).status == "skipped"


def test_mods_values_are_composed_from_their_parts():
    record = mapped(
        mods("""
      <titleInfo type="uniform"><title>Hamlet</title></titleInfo>
      <titleInfo><nonSort>The </nonSort><title>tragedy</title><subTitle>a play</subTitle>
        <partNumber>Act 1</partNumber><partName>Elsinore</partName></titleInfo>
      <name><namePart type="given">William</namePart><namePart type="date">1564-1616</namePart>
        <namePart type="family">Shakespeare</namePart></name>
      <name><namePart>Gill, Eric</namePart><role><roleTerm type="code">ill</roleTerm></role></name>
      <originInfo><dateIssued point="start">1599</dateIssued>
        <dateIssued point="end">1601</dateIssued>
        <place><placeTerm type="code">enk</placeTerm><placeTerm>London :</placeTerm></place>
      </originInfo>
      <subject authority="lcsh"><topic>Princes</topic><geographic>Denmark</geographic></subject>
      <identifier type="isbn" invalid="yes">123</identifier>
      <relatedItem type="host"><titleInfo><title>Works</title></titleInfo>
        <part><extent unit="pages"><start>3</start><end>9</end></extent></part></relatedItem>
      <recordInfo><recordIdentifier source="DLC">42</recordIdentifier></recordInfo>""")
    ).record
    full = "tragedy: a play. Act 1, Elsinore"
    assert record.values == (
        Value("title", f"The {full}", normal=full),
        Value("alternative", "Hamlet"),
        Value("creator", "Shakespeare, William, 1564-1616"),
        Value("contributor", "Gill, Eric", qualifier="illustrator"),
        Value("issued", "1599/1601", normal="1599/1601"),
        Value("subject", "Princes -- Denmark", scheme="LCSH", kind="topic place"),
        Value("isPartOf", "Works"),
        Value("spatial", "Denmark"),
        Value("description", "London", qualifier="place"),
        Value("description", "3-9", qualifier="pages"),
    )
    assert record.identifier == "(DLC)42"


def test_mets_gives_the_description_of_the_whole():
    section = '<dmdSec ID="{}"><mdWrap><xmlData>{}</xmlData></mdWrap></dmdSec>'
    sections = section.format("a", mods(title("Chapter"))) + section.format(
        "b", mods(title("Emma"))
    )
    structure = '<structMap TYPE="LOGICAL"><div DMDID="b"><div DMDID="a"/></div></structMap>'
    record = mapped(f'<mets OBJID="object-1">{sections}{structure}</mets>').record
    assert (texts(record, "title"), record.identifier) == (["Emma"], "object-1")


def test_didl_prefers_mods_to_dublin_core():
    parts = f"<Statement>{dc('Short')}</Statement><Resource>{mods(title('Full'))}</Resource>"
    assert texts(mapped(f"<DIDL {NAMESPACES}><Item>{parts}</Item></DIDL>").record, "title") == [
        "Full"
    ]


def test_datacite():
    record = mapped("""<resource xmlns="http://datacite.org/schema/kernel-3">
      <identifier identifierType="DOI">10.5061/X</identifier>
      <titles><title titleType="Subtitle">a sketch</title><title>Finches</title></titles>
      <contributors><contributor contributorType="DataCollector">
        <contributorName>Darwin, Charles</contributorName></contributor></contributors>
      <publicationYear>1839</publicationYear><resourceType resourceTypeGeneral="Dataset"/>
      <rightsList><rights rightsURI="info:eu-repo/semantics/openAccess"/></rightsList>
    </resource>""").record
    assert [(each.attribute, each.text, each.qualifier) for each in record.values] == [
        ("title", "Finches: a sketch", None),
        ("contributor", "Darwin, Charles", "data collector"),
        ("issued", "1839", None),
        ("type", "Dataset", None),
        ("identifier", "10.5061/X", None),
        ("accessRights", "info:eu-repo/semantics/openAccess", None),
    ]
    assert record.identifier == "doi:10.5061/x"


BOOK = """<book xmlns="urn:books" xmlns:x="urn:other" id="7"><name kind="main">Emma</name>
  <name kind="and">Miss W.</name><x:name>Other</x:name><by><first>Jane</first><last>Austen</last>
  </by><div><or>deep</or></div></book>"""


def own_mapping(path, more=""):
    rule = f'[[rule]]\nrole = "title"\nfrom = "{path}"\n{more}'
    return Crosswalk(
        mapping=parse_mapping(f'syntax = "xml"\n[namespaces]\no = "urn:other"\n{rule}')
    )


@pytest.mark.parametrize(
    ("path", "found"),
    [
        ("name", ["Emma", "Miss W.", "Other"]),
        ("o:name", ["Other"]),
        ("name[@kind='and' or @kind='or']", ["Miss W."]),
        ("name[2]", ["Miss W."]),
        ("name[@kind][last()]", ["Miss W."]),
        ("name/@kind", ["main", "and"]),
        ("@id", ["7"]),
        ("by", ["Jane Austen"]),
        ("by/*[1]/text()", ["Jane"]),
        ("by/last | o:name", ["Other", "Austen"]),
        (".//or", ["deep"]),
        ("div/or", ["deep"]),
        ("/book/by/last", ["Austen"]),
        ("concat(by/last, ', ', by/first)", ["Austen, Jane"]),
        ("count(name) * 2", ["6"]),
    ],
)
def test_paths(path, found):
    assert texts(mapped(BOOK, own_mapping(path)).record, "title") == found


@pytest.mark.parametrize(
    ("path", "more", "message"),
    [
        ("name[", "", "not an XPath"),
        ("q:name", "", "not declared"),
        ("name[contain(., 'a')]", "", "Did you mean 'contains'"),
        ("name", 'compose = "titel"', "Did you mean 'title'"),
    ],
)
def test_a_mistaken_path_is_explained(path, more, message):
    with pytest.raises(MappingError, match=message):
        own_mapping(path, more)


def test_coverage_names_unread_fields_by_their_paths():
    report = coverage(own_mapping("by/last"), [Item(Original("xml", BOOK.encode()))])
    assert {each.name for each in report.unread} == {
        "@id",
        "name",
        "name/@kind",
        "by/first",
        "div/or",
    }


def test_a_change_to_dublin_core_holds_in_every_container():
    crosswalk = Crosswalk(mapping=parse_mapping('extends = "dc"\nremove = ["rights"]'))
    xml = '<qualifieddc xmlns="http://worldcat.org/xmlschemas/qdc-1.0/">{}</qualifieddc>'
    record = mapped(xml.format("<title>Emma</title><rights>None</rights>"), crosswalk).record
    assert record.values == (Value("title", "Emma"),)

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

import schemas
from crosswalks.writers import WRITER_NAMES, WriteError, writer_for
from schemas import DETAILS, ROLES, Attribute, AttributeSchema, Record, Value
from schemas.kinds import KINDS
from tests.crosswalks.formats.xml.samples import outcomes_in, texts
from tests.shared import xml_schema

OWN_SCHEMAS = Path(schemas.__file__).parent / "xsd"
SCHEMAS = {"oai_dc": "oai_dc.xsd", "qdc": OWN_SCHEMAS / "qdc.xsd", "mods": "mods-3-8.xsd"}
NAMES = [*SCHEMAS, "oai_openaire"]

ARTICLE = Record(
    (
        Value(
            "title",
            "The origin of <species> & varieties",
            "en",
            normal="origin of <species> & varieties",
        ),
        Value("creator", "Darwin, Charles", uri="https://viaf.org/viaf/27063124"),
        Value("contributor", "Lyell, Charles", qualifier="editor"),
        Value("issued", "1858-08-20", normal="1858"),
        Value("subject", "Evolution -- History", scheme="LCSH"),
        Value("type", "info:eu-repo/semantics/article", normal="Text"),
        Value("language", "English", normal="en"),
        Value("identifier", "10.1111/j.1096", scheme="DOI", normal="10.1111/j.1096"),
        Value("identifier", "https://example.org/t.jpg", scheme="URI", qualifier="thumbnail"),
        Value("relation", "info:eu-repo/grantAgreement/EC/FP7/12345"),
        Value("isPartOf", "Proceedings of the Linnean Society"),
        Value("rights", "info:eu-repo/semantics/openAccess"),
        Value("description", "3", qualifier="volume"),
        Value("description", "45-62", qualifier="pages"),
    ),
    "darwin-1",
)

awkward = st.text(min_size=1, max_size=8) | st.sampled_from(
    [
        "]]>",
        "http://a:b/%zz",
        "http://[",
        "https://a.org/x#y#z",
        "0000",
        "2021-02-30",
        "Text",
        "a -- ",
    ]
)
schemes = st.sampled_from(["URI", "W3CDTF", "DCMIType", "RFC4646", "LCSH", "DDC", "DOI", 'a"b'])
values = st.builds(
    Value,
    st.sampled_from([*ROLES, "description", "local"]),
    awkward,
    st.none() | st.sampled_from(["en", "pt-BR", "en_US", '"']),
    st.none() | schemes,
    st.none() | awkward,
    st.none() | awkward,
    st.none() | st.sampled_from([*DETAILS, "series", "thumbnail", "<"]),
    st.none() | st.sampled_from([*sorted(KINDS), "place time", "location call-number"]),
)


def read_back(name, *records):
    return [each.record for each in outcomes_in(b"".join(writer_for(name).document(records)))]


def written(name, record, uri=None):
    return etree.fromstring(writer_for(name).element(record, uri))


@pytest.mark.parametrize("name", SCHEMAS)
@settings(max_examples=60, deadline=None)
@given(st.lists(values, max_size=25), st.none() | awkward)
def test_output_is_valid_whatever_the_record_holds(name, values, uri):
    xml_schema(SCHEMAS[name]).assertValid(written(name, Record(tuple(values), uri), uri))


@pytest.mark.parametrize("name", ["qdc", "mods"])
def test_a_whole_document_is_valid(name):
    document = b"".join(writer_for(name).document([ARTICLE, ARTICLE]))
    xml_schema(SCHEMAS[name]).assertValid(etree.fromstring(document))


@pytest.mark.parametrize("name", NAMES)
def test_our_documents_are_read_again(name):
    for record in read_back(name, ARTICLE, ARTICLE):
        assert texts(record, "title") == texts(ARTICLE, "title")
        assert texts(record, "creator") == ["Darwin, Charles"]
    assert read_back(name) == []


def test_oai_dc_speaks_with_roles_and_leaves_local_attributes_out():
    attributes = AttributeSchema(
        [
            Attribute("a", "współtwórca", role="contributor"),
            Attribute("b", "ilustrator", parent="a"),
            Attribute("c", "sygnatura"),
            Attribute("d", "opis", role="description"),
        ]
    )
    record = Record(
        (Value("b", "Andriolli", "pl"), Value("c", "II 1"), Value("d", "2", qualifier="edition"))
    )
    assert (
        writer_for("oai_dc", attributes)
        .write(record)
        .endswith(
            b'.xsd"><dc:contributor xml:lang="pl">Andriolli</dc:contributor>'
            b"<dc:description>Edition: 2</dc:description></oai_dc:dc>"
        )
    )


def test_qdc_reads_back_to_the_same_roles_languages_and_schemes():
    given = [Value(role, f"Words; about {role}", "en") for role in ROLES]
    given += [Value("subject", "Courtship", scheme="LCSH"), Value("description", "Note: this")]
    given += [Value("description", "12", qualifier=detail) for detail in DETAILS]
    [record] = read_back("qdc", Record(tuple(given)))
    assert {each._replace(normal=None) for each in record.values} == set(given)


def test_mods_has_structure():
    element = written("mods", ARTICLE, "https://example.org/record/1")
    expected = {
        "titleInfo/nonSort": "The ",
        "name[@valueURI]/role/roleTerm": "creator",
        "name[2]/role/roleTerm": "editor",
        "typeOfResource": "text",
        "originInfo/dateIssued[@encoding='w3cdtf']": "1858-08-20",
        "language/languageTerm[@type='code']": "eng",
        "subject[@authority='lcsh']/topic[2]": "History",
        "relatedItem[@type='host']/titleInfo/title": "Proceedings of the Linnean Society",
        "identifier[@type='doi']": "10.1111/j.1096",
        "location/url[@access='preview']": "https://example.org/t.jpg",
        "location/url[@usage='primary']": "https://example.org/record/1",
        "part/detail[@type='volume']/number": "3",
        "part/extent/end": "62",
        "recordInfo/recordIdentifier": "darwin-1",
    }
    assert {path: element.findtext(path, None, element.nsmap) for path in expected} == expected


def test_mods_keeps_every_role_that_it_has_a_place_for():
    [record] = read_back("mods", Record(tuple(Value(role, role) for role in ROLES)))
    moved = {each.text: each.attribute for each in record.values if each.text != each.attribute}
    assert {each.text for each in record.values} == set(ROLES)
    assert moved == {
        "format": "medium",
        "coverage": "subject",
        "educationLevel": "audience",
        **dict.fromkeys(["mediator", "instructionalMethod"], "description"),
        **dict.fromkeys(["accrualMethod", "accrualPolicy"], "description"),
    }


def test_openaire_uses_the_controlled_vocabularies():
    element = written("oai_openaire", ARTICLE, "https://example.org/record/1")
    expected = {
        "oaire:resourceType/@uri": "http://purl.org/coar/resource_type/c_6501",
        "datacite:rights/@rightsURI": "http://purl.org/coar/access_right/c_abf2",
        "datacite:identifier[@identifierType='DOI']": "10.1111/j.1096",
        "*/datacite:alternateIdentifier": "https://example.org/record/1",
        "*/datacite:date[@dateType='Issued']": "1858-08-20",
        "*/datacite:contributor/@contributorType": "Editor",
        "*/*/oaire:awardNumber": "12345",
        "oaire:citationTitle": "Proceedings of the Linnean Society",
        "oaire:citationEndPage": "62",
    }
    found = {path: element.xpath(f"string({path})", namespaces=element.nsmap) for path in expected}
    assert found == expected


@pytest.mark.parametrize("missing", [None, "title", "issued", "type", "rights"])
def test_openaire_accepts_only_records_with_the_mandatory_fields(missing):
    record = Record(tuple(each for each in ARTICLE.values if each.attribute != missing))
    assert writer_for("oai_openaire").accepts(record) is (missing is None)


@settings(max_examples=60, deadline=None)
@given(st.lists(values, max_size=25))
def test_openaire_is_well_formed_and_typed_whatever_the_record_holds(values):
    assert len(written("oai_openaire", Record(tuple(values))).findall("{*}resourceType")) == 1


def test_the_rdf_schema_takes_what_the_writer_writes():
    xml_schema(OWN_SCHEMAS / "rdf.xsd").assertValid(written("rdf", ARTICLE))


def test_every_name_gives_its_writer_and_a_wrong_one_the_nearest():
    assert [writer_for(name).name for name in WRITER_NAMES] == list(WRITER_NAMES)
    with pytest.raises(WriteError, match="Did you mean 'oai_dc'"):
        writer_for("oaidc")

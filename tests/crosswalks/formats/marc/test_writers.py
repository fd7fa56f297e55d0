"""MARCXML and ISO 2709 on the way out, with pymarc as the independent reader."""

import io
from unicodedata import normalize

import pymarc
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from crosswalks.writers import WriteError, writer_for
from schemas import DEFAULT_ATTRIBUTES, ROLES, Attribute, AttributeSchema, Record, Value, clean_text
from tests.crosswalks.formats.marc.samples import (
    iso,
    lines_of,
    record_of,
    records_of,
    texts,
    values,
)
from tests.shared import CORPUS, manifest, needs_corpus, xml_schema

both_writers = pytest.mark.parametrize("name", ["marc21", "iso2709"])
QUICK = settings(derandomize=True, max_examples=100, deadline=None, database=None)
SMALL_FILES = [
    row["file"]
    for row in manifest()
    if row["records"] not in ("", "0")
    and not row["file"].startswith("bulk/")
    and any(kind in row["format"] for kind in ("marc", "mrk", "aleph", "oai_dc", "mods"))
]


def written(name, records, attributes=DEFAULT_ATTRIBUTES):
    return b"".join(writer_for(name, attributes).document(records))


def again(name, record):
    (result,) = records_of(written(name, [record]))
    return result


def by_pymarc(name, data):
    if name == "marc21":
        records = pymarc.parse_xml_to_array(io.BytesIO(data))
    else:
        records = pymarc.MARCReader(data)
    return [[normalize("NFC", str(field)) for field in record.fields] for record in records]


def assert_valid(data):
    xml_schema("MARC21slim.xsd").assertValid(etree.fromstring(data))


def main_values(record):
    dates = values(record, "issued") or values(record, "date")
    return (
        [text.rstrip(" .,:;/") for text in texts(record, "title")[:1]],
        next((value.normal for value in dates[:1]), None),
        {value.normal for value in values(record, "language")} - {None},
    )


@needs_corpus
@pytest.mark.parametrize("file", SMALL_FILES)
def test_real_records_come_out_valid_and_read_back(file):
    records = records_of(file)[:25]
    xml, binary = written("marc21", records), written("iso2709", records)
    assert_valid(xml)
    assert by_pymarc("marc21", xml) == by_pymarc("iso2709", binary)
    for record, result in zip(records, records_of(binary), strict=True):
        title, date, languages = main_values(record)
        assert main_values(result)[0] == title
        assert main_values(result)[2] == languages
        assert date is None or main_values(result)[1] == date
        assert len(texts(result, "creator")) == len(set(texts(record, "creator")))


@needs_corpus
@both_writers
@pytest.mark.parametrize("file", ["loc-books-100.mrc", "multiscript-30.mrc", "pymarc-marc8.mrc"])
def test_marc21_goes_out_with_every_field(name, file):
    records = records_of(CORPUS / "marc" / file)
    expected = by_pymarc("iso2709", b"".join(record.original.data for record in records))
    assert by_pymarc(name, written(name, records)) == expected


def test_a_sound_record_comes_out_byte_for_byte():
    data = iso("001 1", "245 10$aŻółw & <co>", "999   $alocal")
    assert written("iso2709", records_of(data)) == data


def test_odd_fields_are_carried_over_legally():
    odd = ["245 A#$aTitle\x0b$&and$<less", "0 2   $ax", "Ab1 ||$ay", "FMT BK", "001 late", "000 z"]
    record = record_of(*odd, leader="00000n##-a0000000#|#45x ")
    assert_valid(written("marc21", [record]))
    assert lines_of(again("marc21", record)) == [
        "001 late",
        "245 a $aTitle $&and$<less",
        "886 2 $a0 2$b  $ax",
        "AB1   $ay",
        "FMT   $aBK",
        "886 1 $a000$bz",
    ]


def test_an_element_stands_alone():
    assert_valid(writer_for("marc21").element(record_of("245 00$aTitle")))


@QUICK
@given(
    st.text("0159aAzZ #", min_size=3, max_size=3),
    st.text(st.characters(codec="utf-8") | st.sampled_from("$$a&<"), max_size=12),
)
def test_any_field_comes_out_valid(tag, content):
    for record in records_of(iso("245 00$aTitle", f"{tag} {content}"), format="iso2709"):
        assert_valid(written("marc21", [record]))
        assert len(by_pymarc("iso2709", written("iso2709", [record]))[0]) >= 2


@QUICK
@given(st.lists(st.tuples(st.sampled_from(sorted(ROLES)), st.text().map(clean_text).filter(bool))))
def test_any_values_come_out_valid(pairs):
    assert_valid(written("marc21", [Record(tuple(Value(*pair) for pair in pairs), "a\x1f\x00b")]))


ARTICLE = Record(
    (
        Value("title", "The structure : a proposal", normal="structure : a proposal"),
        Value("alternative", "Struktura"),
        Value("creator", "Watson, James, 1928-", uri="https://example.org/watson"),
        Value("creator", "Cavendish Laboratory", qualifier="author"),
        Value("creator", "Crick, Francis", qualifier="author"),
        Value("contributor", "Odile Crick", qualifier="illustrator"),
        Value("publisher", "Macmillan"),
        Value("issued", "1953-04-25", normal="1953"),
        Value("subject", "DNA -- Structure", scheme="LCSH"),
        Value("subject", "helix"),
        Value("subject", "572.8", scheme="DDC"),
        Value("spatial", "Cambridge"),
        Value("abstract", "We wish to suggest a structure."),
        Value("description", "2nd ed.", qualifier="edition"),
        Value("description", "London", qualifier="place"),
        Value("description", "171", qualifier="volume"),
        Value("description", "737-738", qualifier="pages"),
        Value("type", "Dataset", scheme="DCMIType", normal="Dataset"),
        Value("format", "application/pdf"),
        Value("language", "eng", normal="en"),
        Value("language", "pol", normal="pl"),
        Value("identifier", "10.1038/171737a0", scheme="DOI", normal="10.1038/171737a0"),
        Value("identifier", "https://example.org/a.png", scheme="URI", qualifier="thumbnail"),
        Value("isPartOf", "Letters", qualifier="series"),
        Value("isPartOf", "Nature"),
        Value("license", "https://creativecommons.org/licenses/by/4.0/"),
    ),
    "oai:example.org:1",
)


@both_writers
def test_built_marc_reads_back_to_the_same_values(name):
    result = again(name, ARTICLE)
    assert result.identifier == ARTICLE.identifier
    plain = dict.fromkeys(each._replace(kind=None) for each in result.values)
    assert tuple(each for each in plain if each in ARTICLE.values) == ARTICLE.values
    lines = lines_of(result)
    assert "245 14$aThe structure :$ba proposal" in lines
    fixed = lines[1][4:]
    assert (len(fixed), fixed[6:11], fixed[35:38]) == (40, "s1953", "eng")


def test_building_goes_by_roles_not_names():
    schema = AttributeSchema([Attribute("t", "Tytuł", role="title"), Attribute("s", "Półka")])
    record = Record((Value("t", "Lalka"), Value("s", "secret shelf")))
    data = written("iso2709", [record], schema)
    assert texts(records_of(data)[0], "title") == ["Lalka"]
    assert b"secret" not in data


def test_unimarc_goes_out_as_marc21():
    record = record_of("001 u1", "200 1 $aLes misérables", "700  1$aHugo$bVictor")
    assert {"001 u1", "100 1 $aHugo, Victor", "245 10$aLes misérables"} <= {
        *lines_of(again("marc21", record))
    }


@pytest.mark.parametrize(
    ("text", "joint"), [("żółć " * 3000 + "end", " "), ("漢" * 9000, "")], ids="ab"
)
def test_an_oversize_field_is_repeated(text, joint):
    (record,) = pymarc.MARCReader(written("iso2709", [Record((Value("abstract", text),))]))
    assert joint.join(field["a"] for field in record.get_fields("520")) == text


def test_an_oversize_record_is_refused():
    record = Record((Value("abstract", "word " * 21000),), "big")
    with pytest.raises(WriteError, match=r"big does not fit.*marc21"):
        written("iso2709", [record])


ORIGINAL = [
    "001 1",
    "008 990101s1890    pl            000 1 pol d",
    "100 1 $aPrus, Bolesław.",
    "245 10$aLalka /$cBolesław Prus.",
    "260   $aWarszawa :$bGebethner,$c1890.",
    "504   $aBibliography.",
    "650  0$aMerchants$vFiction.",
    "650  0$aDolls$zPoland.",
    "999   $alocal",
]


def edited(attribute, *new):
    record = record_of(*ORIGINAL)
    others = [value for value in record.values if value.attribute != attribute]
    return record._replace(values=(*others, *new), edited=frozenset([attribute]))


@pytest.mark.parametrize(
    ("record", "gone", "new"),
    [
        (edited("title", Value("title", "Faraon")), [3], ["245 10$aFaraon /$cBolesław Prus."]),
        (edited("creator", Value("creator", "Głowacki, A.")), [2], ["100 1 $aGłowacki, A."]),
        (
            edited("publisher", Value("publisher", "PIW")),
            [4],
            [ORIGINAL[4].replace("Gebethner", "PIW")],
        ),
        (
            edited("issued", Value("issued", "1891", normal="1891")),
            [1, 4],
            [ORIGINAL[1].replace("1890", "1891"), ORIGINAL[4].replace("1890", "1891")],
        ),
        (
            edited("language", Value("language", "English", normal="en")),
            [1],
            [ORIGINAL[1].replace("pol", "eng"), "041   $aeng"],
        ),
        (
            edited(
                "subject",
                Value("subject", "Merchants -- Fiction", scheme="LCSH"),
                Value("subject", "love"),
            ),
            [7],
            ["653   $alove", "751   $aPoland"],
        ),
        (edited("abstract", Value("abstract", "A novel.")), [], ["520 3 $aA novel."]),
    ],
)
def test_an_edit_displaces_only_the_fields_that_it_contradicts(record, gone, new):
    kept = [line for place, line in enumerate(ORIGINAL) if place not in gone]
    expected = sorted(kept + new, key=lambda line: line[:3])
    assert lines_of(again("iso2709", record)) == expected


def test_an_edited_type_reaches_the_leader():
    record = edited("type", Value("type", "Sound", scheme="DCMIType", normal="Sound"))
    assert texts(again("marc21", record), "type") == ["Sound"]

import io
from html import escape

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crosswalks.files import read_items
from crosswalks.formats.xml.reader import UnknownXmlError
from crosswalks.readers import ReadError
from crosswalks.readers.base import MAX_RECORD_BYTES
from crosswalks.readers.streams import stream_of
from tests.crosswalks.formats.xml.samples import (
    NAMESPACES,
    collection,
    dc,
    items_in,
    listing,
    oai_record,
    outcomes_in,
    response,
    titles_in,
    titles_of,
)


def marc(title):
    field = f'<datafield tag="245" ind1="0" ind2="0"><subfield code="a">{title}</subfield>'
    return f"<record><leader>00000nam a2200000 a 4500</leader>{field}</datafield></record>"


def sru(*contents):
    records = "".join(f"<record><recordData>{each}</recordData></record>" for each in contents)
    return (
        f'<searchRetrieveResponse xmlns="http://www.loc.gov/zing/srw/" {NAMESPACES}>'
        f"<records>{records}</records></searchRetrieveResponse>"
    )


FRAMES = {
    "oai": lambda *titles: listing(*map(dc, titles)),
    "oai with marc": lambda *titles: listing(*map(marc, titles)),
    "collection": lambda *titles: collection(*map(dc, titles)),
    "marcxml": lambda *titles: collection(*map(marc, titles)),
    "sru": lambda *titles: sru(*map(marc, titles)),
    "own container": lambda *titles: collection(
        *(f"<entry><id>1</id><dc:title>{title}</dc:title></entry>" for title in titles)
    ),
}
every_frame = pytest.mark.parametrize("frame", FRAMES.values(), ids=FRAMES)


@every_frame
def test_records_come_in_order_with_their_positions(frame):
    document = frame("Emma", "Persuasion")
    items = items_in(document)
    assert titles_of(items) == ["Emma", "Persuasion"]
    assert items[1].position.startswith("sample, record 2 (byte ")
    offset = int(items[1].position.split()[-1][:-1])
    assert document[offset] == "<" and document.index("Emma") < offset < document.index("Persu")


@every_frame
def test_a_broken_record_costs_only_itself(frame):
    assert titles_in(frame("Emma", "<unclosed>Sanditon", "Persuasion")) == [
        "Emma",
        "quarantined",
        "Persuasion",
    ]


@every_frame
def test_repairs_are_named_on_the_record_that_needed_them(frame):
    outcomes = outcomes_in(frame("Pride\x0b& Prejudice", "Sense &amp; Sensibility"))
    assert [each.record.values[0].text for each in outcomes] == [
        "Pride & Prejudice",
        "Sense & Sensibility",
    ]
    assert [each.repairs for each in outcomes] == [("control-character", "bare-ampersand"), ()]


@every_frame
def test_a_cut_anywhere_keeps_what_came_before_and_is_reported(frame):
    document = frame("Emma", "Persuasion").strip()
    for end in range(document.index("Persuasion") - 10, len(document), 3):
        errors = []
        titles = titles_in(document[:end], on_error=errors.append)
        assert titles[0] == "Emma"
        assert errors or titles[-1] == "quarantined", document[:end]


@pytest.mark.parametrize(
    ("name", "end_tag"),
    [("oai", "</record>"), ("marcxml", "</record>"), ("collection", "</oai_dc:dc>")],
)
@pytest.mark.parametrize("broken", [0, 1, 2])
def test_a_missing_end_tag_does_not_swallow_the_next_record(name, end_tag, broken):
    titles = ["Emma", "Sanditon", "Persuasion"]
    pieces = FRAMES[name](*titles).split(end_tag)
    document = end_tag.join(pieces[: broken + 1]) + end_tag.join(pieces[broken + 1 :])
    titles[broken] = "quarantined"
    assert titles_in(document) == titles


def test_a_long_record_in_an_unknown_container():
    fields = f"<dc:title>Emma</dc:title><dc:description>{'word ' * 400_000}</dc:description>"
    assert titles_in(collection(f"<entry>{fields}</entry>")) == ["Emma"]


@pytest.mark.parametrize("record", [marc, dc])
def test_a_record_with_no_start_tag_is_accounted_for(record):
    headless = record("Sanditon").partition(">")[2]
    document = collection(record("Emma"), headless, record("Persuasion"))
    assert titles_in(document) == ["Emma", "quarantined", "Persuasion"]


def test_tags_in_comments_and_cdata_are_text():
    document = collection(f"<!-- {dc('Lost')} -->", dc("<![CDATA[a </oai_dc:dc> b]]>"), dc("Emma"))
    assert titles_in(document) == ["a </oai_dc:dc> b", "Emma"]


def test_headers_deletions_and_the_base_url():
    gone = '<record><header status="deleted"><identifier>oai:x:2</identifier></header></record>'
    live, deleted = items_in(response(f"<GetRecord>{oai_record(1, dc('Emma'))}{gone}</GetRecord>"))
    assert live.header.identifier == "oai:example.org:1"
    assert live.header.base_url == "https://example.org/oai"
    assert deleted.header.deleted and deleted.original is None


def test_saved_pages_joined_into_one_file_with_warnings_before_them():
    pages = ['<?xml version="1.0"?>' + listing(dc(title)) for title in ("Emma", "Persuasion")]
    warning = "<br />\n<b>Warning</b>: something in <b>oai.php\n"
    assert titles_in(warning + "\n".join(pages)) == ["Emma", "Persuasion"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('<error code="noRecordsMatch">None</error>', "noRecordsMatch"),
        (f"<ListSets><set><setDescription>{dc('A set')}</setDescription></set></ListSets>", "Sets"),
    ],
)
def test_answers_without_records_say_so(body, message):
    notes = []
    assert items_in(response(body), notify=notes.append) == []
    assert message in notes[0]


@pytest.mark.parametrize("empty", ["<records/>", "<collection>\n</collection>", listing()])
def test_an_empty_collection_has_no_records(empty):
    assert items_in(empty) == []


def test_sru_records_packed_as_strings_and_diagnostics():
    diagnostic = "<diagnostic><message>Record not available</message></diagnostic>"
    document = sru(escape(marc("Emma")), f"<![CDATA[{marc('Sanditon')}]]>", diagnostic, "words")
    assert titles_in(document) == ["Emma", "Sanditon", "skipped", "quarantined"]


def test_unknown_elements_beside_records_are_mentioned():
    notes = []
    document = collection(dc("Emma"), "<book><name>Sanditon</name></book>")
    assert titles_in(document, notify=notes.append) == ["Emma"]
    assert "1 <book>" in notes[0]


SHELF = (
    "<shelf><about><by>x</by></about><row><book><t>a</t></book><book><t>b</t></book></row></shelf>"
)


def test_unknown_xml_says_how_to_start_a_mapping():
    with pytest.raises(UnknownXmlError, match="gateway mapping start") as caught:
        items_in(SHELF)
    assert caught.value.record_path == "shelf/row/book"


@pytest.mark.parametrize("path", ["book", "row/book", "/shelf/row/*", "//book", "shelf//x:book"])
def test_a_record_path_finds_the_records(path):
    assert [item.original.data for item in items_in(SHELF, record_path=path)] == [
        b"<book><t>a</t></book>",
        b"<book><t>b</t></book>",
    ]


@pytest.mark.parametrize(("path", "message"), [("/book", "Try record"), ("a[1]", "element names")])
def test_a_wrong_record_path_is_explained(path, message):
    with pytest.raises(ReadError, match=message):
        items_in(SHELF, record_path=path)


def test_a_web_page_is_called_one():
    with pytest.raises(ReadError, match="web page"):
        items_in("<!DOCTYPE html><html><body><p>Sign in<br></body></html>")


def test_declared_entities_reach_each_record():
    doctype = '<!DOCTYPE records [<!ENTITY who "Austen">]>'
    assert titles_in(doctype + collection(dc("&who;"), dc("Emma"))) == ["Austen", "Emma"]


def test_entity_expansion_is_bounded():
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    doctype = f'<!DOCTYPE records [<!ENTITY e0 "ha">{entities}]>'
    bomb, sound = outcomes_in(doctype + collection(dc("&e9;"), dc("Emma")))
    assert (bomb.status, sound.status) == ("quarantined", "live")
    assert "beyond the limit" in bomb.reason


def test_entity_expansion_is_bounded_over_the_whole_file():
    doctype = f'<!DOCTYPE records [<!ENTITY a "{"x" * 1000}"><!ENTITY b "{"&a;" * 900}">]>'
    with pytest.raises(ReadError, match="100 times its size"):
        items_in(doctype + collection(*[dc("&b;")] * 1000))


def test_external_entities_are_not_fetched(tmp_path):
    (private := tmp_path / "private.txt").write_text("not for readers")
    doctype = f'<!DOCTYPE records [<!ENTITY file SYSTEM "{private.as_uri()}">]>'
    assert titles_in(doctype + collection(dc("a &file;"))) == ["a &file;"]


def test_depth_is_bounded_inside_and_around_records():
    deep = "<i>" * 300 + "</i>" * 300
    assert "256 deep" in outcomes_in(collection(dc(deep)))[0].reason
    with pytest.raises(ReadError, match="256 deep"):
        items_in(collection(deep))


def test_an_oversize_record_is_quarantined_and_the_next_is_read():
    items = items_in(collection(dc("x" * (MAX_RECORD_BYTES + 600_000)), dc("Emma")))
    assert "16 MiB" in items[0].problem
    assert titles_of(items) == ["quarantined", "Emma"]


def test_a_fedora_object_is_read_without_its_embedded_files():
    stream = '<datastream ID="{}"><datastreamVersion>{}</datastreamVersion></datastream>'
    content = f"<binaryContent>{'QUJD' * (MAX_RECORD_BYTES // 3)}</binaryContent>"
    streams = stream.format("OBJ", content) + stream.format(
        "DC", f"<xmlContent>{dc('Emma')}</xmlContent>"
    )
    [item] = items_in(
        collection(f'<digitalObject PID="a:1"><objectProperties/>{streams}</digitalObject>')
    )
    assert titles_of([item]) == ["Emma"]
    assert item.repairs == ("embedded-files-dropped",)


def test_reading_keeps_only_a_little_ahead_of_the_records():
    read = []
    record = dc("x" * 100_000).encode()

    def endless():
        yield f"<records {NAMESPACES}>".encode()
        while True:
            yield record

    items = read_items(stream_of(endless()), progress=read.append)
    for _ in range(100):
        next(items)
    assert sum(read) < 100 * len(record) + 2_000_000


@settings(max_examples=15, deadline=None)
@given(st.lists(st.integers(1, 300_000), min_size=2, max_size=12))
def test_records_of_any_size_cross_the_window_whole(sizes):
    titles = [f"{number}>" + "é" * size for number, size in enumerate(sizes)]
    records = (f"<!--{'-x' * len(title)}-->" + dc(f"<![CDATA[{title}]]>") for title in titles)
    assert titles_in(collection(*records)) == titles


@settings(max_examples=150, deadline=None)
@given(st.sampled_from(list(FRAMES)), st.data())
def test_damage_is_never_a_crash(name, data):
    document = bytearray(FRAMES[name]("Emma", "Sanditon", "Persuasion").encode())
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(document)))
        junk = st.sampled_from(
            [b"", b"<", b">", b'"', b"\xff", b"<!--", b"<![CDATA[", b"</record>"]
        )
        document[at : at + data.draw(st.integers(0, 12))] = data.draw(junk)
    reports = []
    stream = io.BytesIO(document)
    titles = titles_of(read_items(stream, "xml", on_error=reports.append, notify=reports.append))
    assert titles or reports

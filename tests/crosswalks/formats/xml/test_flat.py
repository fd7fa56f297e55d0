"""The short cut for plain oai_dc must never say anything that the XML parser would not."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crosswalks import Crosswalk
from crosswalks.formats.xml.flat_dc import flat_elements
from schemas import Item, Original
from schemas.envelope import local_name
from schemas.namespaces import DC, OAI_DC
from schemas.xml_repair import parse_strict

START = f'<oai_dc:dc xmlns:oai_dc="{OAI_DC}" xmlns:dc="{DC}">'.encode()
CROSSWALK = Crosswalk()

PLAIN = [b"Ulysses", b" ", b";", b"\n", b">", b"]", b"&amp;", b"&lt;", b"lt;", b"doi:10.1000/1"]
PLAIN += ["Żeromski".encode(), "e\u0301".encode()]
UNUSUAL = [b"&", b"&#65;", b"&nbsp;", b"<", b"]]>", b"\r", b"\x00", b"\x0b", b"\xff"]
UNUSUAL += [b"\xef\xbf\xbf", b"\xed\xa0\x80", b"<!-- -->", b"<i>x</i>", b"<![CDATA[x]]>"]


def record(content, start=START):
    return start + content + b"</oai_dc:dc>"


def records(pieces):
    names = st.sampled_from([b"title", b"Title", b"subject", b"identifier", b"recordID", b"other"])
    texts = st.lists(st.sampled_from(pieces), max_size=4).map(b"".join)
    elements = st.builds(lambda n, text: b"\n <dc:%b>%b</dc:%b>" % (n, text, n), names, texts)
    return st.lists(elements, max_size=4).map(b"".join).map(record)


@given(records(PLAIN) | records(PLAIN + UNUSUAL))
def test_what_is_accepted_is_what_the_parser_finds(data):
    if flat := flat_elements(data):
        root = parse_strict(data)
        assert flat == ([local_name(each.tag) for each in root], [each.text or "" for each in root])
    # A line break after the root is enough to send a record the long way.
    short, long = (CROSSWALK.apply(Item(Original("xml", each))) for each in (data, data + b"\n"))
    assert short.record[:2] == long.record[:2]
    assert (short.status, short.repairs) == (long.status, long.repairs)


def test_a_plain_record_takes_the_short_cut():
    data = record(b"\n<dc:title>Pride &amp; Prejudice &amp;lt;</dc:title>\n")
    assert flat_elements(data) == (["title"], ["Pride & Prejudice &lt;"])


@pytest.mark.parametrize(
    "data",
    [
        *(record(b"<dc:title>%b</dc:title>" % piece) for piece in UNUSUAL),
        record(b'<dc:title xml:lang="en">Emma</dc:title>'),
        record(b"<dc:title>Emma</dc:subject>"),
        record(b"stray <dc:title>Emma</dc:title>"),
        record(b"<dc:title>Emma</dc:title>", f'<oai_dc:dc xmlns:oai_dc="{OAI_DC}">'.encode()),
        record(b"<dc:title>Emma</dc:title>", START.replace(DC.encode(), b"urn:other")),
    ],
)
def test_anything_unusual_is_left_to_the_parser(data):
    assert flat_elements(data) is None

import msgspec
import pytest

from crosswalks import MappingError, parse_mapping
from crosswalks.meaning import (
    Genre,
    Holding,
    genre_of,
    heading_parts,
    holdings_of,
    is_online,
    links_of,
    name_kind,
)
from crosswalks.normalisers.genres import normal_genre
from schemas import GENRES, Record, Value


def record(*values):
    return Record(values)


@pytest.mark.parametrize(
    ("values", "genre"),
    [
        ([Value("type", "info:eu-repo/semantics/masterThesis")], Genre("thesis", "master")),
        ([Value("type", "Thesis (Ph.D.)")], Genre("thesis", "doctoral")),
        ([Value("type", "Thesis"), Value("type", "Masters")], Genre("thesis", "master")),
        ([Value("description", "M.Sc.", qualifier="degree")], Genre("thesis", "master")),
        ([Value("type", "Text", kind="book"), Value("type", "Maps")], Genre("book")),
        ([Value("type", "Text", kind="book"), Value("type", "Academic theses")], Genre("thesis")),
        ([Value("type", "Image"), Value("type", "Aerial photographs")], Genre("photograph")),
        (
            [Value("isPartOf", "Sea"), Value("description", "3", qualifier="issue")],
            Genre("article"),
        ),
        ([Value("identifier", "0141441631", scheme="ISBN")], Genre("book")),
        ([Value("type", "Text", normal="Text")], None),
    ],
)
def test_genre(values, genre):
    assert genre_of(record(*values)) == genre


def test_every_genre_is_known_by_its_label():
    assert [normal_genre(label) for label in GENRES.values()] == list(GENRES)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Lee, Ann, 1900-1980", "person"),
        ("Press, Frank", "person"),
        ("Van der Berg, Jan", "person"),
        ("Harbour Society of Westport", "body"),
        ("University of California, Berkeley", "body"),
        ("Ann Lee", None),
    ],
)
def test_a_name_without_a_kind_is_judged_by_its_text(text, kind):
    assert name_kind(Value("creator", text)) == kind
    assert name_kind(Value("creator", text, kind="meeting")) == "meeting"


def test_parts_of_a_heading():
    heading = Value("subject", "Maine -- Maps", kind="place form")
    assert heading_parts(heading) == [("place", "Maine"), ("form", "Maps")]
    assert heading_parts(heading._replace(kind=None)) == [("topic", "Maine"), ("topic", "Maps")]


def test_links_by_purpose():
    aside = [
        Value("identifier", "http://x.example/1.jpg", qualifier="thumbnail"),
        Value("identifier", "http://www.loc.gov/catdir/toc/1.html"),
        Value("relation", "http://x.example/other"),
    ]
    own = [Value("identifier", "http://x.example/1"), Value("identifier", "http://x.example/1.pdf")]
    purposes = [link.purpose for link in links_of(record(*aside, *own))]
    assert purposes == ["thumbnail", "contents", "related", "landing-page", "object"]
    assert is_online(record(*own))
    assert not is_online(record(*aside))


def test_holdings():
    typed = Value("description", "Main -- Stacks -- QA76 .L4", qualifier="holding")
    room = Value("description", "Room 2", qualifier="holding", kind="location")
    assert holdings_of(record(typed, room)) == [
        Holding("Main, Stacks", "QA76 .L4"),
        Holding("Room 2", ""),
    ]


def test_a_value_stored_without_a_kind_decodes():
    stored = b'["title","Tides",null,null,null,null,null]'
    assert msgspec.json.decode(stored, type=Value) == Value("title", "Tides")


def test_a_misspelt_kind_is_a_mistake():
    with pytest.raises(MappingError, match="Did you mean 'person'"):
        parse_mapping('extends = "dc"\n[[rule]]\nrole = "creator"\nfrom = "a"\nkind = "persn"')

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.search import Not, Or, SearchError, Words
from schemas import DEFAULT_ATTRIBUTES, Attribute, AttributeSchema, Value
from tests.gateway.search.asking import add_values, ask, found
from tests.gateway.stocking import item, stock


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("lodz wladyslaw", "lodz"),
        ("Ło\u0301dz\u0301", "lodz"),
        ("樓夢", "dream"),
        ("夢樓", ""),
        ("gor'kii", "dream"),
        ("c++", "code"),
        ('"huckleberry finn"', "finn"),
        ('"finn huckleberry"', ""),
        ('"river boys"', ""),
        ('"adventures of huck*"', "finn"),
        ("missis* twain", "finn life"),
        ("mi* tw* riv*", "finn life"),
        ("mi* tw* ri*", ""),
        ("twain NOT finn", "life"),
        ("(finn OR lodz) AND NOT twain", "lodz"),
        ("NOT year:1..3000", "note dream"),
        ("DO NOT DISTURB", "door"),
        ("war and peace", "war peace"),
        ("title:mississippi", "life"),
        ("TITLE:mississippi", "life"),
        ("description:steamboat", "life"),
        ("abstract:peace", ""),
        ("author:lovelace", "code"),
        ("creator:lovelace", ""),
        ("abstract:*", "life"),
        ('subject="mississippi"', ""),
        ('subject="Mississippi River"', "finn life"),
        ('title="The Adventures of Huckleberry Finn"', "finn"),
        ('identifier="https://doi.org/10.1016/S0140-6736(20)30183-5"', "life"),
        ("language:polish", "lodz"),
        ("language:eng", "finn life"),
        ("type:text", "lodz finn"),
        ("source:college 2018", "code plain"),
        ("year:1866..1884", "war life"),
        ("1885", "finn"),
        ("id:door", "door"),
        ("twain - (finn", "finn"),
        ("finn,twain", "finn"),
        (" " * 990 + "finn huckleberry", "finn"),
        ("?!", ""),
        ("ISBN: 978 0 14 243717 9", "finn"),
        ("0-14-243717-4 (pbk.)", "finn"),
        ('"Mark Twain"', "finn life"),
        ('author:"Władysław Stanisław Reymont"', "lodz"),
        ('title:"Mark Twain"', ""),
    ],
)
def test_what_a_query_finds(shelf, query, expected):
    assert set(found(shelf, query)) == set(expected.split())


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("9780142437179", "finn"),
        ("978-0-14-243717-9", "finn"),
        ("ISBN 978 0 14 243717 9", "finn"),
        ("ISBN: 9780142437179", "finn"),
        ("isbn:0142437174", "finn"),
        ("urn:isbn:0142437174 twain", "finn"),
        ("9780142437179 tolstoi", ""),
        ("03785955", "note"),
        ("issn:0378-5955", "note"),
        ("doi:10.1016/s0140-6736(20)30183-5", "life"),
        ("http://dx.doi.org/10.1016%2FS0140-6736%2820%2930183-5", "life"),
    ],
)
def test_standard_numbers_in_any_spelling(shelf, query, expected):
    assert found(shelf, query) == expected.split()


pieces = st.sampled_from(
    [*'()"*:=[] \\~{\0\ud800é紅', "NOT ", " OR ", "title:", "year:", "war", "9"]
)


@given(st.lists(pieces, max_size=12).map("".join) | st.text(max_size=20))
def test_no_text_is_an_error(shelf, text):
    assert 0 <= ask(shelf, text, facets=()).total <= 10


def test_a_tree_past_the_limits_is_refused(shelf):
    deep = Words("war")
    for _ in range(2000):
        deep = Not(deep)
    for tree, message in (
        (Or((Words("war"),) * 101), "101 clauses"),
        (deep, "nested"),
        (Words("war", "titel"), "Did you mean 'title'"),
    ):
        with pytest.raises(SearchError, match=message):
            ask(shelf, tree)


def test_an_exact_title_comes_first(shelf):
    assert found(shelf, "war peace") == ["war", "peace"]


def test_titles_and_creators_outweigh_descriptions_however_common_the_word(gateway):
    titles = [item(f"t{n}", title=f"Rivers {n}", description="On water") for n in range(20)]
    note = item("note", title="Water", description="Rivers", creator="Twain, Mark")
    stock(gateway, note, *titles, item("by", title="Essays", creator="Rivers, William"))
    assert found(gateway, "rivers", limit=30)[-1] == "note"


def marked(spans):
    return "".join(f"[{span.text}]" if span.matched else span.text for span in spans)


def test_highlights_are_in_the_original_text(shelf):
    (hit,) = ask(shelf, "lodz obie* przemysl").hits
    assert marked(hit.title) == "[Łódź], ziemia [obiecana]"
    assert (marked(hit.snippet), hit.snippet_attribute) == ("[Przemysł]", "subject")
    assert marked(ask(shelf, "樓夢").hits[0].title) == "紅[樓夢]研究"
    assert marked(ask(shelf, "c++").hits[0].title) == "A tour of [C++]"
    assert marked(ask(shelf, "9780142437179").hits[0].snippet) == "[ISBN 0-14-243717-4]"


def test_a_snippet_is_the_passage_that_matched(shelf):
    (hit,) = ask(shelf, '"civil war" NOT title:pilot').hits
    text = marked(hit.snippet)
    assert text.startswith("… ") and text.endswith(" …") and len(text) < 260
    assert "pilot. Then came the [Civil War] & its end" in text


@pytest.mark.parametrize(
    ("query", "suggestion"),
    [
        ("hucklebery fin", "huckleberry finn"),
        ("title:misisippi", "title:mississippi"),
        ("wladyslav", "władysław"),
        ("life twain", None),
        ("zzzzzzz", None),
        ("hucklebery lodz", None),
        ("finn or lodz", "finn OR lodz"),
        ("twain -lodz", "twain NOT lodz"),
        ('"finn huckleberry"', "finn huckleberry"),
        ("0-14-243717-4, 0378-5955", "0-14-243717-4 OR 0378-5955"),
        (
            "Clemens, S. (1883). doi:10.1016/S0140-6736(20)30183-5",
            "doi:10.1016/S0140-6736(20)30183-5",
        ),
        ("Twain, M. (1901). Life on the Mississippi. Harper.", "Life on the Mississippi"),
    ],
)
def test_no_hits_brings_a_spelling_that_has_some(shelf, query, suggestion):
    assert ask(shelf, query).suggestion == suggestion


def test_a_pasted_permanent_link_leads_to_its_record(shelf):
    (hit,) = ask(shelf, "lodz").hits
    suggestion = ask(shelf, f"https://library.example/record/{hit.record.id}").suggestion
    assert found(shelf, suggestion) == ["lodz"]


def generation(gateway):
    return [entry.name for entry in (gateway.home / "index").iterdir() if entry.is_dir()]


def test_fields_follow_the_librarys_attributes(gateway):
    (book,) = stock(gateway, item("book", title="Alice", contributor="Dodgson, Charles"))
    built = generation(gateway)
    renamed = [replace(a, name="tytuł") if a.id == "title" else a for a in DEFAULT_ATTRIBUTES]
    own = [Attribute("a1", "illustrator", "contributor"), Attribute("a2", "shelf mark")]
    gateway.save_attributes(AttributeSchema([*renamed, *own]))
    add_values(gateway, book, Value("a1", "Tenniel, John"), Value("a2", "PR 4611"))
    for query in (
        "tytuł:alice title:alice illustrator:*",
        'illustrator:"tenniel john" contributor:tenniel',
        '[shelf mark]:46* [shelf mark]="pr 4611" 4611',
    ):
        assert found(gateway, query) == ["book"]
    assert found(gateway, "illustrator:dodgson") == []
    assert generation(gateway) == built

    gateway.save_attributes(AttributeSchema([*renamed, replace(own[0], parent="creator")]))
    assert found(gateway, "creator:tenniel") == ["book"]
    assert found(gateway, "4611") == []

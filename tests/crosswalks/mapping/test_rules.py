import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schemas import DEFAULT_ATTRIBUTES, Attribute, AttributeSchema, Value, clean_text
from tests.crosswalks.mapping.samples import crosswalk, mrk, texts, xml

BOOK = xml('<b>two; three</b><a k="x">One</a><b k="y">four</b><c> </c><kind>Map</kind>')


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("from = ['a', 'b']", ["two; three", "One", "four"]),
        ("from = ['c', 'b', 'a'], first = true", ["two; three"]),
        ("from = ['a', 'b'], first = true", ["One"]),
        ("from = ['c', 'b', 'a'], fallback = true", ["two; three", "four"]),
        ("from = 'b', split = ';'", ["two", "three", "four"]),
        ("from = 'b', split = [';', 'u']", ["two", "three", "fo", "r"]),
        ("from = 'b', split = ';', join = ' + '", ["two + three + four"]),
        (r"from = 'b', replace = [['(\w+); (\w+)', '\2 \1'], ['^f.*', '']]", ["three two"]),
        ("from = 'a', replace = ['n', 'd']", ["Ode"]),
        ("from = 'b', lookup = { FOUR = '4' }", ["two; three", "4"]),
        ("from = 'b', lookup = { four = '4' }, default = ''", ["4"]),
        ("from = 'b', lookup = { four = '' }, default = '?'", ["?"]),
        ("from = 'a', clean = 'upper', lookup = { one = 'x', ONE = 'y' }", ["y"]),
        ("from = 'b', value = 'has b'", ["has b"]),
        ("from = 'c', value = 'has c'", []),
        ("from = 'b', when = { here = '@k' }", ["four"]),
        ("from = 'b', unless = { here = '@k', is = ['x', 'Y'] }", ["two; three"]),
        ("from = 'b', split = ';', when = { matches = '^t' }", ["two", "three"]),
        ("from = 'a', when = { from = 'kind', is = 'map' }", ["One"]),
        ("from = 'a', when = [{ from = 'kind' }, { from = ['c', 'd'] }]", []),
    ],
)
def test_what_a_rule_makes(keys, expected):
    assert texts(crosswalk(f"role = 'subject', {keys}").apply(BOOK)) == expected


@pytest.mark.parametrize(
    ("step", "text", "cleaned"),
    [
        ("trim_brackets", "[London", ["London"]),
        ("trim_brackets", "London [i.e. Paris]", ["London [i.e. Paris]"]),
        ("trim_punctuation", "- Co. ;", ["Co"]),
        ("strip_html", "<![CDATA[<p>a <b>b</b>&amp;</p><p>1 < 2&#0;</p>]]>", ["a b& 1 < 2�"]),
        ("capitalise", "łódź NW", ["Łódź NW"]),
        ("date", "[n.d.]", []),
        ("language", "|||", []),
    ],
)
def test_clean_steps(step, text, cleaned):
    rule = f"role = 'subject', from = 'a', clean = ['{step}']"
    assert texts(crosswalk(rule).apply(xml(f"<a>{text}</a>"))) == cleaned


def test_values_follow_the_rules_and_duplicates_go():
    rules = ["role = 'title', from = 'a'", "role = 'title', from = ['b', 'a']"]
    assert texts(crosswalk(*rules).apply(BOOK)) == ["One", "two; three", "four"]


def test_if_empty_yields_to_earlier_rules():
    mapper = crosswalk("role = 'title', from = 'a'", "role = 'title', from = 'b', if_empty = true")
    assert texts(mapper.apply(BOOK)) == ["One"]
    assert texts(mapper.apply(xml("<b>two</b>"))) == ["two"]


def test_a_constant_alone_makes_no_record():
    mapper = crosswalk("role = 'title', from = 'a'", "role = 'type', value = 'Book'")
    assert mapper.apply(BOOK).record.values[1] == Value("type", "Book", normal="Text")
    assert mapper.apply(xml("<other>x</other>")).status == "quarantined"


def test_facets_come_from_constants_the_field_the_record_and_the_text():
    rule = (
        "role = 'subject', from = 'a', scheme = 'local', lang = { from = 'in' },"
        "qualifier = { here = '@k', lookup = { x = 'main' } },"
        "uri = { replace = ['^', 'https://example.org/'] }"
    )
    outcome = crosswalk(rule).apply(xml('<a k="x">One</a><in>Polish</in>'))
    expected = Value("subject", "One", "pl", "local", "https://example.org/One", None, "main")
    assert outcome.record.values == (expected,)


def test_values_are_normalised_by_role_and_keep_their_text():
    rules = [f"role = '{role}', from = '{role}'" for role in ("issued", "language", "isPartOf")]
    record = xml("<issued>c1999</issued><language>ger</language><isPartOf>2434-561x</isPartOf>")
    assert crosswalk(*rules).apply(record).record.values == (
        Value("issued", "c1999", normal="1999"),
        Value("language", "ger", normal="de"),
        Value("isPartOf", "2434-561x", scheme="ISSN", normal="2434-561X"),
    )


def test_roles_find_their_attributes_in_any_schema():
    schema = AttributeSchema(
        [
            Attribute("d", "Data", role="date"),
            Attribute("p", "Druk", parent="d"),
            Attribute("s", "Sygnatura"),
        ]
    )
    rules = ["role = 'issued'", "role = 'title'", "attribute = 'druk'", "attribute = 'Sygnatura'"]
    mapper = crosswalk(*(f"{rule}, from = 'a'" for rule in rules), attributes=schema)
    values = mapper.apply(xml("<a>1890 r.</a>")).record.values
    assert [(v.attribute, v.normal) for v in values] == [("d", "1890"), ("p", "1890"), ("s", None)]


def test_extending_replaces_removes_and_adds():
    mapper = crosswalk(
        "id = 'title', role = 'title', from = '245a', clean = ['trim_isbd', 'upper']",
        "role = 'subject', from = '690a'",
        head="extends = 'marc21'\nremove = ['dewey', 'type']\ntables.relators.zzz = 'binder'",
    )
    record = mrk(
        "082 04$a891", "245 10$aLalka :$bpowieść", "690 \\\\$aOurs", "700 1\\$aJahoda$4zzz"
    )
    outcome = mapper.apply(record)
    assert texts(outcome) == ["LALKA", "Jahoda", "Ours"]
    assert DEFAULT_ATTRIBUTES.values(outcome.record, "contributor")[0].qualifier == "binder"


def test_a_repeated_field_still_follows_its_own_record():
    mapper = crosswalk(
        "role = 'title', from = '245a'",
        "role = 'subject', from = '690a', when = { from = '001', is = 'yes' }",
        head="syntax = 'marc'",
    )
    for key in ("yes", "yes", "yes", "no", "yes"):
        outcome = mapper.apply(mrk(f"001 {key}", "245 10$aSame", "690 \\\\$aOurs"))
        assert texts(outcome) == ["Same", "Ours"][: 1 + (key == "yes")]


SPLITTING = crosswalk(
    "role = 'title', from = '245a', split = '-', clean = ['strip_html', 'upper', 'trim_isbd']",
    "role = 'date', from = '245a', split = ';', join = '\u0301 ', replace = ['b', ' ']",
    head="syntax = 'marc'",
)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.text("ab1 -;.<>&#\u0301\x0b\ufffeßŉ"))
def test_values_are_always_clean_and_never_empty(text):
    outcome = SPLITTING.apply(mrk(f"245 10$ax-{text}"))
    assert outcome.status == "live"
    assert all(each and each == clean_text(each) for each in texts(outcome))

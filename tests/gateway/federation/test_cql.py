"""The rule: CQL that is sent means what the reader asked, or the difference is named."""

import operator
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.federation.cql import after_refusal, translate
from gateway.federation.partners import Target
from gateway.search import And, Exact, Not, Or, Phrase, Words, Years, parse_query
from gateway.web.sru.cql import parse_cql

PARTNER = Target("partner", "")
DIAGNOSTICS = st.lists(st.sampled_from(["10", "16", "19", "24", "28", "36"]), max_size=6)


def tree(text):
    return parse_query(text, lambda name: name in ("title", "author", "year", "rights"))


def wordings(query, diagnostics, target=PARTNER):
    """Each translation that is sent to a server which gives these diagnostics in turn."""
    wording = translate(query, target)
    for number in [*diagnostics, "10"]:
        if wording and wording.cql:
            yield wording
            wording = after_refusal(query, target, wording, number, "")


@pytest.mark.parametrize(
    ("text", "cql", "differences"),
    [
        ("lalka", '"lalka"', []),
        ("pan tadeusz", '("pan" and "tadeusz")', []),
        (
            'title:"pan tadeusz" OR author:prus*',
            '(dc.title adj "pan tadeusz" or dc.creator all "prus*")',
            [],
        ),
        ("mercury NOT planet", '("mercury" not "planet")', []),
        ("a NOT (b OR NOT c)", '("a" and ("c" not "b"))', []),
        ("year:1850..1900", "(dc.date >= 1850 and dc.date <= 1900)", []),
        ("rights:open", '"open"', ["any_field"]),
        ("quo vadis?", '("quo" and "vadis")', []),
        ("NOT planet", "", []),
        ("mercury OR NOT planet", "", []),
    ],
)
def test_queries_in_cql(text, cql, differences):
    wording = translate(tree(text), PARTNER)
    assert (wording.cql, [each.kind for each in wording.differences]) == (cql, differences)


def test_only_the_index_that_was_refused_is_given_up():
    query = tree("title:a author:b")
    wording = after_refusal(query, PARTNER, translate(query, PARTNER), "16", "creator")
    assert wording.cql == '(dc.title all "a" and "b")'


@given(
    st.lists(st.sampled_from([*'"\\()*=/', "OR", "NOT", "title:"]) | st.text(max_size=4)),
    DIAGNOSTICS,
)
def test_whatever_is_typed_becomes_valid_cql_and_no_wording_is_sent_twice(pieces, diagnostics):
    sent = [each.cql for each in wordings(tree(" ".join(pieces)), diagnostics)]
    assert all(parse_cql(cql)[1] == [] for cql in sent)
    assert len(set(sent)) == len(sent)


def has(record, field, text, *, side_by_side):
    values = [record[field]] if field else [record["title"], record["creator"]]
    patterns = [rf"\b{word}\b".replace("*", r"\w*") for word in text.split()]
    patterns = [" ".join(patterns)] if side_by_side else patterns
    return all(any(re.search(each, value) for value in values) for each in patterns)


def meant(query, record):
    match query:
        case And(parts) | Or(parts):
            return (all if isinstance(query, And) else any)(meant(p, record) for p in parts)
        case Not(part):
            return not meant(part, record)
        case Years(first, last):
            return first <= record["year"] <= last
        case Exact(text, field):
            return record[field] == text
    return has(record, query.field, query.text, side_by_side=isinstance(query, Phrase))


def answered(cql, record):
    """What a server would say, worked out from the text of the CQL alone."""

    def clause(match):
        if sign := match["sign"]:
            compare = {"=": operator.eq, ">=": operator.ge, "<=": operator.le}[sign]
            return str(compare(record["year"], int(match["year"])))
        side_by_side = match["relation"] != "all"
        return str(has(record, match["field"], match["text"], side_by_side=side_by_side))

    pattern = (
        r"dc\.date (?P<sign>\S+) (?P<year>\d+)"
        r'|(?:dc\.(?P<field>\w+) (?P<relation>\S+) )?"(?P<text>[^"]*)"'
    )
    return eval(re.sub(pattern, clause, cql).replace(" not ", " and not "))


def texts(*words):
    return st.lists(st.sampled_from(words), min_size=1, max_size=2).map(" ".join)


TYPED, FIELDS = texts("a", "b", "c", "a*"), st.sampled_from([None, "title", "creator"])
LEAVES = (
    st.builds(Words, TYPED, FIELDS)
    | st.builds(Phrase, TYPED, FIELDS)
    | st.builds(Exact, texts("a", "b"), st.just("title"))
    | st.builds(Years, st.integers(1, 2), st.integers(2, 3))
)
QUERIES = st.recursive(
    LEAVES,
    lambda part: (
        st.builds(Not, part)
        | st.builds(And, st.tuples(part, part))
        | st.builds(Or, st.tuples(part, part))
    ),
    max_leaves=6,
)
VALUES = texts("a", "ab", "b", "c")
RECORDS = st.fixed_dictionaries({"title": VALUES, "creator": VALUES, "year": st.integers(1, 3)})


@given(QUERIES, DIAGNOSTICS, st.sampled_from(["1.1", "1.2"]), st.lists(RECORDS, min_size=8))
def test_a_wording_means_the_same_or_says_that_it_does_not(query, diagnostics, version, records):
    for wording in wordings(query, diagnostics, Target("partner", "", version=version)):
        if not wording.differences:
            assert all(answered(wording.cql, each) == meant(query, each) for each in records)

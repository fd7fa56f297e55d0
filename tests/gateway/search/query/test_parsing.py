import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.search import And, Exact, Not, Or, Phrase, Words, Years, parse_query, query_text
from gateway.search.query.limits import MAX_CLAUSES
from gateway.search.query.parsing import count_clauses


def parse(text):
    return parse_query(text, lambda name: name in ("title", "year", "date", "call number"))


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("war and peace", Words("war and peace")),
        ("a OR b c NOT d", Or((Words("a"), And((Words("b c"), Not(Words("d"))))))),
        ('title:(a OR "b c")', Or((Words("a", "title"), Phrase("b c", "title")))),
        ("„pan tadeusz”", Phrase("pan tadeusz")),
        ('title="A (b)"', Exact("A (b)", "title")),
        ("[call number]:x*", Words("x*", "call number")),
        ("title: emma", Or((Words("emma", "title"), Words("title emma")))),
        ("http://example.org/a?b=c", Words("http://example.org/a?b=c")),
        ("10.1016/S0140(20)30183", Words("10.1016/S0140(20)30183")),
        ("year:1850", Years(1850, 1850)),
        ("year:1914-18", Years(1914, 1918)),
        ("year:[1850 TO *]", Years(1850, None)),
        ("year:<1900", Years(None, 1899)),
        ("date:1900..1850", Years(1850, 1900)),
        ("date:2020-03", Words("2020-03", "date")),
        ("1850..1900", Years(1850, 1900)),
    ],
)
def test_queries(text, tree):
    assert parse(text) == tree


@pytest.mark.parametrize(
    ("text", "words"),
    [('a "b', 'a "b'), ("(a b", "(a b"), ("a AND", "a"), ("OR", "OR"), ("a () b", "a () b")],
)
def test_what_is_no_query_is_words(text, words):
    assert parse(text) == Words(words)


@pytest.mark.parametrize("text", ["a " * 5000, "a OR " * 150 + "b", "(" * 400 + "a" + ")" * 400])
def test_text_is_cut_to_the_limits(text):
    tree = parse(text)
    assert isinstance(tree, Words)
    assert count_clauses(tree) <= MAX_CLAUSES


word = st.text("abc", min_size=1, max_size=3)
field = st.sampled_from(["title", "call number"])
leaves = st.one_of(
    st.builds(Words, st.lists(word, min_size=1, max_size=3).map(" ".join), st.none() | field),
    st.builds(Phrase, st.text("ab (:", max_size=5).map(lambda t: " ".join(t.split())), field),
    st.builds(Exact, word, field),
    st.builds(Years, st.none() | st.integers(1, 1900), st.none() | st.integers(1900, 2000)),
)


def branches(parts):
    several = st.lists(parts, min_size=2, max_size=3).map(tuple)
    return st.builds(And, several) | st.builds(Or, several) | st.builds(Not, parts)


@given(st.recursive(leaves, branches, max_leaves=6))
def test_a_tree_survives_being_written_as_text(tree):
    assert parse(query_text(tree)) == tree

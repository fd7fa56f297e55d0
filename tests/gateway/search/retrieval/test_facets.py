import pytest

from gateway.catalogue.collections import ensure_collection
from gateway.search import SORTS, SearchError, YearBar
from gateway.search.query.limits import MAX_DEPTH
from gateway.search.retrieval import counting
from schemas import Value
from tests.gateway.search.asking import add_values, ask, counts, found
from tests.gateway.stocking import item, stock


def test_facets_count_normalised_values(shelf):
    facets = ask(shelf, facet_limit=2).facets
    assert counts(facets["source"]) == [("town", 6), ("college", 4)]
    assert counts(facets["language"]) == [("English", 2), ("Polish", 1)]
    assert counts(facets["type"]) == [("Text", 2), ("Image", 1)]
    assert counts(facets["year"]) == [("2018", 2), ("1865", 1)]
    assert counts(facets["creator"])[0] == ("Twain, Mark", 2)
    assert counts(facets["subject"])[0] == ("Mississippi River", 2)


def test_each_value_filters_to_its_count(shelf):
    for name, values in ask(shelf).facets.items():
        for value in values:
            assert ask(shelf, filters=((name, value.value),), facets=()).total == value.count


def test_filters_narrow_except_that_sources_add_up(shelf):
    assert found(shelf, filters=(("subject", "boys"), ("year", "..1890"))) == ["finn"]
    assert ask(shelf, filters=(("source", "town"), ("source", "college"))).total == 10


def test_histogram(shelf):
    bars = ask(shelf).histogram
    assert (bars[0], bars[-1]) == (YearBar(1865, 1869, 1), YearBar(2015, 2019, 2))
    assert sum(bar.records for bar in bars) == 8


def test_collections_and_class_numbers(gateway):
    spec = ensure_collection(gateway, "Old maps")
    (atlas,) = stock(gateway, item("atlas", title="Atlas", subject="Earth"), collections=[spec])
    stock(gateway, item("other", title="Other"))
    add_values(gateway, atlas, Value("subject", "G1019", scheme="LCC"))
    facets = ask(gateway).facets
    assert counts(facets["collection"]) == [("Old maps", 1)]
    assert counts(facets["subject"]) == [("Earth", 1)]
    assert found(gateway, 'collection:"old maps" subject=G1019') == ["atlas"]


@pytest.mark.parametrize("at_once", [2, 64])
def test_counts_are_exact_though_values_are_rare_in_one_segment(gateway, monkeypatch, at_once):
    monkeypatch.setattr(counting, "_AT_ONE_PASS", at_once)
    monkeypatch.setattr(counting, "MANY", 2)
    crowd, animals = [f"Subject {n}" for n in range(200)], ['Yaks OR "яки"', "Zebras", "Zebus"]
    stock(gateway, *(item(f"a{n}", title=f"Word{n}", subject=animals) for n in range(9)))
    stock(gateway, item("b", title="Word", subject=crowd + animals), item("c", subject=crowd))
    for query in ("", "word* OR id:c", ""):
        top = ask(gateway, query, facet_limit=3).facets["subject"]
        assert counts(top) == [(animal, 10) for animal in animals]
    stock(gateway, item("d", subject="Zebus"))
    assert counts(ask(gateway, facet_limit=3).facets["subject"])[0] == ("Zebus", 11)


def test_orders(shelf):
    assert found(shelf, sort="title")[:4] == ["finn", "plain", "door", "life"]
    assert found(shelf, sort="year_asc")[:3] == ["war", "life", "finn"]
    assert set(found(shelf, sort="year")[:2]) == {"code", "plain"}
    for sort in ("year", "year_asc"):
        assert set(found(shelf, sort=sort)[-2:]) == {"note", "dream"}
    assert found(shelf, sort="newest")[:2] == found(shelf)[:2] == ["door", "plain"]


def walk(gateway, query, between_pages=lambda: None, **options):
    seen, cursor = [], None
    while True:
        page = ask(gateway, query, limit=3, cursor=cursor, facets=(), **options)
        seen += [hit.record.identifier for hit in page.hits]
        if not (cursor := page.next_cursor):
            return seen
        between_pages()


@pytest.mark.parametrize("group", [False, True])
@pytest.mark.parametrize("sort", SORTS)
def test_cursors_give_every_hit_once(shelf, sort, group):
    for query in ("", "peace OR twain OR c"):
        assert walk(shelf, query, sort=sort, group=group) == found(shelf, query, sort=sort)


@pytest.mark.parametrize("sort", ["relevance", "newest", "title"])
def test_arrivals_do_not_shift_the_pages(gateway, sort):
    stock(gateway, *(item(str(n), title=f"Zoo guide {n}") for n in range(5)))
    seen = walk(gateway, "zoo", lambda: stock(gateway, item("new", title="Zoo")), sort=sort)
    assert sorted(seen) == list("01234")


@pytest.mark.parametrize(
    "options",
    [
        {"limit": 501},
        {"offset": MAX_DEPTH},
        {"offset": -1},
        {"sort": "size"},
        {"facets": ("colour",)},
        {"filters": (("year", "old"),)},
        {"filters": (("subject", "x"),) * 51},
        {"cursor": "é"},
        {"cursor": "WzEsMF0"},
    ],
)
def test_what_is_refused(shelf, options):
    with pytest.raises(SearchError):
        ask(shelf, **options)

import json
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway import Gateway
from gateway.search import SearchError
from gateway.search.curation.synonyms import Synonyms
from gateway.web import create_app
from tests.gateway.search.asking import ask, found, hide
from tests.gateway.stocking import item, stock

BOOKS = [
    item("pride", title="Pride & prejudice", creator="Austen, Jane", date="1813"),
    item("study", title="Pride and prejudice in the novels of Jane Austen", date="1990"),
    item("emma", title="Emma", creator="Austen, Jane", date="1815"),
    item("moby", title="Moby Dick, or, The whale", creator="Melville, Herman", date="1851"),
    item("dick", title="Dick Whittington", date="1700"),
    item("one", title="The library of Babel"),
    item("many", title="The libraries of Rome"),
    item("pl", title="Biblioteka narodowa", subject="Zabytki", language="pol"),
    item("untold", title="Historia uniwersytetów w Polsce"),
    item("de", title="Das Haus am Meer", creator="Müller, Heinz", language="ger"),
    item("ue", title="Sermons", creator="Mueller, George"),
    item("pot", title="The pot of gold"),
    item("fr", title="Les chevaux sauvages", language="fre"),
    item("ru", title="Война и мир", creator="Толстой, Лев", language="rus"),
    item("roman", title="Plays", creator=["Chekhov, Anton", "Dostoyevsky, Fyodor"]),
    item("el", title="Οδύσσεια", creator="Ὅμηρος", language="gre"),
    item("who", title="The Who"),
    item("plan", title="The plan of the women"),
    item("mail", title="Email in the USA"),
]


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    with Gateway(tmp_path_factory.mktemp("books")) as gateway:
        stock(gateway, *BOOKS)
        yield gateway


def tiers(gateway, query, **options):
    """Those that have all the words, a bar, and the closest."""
    hits = ask(gateway, query, match="best", **options).hits
    names = [
        [hit.record.identifier for hit in hits if hit.is_close is close] for close in (False, True)
    ]
    assert [hit.is_close for hit in hits] == sorted(hit.is_close for hit in hits)
    return " | ".join(map(" ".join, names)).strip(" ").removesuffix(" |")


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("libraries", "many one"),
        ("library", "one many"),
        ("woman", "plan"),
        ("bibliotekami narodowymi", "pl"),
        ("zabytkow", "pl"),
        ("uniwersytet", "untold"),
        ("häuser", "de"),
        ("cheval", "fr"),
        ("войны", "ru"),
        ("mueller", "ue de"),
        ("müller", "de ue"),
        ("tolstoy voina", "ru"),
        ("tolstoj", "ru"),
        ("dostoyevskii", "roman"),
        ("Чехов Достоевский", "roman"),
        ("odysseia omiros", "el"),
        ("the who", "who"),
        ("e-mail U.S.A.", "mail"),
        ("poet", "|"),
        ("plany", "|"),
        ("moby dick", "moby | dick"),
        ('"dick moby"', "|"),
        ('"libraries"', "many"),
        ("title:library", "one"),
        ("moby AND pdf", "|"),
        ("libraries NOT rome", "|"),
        ('"moby dick" whittington', "| moby"),
        ('melville ""', "moby"),
    ],
)
def test_what_best_matching_finds(books, query, expected):
    assert tiers(books, query, correct=False) == expected


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("pride and prejudice", "pride"),
        ("pride and prejudice by jane austen", "pride"),
        ("moby dick pdf", "moby"),
        ("who wrote the book about the whale?", "moby"),
        ("Austen, J. (1816). Emma. London: John Murray.", "emma"),
        ('Melville, H. "Moby Dick, the great whale." Harper and Brothers, 1851.', "moby"),
        ("Melville (1851). Moby Dick. Harper. doi:10.1000/unknown", "moby"),
    ],
)
def test_the_work_that_is_meant_comes_first(books, query, first):
    assert found(books, query, match="best")[0] == first


@pytest.mark.parametrize(
    ("query", "corrected"),
    [
        ("Moby Dick melvile", "Moby Dick melville"),
        ("whitingtn", "whittington"),
        ("biblioteka nraodowa", "biblioteka narodowa"),
        ("melvile emma", None),
        ("pod", None),
        ('"melvile"', None),
        ("whales", None),
    ],
)
def test_only_an_evident_typo_is_corrected(books, query, corrected):
    assert ask(books, query, match="best").corrected == corrected
    assert ask(books, query, match="best", correct=False).corrected is None
    assert ask(books, query).corrected is None


def test_the_form_that_matched_is_marked(books):
    for query, word in (
        ("library rome", "libraries"),
        ("voina", "Война"),
        ("haeuser haus", "Haus"),
    ):
        title = ask(books, query, match="best").hits[0].title
        assert next(span.text for span in title if span.matched) == word


words = st.sampled_from(
    [*'()"*-&', "the", "of", "and", "dick", "moby", "lib*", "jane", "Müller", "мир", "1851", "紅"]
) | st.sampled_from(["NOT", "OR", "title:", "year:1800..1900", "e-mail", "pdf"])


@given(st.lists(words, max_size=5).map(" ".join) | st.text(max_size=12))
def test_what_exact_search_finds_has_all_the_words(books, text):
    hits = ask(books, text, match="best", facets=()).hits
    assert set(found(books, text)) <= {hit.record.identifier for hit in hits if not hit.is_close}


def test_pages_orders_and_facets_agree_on_the_same_records(gateway):
    chance, stock_of_words = random.Random(3), ["red", "green", "blue", "black", "white", "grey"]
    titles = (" ".join(chance.sample(stock_of_words, 3)) for _ in range(60))
    stock(gateway, *(item(str(n), title=t, date=str(1900 + n % 7)) for n, t in enumerate(titles)))
    query = "red green blue"
    whole = ask(gateway, query, match="best", limit=100)
    assert 0 < whole.total - whole.closest == ask(gateway, query).total < whole.closest
    everything = [hit.record.id for hit in whole.hits]
    for sort in ("relevance", "year", "title"):
        seen, cursor = [], None
        while cursor or not seen:
            page = ask(gateway, query, match="best", sort=sort, limit=7, cursor=cursor)
            seen, cursor = [*seen, *page.hits], page.next_cursor
        assert sorted(hit.record.id for hit in seen) == sorted(everything)
        assert [hit.is_close for hit in seen] == [hit.is_close for hit in whole.hits]
    for year in whole.facets["year"]:
        narrowed = ask(gateway, query, match="best", filters=(("year", year.value),))
        assert narrowed.total == year.count
    assert ask(gateway, "red", match="best").closest == 0
    with pytest.raises(SearchError, match="cursor"):
        ask(gateway, query, cursor=ask(gateway, query, match="best").next_cursor)


def test_records_that_resemble_the_closest_answers_move_up(gateway):
    answers = [
        item(f"a{n}", title=f"Shock waves {n}", abstract="Behind a supersonic nozzle")
        for n in range(5)
    ]
    rest = [
        item(n, title="Shock waves observed", abstract=text)
        for n, text in (("x", "Ancient markets"), ("y", "Supersonic nozzle"))
    ]
    others = [item(f"o{n}", title="Unrelated") for n in range(20)]
    stock(
        gateway, *answers, *rest, *others, item("z", title="Pressure tables and other long lists")
    )
    order = found(gateway, "pressure behind shock waves", match="best")
    assert order.index("y") < order.index("x")


def test_hidden_records_give_no_correction_and_are_not_close(gateway):
    secret, _ = stock(gateway, item("a", title="Secret memorandum"), item("b", title="Open letter"))
    hide(gateway, secret)
    results = ask(gateway, "memorandun", match="best")
    assert (results.total, results.corrected, results.suggestion) == (0, None, None)
    assert tiers(gateway, "secret letter") == "| b"


def test_synonyms_count_as_the_words(gateway):
    stock(gateway, item("a", title="Rivers", creator="Clemens, Samuel"))
    Synonyms(gateway.store).join([["Twain, Mark", "Clemens, Samuel"]])
    assert tiers(gateway, "mark twain river") == "a"


def test_the_site_matches_best_and_programs_only_if_they_ask(books):
    get = create_app(books).test_client().get
    assert get("/api/search?q=moby+dick+pdf").json["total"] == 0
    answer = get("/api/search?q=moby+dick&match=best").json
    assert (answer["closest"], [hit["is_close"] for hit in answer["hits"]]) == (1, [False, True])
    assert get("/api/search?q=x&match=worst").status_code == 400
    assert "Babel" not in get("/feed.atom?q=libraries").text
    assert "Babel" in get("/feed.atom?q=libraries&match=best").text
    assert "Whittington" not in get("/feed.atom?q=moby+dick&match=best").text

    before, after = get("/search?q=moby+dick").text.split("<h2>The closest records</h2>")
    assert "1 result" in before and "Whittington" in after and "Whittington" not in before
    assert "Nothing found" in get("/search?q=moby+dick+pdf&match=exact").text
    page = get("/search?q=melvile").text
    assert "Showing results for" in page and "/search?q=melvile&amp;correct=false" in page
    assert "Nothing found" in get("/search?q=melvile&correct=false").text


def test_the_command_line_offers_the_closest_records(gateway, cli):
    stock(gateway, *BOOKS[3:5])
    assert "Moby Dick" in cli("search", "moby dick pdf").stdout.partition("The closest records")[2]
    assert json.loads(cli("search", "moby dick pdf", "--json").stdout)["hits"] == []
    assert "Searched for: melville" in cli("search", "melvile", "--match", "best").output
    assert "Moby" not in cli("search", "melvile", "--match", "best", "--as-typed").stdout


def test_an_apostrophe_may_be_left_out(gateway):
    titles = {"youll": "You'll never walk alone", "dont": "Don’t look", "lunivers": "L'univers"}
    stock(gateway, *(item(typed, title=title) for typed, title in titles.items()))
    stock(gateway, item("obrien", creator="O'Brien, Flann"), item("other", title="Brien, or O"))
    for typed in (*titles, "obrien"):
        assert tiers(gateway, typed) == typed
        assert found(gateway, typed) == []
    assert tiers(gateway, "youll never walk alone") == "youll"

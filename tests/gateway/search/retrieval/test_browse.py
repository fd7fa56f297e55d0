import random

import pytest

from gateway.model.audience import Audience
from gateway.search import SearchError
from gateway.search.curation.synonyms import SynonymError, Synonyms
from gateway.search.retrieval import browse
from gateway.search.text.folding import key_of
from tests.gateway.search.asking import ask, counts, found, hide
from tests.gateway.stocking import deletion, item, on_both_databases, stock

ANYONE = Audience()


def test_browsing_is_alphabetical_with_counts(shelf):
    page = shelf.index.browse("creator", ANYONE, "Ré", limit=2)
    assert counts(page.values) == [("Reymont, Władysław Stanisław", 1), ("Tolstoĭ, Lev", 1)]
    assert counts(shelf.index.browse("creator", ANYONE, page.next).values) == [("Twain, Mark", 2)]
    assert page.previous == "gorkii maksim"


def test_titles_file_without_their_articles_and_a_role_includes_its_refinements(shelf):
    first = shelf.index.browse("title", ANYONE, limit=1)
    assert (first.values[0].label, first.previous) == ("The adventures of Huckleberry Finn", None)
    notes = shelf.index.browse("description", ANYONE).values
    assert [value.label[:6] for value in notes] == ["Memoir", "Peace."]


def test_a_crowded_dictionary_is_walked_whole_in_both_directions(gateway, monkeypatch):
    monkeypatch.setattr(browse, "CROWD", 4)
    monkeypatch.setattr(browse, "_MOST_UNSEEN", 3)
    chance = random.Random(1)
    words = ("".join(chance.choices("ab ж紅1", k=chance.randint(1, 4))) for _ in range(60))
    subjects = sorted({key_of(word): word.strip() for word in words if word.strip()}.items())
    texts = [" ".join(text.split()) for _, text in subjects]
    _, secret = stock(
        gateway, item("1", subject=texts), item("2", subject=[f"aa x{n}" for n in range(9)])
    )
    hide(gateway, secret)
    pages = [gateway.index.browse("subject", ANYONE, limit=7)]
    while pages[-1].next:
        pages.append(gateway.index.browse("subject", ANYONE, pages[-1].next, 7))
        assert gateway.index.browse("subject", ANYONE, pages[-1].previous, 7) == pages[-2]
    assert [value.label for page in pages for value in page.values] == texts


def test_type_ahead(shelf):
    suggest = shelf.index.suggest
    assert counts(suggest("t", ANYONE, "creator")) == [("Twain, Mark", 2), ("Tolstoĭ, Lev", 1)]
    assert counts(suggest("the adv", ANYONE)) == [("The adventures of Huckleberry Finn", 1)]
    assert counts(suggest("lodz", ANYONE)) == [("Łódź, ziemia obiecana", 1)]
    assert len(suggest("https://doi.org/10.1016/S0140-6736(20)3", ANYONE, "identifier")) == 1
    assert suggest("https://doi.org/10.1016/S0140-6736(21)", ANYONE, "identifier") == ()
    assert suggest("…", ANYONE) == ()
    with pytest.raises(SearchError, match="no dictionary"):
        suggest("1", ANYONE, "year")


def test_a_value_leaves_with_its_last_record(gateway):
    stock(gateway, item("1", subject="Bees"), item("2", subject="Wasps"))
    stock(gateway, deletion("2"))
    assert counts(gateway.index.browse("subject", ANYONE).values) == [("Bees", 1)]
    assert gateway.index.suggest("was", ANYONE) == ()


@on_both_databases
def test_synonyms_take_effect_at_once(gateway, cli):
    stock(
        gateway,
        item("pen", title="Roughing it", creator="Twain, Mark, 1835-1910"),
        item("born", title="Letters", creator="Clemens, Samuel"),
        item("both", title="Letters home", creator=["Clemens, Samuel", "Twain, Mark, 1835-1910"]),
    )
    meaning = gateway.index.meaning()
    cli("synonyms", "add", "Mark Twain", "Twain, Mark, 1835-1910", "Clemens, Samuel")
    for query in ("samuel clemens", 'creator:"mark twain"', 'creator="Clemens, Samuel"'):
        assert len(found(gateway, query)) == 3
    assert set(found(gateway, "letters twain mark")) == {"born", "both"}
    assert ask(gateway, filters=(("creator", "Mark Twain"),)).total == 3
    for values in (
        ask(gateway).facets["creator"],
        gateway.index.browse("creator", ANYONE).values,
        gateway.index.suggest("clem", ANYONE),
        gateway.index.suggest("mark", ANYONE),
    ):
        assert counts(values) == [("Mark Twain", 3)]
    assert gateway.index.meaning() != meaning
    cli("synonyms", "remove", "clemens samuel")
    assert len(found(gateway, "samuel clemens")) == 2


def test_groups_that_share_a_value_merge_and_a_bad_one_changes_nothing(gateway):
    synonyms = Synonyms(gateway.store)
    synonyms.join([("Lwów", "Lemberg"), ("Wilno", "Vilnius"), ("Lviv", "lwow")])
    groups = [("Lviv", "lwow", "Lemberg"), ("Wilno", "Vilnius")]
    assert [group.values for group in synonyms.all()] == groups
    with pytest.raises(SynonymError, match="101 values"):
        synonyms.join([("a", "b"), [str(n) for n in range(101)]], replace=True)
    assert len(synonyms.all()) == 2
    with pytest.raises(SynonymError, match="Did you mean 'Wilno'"):
        synonyms.remove("Wilna")
    synonyms.remove("Wilno")
    synonyms.remove("Lviv", whole_group=True)
    assert synonyms.all() == []


@pytest.mark.parametrize(
    "data",
    [
        '"Prus, Bolesław","Głowacki, Aleksander"\n=Łódź,Lodsch\n'.encode(),
        "preferred;variant\r\nPrus, Bolesław;Głowacki, Aleksander;\r\n=Łódź;Lodsch".encode(
            "cp1250"
        ),
        "Prus, Bolesław\tGłowacki, Aleksander\n\n'=Łódź\tLodsch\n".encode("utf-16"),
    ],
)
def test_synonyms_come_from_csv_and_go_back(cli, data):
    assert cli("synonyms", "import", "-", input=data).stdout == "2 groups imported\n"
    exported = cli("synonyms", "export").stdout
    assert exported == '"\'=Łódź","Lodsch"\n"Prus, Bolesław","Głowacki, Aleksander"\n'
    cli("synonyms", "import", "-", "--replace", input=exported)
    assert "Prus, Bolesław  Głowacki, Aleksander" in cli("synonyms", "list").stdout


def test_a_bad_row_of_synonyms_is_named(cli):
    result = cli("synonyms", "import", "-", input="a,b\nalone\n", status=1)
    assert "line 2: a group needs at least two values" in result.stderr
    assert cli("synonyms", "list", "--json").stdout == "[]\n"

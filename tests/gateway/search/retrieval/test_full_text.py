"""Searching in files: ranking, pages, the facet, and who may find what."""

import json
import random

import pytest

from gateway.model.audience import ANY_COLLECTION, STAFF, Access, Audience
from gateway.model.sets import source_set
from gateway.records.file_access import set_file_access
from gateway.records.full_text import make_searchable
from gateway.records.membership import add_collection, collection_size
from gateway.records.new_files import NewFile
from gateway.records.sync import catch_up
from gateway.search import Search, SearchError
from tests.gateway.depositing import FAR
from tests.gateway.derivatives.making import holding, pdf

BOOK = pdf("A preface", "The harbour froze.\nNo light-\nhouse keeper stayed", "Harbours, harbour")


def ask(gateway, query, audience=Audience(), **options):  # noqa: B008
    return gateway.index.search(Search(query, **options), audience)


def found(gateway, query, audience=Audience(), **options):  # noqa: B008
    return [hit.record.id for hit in ask(gateway, query, audience, **options).hits]


@pytest.mark.parametrize("match", ["exact", "best"])
def test_words_phrases_and_prefixes_are_found_below_descriptions(gateway, match):
    book = holding(gateway, ("book.pdf", BOOK))
    long = "A harbour that froze. " + " ".join(f"word{n}" for n in range(900))
    described = holding(gateway, key="2", title="Winter", description=long)
    make_searchable(gateway)
    for query in ("harbour", "harbour froze", "harb*"):
        assert found(gateway, query, match=match) == [described, book], query
    for query in ('"harbour froze"', "lighthouse", "atlas keeper", '"lighthouse keep*"'):
        assert found(gateway, query, match=match)[0] == book, query
    for query in ('"froze harbour"', "title:harbour", "atlas NOT keeper", '"preface the"'):
        assert found(gateway, query) == [], query


def test_a_word_broken_at_a_line_end_is_found_whole_and_in_two(gateway):
    holding(gateway, ("book.pdf", BOOK))
    make_searchable(gateway)
    for phrase, shown in (
        ("no lighthouse", "No lighthouse"),
        ("house keeper", "house keeper"),
    ):
        [hit] = ask(gateway, f'"{phrase}"').hits
        assert [span.text for span in hit.pages[0].snippet if span.matched] == [shown]


def test_best_matching_finds_forms_that_only_a_file_has_and_the_closest(gateway):
    book = holding(gateway, ("book.pdf", BOOK))
    make_searchable(gateway)
    assert found(gateway, "keepers staying") == []
    [hit] = ask(gateway, "keepers staying", match="best").hits
    assert not hit.is_close
    assert [span.text for span in hit.pages[0].snippet if span.matched] == ["keeper", "stayed"]
    [hit] = ask(gateway, "lighthouse keeper xylophones", match="best").hits
    assert (hit.record.id, hit.is_close, hit.pages[0].page) == (book, True, 2)


def test_the_words_as_typed_rank_first_and_choose_the_page(gateway):
    holding(gateway, ("a.pdf", pdf("salt salt mine salt old old")), key="apart")
    pages = "old old old salt salt mine mine", "in the old salt mine " + "and so on " * 3
    together = holding(gateway, ("b.pdf", pdf(*pages)), key="together")
    make_searchable(gateway)
    hit = ask(gateway, "old salt mine").hits[0]
    assert (hit.record.id, [each.page for each in hit.pages]) == (together, [2, 1])


def test_the_api_gives_pages_with_snippets_and_addresses(gateway, client):
    notes = ("filler text " * 3000 + "the harbour master " + "more text " * 3000).encode()
    key = holding(gateway, ("book.pdf", BOOK), ("notes.txt", notes))
    make_searchable(gateway)
    [page] = client.get("/api/search?q=lighthouse").json["hits"][0]["pages"]
    assert page["page"] == 2
    assert page["url"] == f"http://localhost/record/{key}/view?page=2&q=lighthouse"
    assert [page["snippet"][a:b] for a, b in page["matches"]] == ["lighthouse"]
    [page] = client.get("/api/search?q=master").json["hits"][0]["pages"]
    assert page["url"].endswith("/editions/1/files/notes.txt")
    assert "the harbour master more" in page["snippet"] and len(page["snippet"]) < 250
    assert client.get("/api/search?q=title:atlas").json["hits"][0]["pages"] == []


def test_a_facet_separates_records_with_full_text(gateway, cli):
    bare = holding(gateway, key="bare")
    assert ask(gateway, "").facets["fulltext"] == ()
    book = holding(gateway, ("book.pdf", BOOK))
    closed = holding(gateway, NewFile("a.pdf", BOOK, access=Access.PRIVATE), key="closed")
    make_searchable(gateway)
    assert [(v.value, v.count) for v in ask(gateway, "").facets["fulltext"]] == [
        ("yes", 1),
        ("no", 2),
    ]
    assert set(found(gateway, "", filters=(("fulltext", "no"),))) == {bare, closed}
    assert set(found(gateway, "", STAFF, filters=(("fulltext", "yes"),))) == {book, closed}
    hits = json.loads(cli("search", "--fulltext", "yes", "--json").stdout)["hits"]
    assert [hit["id"] for hit in hits] == [book]
    with pytest.raises(SearchError, match="yes or no"):
        ask(gateway, "", filters=(("fulltext", "maybe"),))


def test_each_audience_finds_just_what_it_may_read(gateway):
    own = frozenset({source_set(gateway.store.records.get(holding(gateway)).source)})
    elsewhere = frozenset({source_set("other"), ANY_COLLECTION})
    cleared = {
        Audience(): Access.PUBLIC,
        Audience(views=elsewhere, edits=elsewhere): Access.PUBLIC,
        Audience(views=own): Access.RESTRICTED,
        Audience(edits=own): Access.PRIVATE,
        STAFF: Access.PRIVATE,
    }
    chance, words, held = random.Random(7), ["amber", "basalt", "cobalt", "dolomite"], []
    for number in range(8):
        state, files = chance.choice(["published", "published", "draft"]), []
        for word in chance.sample(words, 3):
            access, embargo = chance.choice(list(Access)), chance.choice([0, 0, 0, FAR])
            files.append(
                NewFile(f"{word}.txt", f"raw {word}".encode(), access=access, embargo=embargo)
            )
        key = holding(gateway, *files, key=f"r{number}", state=state)
        for file in files:
            needed = Access.PRIVATE if file.embargo or state == "draft" else file.access
            held.append((key, file.path[:-4], needed))
    make_searchable(gateway)
    for audience, clearance in cleared.items():
        for word in words:
            wanted = {key for key, its, needed in held if its == word and needed <= clearance}
            for query in (word, f"{word}s", f'"raw {word}"', f"{word[:3]}*"):
                results = ask(gateway, query, audience, match="best", facets=())
                assert {hit.record.id for hit in results.hits if hit.pages} == wanted
                assert results.total == len(wanted), (audience, query)
        for hit in ask(gateway, "raw", audience).hits:
            may = {its for key, its, needed in held if key == hit.record.id and needed <= clearance}
            assert {page.file[:-4] for page in hit.pages} == may


def test_a_closed_word_is_answered_like_one_that_no_file_has(make_gateway):
    def answers(text):
        gateway = make_gateway()
        closed = NewFile("closed.txt", text, access=Access.RESTRICTED)
        holding(gateway, closed, ("open.txt", b"a treasure map"), title="Zanzibars atlas")
        make_searchable(gateway)
        queries = ("zanzibar", "zanzibat", "quillfeather", "quilfeather", "atlas quillfeather")
        queries += ("treasure NOT quillfeather", "qui*", '"treasure island"', "!quillfeather")
        results = [ask(gateway, q, match=m) for q in queries for m in ("exact", "best")]
        return gateway.index.suggest("qui", Audience()), [
            (r.total, r.closest, r.suggestion, r.corrected, r.facets, [h.pages for h in r.hits])
            for r in results
        ]

    assert answers(b"Quillfeather's treasure island, Zanzibar") == answers(b"nothing much")


def test_a_file_that_was_just_closed_is_not_found_while_the_index_is_behind(gateway):
    key = holding(gateway, ("book.pdf", BOOK))
    make_searchable(gateway)
    assert found(gateway, "lighthouse") == [key]
    gateway.index._folder.set_busy(True)
    with gateway.index._folder.lock("write"):
        set_file_access(gateway, key, access=Access.PRIVATE)
        assert ask(gateway, "lighthouse").total == 0
        assert ask(gateway, "atlas").facets["fulltext"] == ()
        assert gateway.index.reached() < gateway.store.changes.state().change


def test_words_in_files_move_no_record_into_or_out_of_an_exact_collection(gateway):
    holding(gateway, ("book.pdf", BOOK))
    add_collection(gateway, "with", query="harbour")
    add_collection(gateway, "without", query="atlas NOT harbour")
    add_collection(gateway, "best", query="harbour", match="best")
    make_searchable(gateway)
    catch_up(gateway)
    assert [collection_size(gateway, spec) for spec in ("with", "without", "best")] == [0, 1, 1]


def test_a_record_is_online_while_everybody_may_read_its_file(gateway):
    book = holding(gateway, ("book.pdf", BOOK))
    holding(gateway, ("book.pdf", BOOK), key="draft", state="draft")
    holding(gateway, key="bare")
    online = (("online", "yes"),)
    assert found(gateway, "", filters=online) == [book]
    set_file_access(gateway, book, access=Access.RESTRICTED)
    assert found(gateway, "", filters=online) == []
    set_file_access(gateway, book, access=Access.PUBLIC)
    assert found(gateway, "", filters=online) == [book]
    set_file_access(gateway, book, embargo=FAR)
    assert found(gateway, "", filters=online) == []

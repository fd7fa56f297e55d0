"""Ticking facets, listing their values, stepping through results, and marking records."""

import csv
import io
from urllib.parse import urlsplit

import pytest

from gateway.search import Search
from gateway.settings import SettingsError
from gateway.store.stored import public_id
from gateway.web import create_app
from gateway.web.marked import MOST_MARKED
from tests.gateway.stocking import item, stock
from tests.gateway.web.site.library import MARKUP, TADEUSZ, Page, record_url

KOHA = """biblionumber,title,author,homebranch,location,itemcallnumber,barcode
7,Learning Python,"Lutz, Mark",Main,Reading room,QA76.73.P98 L877,1
8,Tide tables,,Harbour,Stacks,QA761 .T5,2
"""


def counts(page, within):
    names, figures = page.texts(f"{within} bdi"), page.texts(f"{within} .count")
    return dict(zip(names, map(int, figures), strict=True))


def test_genre_and_online_narrow_a_search(site):
    page = Page(site, "/search")
    assert counts(page, "#facet-genre") == {"Image": 25, "Article": 2}
    assert counts(page, "#facet-online") == {"Online": 2}
    assert len(Page(site, page.link("Online", "#facet-online")).titles) == 2
    assert site.get("/api/search?genre=Article&online=true").json["total"] == 1
    assert site.get("/api/search?online=perhaps").status_code == 400


def test_ticked_values_add_up_on_the_site_but_all_hold_in_the_api(site):
    first = Page(site, "/search?group=false")
    offered, page = counts(first, "#facet-language"), first
    for number, name in enumerate(offered, 1):
        page = Page(site, page.link(name, "#facet-language"))
        assert counts(page, "#facet-language") == offered
        assert len(page.titles) == sum(list(offered.values())[:number])
    assert site.get("/api/search?language=pol&language=ger").json["total"] == 0
    assert len(Page(site, "/search?language=pol&language=ger&genre=article").titles) == 1


def test_counts_are_explained_only_where_they_differ(site):
    assert Page(site, "/search?q=tadeusz").texts(".counted") == [
        "The filters count 2 records. Copies of the same work make one result."
    ]
    assert "closest" in Page(site, "/search?q=sonety+pdf").texts(".counted")[0]
    assert not Page(site, "/search?q=map").texts(".counted")


def test_a_facets_whole_list_is_paged_sorted_and_searched(gateway, client):
    subjects = [f"Łódź -- Street {n:03}" for n in range(130)]
    stock(gateway, item("a", title="Atlas", subject=subjects, language="ger"))
    stock(gateway, item("b", title="Atlas two", subject=subjects[-1]), item("c", subject="Other"))
    page = Page(client, Page(client, "/search?q=atlas").link("search all", "#facet-subject"))
    listed = counts(page, ".dictionary")
    for _ in range(2):
        page = Page(client, page.link("Next"))
        listed |= counts(page, ".dictionary")
    assert list(listed.items()) == [(subjects[-1], 2), *((each, 1) for each in subjects[:-1])]
    assert Page(client, page.link("A–Z")).texts(".dictionary bdi") == subjects[:60]
    found = Page(client, "/search/subject?find=12+LODZ&order=name")
    assert found.texts(".dictionary bdi") == subjects[120:]
    assert len(Page(client, found.link("129")).titles) == 2
    assert Page(client, "/search/language?find=niem&lang=pl").texts(".tick bdi") == ["niemiecki"]
    for odd in ("(x", "紅", "x.*", "x" * 900):
        assert not Page(client, f"/search/subject?find={odd}").texts(".tick")
    Page(client, "/search/nonsense", status=404)


@pytest.mark.parametrize("search", ["q=map&sort=year", "q=mickiewicz", "q=sheet+7+pdf&from=1905"])
def test_next_leads_through_the_results_and_back_to_their_page(site, search):
    pages = [Page(site, f"/search?{search}&page={number}") for number in (1, 2)]
    titles = list(dict.fromkeys(pages[0].titles + pages[1].titles))
    page = Page(site, pages[0].attributes(".result h2 a", "href")[0])
    assert not page.texts(".trail [rel~=prev]")
    seen = page.texts("h1")
    while following := page.attributes(".trail [rel~=next]", "href"):
        page = Page(site, following[0])
        seen += page.texts("h1")
    assert seen == titles
    back = urlsplit(page.link("Back to"))
    assert Page(site, back.geturl()).texts(f"#{back.fragment} h2") == titles[-1:]
    assert "?" not in page.attributes("[rel=canonical]", "href")[0]
    assert "Set-Cookie" not in page.response.headers


def test_the_gallery_is_come_back_to(site):
    page = Page(site, Page(site, "/search?q=sonety&view=gallery").link("Sonety", ".gallery"))
    assert Page(site, page.link("Back to")).texts(".gallery #hit-1 button") == ["Mark"]


def test_a_stale_or_missing_search_does_no_harm(site):
    url = record_url("sonety")
    assert not Page(site, url).texts(".trail")
    for arguments in ("q=map&hit=3", "hit=9999", "hit=1&online=perhaps"):
        assert Page(site, f"{url}?{arguments}").texts(".trail") == ["Back to the results"]
    assert Page(site, f"{url}?q=sonety&hit=3").texts(".trail .muted") == ["1 of 1"]


def test_similar_records_are_other_works_each_shown_once(site):
    assert Page(site, record_url("sonety")).texts("#similar a") == [TADEUSZ["title"]]
    assert TADEUSZ["title"] not in Page(site, record_url("tadeusz")).texts("#similar a")
    assert len(Page(site, record_url("map3")).texts("#similar a")) == 5
    assert not Page(site, record_url("dream")).texts("#similar")


def test_call_numbers_are_shown_found_and_linked_home(make_gateway, cli, tmp_path):
    gateway = make_gateway(catalogue_links={"town": "https://opac.example.org/bib?n={id}"})
    (tmp_path / "koha.csv").write_text(KOHA)
    cli("import", str(tmp_path / "koha.csv"), "--source", "town", home=gateway.home)
    for query, total in {
        "QA76.73.P98": 1,
        'callnumber:"qa 76.73 .p98"': 1,
        "callnumber:QA76": 1,
        "callnumber:QA76*": 2,
        "callnumber:*": 2,
        "callnumber:stacks": 0,
        'callnumber="QA 761 T5"': 1,
        "location:harbour": 1,
        "location:tide": 0,
    }.items():
        assert gateway.index.search(Search(query)).total == total, query
    client = create_app(gateway).test_client()
    for typed in ("QA+76.73+P98+L877", "qa76.73+.p+98"):
        page = Page(client, f"/search?q={typed}")
        assert (page.texts("h1"), page.titles[0]) == (["1 result"], "Learning Python")
    results = Page(client, "/search?q=python")
    assert results.texts(".call-number") == ["QA76.73.P98 L877"]
    page = Page(client, results.link("Learning"))
    assert page.texts(".copies td") == ["Main, Reading room", "QA76.73.P98 L877"]
    assert Page(client, page.link("Reading room")).titles == ["Learning Python"]
    assert page.link("own catalogue") == "https://opac.example.org/bib?n=7"
    with pytest.raises(SettingsError, match="catalogue_links"):
        make_gateway(catalogue_links={"town": "https://opac.example.org/"})


def test_marked_records_are_listed_cited_and_exported(library):
    client = create_app(library).test_client()
    ids = [public_id("north", key) for key in ("tadeusz", "markup", "article")]
    for each in (*ids, ids[0], "0" * 20):
        answer = client.post("/marked", data={"add": each, "back": "/search?q=x#hit-1"})
        assert answer.location == "/search?q=x#hit-1"
    page = Page(client, "/marked")
    assert page.titles[:2] == [TADEUSZ["title"], MARKUP]
    assert page.texts(".notice")[0].endswith("no longer available: 1.")
    assert client.get(page.link("RIS")).text.count("ER  -") == 3
    assert client.get(page.link("BibTeX")).text.count("title = ") == 3
    rows = list(csv.DictReader(io.StringIO(client.get(page.link("CSV")).data.decode("utf-8-sig"))))
    assert (rows[0]["title"], rows[0]["library"]) == (TADEUSZ["title"], "Northern Library")
    assert Page(client, page.link("APA")).texts(".bibliography li")[0].startswith("Einstein, A. (")
    client.post("/marked", data={"remove": ids[1]})
    assert len(Page(client, "/marked").titles) == 2
    client.post("/marked", data={"clear": "1"})
    assert client.get_cookie("marked") is None
    assert Page(client, page.attributes("#list-link", "value")[0]).titles == page.titles


def test_the_list_has_a_limit_and_is_changed_only_from_the_site(library):
    client = create_app(library).test_client()
    many = ".".join(f"{n:020x}" for n in range(MOST_MARKED + 1))
    answer = client.post("/marked", data={"add": many}, headers={"Origin": "http://localhost"})
    assert len(answer.headers["Set-Cookie"]) < 4000
    assert "is full" in Page(client, answer.location).texts(".notice")[0]
    for back in ("//example.org", "/\\example.org", "https://example.org", "/\t/example.org"):
        assert client.post("/marked", data={"back": back}).location == "/marked"
    for headers in ({"Sec-Fetch-Site": "cross-site"}, {"Origin": "https://example.org"}):
        assert client.post("/marked", data={"clear": "1"}, headers=headers).status_code == 403


def test_sru_exports_and_collections_match_best_only_when_asked(gateway, client, cli):
    stock(gateway, item("a", title="Public libraries"), item("b", title="A library"))
    assert "numberOfRecords>1<" in client.get("/sru?query=libraries").text
    assert "numberOfRecords>2<" in client.get("/sru?query=libraries&x-match=best").text
    assert "diagnostic/1/6<" in client.get("/sru?query=libraries&x-match=loose").text
    export = ("export", "--to", "ris", "--query", "libraries")
    assert cli(*export).stdout.count("ER  -") == 1
    assert cli(*export, "--match", "best").stdout.count("ER  -") == 2

    def size():
        return client.get("/api/search?collection=libs").json["total"]

    cli("collection", "add", "libs", "--query", "libraries", "--match", "best")
    assert size() == 2
    stock(gateway, item("c", title="The library of Babel"))
    assert size() == 3
    cli("collection", "edit", "libs", "--match", "exact")
    assert size() == 1


def test_without_a_pattern_a_harvested_record_links_home_by_its_landing_page(gateway, client):
    landing = "https://repository.example.org/handle/1/7"
    stock(
        gateway,
        item("a", title="Tides", identifier=[f"{landing}.pdf", landing]),
        item("b", title="Winds", identifier=f"{landing}.pdf"),
        item("c", title="Reefs", identifier=landing)._replace(header=None),
    )
    for title, links in {"Tides": [landing], "Winds": [], "Reefs": []}.items():
        page = Page(client, Page(client, f"/search?q={title}").link(title, ".result"))
        assert page.attributes(".home-catalogue a", "href") == links, title

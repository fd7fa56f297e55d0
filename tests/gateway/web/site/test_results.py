from urllib.parse import parse_qs, urlencode

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from gateway.search import IndexUnavailableError
from tests.gateway.web.site.library import MARKUP, TADEUSZ, Page, record_url


def test_home_lists_libraries_collections_and_the_newest(site):
    page = Page(site, "/")
    assert page.texts(".hero .dotted span") == ["34 records", "2 libraries"]
    assert page.texts(".tally") == ["Northern Library33", "Southern Library1"]
    assert page.texts(".newest h3")[0] == TADEUSZ["title"]
    assert len(Page(site, page.link("Poetry")).titles) == 2


@pytest.mark.parametrize("url", ["/", "/search", "/search?q=x", "/advanced", "/browse"])
def test_an_empty_gateway_has_all_its_pages(client, url):
    assert len(Page(client, url).texts("h1")) == 1


def test_one_work_in_two_libraries_is_one_result(site):
    page = Page(site, "/search?q=tadeusz")
    assert page.titles == [TADEUSZ["title"]]
    assert sorted(page.texts(".holders a")) == ["Northern Library", "Southern Library"]
    assert len(Page(site, page.link("Show every copy")).titles) == 2


def test_matches_are_marked_in_the_original_spelling(site):
    assert set(Page(site, "/search?q=lodz").texts(".result h2 mark")) == {"Łódź"}
    assert Page(site, "/search?q=wedding").texts(".snippet mark") == ["wedding"]
    assert Page(site, "/search?q=einstein").texts(".byline mark") == ["Einstein"]


def test_a_facet_narrows_and_its_chip_widens_again(site):
    narrowed = Page(site, Page(site, "/search").link("German", "#facet-language"))
    assert narrowed.titles == ["Zur Elektrodynamik bewegter Körper"]
    assert narrowed.link("German", ".chips") == "/search"


def test_each_bar_of_the_histogram_leads_to_its_records(site):
    page = Page(site, "/search?group=false")
    bars = zip(page.texts(".histogram title"), page.attributes(".histogram a", "href"), strict=True)
    counts = [(title.split()[1], Page(site, url).texts("h1")[0].split()[0]) for title, url in bars]
    assert len(counts) > 3
    assert all(promised == found for promised, found in counts)


@pytest.mark.parametrize(
    ("span", "count"), [("from=1920&to=", 5), ("to=1800", 1), ("from=1902&to=1900", 3)]
)
def test_the_year_form(site, span, count):
    assert len(Page(site, f"/search?{span}").titles) == count


def test_paging_keeps_the_order_and_stops_at_the_end(site):
    first = Page(site, Page(site, "/search?q=map").link("Latest"))
    second = Page(site, first.link("Next"))
    assert first.titles + second.titles == [f"Map of Łódź, sheet {n}" for n in range(24, -1, -1)]
    assert Page(site, "/search?q=map&sort=year&page=999999").titles == second.titles


def test_no_hits_brings_a_respelling(site):
    page = Page(site, "/search?q=krymskei&match=exact")
    assert page.texts("h1") == ["Nothing found"]
    assert Page(site, page.link("krymskie")).titles == ["Sonety krymskie"]


def test_a_long_query_says_that_it_was_cut(site):
    assert "first 1,000 characters" in Page(site, f"/search?q={'map ' * 500}").texts(".notice")[0]


def test_results_carry_coins(site):
    [coins] = Page(site, "/search?q=einstein").attributes(".Z3988", "title")
    assert parse_qs(coins)["rft_id"] == ["info:doi/10.1002/andp.19053221004"]


@pytest.mark.parametrize(
    "url", [f"/search?{urlencode({'q': MARKUP, 'subject': MARKUP})}", "/search?q=alert", "/browse"]
)
def test_markup_stays_text(site, url):
    page = Page(site, url)
    assert page.texts("script") == [""]
    assert MARKUP in page.texts("main")[0]


@pytest.mark.parametrize(
    ("form", "count"),
    [
        ("text1=sonety+tadeusz&match1=any&field1=title", 2),
        ("text1=mickiewicz&text2=sonety+xyz&match2=none", 1),
        ("text1=krymskie+sonety&match1=phrase", 0),
        ("text1=sonety&match1=exact&field1=title", 0),
        ("text1=sonety+krymskie&match1=exact&field1=title", 1),
        ("text1=map&from=1922&type=Image&language=", 3),
        ("text1=sonety+OR+einstein&field1=nonsense", 0),
    ],
)
def test_advanced_search(site, form, count):
    assert len(Page(site, f"/advanced?join=all&{form}").titles) == count


def test_advanced_search_can_take_any_condition(site):
    assert len(Page(site, "/advanced?join=any&text1=sonety&text2=einstein").titles) == 2


def test_browsing_leads_to_the_records_of_a_value(site):
    page = Page(site, Page(site, "/browse").link("M", ".letters"))
    assert page.texts(".dictionary a")[0] == "Mickiewicz, Adam, 1798-18553"
    assert len(Page(site, page.link("Mickiewicz")).titles) == 2
    assert "Einstein, Albert1" in Page(site, page.link("Previous")).texts(".dictionary a")
    Page(site, "/browse?field=nonsense", status=404)


def test_opensearch_templates_work(site):
    root = etree.fromstring(site.get("/opensearch.xml").data)
    urls = {url.get("type"): url.get("template") for url in root.iter("{*}Url")}

    def ask(media_type, terms):
        return urls[media_type].replace("{searchTerms}", terms).replace("{startPage?}", "")

    assert Page(site, ask("text/html", "sonety")).titles == ["Sonety krymskie"]
    assert record_url("sonety") in site.get(ask("application/atom+xml", "sonety")).text
    typed, texts, notes, links = site.get(ask("application/x-suggestions+json", "son")).json
    assert (typed, texts, notes) == ("son", ["Sonety krymskie"], ["1 record"])
    assert Page(site, links[0]).titles == texts


def test_while_the_index_is_built_records_are_shown_and_search_asks_for_patience(
    site, library, monkeypatch
):
    def unavailable(*arguments, **options):
        raise IndexUnavailableError("The index is being built.")

    for method in ("search", "parents", "suggest"):
        monkeypatch.setattr(library.index, method, unavailable)
    assert Page(site, "/search?q=map", status=503).response.headers["Retry-After"]
    assert Page(site, record_url("sonety")).texts("h1") == ["Sonety krymskie"]
    assert site.get("/suggest?q=son").json[1] == []
    assert "diagnostic/1/2<" in site.get("/sru?query=map").text


NAMES = "q page sort year from to source collection creator type lang field start join text1 match1"
ODD = ["", "\0", "-1", "²", "٣", "9" * 5000, "1900..1800", "..", "0", "none", '"', "(", "*", "%s"]


@settings(max_examples=60)
@given(
    st.sampled_from(["/search", "/advanced", "/browse", "/suggest"]),
    st.lists(st.tuples(st.sampled_from(NAMES.split()), st.sampled_from(ODD) | st.text())),
)
def test_no_parameters_break_a_page(site, path, parameters):
    response = site.get(f"{path}?{urlencode(parameters)}", follow_redirects=True)
    assert response.status_code == 200 or (path, response.status_code) == ("/browse", 404)

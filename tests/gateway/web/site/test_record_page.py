import pytest
from flask import g

from gateway.ingest.pipeline import Ingest
from gateway.ingest.run_log import running
from gateway.model.audience import Audience, Visibility
from gateway.records.visibility import set_record_visibility
from gateway.store.stored import public_id
from gateway.web import create_app
from schemas import DEFAULT_ATTRIBUTES, Attribute, AttributeSchema, Item, Original
from tests.gateway.stocking import deletion, item, qdc, stock
from tests.gateway.web.site.library import MARKUP, TADEUSZ, Page, record_url

VIEWS = ["", "/original", "/original/file", "/cite.ris", "/cite.bib"]


def details(page):
    labels = page.texts(".statements dt")
    return {
        label: page.texts(f".statements > div:nth-child({n}) dd")
        for n, label in enumerate(labels, 1)
    }


def test_attributes_stand_under_their_labels_in_the_readers_language(site):
    english, polish = (Page(site, f"{record_url('tadeusz')}?lang={tag}") for tag in ("en", "pl"))
    assert english.texts("h1") == [TADEUSZ["title"]]
    assert (details(english)["Language"], details(english)["Type"]) == (["Polish"], ["Text"])
    assert (details(polish)["Język"], details(polish)["Typ"]) == (["polski"], ["Tekst"])


def test_pages_follow_the_librarys_own_attributes(gateway, client):
    own = Attribute("creator", "autor", role="creator", labels={"en": "Written by"})
    gateway.save_attributes(
        AttributeSchema(own if each.id == own.id else each for each in DEFAULT_ATTRIBUTES)
    )
    stock(gateway, item("a", title="Lalka", creator="Prus, Bolesław"), source="north")
    page = Page(client, record_url("a"))
    assert details(page) == {"Written by": ["Prus, Bolesław"]}
    assert Page(client, page.link("Prus", ".statements")).texts(".facet h3")[-1] == "Written by"


def test_the_object_the_origin_and_the_other_holders(site):
    page = Page(site, record_url("tadeusz"))
    assert page.link("View online") == "https://north.example.org/tadeusz"
    assert page.texts("#provenance .holder") == ["Northern Library"]
    assert page.texts("#provenance dt") == ["Collection", "Added", "Identifier there"]
    assert page.link("Southern Library", "#holders") == record_url("copy", "south")
    assert "title" in page.texts("#holders .hint")[0]
    assert len(Page(site, page.link("Mickiewicz", ".byline")).titles) == 2


def test_journal_issue_and_article_lead_to_each_other(site):
    article = Page(site, record_url("article"))
    assert article.texts(".ancestors a") == ["Annalen der Physik", "Band 17"]
    journal = Page(site, article.link("Annalen", ".ancestors"))
    issue = Page(site, journal.link("Band 17", "#parts"))
    assert issue.link("Elektrodynamik", "#parts") == record_url("article")


def test_records_that_are_parts_of_each_other_end_the_trail(gateway, client):
    stock(
        gateway,
        item("a", title="First", identifier="urn:x:a", isPartOf="urn:x:b"),
        item("b", title="Second", identifier="urn:x:b", isPartOf="urn:x:a"),
        source="north",
    )
    assert Page(client, record_url("a")).texts(".ancestors a") == ["Second"]


def test_tags_for_zotero_and_citations(site):
    page = Page(site, record_url("article"))
    tags = dict(zip(*(page.attributes("meta[name]", a) for a in ("name", "content")), strict=True))
    assert tags["citation_author"] == "Einstein, Albert"
    assert tags["citation_doi"] == "10.1002/andp.19053221004"
    assert tags["DC.type"] == "journalArticle"
    ris = site.get(page.link("RIS"))
    assert ris.mimetype == "application/x-research-info-systems"
    assert f"UR  - http://localhost{record_url('article')}\r\n" in ris.text
    assert site.get(page.link("BibTeX")).text.startswith("@article{einstein1905-")


def test_only_web_addresses_become_links_and_markup_stays_text(site):
    page = Page(site, record_url("markup"))
    assert page.texts("h1") == [MARKUP]
    assert details(page)["Identifier"] == ["javascript:alert(1)"]
    assert all(url.startswith(("/", "#")) for url in page.attributes("a", "href"))
    assert Page(site, record_url("markup") + "/original").texts("script") == [""]


def test_the_original_is_given_as_it_came_and_never_rendered(site):
    response = site.get(record_url("copy", "south") + "/original/file")
    assert response.data == qdc(**TADEUSZ)
    assert response.mimetype == "application/octet-stream"


def test_a_marc_record_shows_both_scripts_and_its_fields(gateway, client):
    marc = (
        "=LDR  00000nam a2200000 a 4500\n=001  a\n=082  04$a895.1\n"
        "=245  10$6880-01$aHong lou meng\n=250  \\\\$a2nd ed.\n"
        "=505  0\\$aThe stone -- The garden\n=880  10$6245-01$a紅樓夢"
    )
    with running(gateway, "import", "north", "tests") as run, Ingest(gateway, run) as ingest:
        ingest.add([Item(Original("mrk", marc.encode()))])
    page = Page(client, record_url("a"))
    assert page.texts("h1, .parallel") == ["Hong lou meng", "紅樓夢"]
    assert details(page)["Edition"] == ["2nd ed."]
    assert details(page)["Classification"] == ["895.1 DDC"]
    assert details(page)["Contents"] == ["The stone", "The garden"]
    assert "24510$6 880-01 $a Hong lou meng" in Page(client, page.link("original")).texts("tr")


def test_hidden_and_deleted_records_have_no_pages(gateway, client):
    hidden, _ = stock(gateway, item("a", title="Hidden"), item("b", title="Gone"), source="north")
    stock(gateway, deletion("b"), source="north")
    set_record_visibility(gateway, [hidden], Visibility.HIDDEN, "tests")
    for view in VIEWS:
        Page(client, record_url("a") + view, status=404)
        gone = Page(client, record_url("b") + view, status=410)
        assert gone.texts("h1") == ["This record has been withdrawn"]


@pytest.fixture(scope="module")
def outsider(library):
    app = create_app(library)
    app.before_request(lambda: setattr(g, "audience", Audience(frozenset({"poetry"}))))
    return app.test_client()


@pytest.mark.parametrize(
    "url",
    [
        "/",
        "/search?q=mickiewicz",
        "/search?collection=poetry",
        "/search?q=krymskei",
        "/advanced",
        "/browse?field=title",
        "/suggest?q=son",
        "/sru?query=mickiewicz",
        record_url("copy", "south"),
        *(record_url("sonety") + view for view in VIEWS),
    ],
)
def test_a_closed_collection_shows_through_no_route(site, outsider, url):
    secrets = ("Poetry", "krymskie", public_id("north", "tadeusz"))
    assert any(secret in site.get(url).text for secret in secrets)
    assert not any(secret in outsider.get(url).text for secret in secrets)

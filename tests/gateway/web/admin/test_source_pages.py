import threading

import pytest

from gateway.federation.partners import all_targets
from gateway.harvesting.harvests import harvest_source
from gateway.harvesting.sources import add_source, claim_name
from gateway.jobs import find_job, submit_job
from gateway.jobs.runner import run_waiting_jobs
from gateway.search import Search
from gateway.store import StoreError
from tests.gateway.stocking import item, stock
from tests.oai_server import OaiServer


@pytest.fixture
def gateway(make_gateway):
    return make_gateway(harvest_retries=0)


@pytest.fixture
def partner():
    with OaiServer(4, page_size=200) as server:
        yield server


def found(gateway):
    return gateway.index.search(Search()).total


def test_a_partner_is_added_from_its_address_with_a_set_and_a_schedule(gateway, librarian, partner):
    partner.set_names = {"maps": "Old <maps>", "books": "Books"}
    partner.put(5, sets=("maps",))
    page = librarian.open("/admin/sources/").follow("Add a partner")
    page.press("Look it up", url=f"{partner.url}?verb=Identify").follow("Choose what to harvest")
    assert "Old <maps> maps" in page.texts(".ticks label")
    page.press("Add and harvest", 400, name="a/b", sets=["maps"], every="weekly", at="02:30")
    assert page.press("Add and harvest", name="atlas").tally == {"Added": 1}
    chosen = {"prefix": "oai_dc", "sets": ["maps"], "schedule": "weekly 02:30"}
    assert gateway.store.sources.get("atlas").options == chosen

    page.follow("Go to the source").follow("Edit and schedule").press("Save", title="Atlas")
    assert gateway.store.sources.get("atlas").options == chosen
    page.follow("Edit and schedule").press("Save", sets=[], every="", delay="0,001")
    assert "Only when asked" in page.text
    assert page.press("Harvest now").tally == {"Added": 4, "Unchanged": 1}
    assert "sampled in oai_dc: 5" in page.follow("Go to the source").press("Check the").text


def test_a_wrong_address_is_explained(librarian, serve, gateway):
    page = librarian.open("/admin/sources/new/partner")
    assert page.press("Look it up", 400, url="ftp://").texts(".notice-danger")
    assert page.press("Look it up", url=f"{serve(gateway)}/nothing").texts(".notice-danger")
    assert page.follow("Correct the address").root.forms[-1].fields["url"].endswith("/nothing")


def test_held_deletions_need_attention_until_they_are_confirmed(gateway, librarian, partner):
    for number in range(5, 131):
        partner.put(number)
    add_source(gateway, "atlas", partner.url)
    harvest_source(gateway, "atlas")
    partner.entries = dict(list(partner.entries.items())[:5])
    librarian.open("/admin/sources/atlas").press("Harvest everything again")
    page = librarian.open("/admin/")
    assert "125 deletions need confirming" in page.texts(".concern")[0]
    assert len(page.root.cssselect(".run-chart .bar")) == 2
    assert page.follow("Review").press("Confirm the deletions").tally["Deleted"] == 125
    assert "Nothing needs your attention" in page.open("/admin/").notices


def test_a_failed_harvest_is_on_the_dashboard_with_its_reason(gateway, librarian, partner):
    add_source(gateway, "atlas", partner.url)
    partner.delivers = set()
    librarian.open("/admin/sources/atlas").press("Harvest now")
    assert librarian.texts("#job-state") == ["Failed"]
    assert librarian.open("/admin/").root.cssselect(".bar-failed")
    assert "oai_dc" in librarian.follow("See why").notices


def test_a_harvest_waits_for_one_that_is_under_way(gateway, partner):
    add_source(gateway, "atlas", partner.url)
    job = submit_job(gateway, "harvest", actor="a", source="atlas")
    worker = threading.Thread(target=run_waiting_jobs, args=(gateway,))
    with gateway.store.claims.hold(claim_name("atlas")):
        worker.start()
        worker.join(0.3)
    worker.join()
    assert find_job(gateway, job.id).result["added"] == 4


def test_a_source_is_hidden_shown_and_removed(gateway, librarian):
    stock(gateway, item("a", title="Emma"), source="Łódź #1?")
    page = librarian.open("/admin/sources/").follow("Łódź").press("Apply", visibility="2")
    assert found(gateway) == 0
    page.follow("Back to the sources").follow("Łódź").press("Apply", visibility="0")
    assert found(gateway) == 1
    page.follow("Back to the sources").follow("Łódź").press("Remove the source")
    assert "No sources yet" in page.follow("Back to the sources").text
    assert found(gateway) == 0


def test_a_live_partner_is_added_tried_and_removed(gateway, librarian, make_gateway, serve):
    stock(other := make_gateway(), item("a", title="On the origin of species"))
    page = librarian.open("/admin/sources/").follow("Add a live partner")
    page.press("Add the partner", url=f"{serve(other)}/sru", name="next door")
    assert page.press("Ask the partner", q="origin").texts(".remarks li") == [
        "On the origin of species"
    ]
    page.press("Save", **{"index-title": "bib.title"})
    assert all_targets(gateway)[0].indexes == {"title": "bib.title"}
    page.open("/admin/sources/").follow("next door").press("Remove the partner")
    assert not all_targets(gateway)


def test_a_manager_cannot_redirect_a_source_or_name_the_servers_secrets(
    gateway, colleague, partner
):
    add_source(gateway, "atlas", partner.url)
    stock(gateway, item("a", title="Emma"), source="other")
    before, manager = gateway.store.sources.get("atlas"), colleague("manage source:atlas")
    assert manager.open("/admin/").texts(".source-name a") == [before.label]
    assert not manager.open("/admin/runs/").texts("tbody tr")
    manager.open("/admin/runs/1", 403).open("/admin/sources/other", 403)
    manager.post("/admin/sources/atlas/edit", 403, url=f"{partner.url}/elsewhere")
    manager.post("/admin/sources/atlas/edit", 403, user="a", password_env="SOME_VARIABLE")
    assert gateway.store.sources.get("atlas") == before
    manager.open("/admin/sources/atlas/edit").press("Save", every="daily")
    assert gateway.store.sources.get("atlas").options["schedule"] == "daily"


def test_a_harvest_that_loses_the_store_is_tried_again(gateway, partner, monkeypatch):
    def fail_once(*_):
        monkeypatch.undo()
        raise StoreError("The store is restarting.")

    add_source(gateway, "atlas", partner.url)
    job = submit_job(gateway, "harvest", actor="a", source="atlas")
    monkeypatch.setattr(gateway.store.runs, "count", fail_once)
    run_waiting_jobs(gateway)
    job = find_job(gateway, job.id)
    assert (job.attempts, job.result["status"], job.error, found(gateway)) == (2, "complete", "", 4)

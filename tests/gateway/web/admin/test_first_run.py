import io
import re
import time

import pytest

from gateway.access.first_run import VALID_SECONDS, new_setup_key
from gateway.catalogue.mappings import mapping_named
from gateway.ingest.importing import Inputs, import_files
from gateway.settings import Settings, load_settings
from gateway.web.admin.help import JOB_SECTIONS, MANUAL, SECTIONS
from tests.gateway.signing_in import PASSWORD
from tests.gateway.stocking import item, on_both_databases, stock
from tests.gateway.web.admin.visitor import Visitor

ANSWERS = {"user": "ada", "password": PASSWORD, "again": PASSWORD, "name": "Town Library"}
UNKNOWN = b"Zeta,Omega\nMap of the coast,q;r\nView of the harbour,s\n"


def test_init_writes_a_file_that_loads_and_never_replaces_one(cli, tmp_path):
    home = tmp_path / "new"
    assert "domain" in cli("init", "--repository-identifier", "a b", home=home, status=1).stderr
    assert cli("init", "--name", 'The "Łódź"\\', home=home).stdout == f"{home / 'gateway.toml'}\n"
    assert "exists already" in cli("init", home=home, status=1).stderr
    assert load_settings(home) == Settings(name='The "Łódź"\\')
    path = home / "gateway.toml"
    path.write_text(re.sub(r"(?m)^# (?=\w+ = )", "", path.read_text("utf-8")), "utf-8")
    assert load_settings(home).base_url == "https://library.example.org"


@on_both_databases
def test_the_link_sets_up_once(gateway, client, cli):
    spare, link = (f"/admin/set-up?key={new_setup_key(gateway)}" for _ in range(2))
    page = Visitor(client).open("/admin/set-up", 403).open(link + "x", 403).open(link)
    for slip in ({"again": "x"}, {"repository_identifier": "no domain"}, {"user": "a/b"}):
        page.press("Set up", 400, **ANSWERS | slip)
    assert "Town Library" not in client.get("/").text
    page.press("Set up", **ANSWERS, repository_identifier="town.example.org")
    assert page.texts("#checklist a")[:2] == [
        "Give an e-mail address for harvesters",
        "Import a file or add a partner",
    ]
    page.open(link, 403).open(spare, 403)
    assert new_setup_key(gateway) is None
    (key,) = stock(gateway, item("1", title="Atlas"))
    name = f"oai:town.example.org:{key}"
    assert (
        "Atlas" in client.get(f"/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier={name}").text
    )
    assert "Atlas" in cli("record", "show", name).stdout


def test_set_up_and_signing_in_have_help_that_needs_no_account(gateway, client):
    page = Visitor(client).open(f"/admin/set-up?key={new_setup_key(gateway)}")
    assert page.follow("Help").texts("h1") == ["The first run"]
    assert page.open("/admin/").follow("Help").texts("h1") == ["Signing in"]
    assert client.get("/admin/help/start/access").status_code == 404


def test_the_link_expires(gateway, client, monkeypatch):
    key, later = new_setup_key(gateway), time.time() + VALID_SECONDS + 1
    monkeypatch.setattr(time, "time", lambda: later)
    Visitor(client).open(f"/admin/set-up?key={key}", 403)


def test_the_list_goes_when_all_is_done_and_readers_get_the_pages(gateway, librarian, client):
    reader = Visitor(client).open("/about", 404)
    stock(gateway, item("1", title="Atlas"))
    own = {"name": "Ours", "repository_identifier": "a.example", "admin_email": "a@a.example"}
    page = librarian.open("/admin/").follow("Name the gateway").press("Save", **own)
    text = "# Us\n<script>x</script> [a](javascript:x) [b](https://a.example)"
    for _ in range(3):
        page.open("/admin/").follow("Write the").press("Save", text=text)
    assert not page.open("/admin/").texts("#checklist")
    page.open("/admin/pages").follow("Polski").press("Save", text="O nas")
    assert reader.open("/privacy").texts(".prose h2, .prose a, .prose script") == ["Us", "b"]
    assert reader.texts("footer a")[:3] == ["About", "Contact", "Privacy"]
    assert reader.open("/about?lang=pl").texts(".prose") == ["O nas"]
    assert reader.open("/contact").texts(".prose h2") == ["Us"]


@pytest.mark.parametrize("button", ["Save", "See what would change"])
def test_one_path_leads_from_the_quarantine_to_a_healthy_source(gateway, librarian, button):
    import_files(gateway, Inputs([io.BytesIO(UNKNOWN)], "csv"), source="attic")
    assert "Failed" in librarian.open("/admin/sources/attic").texts("h1")[0]
    page = librarian.open("/admin/quarantine/").follow("Adjust the mapping")
    page.press(button, **{"becomes-1": "subject", "split-1": ";"})
    assert "would change: 2 of 2" in page.text
    assert page.press("Save and take the records in").tally == {"Added": 2}
    assert "Healthy" in page.follow("Go to the source").texts("h1")[0]
    assert not gateway.store.quarantine.sizes()
    assert 'split = ";"' in mapping_named(gateway, gateway.store.sources.get("attic").mapping).text


def test_the_menus_and_the_toml_may_both_be_changed_without_javascript(gateway, librarian):
    import_files(gateway, Inputs([io.BytesIO(UNKNOWN)], "csv"))
    page = librarian.open("/admin/mappings/editor?source=local")
    own = '[[rule]]\r\nrole = "subject"\r\nfrom = "Omeag"\r\nclean = ["lower"]'
    typed = f"{page.root.get_element_by_id('text').text}\r\n{own}"
    page.press("Preview", text=typed, **{"becomes-1": "medium", "lookup-1": "q;r = oil"})
    assert "Medium oil" in page.texts("#pane td")
    assert "Omeag" in page.texts("#controls pre")[0]
    assert "names “Omeag”, which is missing" in page.notices
    assert "old = new" in page.press("Save", 400, **{"lookup-1": "oil"}).notices
    assert page.texts("#lookup-1") == ["oil"]


def test_a_menu_says_when_another_columns_rule_reads_it_too(gateway, librarian):
    import_files(gateway, Inputs([io.BytesIO(b"Title,Box,Box #\nMill,red,12\n")], "csv"))
    page = librarian.open("/admin/mappings/editor?source=local")
    page.press("Preview", **{"becomes-1": "medium"})
    assert page.texts("#becomes-2 option")[:2] == ["As the other rules say", "Leave it out"]
    page.press("Preview", **{"becomes-2": "-"})
    assert [each for each in page.texts("#pane td") if "Medium" in each] == ["Medium red"]


def test_previews_at_the_command_line_warn_of_missing_titles_and_keys(cli, tmp_path):
    (path := tmp_path / "list.csv").write_text("Author,Year\nLear,1851\nBurton,1890\n")
    for command in (("mapping", "preview", path, "--limit", 1), ("import", path, "--dry-run")):
        told = cli(*command).stderr
        assert "No title in 2 of the 2 records" in told
        assert "you get a second record" in told


def test_activity_lists_a_job_with_its_run_and_the_old_addresses_show_it(gateway, librarian):
    stock(gateway, item("1", title="Atlas"))
    librarian.open("/admin/sources/local").press("Remap the records")
    for address in ("/admin/activity/", "/admin/runs/?source=local", "/admin/jobs/"):
        page = librarian.open(address)
        assert sorted(page.texts("tbody a")) == ["Import 1", "Remap 2", "Remap of local"]
        assert len(page.texts("tbody tr")) == 2
        assert page.texts(".workbench-menu [aria-current]") == ["Activity"]


def test_every_page_has_a_section_of_its_own(client):
    rules = client.application.url_map.iter_rules()
    pages = {rule.endpoint for rule in rules if "GET" in rule.methods}
    parts = {name.split(".")[1] for name in pages if name.startswith("admin.")}
    assert parts - set(SECTIONS) <= {"help", "session", "home", "index"}


def test_help_leads_to_a_section_of_the_manual(librarian):
    for section in {*SECTIONS.values(), *JOB_SECTIONS.values()}:
        file, _, anchor = section.partition("#")
        page = librarian.open(f"/admin/help/{file}")
        assert not anchor or page.root.get_element_by_id(anchor, None) is not None, section
    assert librarian.open("/admin/batch/values").follow("Help").texts("h1") == [
        "Changing many records at once"
    ]
    assert len(librarian.follow("Manual").texts(".prose a")) == len(list(MANUAL.glob("*.md")))
    with librarian.client.get("/admin/help/images/workbench.png") as image:
        assert image.mimetype == "image/png"
    librarian.open("/admin/help/README.md", 404)

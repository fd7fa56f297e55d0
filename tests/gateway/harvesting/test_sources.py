import pytest

from gateway.harvesting.harvests import harvest_source
from gateway.harvesting.repository_report import check_repository
from gateway.harvesting.sources import add_source
from tests.gateway.harvesting.conftest import lines, mirror, rows
from tests.gateway.stocking import on_both_databases
from tests.oai_server import OaiServer, answer, error, rewrite


@on_both_databases
def test_add_asks_the_server_and_picks_the_richest_format(gateway, server, cli):
    server.formats = ["oai_dc", "mods", "marc21", "ore"]
    server.set_names = {"maps": "Maps"}
    (added,) = lines(cli("source", "add", "partner", server.url + "?verb=Identify", "--json"))
    assert (added["title"], added["url"], added["prefix"]) == ("Test Library", server.url, "marc21")
    assert (added["granularity"], added["deletions"]) == ("seconds", "persistent")
    assert added["partner_sets"] == {"maps": "Maps"}
    cli("harvest")
    assert mirror(gateway) == server.live()
    assert [each["records"] for each in lines(cli("source", "list", "--json"))] == [10]


@on_both_databases
@pytest.mark.parametrize("flaw", ["refused", "unmappable", "incomplete"])
def test_a_format_that_is_not_really_delivered_is_passed_over(gateway, server, flaw):
    def spoil(right):
        if b"<leader>" not in right.body:
            return right
        if flaw == "incomplete":
            return rewrite(b'Size="10"', b'Size="4"')(right)
        return rewrite(b'tag="245"', b'tag="999"')(right)

    server.formats = ["oai_dc", "marc21"]
    server.delivers = {"oai_dc"} if flaw == "refused" else server.delivers
    server.fault(spoil, times=None)
    saved = add_source(gateway, "partner", server.url)
    assert saved.source.options["prefix"] == "oai_dc"
    assert "marc21 was passed over" in saved.warnings[0]


@on_both_databases
@pytest.mark.parametrize(("subjects", "chosen"), [(2, "marc21"), (8, "oai_dc")])
def test_a_format_that_says_clearly_less_than_plain_dc_is_passed_over(
    gateway, server, subjects, chosen
):
    more = b"".join(b"<dc:subject>Topic %d</dc:subject>" % n for n in range(subjects))
    server.formats = ["oai_dc", "marc21"]
    server.fault(rewrite(b"</dc:title>", b"</dc:title>" + more), times=None)
    assert add_source(gateway, "partner", server.url).source.options["prefix"] == chosen


@on_both_databases
def test_a_format_further_down_wins_if_it_says_clearly_more(gateway, server):
    more = b"".join(b"<dc:subject>Topic %d</dc:subject>" % n for n in range(8))
    enrich = rewrite(b"</dc:title>", b"</dc:title>" + more)
    server.formats = server.delivers = ["oai_dc", "marc21", "qdc"]
    server.fault(lambda right: "qdc" in server.requests[-1].values() and enrich(right), times=None)
    saved = add_source(gateway, "partner", server.url)
    assert (saved.source.options["prefix"], saved.warnings) == ("qdc", [])


@on_both_databases
@pytest.mark.parametrize("fault", [answer(b"<html>Oops</html>", 500), error("badVerb")])
@pytest.mark.parametrize("check", [True, False])
def test_a_server_that_only_lists_records_is_harvested(gateway, server, fault, check):
    for verb in ("Identify", "ListMetadataFormats", "ListSets"):
        server.fault(fault, verb=verb, times=None)
    saved = add_source(gateway, "partner", server.url, check=check)
    first = harvest_source(gateway, "partner")
    assert "Identify fails" in [*saved.warnings, *first.warnings][0]
    server.put(3, "Edited")
    assert (first.status, harvest_source(gateway, "partner").status) == ("complete", "complete")
    assert mirror(gateway) == server.live()
    assert "Identify fails" in check_repository(gateway, server.url).faults[0]


@on_both_databases
@pytest.mark.parametrize(
    ("fault", "said"),
    [
        (answer(b"<html><body>Welcome</body></html>"), "a web page, not OAI-PMH"),
        (answer(b"Not found", 404), "often ends in /oai"),
        (answer(status=401), "wants credentials"),
        (answer(status=503, Retry_After="9999"), "--no-check"),
    ],
)
def test_a_wrong_url_gets_a_useful_message(gateway, server, cli, fault, said):
    server.fault(fault, verb=None, times=None)
    assert said in cli("source", "add", "partner", server.url, status=1).stderr
    assert gateway.store.sources.all() == []


@on_both_databases
def test_a_server_that_is_down_can_be_added_unchecked(gateway, server, cli):
    server.fault(lambda right: setattr(right, "reset", True), verb=None, times=None)
    assert "--no-check" in cli("source", "add", "partner", server.url, status=1).stderr
    cli("source", "add", "partner", server.url, "--no-check")
    cli("harvest", status=1)
    server.heal()
    cli("harvest")
    assert gateway.store.sources.get("partner").options == {"prefix": "oai_dc"}


@on_both_databases
@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--prefix", "mods"], "It offers oai_dc"),
        (["--schedule", "often"], "not a schedule"),
        (["--mapping", "marc12"], "Did you mean 'marc21'"),
        (["--header", "Authorization: Bearer x"], "--header-env"),
        (["--user", "me"], "--password-env"),
        (["--user", "me", "--password-env", "UNSET_SECRET"], "UNSET_SECRET is not set"),
        (["--ca-bundle", "absent.pem"], "does not exist"),
    ],
)
def test_a_wrong_option_is_explained(server, cli, options, said):
    assert said in cli("source", "add", "partner", server.url, *options, status=1).stderr


@on_both_databases
def test_secrets_are_read_from_the_environment_and_never_stored(gateway, server, cli, monkeypatch):
    monkeypatch.setenv("PARTNER_SECRET", "open-sesame")
    secrets = [
        "--user",
        "me",
        "--password-env",
        "PARTNER_SECRET",
        "--header-env",
        "K=PARTNER_SECRET",
    ]
    cli("source", "add", "partner", server.url, *secrets, "--contact", "us@example.org")
    server.fault(answer(b"Wrong key open-sesame", 403))
    shown = cli("harvest", status=1).output + cli("source", "dump").output
    sent = server.request_headers[-1]
    assert (sent["K"], sent["From"]) == ("open-sesame", "us@example.org")
    assert sent["Authorization"] == "Basic bWU6b3Blbi1zZXNhbWU="
    assert "sesame" not in shown + cli("source", "show", "partner", "--json").output


@on_both_databases
def test_a_partner_that_moves_keeps_its_records_ids(gateway, partner, cli):
    cli("harvest")
    ids = {row.id for row in rows(gateway)}
    with OaiServer(10) as moved:
        cli("source", "edit", "partner", "--url", moved.url)
        (report,) = lines(cli("harvest", "--json"))
    assert (report["full"], report["added"], report["seen"]) == (True, 0, 10)
    assert {row.id for row in rows(gateway)} == ids


@on_both_databases
def test_edit_changes_only_what_is_given(gateway, partner, cli):
    cli("source", "edit", "partner", "--schedule", "daily", "--set", "a", "--accept-short")
    cli("source", "edit", "partner", "--set", "", "--delay", "0.01")
    expected = {"prefix": "oai_dc", "schedule": "daily", "delay": 0.01, "accept_short": True}
    assert gateway.store.sources.get("partner").options == expected
    cli("source", "edit", "partner", status=2)


@on_both_databases
def test_a_removed_source_leaves_tombstones_and_can_come_back(gateway, partner, cli):
    cli("harvest")
    assert "10 records deleted" in cli("source", "remove", "partner").stdout
    assert (mirror(gateway), len(rows(gateway)), gateway.store.sources.all()) == ({}, 10, [])
    add_source(gateway, "partner", partner.url)
    assert harvest_source(gateway, "partner").counts.added == 10
    cli("source", "remove", "partner", "--keep-records")
    assert len(mirror(gateway)) == 10
    assert "not harvested" in cli("harvest", "partner", status=1).stderr


@on_both_databases
def test_a_list_of_sources_goes_round(gateway, partner, cli, make_gateway):
    cli("source", "edit", "partner", "--title", 'Łódź "1"', "--header", "A: b", "--sweep", "2d")
    text, other = cli("source", "dump").stdout, make_gateway()
    assert cli("source", "load", "-", input=text, home=other.home).stdout == "partner: added\n"
    assert cli("source", "dump", home=other.home).stdout == text
    assert cli("source", "load", "-", input=text).stdout == "partner: unchanged\n"
    cli("source", "load", "-", input=text.replace('sweep = "2d"', ""))
    assert "sweep" not in gateway.store.sources.get("partner").options


@on_both_databases
@pytest.mark.parametrize(
    ("second", "said"),
    [
        ('name = "b"\nurl = "http://b.example"\nshedule = "daily"', "Did you mean 'schedule'"),
        ('name = "b"\nurl = "http://b.example"\nsets = "x"', "sets"),
        ('name = "a"\nurl = "http://b.example"', "comes twice"),
        ('name = "b"', "needs a name and a url"),
        ("name =", "not valid TOML"),
    ],
)
def test_a_list_with_a_mistake_loads_nothing(gateway, cli, second, said):
    text = f'[[source]]\nname = "a"\nurl = "http://a.example"\n[[source]]\n{second}'
    assert said in cli("source", "load", "-", input=text, status=1).stderr
    assert gateway.store.sources.all() == []


@on_both_databases
def test_check_reports_faults_and_gaps_and_stores_nothing(server, cli, tmp_path):
    server.put(4, "R&D")
    server.obeys_dates = False
    report = cli("source", "check", server.url, home=tmp_path / "unmade").stdout
    for said in ("bare-ampersand", "from argument is ignored", "10 of 10 have no creator"):
        assert said in report
    assert not (tmp_path / "unmade").exists()
    (found,) = lines(cli("source", "check", server.url, "--sample", "4", "--json"))
    assert (found["sampled"], found["announced"]) == (4, 10)

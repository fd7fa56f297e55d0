import gzip
import json
import shutil
import socket
import subprocess
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
from flask import g

from gateway.federation.client import explain
from gateway.federation.fan_out import PartnerPool
from gateway.federation.partners import Target, add_target, all_targets
from gateway.model.audience import Audience, Visibility
from gateway.server.http_server import serving
from gateway.web import create_app
from tests.gateway.stocking import item, qdc, stock
from tests.gateway.web.site.library import MARKUP, Page, record_url
from tests.shared import CORPUS, needs_corpus


def response(*titles, extra=""):
    records = b"".join(
        b"<record><recordData>%s</recordData></record>" % qdc(title=t) for t in titles
    )
    return (
        '<searchRetrieveResponse xmlns="http://www.loc.gov/zing/srw/">'
        f"<numberOfRecords>{len(titles)}</numberOfRecords><records>{records.decode()}</records>"
        f"{extra}</searchRetrieveResponse>"
    ).encode()


def refusal(number):
    uri = f"<uri>info:srw/diagnostic/1/{number}</uri>"
    return response(extra=f"<diagnostics><diagnostic>{uri}</diagnostic></diagnostics>")


@pytest.fixture
def partner():
    """Serves a function from a request's parameters to a body, and gives its URL."""
    answers = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            body = answers[int(url.path[1:])](dict(parse_qsl(url.query)))
            self.send_response(200)
            if body.startswith(b"\x1f\x8b"):
                self.send_header("Content-Encoding", "gzip")
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()

        def serve(answer):
            answers.append(answer)
            return f"http://127.0.0.1:{server.server_port}/{len(answers) - 1}"

        yield serve
        server.shutdown()


@pytest.fixture
def gateway(make_gateway):
    """With a deadline that a busy machine cannot miss."""
    return make_gateway(live_deadline=30)


@pytest.fixture
def closed_port():
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


def ask(gateway, url, query="lalka", **options):
    [answer] = PartnerPool(gateway).ask([Target("partner", url, **options)], query)
    return answer


def test_a_second_gateway_is_added_shown_and_removed(library, gateway, client, cli):
    stock(gateway, item("own", title="Map of Kraków"))
    with serving(library) as address:
        cli("live", "add", "other", f"{address}/sru?version=1.2&operation=explain")
        [target] = all_targets(gateway)
        assert (target.url, target.title) == (f"{address}/sru", "Library gateway")
        assert target.schema == "marcxml"
        cli("live", "edit", "other", "--title", "Other", "--version", "2.0", "--schema", "dc")
        page = Page(client, "/search?q=map")
        assert (page.titles, page.texts(".answer h3")) == (["Map of Kraków"], ["Other"])
        assert len(page.texts(".answer li")) == 4
        last = Page(client, Page(client, page.link("See all 25 results")).link("3", ".pager"))
        assert len(last.texts(".result h3")) == 5
        found = Page(client, "/partners/other?q=alert")
        assert found.link(MARKUP) == address + record_url("markup")
        assert found.texts("script") == [""]
    assert json.loads(cli("live", "list", "--json").stdout)[0]["version"] == "2.0"
    cli("live", "remove", "other")
    assert not Page(client, "/search?q=map").texts(".answer")


STOCK_MAPPING = Path("/usr/share/yaz/etc/pqf.properties")


@pytest.mark.skipif(
    not (shutil.which("yaz-ztest") and STOCK_MAPPING.exists()),
    reason="yaz-ztest or its pqf.properties is not installed",
)
def test_yaz_ztest_with_its_stock_mapping_of_cql(cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    (configuration := tmp_path / "yazgfs.xml").write_text(
        f'<yazgfs><listen id="here">tcp:127.0.0.1:{port}</listen>'
        f'<server listenref="here"><cql2rpn>{STOCK_MAPPING}</cql2rpn></server></yazgfs>'
    )
    command = ["yaz-ztest", "-S", "-f", configuration]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as server:
        try:
            while server.poll() is None:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.02)
            cli("live", "add", "ztest", f"http://127.0.0.1:{port}/Default", "--schema", "dc")
            query = 'title:"a computer" OR (author:jack* year:1950..2000 NOT subject:cooking)'
            for version in ("1.1", "1.2", "2.0"):
                cli("live", "edit", "ztest", "--version", version)
                answer = json.loads(cli("live", "search", query, "--json").stdout)
                assert answer["hits"][0]["title"] == "How to program a computer"
                assert answer["differences"] == []
            cli("live", "edit", "ztest", "--index", "subject=dc.nothing")
            answer = json.loads(cli("live", "search", query, "--json").stdout)
            assert "The words for “subject” were looked for in any field." in answer["differences"]
        finally:
            server.terminate()


@needs_corpus
@pytest.mark.parametrize(("name", "count"), [("loc", 10), ("dnb", 2), ("bnf-unimarc", 10)])
def test_answers_of_national_libraries(gateway, partner, name, count):
    answer = ask(gateway, partner(lambda _: (CORPUS / f"other/sru-{name}.xml").read_bytes()))
    assert (len(answer.found), answer.unreadable) == (count, 0)


def test_our_results_are_sent_before_partners_answer_side_by_side(gateway, client, partner):
    stock(gateway, item("own", title="Lalka"))
    # Nobody passes until both partners have been asked and the test has seen our own results.
    meeting = threading.Barrier(3, timeout=20)

    def answer(_):
        meeting.wait()
        return response("Lalka, tom 2")

    for name in ("first", "second"):
        add_target(gateway, Target(name, partner(answer)))
    pieces = client.get("/search?q=lalka").iter_encoded()
    assert b"<mark>Lalka</mark>" in next(pieces)
    meeting.wait()
    assert b"".join(pieces).count(b"Lalka, tom 2") == 2


def test_slow_and_dead_partners_are_marked(make_gateway, partner, closed_port):
    gateway, release = make_gateway(live_deadline=0.5), threading.Event()
    add_target(gateway, Target("slow", partner(lambda _: release.wait(20) and response())))
    add_target(gateway, Target("dead", f"http://127.0.0.1:{closed_port}/private"))
    page = Page(create_app(gateway).test_client(), "/search?q=lalka")
    release.set()
    assert page.texts(".answer h3") == ["dead", "slow"]
    assert page.texts(".answer .notice")[1] == "Did not answer in time."
    assert page.texts(".answer .notice")[0] in (
        "Not available at the moment.",
        "Did not answer in time.",
    )
    assert "private" not in page.response.text


def test_nobody_waits_for_a_troubled_partner_until_it_recovers(gateway, partner):
    release = threading.Event()

    def answer(asked):
        return b"Down" if "first" in asked["query"] else release.wait(20) and response("Lalka")

    board, targets = PartnerPool(gateway), [Target("partner", partner(answer))]

    def status(query, **options):
        return next(iter(board.ask(targets, query, **options))).status

    assert [status("first"), status("second")] == ["failed", "failed"]
    release.set()
    assert [status("second", patient=True), status("third")] == ["answered", "answered"]


def test_a_partner_is_spared_repeats_and_floods(gateway, partner):
    release, queries = threading.Event(), []

    def answer(asked):
        queries.append(asked["query"])
        return release.wait(20) and response()

    board, targets = PartnerPool(gateway), [Target("partner", partner(answer))]
    enquiries = [board.ask(targets, word) for word in "aabcdef"]
    release.set()
    statuses = [answer.status for enquiry in enquiries for answer in enquiry]
    assert statuses == ["answered"] * 5 + ["slow"] * 2
    assert sorted(queries) == ['"a"', '"b"', '"c"', '"d"']


@pytest.mark.parametrize(
    ("body", "status", "problem"),
    [
        (b"<html>Sign in</html>", "failed", "no SRU response"),
        (b"", "failed", "no SRU response"),
        (response("x" * 3_000_000), "failed", "larger than the limit"),
        (gzip.compress(response("x" * 3_000_000)), "failed", "larger than the limit"),
        (refusal(10), "refused", "diagnostic/1/10"),
        (refusal(61), "answered", ""),
        (response("Lalka").replace(b"Lalka", b"A & B\x0b"), "answered", ""),
    ],
    ids=["html", "empty", "large", "inflating", "diagnostic", "past-the-end", "mendable"],
)
def test_faulty_answers(gateway, partner, body, status, problem):
    answer = ask(gateway, partner(lambda _: body))
    assert answer.status == status
    assert problem in answer.problem


def test_a_refused_schema_or_index_is_tried_another_way(gateway, partner):
    def answer(asked):
        if asked["recordSchema"] != "dc":
            return refusal(66)
        return refusal(16) if "dc.title" in asked["query"] else response(asked["query"])

    [found] = ask(gateway, partner(answer), "title:lalka", indexes={"any": "bib.any"}).found
    assert gateway.attributes.title(found.record) == 'bib.any all "lalka"'


@pytest.mark.parametrize("number", [1, 2, 3, 235])
def test_an_outage_is_a_failure_and_is_not_asked_again(gateway, partner, number):
    asked = []
    answer = ask(gateway, partner(lambda each: asked.append(each) or refusal(number)), "title:a")
    assert (answer.status, len(asked)) == ("failed", 1)


def test_the_pages_say_how_the_question_differs(gateway, client, partner):
    url = partner(
        lambda asked: refusal(16) if "dc." in asked["query"] else response(asked["query"])
    )
    add_target(gateway, Target("partner", url))
    for path in ("/search", "/partners/partner"):
        page = Page(client, path + "?q=title:harbour OR title:lighthouse")
        assert "The words for “title” were looked for in any field." in page.texts(".notice")[-1]
        assert '("harbour" or "lighthouse")' in "".join(page.texts("main"))
        assert "could not run" not in Page(client, path + "?q=harbour").response.text


@pytest.mark.parametrize(
    ("offered", "chosen"),
    [
        ("unimarcxml marcxml dc", "marcxml"),
        ("dc unimarcxchange", "unimarcxchange"),
        ("oai_dc MARC21plus-1-xml MARC21-xml", "MARC21-xml"),
        ("picaxml-x", ""),
    ],
)
def test_the_richest_schema_is_chosen(gateway, partner, offered, chosen):
    listed = "".join(f'<schema name="{name}"/>' for name in offered.split())
    url = partner(lambda _: f"<explainResponse>{listed}</explainResponse>".encode())
    assert explain(gateway, Target("partner", url)).schema == chosen


def test_closed_and_hidden_partners_are_neither_named_nor_asked(gateway, partner):
    asked = []
    for name in ("closed", "hidden"):
        add_target(gateway, Target(name, partner(asked.append), "Secret"))
    gateway.store.sources.update("hidden", visibility=int(Visibility.HIDDEN))
    app = create_app(gateway)
    app.before_request(lambda: setattr(g, "audience", Audience(frozenset({"source:closed"}))))
    for url in ("/", "/search?q=a", "/partners/closed?q=a", "/partners/hidden?q=a"):
        assert "Secret" not in app.test_client().get(url).text
    assert not asked


def test_commands_say_what_is_wrong(gateway, cli, partner, closed_port):
    dead = f"http://127.0.0.1:{closed_port}/"
    assert "no live partners" in cli("live", "search", "a", status=1).stderr
    assert "not an http" in cli("live", "add", "dead", "ftp://x", status=1).stderr
    assert "title=bib.title" in cli("live", "add", "dead", dead, "--index", "x=y", status=1).stderr
    assert not gateway.store.sources.all()
    assert "Warning" in cli("live", "add", "dead", dead).stderr
    assert "already" in cli("live", "add", "dead", dead, status=1).stderr
    assert "'dead'" in cli("live", "remove", "daed", status=1).stderr
    cli("live", "add", "well", partner(lambda _: response("Lalka")))
    result = cli("live", "search", "lalka", status=3)
    assert result.stdout == "well: 1 found\n  Lalka\n"
    assert "dead: failed" in result.stderr

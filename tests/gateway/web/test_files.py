"""Deposited files on their way in and out over HTTP."""

import hashlib
import io
import random
import re
import socket
import time
from urllib.parse import quote, urlsplit

import feedparser
import pytest
import requests

from crosswalks.registry import formats
from gateway.catalogue.links import citation_formats, link_formats
from gateway.model.audience import Access
from gateway.records.file_access import announce_embargoes
from gateway.records.sync import catch_up
from gateway.store.stored import public_id
from gateway.web import create_app
from tests.browser import assert_accessible
from tests.gateway.depositing import PDF, PNG, add, holdings, new_record
from tests.gateway.operations.processes import posix, started, with_room_for
from tests.gateway.signing_in import (
    PASSWORD,
    admin,
    app,
    bearer,
    make_account,
    sign_in_browser,
    signed_in,
)
from tests.gateway.stocking import item, on_both_databases, stock

__all__ = ["admin", "app", "signed_in"]

LARGE = random.Random(2).randbytes(3 * 2**20)
MARC = "=LDR  00000nam a2200000 a 4500\n=001  m1\n=245  10$aAtlas\n=999  \\\\$aLocal\n"


def test_any_range_gives_just_its_bytes(gateway, serve):
    key = new_record(gateway)
    tag = f'"{add(gateway, key, "a.bin", LARGE).edition.main.sha256}"'
    url, size, chance = f"{serve(gateway)}/record/{key}/content", len(LARGE), random.Random(3)
    spans = [sorted(chance.sample(range(size + 99), 2)) for _ in range(6)]
    cases = {f"{a}-{b}": LARGE[a : b + 1] for a, b in [*spans, (0, 0), (size - 1, size)]}
    cases |= {"-5": LARGE[-5:], "7-": LARGE[7:], f"-{size * 2}": LARGE}
    with requests.Session() as http:
        for span, wanted in cases.items():
            response = http.get(url, headers={"Range": f"bytes={span}", "If-Range": tag})
            assert (response.status_code, response.content == wanted) == (206, True), span
        for headers, status in [
            ({}, 200),
            ({"Range": "bytes=0-1,5-6"}, 200),
            ({"Range": "nonsense"}, 200),
            ({"Range": "bytes=0-1", "If-Range": '"other"'}, 200),
            ({"Range": f"bytes={size}-"}, 416),
            ({"If-None-Match": tag}, 304),
            ({"If-Match": '"other"'}, 412),
        ]:
            response = http.get(url, headers=headers)
            assert (response.status_code, response.content == LARGE) == (status, status == 200)
        assert http.head(url).headers["Content-Length"] == str(size)


@pytest.mark.parametrize("name", ["Żółć №1.txt", "地図/古い.txt", 'a "b"; 100% #?.txt'])
def test_a_name_in_any_script_survives(gateway, client, name):
    key = new_record(gateway)
    add(gateway, key, name, b"text")
    [file] = client.get(f"/api/records/{key}").json["editions"][0]["files"]
    response = client.get(file["url"])
    assert (file["path"], response.data) == (name, b"text")
    assert response.headers["Content-Disposition"].isascii()
    assert response.headers["Content-Disposition"].endswith(quote(name.split("/")[-1]))


@pytest.mark.parametrize(("encoding", "charset"), [("utf-8", "; charset=utf-8"), ("cp1250", "")])
def test_plain_text_is_called_utf8_only_if_it_is(gateway, client, encoding, charset):
    key = new_record(gateway)
    add(gateway, key, "a.txt", "Zażółć gęślą jaźń".encode(encoding))
    assert client.head(f"/record/{key}/content").content_type == f"text/plain{charset}"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.html", b"<!DOCTYPE html><html><body><script>1</script></body></html>"),
        ("a.png", b'<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg"></svg>'),
        ("a.js", b"let a = 1;\n"),
    ],
)
def test_what_could_run_is_a_sandboxed_download(gateway, client, name, content):
    key = new_record(gateway)
    add(gateway, key, name, content)
    headers = client.head(f"/record/{key}/content").headers
    assert headers["Content-Disposition"].startswith("attachment")
    assert headers["Content-Security-Policy"].endswith("sandbox")
    assert headers["X-Content-Type-Options"] == "nosniff"
    assert "script" not in headers["Content-Type"]


@pytest.mark.parametrize("origin", ["by hand", "marc", "corrected marc"])
def test_the_links_go_out_in_every_format(make_gateway, cli, tmp_path, origin):
    gateway = make_gateway(base_url="http://localhost")
    client, key = create_app(gateway).test_client(), public_id("local", "m1")
    if origin == "by hand":
        open_ = {"issued": "1890", "type": "book", "rights": "info:eu-repo/semantics/openAccess"}
        stock(gateway, item("m1", title="Atlas", **open_))
    else:
        (tmp_path / "a.mrk").write_text(MARC)
        cli("import", tmp_path / "a.mrk", "--source", "local", home=gateway.home)
    if origin == "corrected marc":
        cli("record", "edit", key, "identifier=https://example.org/a", home=gateway.home)
    new_record(gateway, "without files")
    add(gateway, key, "a.pdf")
    catch_up(gateway)
    link = f"http://localhost/record/{key}"
    file, thumbnail = f"{link}/editions/1/files/a.pdf", f"{link}/thumbnail"
    # A record this bare does not qualify for the other two; see test_aggregators.
    prefixes = {each.output_name for each in formats() if each.oai} - {"edm", "oai_datacite"}
    prefixes = [each for each in prefixes if origin == "by hand" or each in ("marc21", "oai_dc")]
    urls = [
        *(f"/oai?verb=ListRecords&metadataPrefix={each}" for each in prefixes),
        f"/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:gateway.example.org:{key}",
        *(f"{link}.{suffix}" for suffix in link_formats()),
        *(f"{link}/cite.{suffix}" for suffix in citation_formats()),
        "/sru?query=atlas",
    ]
    outputs = {url: client.get(url).text for url in urls}
    for name in ("jsonl", "iso2709"):
        outputs[name] = cli("export", "--to", name, home=gateway.home).stdout
    assert [url for url, text in outputs.items() if file not in text or thumbnail not in text] == []
    assert outputs["iso2709"].count(file) == 1
    for feed in ("rss", "atom"):
        entries = feedparser.parse(client.get(f"/feed.{feed}").data).entries
        found = [(each.href, each.type, each.length) for e in entries for each in e.enclosures]
        assert found == [(file, "application/pdf", str(len(PDF)))]
    page = client.get(link)
    assert f'name="citation_pdf_url" content="{file}"' in page.text
    assert f'<{file}>; rel="item"; type="application/pdf"' in page.headers["Link"]
    assert {"cite-as", "describedby", "type"} < set(re.findall('rel="(.+?)"', page.headers["Link"]))


@on_both_databases
def test_the_end_of_an_embargo_reaches_an_incremental_harvester(gateway, client, monkeypatch):
    key, clock = new_record(gateway), time.time()
    add(gateway, key, "a.pdf", embargo=int(clock) + 100)
    assert announce_embargoes(gateway) == 0
    assert client.head(f"/record/{key}/content").status_code == 403
    monkeypatch.setattr(time, "time", lambda: clock + 200)
    assert client.head(f"/record/{key}/content").status_code == 200
    assert (announce_embargoes(gateway), announce_embargoes(gateway)) == (1, 0)
    since = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(clock + 150))
    assert (
        "files/a.pdf"
        in client.get(f"/oai?verb=ListRecords&metadataPrefix=oai_dc&from={since}").text
    )


def test_the_api(gateway, client):
    key, other = new_record(gateway), new_record(gateway, "2")
    token, root = bearer(gateway, "edit source:local"), f"/api/records/{key}"

    def call(method, path, status, **options):
        response = client.open(root + path, method=method, headers=token, **options)
        assert response.status_code == status, response.text
        return response.json

    [file] = call("PUT", "/files/a.pdf?draft=true", 201, data=PDF)["files"]
    assert (file["sha256"], file["size"]) == (hashlib.sha256(PDF).hexdigest(), len(PDF))
    assert client.get(root).json["editions"] == []
    call("POST", "/editions/1/publish", 200)
    call("PUT", "/files/a.pdf", 200, data=PDF)
    assert "checksum" in call("PUT", f"/files/b?md5={'0' * 32}", 400, data=b"b")["error"]
    call("PUT", "/files/b?version=1", 409, data=b"b")
    call("PUT", "/files/b", 400, data={"file": (io.BytesIO(b"b"), "b")})
    receipts = [call("PUT", f"/uploads/{n}.png", 200, data=PNG)["receipt"] for n in (1, 2)]
    elsewhere = f"/api/records/{other}/editions"
    assert client.post(elsewhere, json={"receipts": receipts}, headers=token).status_code == 400
    made = call("POST", "/editions", 201, json={"receipts": receipts, "main": "1.png"})
    assert [each["page"] for each in made["files"]] == [None, 1, 2]
    call("PATCH", "/files/a.pdf", 200, json={"access": "private"})
    call("DELETE", "/files/2.png", 201)
    call("PUT", "/files/far.pdf?url=https://example.org/far.pdf&main=true", 201)
    assert client.get(f"/record/{key}/content").location == "https://example.org/far.pdf"
    call("POST", "/editions/4/withdraw", 200)
    public = [
        [file["path"] for file in each["files"]] for each in client.get(root).json["editions"]
    ]
    assert public == [[], ["1.png", "2.png"], ["1.png"]]
    assert len(call("GET", "/editions", 200)["editions"]) == 4


def test_only_those_who_may_edit_can_send_a_large_body(make_gateway, serve):
    gateway = make_gateway(upload_bytes=2**20, request_bytes=2**20, file_bytes=len(LARGE))
    key, address = new_record(gateway), urlsplit(serve(gateway))
    path, token = f"/api/records/{key}/files/a.bin", bearer(gateway, "edit source:local")
    for headers, size in [({"Authorization": "Bearer x"}, len(LARGE)), (token, len(LARGE) + 1)]:
        with socket.create_connection((address.hostname, address.port), timeout=20) as connection:
            head = f"Authorization: {headers['Authorization']}\r\nContent-Length: {size}"
            connection.sendall(f"PUT {path} HTTP/1.1\r\nHost: a\r\n{head}\r\n\r\n".encode())
            assert b" 413 " in connection.recv(100)
    for body in (LARGE, iter([LARGE[:9], LARGE[99:]])):
        assert requests.put(address.geturl() + path, body, headers=token).status_code == 201


@posix
def test_a_full_disk_refuses_an_upload_and_the_server_goes_on(gateway):
    key, token = new_record(gateway), bearer(gateway, "edit source:local")
    with started(gateway.home, "serve", prelude=with_room_for(len(LARGE) - 9)) as server:
        url = f"{server.address()}/api/records/{key}/files/a.bin"
        assert requests.put(url, LARGE, headers=token).status_code == 507
        assert requests.put(url, b"small", headers=token).status_code == 201
    assert holdings(gateway, key) == [(1, "published", ["a.bin"])]


def test_the_workbench_without_a_script(gateway, admin):
    key = new_record(gateway)

    def post(path, /, **form):
        form["version"] = gateway.store.records.get(key).version
        headers = {"Referer": f"/admin/records/{key}/files"}
        url = f"/admin/records/{key}/{path}"
        return admin.post(url, data=form, headers=headers, follow_redirects=True).text

    assert "Choose a file" in post("files/add")
    post(
        "files/add",
        file=[(io.BytesIO(PDF), "a.pdf"), (io.BytesIO(b"b"), "b")],
        embargo="2090-01-01",
    )
    post("files/change", path="b", action="main")
    assert "Edition 1 is published" in post("editions/1/publish")
    post("files/change", path="b", action="lift", access="restricted")
    main = gateway.store.records.get(key).editions[0].main
    assert (main.path, main.access, main.embargo) == ("b", Access.RESTRICTED, 0)
    post("files/change", path="b", action="remove")
    post("editions/1/withdraw")
    assert holdings(gateway, key) == [(1, "withdrawn", ["a.pdf", "b"]), (2, "draft", ["a.pdf"])]
    assert "file left out" in admin.get(f"/admin/records/{key}/history").text


def test_files_are_dropped_published_and_read_in_a_browser(gateway, serve, open_page):
    key, address = new_record(gateway), serve(gateway)
    make_account(gateway, "edit source:local", name="ada", password=PASSWORD)
    page = open_page(f"{address}/admin/records/{key}/files")
    sign_in_browser(page, "ada")
    dropped = page.evaluate_handle(
        """files => {
            const transfer = new DataTransfer();
            for (const [name, bytes] of files)
                transfer.items.add(new File([new Uint8Array(bytes)], name));
            return transfer;
        }""",
        [["page 10.png", list(PNG)], ["page 2.png", list(PNG)], ["Księga.pdf", list(PDF)]],
    )
    page.dispatch_event(".drop-zone", "drop", {"dataTransfer": dropped})
    page.get_by_text("The draft is saved").wait_for()
    assert_accessible(page)
    page.get_by_role("button", name="Publish").click()
    page.get_by_text("Edition 1 is published").wait_for()
    assert holdings(gateway, key) == [(1, "published", ["Księga.pdf", "page 2.png", "page 10.png"])]
    add(gateway, key, "x.csv", b"a,b\n", use="supplement")
    add(gateway, key, "y.csv", b"a,b\n", embargo=2**32)
    reader = open_page(f"{address}/record/{key}")
    assert_accessible(reader)
    link = reader.get_by_role("link", name="Open the file").get_attribute("href")
    assert requests.get(link).content == PDF

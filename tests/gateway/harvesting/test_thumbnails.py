"""Copies of partners' thumbnails."""

import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from gateway.harvesting.sources import add_source, edit_source
from gateway.harvesting.thumbnails import LARGEST, copy_thumbnails
from harvester import Client, HarvestError
from schemas import Original
from tests.gateway.derivatives.making import opened, picture
from tests.gateway.stocking import deletion, item, stock

ANSWERS = {
    "/good": (200, picture(size=(800, 400))),
    "/moved": (302, b""),
    "/page": (200, b"<svg xmlns='http://www.w3.org/2000/svg'/>"),
    "/huge": (200, picture() + bytes(LARGEST)),
    "/gone": (404, b""),
    "/flaky": (500, b""),
}


@pytest.fixture
def partner():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            status, body = server.answers[self.path]
            self.send_response(status)
            self.send_header("Location", "/good")
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.answers = [], dict(ANSWERS)
        server.url, server.handle_error = f"http://127.0.0.1:{server.server_port}", lambda *_: None
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        yield server
        server.shutdown()


def pictured(key, url):
    data = (
        '<mods xmlns="http://www.loc.gov/mods/v3"><titleInfo><title>View</title></titleInfo>'
        f'<location><url access="preview">{url}</url></location></mods>'
    )
    return item(key)._replace(original=Original("xml", data.encode()))


def copies(gateway):
    return len(list(gateway.home.glob("assets/thumbnails/**/*.jpg")))


def test_a_source_that_opts_in_has_its_thumbnails_copied_once(
    gateway, client, partner, monkeypatch
):
    add_source(gateway, "town", f"{partner.url}/oai", check=False)
    items = [pictured(path, partner.url + path) for path in ANSWERS]
    ids = dict(zip(ANSWERS, stock(gateway, *items, source="town"), strict=True))

    def served():
        return [p for p in ids if client.get(f"/record/{ids[p]}/thumbnail").status_code == 200]

    copy_thumbnails(gateway)
    assert (partner.asked, served()) == ([], [])
    edit_source(gateway, "town", thumbnails=True)
    copy_thumbnails(gateway)
    copy_thumbnails(gateway)
    assert sorted(partner.asked) == sorted([*ANSWERS, "/good"])
    assert served() == ["/good", "/moved"]
    assert opened(client.get(f"/record/{ids['/good']}/thumbnail").data).size == (400, 200)
    assert client.get("/search?group=false").text.count('/thumbnail"') == 2

    partner.asked.clear()
    partner.answers["/flaky"] = ANSWERS["/good"]
    with monkeypatch.context() as later:
        later.setattr(
            "gateway.harvesting.thumbnails.time", type("Clock", (), {"time": lambda: 4e9})
        )
        copy_thumbnails(gateway)
    assert (partner.asked, served()) == (["/flaky"], ["/good", "/moved", "/flaky"])

    stock(gateway, deletion("/good"), pictured("/moved", f"{partner.url}/gone"), source="town")
    copy_thumbnails(gateway)
    assert (served(), copies(gateway)) == (["/flaky"], 1)
    edit_source(gateway, "town", thumbnails=False)
    assert served() == []
    copy_thumbnails(gateway)
    assert copies(gateway) == 0


def test_a_server_that_is_down_is_asked_once_and_holds_up_no_other(gateway, partner, caplog):
    add_source(gateway, "town", f"{partner.url}/oai", check=False, thumbnails=True)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        down = f"http://127.0.0.1:{closed.getsockname()[1]}"
        items = [pictured(name, f"{down}/{name}") for name in "ab"]
        stock(gateway, *items, pictured("c", f"{partner.url}/good"), source="town")
        copy_thumbnails(gateway)
    assert (caplog.text.count("Could not read"), copies(gateway)) == (1, 1)


def test_a_public_partner_cannot_link_into_a_private_network(partner):
    # The name is never looked up or connected to: this resolver only says that it is public.
    with (
        Client("http://partner.example/oai", resolver=lambda _: []) as client,
        pytest.raises(HarvestError, match="private"),
    ):
        client.fetch_link(f"{partner.url}/good", LARGEST)
    assert partner.asked == []

import io
import time

import pytest
import requests
from flask import request

from gateway.access.identity import OPERATOR
from gateway.access.tokens import add_token, all_tokens
from gateway.records.membership import add_collection
from gateway.settings import SettingsError
from gateway.web import create_app
from gateway.web.guard import actor, needs, public, takes_uploads
from gateway.web.guard import signed_in as any_account
from tests.gateway.access.visiting import audited, csrf_token, sign_in, who
from tests.gateway.signing_in import PASSWORD, bearer, client_of, make_account
from tests.gateway.stocking import item, on_both_databases, stock

IDENTIFY = {"verb": "Identify"}


def add_route(app, path, *marks, view=lambda **_: actor()):
    def marked(**variables):
        return view(**variables)

    for mark in marks:
        mark(marked)
    app.add_url_rule(path, path, marked, methods=["GET", "POST"])


def test_a_route_with_no_rule_is_closed_even_to_an_administrator(gateway, app):
    add_route(app, "/admin/forgotten")
    add_route(app, "/forgotten")
    admin = client_of(app, make_account(gateway, "admin"))
    assert admin.get("/admin/forgotten").status_code == 403
    assert admin.post("/forgotten").status_code == 403


def test_a_rule_looks_at_the_target_in_the_url(gateway, app, signed_in):
    add_route(app, "/admin/s/<name>", needs("edit", source="name"))
    add_route(app, "/admin/c/<spec>", needs("edit", collection="spec"))
    add_route(app, "/admin/r/<key>", needs("edit", record="key"))
    add_collection(gateway, "maps:old")
    add_collection(gateway, "other", name="maps:decoy")
    [in_maps] = stock(gateway, item("1", title="A"), collections=["maps:old"], index=False)
    [in_town] = stock(gateway, item("2", title="B"), source="town", index=False)
    client = signed_in("edit maps", "view source:town")
    expected = {"s/town": 403, "c/maps:old": 200, "c/other": 403, "c/maps:decoy": 404}
    expected |= {f"r/{in_maps}": 200, f"r/{in_town}": 403, "r/none": 404}
    assert {url: client.get(f"/admin/{url}").status_code for url in expected} == expected


def test_a_mistaken_rule_fails_when_it_is_written():
    with pytest.raises(ValueError, match="known rights"):
        needs("everything")
    with pytest.raises(ValueError, match="two rules"):
        public(needs("admin")(lambda: ""))


def test_forms_need_the_csrf_token_of_their_own_session(gateway, app, client):
    make_account(gateway, "groups", name="ada", password=PASSWORD)
    form = {"name": "ada", "password": PASSWORD}
    assert client.post("/admin/sign-in", data=form).status_code == 400
    before = csrf_token(client.get("/admin/sign-in"))
    sign_in(client, "ada")
    own = csrf_token(client.get("/admin/groups"))
    for token, status in [("", 400), ("ż", 400), (before, 400), (own, 303)]:
        answer = client.post("/admin/groups", data={"name": "staff", "csrf_token": token})
        assert answer.status_code == status


def test_readers_and_harvesters_get_no_cookie_and_may_post(gateway, client):
    [key] = stock(gateway, item("1", title="Atlas"))
    pages = ["/", "/search?q=atlas", f"/record/{key}", "/feed.rss", "/api/search", "/admin/", "/no"]
    answers = [client.get(url) for url in pages]
    posts = [client.post("/oai", data=IDENTIFY), client.post("/sru", data={"query": "atlas"})]
    assert [each.status_code for each in posts] == [200, 200]
    assert not [each for each in answers + posts if "Set-Cookie" in each.headers]


def test_the_api_is_written_to_by_token_alone(gateway, app, client):
    add_route(app, "/api/thing", needs("mappings"))
    session = client_of(app, make_account(gateway, "admin"))
    writer = bearer(gateway, "mappings", name="script")
    assert client.post("/api/thing", headers=writer).text.startswith("script (token ")
    for asker in (client, session):
        refused = asker.post("/api/thing")
        assert refused.status_code == 401
        assert refused.headers["WWW-Authenticate"].startswith("Bearer")
        assert "Authorization: Bearer" in refused.json["error"]
    basic = ("any", writer["Authorization"].split()[1])
    assert client.post("/api/thing", auth=basic).status_code == 401
    for headers in (bearer(gateway), bearer(gateway, "admin", writes=False)):
        assert client.post("/api/thing", headers=headers).status_code == 403
    assert client.get("/admin/accounts", headers=bearer(gateway, "admin")).status_code == 303
    outcomes = [(each.channel, each.outcome) for each in audited(gateway)]
    assert outcomes == [("api", "done"), ("api", "refused"), ("api", "refused")]


@on_both_databases
def test_a_token_is_stored_hashed_and_can_end(gateway, client, cli, monkeypatch):
    def status(secret):
        headers = {"Authorization": f"Bearer {secret}"}
        return client.post("/oai", data=IDENTIFY, headers=headers).status_code

    make_account(gateway, name="partner")
    token, secret = add_token(gateway, "partner", by=OPERATOR)
    _, brief = add_token(gateway, "partner", by=OPERATOR, days=1)
    assert secret[-20:] not in str(gateway.store.database.fetch("SELECT * FROM tokens"))
    assert [status(each) for each in (secret, brief, secret + "x", "", "ż")] == [200] * 2 + [
        401
    ] * 3
    assert all(each.used for each in all_tokens(gateway))
    cli("user", "disable", "partner")
    assert status(secret) == 401
    cli("user", "enable", "partner")
    now = time.time()
    monkeypatch.setattr(time, "time", lambda: now + 86_401)
    assert (status(secret), status(brief)) == (200, 401)
    cli("token", "revoke", token.id)
    assert status(secret) == 401


def test_a_proxys_own_basic_password_is_not_taken_for_a_token(client):
    assert client.post("/oai", data=IDENTIFY, auth=("proxy", "its own")).status_code == 200


def test_bodies_are_limited(make_gateway, serve):
    gateway = make_gateway(request_bytes=2000, upload_bytes=5000)
    app = create_app(gateway)
    add_route(
        app, "/admin/upload", any_account, takes_uploads, view=lambda: request.files["f"].read()
    )
    add_route(app, "/admin/form", any_account)
    client = client_of(app, make_account(gateway))

    def upload(url, size):
        return client.post(url, data={"f": (io.BytesIO(b"x" * size), "f.mrc")})

    assert upload("/admin/upload", 4000).data == b"x" * 4000
    assert upload("/admin/form", 4000).status_code == 413
    assert "5000 bytes" in upload("/admin/upload", 6000).text
    assert who(client)
    assert requests.post(f"{serve(gateway)}/oai", data=b"x" * 6000).status_code == 413


def test_forwarded_headers_count_only_from_trusted_proxies(make_gateway):
    def client_with(**settings):
        app = create_app(make_gateway(**settings))
        add_route(app, "/me", public, view=lambda: f"{request.remote_addr} {request.url_root}")
        return app.test_client()

    def seen(client, peer, hops="192.0.2.1"):
        headers = {"X-Forwarded-Proto": "https", "X-Forwarded-Host": "example.org"}
        headers["X-Forwarded-For"] = hops
        return client.get("/me", headers=headers, environ_base={"REMOTE_ADDR": peer}).text

    assert seen(client_with(), "10.0.0.1") == "10.0.0.1 http://localhost/"
    proxied = client_with(trusted_proxies=["10.0.0.0/8"])
    assert seen(proxied, "198.51.100.1") == "198.51.100.1 http://localhost/"
    for peer, hops, address in [
        ("10.0.0.1", "192.0.2.1", "192.0.2.1"),
        ("::ffff:10.0.0.1", "203.0.113.9, 192.0.2.1:4711, 10.0.0.2", "192.0.2.1"),
        ("10.0.0.1", "[2001:db8::1]:80", "2001:db8::1"),
        ("10.0.0.1", "192.0.2.1, unknown", ""),
    ]:
        assert seen(proxied, peer, hops) == f"{address} https://example.org/"
    fixed = client_with(trusted_proxies=["10.0.0.1"], base_url="http://fixed.example.org")
    assert seen(fixed, "10.0.0.1") == "192.0.2.1 http://fixed.example.org/"
    with pytest.raises(SettingsError, match="trusted_proxies"):
        client_with(trusted_proxies=["proxy.example.org"])

import time
from concurrent.futures import ThreadPoolExecutor

import lxml.html
import pytest
import requests

from gateway import Gateway
from gateway.access import passwords
from gateway.access.accounts import account_named, add_random_administrator
from gateway.access.errors import SignInError, ThrottledError
from gateway.access.signing_in import check_password
from gateway.web import create_app
from tests.gateway.access.visiting import audited, csrf_token, send, sign_in, texts, who
from tests.gateway.signing_in import PASSWORD, client_of, make_account
from tests.gateway.stocking import on_both_databases


@pytest.fixture
def ada(gateway):
    return make_account(gateway, "audit", name="ada", password=PASSWORD)


def later(monkeypatch, seconds):
    now = time.time()
    monkeypatch.setattr(time, "time", lambda: now + seconds)


def refusal(gateway, name, password="wrong", address="192.0.2.1"):
    with pytest.raises(SignInError) as caught:
        check_password(gateway, name, password, address)
    return type(caught.value)


def test_with_no_account_nobody_gets_in(gateway, client):
    assert "gateway user add NAME --admin" in client.get("/admin/", follow_redirects=True).text
    assert sign_in(client, "admin", "admin").status_code == 403
    sign_in(client, "admin", add_random_administrator(gateway))
    assert who(client) == "admin"


def test_a_password_is_kept_under_argon2id_and_a_weak_hash_is_renewed(gateway, real_hashes):
    make_account(gateway, name="ada")
    weak = passwords.PasswordHasher(1, 8, 1).hash("café au lait chaud")
    gateway.store.accounts.update("ada", password_hash=weak)
    check_password(gateway, "ADA", "cafe\N{COMBINING ACUTE ACCENT} au lait chaud", "")
    assert account_named(gateway, "ada").password_hash.startswith("$argon2id$v=19$m=65536,")


@on_both_databases
def test_a_session_holds_on_every_machine_and_ends_on_all(gateway, client, ada):
    assert client.get("/admin/audit?q=ż x").location.endswith("?q%3D%25C5%25BC%2520x")
    assert sign_in(client, "Ada", next="/admin/audit?q=x").location == "/admin/audit?q=x"
    with Gateway(gateway.home) as second:
        elsewhere = create_app(second).test_client()
        elsewhere.set_cookie("gateway_session", client.get_cookie("gateway_session").value)
        assert who(elsewhere) == "ada"
        send(client, "/admin/sign-out", csrf_token=csrf_token(client.get("/")))
        assert who(elsewhere) is who(client) is None


def test_a_reader_who_signs_in_comes_back_to_the_same_page(client, ada):
    page = lxml.html.document_fromstring(client.get("/search?q=ż%26x").text)
    [link] = page.xpath("//a[.='Sign in']/@href")
    [back] = lxml.html.document_fromstring(client.get(link).text).xpath("//*[@name='next']/@value")
    assert sign_in(client, "ada", next=back).location == "/search?q=%C5%BC%26x"


def test_refusals_look_alike(gateway, client, ada, cli):
    make_account(gateway, name="partner")
    make_account(gateway, name="mary", password=PASSWORD)
    cli("user", "disable", "mary")
    attempts = [("ada", "wrong"), ("ada", ""), ("nobody", PASSWORD), ("partner", "")]
    attempts += [("mary", PASSWORD), ("\0", "\0"), ("ada", "x" * 5000)]
    answers = [sign_in(client, *attempt) for attempt in attempts]
    assert len({(each.status_code, *texts(each, ".notice")) for each in answers}) == 1
    assert who(client) is None


def test_sessions_end(gateway, app, ada, cli, monkeypatch):
    def session():
        client = client_of(app, account_named(gateway, "ada"))
        assert who(client) == "ada"
        return client

    client = session()
    cli("user", "password", "ada", "--password-stdin", input="another long password\n")
    assert who(client) is None
    with pytest.raises(SignInError, match="just been changed"):
        client_of(app, ada)

    client = session()
    cli("user", "disable", "ada")
    cli("user", "enable", "ada")
    assert who(client) is None

    client = session()
    cli("user", "remove", "ada")
    make_account(gateway, name="ada")
    assert who(client) is None

    client = session()
    later(monkeypatch, 12 * 3600 + 1)
    assert who(client) is None


def test_changing_your_password_keeps_only_this_session(gateway, app, ada):
    here, there, new = client_of(app, ada), client_of(app, ada), "quite another password"

    def change(present, password=new, again=new):
        form = {"present_password": present, "password": password, "password_again": again}
        return texts(send(here, "/admin/account/password", **form), ".notice")[0]

    assert "present password is wrong" in change("wrong")
    assert "differ" in change(PASSWORD, again="other")
    assert "12 to 1000" in change(PASSWORD, "short", "short")
    assert "too easy" in change(PASSWORD, "adaadaada1234", "adaadaada1234")
    assert who(there) == "ada"
    assert "is changed" in change(PASSWORD)
    assert (who(here), who(there)) == ("ada", None)
    assert check_password(gateway, "ada", new, "").name == "ada"


@on_both_databases
def test_wrong_passwords_are_counted_across_machines(gateway, client, ada, monkeypatch):
    with Gateway(gateway.home) as second, ThreadPoolExecutor(4) as pool:
        kinds = list(pool.map(lambda each: refusal(each, "ada"), [gateway, second] * 5))
    assert kinds.count(SignInError) == kinds.count(ThrottledError) == 5
    waiting = sign_in(client, "ada", address="192.0.2.1")
    assert waiting.status_code == 429
    assert 0 < int(waiting.headers["Retry-After"]) <= 901
    assert check_password(gateway, "ada", PASSWORD, "192.0.2.2").name == "ada"
    later(monkeypatch, 902)
    assert check_password(gateway, "ada", PASSWORD, "192.0.2.1").name == "ada"


def test_many_names_from_one_place_and_one_name_from_many_are_limited(make_gateway, cli):
    gateway = make_gateway(sign_in_attempts=1)
    make_account(gateway, name="ada", password=PASSWORD)
    for number in range(10):
        assert refusal(gateway, f"name{number}", address=f"2001:db8::{number}") is SignInError
        assert refusal(gateway, "ada", address=f"192.0.2.{number}") is SignInError
    assert refusal(gateway, "mary", address="2001:db8::ffff") is ThrottledError
    assert refusal(gateway, "ada", PASSWORD, "198.51.100.1") is ThrottledError
    cli("user", "enable", "ada", home=gateway.home)
    assert check_password(gateway, "ada", PASSWORD, "198.51.100.1").name == "ada"


def test_a_password_typed_as_a_name_is_not_recorded(gateway, client, ada):
    sign_in(client, "mysecretword", "ada")
    sign_in(client, "ada", "wrong")
    sign_in(client, "ada")
    entries = audited(gateway)
    assert [(each.actor, each.outcome) for each in entries] == [
        ("", "refused"),
        ("ada", "refused"),
        ("ada", "done"),
    ]
    assert "mysecretword" not in repr(entries)


def test_signing_in_leads_nowhere_else(app, ada):
    elsewhere = ["https://example.org/", "//example.org", "/\\example.org", "/\t/example.org"]
    for target in [*elsewhere, "javascript:1", "/x\r\nSet-Cookie: a=b", "example.org", "/x\n"]:
        client = app.test_client()
        assert sign_in(client, "ada", next=target).location == "/admin/"
        assert client.get("/admin/sign-in", query_string={"next": target}).location == "/admin/"


def test_the_cookie_is_safe_and_follows_the_public_address(make_gateway, serve):
    gateway = make_gateway(base_url="https://example.org/library")
    cookie = requests.get(f"{serve(gateway)}/library/admin/sign-in").headers["Set-Cookie"]
    assert set(cookie.split("; ")[1:]) == {"Secure", "HttpOnly", "Path=/library", "SameSite=Lax"}


def test_each_store_has_its_own_secret_key(make_gateway):
    first, second = make_gateway(), make_gateway()
    keys = [create_app(each).secret_key for each in (first, first, second)]
    assert keys[0] == keys[1] != keys[2]

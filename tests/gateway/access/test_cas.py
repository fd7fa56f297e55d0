from urllib.parse import parse_qs, urlsplit

import pytest
import requests

from gateway.access.accounts import account_named, all_accounts, set_disabled
from gateway.access.cas import read_answer
from gateway.access.errors import UnavailableError
from gateway.access.grants import grant
from gateway.access.groups import add_group
from gateway.access.identity import OPERATOR
from gateway.access.rights import Holder
from gateway.settings import SettingsError
from gateway.web import create_app
from tests.gateway.access.cas_server import CasServer, response
from tests.gateway.access.visiting import sign_in, texts, who
from tests.gateway.signing_in import PASSWORD, make_account
from tests.provider.oai_client import serving

SUCCESS = "<cas:authenticationSuccess>{}</cas:authenticationSuccess>"


@pytest.fixture(scope="module")
def running_cas():
    server = CasServer()
    with serving(server.app) as url:
        server.url = "http://" + urlsplit(url).netloc + "/cas"
        yield server


@pytest.fixture
def cas(running_cas):
    running_cas.user, running_cas.attributes, running_cas.answer = "Ada", [], None
    return running_cas


@pytest.fixture
def gateway(make_gateway, cas):
    return make_gateway(cas_url=cas.url, base_url="http://localhost")


def visit_cas(client, query=""):
    """Where the CAS server sends the browser back to."""
    login = client.get(f"/admin/sign-in/cas{query}").location
    return requests.get(login, allow_redirects=False).headers["Location"]


def test_a_ticket_signs_in_and_attributes_give_groups(gateway, client, cas):
    add_group(gateway, "staff", by=OPERATOR, rules=["affiliation=staff"])
    grant(gateway, Holder("group", "staff"), "audit", by=OPERATOR)
    cas.attributes = [("displayName", "Ada Lovelace"), ("mail", "ada@example.org")]
    cas.attributes += [("affiliation", "member"), ("affiliation", "Staff")]
    assert client.get(visit_cas(client, "?next=/admin/audit")).location == "/admin/audit"
    assert client.get("/admin/audit").status_code == 200
    account = account_named(gateway, "ada")
    assert (account.origin, account.full_name) == ("cas", "Ada Lovelace")
    assert account.attributes == {"affiliation": ["member", "Staff"]}

    cas.attributes = []
    client.get(visit_cas(client))
    assert client.get("/admin/audit").status_code == 403


def test_version_two(make_gateway, cas):
    gateway = make_gateway(cas_url=cas.url + "/", base_url="http://localhost", cas_version=2)
    client = create_app(gateway).test_client()
    client.get(visit_cas(client))
    assert who(client) == "ada"


def test_a_ticket_serves_only_the_browser_and_service_it_was_issued_for(app, client, cas):
    back, other = visit_cas(client), app.test_client()
    assert other.get(back).status_code == 400
    assert who(other) is None

    state = parse_qs(urlsplit(visit_cas(other)).query)["state"][0]
    ticket = cas.issue("https://elsewhere.example.org/")
    refused = other.get(f"/admin/sign-in/cas/return?state={state}&ticket={ticket}")
    assert refused.status_code == 403
    assert "INVALID_SERVICE" in texts(refused, ".notice-danger")[0]
    assert who(other) is None


def test_cas_never_opens_a_local_or_disabled_account(gateway, app, client, cas):
    make_account(gateway, "admin", name="ada", password=PASSWORD)
    assert client.get(visit_cas(client)).status_code == 403
    assert who(client) is None

    cas.user = "mary"
    client.get(visit_cas(client))
    assert sign_in(app.test_client(), "mary").status_code == 403
    set_disabled(gateway, "mary", True, by=OPERATOR)
    assert who(client) is None
    assert client.get(visit_cas(client)).status_code == 403


@pytest.mark.parametrize(
    "answer", [("", 500), "<html>Sign in<br></html>", "x" * 1_100_000], ids=len
)
def test_a_broken_server_lets_nobody_in(gateway, client, cas, answer, caplog):
    cas.answer = answer
    assert client.get(visit_cas(client)).status_code == 503
    assert not all_accounts(gateway)
    assert "Check cas_url" in caplog.text


@pytest.mark.parametrize(
    "content",
    [
        "",
        SUCCESS.format(""),
        SUCCESS.format("<cas:user> </cas:user>"),
        SUCCESS.format("<cas:user>ada</cas:user><cas:user>root</cas:user>"),
        "<cas:authenticationFailure/>" + SUCCESS.format("<cas:user>root</cas:user>"),
    ],
)
def test_an_answer_must_name_exactly_one_user(content):
    with pytest.raises(UnavailableError):
        read_answer(response(content).encode())


def test_cas_needs_a_fixed_address_and_is_off_by_default(make_gateway, cas):
    with pytest.raises(SettingsError, match="needs base_url"):
        create_app(make_gateway(cas_url=cas.url))
    assert create_app(make_gateway()).test_client().get("/admin/sign-in/cas").status_code == 404

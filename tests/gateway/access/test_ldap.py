import socket
from base64 import b64encode

import ldap3
import pytest

from gateway.access.accounts import account_named, all_accounts, set_disabled
from gateway.access.errors import SignInError, UnavailableError
from gateway.access.grants import grant
from gateway.access.groups import add_group
from gateway.access.identity import OPERATOR
from gateway.access.ldap import _refusal, authenticate
from gateway.access.rights import Holder
from gateway.access.signing_in import check_password
from gateway.settings import SettingsError
from gateway.web import create_app
from tests.gateway.access import slapd
from tests.gateway.access.visiting import sign_in, who
from tests.gateway.signing_in import PASSWORD, make_account

THEIRS = "zażółć gęślą jaźń ½"


def person(key, **attributes):
    pairs = {"objectClass": "inetOrgPerson", "sn": key, "cn": key, "userPassword": THEIRS}
    lines = (
        f"{name}:: {b64encode(value.encode()).decode()}\n"
        for name, values in (pairs | {"uid": key} | attributes).items()
        for value in ([values] if isinstance(values, str) else values)
    )
    return f"dn: sn={key},{slapd.PEOPLE}\n{''.join(lines)}\n"


@pytest.fixture(scope="module")
def directory(tmp_path_factory):
    if not slapd.is_installed():
        pytest.skip("slapd is not installed")
    people = [
        person("maria", cn="Maria Skłodowska", ou=["Physics", "Library"], mail="m@example.org"),
        person("ada", uid=["Ada", "countess"], seeAlso="cn=Readers,dc=example,dc=org"),
        person("mary", ou="Library"),
        person("one", uid="twin"),
        person("other", uid="twin"),
    ]
    server = slapd.Slapd(tmp_path_factory.mktemp("slapd"), "".join(people))
    yield server
    server.stop()


@pytest.fixture
def with_directory(make_gateway, directory):
    usual = {
        "ldap_url": directory.url,
        "ldap_ca_file": str(directory.certificate),
        "ldap_base_dn": slapd.PEOPLE,
        "ldap_bind_dn": slapd.MANAGER,
        "ldap_bind_password": slapd.MANAGER_PASSWORD,
    }
    return lambda **settings: make_gateway(**usual | settings)


@pytest.fixture
def gateway(with_directory):
    return with_directory()


def test_the_first_sign_in_makes_an_account_and_attributes_give_groups(gateway, app):
    add_group(gateway, "staff", by=OPERATOR, rules=["OU=library"])
    add_group(gateway, "readers", by=OPERATOR, rules=["seeAlso=CN=readers, dc=example, dc=org"])
    grant(gateway, Holder("group", "staff"), "audit", by=OPERATOR)
    maria, ada = app.test_client(), app.test_client()
    sign_in(maria, " Maria ", THEIRS)
    sign_in(ada, "ada", THEIRS)
    assert [each.get("/admin/audit").status_code for each in (maria, ada)] == [200, 403]
    assert "readers" in ada.get("/admin/account").text
    account = account_named(gateway, "maria")
    assert (account.origin, account.full_name) == ("ldap", "Maria Skłodowska")
    assert (account.attributes, account.password_hash) == ({"ou": ["Physics", "Library"]}, "")


def test_a_change_in_the_directory_counts_from_the_next_sign_in(gateway, directory):
    staff = add_group(gateway, "staff", by=OPERATOR, rules=["ou=Library"])
    assert staff.includes(check_password(gateway, "mary", THEIRS, ""))
    with ldap3.Connection(directory.url, slapd.MANAGER, slapd.MANAGER_PASSWORD) as connection:
        assert connection.modify(f"sn=mary,{slapd.PEOPLE}", {"ou": [(ldap3.MODIFY_DELETE, [])]})
    check_password(gateway, "mary", THEIRS, "")
    assert not staff.includes(account_named(gateway, "mary"))


def test_wrong_empty_and_ambiguous_sign_ins_are_refused(gateway, client):
    wrong = [("maria", "wrong"), ("maria", ""), ("maria", "\0"), ("nobody", THEIRS), ("", THEIRS)]
    names = ["twin", "countess", "*", "mar*", "maria)(uid=*", "maria\\", "maria\0", "ｍaria"]
    for name, password in wrong + [(name, THEIRS) for name in names]:
        assert sign_in(client, name, password).status_code == 403, name
        with pytest.raises(SignInError) as refusal:
            authenticate(gateway, name, password, [])
        assert not isinstance(refusal.value, UnavailableError), name
    assert not all_accounts(gateway)


def test_the_directory_never_opens_a_local_or_disabled_account(gateway, client):
    make_account(gateway, "admin", name="maria", password=PASSWORD)
    make_account(gateway, name="mary")
    check_password(gateway, "ada", THEIRS, "")
    set_disabled(gateway, "ada", True, by=OPERATOR)
    for name in ("maria", "mary", "ada"):
        assert sign_in(client, name, THEIRS).status_code == 403


def test_ldaps_plain_and_anonymous_search_and_a_filter(with_directory, directory):
    secure = with_directory(ldap_url=directory.tls_url, ldap_name_attribute="mail")
    assert check_password(secure, "m@example.org", THEIRS, "").name == "m@example.org"
    plain = with_directory(ldap_start_tls=False, ldap_bind_dn="", ldap_filter="(ou=Physics)")
    assert check_password(plain, "maria", THEIRS, "").name == "maria"
    with pytest.raises(SignInError, match="no entry"):
        check_password(plain, "ada", THEIRS, "")


@pytest.mark.parametrize(
    ("settings", "logged"),
    [
        ({"ldap_ca_file": ""}, "certificate verify failed"),
        ({"ldap_bind_password": "wrong"}, "ldap_bind_password"),
        ({"ldap_base_dn": "dc=elsewhere"}, "ldap_base_dn"),
        ({"ldap_filter": "(nonsense)"}, "ldap_* settings"),
    ],
)
def test_local_accounts_work_while_the_directory_does_not(with_directory, settings, logged, caplog):
    gateway = with_directory(**settings)
    make_account(gateway, name="root", password=PASSWORD)
    client = create_app(gateway).test_client()
    assert sign_in(client, "maria", THEIRS).status_code == 503
    assert logged in caplog.text
    sign_in(client, "root")
    assert who(client) == "root"


def test_a_certificate_for_another_host_is_refused(with_directory, directory):
    gateway = with_directory(ldap_url=directory.tls_url.replace("127.0.0.1", "localhost"))
    with pytest.raises(UnavailableError, match="match"):
        check_password(gateway, "maria", THEIRS, "")


def test_incomplete_settings_are_refused_at_the_start(with_directory):
    with pytest.raises(SettingsError, match="needs ldap_base_dn"):
        create_app(with_directory(ldap_base_dn=""))


def test_settings_may_be_spelt_as_for_ldapsearch(with_directory, directory):
    with socket.socket() as down:
        down.bind(("127.0.0.1", 0))
        for settings in (
            {"ldap_url": f"{directory.url.upper()}/"},
            {"ldap_url": f"ldap://127.0.0.1:{down.getsockname()[1]} {directory.tls_url}/"},
            {"ldap_url": directory.socket_url},
            {"ldap_name_attribute": "userid", "ldap_filter": "ou=Physics"},
            {"ldap_name_attribute": "0.9.2342.19200300.100.1.1"},
            {"ldap_base_dn": slapd.PEOPLE.replace(",", ", ").upper()},
        ):
            gateway = with_directory(**settings)
            person = authenticate(gateway, "maria", THEIRS, ["organizationalunitname"])
            assert person.attributes["organizationalunitname"] == ["Physics", "Library"], settings


def test_the_systems_authorities_are_trusted(with_directory, directory, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(directory.certificate))
    assert authenticate(with_directory(ldap_ca_file=""), "maria", THEIRS, []).name == "maria"


@pytest.mark.parametrize(
    ("description", "message", "wrong_password"),
    [
        ("invalidCredentials", "", True),
        ("invalidCredentials", "AcceptSecurityContext error, data 52e, v4563", True),
        ("invalidCredentials", "AcceptSecurityContext error, data 532, v4563", False),
        ("confidentialityRequired", "confidentiality required", False),
        ("busy", None, False),
    ],
)
def test_only_a_wrong_password_is_shown_as_one(description, message, wrong_password):
    refusal = _refusal({"description": description, "message": message}, "maria")
    assert isinstance(refusal, UnavailableError) != wrong_password

import io

import pytest

from gateway import Gateway
from gateway.access.accounts import account_named
from gateway.access.policy import current_policy
from gateway.access.signing_in import check_password
from gateway.records.membership import add_collection
from gateway.web import create_app
from tests.browser import PHONE, assert_accessible, browser, open_page
from tests.gateway.access.visiting import audited, send, texts
from tests.gateway.signing_in import PASSWORD, client_of, make_account, sign_in_browser
from tests.gateway.stocking import item, on_both_databases, stock

__all__ = ["browser", "open_page"]

SVG = b'<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1"/>'


def notice(response):
    return texts(response, ".notice[role]")[0]


def test_a_librarian_restricts_a_collection_and_lets_a_partner_in(
    gateway, client, serve, open_page
):
    def press(name):
        page.get_by_role("button", name=name, exact=True).first.click()
        page.wait_for_load_state()

    def go(name):
        link = page.get_by_role("link", name=name, exact=True).first
        if not link.is_visible():
            page.locator(".menu-toggle summary").click()
        link.click()
        page.wait_for_load_state()

    add_collection(gateway, "letters")
    [key] = stock(gateway, item("1", title="To Babbage"), collections=["letters"])
    make_account(gateway, "admin", name="root", password=PASSWORD)
    page = open_page(f"{serve(gateway)}/admin/accounts", **PHONE)
    sign_in_browser(page, "root")
    page.get_by_label("User name").fill("partner")
    press("Add the account")
    press("Make a token")
    token = {"Authorization": f"Bearer {page.locator('#secret').inner_text()}"}
    go("Permissions")
    go("letters")
    press("Restrict")
    assert client.get(f"/record/{key}", headers=token).status_code == 404
    page.get_by_label("Who", exact=True).select_option("user:partner")
    press("Grant")
    assert client.get(f"/record/{key}", headers=token).status_code == 200
    assert client.get(f"/record/{key}").status_code == 404
    go("partner")
    assert_accessible(page)
    press("Sign out")
    assert_accessible(page)


@on_both_databases
def test_accounts_are_managed_and_each_step_is_audited(gateway, admin):
    twice = {"password": PASSWORD, "password_again": PASSWORD}
    again = admin.post("/admin/accounts", data={"name": "a b", "full_name": "<b>Ada</b>", **twice})
    assert (again.status_code, "cannot be a name" in notice(again)) == (400, True)
    assert 'value="&lt;b&gt;Ada&lt;/b&gt;"' in again.text
    assert PASSWORD not in again.text
    send(admin, "/admin/accounts", name="Ada")
    send(admin, "/admin/accounts/ada/name", full_name="Ada\0 Lovelace")
    send(admin, "/admin/accounts/ada/password", **twice)
    assert check_password(gateway, "ada", PASSWORD, "").full_name == "Ada Lovelace"
    assert len(texts(admin.get("/admin/accounts?q=LOVE&page=9"), "tbody tr")) == 1
    assert texts(send(admin, "/admin/accounts/ada/disable"), "h1") == ["ada disabled"]
    send(admin, "/admin/accounts/ada/enable")
    assert not account_named(gateway, "ada").disabled
    send(admin, "/admin/accounts/ada/remove")
    for gone in ("ada", "%00"):
        assert admin.get(f"/admin/accounts/{gone}").status_code == 404
    assert "lock you out" in notice(send(admin, "/admin/accounts/root/remove"))

    entries = audited(gateway)
    assert {(each.actor, each.channel) for each in entries} == {("root", "web")}
    assert [(each.action.removeprefix("accounts "), each.outcome) for each in entries] == [
        ("add", "failed"),
        *((a, "done") for a in ("add", "edit", "set password", "disable", "enable", "remove")),
        ("remove", "failed"),
    ]
    assert PASSWORD not in repr(entries)
    assert len(texts(admin.get("/admin/audit?outcome=failed"), "tbody tr")) == 2
    assert texts(admin.get(f"/admin/audit?q=%00&before={10**30}"), "tbody tr") == [
        "Nothing matches."
    ]


def test_groups_and_ranges_are_managed_and_rights_explained(gateway, admin):
    add_collection(gateway, "maps:old")
    make_account(gateway, name="ada")
    send(admin, "/admin/groups", name="staff")
    send(admin, "/admin/groups/staff/put", user="ada")
    assert "not a rule" in notice(send(admin, "/admin/groups/staff", rules="library"))
    saved = send(admin, "/admin/groups/staff", rules="ou=Library\r\n\r\nou = Archive")
    assert texts(saved, "textarea") == ["ou=Library ou=Archive"]
    asked = {"holder": "group:staff", "right": "edit", "on": "maps"}
    send(admin, "/admin/rights/grant", **asked)
    assert texts(admin.get("/admin/accounts/ada"), ".rows-together td div")[-1] == (
        "through the group staff inherited from maps implied by “May edit”"
    )
    rows = texts(admin.get("/admin/rights/on/maps:old"), "tbody tr")
    assert rows[0] == "staff group May edit inherited from maps"
    send(admin, "/admin/rights/revoke", **asked)
    send(admin, "/admin/groups/staff/take", user="ada")
    assert current_policy(gateway).groups["staff"].members == ()

    assert "not an address" in notice(send(admin, "/admin/ranges", name="room", networks="here"))
    send(admin, "/admin/ranges", name="room", networks="192.0.2.1")
    saved = send(admin, "/admin/ranges/room", networks="192.0.2.0/24\r\n::1")
    assert texts(saved, "textarea") == ["192.0.2.0/24 ::1/128"]
    assert "room" in admin.get("/admin/ranges").text
    for url in ("/admin/groups/staff/remove", "/admin/ranges/room/remove"):
        assert "is removed" in notice(send(admin, url))
    policy = current_policy(gateway)
    assert (policy.groups, policy.ranges, len(policy.grants)) == ({}, {}, 1)


def test_each_account_is_offered_only_what_it_may_open(gateway, signed_in):
    for spec in ("maps", "letters"):
        add_collection(gateway, spec)
    nobody, curator = signed_in(name="nobody"), signed_in("manage maps")
    assert "Accounts" not in texts(nobody.get("/admin/", follow_redirects=True), "nav a")
    assert texts(curator.get("/admin/rights"), "tbody td:first-child") == ["maps"]
    assert curator.get("/admin/rights/on/letters").status_code == 403
    assert curator.post("/admin/rights/on/letters/restrict").status_code == 403
    assert nobody.post("/admin/tokens/add", data={"account": "root"}).status_code == 403
    assert [each.outcome for each in audited(gateway)] == ["refused", "refused"]


def test_ones_own_token_is_shown_once(gateway, signed_in):
    ada = signed_in(name="ada")
    made = ada.post("/admin/tokens/add", data={"account": "ada", "access": "write"})
    [secret] = texts(made, "#secret")
    assert made.headers["Cache-Control"] == "private, no-store"
    assert secret not in ada.get("/admin/account").text + repr(audited(gateway))
    assert "whole number" in notice(send(ada, "/admin/tokens/add", account="ada", days="soon"))
    assert "revoked" in notice(send(ada, f"/admin/tokens/{secret[4:12]}/revoke"))


@pytest.mark.parametrize("referrer", ["https://example.org/admin/x", "//example.org", "http://["])
def test_a_failed_form_returns_only_to_the_workbench(admin, referrer):
    answer = admin.post("/admin/groups/none/remove", headers={"Referer": referrer})
    assert answer.location in ("/admin/", "/admin/x")


@on_both_databases
def test_the_name_and_logo_change_on_every_machine(gateway, admin):
    def upload(image):
        return notice(send(admin, "/admin/settings/logo", logo=(io.BytesIO(image), "logo.png")))

    with Gateway(gateway.home) as second:
        reader = create_app(second).test_client()
        assert texts(reader.get("/"), ".brand") == ["Library gateway"]
        assert "not a colour" in notice(send(admin, "/admin/settings", name="X", colour="red;"))
        send(admin, "/admin/settings", name="Łódź <1>", colour="#800", admin_email="a@example.org")
        assert "not an SVG" in upload(b"<html>")
        assert "500 kB" in upload(SVG + b" " * 500_000)
        assert upload(SVG) == "Saved."
        assert texts(reader.get("/"), ".brand:has(img)") == ["Łódź <1>"]
        with reader.get("/logo") as logo:
            assert (logo.data, logo.mimetype) == (SVG, "image/svg+xml")
        assert "--accent:#880000" in reader.get("/theme.css").text
        assert "a@example.org" in reader.get("/oai?verb=Identify").text

        send(admin, "/admin/settings", name="")
        send(admin, "/admin/settings/logo/remove")
        assert texts(reader.get("/"), ".brand:not(:has(img))") == ["Library gateway"]


def test_the_settings_page_masks_secrets(make_gateway):
    gateway = make_gateway(ldap_bind_password="open sesame", friends=["https://a:hush@example.org"])
    page = client_of(create_app(gateway), make_account(gateway, "settings")).get("/admin/settings")
    assert "ldap_bind_password ••• configured" in texts(page, "tr")
    assert "sesame" not in page.text
    assert "hush" not in page.text

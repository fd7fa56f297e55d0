import json

from gateway.access.accounts import account_named, first_account_advice
from gateway.access.audit import masked
from gateway.access.signing_in import check_password
from tests.gateway.access.visiting import audited
from tests.gateway.signing_in import PASSWORD
from tests.gateway.stocking import on_both_databases, qdc


def listed(cli, *arguments):
    return json.loads(cli(*arguments, "--json").stdout)


def test_the_first_account_is_made_as_the_advice_says(gateway, cli):
    advised = first_account_advice(gateway).partition(": gateway ")[2].replace("NAME", "Ada")
    cli(*advised.split(), input=f"{PASSWORD}\n{PASSWORD}\n")
    assert check_password(gateway, "ada", PASSWORD, "").name == "ada"
    assert listed(cli, "rights", "list") == [
        {"kind": "user", "name": "ada", "right": "admin", "on": None}
    ]
    assert first_account_advice(gateway) is None


def test_a_piped_password_may_come_from_windows(gateway, cli):
    cli("user", "add", "ada", "--password-stdin", input=f"\ufeff{PASSWORD}\r\n".encode())
    assert check_password(gateway, "ada", PASSWORD, "").name == "ada"


@on_both_databases
def test_groups_rights_ranges_and_tokens(gateway, cli):
    cli("collection", "add", "maps:old", "--name", "Old maps")
    cli("user", "add", "partner", "--no-password", "--full-name", "Biblioteka Łódzka")
    cli("user", "add", "ada", "--origin", "ldap")
    cli("group", "add", "staff", "--rule", "ou=Library")
    cli("group", "put", "staff", "ada", "partner")
    cli("group", "take", "staff", "partner")
    cli("group", "edit", "staff", "--rule", "", "--description", "Everybody")
    assert listed(cli, "group", "list") == [
        {"name": "staff", "description": "Everybody", "members": ["ada"], "rules": []}
    ]
    cli("rights", "grant", "view", "--group", "staff", "--collection", "old maps")
    assert "through the group staff" in cli("rights", "list", "--user", "ada").stdout
    cli("rights", "revoke", "view", "--group", "staff", "--collection", "maps:old")
    assert listed(cli, "rights", "list", "--user", "ada") == []

    cli("range", "add", "room", "192.0.2.7")
    cli("range", "edit", "room", "192.0.2.4-192.0.2.7", "2001:db8::/32")
    assert listed(cli, "range", "list")[0]["networks"] == ["192.0.2.4/30", "2001:db8::/32"]

    secret = cli("token", "add", "partner", "--label", "Nightly", "--days", "30").stdout.strip()
    [token] = listed(cli, "token", "list", "partner")
    assert (token["label"], token["access"], token["used"]) == ("Nightly", "read", None)
    assert secret.startswith(f"gwt_{token['id']}_")
    assert [(each["name"], each["state"]) for each in listed(cli, "user", "list")] == [
        ("ada", "active"),
        ("partner", "tokens only"),
    ]
    for what, name in [("user", "partner"), ("user", "ada"), ("group", "staff"), ("range", "room")]:
        cli(what, "remove", name)
    assert not any(listed(cli, what, "list") for what in ("user", "group", "range", "token"))


def test_mistakes_say_what_to_do(gateway, cli):
    cli("user", "add", "ada", "--origin", "cas")
    for command, message in [
        ("user add ADA --no-password", "already an account"),
        ("user add a/b", "cannot be a name"),
        ("user add mary --password-stdin", "12 to 1000"),
        ("user password ada --password-stdin", "signs in by CAS"),
        ("user disable adda", "Did you mean 'ada'"),
        ("token add ada", "local account"),
        ("token revoke 1234", "no token"),
        ("group add staff --rule library", "like ou=Library"),
        ("group add staff --rule userPassword=x", "cannot ask about a password"),
        ("range add room 192.0.2.7/2", "first address"),
        ("rights revoke audit --user ada", "not granted 'audit' directly"),
        ("restrict --source town", "no source"),
    ]:
        assert message in cli(*command.split(), status=1, input="short\n").stderr, command
    assert "one of --user" in cli("rights", "grant", "audit", status=2).stderr
    assert account_named(gateway, "ada").password_hash == ""


@on_both_databases
def test_every_command_that_changes_something_is_audited(gateway, cli, tmp_path):
    file = tmp_path / "one.xml"
    file.write_bytes(qdc(title="Atlas", identifier="one"))
    cli("import", file, "--dry-run")
    cli("import", file, "--source", "Łódź")
    cli("user", "add", "ada", "--password-stdin", "--admin", input=PASSWORD)
    secret = cli("token", "add", "ada").stdout.strip()
    for reading in ("user list", "search atlas", "collection list", "audit"):
        cli(*reading.split())
    entries = audited(gateway)
    assert [(each.action, each.target, each.channel, each.outcome) for each in entries] == [
        ("import", str(file), "cli", "done"),
        ("user add", "ada", "cli", "done"),
        ("token add", "ada", "cli", "done"),
    ]
    assert entries[0].details == {"source": "Łódź"}
    assert entries[0].actor.endswith("command line)")
    assert PASSWORD not in repr(entries)
    assert secret not in repr(entries)
    assert [each["action"] for each in listed(cli, "audit", "ADA", "--limit", 1)] == ["token add"]
    assert [each["action"] for each in listed(cli, "audit", "Łódź")] == ["import"]
    assert listed(cli, "audit", "%") == listed(cli, "audit", "--since", "2999-01-01") == []


def test_secrets_are_masked_wherever_they_stand():
    assert masked("password_again", "x") == masked("ldap_bind_password", "x") == "•••"
    assert masked("url", "https://ada:p@ss@example.org/oai?set=a&apiKey=123&b=c") == (
        "https://•••@example.org/oai?set=a&apiKey=•••&b=c"
    )
    assert masked("note", "use gwt_12345678_a-b_c now") == "use ••• now"

"""Commands for accounts, their groups and their tokens."""

import sys
from typing import TYPE_CHECKING

import click

from gateway.cli import kit
from gateway.cli.listing import print_rows
from gateway.model.times import iso_time_if_any

if TYPE_CHECKING:
    from gateway.store.accounts import Account

stdin_option = click.option(
    "--password-stdin", is_flag=True, help="Read the password from standard input."
)
rule_option = click.option(
    "--rule",
    "rules",
    metavar="ATTRIBUTE=VALUE",
    multiple=True,
    help="Take in whoever has this in the directory. Repeat it for more.",
)


@click.group()
def user() -> None:
    """Manage the accounts that sign in or hold tokens."""


@user.command("add")
@click.argument("name")
@click.option("--admin", is_flag=True, help="Grant it every permission.")
@click.option("--full-name", default="", help="What the person or partner is called.")
@stdin_option
@click.option("--no-password", is_flag=True, help="For a program or partner: tokens only.")
@click.option(
    "--origin",
    type=click.Choice(["local", "ldap", "cas"]),
    default="local",
    help="Who checks its password.  [default: local]",
)
def add_user(
    name: str, admin: bool, full_name: str, password_stdin: bool, no_password: bool, origin: str
) -> None:
    """Make an account. It asks for the password."""
    from gateway.access.accounts import add_account
    from gateway.access.identity import OPERATOR
    from gateway.access.names import checked_name

    if password_stdin and no_password:
        raise click.UsageError("Give --password-stdin or --no-password, not both.")
    checked_name(name)
    has_password = password_stdin or (origin == "local" and not no_password)
    password = _password(password_stdin) if has_password else None
    account = add_account(
        kit.open_gateway(),
        name,
        by=OPERATOR,
        password=password,
        full_name=full_name,
        origin=origin,
        admin=admin,
    )
    rights = (
        "every permission" if admin else "no permissions yet (see: gateway rights grant --help)"
    )
    kit.say(f"Added {account.name}, with {rights}.")


@user.command("list")
@kit.json_option
def list_users(as_json: bool) -> None:
    """Show the accounts."""
    from gateway.access.accounts import all_accounts
    from gateway.access.policy import current_policy

    gateway = kit.open_gateway(create=False)
    policy = current_policy(gateway)
    rows = [
        {
            "name": account.name,
            "full_name": account.full_name,
            "origin": account.origin,
            "state": _state(account),
            "groups": [each.name for each in policy.groups_of(account)],
            "signed_in": iso_time_if_any(account.signed_in),
        }
        for account in all_accounts(gateway)
    ]
    print_rows(rows, as_json, "name", "full_name", "origin", "state", "groups", "signed_in")


@user.command("password")
@click.argument("name")
@stdin_option
def set_user_password(name: str, password_stdin: bool) -> None:
    """Set an account's password. Its sessions end."""
    from gateway.access.accounts import account_named, set_password
    from gateway.access.identity import OPERATOR

    gateway = kit.open_gateway(create=False)
    name = account_named(gateway, name).name
    set_password(gateway, name, _password(password_stdin), by=OPERATOR)
    kit.say(f"Set the password of {name}.")


@user.command("disable")
@click.argument("name")
def disable_user(name: str) -> None:
    """Keep an account out: end its sessions and stop its tokens."""
    from gateway.access.accounts import set_disabled
    from gateway.access.identity import OPERATOR

    set_disabled(kit.open_gateway(create=False), name, True, by=OPERATOR)
    kit.say(f"Disabled {name}.")


@user.command("enable")
@click.argument("name")
def enable_user(name: str) -> None:
    """Let an account in again, also after too many wrong passwords."""
    from gateway.access.accounts import set_disabled
    from gateway.access.identity import OPERATOR

    set_disabled(kit.open_gateway(create=False), name, False, by=OPERATOR)
    kit.say(f"Enabled {name}.")


@user.command("remove")
@click.argument("name")
def remove_user(name: str) -> None:
    """Remove an account, with its permissions and tokens."""
    from gateway.access.accounts import remove_account
    from gateway.access.identity import OPERATOR

    remove_account(kit.open_gateway(create=False), name, by=OPERATOR)
    kit.say(f"Removed {name}.")


@click.group()
def group() -> None:
    """Manage groups, whose members share their permissions."""


@group.command("add")
@click.argument("name")
@click.option("--description", default="", help="Who it is for.")
@rule_option
def add_group(name: str, description: str, rules: tuple[str, ...]) -> None:
    """Make a group."""
    from gateway.access import groups
    from gateway.access.identity import OPERATOR

    gateway = kit.open_gateway()
    added = groups.add_group(gateway, name, by=OPERATOR, description=description, rules=rules)
    kit.say(f"Added {added.name}.")


@group.command("list")
@kit.json_option
def list_groups(as_json: bool) -> None:
    """Show the groups, with their members and rules."""
    from gateway.access.accounts import all_accounts
    from gateway.access.policy import current_policy

    gateway = kit.open_gateway(create=False)
    accounts = all_accounts(gateway)
    rows = [
        {
            "name": each.name,
            "description": each.description,
            "members": [account.name for account in accounts if each.includes(account)],
            "rules": ["=".join(rule) for rule in each.rules],
        }
        for each in current_policy(gateway).groups.values()
    ]
    print_rows(rows, as_json, "name", "description", "members", "rules")


@group.command("edit")
@click.argument("name")
@click.option("--description", help="A new description.")
@rule_option
def edit_group(name: str, description: str | None, rules: tuple[str, ...]) -> None:
    """Change a group's description, or replace its rules. --rule "" leaves none."""
    from gateway.access import groups
    from gateway.access.identity import OPERATOR

    if description is None and not rules:
        raise click.UsageError("Give --description or --rule.")
    gateway = kit.open_gateway(create=False)
    groups.edit_group(gateway, name, by=OPERATOR, description=description, rules=rules or None)
    kit.say(f"Changed {name}.")


@group.command("put")
@click.argument("name", metavar="GROUP")
@click.argument("users", metavar="USER...", nargs=-1, required=True)
def put_members(name: str, users: tuple[str, ...]) -> None:
    """Put accounts in a group."""
    _set_membership(name, users, member=True)


@group.command("take")
@click.argument("name", metavar="GROUP")
@click.argument("users", metavar="USER...", nargs=-1, required=True)
def take_members(name: str, users: tuple[str, ...]) -> None:
    """Take accounts out of a group."""
    _set_membership(name, users, member=False)


@group.command("remove")
@click.argument("name")
def remove_group(name: str) -> None:
    """Remove a group, with its permissions. Its members' accounts stay."""
    from gateway.access import groups
    from gateway.access.identity import OPERATOR

    groups.remove_group(kit.open_gateway(create=False), name, by=OPERATOR)
    kit.say(f"Removed {name}.")


@click.group()
def token() -> None:
    """Manage the tokens by which programs act as an account."""


@token.command("add")
@click.argument("account", metavar="USER")
@click.option("--label", default="", help="What it is for.")
@click.option("--write", is_flag=True, help="Let it use the write API, and not only read.")
@click.option("--days", type=int, help="How long it lasts.  [default: until revoked]")
def add_token(account: str, label: str, write: bool, days: int | None) -> None:
    """Make a token, and print it. It cannot be shown again."""
    from gateway.access import tokens
    from gateway.access.identity import OPERATOR

    gateway = kit.open_gateway(create=False)
    _, secret = tokens.add_token(
        gateway, account, by=OPERATOR, label=label, writes=write, days=days
    )
    click.echo(secret)


@token.command("list")
@click.argument("account", metavar="[USER]", required=False)
@kit.json_option
def list_tokens(account: str | None, as_json: bool) -> None:
    """Show the tokens, without their secrets."""
    from gateway.access.tokens import all_tokens

    rows = [
        {
            "id": each.id,
            "user": each.account,
            "label": each.label,
            "access": "write" if each.writes else "read",
            "expires": iso_time_if_any(each.expires),
            "used": iso_time_if_any(each.used),
        }
        for each in all_tokens(kit.open_gateway(create=False), account)
    ]
    print_rows(rows, as_json, "id", "user", "label", "access", "expires", "used")


@token.command("revoke")
@click.argument("token_id", metavar="ID")
def revoke_token(token_id: str) -> None:
    """End a token for good."""
    from gateway.access import tokens
    from gateway.access.identity import OPERATOR

    revoked = tokens.revoke_token(kit.open_gateway(create=False), token_id, by=OPERATOR)
    kit.say(f"Revoked {revoked.id}, a token of {revoked.account}.")


def _set_membership(name: str, users: tuple[str, ...], *, member: bool) -> None:
    from gateway.access.groups import set_membership
    from gateway.access.identity import OPERATOR

    changed = set_membership(kit.open_gateway(create=False), name, users, member, by=OPERATOR)
    kit.say(f"Members of {changed.name}: {', '.join(changed.members) or 'none'}.")


def _password(from_stdin: bool) -> str:
    """Never an argument, which the shell's history and the list of processes would show."""
    if from_stdin:
        return sys.stdin.readline().removeprefix("\ufeff").rstrip("\r\n")
    return str(click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))


def _state(account: "Account") -> str:
    if account.disabled:
        return "disabled"
    return "tokens only" if account.origin == "local" and not account.password_hash else "active"


COMMANDS = [user, group, token]

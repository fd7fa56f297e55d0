from functools import partial
from ipaddress import ip_address

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.access import accounts, groups, ranges, tokens
from gateway.access.addresses import is_among, parse_networks
from gateway.access.effective_rights import explain
from gateway.access.errors import AccessError, DeniedError
from gateway.access.grants import grant, revoke
from gateway.access.identity import OPERATOR, Identity
from gateway.access.policy import current_policy
from gateway.access.restrictions import set_restricted
from gateway.access.rights import GATEWAY_RIGHTS, LEVELS, Grant, Holder
from gateway.model.audience import Visibility
from gateway.records.membership import add_collection, remove_collection
from tests.gateway.signing_in import PASSWORD, make_account
from tests.gateway.stocking import item, on_both_databases, stock

ADA, STAFF, ROOM = Holder("user", "ada"), Holder("group", "staff"), Holder("range", "room")


@pytest.fixture
def gateway(gateway):
    for spec in ("maps:old", "maps-2", "letters"):
        add_collection(gateway, spec)
    gateway.store.sources.ensure("town")
    groups.add_group(gateway, "staff", by=OPERATOR)
    ranges.add_range(gateway, "room", ["192.0.2.0/24"], by=OPERATOR)
    return gateway


def somebody(gateway, *rights, name=None):
    account = make_account(gateway, *rights, name=name)
    return Identity.of(current_policy(gateway), account)


@on_both_databases
def test_each_right_is_explained(gateway):
    make_account(gateway, "view maps:old", "sources", name="ada")
    groups.set_membership(gateway, "staff", ["Ada"], True, by=OPERATOR)
    grant(gateway, STAFF, "edit", "maps", by=OPERATOR)
    explained = {
        (held.right, held.target and held.target.spec): sorted(map(str, held.reasons))
        for held in explain(gateway, ADA)
    }
    assert explained == {
        ("sources", None): ["direct"],
        ("edit", "maps"): ["through the group staff"],
        ("view", "maps"): ["through the group staff, implied by edit"],
        ("edit", "maps:old"): ["through the group staff, inherited from maps"],
        ("view", "maps:old"): [
            "direct",
            "through the group staff, inherited from maps, implied by edit",
        ],
    } | {(level, "source:town"): ["implied by sources"] for level in LEVELS}


def test_all_else_is_denied(gateway):
    nobody, curator = somebody(gateway), somebody(gateway, "collections")
    assert not any(map(nobody.may, GATEWAY_RIGHTS + LEVELS))
    assert [right for right in GATEWAY_RIGHTS if curator.may(right)] == ["collections"]
    assert curator.may("manage", collection="maps:old")
    assert not curator.may("view", source="town")


def test_a_record_takes_the_rights_on_its_sets_unless_one_is_closed(gateway):
    [key] = stock(gateway, item("1", title="A"), source="town", collections=["maps:old"])
    stored = gateway.store.records.get(key)
    hidden = stored._replace(visibility=Visibility.HIDDEN)
    assert somebody(gateway, "edit maps").may("view", record=hidden)
    assert not somebody(gateway, "view maps").may("view", record=hidden)
    assert somebody(gateway, "edit source:town").may("edit", record=stored)
    set_restricted(gateway, "maps", True, by=OPERATOR)
    assert not somebody(gateway, "sources").may("view", record=stored)
    assert not somebody(gateway, "edit maps:old", name="ada").may("view", record=stored)
    assert {held.closed_by for held in explain(gateway, ADA)} == {"maps"}
    assert somebody(gateway, "edit source:town", "view maps").may("edit", record=stored)


def test_nobody_gains_a_right_by_a_side_door(gateway):
    make_account(gateway, "view letters", name="reader")
    make_account(gateway, name="member")
    make_account(gateway, "admin", name="root")
    groups.set_membership(gateway, "staff", ["member"], True, by=OPERATOR)
    grant(gateway, STAFF, "settings", by=OPERATOR)
    grant(gateway, ROOM, "view", "letters", by=OPERATOR)
    token, _ = tokens.add_token(gateway, "root", by=OPERATOR)
    ada = somebody(gateway, "accounts", "groups", "manage maps:old", "edit maps", name="ada")
    doors = [
        partial(grant, gateway, ADA, "admin"),
        partial(grant, gateway, ADA, "sources"),
        partial(grant, gateway, ADA, "manage", "maps"),
        partial(grant, gateway, Holder("user", "member"), "view", "maps"),
        partial(grant, gateway, ROOM, "view", "maps-2"),
        partial(revoke, gateway, Holder("user", "root"), "admin"),
        partial(accounts.add_account, gateway, "new", admin=True),
        partial(groups.set_membership, gateway, "staff", ["ada"], True),
        partial(groups.edit_group, gateway, "staff", rules=["uid=ada"]),
        partial(groups.remove_group, gateway, "staff"),
        partial(ranges.edit_range, gateway, "room", ["0.0.0.0/0"]),
        partial(tokens.revoke_token, gateway, token.id),
        partial(set_restricted, gateway, "maps", False),
    ]
    for stronger in ("root", "reader", "member"):
        doors += [
            partial(accounts.set_password, gateway, stronger, PASSWORD),
            partial(accounts.set_disabled, gateway, stronger, False),
            partial(accounts.remove_account, gateway, stronger),
            partial(tokens.add_token, gateway, stronger),
        ]
    before = current_policy(gateway), accounts.all_accounts(gateway)
    for door in doors:
        with pytest.raises(DeniedError):
            door(by=ada)
    assert (current_policy(gateway), accounts.all_accounts(gateway)) == before


def test_what_one_holds_can_be_passed_on(gateway):
    clerk = somebody(gateway, "accounts", "mappings", "manage maps")
    accounts.add_account(gateway, "ada", by=clerk)
    assert grant(gateway, ADA, "mappings", by=clerk)
    assert grant(gateway, ADA, "manage", "maps:old", by=clerk)
    assert not grant(gateway, ADA, "manage", "maps:old", by=clerk)
    accounts.set_password(gateway, "ada", PASSWORD, by=clerk)
    with pytest.raises(DeniedError):
        grant(gateway, STAFF, "mappings", by=clerk)
    with pytest.raises(AccessError, match="lock you out"):
        accounts.set_disabled(gateway, clerk.name, True, by=clerk)
    with pytest.raises(AccessError, match="present one"):
        accounts.set_password(gateway, clerk.name, PASSWORD, by=clerk)


def test_a_name_used_again_inherits_nothing(gateway):
    make_account(gateway, "admin", name="ada")
    make_account(gateway, "edit maps:old", "edit maps-2", name="mary")
    groups.set_membership(gateway, "staff", ["ada"], True, by=OPERATOR)
    for holder in (STAFF, ROOM):
        grant(gateway, holder, "view", "letters", by=OPERATOR)
    accounts.remove_account(gateway, "ada", by=OPERATOR)
    assert groups.group_named(gateway, "staff").members == ()
    groups.remove_group(gateway, "staff", by=OPERATOR)
    ranges.remove_range(gateway, "room", by=OPERATOR)
    remove_collection(gateway, "maps", "tests", recursive=True)
    assert current_policy(gateway).grants == (Grant(Holder("user", "mary"), "edit", "maps-2"),)


def test_a_grant_that_makes_no_sense_is_refused(gateway):
    for arguments, message in [
        ((STAFF, "mapings"), "Did you mean 'mappings'"),
        ((STAFF, "view"), "Name one"),
        ((STAFF, "sources", "maps"), "whole gateway"),
        ((STAFF, "view", "atlases"), "No collection or source"),
        ((ROOM, "edit", "maps"), "can only view"),
        ((Holder("group", "staf"), "audit"), "Did you mean 'staff'"),
        ((Holder("", ""), "audit"), "Choose one"),
    ]:
        with pytest.raises(AccessError, match=message):
            grant(gateway, *arguments, by=OPERATOR)


specs = st.sampled_from(["a", "a:b", "a:b:c", "ab", "source:a", "source:ab"])
rights = st.tuples(st.sampled_from(GATEWAY_RIGHTS), st.just("")) | st.tuples(
    st.sampled_from(LEVELS), specs
)


@given(held=rights, passed=rights, used=rights)
def test_passing_a_right_on_never_makes_it_stronger(held, passed, used):
    if Grant(ADA, *held).gives(*passed) and Grant(ADA, *passed).gives(*used):
        assert Grant(ADA, *held).gives(*used)


@given(st.lists(st.integers(2**24, 2**24 + 300), min_size=3, max_size=3))
def test_a_span_holds_exactly_its_addresses(numbers):
    (first, last), asked = sorted(map(ip_address, numbers[:2])), ip_address(numbers[2])
    networks = parse_networks([f"{first} - {last},\n2001:db8::/32"])
    assert is_among(str(asked), networks) == (first <= asked <= last)
    assert is_among(f"::ffff:{asked}", networks) == (first <= asked <= last)
